"""To and from SciPy, pandas and NetworkX, each imported only when it is used.

Going in, the graph is the union of what the ranks pass. Going out, each rank gets its own rows.
"""

import contextlib
from collections.abc import Hashable
from itertools import chain
from typing import TYPE_CHECKING, Any, Self
from uuid import UUID

import numpy as np

from purlin import _arrays
from purlin._arrays import Array
from purlin._context import Comm, Context, collective, collective_on_comm, context_for, warn
from purlin._errors import ArgumentError, InputError
from purlin._results import Info
from purlin._sources import Merge, Sources

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    from scipy import sparse


class Converters(Sources):
    @classmethod
    @collective_on_comm
    def from_scipy(
        cls,
        matrix: Any,
        *,
        directed: bool | None = None,
        weighted: bool | None = None,
        comm: Comm = None,
    ) -> Self:
        """The graph with an edge for each stored entry of a square sparse matrix.

        It is directed unless the matrix is symmetric, or `directed` says otherwise. A stored zero
        is an edge too, unless it only pads a block or a diagonal. `weighted` keeps the values.
        """
        context = context_for(comm)
        if not hasattr(matrix, "tocsr"):
            raise TypeError(f"expected a sparse matrix, not {type(matrix).__name__}")
        rows, size = matrix.tocsr(), matrix.shape[0]
        if rows.shape != (size, size):
            raise ArgumentError(f"the matrix must be square, not {rows.shape}")
        if matrix.format in ("bsr", "dia"):
            rows = rows.copy()
            rows.eliminate_zeros()
        if weighted and not rows.has_canonical_format:
            rows = rows.copy()
            rows.sum_duplicates()
        if weighted is None and (rows.data[: rows.nnz] != 1).any():
            warn("the matrix's values are dropped; say whether they are weights with weighted=")
        if directed is not None:
            return cls._from_rows(context, rows, directed, bool(weighted))
        return cls._by_symmetry(context, rows, bool(weighted))

    @classmethod
    def _by_symmetry(cls, context: Context, rows: Any, weighted: bool) -> Self:
        """The undirected graph if all ranks' entries are symmetric, and otherwise the directed one."""
        # Entries that are known to be distinct can be counted without building the arcs.
        are_distinct = context.ranks == 1 and rows.has_canonical_format
        arcs = None if are_distinct else cls._from_rows(context, rows, True, weighted)
        # Opposite entries with different weights raise this.
        with contextlib.suppress(InputError):
            if arcs:
                edges, count = arcs._derive("purlin_graph_undirected"), arcs.edge_count
            else:
                edges = cls._from_rows(context, rows, False, weighted)
                count = (
                    rows.nnz
                    - Info._of(edges, "purlin_graph_info", edges._handle).self_loops_dropped
                )
            if 2 * edges.edge_count == count:
                return edges
        return arcs or cls._from_rows(context, rows, True, weighted)

    @classmethod
    def _from_rows(cls, context: Context, rows: Any, directed: bool, weighted: bool) -> Self:
        size = rows.shape[0]
        heads = rows.indices[: rows.nnz]
        weights = _arrays.reals("weights", rows.data[: rows.nnz], rows.nnz) if weighted else None
        if context.ranks == 1:
            arrays = [0, size], rows.indptr, heads, weights
            return cls.from_csr(*arrays, directed=directed, comm=context)
        ids = np.arange(size)
        ends = np.column_stack([np.repeat(ids, np.diff(rows.indptr)), heads])
        return cls._from_list(context, ids, ends, weights, directed, None)

    @classmethod
    @collective_on_comm
    def from_pandas(
        cls,
        frame: "pd.DataFrame",
        source: Hashable = "source",
        target: Hashable = "target",
        weight: Hashable | None = None,
        *,
        directed: bool = False,
        bipartite: bool = False,
        merge: Merge = None,
        comm: Comm = None,
    ) -> Self:
        """The graph with an edge for each row. The ends are columns, or levels of the index.

        They are ids if all are whole numbers from 0 up. Otherwise each is named by its `str`. With
        `bipartite`, sources and targets are different things, and are named like "movieId:1".
        """
        context = context_for(comm)
        columns = [_column(frame, name) for name in (source, target)]
        weights = None if weight is None else _column(frame, weight).to_numpy()
        if bipartite:
            ends = [_sided(name, end) for name, end in zip((source, target), columns, strict=True)]
        else:
            ends = [_ends(column) for column in columns]
        has_names = any(end.dtype == object for end in ends)
        if not context.reduce(int(has_names), "max"):
            edges = np.column_stack(ends)
            return cls.from_edges(edges, weights, directed=directed, merge=merge, comm=context)
        given = None if weights is None else _arrays.reals("weights", weights, len(weights))
        edges = np.column_stack([end.astype(object) for end in ends])
        if any(all(type(end) is kind for end in edges.flat) for kind in (int, UUID)):
            # These have one plain spelling, which needs no note.
            edges = edges.astype(str)
        return cls._from_named_ends(context, edges, given, directed, merge)

    @classmethod
    @collective_on_comm
    def from_networkx(
        cls,
        graph: "nx.Graph[Any]",
        *,
        weight: str | None = "weight",
        label: str | None = None,
        merge: Merge = None,
        comm: Comm = None,
    ) -> Self:
        """The same nodes, edges and directions, with these attributes as weights and labels.

        Nodes are ids if all are whole numbers from 0 up. Otherwise each is named by its `str`.
        As in NetworkX, an edge without a "weight" counts 1. Unless `merge` says otherwise, parallel
        edges add up, and `sssp` takes the least of them. `weight=None` drops weights and repeats.
        """
        context = context_for(comm)
        places = {node: place for place, node in enumerate(graph)}
        listed = map(places.__getitem__, chain.from_iterable(graph.edges()))
        ends = np.fromiter(listed, np.int64).reshape(-1, 2)
        has_parallel = graph.is_multigraph() and len(set(graph.edges())) < len(ends)
        has_weights = weight == "weight" and _has_weights(graph)
        has_parallel, has_weights = context.reduce([int(has_parallel), int(has_weights)], "max")
        weights = None
        if weight == "weight" and (has_weights or has_parallel):
            values = [value for *_, value in graph.edges(data=weight, default=1)]
            weights = _arrays.reals("weights", values, len(ends))
        elif weight not in (None, "weight"):
            values = _attributes(graph.edges(data=weight), weight)
            weights = _arrays.reals("weights", values, len(ends))
        given = context, list(places), ends, weights, graph.is_directed()
        if has_parallel and weights is not None and merge is None:
            made = cls._from_list(*given, "sum")
            made._shortest = cls._from_list(*given, "min")
        else:
            made = cls._from_list(*given, merge)
        if label is None:
            return made
        labels = _attributes(graph.nodes(data=label), label)
        return made.with_labels(dict(zip(places, labels, strict=True)))

    @collective
    def to_scipy(self) -> "sparse.csr_array[np.float64]":
        """This rank's rows of the adjacency matrix, whose vertices are in ascending order."""
        from scipy import sparse

        _, xadj, adjncy = self.to_csr()
        entries = self.local_weights() if self.has_weights else np.ones(len(adjncy))
        return sparse.csr_array((entries, adjncy, xadj), (len(xadj) - 1, self.vertex_count))

    @collective
    def to_pandas(self) -> "pd.DataFrame":
        """The edges that start on this rank, as `source`, `target` and maybe `weight`."""
        import pandas as pd

        return pd.DataFrame(self._edges(), copy=False)

    @collective
    def to_networkx(self) -> "nx.Graph[Any]":
        """This rank's vertices and the edges that start on it, with any `label` and `weight`."""
        import networkx as nx

        graph: nx.Graph[Any] = nx.DiGraph() if self.is_directed else nx.Graph()
        vertices = self.local_vertices().tolist()
        graph.add_nodes_from(vertices)
        if self.has_labels:
            for vertex, label in zip(vertices, self.local_labels().tolist(), strict=True):
                graph.nodes[vertex]["label"] = label
        rows: Any = zip(*(column.tolist() for column in self._edges().values()), strict=True)
        if self.has_weights:
            graph.add_weighted_edges_from(rows)
        else:
            graph.add_edges_from(rows)
        return graph

    def _edges(self) -> dict[str, Array]:
        """An undirected edge starts at its smaller end."""
        vtxdist, xadj, adjncy = self.to_csr()
        tails = np.repeat(np.arange(self.local_vertex_count), np.diff(xadj))
        kept = slice(None) if self.is_directed else tails + vtxdist[self.context.rank] < adjncy
        edges = {
            "source": self.local_vertices()[tails[kept]],
            "target": self.local_neighbours()[kept],
        }
        return edges | {"weight": self.local_weights()[kept]} if self.has_weights else edges


