/* Calls every function of the C ABI, rightly and wrongly, at any number of ranks. */
#define _POSIX_C_SOURCE 200809L
#include <unistd.h>

#include "checks.h"
#include "open_graph.h"

static void kernels(const purlin_graph *graph) {
    purlin_result *result;
    uint64_t vertices, edges, count;
    OK(purlin_graph_size(graph, &vertices, &edges, NULL));
    EXPECT(vertices == 11 && edges == 15);
    OK(purlin_graph_info(graph, &result));
    EXPECT(total(result, PURLIN_TOTAL_MAX_DEGREE) == 4);
    FAILS(purlin_result_rows(result, &count), ARGUMENT, "only totals");
    purlin_result_free(result);

    OK(purlin_cores(graph, &result));
    EXPECT(total(result, PURLIN_TOTAL_MAX_CORE) == 3 && sum(result, PURLIN_COLUMN_CORE) == 8 * 3 + 2 + 2 * 1);
    purlin_result_free(result);

    OK(purlin_components(graph, &result));
    EXPECT(total(result, PURLIN_TOTAL_COMPONENTS) == 2 && total(result, PURLIN_TOTAL_LARGEST) == 9);
    EXPECT(sum(result, PURLIN_COLUMN_COMPONENT) == 9 * 1 + 2 * 70);
    FAILS(purlin_result_total(result, PURLIN_TOTAL_REACHED, &count), ARGUMENT, "total");
    FAILS(purlin_result_column(result, PURLIN_COLUMN_VERTEX, &count, 0), ARGUMENT, "capacity");
    FAILS(purlin_result_write(result, "no/such/folder"), IO, "no/such/folder");
    purlin_result_free(result);

    FAILS(purlin_graph_write(graph, "graph.xyz"), ARGUMENT, "extension");
    OK(purlin_count_triangles(graph, &count));
    OK(purlin_vertex_triangles(graph, &result));
    EXPECT(count == 8 && sum(result, PURLIN_COLUMN_TRIANGLES) == 24);
    purlin_result_free(result);

    OK(purlin_k_truss(graph, 4, NULL, &result));
    EXPECT(total(result, PURLIN_TOTAL_GROUPS) == 2 && sum(result, PURLIN_COLUMN_GROUP) == 48);
    purlin_result_free(result);

    purlin_truss_options options;
    OK(purlin_truss_options_init(&options, sizeof options));
    options.update = PURLIN_UPDATE_LOCKED;
    OK(purlin_decompose_truss(graph, &options, &result));
    OK(purlin_result_edges_by_truss(result, 4, &count));
    EXPECT(count == 12 && sum(result, PURLIN_COLUMN_TRUSSNESS) == 12 * 4 + 3 * 2);
    purlin_result_free(result);
}

static void truss_steps(const purlin_graph *graph) {
    purlin_truss *truss;
    purlin_result *edges;
    uint64_t deleted;
    OK(purlin_truss_create(graph, NULL, &truss));
    OK(purlin_truss_prefilter(truss, 3));
    OK(purlin_truss_count_supports(truss));
    FAILS(purlin_truss_prefilter(truss, 3), ARGUMENT, "before");
    OK(purlin_truss_edges(truss, &edges));
    EXPECT(total(edges, PURLIN_TOTAL_TRUSS_EDGES) == 14 && sum(edges, PURLIN_COLUMN_SUPPORT) == 24);
    /* 50 has the lowest degree, and 4 and 11 the highest. */
    EXPECT(sum(edges, PURLIN_COLUMN_VERTEX) == 2 * 50 + (3 * 1 + 2 * 2 + 3) + (3 * 12 + 2 * 13 + 14));
    OK(purlin_truss_round(truss, 3, &deleted));
    EXPECT(deleted == 2);
    OK(purlin_truss_peel(truss, 5));
    FAILS(purlin_truss_peel(truss, 4), ARGUMENT, "already");
    purlin_truss_free(truss);
    purlin_result_free(edges);
}

