"""Each kernel against NetworkX."""

import math
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from pytest import approx

import purlin


def smallest_of(groups):
    return {vertex: min(group) for group in groups for vertex in group}


def test_searches(job, arcs):
    graph, source = job.graph(arcs, weight="weight"), max(arcs, key=arcs.out_degree)
    depths = nx.single_source_shortest_path_length(arcs, source)
    search = graph.bfs(source, parents=True, strategy="top-down")
    assert job.whole(search) == {v: depths.get(v, purlin.UNREACHED) for v in arcs}
    assert (search.reached, search.max_depth) == (len(depths), max(depths.values()))
    for vertex, parent in job.whole(search, "parent").items():
        if vertex not in depths:
            assert parent == (None if graph.has_names else purlin.UNREACHED)
        elif vertex != source:
            assert arcs.has_edge(parent, vertex) and depths[parent] + 1 == depths[vertex]

    distances = nx.single_source_dijkstra_path_length(arcs, source)
    paths = graph.sssp(source, parents=True)
    assert job.whole(paths) == {v: distances.get(v, math.inf) for v in arcs}
    assert paths.max_distance == max(distances.values())
    assert paths.lookup([source])["parent"].tolist() == [source]


def test_centralities(job, arcs):
    graph, some = job.graph(arcs, weight="weight"), list(arcs)[:3]
    assert job.whole(graph.pagerank(tolerance=1e-12)) == approx(
        nx.pagerank(arcs, tol=1e-13, max_iter=999)
    )
    jumps = dict.fromkeys(some, 1)
    expected = nx.pagerank(arcs, 0.5, jumps, tol=1e-13)
    ranking = graph.pagerank(damping=0.5, iterations=60, personalize=some)
    assert job.whole(ranking) == approx(expected, abs=1e-10)
    assert (ranking.iterations, ranking.converged) == (60, True)

    graph = job.graph(arcs, weight=None)
    expected = nx.betweenness_centrality(arcs, normalized=False)
    assert job.whole(graph.betweenness()) == approx(expected)
    assert job.whole(graph.betweenness(some)) == approx(
        nx.betweenness_centrality_subset(arcs, some, arcs)
    )
    assert not graph.betweenness([])["score"].any()


def test_cohesion(job, plain):
    graph, groups = job.graph(plain), list(nx.connected_components(plain))
    found = graph.components()
    assert job.whole(found) == smallest_of(groups)
    assert (found.components, found.largest) == (len(groups), max(map(len, groups)))
    assert job.whole(graph.cores()) == nx.core_number(plain)
    assert job.whole(graph.vertex_triangles()) == nx.triangles(plain)
    assert graph.count_triangles() == sum(nx.triangles(plain).values()) // 3
    assert job.whole(graph.lcc()) == approx(nx.clustering(plain))
    assert graph.info().max_degree == max(degree for _, degree in plain.degree)

    def commonest(labels):
        return min(Counter(labels).items(), key=lambda pair: (-pair[1], pair[0]))[0]

    labels = {v: v for v in plain}
    for _ in range(3):
        labels = {v: commonest([labels[w] for w in plain[v]] or [v]) for v in plain}
    with pytest.warns(purlin.Note, match="still changed"):
        assert job.whole(graph.cdlp(3)) == labels


def test_trusses(job, plain):
    graph, truss = job.graph(plain), nx.k_truss(plain, 4)
    trussness = {tuple(sorted(e)): k for k in range(2, 9) for e in nx.k_truss(plain, k).edges}
    found = graph.decompose_truss(update="locked")
    assert job.whole(found) == trussness
    assert found.edges_by_truss() == Counter(trussness.values())
    groups = smallest_of(nx.connected_components(truss))
    assert job.whole(graph.k_truss(4)) == groups

    touched = {v: sorted({groups[w] for w in plain[v] if w in groups}) for v in plain}
    touched = {v: listed for v, listed in touched.items() if listed}
    influencers = graph.influencers(4, 1)
    assert job.whole(influencers) == {v: len(listed) for v, listed in touched.items()}
    assert job.whole(influencers.touched_groups()) == touched

    steps = purlin.Truss(graph)
    steps.prefilter(4)
    assert steps.edges().truss_edges == nx.k_core(plain, 3).size()
    while steps.round(4):
        pass
    supports = {frozenset(edge): count for edge, count in job.whole(steps.edges()).items()}
    assert supports == {frozenset(e): len(nx.common_neighbors(truss, *e)) for e in truss.edges}
    steps.peel(5)
    assert job.whole(steps.groups()) == smallest_of(nx.connected_components(nx.k_truss(plain, 5)))


def test_partition(job, plain):
    loads = {vertex: 1 + at % 2 for at, vertex in enumerate(plain)}
    graph = job.graph(plain, weight="weight").with_vertex_weights(loads)
    assert graph.local_vertex_weights().tolist() == [
        loads[v] for v in graph.local_vertices().tolist()
    ]
    found = graph.partition(2)
    side = [vertex for vertex, part in job.whole(found).items() if part == 0]
    assert found.cut_edges == nx.cut_size(plain, side)
    assert found.cut_weight == nx.cut_size(plain, side, weight="weight")
    assert sum(map(loads.get, side)) == approx(sum(loads.values()) / 2, rel=0.04)


