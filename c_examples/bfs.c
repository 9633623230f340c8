/* Reads a graph on all ranks, searches it, and writes each vertex's depth and parent. */
#include "example.h"

int main(int argc, char **argv) {
    start(&argc, &argv, 3, "GRAPH SOURCE OUTPUT");
    purlin_context *context;
    purlin_graph *graph;
    check(purlin_context_create(MPI_COMM_WORLD, 0, &context));
    check(purlin_graph_read(context, argv[1], NULL, &graph));

    purlin_bfs_options options;
    purlin_result *search;
    check(purlin_bfs_options_init(&options, sizeof options));
    options.parents = 1;
    check(purlin_bfs(graph, strtoull(argv[2], NULL, 10), &options, &search));
    check(purlin_result_write(search, argv[3]));
    if (world_rank() == 0)
        printf("reached %" PRIu64 " vertices, to depth %" PRIu64 "\n",
               total(search, PURLIN_TOTAL_REACHED), total(search, PURLIN_TOTAL_MAX_DEPTH));

    purlin_result_free(search);
    purlin_graph_free(graph);
    purlin_context_free(context);
    MPI_Finalize();
    return 0;
}
