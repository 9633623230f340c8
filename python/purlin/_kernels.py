"""The kernels that give a row for each vertex or edge."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from purlin import _arrays, _results
from purlin._arrays import Array
from purlin._blocks import Update, truss_options
from purlin._context import collective
from purlin._errors import ArgumentError
from purlin._library import ask, constant, options
from purlin._stored import StoredGraph, Vertex


class Kernels(StoredGraph):
    @collective
    def info(self) -> _results.Info:
        """The largest degree, the isolated vertices, and what was dropped from the input."""
        return _results.Info._of(self, "purlin_graph_info", self._handle)

    @collective
    def properties(self) -> _results.Properties:
        """Density, clustering, components and distances, ignoring directions."""
        return _results.Properties._of(self, "purlin_properties", self._handle)

    @collective
    def bfs(
        self,
        source: Vertex,
        *,
        parents: bool = False,
        strategy: Literal["auto", "top-down", "bottom-up"] = "auto",
    ) -> _results.Bfs:
        """Searches breadth-first along out-edges."""
        given = None
        # A search can be so short that making the default options would show.
        if parents or strategy != "auto":
            chosen = constant("BFS", strategy)
            given = options("purlin_bfs_options_init", parents=bool(parents), strategy=chosen)
        found = _results.Bfs._of(self, "purlin_bfs", self._handle, self._id(source), given)
        return found._with("parent") if parents else found

    @collective
    def sssp(self, source: Vertex, *, parents: bool = False) -> _results.Sssp:
        """Finds the shortest paths along out-edges, whose weights must not be negative."""
        given = options("purlin_sssp_options_init", parents=bool(parents))
        lengths = (self._shortest or self)._handle
        found = _results.Sssp._of(self, "purlin_sssp", lengths, self._id(source), given)
        return found._with("parent") if parents else found

    @collective
    def betweenness(self, sources: Iterable[Vertex] | None = None) -> _results.Betweenness:
        """Sums the dependencies of the `sources`, by default all vertices. Paths count hops.

        The sums of an undirected graph are halved, and not otherwise scaled.
        """
        ids = self._chosen([] if sources is None else sources, by_all=True)
        listed = None if sources is None else ids
        return _results.Betweenness._of(self, "purlin_betweenness", self._handle, listed, len(ids))

    @collective
    def pagerank(
        self,
        *,
        damping: float = 0.85,
        tolerance: float = 1e-7,
        iterations: int | None = None,
        personalize: Mapping[Any, float] | Iterable[Vertex] | None = None,
    ) -> _results.PageRank:
        """Follows out-edges, by their weights if they have any.

        It stops when a step changes the scores by less than `tolerance` in all, or else takes exactly
        `iterations` steps. With `personalize`, the walk starts on and jumps to those vertices alone:
        evenly if it is a list or a mask, and by their values if it is a mapping or a Series.
        """
        if iterations == 0:
            raise ArgumentError("iterations must be at least 1, or None")
        ids, weights = self._personalized([] if personalize is None else personalize)
        given = options(
            "purlin_pagerank_options_init",
            damping=damping,
            tolerance=tolerance,
            iterations=iterations,
            personalize=None if personalize is None else ids,
            personalize_count=len(ids),
            personalize_weights=weights,
        )
        return _results.PageRank._of(self, "purlin_pagerank", self._handle, given)

    def _personalized(self, given: Any) -> tuple[Array, Array | None]:
        """Collective. The ids that a walk jumps to, and any weights of theirs."""
        if hasattr(given, "items") and _arrays.mask(given) is None:
            if getattr(given, "name", None) is not None and given.index.name is None:
                raise ArgumentError(
                    "a frame's column could hold vertices or their values; pass its tolist(), or "
                    "index the frame by vertex"
                )
            items = list(given.items())
            weights = _arrays.reals("weights", [weight for _, weight in items], len(items))
            return self._chosen([vertex for vertex, _ in items]), weights
        listed = given if hasattr(given, "__len__") else list(given)
        if len(listed) == self.vertex_count > 1 and _arrays.mask(listed) is None:
            has_reals = any(isinstance(one, float | np.floating) for one in listed)
            if has_reals or len(set(listed)) < len(listed):
                raise ArgumentError(
                    "personalize looks like a value for each vertex; pass a mapping from vertices "
                    "to values, or a list of distinct vertices"
                )
        return self._chosen(listed, by_all=True), None

    @collective
    def components(self) -> _results.Components:
        """The connected components, ignoring directions."""
        return _results.Components._of(self, "purlin_components", self._handle)

    @collective
    def cores(self) -> _results.Cores:
        """The core number of each vertex, ignoring directions."""
        return _results.Cores._of(self, "purlin_cores", self._handle)

    @collective
    def cdlp(self, iterations: int) -> _results.Communities:
        """Takes so many steps of label propagation, as LDBC Graphalytics defines it."""
        return _results.Communities._of(self, "purlin_cdlp", self._handle, iterations)

    @collective
    def lcc(self) -> _results.Clustering:
        """The local clustering coefficients, which follow directions as in LDBC Graphalytics."""
        return _results.Clustering._of(self, "purlin_lcc", self._handle)

    @collective
    def count_triangles(self) -> int:
        """The number of triangles, ignoring directions."""
        return int(ask("purlin_count_triangles", self._handle))

    @collective
    def vertex_triangles(self) -> _results.VertexTriangles:
        """The triangles on each vertex, ignoring directions."""
        return _results.VertexTriangles._of(self, "purlin_vertex_triangles", self._handle)

    @collective
    def k_truss(self, k: int, *, update: Update = "lock-free") -> _results.Groups:
        """The connected groups of the k-truss, in which each edge lies in k - 2 triangles."""
        return _results.Groups._of(self, "purlin_k_truss", self._handle, k, truss_options(update))

    @collective
    def decompose_truss(self, *, update: Update = "lock-free") -> _results.Decomposition:
        """The largest k for which each edge lies in the k-truss, ignoring directions."""
        given = self._handle, truss_options(update)
        return _results.Decomposition._of(self, "purlin_decompose_truss", *given)

    @collective
    def influencers(
        self, k: int, min_groups: int, *, update: Update = "lock-free"
    ) -> _results.Influencers:
        """The vertices with neighbours in at least `min_groups` groups of the k-truss."""
        given = self._handle, k, min_groups, truss_options(update)
        return _results.Influencers._of(self, "purlin_influencers", *given)

    @collective
    def partition(self, parts: int, *, seed: int = 1) -> _results.Partition:
        """Splits the vertices into parts within 3% of the mean size, heeding any weights."""
        return _results.Partition._of(self, "purlin_partition", self._handle, parts, seed)

    @collective
    def result_of(self, values: ArrayLike) -> _results.Result:
        """The result of a kernel of your own, from a number for each of `local_vertices`.

        They stay whole if they are so on all ranks, and none is negative. A masked one is NaN.
        """
        if isinstance(values, np.ma.MaskedArray) and values.mask.any():
            values = np.where(values.mask, np.nan, values.data)
        array = _arrays.flat("values", values)
        is_whole = array.dtype.kind in "iub" and array.min(initial=0) >= 0
        is_real = bool(self.context.reduce(int(array.size > 0 and not is_whole), "max"))
        if is_real:
            name, own = "purlin_result_from_real_values", _arrays.reals("values", array, len(array))
            result = _results.Result._of(self, name, self._handle, own, len(own))
        else:
            name, whole = "purlin_result_from_values", _arrays.dense(array, np.uint64)
            result = _results.Result._of(self, name, self._handle, whole, len(whole))
        result._has_real_values = is_real
        return result
