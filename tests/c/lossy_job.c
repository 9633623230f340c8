/* A job of the caller's own on a partitioned graph, which prints "key value" for each key on each rank. */
#include "../../c_examples/example.h"

static int sum_by_residue(void *unused, const uint64_t *ids, uint64_t matches, uint64_t width, purlin_emitter *out) {
    (void)unused;
    for (const uint64_t *match = ids; match < ids + matches * width; match += width) {
        uint64_t sum = 0;
        for (uint64_t at = 0; at < width; at++) sum += match[at];
        const uint64_t key[2] = {sum % 97, 0};
        purlin_emit(out, key, &sum, 1);
    }
    return 0;
}

int main(int argc, char **argv) {
    start(&argc, &argv, 2, "GRAPH PATTERN");
    purlin_context *context;
    purlin_graph *graph;
    purlin_pattern *pattern;
    check(purlin_context_create(MPI_COMM_WORLD, 0, &context));
    check(purlin_graph_read(context, argv[1], NULL, &graph));
    check(purlin_pattern_parse(argv[2], 0, &pattern));

    purlin_mining_options options;
    check(purlin_mining_options_init(&options, sizeof options));
    options.fault_tolerant = 1, options.worker_timeout = 2;
    options.placement = PURLIN_PLACEMENT_PARTITIONED, options.cache = 20000;
    purlin_aggregate *sums;
    check(purlin_aggregate_matches(graph, pattern, "sums", PURLIN_TYPE_UINT64, PURLIN_REDUCE_SUM, sum_by_residue,
                                   NULL, &options, &sums));
    uint64_t count, matches, keys[2 * 97], values[97];
    check(purlin_aggregate_size(sums, &count, &matches));
    check(purlin_aggregate_copy(sums, keys, values, 97));
    for (uint64_t at = 0; at < count; at++) printf("%" PRIu64 " %" PRIu64 "\n", keys[2 * at], values[at]);

    purlin_aggregate_free(sums);
    purlin_pattern_free(pattern);
    purlin_graph_free(graph);
    purlin_context_free(context);
    MPI_Finalize();
    return 0;
}
