// Purlin for C++17: handles that free themselves, and exceptions in place of statuses.
// SPDX-License-Identifier: MIT OR Apache-2.0
//
// purlin.h documents each call, and its rules hold here. A collective call throws the same Error on
// every rank. For a call that is not wrapped, pass get() to the C function and its status to check().
#ifndef PURLIN_HPP
#define PURLIN_HPP

// MPI's own C++ bindings left the standard in MPI 3, and do not compile cleanly.
#ifndef OMPI_SKIP_MPICXX
#define OMPI_SKIP_MPICXX 1
#endif
#ifndef MPICH_SKIP_MPICXX
#define MPICH_SKIP_MPICXX 1
#endif

#include <purlin.h>

#include <exception>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace purlin {

class Error : public std::runtime_error {
  public:
    explicit Error(purlin_status status) : std::runtime_error(purlin_last_error()), status_(status) {}
    purlin_status status() const noexcept { return status_; }

  private:
    purlin_status status_;
};

inline void check(purlin_status status) {
    if (status != PURLIN_OK) throw Error(status);
}

// Options with their defaults: auto options = purlin::defaults(purlin_bfs_options_init).
template <class Options> Options defaults(purlin_status (*init)(Options *, uint64_t)) {
    Options options;
    check(init(&options, sizeof options));
    return options;
}

// Owns a handle of the C API. It can be moved, but not copied.
template <class T, void (*Free)(T *)> class Handle {
  public:
    explicit Handle(T *owned) noexcept : owned_(owned, Free) {}
    T *get() const noexcept { return owned_.get(); }

  private:
    std::unique_ptr<T, void (*)(T *)> owned_;
};

namespace detail {

// What a C function puts in its last parameter.
template <class T, class Function, class... Arguments> T out(Function function, Arguments... arguments) {
    T value{};
    check(function(arguments..., &value));
    return value;
}

// What a C function copies into an array of `count` values, which it takes last with its capacity.
template <class T, class Function, class... Arguments>
std::vector<T> copied(uint64_t count, Function function, Arguments... arguments) {
    std::vector<T> values(count);
    check(function(arguments..., values.data(), count));
    return values;
}

// The PURLIN_TYPE of T.
template <class T> constexpr uint32_t type_of() {
    static_assert(std::is_arithmetic_v<T> && (sizeof(T) == 4 || sizeof(T) == 8), "a number of 32 or 64 bits");
    if (std::is_floating_point_v<T>) return sizeof(T) == 4 ? PURLIN_TYPE_FLOAT : PURLIN_TYPE_DOUBLE;
    if (std::is_signed_v<T>) return sizeof(T) == 4 ? PURLIN_TYPE_INT32 : PURLIN_TYPE_INT64;
    return sizeof(T) == 4 ? PURLIN_TYPE_UINT32 : PURLIN_TYPE_UINT64;
}

} // namespace detail

using Truss = Handle<purlin_truss, purlin_truss_free>;
using DisjointSets = Handle<purlin_dsu, purlin_dsu_free>;
using PatternCounts = std::vector<std::pair<std::string, purlin_uint128>>;

class Result : public Handle<purlin_result, purlin_result_free> {
  public:
    using Handle::Handle;

    uint64_t total(purlin_total which) const { return detail::out<uint64_t>(purlin_result_total, get(), which); }
    double real_total(purlin_total which) const {
        return detail::out<double>(purlin_result_real_total, get(), which);
    }
    std::vector<uint64_t> column(purlin_column which) const { return copy<uint64_t>(purlin_result_column, which); }
    std::vector<double> real_column(purlin_column which) const {
        return copy<double>(purlin_result_real_column, which);
    }
    Result lookup(const std::vector<uint64_t> &ids) const {
        return select(purlin_result_lookup, ids.data(), ids.size());
    }
    Result lookup_each(const std::vector<uint64_t> &ids) const {
        return select(purlin_result_lookup_each, ids.data(), ids.size());
    }
    Result top(purlin_column by, uint64_t count) const { return select(purlin_result_top, by, count); }
    Result gather(uint32_t root = 0) const { return select(purlin_result_gather, root); }
    Result to_callers_layout() const { return select(purlin_result_to_callers_layout); }
    void write(const std::string &path) const { check(purlin_result_write(get(), path.c_str())); }

