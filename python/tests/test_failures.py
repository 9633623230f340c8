"""Errors, notes, interrupts, threads and forks."""

import gc
import os
import pickle
import signal
import threading
import time
import warnings

import networkx as nx
import numpy as np
import pytest

import purlin
from purlin import ArgumentError, Graph, InputError

# So many steps take for ever.
ENDLESS = 2**60


@pytest.fixture
def graph(job):
    return job.graph(nx.karate_club_graph())


@pytest.mark.parametrize(
    ("call", "good", "bad", "kind", "words"),
    [
        (lambda g, v: g.bfs(v), 1, -1, ArgumentError, "source is -1"),
        (lambda g, v: g.bfs(1, strategy=v), "auto", "up", ArgumentError, "none of auto, top_down"),
        (lambda g, v: g.k_truss(v), 3, 2**64 + 3, ArgumentError, "k is 18446744073709551619"),
        (lambda g, v: g.k_truss(v), 3, 3.0, (TypeError, ArgumentError), "k must be a whole number"),
        (lambda g, v: g.with_labels([v] * g.local_vertex_count), 1, np.nan, ArgumentError, "nan"),
        (lambda g, v: g.scaled(1, edge_factor=v), 1, 0, ArgumentError, "edge factor is 0"),
        (lambda g, v: g.cores().lookup(v), [1], [99], InputError, "99 is not a vertex"),
        (lambda g, v: g.cores()[v], "core", "score", ArgumentError, "none of the columns"),
        (lambda g, v: g.count_matches(v), "house", "hut", ArgumentError, "hut"),
        (lambda g, v: g.count_matches(v), "house", "house\0", ArgumentError, "NUL"),
        (lambda g, v: g.scaled(1, **v), {}, {"sead": 1}, (TypeError, ArgumentError), "'sead'"),
        (
            lambda g, v: g.result_of(np.ones(g.local_vertex_count + v)),
            0,
            1,
            ArgumentError,
            "values",
        ),
        (lambda g, v: Graph.from_edges(v, comm=g.context), [], [[1, 2, 3]], ArgumentError, "shape"),
        (
            lambda g, v: Graph.from_edges(v, comm=g.context),
            [],
            np.array([[1, 2.5]]),
            ArgumentError,
            "2.5",
        ),
        (
            lambda g, v: Graph.from_edges(v, comm=g.context),
            [],
            [["a", None]],
            ArgumentError,
            "None is no",
        ),
        (
            lambda g, v: Graph.from_edges([[1, 2]], v, comm=g.context),
            [1],
            [1, 2],
            ArgumentError,
            "2 weights",
        ),
        (
            lambda g, v: Graph.from_edges([[1, 2]], v, comm=g.context),
            [1],
            [np.nan],
            InputError,
            "finite",
        ),
        (
            lambda g, v: Graph.from_csr(*g.to_csr()[:2], g.to_csr().adjncy[v:], comm=g.context),
            0,
            1,
            ArgumentError,
            "adjncy holds",
        ),
    ],
)
def test_one_ranks_mistake_raises_on_all(job, graph, call, good, bad, kind, words):
    with pytest.raises(kind, match=words):
        call(graph, bad if job.is_last else good)
    call(graph, good)


def test_errors_are_pythons_own_too(job, graph, folder):
    with pytest.raises(OSError, match="absent.el"):
        Graph.read(folder / "absent.el", comm=job.context)
    with pytest.raises(ValueError, match="line 2"):
        Graph.read(job.write(folder / "g.el", "1 2\n3\n"), comm=job.context)
    with pytest.raises(TypeError, match="cannot be pickled"):
        pickle.dumps(graph)
    with pytest.raises(TypeError, match="mpi4py"):
        Graph.from_edges([], comm=2)


def test_a_note_is_a_warning_at_the_callers_line(job):
    graph = Graph.from_edges([[1, 2]], directed=True, comm=job.context)
    with pytest.warns(purlin.Note, match="directions") as caught:
        graph.components()
    assert [warning.filename for warning in caught] == [__file__]
    for edge in ([1, 2], ["a", "b"]):
        with pytest.warns(purlin.Note, match="no weights"):
            Graph.from_edges([edge], merge="sum", comm=job.context)


@pytest.mark.parametrize(
    ("number", "kind"), [(signal.SIGINT, KeyboardInterrupt), (signal.SIGUSR2, SystemExit)]
)
def test_a_signal_cancels_a_call_on_all_ranks(job, graph, number, kind):
    def handle(*_):
        raise kind

    previous, running = signal.signal(number, handle), threading.Event()

    def interrupt():
        # This thread runs during the call only if that has let go of the GIL.
        running.wait()
        time.sleep(0.01)
        os.kill(os.getpid(), number)

    if job.is_last:
        threading.Thread(target=interrupt).start()
    job.context.set_progress(lambda *_: running.set())
    try:
        with pytest.raises(kind if job.is_last else purlin.CancelledError):
            graph.pagerank(iterations=ENDLESS)
    finally:
        signal.signal(number, previous)
        job.context.set_progress(None)
    assert graph.count_triangles() == 45


def test_an_exception_in_a_callback_ends_the_call(job, graph):
    reports = []

    def report(*progress):
        reports.append(progress)
        graph.cores()

    job.context.set_progress(report if job.is_last else None)
    with pytest.raises(ArgumentError if job.is_last else purlin.CancelledError):
        graph.pagerank(iterations=ENDLESS)
    job.context.set_progress(None)
    assert [(phase, total) for phase, _, total in reports] == [("ranking", ENDLESS)] * job.is_last
    with pytest.raises((ZeroDivisionError, ArgumentError), match="division"):
        graph.for_each_match("triangle", lambda _: 1 / 0)
    assert graph.count_triangles() == 45


def test_threads_take_turns_and_free_what_they_drop():
    graph, counts = Graph.from_networkx(nx.karate_club_graph()), []

    def work():
        for _ in range(30):
            counts.append(graph.core_subgraph(2).vertex_triangles().triangles)

    threads = [threading.Thread(target=work) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    gc.collect()
    assert counts == [45] * 120 and not graph.context._gate.dropped


def test_a_forked_child_is_told_to_make_its_own_graph(job):
    if job.comm:
        pytest.skip("MPI does not survive a fork")
    graph = Graph.generate("uniform", 12)
    expected = graph.count_triangles()
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        child = os.fork()
    if child == 0:
        is_right = False
        try:
            with pytest.raises(ArgumentError, match="fork"):
                graph.count_triangles()
            del graph
            is_right = Graph.generate("uniform", 12).count_triangles() == expected
        finally:
            os._exit(not is_right)
    assert os.waitpid(child, 0)[1] == 0