def test_scaling(job, plain, folder):
    graph = job.graph(plain, weight="weight", label="label")
    doubled, originals = graph.scaled(2, seed=3)
    copy_of, made = job.whole(originals), job.plain(doubled)
    assert Counter(copy_of.values()) == dict.fromkeys(plain, 2)
    assert originals.lookup([5]).to_dict() == {5: copy_of[5]}
    assert all(made.nodes[v] == plain.nodes[copy_of[v]] for v in made)
    assert all(data == plain.edges[copy_of[u], copy_of[v]] for u, v, data in made.edges(data=True))

    before, after = graph.properties(), doubled.properties()
    assert (before.density, before.clustering) == approx(
        (nx.density(plain), nx.average_clustering(plain))
    )
    assert before.degree_distance(after) == 0
    assert before.assortativity == approx(nx.degree_assortativity_coefficient(plain))
    assert before.max_core == max(nx.core_number(plain).values())
    grown = graph.scale(4, folder / "later.purlin", method="grow", edge_factor=5, hub_exponent=0.7)
    assert grown.mean_degree == approx(grown.goal_mean_degree, rel=0.01)
    growth = purlin.Graph.read(folder / "later.purlin", comm=job.context).growth_since(graph)
    assert 4**growth.densification == approx(5, rel=0.01)
    assert grown.hub_degree / grown.goal_hub_degree == approx(
        5 ** (growth.hub_exponent - 0.7), rel=0.01
    )
    before.plot(after, folder / "plot.svg", ("once", "twice"))
    assert "twice" in (folder / "plot.svg").read_text()
    with pytest.warns(match="far from its goal"):
        fire = job.graph(plain).scale(
            0.5, folder / "half.el", method="dff", fire="halted", stitch="none"
        )
    assert isinstance(fire, purlin.ForestFire) and fire.spreading_seconds >= 0
    assert purlin.Graph.read(folder / "half.el", comm=job.context).edge_count == fire.edges


def test_arcs_and_edge_labels(job, folder):
    arcs = nx.gnp_random_graph(14, 0.3, seed=2, directed=True)
    nx.set_edge_attributes(arcs, {(u, v): "xy"[(u + v) % 2] for u, v in arcs.edges}, "how")
    graph = job.graph(arcs)
    census = nx.triadic_census(arcs)
    connected = sorted(census[name] for name in census.keys() - {"003", "012", "102"})
    assert sorted(graph.count_motifs(3, arcs=True).values()) == connected

    rows = "".join(f"{u},{v},{how}\n" for u, v, how in arcs.edges(data="how"))
    path = job.write(folder / "arcs.csv", "source,target,how\n" + rows)
    read = purlin.Graph.read(path, directed=True, edge_labels="how", comm=job.context)
    given = graph.with_edge_labels(list(arcs.edges), [how for *_, how in arcs.edges(data="how")])
    fork = nx.DiGraph([(0, 1, {"how": "x"}), (0, 2, {"how": "x"}), (3, 0, {"how": "y"})])
    matcher = nx.isomorphism.DiGraphMatcher(arcs, fork, edge_match=lambda a, b: a == b)
    maps, pattern = list(matcher.subgraph_monomorphisms_iter()), purlin.Pattern("0>1:x,0>2:x,3>0:y")
    for labelled in read, given:
        assert labelled.has_edge_labels and not graph.has_edge_labels
        assert labelled.count_matches(pattern.maps(), time_limit=100) == len(maps) > 0
    with pytest.warns(match="directions are dropped"):
        assert given.frequent_patterns(1, max_edges=1, labels="edges").keys() == {"0-1:x", "0-1:y"}
    with pytest.raises(purlin.ArgumentError, match="1 labels for 2 edges"):
        graph.with_edge_labels([[0, 1], [1, 2]], ["x"])


@pytest.mark.parametrize("fault_tolerant", [False, True])
def test_a_witness_has_names(job, fault_tolerant):
    graph = job.graph(nx.Graph([("ann", "bob"), ("bob", "cy"), ("ann", "cy"), ("cy", "abe")]))
    witness = graph.find_match("triangle", fault_tolerant=fault_tolerant)
    assert sorted(witness) == ["ann", "bob", "cy"]


