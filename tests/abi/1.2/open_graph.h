/* The part of api.c that reads graphs back, derives them, and runs a kernel of its own. */
#ifndef OPEN_GRAPH_H
#define OPEN_GRAPH_H

#include "checks.h"

static int is_last(void) { return rank == ranks - 1; }

static uint64_t add_up(const uint64_t *values, uint64_t count) {
    uint64_t own = 0, all;
    while (count > 0) own += values[--count];
    MPI_Allreduce(&own, &all, 1, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD);
    return all;
}

/* Checks a new graph's size, and frees it. */
static void expect_size(purlin_graph *graph, uint64_t vertices, uint64_t edges) {
    uint64_t has_vertices, has_edges;
    OK(purlin_graph_size(graph, &has_vertices, &has_edges, NULL));
    EXPECT(has_vertices == vertices && has_edges == edges);
    purlin_graph_free(graph);
}

static void own_collectives(purlin_context *context) {
    uint32_t number, count;
    OK(purlin_context_ranks(context, &number, &count));
    EXPECT((int)number == rank && (int)count == ranks);
    int32_t values[] = {-rank, 2};
    OK(purlin_context_reduce(context, values, 2, PURLIN_TYPE_INT32, PURLIN_REDUCE_MIN));
    EXPECT(values[0] == 1 - ranks && values[1] == 2);
    FAILS(purlin_context_reduce(context, values, 2, is_last() ? 99 : PURLIN_TYPE_INT32, 0), ARGUMENT, "99");
    FAILS(purlin_context_reduce(context, is_last() ? NULL : values, 2, PURLIN_TYPE_INT32, 0), ARGUMENT, "NULL");
    if (ranks > 1) FAILS(purlin_context_reduce(context, values, 1 + is_last(), PURLIN_TYPE_INT32, 0), ARGUMENT, "differs");
    OK(purlin_context_agree(context, PURLIN_OK, NULL));
    FAILS(is_last() ? purlin_context_agree(context, PURLIN_ERROR_IO, "my disk")
                    : purlin_context_reduce(context, values, 2, PURLIN_TYPE_INT32, 0), IO, "my disk");
    FAILS(purlin_context_set_progress_interval(context, -1), ARGUMENT, "length of time");
    OK(purlin_context_set_progress_interval(context, 0));
}

static void reading_back(const purlin_context *context, purlin_graph *graph) {
    uint64_t own, arcs, ids[MOST_ROWS], values[MOST_ROWS], vtxdist[8], xadj[MOST_ROWS], pairs[2 * MOST_ROWS];
    uint32_t has;
    double weights[MOST_ROWS];
    OK(purlin_graph_local_size(graph, &own, &arcs));
    OK(purlin_graph_local_ids(graph, ids, own));
    EXPECT(add_up(ids, own) == 10 + 50 + 50 + 150);
    OK(purlin_graph_local_degrees(graph, values, own));
    EXPECT(add_up(values, own) == 30 && add_up(&arcs, 1) == 30);
    OK(purlin_graph_local_neighbours(graph, values, arcs));
    EXPECT(add_up(values, arcs) == 3 * 60 + 4 + 11 + 2 * 50 + 150);
    values[0] = 77;
    FAILS(purlin_graph_local_neighbours(graph, values, arcs - is_last()), ARGUMENT, "capacity");
    FAILS(purlin_graph_local_ids(graph, is_last() ? NULL : values, own), ARGUMENT, "ids is NULL");
    FAILS(purlin_graph_to_csr(graph, values, 8, xadj, own, ids, arcs), ARGUMENT, "xadj needs");
    EXPECT(values[0] == 77);
    FAILS(purlin_graph_local_weights(graph, weights, arcs), ARGUMENT, "no weights");
    FAILS(purlin_graph_local_labels(graph, values, own), ARGUMENT, "no labels");

    purlin_graph *copy;
    OK(purlin_graph_to_csr(graph, vtxdist, 8, xadj, own + 1, values, arcs));
    OK(purlin_graph_from_csr(context, vtxdist, xadj, values, 0, &copy));
    expect_size(copy, 11, 15);

    const char *words[MOST_ROWS], *word;
    purlin_names *names;
    for (uint64_t v = 0; v < own; v++) pairs[2 * v] = ids[v], pairs[2 * v + 1] = 3, words[v] = ids[v] < 70 ? "a" : "b";
    OK(purlin_graph_clone(graph, &copy));
    OK(purlin_graph_set_vertex_weights(copy, pairs, own));
    OK(purlin_graph_set_text_labels(copy, ids, words, own));
    OK(purlin_graph_has_vertex_weights(copy, &has));
    OK(purlin_graph_local_vertex_weights(copy, values, own));
    EXPECT(has && add_up(values, own) == 33);
    OK(purlin_graph_has_labels(graph, &has));
    OK(purlin_graph_local_labels(copy, values, own));
    EXPECT(!has && add_up(values, own) == 2);
    OK(purlin_graph_label_names(copy, values, &names));
    OK(purlin_names_get(names, 1, &word));
    EXPECT(values[0] == 2 && strcmp(word, "b") == 0);
    purlin_names_free(names);
    purlin_graph_free(copy);
}

