"""A graph as it is stored: its size, its vertices, and each rank's rows."""

import ctypes as c
import os
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from purlin import _arrays
from purlin._arrays import Array
from purlin._context import Context, Handle, Resident, collective, in_turn
from purlin._errors import ArgumentError
from purlin._library import FUNCTIONS, ask, call

Path: TypeAlias = str | os.PathLike[str]
Vertex: TypeAlias = Hashable
"""An id. In a graph of names it is a name, or anything whose `str` is one."""


class Csr(NamedTuple):
    """A rank's rows as ParMETIS takes them. A vertex is its place among all vertices, from 0."""

    vtxdist: NDArray[np.int64]
    xadj: NDArray[np.int64]
    adjncy: NDArray[np.int64]


class TableInfo(NamedTuple):
    """How a table was understood. The columns count from 1, and Parquet has no delimiter."""

    source: int
    target: int
    delimiter: str
    header: list[str]


def copied(count: int, name: str, *arguments: Any, dtype: Any = np.uint64) -> Array:
    """What a C function copies into the array that it takes last, with its capacity."""
    values = np.empty(count, dtype)
    call(name, *arguments, values, count)
    return values


def words_in(names: Handle, count: int) -> Array:
    get, word, words = FUNCTIONS["purlin_names_get"], c.c_char_p(), np.empty(count, object)
    for at in range(count):
        get(names, at, word)
        words[at] = (word.value or b"").decode()
    return words


