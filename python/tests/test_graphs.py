"""Graphs going in and coming out, and the rows of results."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from networkx.utils import graphs_equal
from scipy import sparse

import purlin
from purlin import Graph


def test_networkx_comes_back_as_it_went_in(job, plain, arcs):
    for given in (plain, arcs):
        assert graphs_equal(job.plain(job.graph(given, weight="weight", label="label")), given)
    graph = job.graph(arcs, weight="weight", label="label")
    assert graphs_equal(job.plain(graph.transposed()), arcs.reverse())
    assert graphs_equal(job.plain(graph.undirected()), plain)


def test_other_nodes_are_named_by_their_str(job):
    with pytest.warns(purlin.Note, match="named by its str"):
        grid = job.graph(nx.grid_2d_graph(3, 3))
    assert grid.bfs((0, 0)).top(1).to_dict() == {"(2, 2)": 4}
    with pytest.raises(purlin.ArgumentError, match="same name"):
        job.graph(nx.Graph([(1, "1")]))
    with pytest.raises(purlin.ArgumentError, match="1 - 2 has no attribute 'cost'"):
        job.graph(nx.Graph([(1, 2)]), weight="cost")
    repeated = job.graph(
        nx.MultiGraph([(1, 2, {"w": 1}), (2, 1, {"w": 2})]), weight="w", merge="sum"
    )
    assert repeated.sssp(1).max_distance == 3


def test_scipy_and_pandas(job, arcs):
    matrix = nx.to_scipy_sparse_array(arcs, sorted(arcs))
    for form in (matrix, matrix.tocoo(), sparse.csc_matrix(matrix)):
        graph = Graph.from_scipy(form, directed=True, weighted=True, comm=job.comm)
        assert (sparse.vstack(job.all(graph.to_scipy())) != matrix).nnz == 0

    frame = nx.to_pandas_edgelist(arcs, "from", "to")
    graph = Graph.from_pandas(
        frame[job.rank :: job.ranks], "from", "to", "weight", directed=True, comm=job.context
    )
    rows = pd.concat(job.all(graph.to_pandas())).itertuples(index=False, name=None)
    assert list(rows) == sorted(arcs.edges(data="weight"))
    table = graph.pagerank().gather().to_pandas()
    assert list(table.columns) == ["vertex", "score"]
    assert table["score"].sum() == pytest.approx(1 if job.rank == 0 else 0)
    with pytest.raises(purlin.ArgumentError, match="row 1 has no value for 'target'"):
        Graph.from_pandas(pd.DataFrame({"source": [1, 2], "target": [2, None]}), comm=job.context)


PATH = [[1, 2], [2, 3], [3, 70]]


@pytest.mark.parametrize(
    "edges",
    [
        PATH,
        set(map(tuple, PATH)),
        np.array(PATH, np.int8),
        np.array(PATH, ">u4"),
        np.array(PATH, float),
        np.array(PATH, object),
        np.asfortranarray(PATH),
        np.repeat(PATH, 2, axis=0)[::2],
        pd.DataFrame(PATH),
    ],
)
def test_any_array_of_ids_will_do(job, edges):
    graph = Graph.from_edges(edges if job.is_last else [], comm=job.context)
    assert sorted(job.plain(graph).edges) == list(map(tuple, PATH))


def test_large_ids_are_not_rounded(job):
    graph = Graph.from_edges([(1, 2**64 - 1), (2**63 + 1, 1)], [0.5, 2], comm=job.context)
    assert job.whole(graph.sssp(2**64 - 1)) == {1: 0.5, 2**63 + 1: 2.5, 2**64 - 1: 0}


def test_names_on_one_rank_make_a_graph_of_names(job):
    graph = Graph.from_edges(np.array([["b", "a"]]) if job.is_last else [], comm=job.context)
    assert job.whole(graph.components()) == {"a": "a", "b": "a"}


@pytest.mark.parametrize("dtype", [np.int32, np.int64])
def test_csr_arrays(job, plain, dtype):
    graph = job.graph(plain, weight="weight")
    arrays = [array.astype(dtype) + 1 for array in graph.to_csr()]
    copy = Graph.from_csr(*arrays, graph.local_weights(), one_based=True, comm=job.context)
    numbered = nx.convert_node_labels_to_integers(plain, 1, "sorted")
    assert nx.utils.edges_equal(job.plain(copy).edges(data=True), numbered.edges(data=True))
    own = copy.cores().to_callers_layout()["vertex"]
    assert own.tolist() == list(range(*arrays[0][job.rank : job.rank + 2]))


def test_subgraphs(job, plain, folder):
    graph, some = job.graph(plain, weight="weight", label="label"), list(plain)[:30]
    listed = job.write(folder / "kept", "".join(f'"{vertex}"\n' for vertex in some))
    for part, expected in [
        (graph.induced_subgraph(job.share(some)), plain.subgraph(some)),
        (graph.induced_subgraph(listed), plain.subgraph(some)),
        (graph.largest_component(), plain.subgraph(max(nx.connected_components(plain), key=len))),
        (graph.core_subgraph(4), nx.k_core(plain, 4)),
        (graph.truss_subgraph(4), nx.k_truss(plain, 4)),
    ]:
        assert graphs_equal(job.plain(part), expected)


def test_files(job, folder):
    text = "cost;to;from\n2;b;a\n3;b;a\n4;c;b\n"
    options = {"columns": ["from", "to", 1], "weighted": True, "merge": "min", "directed": True}
    graph = Graph.read(job.write(folder / "g.csv", text), **options, comm=job.context)
    assert graph.table_info() == (3, 2, ";", ["cost", "to", "from"])
    marks = job.write(folder / "marks", "a 7\nb 8\nc 9\n")
    graph.with_labels(marks).with_vertex_weights(str(marks)).write(folder / "g.purlin")
    assert not graph.has_labels
    copy = Graph.read(folder / "g.purlin", weighted=True, comm=job.context)
    assert np.concatenate(job.all(copy.local_labels())).tolist() == [7, 8, 9]
    copy.with_labels(copy.local_vertices()).sssp("a").write(folder / "out.csv")
    assert (folder / "out.csv").read_text() == "vertex,distance\na,0\nb,2\nc,6\n"
    mesh = Graph.generate("grid", 4, max_weight=9, comm=job.context)
    assert mesh.has_weights and nx.is_isomorphic(job.plain(mesh), nx.grid_2d_graph(4, 4))


def test_rows_come_where_they_are_wanted(job, plain):
    cores, expected = job.graph(plain).cores(), nx.core_number(plain)
    asked = job.share(plain)[::-1]
    assert cores.lookup(asked)["core"].tolist() == [expected[v] for v in asked]
    assert cores.top(7)["vertex"].tolist() == sorted(plain, key=lambda v: (-expected[v], v))[:7]
    assert cores.gather(job.ranks - 1).to_dict() == (expected if job.is_last else {})
    assert repr(cores) == "<Cores: max_core=4, columns=('vertex', 'core')>"
