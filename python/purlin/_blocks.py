"""Building blocks: ghosts for a kernel of your own, a truss in steps, and disjoint sets."""

from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from purlin import _arrays
from purlin._arrays import Array
from purlin._context import Comm, Reduction, Resident, collective, context_for, in_turn
from purlin._errors import ArgumentError
from purlin._library import ask, call, constant, options
from purlin._results import Groups, TrussEdges
from purlin._stored import StoredGraph, copied

Update: TypeAlias = Literal["lock-free", "locked"]


def truss_options(update: Update) -> Any:
    return options("purlin_truss_options_init", update=constant("UPDATE", update))


class Ghosts(Resident):
    """A rank's rows in local numbering, and the exchanges along them. Making one is collective.

    A ghost is a vertex of another rank that is in the row of an own vertex. The local numbers count
    the own vertices from 0 and then the ghosts, each in ascending order. Own vertex `v` has the
    neighbours `neighbours[offsets[v]:offsets[v + 1]]`.
    """

    count: int
    """The ghosts on this rank."""
    offsets: NDArray[np.int64]
    neighbours: NDArray[np.int64]

    def __init__(self, graph: StoredGraph) -> None:
        self.context, self._graph = graph.context, graph
        self._create(graph)

    @collective
    def _create(self, graph: StoredGraph) -> None:
        self._handle = self._make("purlin_ghosts_free", "purlin_ghosts_create", graph._handle)
        self.count = ask("purlin_ghosts_count", self._handle)
        offsets = np.empty(graph.local_vertex_count + 1, np.uint64)
        first = self._handle, offsets, len(offsets)
        neighbours = copied(graph.local_arc_count, "purlin_ghosts_rows", *first)
        self.offsets, self.neighbours = offsets.view(np.int64), neighbours.view(np.int64)

    @collective
    def vertices(self) -> Array:
        """The vertex for each local number."""
        count = self._graph.local_vertex_count + self.count
        return self._graph._vertices(copied(count, "purlin_ghosts_ids", self._handle))

    @collective
    def exchange(self, values: Array) -> None:
        """Overwrites each ghost's value by its owner's. The first axis is the local number."""
        size = _width(values) * values.itemsize
        call("purlin_ghosts_exchange", self._handle, values, len(values), size)

    @collective
    def reduce(self, values: Array, how: Reduction = "sum") -> None:
        """Combines into each own vertex's value those of its ghosts on other ranks."""
        kind = _width(values), _arrays.type_of(values), constant("REDUCE", how)
        call("purlin_ghosts_reduce", self._handle, values, len(values), *kind)


def _width(values: Array) -> int:
    _arrays.refuse_masked("the values", values)
    is_plain = isinstance(values, np.ndarray) and values.ndim > 0 and not values.dtype.hasobject
    if not (is_plain and values.flags.c_contiguous and values.flags.writeable):
        raise ArgumentError("the values must be a writable, contiguous array without objects")
    return int(np.prod(values.shape[1:]))


class Truss(Resident):
    """A graph's edges, peeled step by step. Making one and every method are collective.

    In the k-truss, each edge lies in at least k - 2 triangles. k may rise, and never fall.
    """

    def __init__(self, graph: StoredGraph, *, update: Update = "lock-free") -> None:
        self.context, self._graph, self._has_supports = graph.context, graph, False
        self._create(update)

    @collective
    def _create(self, update: Update) -> None:
        given = self._graph._handle, truss_options(update)
        self._handle = self._make("purlin_truss_free", "purlin_truss_create", *given)

    @collective
    def prefilter(self, k: int) -> None:
        """Deletes the vertices with fewer than k - 1 neighbours. It must be the first step."""
        call("purlin_truss_prefilter", self._handle, k)

    @collective
    def count_supports(self) -> None:
        """Counts the triangles on each edge that is left."""
        call("purlin_truss_count_supports", self._handle)
        self._has_supports = True

    @collective
    def round(self, k: int) -> int:
        """Deletes the edges that lie in fewer than k - 2 triangles now, and gives their number."""
        deleted = int(ask("purlin_truss_round", self._handle, k))
        self._has_supports = True
        return deleted

    @collective
    def peel(self, k: int) -> None:
        """Does whatever steps remain to leave the k-truss."""
        call("purlin_truss_peel", self._handle, k)
        self.count_supports()

    @collective
    def edges(self) -> TrussEdges:
        """The edges that are left."""
        edges = TrussEdges._of(self._graph, "purlin_truss_edges", self._handle)
        return edges._with("support") if self._has_supports else edges

    @collective
    def groups(self) -> Groups:
        """Their connected components."""
        return Groups._of(self._graph, "purlin_truss_groups", self._handle)


class DisjointSets(Resident):
    """Sets of the elements from 0 up to `elements`, of which every rank has a copy."""

    def __init__(self, elements: int, *, comm: Comm = None) -> None:
        """Collective."""
        self.context = context_for(comm)
        self._create(elements)

    @collective
    def _create(self, elements: int) -> None:
        given = self.context._handle, elements
        self._handle = self._make("purlin_dsu_free", "purlin_dsu_create", *given)

    @in_turn
    def union(self, pairs: ArrayLike) -> None:
        """Joins the sets of each pair, in this rank's copy."""
        elements = _arrays.unsigned("pairs", _arrays.pairs("pairs", pairs))
        call("purlin_dsu_union", self._handle, elements, len(elements))

    @collective
    def merge(self) -> None:
        """Collective. Gives all ranks the unions of all."""
        call("purlin_dsu_merge", self._handle)

    @in_turn
    def find(self, element: int) -> int:
        """The smallest element in the set of `element`, in this rank's copy."""
        return int(ask("purlin_dsu_find", self._handle, element))
