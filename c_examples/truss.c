/* Finds the K-truss from its building blocks, then the whole decomposition in one call. */
#include "example.h"

static uint64_t edges_left(const purlin_truss *truss) {
    purlin_result *edges;
    check(purlin_truss_edges(truss, &edges));
    uint64_t left = total(edges, PURLIN_TOTAL_TRUSS_EDGES);
    purlin_result_free(edges);
    return left;
}

int main(int argc, char **argv) {
    start(&argc, &argv, 2, "GRAPH K");
    const uint64_t k = strtoull(argv[2], NULL, 10);
    purlin_context *context;
    purlin_graph *graph;
    check(purlin_context_create(MPI_COMM_WORLD, 0, &context));
    check(purlin_graph_read(context, argv[1], NULL, &graph));

    purlin_truss *truss;
    check(purlin_truss_create(graph, NULL, &truss));
    const uint64_t all = edges_left(truss);
    check(purlin_truss_prefilter(truss, k));
    const uint64_t filtered = edges_left(truss);
    check(purlin_truss_count_supports(truss));
    uint64_t deleted;
    do {
        check(purlin_truss_round(truss, k, &deleted));
    } while (deleted > 0);

    purlin_result *groups, *decomposition;
    check(purlin_truss_groups(truss, &groups));
    check(purlin_decompose_truss(graph, NULL, &decomposition));
    if (world_rank() == 0) {
        printf("%" PRIu64 " edges, %" PRIu64 " after the prefilter\n", all, filtered);
        printf("the %" PRIu64 "-truss has %" PRIu64 " edges in %" PRIu64 " groups\n", k,
               total(groups, PURLIN_TOTAL_TRUSS_EDGES), total(groups, PURLIN_TOTAL_GROUPS));
        printf("the largest truss is %" PRIu64 "\n", total(decomposition, PURLIN_TOTAL_MAX_TRUSS));
    }

    purlin_result_free(decomposition);
    purlin_result_free(groups);
    purlin_truss_free(truss);
    purlin_graph_free(graph);
    purlin_context_free(context);
    MPI_Finalize();
    return 0;
}