  private:
    template <class T, class Function> std::vector<T> copy(Function function, purlin_column which) const {
        return detail::copied<T>(detail::out<uint64_t>(purlin_result_rows, get()), function, get(), which);
    }
    template <class Function, class... Arguments> Result select(Function function, Arguments... arguments) const {
        return Result(detail::out<purlin_result *>(function, get(), arguments...));
    }
};

// A rank's rows in local numbering, for a kernel of your own.
class Ghosts : public Handle<purlin_ghosts, purlin_ghosts_free> {
  public:
    explicit Ghosts(const purlin_graph *graph) : Handle(detail::out<purlin_ghosts *>(purlin_ghosts_create, graph)) {
        uint64_t own, arcs;
        check(purlin_graph_local_size(graph, &own, &arcs));
        offsets_.resize(own + 1), neighbours_.resize(arcs);
        check(purlin_ghosts_rows(get(), offsets_.data(), own + 1, neighbours_.data(), arcs));
    }

    uint64_t count() const { return detail::out<uint64_t>(purlin_ghosts_count, get()); }
    const std::vector<uint64_t> &offsets() const noexcept { return offsets_; }
    const std::vector<uint64_t> &neighbours() const noexcept { return neighbours_; }
    std::vector<uint64_t> ids() const {
        return detail::copied<uint64_t>(offsets_.size() - 1 + count(), purlin_ghosts_ids, get());
    }
    template <class T> void exchange(std::vector<T> &values) const {
        static_assert(std::is_trivially_copyable_v<T>, "values travel as bytes");
        check(purlin_ghosts_exchange(get(), values.data(), values.size(), sizeof(T)));
    }
    template <class T> void reduce(std::vector<T> &values, uint32_t how) const {
        check(purlin_ghosts_reduce(get(), values.data(), values.size(), 1, detail::type_of<T>(), how));
    }

  private:
    std::vector<uint64_t> offsets_, neighbours_;
};

struct Csr {
    std::vector<uint64_t> vtxdist, xadj, adjncy;
};

class Pattern : public Handle<purlin_pattern, purlin_pattern_free> {
  public:
    using Handle::Handle;
    explicit Pattern(const std::string &text, bool induced = false)
        : Handle(detail::out<purlin_pattern *>(purlin_pattern_parse, text.c_str(), induced)) {}

    uint64_t width() const { return detail::out<uint64_t>(purlin_pattern_width, get()); }
    std::string text() const { return detail::out<const char *>(purlin_pattern_text, get()); }
    Pattern maps() const { return Pattern(detail::out<purlin_pattern *>(purlin_pattern_maps, get())); }
};

class Graph : public Handle<purlin_graph, purlin_graph_free> {
  public:
    using Handle::Handle;

    uint64_t vertices() const { return size().first; }
    uint64_t edges() const { return size().second; }
    void write(const std::string &path) const { check(purlin_graph_write(get(), path.c_str())); }
    void read_labels(const std::string &path) { check(purlin_graph_read_labels(get(), path.c_str())); }
    bool has_edge_labels() const { return detail::out<uint32_t>(purlin_graph_has_edge_labels, get()); }
    void set_edge_labels(const uint64_t *ends, const uint64_t *labels, uint64_t count) {
        check(purlin_graph_set_edge_labels(get(), ends, labels, count));
    }
    bool has_weights() const { return detail::out<uint32_t>(purlin_graph_has_weights, get()); }
    void set_vertex_weights(const uint64_t *pairs, uint64_t count) {
        check(purlin_graph_set_vertex_weights(get(), pairs, count));
    }
    void read_vertex_weights(const std::string &path) { check(purlin_graph_read_vertex_weights(get(), path.c_str())); }
    uint64_t find_name(const std::string &name) const {
        return detail::out<uint64_t>(purlin_graph_find_name, get(), name.c_str());
    }
    std::vector<std::string> names(const std::vector<uint64_t> &ids) const {
        const Handle<purlin_names, purlin_names_free> found(
            detail::out<purlin_names *>(purlin_graph_names, get(), ids.data(), ids.size()));
        std::vector<std::string> names;
        for (uint64_t at = 0; at < ids.size(); at++)
            names.emplace_back(detail::out<const char *>(purlin_names_get, found.get(), at));
        return names;
    }

