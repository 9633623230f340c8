/* Generates a Kronecker graph, ranks it, and reduces the scores with the program's own MPI call. */
#include "example.h"

int main(int argc, char **argv) {
    start(&argc, &argv, 1, "SCALE");
    purlin_context *context;
    purlin_graph *graph;
    check(purlin_context_create(MPI_COMM_WORLD, 0, &context));
    check(purlin_graph_generate(context, PURLIN_MODEL_KRONECKER, atoi(argv[1]), NULL, &graph));

    purlin_pagerank_options options;
    purlin_result *ranking;
    check(purlin_pagerank_options_init(&options, sizeof options));
    options.iterations = 20;
    check(purlin_pagerank(graph, &options, &ranking));

    uint64_t rows;
    check(purlin_result_rows(ranking, &rows));
    double *scores = malloc(rows * sizeof *scores), own = 0, all;
    check(purlin_result_real_column(ranking, PURLIN_COLUMN_SCORE, scores, rows));
    for (uint64_t row = 0; row < rows; row++) own += scores[row];
    MPI_Reduce(&own, &all, 1, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
    if (world_rank() == 0)
        printf("after %" PRIu64 " steps, the scores add up to %.4f\n",
               total(ranking, PURLIN_TOTAL_ITERATIONS), all);

    free(scores);
    purlin_result_free(ranking);
    purlin_graph_free(graph);
    purlin_context_free(context);
    MPI_Finalize();
    return 0;
}
