/* A mining job of your own: counts the matches of a pattern on each pair of vertices, and shows the
 * pair that is in the most. It has no MPI in its callback, and resumes from a checkpoint. */
#include "example.h"

static int count_pairs(void *user, const uint64_t *ids, uint64_t matches, uint64_t width, purlin_emitter *emitter) {
    const uint64_t one = 1;
    (void)user;
    for (const uint64_t *match = ids; match < ids + matches * width; match += width)
        for (uint64_t a = 0; a < width; a++)
            for (uint64_t b = 0; b < width; b++) {
                const uint64_t pair[2] = {match[a], match[b]};
                if (pair[0] < pair[1]) purlin_emit(emitter, pair, &one, 1);
            }
    return 0;
}

int main(int argc, char **argv) {
    start(&argc, &argv, 3, "GRAPH PATTERN CHECKPOINT");
    purlin_context *context;
    purlin_graph *graph;
    purlin_pattern *pattern;
    check(purlin_context_create(MPI_COMM_WORLD, 0, &context));
    check(purlin_graph_read(context, argv[1], NULL, &graph));
    check(purlin_pattern_parse(argv[2], 0, &pattern));

    purlin_mining_options options;
    check(purlin_mining_options_init(&options, sizeof options));
    options.checkpoint_path = argv[3];
    purlin_aggregate *pairs;
    check(purlin_aggregate_matches(graph, pattern, "pairs", PURLIN_TYPE_UINT64, PURLIN_REDUCE_SUM, count_pairs, NULL,
                                   &options, &pairs));

    /* Each rank has one run of the pairs, so the lowest rank with the best count has the first such pair. */
    uint64_t own, matches, best = 0, most = 0;
    check(purlin_aggregate_size(pairs, &own, &matches));
    uint64_t *keys = malloc(2 * own * sizeof *keys), *counts = malloc(own * sizeof *counts);
    check(purlin_aggregate_copy(pairs, keys, counts, own));
    for (uint64_t at = 0; at < own; at++)
        if (counts[at] > most) best = at, most = counts[at];
    check(purlin_context_reduce(context, &most, 1, PURLIN_TYPE_UINT64, PURLIN_REDUCE_MAX));
    int32_t speaker = own > 0 && counts[best] == most ? world_rank() : INT32_MAX;
    check(purlin_context_reduce(context, &speaker, 1, PURLIN_TYPE_INT32, PURLIN_REDUCE_MIN));
    if (speaker == world_rank())
        printf("%" PRIu64 " and %" PRIu64 " share %" PRIu64 " of %" PRIu64 " matches\n", keys[2 * best],
               keys[2 * best + 1], most, matches);

    free(keys);
    free(counts);
    purlin_aggregate_free(pairs);
    purlin_pattern_free(pattern);
    purlin_graph_free(graph);
    purlin_context_free(context);
    MPI_Finalize();
    return 0;
}
