/* Scales a graph, reads the result back, and compares the two. */
#include "example.h"

static purlin_result *measure(const purlin_graph *graph) {
    purlin_result *properties;
    check(purlin_properties(graph, &properties));
    if (world_rank() == 0)
        printf("%" PRIu64 " vertices, mean degree %.2f, clustering %.2f\n",
               total(properties, PURLIN_TOTAL_VERTICES),
               real_total(properties, PURLIN_TOTAL_MEAN_DEGREE),
               real_total(properties, PURLIN_TOTAL_CLUSTERING));
    return properties;
}

int main(int argc, char **argv) {
    start(&argc, &argv, 4, "GRAPH FACTOR OUTPUT PLOT.svg");
    purlin_context *context;
    purlin_graph *original, *scaled;
    purlin_result *written;
    check(purlin_context_create(MPI_COMM_WORLD, 0, &context));
    check(purlin_graph_read(context, argv[1], NULL, &original));
    check(purlin_scale(original, atof(argv[2]), NULL, argv[3], &written));
    check(purlin_graph_read(context, argv[3], NULL, &scaled));

    purlin_result *before = measure(original), *after = measure(scaled);
    double distance;
    check(purlin_degree_distance(before, after, &distance));
    check(purlin_plot(before, "original", after, "scaled", argv[4]));
    if (world_rank() == 0) printf("the degrees are %.3f apart\n", distance);

    purlin_result_free(after);
    purlin_result_free(before);
    purlin_result_free(written);
    purlin_graph_free(scaled);
    purlin_graph_free(original);
    purlin_context_free(context);
    MPI_Finalize();
    return 0;
}