static void other_arrays(const purlin_context *context) {
    purlin_array_options options;
    purlin_graph *graph;
    OK(purlin_array_options_init(&options, sizeof options));
    options.index_type = PURLIN_TYPE_INT32, options.one_based = 1;
    /* A ring with two vertices on each rank, which list their successors. */
    int32_t vtxdist[8], xadj[] = {1, 2, 3}, adjncy[] = {2 * rank + 2, is_last() ? 1 : 2 * rank + 3};
    const float given[] = {0.5, 0.5};
    for (int at = 0; at <= ranks; at++) vtxdist[at] = 2 * at + 1;
    FAILS(purlin_graph_from_csr_arrays(context, vtxdist, xadj, adjncy, given, &options, &graph), ARGUMENT, "weight_type");
    options.weight_type = PURLIN_TYPE_FLOAT, options.directed = 1;
    OK(purlin_graph_from_csr_arrays(context, vtxdist, xadj, adjncy, given, &options, &graph));
    uint64_t own, ids[MOST_ROWS];
    double weights[MOST_ROWS];
    OK(purlin_graph_local_size(graph, &own, NULL));
    OK(purlin_graph_local_ids(graph, ids, MOST_ROWS));
    OK(purlin_graph_local_weights(graph, weights, MOST_ROWS));
    EXPECT(add_up(ids, own) == (uint64_t)ranks * (2 * ranks + 1) && (own == 0 || weights[0] == 0.5));
    expect_size(graph, 2 * ranks, 2 * ranks);
    FAILS(purlin_graph_from_csr_arrays(context, vtxdist, xadj, adjncy, NULL, &options, &graph), ARGUMENT, "NULL");
    if (is_last()) xadj[2] = -5;
    FAILS(purlin_graph_from_csr_arrays(context, vtxdist, xadj, adjncy, given, &options, &graph), ARGUMENT, "xadj");
    options.index_type = PURLIN_TYPE_FLOAT;
    FAILS(purlin_graph_from_csr_arrays(context, vtxdist, xadj, adjncy, given, &options, &graph), ARGUMENT, "index");

    const uint64_t listed[] = {9, 5, 700}, ends[] = {0, 2, 1, 3};
    const char *names[] = {"cy", "ann", "bob", NULL};
    OK(purlin_graph_from_id_list(context, listed, 3, ends, NULL, 1, NULL, &graph));
    expect_size(graph, 3, 1);
    FAILS(purlin_graph_from_id_list(context, listed, 3, ends, NULL, 1 + is_last(), NULL, &graph), ARGUMENT, "position 3");
    FAILS(purlin_graph_from_name_list(context, names, 3 + is_last(), ends, NULL, 1, NULL, &graph), ARGUMENT, "NULL");
    OK(purlin_graph_from_name_list(context, names, 3, ends, NULL, 1, NULL, &graph));
    OK(purlin_graph_find_names(graph, names + rank % 2, 2, ids, 2));
    EXPECT(ids[0] == (rank % 2 ? 0 : 2));
    expect_size(graph, 3, 1);
}