def _column(frame: "pd.DataFrame", name: Hashable) -> Any:
    """A column or a level of the index, in which no value is missing."""
    if name not in frame.columns and (name is None or name not in frame.index.names):
        raise ArgumentError(f"{name!r} is none of the columns {list(frame.columns)}")
    index: Any = frame.index
    column = frame[name] if name in frame.columns else index.get_level_values(name)
    if (lacks := np.asarray(column.isna())).any():
        raise ArgumentError(f"row {index[lacks.argmax()]} has no value for {name!r}")
    return column


def _ends(column: Any) -> Array:
    """A column's ids, or else its values as objects."""
    values: Array = column.to_numpy()
    if values.dtype == bool:
        raise ArgumentError(f"{column.name!r} holds truth values, which are no vertices")
    kind = values.dtype.kind
    are_ids = values.min(initial=0) >= 0 if kind == "i" else kind in "uf"
    if are_ids or (kind == "O" and all(map(_arrays.is_whole, values))):
        return _arrays.unsigned("the frame", values)
    return np.asarray(column.astype(object))


def _sided(side: Hashable, column: Any) -> Array:
    """A column's vertices, each named by its `side` and its own id."""
    return np.array([f"{side}:{end}" for end in _ends(column).tolist()], object)


def _has_weights(graph: "nx.Graph[Any]") -> bool:
    """The rows are read directly, which is several times as fast as `graph.edges(data=True)`."""
    found: Any = chain.from_iterable(row.values() for _, row in graph.adjacency())
    if graph.is_multigraph():
        found = chain.from_iterable(parallel.values() for parallel in found)
    return any("weight" in data for data in filter(None, found))


def _attributes(rows: Any, name: str) -> list[Any]:
    """The last item of each row, which must be there."""
    values = []
    for *owner, value in rows:
        if value is None:
            raise ArgumentError(f"{' - '.join(map(repr, owner))} has no attribute {name!r}")
        values.append(value)
    return values
