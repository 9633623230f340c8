/* Partitions a graph for the workers, then runs the forest fire's head and worker loops. */
#include "example.h"

int main(int argc, char **argv) {
    start(&argc, &argv, 4, "GRAPH FACTOR PARTS_FILE OUTPUT");
    int ranks;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    purlin_context *context;
    purlin_graph *graph;
    purlin_result *parts, *written;
    check(purlin_context_create(MPI_COMM_WORLD, 0, &context));
    check(purlin_graph_read(context, argv[1], NULL, &graph));
    check(purlin_partition(graph, ranks > 1 ? ranks - 1 : 1, 1, &parts));
    check(purlin_result_write(parts, argv[3]));

    purlin_scale_options options;
    check(purlin_scale_options_init(&options, sizeof options));
    options.fire = PURLIN_FIRE_HALTED;
    options.partition_path = argv[3];
    if (world_rank() == 0) {
        check(purlin_dff_head(graph, atof(argv[2]), &options, argv[4], &written));
        printf("cut %" PRIu64 " edges, and wrote %" PRIu64 " vertices\n",
               total(parts, PURLIN_TOTAL_CUT_EDGES), total(written, PURLIN_TOTAL_VERTICES));
    } else {
        check(purlin_dff_worker(graph, &options, &written));
    }

    purlin_result_free(written);
    purlin_result_free(parts);
    purlin_graph_free(graph);
    purlin_context_free(context);
    MPI_Finalize();
    return 0;
}
