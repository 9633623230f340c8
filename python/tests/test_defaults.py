"""What a user of NumPy, pandas, SciPy or NetworkX expects without reading the manual."""

import re
import subprocess
import sys
import uuid
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import purlin
from purlin import Graph
from purlin._wording import for_python

TAILED_TRIANGLE = [[10, 11], [11, 12], [12, 13], [13, 14], [12, 14]]


@pytest.fixture
def graph(job):
    return Graph.from_edges(job.share(TAILED_TRIANGLE), comm=job.context)


def test_a_mask_selects_vertices(job, graph):
    cores = graph.cores()
    mask = cores["core"] >= 2
    for form in [mask, mask.tolist(), cores.to_pandas().set_index("vertex")["core"] >= 2]:
        assert set(job.plain(graph.induced_subgraph(form))) == {12, 13, 14}
    assert job.whole(cores.lookup(mask)) == {12: 2, 13: 2, 14: 2}
    assert job.whole(graph.betweenness(mask)) == job.whole(graph.betweenness([12, 13, 14]))
    listed = job.whole(graph.pagerank(personalize=[12, 13, 14]))
    assert job.whole(graph.pagerank(personalize=mask)) == listed
    for wrong in [np.ones(9, bool), pd.Series([True, False], index=[1, 0])]:
        with pytest.raises(purlin.ArgumentError, match="mask"):
            graph.induced_subgraph(wrong)


def test_personalization_takes_values(job, graph):
    weights = {10: 3, 14: 1, 12: 0}
    expected = nx.pagerank(nx.Graph(TAILED_TRIANGLE), personalization=weights, tol=1e-10)
    for form in [weights, pd.Series(weights)]:
        assert job.whole(graph.pagerank(personalize=form)) == pytest.approx(expected, rel=1e-4)
    column = pd.Series([3.0, 1.0], [10, 14], name="vertex")
    for wrong in [column, np.array([10, 10, 10, 10, 11]), np.arange(10.0, 15), {10: -1}, {10: 0}]:
        with pytest.raises(purlin.ArgumentError):
            graph.pagerank(personalize=wrong)


def test_a_matrix_keeps_its_directions_and_no_padding(job):
    def made(matrix, **options):
        own = matrix if job.is_last else sparse.csr_array(matrix.shape)
        graph = Graph.from_scipy(own, comm=job.context, **options)
        return graph.is_directed, graph.edge_count

    corners = np.zeros((4, 4))
    corners[0, 3] = corners[3, 0] = 1
    assert made(sparse.bsr_array(corners, blocksize=(2, 2))) == (False, 1)
    assert made(sparse.csr_array(np.triu(corners))) == (True, 1)
    assert made(sparse.csr_array(np.triu(corners)), directed=False) == (False, 1)
    assert made(sparse.csr_array(np.triu(corners) + np.diag([1, 0, 0, 0]))) == (True, 1)
    assert made(sparse.csr_array(corners + np.eye(4))) == (False, 1)
    uneven = sparse.csr_array([[0, 2], [3, 0]])
    assert (made(uneven, weighted=True), made(uneven, weighted=False)) == ((True, 2), (False, 1))
    with pytest.warns(purlin.Note, match="weighted="):
        Graph.from_scipy(uneven)


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph, nx.MultiDiGraph])
def test_networkx_weights_and_parallel_edges_mean_what_they_do_there(job, kind):
    plain = kind([(1, 2, {"weight": 9}), (1, 2, {"weight": 4}), (1, 3, {}), (3, 1, {})])
    graph = Graph.from_networkx(plain if job.is_last else kind(), comm=job.context)
    expected = nx.pagerank(plain, tol=1e-10, max_iter=999)
    assert job.whole(graph.pagerank()) == pytest.approx(expected, rel=1e-4)
    for same in [graph, graph.largest_component()]:
        assert job.whole(same.sssp(1)) == nx.single_source_dijkstra_path_length(plain, 1)


