"""Graphs that are made from another."""

import os
from collections.abc import Iterable
from typing import Any, Literal, Self, TypedDict, Unpack

from purlin._context import Handle, collective
from purlin._errors import ArgumentError
from purlin._library import constant, options, refuse_unknown
from purlin._results import ForestFire, Grown, Growth, Originals, Scaled
from purlin._sources import Merge
from purlin._stored import Path, StoredGraph, Vertex


class ScaleOptions(TypedDict, total=False):
    """The options of `purlin scale`, which docs/scaling.md explains."""

    method: Literal["preserve", "grow", "dff"]
    seed: int
    edge_factor: float
    hub_exponent: float
    keep_directions: bool
    map_path: Path
    fire: Literal["wild", "halted"]
    stitch: Literal["ring", "random", "none"]
    round_steps: int
    connectivity: float
    burn_rate: float
    partition_path: Path
    sample_size: float


def _scale_options(given: ScaleOptions) -> Any:
    refuse_unknown(given, ScaleOptions)
    for name in ["edge_factor", "sample_size"]:
        if given.get(name) == 0:
            raise ArgumentError(f"the {name.replace('_', ' ')} is 0, not a positive number")
    fields: dict[str, Any] = dict(given)
    for name, prefix in [("method", "SCALE"), ("fire", "FIRE"), ("stitch", "STITCH")]:
        if name in fields:
            fields[name] = constant(prefix, fields[name])
    return options("purlin_scale_options_init", **fields)


class Derived(StoredGraph):
    @collective
    def induced_subgraph(self, vertices: Iterable[Vertex] | Path) -> Self:
        """The vertices that any rank lists, or that a file does, and all edges between them.

        The list may be a Boolean mask over `local_vertices`, such as `cores()["core"] >= 2`.
        Like the subgraphs below, it keeps the ids or names, labels, weights and directions.
        """
        if isinstance(vertices, str | os.PathLike):
            return self._derive("purlin_graph_read_subgraph", vertices)
        ids = self._chosen(vertices)
        return self._derive("purlin_graph_induced_subgraph", ids, len(ids))

    @collective
    def largest_component(self) -> Self:
        """The connected component with the most vertices, ignoring directions."""
        return self._derive("purlin_graph_largest_component")

    @collective
    def core_subgraph(self, k: int) -> Self:
        """The k-core, ignoring directions."""
        return self._derive("purlin_graph_core_subgraph", k)

    @collective
    def truss_subgraph(self, k: int) -> Self:
        """The edges of the k-truss and their ends, ignoring directions."""
        return self._derive("purlin_graph_truss_subgraph", k)

    @collective
    def undirected(self, *, merge: Merge = None) -> Self:
        """The graph without its directions. Each rank keeps its vertices.

        `merge` settles the weights of two opposite arcs. By default the graph's own does, and
        without one they must be equal.
        """
        if merge is None:
            return self._derive("purlin_graph_undirected")
        made = self._derive("purlin_graph_undirected_merging", constant("MERGE", merge))
        made._shortest = None
        return made

    @collective
    def transposed(self) -> Self:
        """The graph with every arc turned around. Each rank keeps its vertices."""
        return self._derive("purlin_graph_transposed")

    @collective
    def scaled(self, factor: float, **given: Unpack[ScaleOptions]) -> tuple[Self, Originals]:
        """A graph with `factor` times the vertices, and the original of each.

        Vertices and edges have the labels and weights of their originals. It is undirected,
        unless `keep_directions` is set.
        """
        made = Handle("purlin_graph_free", self.context._gate)
        arguments = self._handle, factor, _scale_options(given), made._as_parameter_
        rows = self._make("purlin_result_free", "purlin_graph_scaled", *arguments)
        graph = type(self)(self.context, made)
        originals = Originals(graph, rows)
        originals._source = self
        return graph, originals

    @collective
    def scale(self, factor: float, path: Path, **given: Unpack[ScaleOptions]) -> Scaled:
        """Writes that graph without holding it whole, and says how close it is to its goal."""
        kinds: dict[str, type[Scaled]] = {"dff": ForestFire, "grow": Grown}
        kind = kinds.get(given.get("method", "preserve"), Scaled)
        return kind._of(self, "purlin_scale", self._handle, factor, _scale_options(given), path)

    @collective
    def growth_since(self, earlier: "Derived") -> Growth:
        """How the network has grown from an earlier snapshot, as exponents for `method="grow"`."""
        if not isinstance(earlier, StoredGraph):
            raise TypeError(f"the earlier snapshot is a {type(earlier).__name__}, not a Graph")
        return Growth._of(self, "purlin_growth", earlier._handle, self._handle)