static void generator(const purlin_context *context) {
    purlin_generate_options options;
    purlin_graph *graph;
    uint64_t vertices, edges;
    OK(purlin_generate_options_init(&options, sizeof options));
    options.locality = 1;
    options.block_size = 2;
    OK(purlin_graph_generate(context, PURLIN_MODEL_CLUSTERED, 6, &options, &graph));
    OK(purlin_graph_size(graph, &vertices, &edges, NULL));
    EXPECT(vertices == 64 && edges == 32);
    purlin_graph_free(graph);
    FAILS(purlin_graph_generate(context, PURLIN_MODEL_GRID, 32, NULL, &graph), ARGUMENT, "scale");
}

static void disjoint_sets(const purlin_context *context) {
    purlin_dsu *dsu;
    uint64_t pair[] = {10 + rank, 11 + rank}, root;
    OK(purlin_dsu_create(context, 100, &dsu));
    OK(purlin_dsu_union(dsu, pair, 1));
    OK(purlin_dsu_find(dsu, pair[1], &root));
    EXPECT(root == pair[0]);
    OK(purlin_dsu_merge(dsu));
    OK(purlin_dsu_find(dsu, 10 + ranks, &root));
    EXPECT(root == 10);
    FAILS(purlin_dsu_find(dsu, 100, &root), ARGUMENT, "100");
    purlin_dsu_free(dsu);
}

static int32_t cancel(void *calls, const char *phase, uint64_t done, uint64_t all) {
    EXPECT(strlen(phase) > 0 && (all == 0 || done <= all));
    return ++*(int *)calls;
}

/* One rank's mistake fails the call on all, and leaves the output and the context as they were. */
static void mistakes(purlin_context *context, const purlin_graph *graph) {
    const int last = rank == ranks - 1;
    purlin_result *result = NULL;
    purlin_graph *other = NULL;
    FAILS(purlin_components(NULL, &result), ARGUMENT, "graph is NULL");
    FAILS(purlin_components(graph, last ? NULL : &result), ARGUMENT, "NULL");
    FAILS(purlin_graph_from_edges(context, NULL, last, 0, &other), ARGUMENT, "ends is NULL");
    FAILS(purlin_graph_read(context, "absent.el", NULL, &other), IO, "absent.el");
    FAILS(purlin_bfs(graph, 99, NULL, &result), INPUT, "99");
    FAILS(purlin_k_truss(graph, last ? 1 : 3, NULL, &result), ARGUMENT, "at least 2");
    if (ranks > 1) FAILS(purlin_bfs(graph, 1 + last, NULL, &result), ARGUMENT, "differs");

    purlin_read_options reading;
    OK(purlin_read_options_init(&reading, sizeof reading));
    reading.format = "parchment";
    FAILS(purlin_graph_read(context, "absent.el", &reading, &other), ARGUMENT, "parchment");

    int calls = 0;
    OK(purlin_context_set_progress(context, last ? cancel : NULL, &calls));
    FAILS(purlin_decompose_truss(graph, NULL, &result), CANCELLED, "cancelled");
    OK(purlin_context_set_progress(context, NULL, NULL));
    EXPECT(calls == last && result == NULL && other == NULL);

    /* Fields beyond `size` are those of a later release: they are neither set nor read. */
    purlin_bfs_options options = {0, 77, 0};
    FAILS(purlin_bfs(graph, 1, &options, &result), ARGUMENT, "_init");
    OK(purlin_bfs_options_init(&options, sizeof options.size));
    OK(purlin_bfs(graph, 1, &options, &result));
    EXPECT(options.strategy == 77 && total(result, PURLIN_TOTAL_MAX_DEPTH) == 4);
    purlin_result_free(result);
    options.size = sizeof options;
    FAILS(purlin_bfs(graph, 1, &options, &result), ARGUMENT, "strategy");
}

/* By the first report of writing, the pipe has been opened. */
static int32_t close_reader(void *ends, const char *phase, uint64_t done, uint64_t all) {
    (void)phase, (void)done, (void)all;
    int *reader = ends;
    if (*reader >= 0) close(*reader);
    *reader = -1;
    return 0;
}

static int32_t stop_at_once(void *calls, const uint64_t *ids, uint64_t matches, uint64_t width) {
    EXPECT(matches > 0 && width == 3 && ids[0] != ids[1]);
    return ++*(int *)calls;
}

