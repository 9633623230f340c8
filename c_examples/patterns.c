/* Counts a pattern's matches, looks at them until one holds a given vertex, and counts 3-motifs. */
#include "example.h"

struct search {
    uint64_t vertex;
    int found;
};

/* Runs on whichever rank found these matches. */
static int look(void *user, const uint64_t *ids, uint64_t matches, uint64_t width) {
    struct search *search = user;
    for (uint64_t at = 0; at < matches * width; at++) search->found |= ids[at] == search->vertex;
    return search->found;
}

int main(int argc, char **argv) {
    start(&argc, &argv, 3, "GRAPH PATTERN VERTEX");
    purlin_context *context;
    purlin_graph *graph;
    purlin_pattern *pattern;
    check(purlin_context_create(MPI_COMM_WORLD, 0, &context));
    check(purlin_graph_read(context, argv[1], NULL, &graph));
    check(purlin_pattern_parse(argv[2], 0, &pattern));

    purlin_uint128 count;
    check(purlin_count_matches(graph, pattern, NULL, &count));

    struct search search = {strtoull(argv[3], NULL, 10), 0};
    uint64_t seen;
    check(purlin_for_each_match(graph, pattern, look, &search, &seen));
    MPI_Allreduce(MPI_IN_PLACE, &search.found, 1, MPI_INT, MPI_LOR, MPI_COMM_WORLD);
    if (world_rank() == 0)
        printf("%" PRIu64 " matches, %s with %s\n", count.low, search.found ? "some" : "none", argv[3]);

    purlin_pattern_list *motifs;
    check(purlin_count_motifs(graph, 3, 1, NULL, &motifs));
    print_patterns(motifs);

    purlin_pattern_list_free(motifs);
    purlin_pattern_free(pattern);
    purlin_graph_free(graph);
    purlin_context_free(context);
    MPI_Finalize();
    return 0;
}