def test_what_is_unreached_is_missing(job):
    graph = Graph.from_edges([*TAILED_TRIANGLE, [1, 2]], comm=job.context)
    frame = graph.bfs(1, parents=True).gather(job.ranks - 1).to_pandas()
    if job.is_last:
        assert (frame["depth"].mean(), frame["parent"].isna().sum()) == (0.5, 5)
    groups = graph.k_truss(3).lookup([13, 1, 14]).to_pandas()
    assert groups["vertex"].tolist() == [13, 1, 14]
    assert groups["group"].tolist() == [12, pd.NA, 12]


def test_a_frame_may_hold_any_ids(job):
    def vertices(frame, *columns, **options):
        return set(job.plain(Graph.from_pandas(frame, *columns, comm=job.context, **options)))

    for ends in [(-5, 7), (uuid.UUID(int=1), uuid.UUID(int=2))]:
        assert vertices(pd.DataFrame([ends], columns=["source", "target"])) == set(map(str, ends))
    ratings = pd.DataFrame({"user": [1], "film": [1], "stars": [4]}).set_index(["user", "film"])
    assert vertices(ratings, "user", "film", bipartite=True) == {"user:1", "film:1"}


def test_masked_values_and_padded_labels_keep_their_meaning(job, graph):
    with pytest.raises(purlin.ArgumentError, match="masked"):
        Graph.from_edges(np.ma.masked_equal([[1, 2], [3, 0]], 0), comm=job.context)
    values = np.ma.masked_equal(graph.local_vertices(), 10)
    assert np.isnan(job.whole(graph.result_of(values))[10])
    labels = {10: "007", 11: "7", 12: "1e3", 13: "1000", 14: "7"}
    assert dict(job.plain(graph.with_labels(labels)).nodes(data="label")) == labels


def test_the_reader_takes_the_shell_s_options(job, folder):
    path = job.write(folder / "ratings.csv", 'userId,movieId,km\n1,1,"1,250"\n')
    with pytest.raises(purlin.InputError, match="pass bipartite=True"):
        Graph.read(path, comm=job.context)
    graph = Graph.read(path, bipartite=True, weighted=True, decimal="point", comm=job.context)
    assert list(job.plain(graph).edges(data="weight")) == [("movieId:1", "userId:1", 1250)]
    path = job.write(folder / "countries.csv", "from,to\nNA,ZA\n")
    assert Graph.read(path, literal=True, comm=job.context).edge_count == 1


def test_advice_names_arguments(job):
    graph = Graph.from_edges([[1, 2], [2, 1]], [1, 2], directed=True, comm=job.context)
    with pytest.raises(purlin.InputError, match='merge="min"'):
        graph.undirected()
    assert list(job.plain(graph.undirected(merge="max")).edges(data="weight")) == [(1, 2, 2)]
    own_text = "a --directed/b.csv: 'x --header y'"
    reworded = for_python(f"{own_text}; pass --columns a,2 or --format matrix.")
    assert reworded == f"{own_text}; pass columns=['a', 2] or format=\"matrix\"."


def test_every_option_in_a_message_has_a_python_form():
    files = (Path(__file__).parents[2] / "src").rglob("*.rs")
    lines = (line for f in files if "bin" not in f.parts for line in f.read_text().splitlines())
    code = "\n".join(line for line in lines if not line.lstrip().startswith("//"))
    options = set(re.findall(r'(?<=[ ("])--[a-z][a-z-]+', code))
    assert len(options) > 20
    assert [option for option in options if "--" in for_python(option)] == []


def test_python_may_exit_while_a_daemon_thread_is_in_a_call(job):
    program = """
import threading, purlin
graph, started = purlin.Graph.generate("kronecker", 14), threading.Event()
search = lambda: graph.for_each_match("4-cycle", lambda matches: started.set())
threading.Thread(target=search, daemon=True).start()
started.wait()"""
    if job.ranks == 1:
        ended = subprocess.run([sys.executable, "-c", program], capture_output=True, check=False)
        assert (ended.returncode, ended.stderr) == (0, b"")
