/* The last rank runs out of memory. All ranks get the status, and the context goes on. */
#define _POSIX_C_SOURCE 200809L
#include <purlin.h>
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

/* Lets this process map only `spare` more bytes. */
static int cap_memory(rlim_t spare) {
    unsigned long pages;
    struct rlimit limit;
    FILE *sizes = fopen("/proc/self/statm", "r");
    if (!sizes || fscanf(sizes, "%lu", &pages) != 1 || getrlimit(RLIMIT_AS, &limit)) return 1;
    limit.rlim_cur = pages * (rlim_t)sysconf(_SC_PAGESIZE) + spare;
    return fclose(sizes) || setrlimit(RLIMIT_AS, &limit);
}

int main(int argc, char **argv) {
    int provided, rank, ranks;
    purlin_context *context;
    purlin_graph *graph;
    uint64_t vertices;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    if (purlin_context_create(MPI_COMM_WORLD, 1, &context)) return 1;
    if (rank == ranks - 1 && cap_memory(16 << 20)) return 1;

    purlin_status status = purlin_graph_generate(context, PURLIN_MODEL_UNIFORM, 21, NULL, &graph);
    const char *outcome = status == PURLIN_ERROR_MEMORY ? "out of memory" : "no error";
    if (purlin_graph_generate(context, PURLIN_MODEL_GRID, 4, NULL, &graph)) return 1;
    if (purlin_graph_size(graph, &vertices, NULL, NULL)) return 1;
    printf("%s, then %d vertices\n", outcome, (int)vertices);

    purlin_graph_free(graph);
    purlin_context_free(context);
    MPI_Finalize();
    return 0;
}