    std::vector<uint64_t> local_ids() const { return per_vertex(purlin_graph_local_ids); }
    std::vector<uint64_t> local_degrees() const { return per_vertex(purlin_graph_local_degrees); }
    std::vector<uint64_t> local_labels() const { return per_vertex(purlin_graph_local_labels); }
    std::vector<uint64_t> local_vertex_weights() const { return per_vertex(purlin_graph_local_vertex_weights); }
    std::vector<uint64_t> local_neighbours() const {
        return detail::copied<uint64_t>(local_size().second, purlin_graph_local_neighbours, get());
    }
    std::vector<double> local_weights() const {
        return detail::copied<double>(local_size().second, purlin_graph_local_weights, get());
    }
    Csr to_csr() const {
        const Handle<purlin_context, purlin_context_free> context(
            detail::out<purlin_context *>(purlin_graph_context, get()));
        const uint64_t ranks = detail::out<uint32_t>(purlin_context_ranks, context.get(), nullptr);
        const auto [own, arcs] = local_size();
        Csr csr{std::vector<uint64_t>(ranks + 1), std::vector<uint64_t>(own + 1), std::vector<uint64_t>(arcs)};
        check(purlin_graph_to_csr(get(), csr.vtxdist.data(), ranks + 1, csr.xadj.data(), own + 1, csr.adjncy.data(), arcs));
        return csr;
    }
    Ghosts ghosts() const { return Ghosts(get()); }
    Result result_of(const std::vector<uint64_t> &values) const {
        return run(purlin_result_from_values, values.data(), values.size());
    }
    Result result_of(const std::vector<double> &values) const {
        return run(purlin_result_from_real_values, values.data(), values.size());
    }

    Graph induced_subgraph(const std::vector<uint64_t> &ids) const {
        return derive(purlin_graph_induced_subgraph, ids.data(), ids.size());
    }
    Graph read_subgraph(const std::string &path) const { return derive(purlin_graph_read_subgraph, path.c_str()); }
    Graph largest_component() const { return derive(purlin_graph_largest_component); }
    Graph core_subgraph(uint64_t k) const { return derive(purlin_graph_core_subgraph, k); }
    Graph truss_subgraph(uint64_t k) const { return derive(purlin_graph_truss_subgraph, k); }
    Graph undirected() const { return derive(purlin_graph_undirected); }
    Graph undirected(uint32_t merge) const { return derive(purlin_graph_undirected_merging, merge); }
    Graph transposed() const { return derive(purlin_graph_transposed); }
    // The scaled graph, and its vertices' originals.
    std::pair<Graph, Result> scaled(double factor, const purlin_scale_options *options = nullptr) const {
        purlin_graph *made;
        Result originals = run(purlin_graph_scaled, factor, options, &made);
        return {Graph(made), std::move(originals)};
    }

    Result info() const { return run(purlin_graph_info); }
    Result bfs(uint64_t source, const purlin_bfs_options *options = nullptr) const {
        return run(purlin_bfs, source, options);
    }
    Result sssp(uint64_t source, const purlin_sssp_options *options = nullptr) const {
        return run(purlin_sssp, source, options);
    }
    Result betweenness() const { return run(purlin_betweenness, nullptr, uint64_t{0}); }
    Result betweenness(const std::vector<uint64_t> &sources) const {
        const uint64_t none = 0;  // NULL would stand for all vertices.
        return run(purlin_betweenness, sources.empty() ? &none : sources.data(), sources.size());
    }
    Result pagerank(const purlin_pagerank_options *options = nullptr) const { return run(purlin_pagerank, options); }
    Result components() const { return run(purlin_components); }
    Result cores() const { return run(purlin_cores); }
    Result cdlp(uint64_t iterations) const { return run(purlin_cdlp, iterations); }
    Result lcc() const { return run(purlin_lcc); }
    uint64_t count_triangles() const { return detail::out<uint64_t>(purlin_count_triangles, get()); }
    Result vertex_triangles() const { return run(purlin_vertex_triangles); }
    Result k_truss(uint64_t k, const purlin_truss_options *options = nullptr) const {
        return run(purlin_k_truss, k, options);
    }
    Result decompose_truss(const purlin_truss_options *options = nullptr) const {
        return run(purlin_decompose_truss, options);
    }
    Result influencers(uint64_t k, uint64_t min_groups, const purlin_truss_options *options = nullptr) const {
        return run(purlin_influencers, k, min_groups, options);
    }
    Result scale(double factor, const std::string &path, const purlin_scale_options *options = nullptr) const {
        return run(purlin_scale, factor, options, path.c_str());
    }
    Result growth_since(const Graph &earlier) const { return earlier.run(purlin_growth, get()); }
    Result partition(uint32_t parts, uint64_t seed = 1) const { return run(purlin_partition, parts, seed); }
    Result properties() const { return run(purlin_properties); }

