// Calls every wrapper of purlin.hpp in one process, in a folder that holds g.el.
#undef NDEBUG
#include <cassert>
#include <fstream>
#include <purlin.hpp>

template <class Exception, class Call> static Exception caught(Call call) {
    try {
        call();
    } catch (const Exception &exception) {
        return exception;
    }
    std::abort();
}

using Ids = std::vector<uint64_t>;

static void open_graph(const purlin::Context &context, const purlin::Graph &graph) {
    assert(context.rank() == 0 && context.ranks() == 1 && context.reduce(2.5f, PURLIN_REDUCE_MAX) == 2.5f);
    assert(graph.largest_component().vertices() == 9 && graph.core_subgraph(3).vertices() == 8);
    assert(graph.truss_subgraph(4).edges() == 12 && graph.scaled(2).first.vertices() == 22);
    std::ofstream("kept") << "70\n80\n";
    assert(graph.read_subgraph("kept").undirected().edges() == 1);
    assert(graph.read_subgraph("kept").undirected(PURLIN_MERGE_MIN).edges() == 1);
    auto path = graph.induced_subgraph({4, 50, 11});
    assert(path.local_ids() == (Ids{4, 11, 50}) && path.local_degrees() == (Ids{1, 1, 2}));
    assert(path.local_neighbours() == (Ids{50, 50, 4, 11}) && path.to_csr().adjncy == (Ids{2, 2, 0, 1}));
    std::ofstream("marks") << "7\n8\n9\n";
    path.read_labels("marks"), path.read_vertex_weights("marks");
    assert(path.local_labels() == (Ids{7, 8, 9}) && path.local_vertex_weights() == (Ids{7, 8, 9}));

    const auto ghosts = path.ghosts();
    std::vector<double> values{1, 3, 2};
    ghosts.exchange(values), ghosts.reduce(values, PURLIN_REDUCE_SUM);
    assert(ghosts.ids() == path.local_ids() && ghosts.offsets()[3] == 4 && ghosts.neighbours()[0] == 2);
    assert(path.result_of(values).top(PURLIN_COLUMN_VALUE, 1).column(PURLIN_COLUMN_VERTEX) == Ids{11});
    assert(path.result_of(Ids{5, 6, 7}).gather().lookup({50}).column(PURLIN_COLUMN_VALUE) == Ids{7});
    assert(path.result_of(Ids{5, 6, 7}).lookup_each({50}).column(PURLIN_COLUMN_VALUE) == Ids{7});

    const int vtxdist[] = {1, 3}, xadj[] = {1, 2, 2}, adjncy[] = {2}, adjwgt[] = {-4};
    auto options = purlin::defaults(purlin_array_options_init);
    options.one_based = options.directed = 1, options.weight_type = PURLIN_TYPE_INT32;
    const auto turned = context.from_csr_arrays(vtxdist, xadj, adjncy, adjwgt, options).transposed();
    assert(turned.local_neighbours() == Ids{1} && turned.local_weights()[0] == -4);
}

