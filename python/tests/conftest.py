"""The tests run alone, or with PURLIN_TEST_MPI=1 on the ranks of `mpirun python -m mpi4py -m pytest`."""

import os
import random
import tempfile
from pathlib import Path

import networkx as nx
import pytest

import purlin


class Job:
    """The ranks that run a test."""

    def __init__(self):
        self.comm = None
        if os.environ.get("PURLIN_TEST_MPI"):
            from mpi4py import MPI

            self.comm = MPI.COMM_WORLD
        self.context = purlin.Context(self.comm, threads=2)
        self.rank, self.ranks = self.context.rank, self.context.ranks
        self.is_last = self.rank == self.ranks - 1

    def all(self, own):
        return self.comm.allgather(own) if self.comm else [own]

    def share(self, items):
        return list(items)[self.rank :: self.ranks]

    def whole(self, result, column=None):
        """All ranks' rows."""
        parts = self.all(result.to_dict(column))
        return {key: value for part in parts for key, value in part.items()}

    def graph(self, plain, **attributes):
        """Each rank passes all the nodes, and some of the edges."""
        part = plain.__class__()
        part.add_nodes_from(plain.nodes(data=True))
        part.add_edges_from(self.share(plain.edges(data=True)))
        return purlin.Graph.from_networkx(part, comm=self.context, **attributes)

    def plain(self, graph):
        parts = self.all(graph.to_networkx())
        return nx.compose_all(parts)

    def write(self, path, text):
        if self.rank == 0:
            path.write_text(text)
        self.all(None)
        return path


@pytest.fixture(scope="session")
def job():
    return Job()


@pytest.fixture
def folder(job):
    """A folder that all ranks share. They would get in each other's way in cleaning up `tmp_path`."""
    with tempfile.TemporaryDirectory() as own:
        yield Path(job.all(own)[0])
        job.all(None)


@pytest.fixture(params=["dense ids", "sparse ids", "names"])
def plain(request):
    """A clustered graph with a second component, a lone vertex, weights and labels."""
    draw = random.Random(request.param)
    graph = nx.powerlaw_cluster_graph(60, 3, 0.7, seed=draw.randrange(1000))
    graph = nx.disjoint_union_all([graph, nx.complete_graph(5), nx.empty_graph(1)])
    graph.add_edges_from([(66, 0), (66, 60)] if request.param == "sparse ids" else [])
    for _, _, data in graph.edges(data=True):
        data["weight"] = draw.randrange(1, 40) / 4
    for _, data in graph.nodes(data=True):
        data["label"] = draw.choice("ab")
    spell = {
        "dense ids": lambda v: v,
        "sparse ids": lambda v: 2**64 - 1 - v * 3**30,
        "names": lambda v: f"né {v}",
    }[request.param]
    return nx.relabel_nodes(graph, spell)


@pytest.fixture
def arcs(plain):
    """That graph with a direction or two for each edge."""
    draw, directed = random.Random(1), plain.to_directed()
    for u, v in plain.edges:
        directed.remove_edges_from(draw.choice([[], [(u, v)], [(v, u)]]))
    return directed