/* The key of a wedge is its centre, and its value is minus the sum of its ends. `mode` asks for a failure. */
static int32_t by_centre(void *mode, const uint64_t *ids, uint64_t matches, uint64_t width, purlin_emitter *emitter) {
    for (; matches-- > 0; ids += width) {
        const uint64_t key[2] = {ids[1], 0};
        const int64_t value = -(int64_t)(ids[0] + ids[2]);
        purlin_emit(emitter, key, *(int *)mode == -1 ? NULL : &value, 1);
    }
    return *(int *)mode > 0;
}

static void jobs(const purlin_context *context, purlin_graph *graph, purlin_pattern *wedge) {
    purlin_mining_options options;
    purlin_aggregate *found;
    uint64_t count, matches, keys[2 * MOST_ROWS], counts[MOST_ROWS], orbits[3];
    int64_t values[MOST_ROWS], sum = 0;
    uint32_t placement;
    int mode = 0;
    OK(purlin_mining_options_init(&options, sizeof options));
    options.placement = PURLIN_PLACEMENT_PARTITIONED, options.cache = 100;
#define RUN(type) purlin_aggregate_matches(graph, wedge, "", type, PURLIN_REDUCE_MIN, by_centre, &mode, &options, &found)
    OK(RUN(PURLIN_TYPE_INT64));
    OK(purlin_context_last_placement(context, &placement));
    OK(purlin_aggregate_size(found, &count, &matches));
    if (count > 0) FAILS(purlin_aggregate_copy(found, keys, values, count - 1), ARGUMENT, "capacity");
    OK(purlin_aggregate_copy(found, keys, values, MOST_ROWS));
    while (count-- > 0) sum += values[count] * (int64_t)keys[2 * count];
    OK(purlin_context_reduce(context, &sum, 1, PURLIN_TYPE_INT64, PURLIN_REDUCE_SUM));
    EXPECT(placement == PURLIN_PLACEMENT_PARTITIONED && matches == 7 && sum == -(4 * 53 + 11 * 64 + 50 * 15));
    purlin_aggregate_free(found);
    FAILS(RUN(PURLIN_TYPE_INT32), ARGUMENT, "type of a job's values");
    mode = 1;
    FAILS(RUN(PURLIN_TYPE_INT64), CANCELLED, "has returned 1");
    mode = -1;
    FAILS(RUN(PURLIN_TYPE_INT64), ARGUMENT, "values is NULL");
    options.placement = 3;
    FAILS(RUN(PURLIN_TYPE_INT64), ARGUMENT, "placement");

    FAILS(purlin_pattern_orbits(wedge, orbits, 2), ARGUMENT, "capacity");
    OK(purlin_pattern_orbits(wedge, orbits, 3));
    EXPECT(orbits[0] == 0 && orbits[1] == 1 && orbits[2] == 0);
    OK(purlin_count_per_vertex(graph, wedge, NULL, NULL, &found));
    OK(purlin_aggregate_size(found, &count, &matches));
    OK(purlin_aggregate_copy(found, keys, counts, MOST_ROWS));
    while (count-- > 0) EXPECT(keys[2 * count] != 50 || counts[count] == (keys[2 * count + 1] ? 1 : 6));
    EXPECT(matches == 7);
    purlin_aggregate_free(found);
}

