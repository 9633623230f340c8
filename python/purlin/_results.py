"""What the kernels give: totals as attributes, and rows as NumPy arrays."""

import copy
import ctypes as c
import inspect
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from purlin import _abi
from purlin._arrays import Array
from purlin._context import Handle, Resident, collective, in_turn
from purlin._errors import ArgumentError
from purlin._library import FUNCTIONS, ask, call, check, constant
from purlin._stored import Path, StoredGraph, Vertex, copied

if TYPE_CHECKING:
    import pandas as pd

_VERTEX_COLUMNS = {"vertex", "neighbour", "parent", "component", "group", "label", "original"}
_REAL_COLUMNS = {"score", "distance", "coefficient"}
_WHOLE_TOTAL = FUNCTIONS["purlin_result_total"], c.c_uint64
_REAL_TOTAL = FUNCTIONS["purlin_result_real_total"], c.c_double


class Summary(Resident):
    """A kernel's totals, which are the same on all ranks."""

    _totals: ClassVar[dict[str, tuple[type, int]]] = {}

    def __init_subclass__(cls) -> None:
        """Each number that a class declares is the total of that name."""
        declared = inspect.get_annotations(cls).items()
        numbers = [(name, kind) for name, kind in declared if kind in (int, float, bool)]
        cls._totals = cls._totals | {
            name: (kind, constant("TOTAL", name)) for name, kind in numbers
        }

    def __init__(self, graph: StoredGraph, handle: Handle) -> None:
        """Not for callers."""
        self.context, self._graph, self._handle = graph.context, graph, handle
        for name, (kind, total) in self._totals.items():
            getter, value = _REAL_TOTAL if kind is float else _WHOLE_TOTAL
            check(getter(handle, total, read := value()))
            setattr(self, name, kind(read.value))

    @classmethod
    def _of(cls, graph: StoredGraph, kernel: str, *arguments: Any) -> Self:
        return cls(graph, graph._make("purlin_result_free", kernel, *arguments))

    def _described(self) -> list[str]:
        return [f"{name}={getattr(self, name)}" for name in self._totals]

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {', '.join(self._described())}>"


class Result(Summary):
    """Totals, and rows that are spread over the ranks in ascending order of their vertex.

    `result["score"]` is a column of this rank's rows. That and every method are collective.
    """

    columns: tuple[str, ...] = ("vertex", "value")
    _has_real_values = False

    def _described(self) -> list[str]:
        return [*super()._described(), f"columns={self.columns}"]

    @collective
    def __getitem__(self, column: str) -> Array:
        which = self._handle, self._column(column)
        rows = ask("purlin_result_rows", self._handle)
        if column in _REAL_COLUMNS or (column == "value" and self._has_real_values):
            return copied(rows, "purlin_result_real_column", *which, dtype=float)
        values = copied(rows, "purlin_result_column", *which)
        if column in _VERTEX_COLUMNS:
            return self._graph_of(column)._vertices(values)
        return values if column == "value" else values.view(np.int64)

    # Otherwise Python would take the result for a sequence.
    __iter__ = None

    @collective
    def lookup(self, vertices: Iterable[Vertex]) -> Self:
        """The rows of the `vertices` that this rank asks for, in their order. It takes a mask too.

        A vertex that has no row, as one outside a truss, gets one whose values are `UNREACHED`.
        """
        ids = self._graph._chosen(vertices)
        return self._select("purlin_result_lookup_each", ids, len(ids))

    @collective
    def top(self, count: int, column: str | None = None) -> Self:
        """The rows with the largest values, largest first, on every rank. Ties go by vertex."""
        return self._select("purlin_result_top", self._column(column or self._main()), count)

    @collective
    def gather(self, root: int = 0) -> Self:
        """All the rows on rank `root`, and none on the others."""
        return self._select("purlin_result_gather", root)

    @collective
    def to_callers_layout(self) -> Self:
        """Each row on the rank that passed its vertex to `Graph.from_csr`."""
        return self._select("purlin_result_to_callers_layout")

    @collective
    def to_dict(self, column: str | None = None) -> dict[Any, Any]:
        """This rank's values by their vertices, or by pairs of them if the rows are edges."""
        keys, values = self["vertex"].tolist(), self[column or self._main()].tolist()
        if "neighbour" in self.columns:
            keys = list(zip(keys, self["neighbour"].tolist(), strict=True))
        return dict(zip(keys, values, strict=True))

    @collective
    def to_pandas(self) -> "pd.DataFrame":
        """This rank's rows. What is `UNREACHED` is missing, in a column of a nullable type."""
        import pandas as pd

        columns: dict[str, Any] = {}
        for name in self.columns:
            values = columns[name] = self[name]
            if name not in ("vertex", "value") and values.dtype.kind in "iu":
                is_missing = values == _abi.PURLIN_UNREACHED
                if is_missing.any():
                    columns[name] = pd.arrays.IntegerArray(values, is_missing)
        return pd.DataFrame(columns, copy=False)

    @collective
    def write(self, path: Path) -> None:
        """Writes all ranks' rows as the `purlin` command does. The extension picks the format."""
        call("purlin_result_write", self._handle, path)

    def _main(self) -> str:
        return next((name for name in self.columns[1:] if name != "neighbour"), "neighbour")

    def _column(self, name: str) -> int:
        if name not in self.columns:
            raise ArgumentError(f"{name!r} is none of the columns: {', '.join(self.columns)}")
        return constant("COLUMN", name)

    def _graph_of(self, column: str) -> StoredGraph:
        """The graph whose vertices a column holds."""
        return self._graph

    def _with(self, *columns: str) -> Self:
        self.columns = (*self.columns, *columns)
        return self

    def _select(self, name: str, *arguments: Any) -> Self:
        """The same totals and columns, with other rows."""
        selected = copy.copy(self)
        selected._handle = self._make("purlin_result_free", name, self._handle, *arguments)
        return selected


