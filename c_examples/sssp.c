/* Reads a graph with its weights on all ranks, and writes each vertex's distance and parent. */
#include "example.h"

int main(int argc, char **argv) {
    start(&argc, &argv, 3, "GRAPH SOURCE OUTPUT");
    purlin_context *context;
    check(purlin_context_create(MPI_COMM_WORLD, 0, &context));

    /* Of several edges between two vertices, only the lightest can lie on a shortest path. */
    purlin_read_options reading;
    purlin_graph *graph;
    check(purlin_read_options_init(&reading, sizeof reading));
    reading.weights = PURLIN_WEIGHTS_NONNEGATIVE;
    reading.merge = PURLIN_MERGE_MIN;
    check(purlin_graph_read(context, argv[1], &reading, &graph));

    purlin_sssp_options options;
    purlin_result *paths;
    check(purlin_sssp_options_init(&options, sizeof options));
    options.parents = 1;
    check(purlin_sssp(graph, strtoull(argv[2], NULL, 10), &options, &paths));
    check(purlin_result_write(paths, argv[3]));
    if (world_rank() == 0)
        printf("reached %" PRIu64 " vertices, the farthest at %g\n",
               total(paths, PURLIN_TOTAL_REACHED), real_total(paths, PURLIN_TOTAL_MAX_DISTANCE));

    purlin_result_free(paths);
    purlin_graph_free(graph);
    purlin_context_free(context);
    MPI_Finalize();
    return 0;
}