    purlin_uint128 count_matches(const Pattern &pattern, const purlin_mining_options *options = nullptr) const {
        return detail::out<purlin_uint128>(purlin_count_matches, get(), pattern.get(), options);
    }
    uint64_t write_matches(const Pattern &pattern, const std::string &path, uint64_t limit = UINT64_MAX,
                           const purlin_mining_options *options = nullptr) const {
        return detail::out<uint64_t>(purlin_write_matches, get(), pattern.get(), path.c_str(), limit, options);
    }
    std::optional<std::vector<uint64_t>> find_match(const Pattern &pattern,
                                                    const purlin_mining_options *options = nullptr) const {
        std::vector<uint64_t> witness(pattern.width());
        if (detail::out<uint32_t>(purlin_find_match, get(), pattern.get(), options, witness.data(), witness.size()))
            return witness;
        return std::nullopt;
    }
    PatternCounts count_motifs(uint32_t size, bool induced = true,
                               const purlin_mining_options *options = nullptr) const {
        return list(purlin_count_motifs, size, induced, options);
    }
    PatternCounts count_directed_motifs(uint32_t size, bool induced = true,
                                        const purlin_mining_options *options = nullptr) const {
        return list(purlin_count_directed_motifs, size, induced, options);
    }
    PatternCounts frequent_patterns_by(uint32_t labels, uint64_t support, uint32_t limit, bool induced = false,
                                       const purlin_mining_options *options = nullptr) const {
        return list(purlin_frequent_patterns_by, labels, support, limit, induced, options);
    }
    PatternCounts frequent_patterns(uint64_t support, uint32_t limit, bool induced = false,
                                    const purlin_mining_options *options = nullptr) const {
        return list(purlin_frequent_patterns, support, limit, induced, options);
    }

    // Calls visit(ids, matches, width) until it returns false. If it throws, the search stops, and
    // the exception is thrown again on that rank alone.
    template <class Visit> uint64_t for_each_match(const Pattern &pattern, Visit visit) const {
        struct State {
            Visit &visit;
            std::exception_ptr thrown;
        } state{visit, nullptr};
        purlin_match_callback relay = [](void *user, const uint64_t *ids, uint64_t matches, uint64_t width) {
            State &own = *static_cast<State *>(user);
            try {
                return own.visit(ids, matches, width) ? 0 : 1;
            } catch (...) {
                own.thrown = std::current_exception();
                return 1;
            }
        };
        const auto count = detail::out<uint64_t>(purlin_for_each_match, get(), pattern.get(), relay, &state);
        if (state.thrown) std::rethrow_exception(state.thrown);
        return count;
    }