static void mining(const purlin_context *context, purlin_graph *graph) {
    purlin_pattern *pattern, *canonical;
    purlin_uint128 count;
    const char *text;
    uint64_t number, witness[3];
    uint32_t flag;
    FAILS(purlin_pattern_parse("0-1,2-3", 0, &pattern), ARGUMENT, "2-3");
    FAILS(purlin_pattern_parse(NULL, 0, &pattern), ARGUMENT, "NULL");
    FAILS(purlin_count_matches(graph, NULL, NULL, &count), ARGUMENT, "pattern is NULL");
    write_once("wedge", "1 2\n2 3\n");
    OK(purlin_pattern_read(context, "wedge", 1, &pattern));
    OK(purlin_pattern_canonical(pattern, &canonical));
    OK(purlin_pattern_text(canonical, &text));
    OK(purlin_pattern_width(pattern, &number));
    OK(purlin_pattern_automorphisms(pattern, &count));
    EXPECT(strcmp(text, "0-1,0-2,1~2") == 0 && number == 3 && count.low == 2);
    purlin_pattern_free(canonical);

    purlin_mining_options options;
    OK(purlin_mining_options_init(&options, sizeof options));
    options.fault_tolerant = 1;
    options.worker_timeout = 200;
    OK(purlin_count_matches(graph, pattern, &options, &count));
    OK(purlin_context_lost_ranks(context, &flag));
    EXPECT(count.low == 7 && count.high == 0 && flag == 0);
    FAILS(purlin_write_matches(graph, pattern, "/dev/full", 5, NULL, &number), IO, "No space");
    OK(purlin_write_matches(graph, pattern, "matches", 5, NULL, &number));
    EXPECT(number == 5);
    int calls = 0;
    OK(purlin_for_each_match(graph, pattern, stop_at_once, &calls, &number));
    EXPECT(calls <= 1 && number >= 1 && number <= 7);
    jobs(context, graph, pattern);
    FAILS(purlin_find_match(graph, pattern, NULL, witness, 2, &flag), ARGUMENT, "capacity");
    OK(purlin_find_match(graph, pattern, NULL, witness, 3, &flag));
    EXPECT(flag == 1 && (witness[1] == 4 || witness[1] == 11 || witness[1] == 50));
    purlin_pattern_free(pattern);

    purlin_pattern_list *list;
    const purlin_pattern *listed;
    FAILS(purlin_count_motifs(graph, 8, 1, NULL, &list), ARGUMENT, "from 2 to 7");
    FAILS(purlin_frequent_patterns(graph, 1, 1, 0, NULL, &list), ARGUMENT, "labels");
    uint64_t pairs[2 * 100];
    for (uint64_t id = 0; id < 100; id++) pairs[2 * id] = id, pairs[2 * id + 1] = id < 50;
    FAILS(purlin_graph_set_labels(graph, pairs, 80), INPUT, "vertex 80 has no label");
    OK(purlin_graph_set_labels(graph, pairs, rank == 0 ? 100 : 0));
    OK(purlin_frequent_patterns(graph, 8, 1, 0, NULL, &list));
    OK(purlin_pattern_list_size(list, &number));
    OK(purlin_pattern_list_get(list, 0, &listed, &count));
    EXPECT(number == 1 && count.low == 8);
    FAILS(purlin_pattern_list_get(list, 1, &listed, &count), ARGUMENT, "no pattern 1");
    purlin_pattern_list_free(list);
}

static void arcs_and_edge_labels(const purlin_context *context) {
    const uint64_t ring[] = {1, 2, 2, 3, 3, 1}, numbers[] = {7, 7, 7}, stray[] = {2, 1}, own = rank == 0 ? 3 : 0;
    const char *const words[] = {"pays", "pays", "calls"};
    purlin_graph *graph;
    purlin_pattern *pattern, *maps;
    purlin_pattern_list *list;
    purlin_uint128 count;
    uint64_t size;
    uint32_t flag;
    OK(purlin_graph_from_edges(context, ring, own, 1, &graph));
    OK(purlin_pattern_parse("0>1:7,1>2:7,2>0:7", 0, &pattern));
    OK(purlin_pattern_maps(pattern, &maps));
    FAILS(purlin_count_matches(graph, pattern, NULL, &count), ARGUMENT, "edge labels");
    FAILS(purlin_graph_set_edge_labels(graph, stray, numbers, 1), INPUT, "not in the graph");
    FAILS(purlin_graph_set_edge_labels(graph, ring, NULL, 1), ARGUMENT, "labels");
    OK(purlin_graph_set_edge_labels(graph, ring, numbers, own));
    OK(purlin_graph_has_edge_labels(graph, &flag));
    OK(purlin_count_matches(graph, maps, NULL, &count));
    EXPECT(flag == 1 && count.low == 3);

    purlin_mining_options options;
    OK(purlin_mining_options_init(&options, sizeof options));
    options.time_limit = -1;
    FAILS(purlin_count_directed_motifs(graph, 3, 1, &options, &list), ARGUMENT, "time limit");
    options.time_limit = 1e-9;
    FAILS(purlin_count_directed_motifs(graph, 3, 1, &options, &list), CANCELLED, "time limit");
    OK(purlin_count_directed_motifs(graph, 3, 1, NULL, &list));
    OK(purlin_pattern_list_size(list, &size));
    EXPECT(size == 13);
    purlin_pattern_list_free(list);

    OK(purlin_graph_set_text_edge_labels(graph, ring, words, own));
    FAILS(purlin_frequent_patterns_by(graph, 9, 1, 1, 0, NULL, &list), ARGUMENT, "labels");
    OK(purlin_frequent_patterns_by(graph, PURLIN_LABELS_EDGES, 1, 1, 0, NULL, &list));
    OK(purlin_pattern_list_size(list, &size));
    EXPECT(size == 2);
    purlin_pattern_list_free(list);
    purlin_pattern_free(maps);
    purlin_pattern_free(pattern);
    purlin_graph_free(graph);
}