def test_jobs_of_the_callers_own(job, plain, folder):
    graph = job.graph(plain)
    if graph.has_names:
        names = graph.vertices_with_ids(np.arange(len(plain)))
        plain = nx.relabel_nodes(plain, {name: at for at, name in enumerate(names.tolist())})
    triangles = {v: n for v, n in nx.triangles(plain).items() if n}

    def whole(found):
        own = list(zip(map(tuple, found.keys.tolist()), found.values.tolist(), strict=True))
        return dict(pair for part in job.all(own) for pair in part)

    shards = {"placement": "partitioned", "cache": 500}
    corners = graph.aggregate_matches("triangle", lambda rows: (rows.ravel(), 1), **shards)
    assert job.context.last_placement() == "partitioned"
    assert whole(corners) == {(v, 0): n for v, n in triangles.items()}
    assert corners.matches == sum(triangles.values()) // 3
    assert whole(graph.count_per_vertex("triangle", folder / "out")) == whole(corners)
    assert job.context.last_placement() == "replicated"
    assert purlin.Pattern("4-path").orbits() == [0, 1, 1, 0]

    def halves(rows):
        return np.sort(rows[:, ::2]), rows[:, 1] % 99 / 2

    ends = {(u, w) for v in plain for u in plain[v] for w in plain[v] if u < w}
    expected = {(u, w): max(v % 99 for v in nx.common_neighbors(plain, u, w)) / 2 for u, w in ends}
    assert whole(graph.aggregate_matches("3-path", halves, "max", dtype=float)) == expected
    for pairs in [
        halves,
        lambda rows: (rows, 1),
        lambda rows: ([-1], 1),
        lambda rows: ([1], [1, 2]),
    ]:
        with pytest.raises((purlin.ArgumentError, purlin.CancelledError)) as caught:
            graph.aggregate_matches("3-path", pairs)
        assert any(job.all(caught.type is purlin.ArgumentError))


def test_mining(job, plain, folder):
    graph, pattern = job.graph(plain, label="label"), purlin.Pattern("4-cycle", induced=True)
    maps = nx.isomorphism.GraphMatcher(plain, nx.cycle_graph(4)).subgraph_isomorphisms_iter()
    squares = {frozenset(one) for one in maps}
    assert (pattern.width, pattern.automorphisms()) == (4, 8)
    assert graph.count_matches(pattern, checkpoint_path=folder / "saved") == len(squares)
    assert graph.count_motifs(4)[str(purlin.Pattern("4-cycle").canonical())] == len(squares)
    assert frozenset(graph.find_match(pattern).tolist()) in squares
    assert graph.find_match("7-clique") is None
    assert graph.write_matches(pattern, folder / "out", limit=3) == 3

    batches = []
    assert graph.for_each_match(pattern, batches.append) == len(squares)
    rows = [row for own in job.all(batches) for batch in own for row in batch.tolist()]
    assert set(map(frozenset, rows)) == squares
    calls = []
    graph.for_each_match("5-path", lambda batch: calls.append(batch) or False)
    assert len(calls) <= 1

    def support(a, b):
        ends = [(u, v) for u, v in plain.to_directed().edges if (label[u], label[v]) == (a, b)]
        return min(len(set(side)) for side in zip(*ends, strict=True))

    label = dict(plain.nodes(data="label"))
    expected = {f"0-1,0={a},1={b}": support(a, b) for a, b in ["aa", "ab", "bb"]}
    assert graph.frequent_patterns(1, max_edges=1) == expected
    assert graph.frequent_patterns(1, max_vertices=2) == expected

    read = purlin.Pattern.read(job.write(folder / "pattern", "1 2\n2 3\n1 3\n"), comm=job.context)
    assert graph.count_matches(read, fault_tolerant=True) == graph.count_triangles()
    assert job.context.lost_ranks() == 0


def test_counts_pass_64_bits(job):
    star = job.graph(nx.star_graph(200))
    assert star.count_matches("21-star") == math.comb(200, 20) > 2**64


def test_a_kernel_of_ones_own(job, arcs):
    graph = job.graph(arcs)
    ghosts, own = purlin.Ghosts(graph), graph.local_vertex_count
    degrees = np.bincount(ghosts.neighbours, minlength=own + ghosts.count)
    ghosts.reduce(degrees)
    both = np.column_stack([degrees, -degrees]).astype(np.int16)
    ghosts.exchange(both)
    assert both.tolist() == [
        [arcs.in_degree(v), -arcs.in_degree(v)] for v in ghosts.vertices().tolist()
    ]
    assert np.diff(ghosts.offsets).tolist() == graph.local_degrees().tolist()
    assert job.whole(graph.result_of(degrees[:own])) == dict(arcs.in_degree)
    best = sorted(arcs, key=lambda v: (arcs.in_degree(v), v))[:4]
    assert graph.result_of(-degrees[:own] / 2).top(4).to_dict() == {
        v: -arcs.in_degree(v) / 2 for v in best
    }
    assert job.context.reduce([job.rank, 1.5], "max").tolist() == [job.ranks - 1, 1.5]
    with pytest.raises(purlin.ArgumentError, match="contiguous"):
        ghosts.exchange(both[:, 0] if job.is_last else both)


def test_disjoint_sets(job):
    sets = purlin.DisjointSets(20, comm=job.context)
    sets.union([[10 + job.rank, 11 + job.rank]])
    sets.merge()
    assert [sets.find(10 + job.ranks), sets.find(3)] == [10, 3]