  private:
    std::pair<uint64_t, uint64_t> size() const {
        std::pair<uint64_t, uint64_t> both;
        check(purlin_graph_size(get(), &both.first, &both.second, nullptr));
        return both;
    }
    std::pair<uint64_t, uint64_t> local_size() const {
        std::pair<uint64_t, uint64_t> both;
        check(purlin_graph_local_size(get(), &both.first, &both.second));
        return both;
    }
    template <class Function> std::vector<uint64_t> per_vertex(Function function) const {
        return detail::copied<uint64_t>(local_size().first, function, get());
    }
    template <class Function, class... Arguments> Graph derive(Function function, Arguments... arguments) const {
        return Graph(detail::out<purlin_graph *>(function, get(), arguments...));
    }
    template <class Function, class... Arguments> Result run(Function kernel, Arguments... arguments) const {
        return Result(detail::out<purlin_result *>(kernel, get(), arguments...));
    }
    template <class Function, class... Arguments> PatternCounts list(Function kernel, Arguments... arguments) const {
        const Handle<purlin_pattern_list, purlin_pattern_list_free> found(
            detail::out<purlin_pattern_list *>(kernel, get(), arguments...));
        PatternCounts rows(detail::out<uint64_t>(purlin_pattern_list_size, found.get()));
        for (uint64_t at = 0; at < rows.size(); at++) {
            const purlin_pattern *pattern;
            check(purlin_pattern_list_get(found.get(), at, &pattern, &rows[at].second));
            rows[at].first = detail::out<const char *>(purlin_pattern_text, pattern);
        }
        return rows;
    }
};

class Context : public Handle<purlin_context, purlin_context_free> {
  public:
    using Handle::Handle;
    explicit Context(MPI_Comm comm, uint32_t threads = 0)
        : Handle(detail::out<purlin_context *>(purlin_context_create, comm, threads)) {}
    static Context alone(uint32_t threads = 0) {
        return Context(detail::out<purlin_context *>(purlin_context_create_alone, threads));
    }

    uint32_t rank() const {
        uint32_t rank;
        check(purlin_context_ranks(get(), &rank, nullptr));
        return rank;
    }
    uint32_t ranks() const { return detail::out<uint32_t>(purlin_context_ranks, get(), nullptr); }
    template <class T> T reduce(T value, uint32_t how) const {
        check(purlin_context_reduce(get(), &value, 1, detail::type_of<T>(), how));
        return value;
    }

    // Takes the notes that calls have left.
    std::vector<std::string> notes() const {
        std::vector<std::string> taken;
        while (auto note = detail::out<const char *>(purlin_context_next_note, get())) taken.push_back(note);
        return taken;
    }

    Graph read(const std::string &path, const purlin_read_options *options = nullptr) const {
        return make(purlin_graph_read, path.c_str(), options);
    }
    Graph from_edges(const uint64_t *ends, uint64_t edges, bool directed = false) const {
        return make(purlin_graph_from_edges, ends, edges, directed);
    }
    Graph from_csr(const uint64_t *vtxdist, const uint64_t *xadj, const uint64_t *adjncy,
                   bool directed = false) const {
        return make(purlin_graph_from_csr, vtxdist, xadj, adjncy, directed);
    }
    Graph from_weighted_edges(const uint64_t *ends, const double *weights, uint64_t edges, bool directed = false,
                              uint32_t merge = PURLIN_MERGE_NONE) const {
        return make(purlin_graph_from_weighted_edges, ends, weights, edges, directed, merge);
    }
    Graph from_weighted_csr(const uint64_t *vtxdist, const uint64_t *xadj, const uint64_t *adjncy,
                            const double *adjwgt, bool directed = false, uint32_t merge = PURLIN_MERGE_NONE) const {
        return make(purlin_graph_from_weighted_csr, vtxdist, xadj, adjncy, adjwgt, directed, merge);
    }
    // The options' index_type is set from Index.
    template <class Index>
    Graph from_csr_arrays(const Index *vtxdist, const Index *xadj, const Index *adjncy, const void *adjwgt = nullptr,
                          purlin_array_options options = defaults(purlin_array_options_init)) const {
        options.index_type = detail::type_of<Index>();
        return make(purlin_graph_from_csr_arrays, vtxdist, xadj, adjncy, adjwgt, &options);
    }
    Graph generate(uint32_t model, uint32_t scale, const purlin_generate_options *options = nullptr) const {
        return make(purlin_graph_generate, model, scale, options);
    }

  private:
    template <class Function, class... Arguments> Graph make(Function maker, Arguments... arguments) const {
        return Graph(detail::out<purlin_graph *>(maker, get(), arguments...));
    }
};

} // namespace purlin

#endif