/* Each fault in writing is a status, and the context goes on. */
static void tables(const purlin_context *context) {
    purlin_graph *graph;
    purlin_names *names;
    const char *delimiter, *heading;
    uint64_t source, target, count;
    purlin_read_options options;
    OK(purlin_read_options_init(&options, sizeof options));
    options.delimiter = "!";
    write_once("friends.txt", "id!user_id!friend_id\n7!1!2\n8!1!3\n9!2!3\n");
    FAILS(purlin_graph_read(context, "friends.txt", &options, &graph), INPUT, "--columns 2,3");
    options.columns = "friend_id,2";
    OK(purlin_graph_read(context, "friends.txt", &options, &graph));
    FAILS(purlin_graph_table(graph, &source, NULL, &count, &names), ARGUMENT, "target");
    OK(purlin_graph_table(graph, &source, &target, &count, &names));
    OK(purlin_names_get(names, 0, &delimiter));
    OK(purlin_names_get(names, source, &heading));
    EXPECT(target == 2 && count == 4 && strcmp(delimiter, "!") == 0 && strcmp(heading, "friend_id") == 0);
    purlin_names_free(names);
    purlin_graph_free(graph);
    graph = make_graph(context);
    FAILS(purlin_graph_table(graph, &source, &target, &count, &names), ARGUMENT, "not read from a table");
    purlin_graph_free(graph);
}

static void names_and_faults(purlin_context *context) {
    purlin_graph *graph;
    purlin_names *names;
    purlin_result *result;
    const char *name;
    uint64_t id;
    uint32_t flag;
    purlin_read_options options;
    OK(purlin_read_options_init(&options, sizeof options));
    options.names = PURLIN_YES;
    write_once("named.el", "7 007\n");
    OK(purlin_graph_read(context, "named.el", &options, &graph));
    OK(purlin_graph_has_names(graph, &flag));
    FAILS(purlin_graph_find_name(graph, "07", &id), INPUT, "07");
    OK(purlin_graph_find_name(graph, "007", &id));
    OK(purlin_graph_names(graph, &id, 1, &names));
    OK(purlin_names_get(names, 0, &name));
    EXPECT(flag == 1 && id == 0 && strcmp(name, "007") == 0);
    purlin_names_free(names);

    purlin_graph *ratings;
    write_once("ratings.csv", "user,film,stars\nNA,NA,\"1,250\"\n");
    options.bipartite = options.literal = 1;
    options.weights = PURLIN_WEIGHTS_LENGTHS;
    FAILS(purlin_graph_read(context, "ratings.csv", &options, &ratings), INPUT, "1,250");
    options.decimal = PURLIN_DECIMAL_POINT;
    OK(purlin_graph_read(context, "ratings.csv", &options, &ratings));
    OK(purlin_graph_find_name(ratings, "user:NA", &id));
    OK(purlin_sssp(ratings, id, NULL, &result));
    EXPECT(real_total(result, PURLIN_TOTAL_MAX_DISTANCE) == 1250);
    purlin_result_free(result);
    purlin_graph_free(ratings);

    int ends[2];
    char closed[32];
    EXPECT(pipe(ends) == 0);
    snprintf(closed, sizeof closed, "/dev/fd/%d", ends[1]);
    OK(purlin_components(graph, &result));
    OK(purlin_context_set_progress(context, close_reader, ends));
    FAILS(purlin_result_write(result, closed), IO, "Broken pipe");
    OK(purlin_context_set_progress(context, NULL, NULL));
    FAILS(purlin_result_write(result, "/dev/full"), IO, "No space");
    FAILS(purlin_result_write(result, "/proc/out"), IO, "/proc/out");
    FAILS(purlin_result_write(result, "named.el"), ARGUMENT, "same file");
    FAILS(purlin_graph_write(graph, "named.el"), ARGUMENT, "same file");
    OK(purlin_result_write(result, "components"));
    purlin_result_free(result);
    purlin_graph_free(graph);
}