class Info(Summary):
    """What `Graph.info` found."""

    max_degree: int
    isolated: int
    self_loops_dropped: int
    duplicates_dropped: int


class Bfs(Result):
    """The depth of each vertex, and its parent if asked. Either may be `UNREACHED`."""

    columns = ("vertex", "depth")
    reached: int
    max_depth: int


class Sssp(Result):
    """The distance of each vertex, which may be infinite, and its parent if asked."""

    columns = ("vertex", "distance")
    reached: int
    max_distance: float


class Betweenness(Result):
    """The sum of the sources' dependencies on each vertex."""

    columns = ("vertex", "score")


class PageRank(Result):
    """The score of each vertex. They add up to 1."""

    columns = ("vertex", "score")
    iterations: int
    converged: bool


class Components(Result):
    """The smallest vertex in each vertex's component."""

    columns = ("vertex", "component")
    components: int
    largest: int


class Cores(Result):
    """The core number of each vertex."""

    columns = ("vertex", "core")
    max_core: int


class Communities(Result):
    """The vertex that labels each vertex's community."""

    columns = ("vertex", "label")
    communities: int


class Clustering(Result):
    """The local clustering coefficient of each vertex, and their mean."""

    columns = ("vertex", "coefficient")
    clustering: float


class VertexTriangles(Result):
    """The triangles on each vertex, and in the graph."""

    columns = ("vertex", "triangles")
    triangles: int


class Partition(Result):
    """The part of each vertex, from 0."""

    columns = ("vertex", "part")
    cut_edges: int
    cut_weight: float
    imbalance: float


class Groups(Result):
    """For each vertex of a truss, the smallest vertex in its connected group."""

    columns = ("vertex", "group")
    truss_edges: int
    groups: int


class TrussEdges(Result):
    """The edges that are left, from their ends of lower degree, with their supports once counted."""

    columns = ("vertex", "neighbour")
    truss_edges: int


class Decomposition(Result):
    """The trussness of each edge, smaller end first."""

    columns = ("vertex", "neighbour", "trussness")
    max_truss: int

    @in_turn
    def edges_by_truss(self) -> dict[int, int]:
        """The number of edges on all ranks for each trussness that any has."""
        ks = range(2, self.max_truss + 1)
        counts = {k: ask("purlin_result_edges_by_truss", self._handle, k) for k in ks}
        return {k: count for k, count in counts.items() if count}


class TouchedGroups(Result):
    """A row for each influencer and each group that it touches."""

    columns = ("vertex", "group")

    @collective
    def to_dict(self, column: str | None = None) -> dict[Any, Any]:
        """The list of groups for each of this rank's influencers."""
        lists: dict[Any, list[Any]] = {}
        rows = zip(self["vertex"].tolist(), self[column or "group"].tolist(), strict=True)
        for vertex, group in rows:
            groups = lists.setdefault(vertex, [])
            if group not in (None, _abi.PURLIN_UNREACHED):
                groups.append(group)
        return lists


class Influencers(Result):
    """The number of groups in which each influencer has neighbours."""

    columns = ("vertex", "groups_touched")
    influencers: int
    groups: int

    @collective
    def touched_groups(self) -> TouchedGroups:
        """Those groups themselves."""
        return TouchedGroups._of(self._graph, "purlin_result_touched_groups", self._handle)


class Properties(Summary):
    """What `Graph.properties` measured."""

    vertices: int
    edges: int
    components: int
    largest: int
    density: float
    mean_degree: float
    clustering: float
    mean_distance: float
    max_degree: int
    max_core: int
    assortativity: float

    @in_turn
    def degree_distance(self, other: "Properties") -> float:
        """The Kolmogorov-Smirnov distance between the two graphs' degrees."""
        return float(ask("purlin_degree_distance", self._handle, _handle_of(other)))

    @collective
    def plot(self, other: "Properties", path: Path, names: tuple[str, str] = ("a", "b")) -> None:
        """Draws both graphs' distributions of degree and clustering as an SVG."""
        call("purlin_plot", self._handle, names[0], _handle_of(other), names[1], path)


def _handle_of(other: Properties) -> Handle:
    if not isinstance(other, Properties):
        raise TypeError(f"expected the Properties of a graph, not {type(other).__name__}")
    return other._handle


class Scaled(Summary):
    """The size of the graph that was written, and how close it is to its goal."""

    vertices: int
    edges: int
    degree_ks: float
    mean_degree: float
    goal_mean_degree: float
    clustering: float
    goal_clustering: float
    largest_share: float
    goal_largest_share: float


class Grown(Scaled):
    """That, and the mean of the ten largest degrees."""

    hub_degree: float
    goal_hub_degree: float


class Growth(Summary):
    """The edges grew as a power of the vertices, and the hubs as a power of the edges."""

    densification: float
    hub_exponent: float


class ForestFire(Scaled):
    """That, and where the forest fire's time went."""

    loading_seconds: float
    spreading_seconds: float
    burn_request_seconds: float
    heartbeat_seconds: float
    waiting_seconds: float
    stitching_seconds: float


class Originals(Result):
    """For each vertex of a scaled graph, the one that it is a copy of."""

    columns = ("vertex", "original")
    _source: StoredGraph

    def _graph_of(self, column: str) -> StoredGraph:
        return self._source if column == "original" else self._graph
