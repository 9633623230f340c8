/* Finds the vertices that bridge groups of the K-truss. Each rank prints its own. */
#include "example.h"

int main(int argc, char **argv) {
    start(&argc, &argv, 3, "GRAPH K MIN_GROUPS");
    const uint64_t k = strtoull(argv[2], NULL, 10), min_groups = strtoull(argv[3], NULL, 10);
    purlin_context *context;
    purlin_graph *graph;
    purlin_result *influencers, *touched;
    check(purlin_context_create(MPI_COMM_WORLD, 0, &context));
    check(purlin_graph_read(context, argv[1], NULL, &graph));
    check(purlin_influencers(graph, k, min_groups, NULL, &influencers));
    check(purlin_result_touched_groups(influencers, &touched));

    uint64_t rows;
    uint64_t *vertices = column(touched, PURLIN_COLUMN_VERTEX, &rows);
    uint64_t *groups = column(touched, PURLIN_COLUMN_GROUP, &rows);
    for (uint64_t row = 0; row < rows; row++)
        printf("%" PRIu64 " touches the group of %" PRIu64 "\n", vertices[row], groups[row]);

    free(groups);
    free(vertices);
    purlin_result_free(touched);
    purlin_result_free(influencers);
    purlin_graph_free(graph);
    purlin_context_free(context);
    MPI_Finalize();
    return 0;
}