static void own_kernel(const purlin_graph *graph) {
    purlin_ghosts *ghosts;
    purlin_result *result, *some;
    uint64_t own, arcs, count, offsets[MOST_ROWS], heads[MOST_ROWS], ids[MOST_ROWS], degrees[MOST_ROWS] = {0};
    OK(purlin_graph_local_size(graph, &own, &arcs));
    OK(purlin_ghosts_create(graph, &ghosts));
    OK(purlin_ghosts_count(ghosts, &count));
    count += own;
    OK(purlin_ghosts_ids(ghosts, ids, count));
    OK(purlin_ghosts_rows(ghosts, offsets, own + 1, heads, arcs));
    for (uint64_t arc = 0; arc < offsets[own]; arc++) degrees[heads[arc]]++;
    OK(purlin_ghosts_reduce(ghosts, degrees, count, 1, PURLIN_TYPE_UINT64, PURLIN_REDUCE_SUM));
    OK(purlin_ghosts_exchange(ghosts, degrees, count, sizeof *degrees));
    char tags[MOST_ROWS][3] = {{0}};
    double reals[MOST_ROWS];
    for (uint64_t v = 0; v < own; v++) tags[v][2] = (char)ids[v], reals[v] = -(double)ids[v];
    OK(purlin_ghosts_exchange(ghosts, tags, count, sizeof *tags));
    for (uint64_t v = 0; v < count; v++) {
        EXPECT(degrees[v] == (ids[v] >= 70 ? 1u : ids[v] == 50 ? 2u : ids[v] == 4 || ids[v] == 11 ? 4u : 3u));
        EXPECT(tags[v][2] == (char)ids[v]);
    }
    FAILS(purlin_ghosts_exchange(ghosts, degrees, count + is_last(), 8), ARGUMENT, "ghosts");
    FAILS(purlin_ghosts_exchange(ghosts, is_last() ? NULL : degrees, count, 8), ARGUMENT, "NULL");
    FAILS(purlin_ghosts_exchange(ghosts, degrees, count, is_last() ? UINT64_MAX : 8), ARGUMENT, "too l");
    if (ranks > 1) FAILS(purlin_ghosts_exchange(ghosts, degrees, count, is_last() ? 4 : 8), ARGUMENT, "differs");
    FAILS(purlin_ghosts_reduce(ghosts, degrees, count, !is_last(), PURLIN_TYPE_UINT64, 0), ARGUMENT, "width is 0");
    FAILS(purlin_ghosts_reduce(ghosts, degrees, count, 1, PURLIN_TYPE_UINT64, 9), ARGUMENT, "reduction");
    purlin_ghosts_free(ghosts);

    FAILS(purlin_result_from_values(graph, degrees, own + is_last(), &result), ARGUMENT, "values");
    OK(purlin_result_from_values(graph, degrees, own, &result));
    const uint64_t asked[] = {50, 4, 99};
    OK(purlin_result_lookup(result, asked, 2, &some));
    OK(purlin_result_column(some, PURLIN_COLUMN_VALUE, degrees, 2));
    EXPECT(degrees[0] == 2 && degrees[1] == 4);
    purlin_result_free(some);
    FAILS(purlin_result_lookup(result, asked, 2 + is_last(), &some), INPUT, "99");
    FAILS(purlin_result_gather(result, ranks, &some), ARGUMENT, "root");
    OK(purlin_result_gather(result, ranks - 1, &some));
    OK(purlin_result_rows(some, &count));
    EXPECT(count == (is_last() ? 11u : 0u));
    purlin_result_free(some);
    purlin_result_free(result);
    OK(purlin_result_from_real_values(graph, reals, own, &result));
    OK(purlin_result_top(result, PURLIN_COLUMN_VALUE, 2, &some));
    OK(purlin_result_column(some, PURLIN_COLUMN_VERTEX, ids, 2));
    EXPECT(ids[0] == 1 && ids[1] == 2);
    purlin_result_free(some);
    purlin_result_free(result);
}

static void derived(const purlin_graph *graph) {
    purlin_graph *made;
    purlin_result *originals;
    const uint64_t ids[] = {4, 50, 80, 99};
    OK(purlin_graph_induced_subgraph(graph, ids, is_last() ? 3 : 0, &made));
    expect_size(made, 3, 1);
    FAILS(purlin_graph_induced_subgraph(graph, ids, is_last() ? 4 : 0, &made), INPUT, "99");
    write_once("kept", "1\n2\n3\n");
    OK(purlin_graph_read_subgraph(graph, "kept", &made));
    expect_size(made, 3, 3);
    OK(purlin_graph_largest_component(graph, &made));
    expect_size(made, 9, 14);
    OK(purlin_graph_core_subgraph(graph, 3, &made));
    expect_size(made, 8, 12);
    OK(purlin_graph_truss_subgraph(graph, 5, &made));
    expect_size(made, 0, 0);
    FAILS(purlin_graph_truss_subgraph(graph, 3, is_last() ? NULL : &made), ARGUMENT, "NULL");
    OK(purlin_graph_undirected(graph, &made));
    expect_size(made, 11, 15);
    OK(purlin_graph_transposed(graph, &made));
    expect_size(made, 11, 15);
    OK(purlin_graph_scaled(graph, 3, NULL, &made, &originals));
    EXPECT(sum(originals, PURLIN_COLUMN_ORIGINAL) == 3 * 260);
    expect_size(made, 33, 45);
    purlin_result_free(originals);
    OK(purlin_graph_scaled(graph, 1, NULL, &made, NULL));
    expect_size(made, 11, 15);
}

static void open_graph(purlin_context *context) {
    purlin_graph *graph = make_graph(context);
    purlin_context *same;
    OK(purlin_graph_context(graph, &same));
    own_collectives(same);
    purlin_context_free(same);
    reading_back(context, graph);
    other_arrays(context);
    own_kernel(graph);
    derived(graph);
    purlin_graph_free(graph);
}

#endif
