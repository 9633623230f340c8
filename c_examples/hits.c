/* A kernel of your own: Kleinberg's hubs and authorities (HITS). Usage: hits GRAPH STEPS OUTPUT
 * An authority's score is the sum of the hubs that point to it, and a hub's is the sum of the
 * authorities that it points to. Purlin reads the graph, and moves all the values. */
#include <purlin.h>
#include <stdio.h>
#include <stdlib.h>

/* A call fails alike on every rank, so all can leave in order. */
static void check(purlin_status status) {
    if (status == PURLIN_OK) return;
    fprintf(stderr, "error: %s\n", purlin_last_error());
    MPI_Finalize();
    exit(1);
}

int main(int argc, char **argv) {
    if (argc != 4) return fprintf(stderr, "usage: %s GRAPH STEPS OUTPUT\n", argv[0]), 2;
    int provided;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    purlin_context *context;
    purlin_graph *graph;
    purlin_ghosts *ghosts;
    purlin_read_options options;
    check(purlin_context_create(MPI_COMM_WORLD, 0, &context));
    check(purlin_read_options_init(&options, sizeof options));
    options.directed = PURLIN_YES;
    check(purlin_graph_read(context, argv[1], &options, &graph));

    /* The local numbers: first this rank's own vertices, then the ghosts of other ranks' vertices. */
    uint64_t own, arcs, others;
    check(purlin_graph_local_size(graph, &own, &arcs));
    check(purlin_ghosts_create(graph, &ghosts));
    check(purlin_ghosts_count(ghosts, &others));
    const uint64_t known = own + others;
    uint64_t *offsets = malloc((own + 1) * sizeof *offsets), *heads = malloc((arcs + 1) * sizeof *heads);
    double *hub = malloc((own + 1) * sizeof *hub), *authority = calloc(known + 1, sizeof *authority);
    const int is_short = !offsets || !heads || !hub || !authority;
    check(purlin_context_agree(context, is_short ? PURLIN_ERROR_MEMORY : PURLIN_OK, "out of memory"));
    check(purlin_ghosts_rows(ghosts, offsets, own + 1, heads, arcs));

    for (uint64_t v = 0; v < own; v++) hub[v] = 1;
    for (int step = atoi(argv[2]); step > 0; step--) {
        /* Push along the arcs, and add what the ghosts got to their owners. */
        for (uint64_t v = 0; v < known; v++) authority[v] = 0;
        for (uint64_t v = 0; v < own; v++)
            for (uint64_t arc = offsets[v]; arc < offsets[v + 1]; arc++) authority[heads[arc]] += hub[v];
        check(purlin_ghosts_reduce(ghosts, authority, known, 1, PURLIN_TYPE_DOUBLE, PURLIN_REDUCE_SUM));
        double sum = 0;
        for (uint64_t v = 0; v < own; v++) sum += authority[v];
        check(purlin_context_reduce(context, &sum, 1, PURLIN_TYPE_DOUBLE, PURLIN_REDUCE_SUM));
        for (uint64_t v = 0; v < own && sum > 0; v++) authority[v] /= sum;

        /* Bring the ghosts up to date, and pull along the arcs. */
        check(purlin_ghosts_exchange(ghosts, authority, known, sizeof *authority));
        for (uint64_t v = 0; v < own; v++) {
            hub[v] = 0;
            for (uint64_t arc = offsets[v]; arc < offsets[v + 1]; arc++) hub[v] += authority[heads[arc]];
        }
    }

    purlin_result *authorities;
    check(purlin_result_from_real_values(graph, authority, own, &authorities));
    check(purlin_result_write(authorities, argv[3]));

    free(offsets), free(heads), free(hub), free(authority);
    purlin_result_free(authorities);
    purlin_ghosts_free(ghosts);
    purlin_graph_free(graph);
    purlin_context_free(context);
    MPI_Finalize();
    return 0;
}