class StoredGraph(Resident):
    vertex_count: int
    """The vertices on all ranks."""
    edge_count: int
    """The edges on all ranks; in a directed graph, the arcs."""
    local_vertex_count: int
    """The vertices that this rank owns: one run of all, in ascending order."""
    local_arc_count: int
    """The total length of their rows. An undirected edge is in two rows."""
    is_directed: bool
    has_names: bool
    has_weights: bool
    has_labels: bool
    has_edge_labels: bool
    has_vertex_weights: bool
    _shortest: Self | None = None
    """If parallel edges were added up unasked, the same graph with the least of each instead."""

    def __init__(self, context: Context, handle: Handle) -> None:
        """Not for callers, who use `read`, `from_edges` and the like."""
        self.context, self._handle = context, handle
        self.vertex_count, self.edge_count, is_directed = ask("purlin_graph_size", handle)
        self.local_vertex_count, self.local_arc_count = ask("purlin_graph_local_size", handle)
        self.is_directed = bool(is_directed)
        self.has_names = bool(ask("purlin_graph_has_names", handle))
        self.has_weights = bool(ask("purlin_graph_has_weights", handle))
        self.has_labels = bool(ask("purlin_graph_has_labels", handle))
        self.has_edge_labels = bool(ask("purlin_graph_has_edge_labels", handle))
        self.has_vertex_weights = bool(ask("purlin_graph_has_vertex_weights", handle))

    def __repr__(self) -> str:
        edges = "arcs" if self.is_directed else "edges"
        return f"<Graph: {self.vertex_count} vertices, {self.edge_count} {edges}>"

    @collective
    def write(self, path: Path) -> None:
        """Writes the graph in the format of the extension. A failure leaves an earlier file whole."""
        call("purlin_graph_write", self._handle, path)

    @in_turn
    def table_info(self) -> TableInfo:
        """How the edge list or the Parquet file that the graph came from was understood."""
        source, target, count = c.c_uint64(), c.c_uint64(), c.c_uint64()
        names = Handle("purlin_names_free")
        names.fill("purlin_graph_table", self._handle, source, target, count)
        delimiter, *header = words_in(names, count.value)
        return TableInfo(source.value, target.value, delimiter, header)

    @collective
    def local_vertices(self) -> Array:
        """This rank's vertices, in ascending order."""
        return self._vertices(self._per_vertex("purlin_graph_local_ids"))

    @collective
    def local_degrees(self) -> NDArray[np.int64]:
        """The length of each one's row of out-neighbours."""
        return self._per_vertex("purlin_graph_local_degrees").view(np.int64)

    @collective
    def local_neighbours(self) -> Array:
        """The rows end to end, each in ascending order."""
        ids = copied(self.local_arc_count, "purlin_graph_local_neighbours", self._handle)
        return self._vertices(ids)

    @collective
    def local_weights(self) -> NDArray[np.float64]:
        """The weights that run alongside the rows."""
        return copied(self.local_arc_count, "purlin_graph_local_weights", self._handle, dtype=float)

    @collective
    def local_vertex_weights(self) -> NDArray[np.int64]:
        """The weight of each of this rank's vertices."""
        return self._per_vertex("purlin_graph_local_vertex_weights").view(np.int64)

    @collective
    def local_labels(self) -> Array:
        """The label of each of this rank's vertices: numbers if all are, and otherwise strings."""
        labels, count = self._per_vertex("purlin_graph_local_labels"), c.c_uint64()
        names = Handle("purlin_names_free").fill("purlin_graph_label_names", self._handle, count)
        return words_in(names, count.value)[labels] if count.value else labels

    @collective
    def to_csr(self) -> Csr:
        """This rank's rows, as `from_csr` takes them."""
        sizes = self.context.ranks + 1, self.local_vertex_count + 1, self.local_arc_count
        arrays = [np.empty(size, np.uint64) for size in sizes]
        rooms = (part for array in arrays for part in (array, len(array)))
        call("purlin_graph_to_csr", self._handle, *rooms)
        return Csr(*(array.view(np.int64) for array in arrays))

    @collective
    def with_labels(self, labels: Mapping[Any, Any] | Iterable[Any] | Path) -> Self:
        """The graph with a label on each vertex, for mining. A label is a number or a string.

        They come as a mapping from any vertices, as one for each of `local_vertices`, or as a file.
        """
        copy = self._clone()
        if isinstance(labels, str | os.PathLike):
            call("purlin_graph_read_labels", copy, labels)
        else:
            ids, values = self._assignments("labels", labels)
            _arrays.refuse_missing("label", values)
            words = _arrays.texts("a label", values)
            call("purlin_graph_set_text_labels", copy, ids, words, len(ids))
        return self._with_handle(copy)

    @collective
    def with_vertex_weights(self, weights: Mapping[Any, int] | Iterable[int] | Path) -> Self:
        """Likewise with the whole weights that `partition` balances."""
        copy = self._clone()
        if isinstance(weights, str | os.PathLike):
            call("purlin_graph_read_vertex_weights", copy, weights)
        else:
            ids, values = self._assignments("weights", weights)
            pairs = np.column_stack([ids, _arrays.unsigned("weights", values)])
            call("purlin_graph_set_vertex_weights", copy, pairs, len(ids))
        return self._with_handle(copy)

    @collective
    def with_edge_labels(self, edges: Any, labels: Iterable[Any]) -> Self:
        """The graph with one of `labels` on each of the `edges` that any rank gives, for mining.

        The edges are an (m, 2) array of vertices. One may have several labels, or none.
        """
        ends, values = (
            self._ids(_arrays.pairs("edges", edges).ravel()),
            _arrays.flat("labels", labels),
        )
        if 2 * len(values) != len(ends):
            raise ArgumentError(f"there are {len(values)} labels for {len(ends) // 2} edges")
        _arrays.refuse_missing("label", values)
        copy, words = self._clone(), _arrays.texts("a label", values)
        call("purlin_graph_set_text_edge_labels", copy, ends, words, len(values))
        return self._with_handle(copy)

    @collective
    def vertices_with_ids(self, ids: Array) -> Array:
        """The names of these vertices, or the ids themselves if the graph has none."""
        _arrays.refuse_masked("the ids", ids)
        return self._vertices(np.ascontiguousarray(ids, np.uint64))

    def _assignments(self, name: str, given: Any) -> tuple[Array, Array]:
        if hasattr(given, "items"):
            items = list(given.items())
            vertices, values = [item[0] for item in items], [item[1] for item in items]
        else:
            vertices, values = [], given
        # Both are collective, and the ranks need not give the same form.
        listed, own = self._ids(vertices), self._per_vertex("purlin_graph_local_ids")
        ids, array = listed if hasattr(given, "items") else own, _arrays.flat(name, values)
        if len(array) != len(ids):
            raise ArgumentError(f"there are {len(array)} {name} for {len(ids)} vertices")
        return ids, array

    def _clone(self) -> Handle:
        return self._make("purlin_graph_free", "purlin_graph_clone", self._handle)

    def _derive(self, name: str, *arguments: Any) -> Self:
        handle = self._make("purlin_graph_free", name, self._handle, *arguments)
        made = type(self)(self.context, handle)
        made._shortest = self._shortest and self._shortest._derive(name, *arguments)
        return made

    def _with_handle(self, handle: Handle) -> Self:
        """The graph of a `handle` that has this one's edges."""
        made = type(self)(self.context, handle)
        made._shortest = self._shortest
        return made

    def _per_vertex(self, name: str) -> Array:
        return copied(self.local_vertex_count, name, self._handle)

    def _id(self, vertex: Vertex) -> int:
        """Collective."""
        if isinstance(vertex, bool | np.bool_):
            raise TypeError(f"expected a vertex, not {vertex}")
        if isinstance(vertex, int) and not self.has_names:
            return vertex
        return int(self._ids([vertex])[0])

    def _chosen(self, vertices: Iterable[Vertex], *, by_all: bool = False) -> NDArray[np.uint64]:
        """Collective. The ids of `vertices`, which may be a mask over `local_vertices`.

        With `by_all`, every rank gets those that the masks of all ranks select.
        """
        mask = _arrays.mask(vertices)
        if not self.context.reduce(int(mask is not None), "max"):
            return self._ids(vertices)
        own = self._per_vertex("purlin_graph_local_ids")
        if mask is None and not list(vertices):
            mask = np.zeros(len(own), bool)
        if mask is None or len(mask) != len(own):
            raise ArgumentError(
                f"a mask needs a truth value for each of the {len(own)} local vertices"
            )
        if not by_all:
            return own[mask]
        counts = np.zeros(self.context.ranks, np.int64)
        counts[self.context.rank] = mask.sum()
        counts = self.context.reduce(counts)
        ids, start = np.zeros(counts.sum(), np.uint64), counts[: self.context.rank].sum()
        ids[start : start + mask.sum()] = own[mask]
        return self.context.reduce(ids)

    def _ids(self, vertices: Iterable[Vertex]) -> NDArray[np.uint64]:
        """Collective. The ids by which C knows the `vertices`."""
        _arrays.refuse_masked("the vertices", vertices)
        if isinstance(vertices, str):
            raise TypeError(f"expected a list of vertices, not the string {vertices!r}")
        if not self.has_names:
            return _arrays.unsigned("the list of vertices", _arrays.flat("the vertices", vertices))
        names = _arrays.texts("a name", vertices)
        return copied(len(names), "purlin_graph_find_names", self._handle, names, len(names))

    def _vertices(self, ids: Array) -> Array:
        """Collective. The vertices with these `ids`. In a graph of names, UNREACHED becomes None."""
        if not self.has_names:
            return ids
        distinct, places = np.unique(ids, return_inverse=True)
        known, names = distinct[distinct < self.vertex_count], Handle("purlin_names_free")
        names.fill("purlin_graph_names", self._handle, known, len(known))
        return np.append(words_in(names, len(known)), np.empty(1, object))[places]