/* Each half of the ranks works on its own graph at the same time, one through a Fortran handle. */
static void disjoint_contexts(void) {
    MPI_Comm half;
    purlin_context *context;
    purlin_graph *graph;
    uint64_t vertices;
    MPI_Comm_split(MPI_COMM_WORLD, rank % 2, rank, &half);
    if (rank % 2) OK(purlin_context_create(half, 1, &context));
    else OK(purlin_context_create_fortran(MPI_Comm_c2f(half), 1, &context));
    MPI_Comm_free(&half);
    OK(purlin_graph_generate(context, PURLIN_MODEL_GRID, 4 + rank % 2, NULL, &graph));
    OK(purlin_graph_size(graph, &vertices, NULL, NULL));
    EXPECT(vertices == 16u << rank % 2);
    purlin_graph_free(graph);
    purlin_context_free(context);
    FAILS(purlin_context_create_fortran(MPI_Comm_c2f(MPI_COMM_NULL), 1, &context), ARGUMENT, "NULL");
}

/* The sum of a real column over all ranks. It frees the result. */
static double real_sum(purlin_result *result, purlin_column which) {
    uint64_t rows;
    double values[MOST_ROWS], own = 0, all;
    OK(purlin_result_rows(result, &rows));
    OK(purlin_result_real_column(result, which, values, MOST_ROWS));
    while (rows > 0) own += values[--rows];
    MPI_Allreduce(&own, &all, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    purlin_result_free(result);
    return all;
}

static void analytics(const purlin_graph *graph) {
    purlin_result *result;
    OK(purlin_cdlp(graph, 1, &result));
    EXPECT(total(result, PURLIN_TOTAL_COMMUNITIES) == 7 && sum(result, PURLIN_COLUMN_LABEL) == 204);
    purlin_result_free(result);
    OK(purlin_lcc(graph, &result));
    EXPECT(real_total(result, PURLIN_TOTAL_CLUSTERING) > 0.63 && real_sum(result, PURLIN_COLUMN_COEFFICIENT) == 7);

    const uint64_t ids[] = {50, 99};
    OK(purlin_betweenness(graph, ids, 1, &result));
    EXPECT(real_sum(result, PURLIN_COLUMN_SCORE) == 3);
    OK(purlin_betweenness(graph, NULL, 0, &result));
    EXPECT(real_sum(result, PURLIN_COLUMN_SCORE) == 46);
    FAILS(purlin_betweenness(graph, NULL, 1, &result), ARGUMENT, "sources is NULL");
    FAILS(purlin_betweenness(graph, ids, 2, &result), INPUT, "99");
    if (ranks > 1) FAILS(purlin_betweenness(graph, ids, rank == 0, &result), ARGUMENT, "differs");

    purlin_pagerank_options options;
    OK(purlin_pagerank_options_init(&options, sizeof options));
    options.personalize = ids;
    options.personalize_count = 1;
    options.damping = 0;
    OK(purlin_pagerank(graph, &options, &result));
    EXPECT(total(result, PURLIN_TOTAL_ITERATIONS) == 1 && real_sum(result, PURLIN_COLUMN_SCORE) == 1);
    const double shares[] = {-1};
    options.personalize_weights = shares;
    FAILS(purlin_pagerank(graph, &options, &result), ARGUMENT, "from 0 up");
    FAILS(purlin_sssp(graph, 1, NULL, &result), ARGUMENT, "no weights");
}

static void weights(const purlin_context *context) {
    const uint64_t ends[] = {1, 2, 2, 3, 2, 1}, count = rank == 0 ? 3 : 0;
    const double given[] = {0.5, 4, 2};
    purlin_graph *graph;
    purlin_result *result;
    uint32_t has_weights;
    FAILS(purlin_graph_from_weighted_edges(context, ends, given, count, 0, PURLIN_MERGE_NONE, &graph), INPUT, "different");
    FAILS(purlin_graph_from_weighted_edges(context, ends, given, count, 0, 9, &graph), ARGUMENT, "merge");
    FAILS(purlin_graph_from_weighted_edges(context, ends, NULL, count, 0, 0, &graph), ARGUMENT, "weights is NULL");
    OK(purlin_graph_from_weighted_edges(context, ends, given, count, 0, PURLIN_MERGE_SUM, &graph));
    OK(purlin_graph_has_weights(graph, &has_weights));
    EXPECT(has_weights == 1);

    purlin_sssp_options options;
    OK(purlin_sssp_options_init(&options, sizeof options));
    options.parents = 1;
    OK(purlin_sssp(graph, 3, &options, &result));
    EXPECT(real_total(result, PURLIN_TOTAL_MAX_DISTANCE) == 6.5 && sum(result, PURLIN_COLUMN_PARENT) == 8);
    EXPECT(real_sum(result, PURLIN_COLUMN_DISTANCE) == 10.5);

    const uint64_t loads[] = {1, 1, 2, 1, 3, 2}, vast[] = {1, UINT64_MAX};
    FAILS(purlin_graph_set_vertex_weights(graph, loads, 2), INPUT, "vertex 3 has no weight");
    FAILS(purlin_graph_set_vertex_weights(graph, vast, 1), INPUT, "limit");
    FAILS(purlin_graph_read_vertex_weights(graph, "absent"), IO, "absent");
    OK(purlin_graph_set_vertex_weights(graph, loads, 3));
    OK(purlin_partition(graph, 2, 1, &result));
    EXPECT(real_total(result, PURLIN_TOTAL_CUT_WEIGHT) == 4 && real_total(result, PURLIN_TOTAL_IMBALANCE) == 0);
    purlin_result_free(result);
    purlin_graph_free(graph);

    /* The last rank passes the arc from 0 to 1. */
    uint64_t vtxdist[MOST_ROWS] = {0};
    const uint64_t xadj[] = {0, 1, 1}, adjncy[] = {1};
    vtxdist[ranks] = 2;
    OK(purlin_graph_from_weighted_csr(context, vtxdist, xadj, adjncy, given, 1, PURLIN_MERGE_NONE, &graph));
    OK(purlin_sssp(graph, 0, NULL, &result));
    EXPECT(real_sum(result, PURLIN_COLUMN_DISTANCE) == 0.5);
    purlin_graph_free(graph);

    purlin_generate_options generating;
    OK(purlin_generate_options_init(&generating, sizeof generating));
    generating.max_weight = 1;
    OK(purlin_graph_generate(context, PURLIN_MODEL_GRID, 2, &generating, &graph));
    OK(purlin_sssp(graph, 0, NULL, &result));
    EXPECT(real_sum(result, PURLIN_COLUMN_DISTANCE) == 4);
    purlin_graph_free(graph);
}

int main(int argc, char **argv) {
    purlin_context *context;
    uint32_t number;
    OK(purlin_version(&number));
    EXPECT(number == PURLIN_VERSION);
    FAILS(purlin_context_create(MPI_COMM_WORLD, 1, &context), MPI, "MPI_Init");
    OK(purlin_context_create_alone(3, &context));
    OK(purlin_context_threads(context, &number));
    EXPECT(number == 3);
    /* Shows that a search for leaks would find one. */
    if (argc > 1) return purlin_context_create_alone(1, &context) + purlin_context_create_alone(1, &context);
    purlin_context_free(context);

    int provided;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    FAILS(purlin_context_create(MPI_COMM_NULL, 1, &context), ARGUMENT, "MPI_COMM_NULL");
    OK(purlin_context_create(MPI_COMM_WORLD, 2, &context));
    purlin_graph *graph = make_graph(context);
    mistakes(context, graph);
    kernels(graph);
    truss_steps(graph);
    generator(context);
    disjoint_sets(context);
    mining(context, graph);
    tables(context);
    analytics(graph);
    weights(context);
    names_and_faults(context);
    open_graph(context);
    arcs_and_edge_labels(context);
    disjoint_contexts();
    purlin_context_free(context);
    MPI_Finalize();

    uint64_t count;
    if (ranks > 1) FAILS(purlin_count_triangles(graph, &count), MPI, "finalized");
    FAILS(purlin_context_create(MPI_COMM_WORLD, 1, &context), MPI, "not running");
    purlin_graph_free(graph);
    purlin_graph_free(NULL);
    return 0;
}