int main() {
    const auto context = purlin::Context::alone(2);
    const auto graph = context.read("g.el");
    assert(graph.vertices() == 11 && graph.edges() == 15 && graph.count_triangles() == 8);
    assert(graph.info().total(PURLIN_TOTAL_MAX_DEGREE) == 4);
    open_graph(context, graph);
    auto options = purlin::defaults(purlin_bfs_options_init);
    options.parents = 1;
    assert(graph.bfs(50, &options).column(PURLIN_COLUMN_PARENT)[0] == 4);
    assert(graph.pagerank().real_column(PURLIN_COLUMN_SCORE).size() == 11);
    assert(graph.vertex_triangles().column(PURLIN_COLUMN_TRIANGLES)[0] == 3);
    assert(graph.k_truss(4).total(PURLIN_TOTAL_GROUPS) == 2);
    assert(graph.decompose_truss().total(PURLIN_TOTAL_MAX_TRUSS) == 4);
    assert(graph.influencers(4, 2).column(PURLIN_COLUMN_VERTEX) == std::vector<uint64_t>{50});
    assert(graph.scale(2, "scaled.el").total(PURLIN_TOTAL_VERTICES) == 22);
    assert(graph.partition(1).total(PURLIN_TOTAL_CUT_EDGES) == 0);
    assert(graph.properties().real_total(PURLIN_TOTAL_MEAN_DEGREE) > 2.7);
    graph.write("copy.purlin");
    assert(graph.cores().total(PURLIN_TOTAL_MAX_CORE) == 3);
    graph.components().write("components");
    assert(context.read("copy.purlin").edges() == 15 && context.read("components").vertices() == 11);

    const uint64_t ends[] = {5, 6}, vtxdist[] = {0, 2}, xadj[] = {0, 1, 1}, adjncy[] = {1};
    assert(context.from_edges(ends, 1).edges() == 1);
    assert(context.generate(PURLIN_MODEL_GRID, 2).edges() == 4);
    const auto moved = context.from_csr(vtxdist, xadj, adjncy).bfs(1).to_callers_layout();
    assert(moved.column(PURLIN_COLUMN_DEPTH)[0] == 1);

    assert(graph.cdlp(0).total(PURLIN_TOTAL_COMMUNITIES) == 11);
    assert(graph.lcc().real_column(PURLIN_COLUMN_COEFFICIENT)[0] == 1);
    assert(graph.betweenness().real_column(PURLIN_COLUMN_SCORE)[8] == 16);
    assert(graph.betweenness({1}).real_column(PURLIN_COLUMN_SCORE)[8] == 2);
    assert(graph.betweenness({}).real_column(PURLIN_COLUMN_SCORE)[8] == 0);
    const double weights[] = {2.5};
    const uint64_t loads[] = {5, 1, 6, 3};
    auto weighted = context.from_weighted_edges(ends, weights, 1);
    assert(weighted.has_weights() && weighted.sssp(6).real_total(PURLIN_TOTAL_MAX_DISTANCE) == 2.5);
    assert(context.from_weighted_csr(vtxdist, xadj, adjncy, weights).sssp(1).total(PURLIN_TOTAL_REACHED) == 2);
    weighted.set_vertex_weights(loads, 2);
    assert(weighted.partition(2).real_total(PURLIN_TOTAL_IMBALANCE) == 0.5);
    std::ofstream("loads") << "4\n4\n";
    weighted.read_vertex_weights("loads");
    assert(weighted.partition(2).real_total(PURLIN_TOTAL_IMBALANCE) == 0);

    context.notes();
    context.from_edges(ends, 1, true).components();
    assert(context.notes().at(0).find("directions") != std::string::npos && context.notes().empty());

    const purlin::Pattern clique("4-clique");
    assert(purlin::Pattern("3-path", true).text() == "0-1,1-2,0~2");
    assert(graph.count_matches(clique).low == 2 && graph.write_matches(clique, "matches", 1) == 1);
    assert(graph.find_match(clique)->size() == 4 && !graph.find_match(purlin::Pattern("5-clique")));
    assert(graph.count_motifs(3)[1].first == "0-1,0-2,1-2" && graph.count_motifs(3)[1].second.low == 8);
    assert(caught<int>([&] { graph.for_each_match(clique, [](auto...) -> bool { throw 7; }); }) == 7);
    const auto error = caught<purlin::Error>([&] { graph.bfs(99); });
    assert(error.status() == PURLIN_ERROR_INPUT && std::string(error.what()).find("99") != std::string::npos);

    std::ofstream("named.el") << "ann bob\nbob cy\n";
    std::ofstream("labels") << "ann x\nbob y\ncy x\n";
    auto named = context.read("named.el");
    named.read_labels("labels");
    assert(named.names({named.find_name("cy")})[0] == "cy");
    assert(named.frequent_patterns(1, 2).size() == 2);
    const uint64_t ann_and_bob[] = {0, 1}, label = 7;
    named.set_edge_labels(ann_and_bob, &label, 1);
    assert(named.has_edge_labels() && named.count_matches(purlin::Pattern("0-1:7").maps()).low == 2);
    assert(named.frequent_patterns_by(PURLIN_LABELS_EDGES, 1, 2).at(0).first == "0-1:7");
    assert(caught<purlin::Error>([&] { named.count_directed_motifs(3); }).status() == PURLIN_ERROR_ARGUMENT);
}
