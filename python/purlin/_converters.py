"""To and from SciPy, pandas and NetworkX, each imported only when it is used.

Going in, the graph is the union of what the ranks pass. Going out, each rank gets its own rows.
"""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from purlin import _arrays
from purlin._arrays import Array
from purlin._context import Comm, collective, collective_on_comm, context_for
from purlin._errors import ArgumentError
from purlin._sources import Merge, Sources

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    from scipy import sparse


class Converters(Sources):
    @classmethod
    @collective_on_comm
    def from_scipy(
        cls, matrix: Any, *, directed: bool = False, weighted: bool = False, comm: Comm = None
    ) -> Self:
        """The graph with an edge for each stored entry of a square sparse matrix, a zero too."""
        context = context_for(comm)
        if not hasattr(matrix, "tocsr"):
            raise TypeError(f"expected a sparse matrix, not {type(matrix).__name__}")
        rows, size = matrix.tocsr(), matrix.shape[0]
        if rows.shape != (size, size):
            raise ArgumentError(f"the matrix must be square, not {rows.shape}")
        if weighted and not rows.has_canonical_format:
            rows = rows.copy()
            rows.sum_duplicates()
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
        merge: Merge = None,
        comm: Comm = None,
    ) -> Self:
        """The graph with an edge for each row. The columns hold ids or names."""
        context = context_for(comm)
        for column in [source, target] if weight is None else [source, target, weight]:
            if column not in frame.columns:
                raise ArgumentError(f"{column!r} is none of the columns {list(frame.columns)}")
            if (lacks := frame[column].isna()).any():
                raise ArgumentError(f"row {lacks.idxmax()} has no value for {column!r}")
        ends = [frame[column].to_numpy() for column in (source, target)]
        if all(end.dtype.kind in "iuf" for end in ends):
            ends = [_arrays.unsigned("the frame", end) for end in ends]
        else:
            ends = [end.astype(object) for end in ends]
        weights = None if weight is None else frame[weight].to_numpy()
        edges = np.column_stack(ends)
        return cls.from_edges(edges, weights, directed=directed, merge=merge, comm=context)

    @classmethod
    @collective_on_comm
    def from_networkx(
        cls,
        graph: "nx.Graph[Any]",
        *,
        weight: str | None = None,
        label: str | None = None,
        merge: Merge = None,
        comm: Comm = None,
    ) -> Self:
        """The same nodes, edges and directions, with these attributes as weights and labels.

        Nodes are ids if all are whole numbers from 0 up. Otherwise each is named by its `str`.
        """
        context = context_for(comm)
        places = {node: place for place, node in enumerate(graph)}
        listed = (places[end] for edge in graph.edges() for end in edge)
        ends, weights = np.fromiter(listed, np.int64).reshape(-1, 2), None
        if weight is not None:
            values = _attributes(graph.edges(data=weight), weight)
            weights = _arrays.reals("weights", values, len(ends))
        made = cls._from_list(context, list(places), ends, weights, graph.is_directed(), merge)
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


def _attributes(rows: Any, name: str) -> list[Any]:
    """The last item of each row, which must be there."""
    values = []
    for *owner, value in rows:
        if value is None:
            raise ArgumentError(f"{' - '.join(map(repr, owner))} has no attribute {name!r}")
        values.append(value)
    return values
