/* Mines a labelled graph's frequent patterns. If the job is killed, running it again resumes it. */
#include "example.h"

int main(int argc, char **argv) {
    start(&argc, &argv, 5, "GRAPH LABELS SUPPORT MAX_EDGES CHECKPOINT");
    purlin_context *context;
    purlin_graph *graph;
    check(purlin_context_create(MPI_COMM_WORLD, 0, &context));
    check(purlin_graph_read(context, argv[1], NULL, &graph));
    check(purlin_graph_read_labels(graph, argv[2]));

    purlin_mining_options options;
    check(purlin_mining_options_init(&options, sizeof options));
    options.checkpoint_path = argv[5];
    purlin_pattern_list *frequent;
    uint64_t support = strtoull(argv[3], NULL, 10);
    check(purlin_frequent_patterns(graph, support, (uint32_t)atoi(argv[4]), 0, &options, &frequent));
    print_patterns(frequent);

    purlin_pattern_list_free(frequent);
    purlin_graph_free(graph);
    purlin_context_free(context);
    MPI_Finalize();
    return 0;
}
