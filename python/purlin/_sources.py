"""Graphs from files, arrays and models."""

from collections.abc import Iterable, Sequence
from numbers import Number
from typing import Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from purlin import _abi, _arrays
from purlin._arrays import Array
from purlin._context import Comm, Context, Handle, collective_on_comm, context_for, warn
from purlin._errors import ArgumentError
from purlin._library import constant, options
from purlin._stored import Path, StoredGraph, Vertex

Merge: TypeAlias = Literal["min", "max", "sum"] | None
Model: TypeAlias = Literal["kronecker", "uniform", "grid", "clustered", "geometric"]


def _choice(answer: bool | None) -> int:
    return _abi.PURLIN_DETECT if answer is None else _abi.PURLIN_YES if answer else _abi.PURLIN_NO


def _merge(merge: Merge) -> int:
    return constant("MERGE", merge or "none")


def _array_options(index: Array, weights: Array | None, directed: bool, **others: Any) -> Any:
    return options(
        "purlin_array_options_init",
        index_type=_arrays.type_of(index),
        weight_type=None if weights is None else _abi.PURLIN_TYPE_DOUBLE,
        directed=bool(directed),
        **others,
    )


class Sources(StoredGraph):
    @classmethod
    @collective_on_comm
    def read(
        cls,
        path: Path,
        *,
        format: str | None = None,
        directed: bool | None = None,
        header: bool | None = None,
        names: bool | None = None,
        columns: Sequence[str | int] | None = None,
        delimiter: str | None = None,
        offsets_path: Path | None = None,
        weighted: bool = False,
        merge: Merge = None,
        edge_labels: str | int | None = None,
        bipartite: bool = False,
        literal: bool = False,
        decimal: Literal["point", "comma"] | None = None,
        comm: Comm = None,
    ) -> Self:
        """Reads a file or a folder of parts, each rank its own byte range.

        What is None is detected. `columns` are the source, the target and maybe the weight, by name
        or counted from 1. `merge` settles the weights of a repeated edge, which must else be equal.
        `edge_labels` is a table's column of them. With `bipartite`, sources and targets are different
        things, and a vertex is named like "movieId:1". With `literal`, NA is a name and no line below
        the first row is a comment. `decimal` is the decimal sign of the weights.
        """
        context = context_for(comm)
        is_spelled = columns is None or isinstance(columns, str)
        given = options(
            "purlin_read_options_init",
            format=format,
            offsets_path=offsets_path,
            directed=_choice(directed),
            header=_choice(header),
            names=_choice(names),
            columns=columns if is_spelled else ",".join(map(str, columns or ())),
            delimiter=delimiter,
            weights=_abi.PURLIN_WEIGHTS_ANY if weighted else None,
            merge=_merge(merge),
            edge_labels=None if edge_labels is None else str(edge_labels),
            bipartite=bool(bipartite),
            literal=bool(literal),
            decimal=None if decimal is None else constant("DECIMAL", decimal),
        )
        return cls._build(context, "purlin_graph_read", path, given)

    @classmethod
    @collective_on_comm
    def generate(
        cls,
        model: Model,
        scale: int,
        *,
        degree: int | None = None,
        seed: int = 1,
        locality: float | None = None,
        block_size: int | None = None,
        max_weight: int | None = None,
        comm: Comm = None,
    ) -> Self:
        """An undirected graph on the ids from 0 up to 2**scale, the same at any number of ranks.

        With `max_weight`, each edge gets a whole weight from 1 to that.
        """
        context = context_for(comm)
        given = options(
            "purlin_generate_options_init",
            degree=degree,
            seed=seed,
            locality=locality,
            block_size=block_size,
            max_weight=max_weight,
        )
        chosen = constant("MODEL", model)
        return cls._build(context, "purlin_graph_generate", chosen, scale, given)

    @classmethod
    @collective_on_comm
    def from_edges(
        cls,
        edges: ArrayLike | Iterable[tuple[Vertex, Vertex]],
        weights: ArrayLike | None = None,
        *,
        directed: bool = False,
        merge: Merge = None,
        comm: Comm = None,
    ) -> Self:
        """The graph of all ranks' `edges`, each an (m, 2) array of ids or of names.

        Loops and repeats are dropped, so a loop adds a vertex that has no edges.
        """
        context = context_for(comm)
        ends = _arrays.pairs("edges", edges)
        given = None if weights is None else _arrays.reals("weights", weights, len(ends))
        has_names = ends.dtype.kind in "OUST" and not all(
            isinstance(end, Number) or end is None for end in ends.flat
        )
        if context.reduce(int(has_names), "max"):
            return cls._from_named_ends(context, ends, given, directed, merge)
        ids = _arrays.unsigned("edges", ends)
        if given is None:
            if _merge(merge) != _abi.PURLIN_MERGE_NONE:
                warn("the way to merge is ignored: there are no weights")
            return cls._build(context, "purlin_graph_from_edges", ids, len(ids), bool(directed))
        arguments = ids, given, len(ids), bool(directed), _merge(merge)
        return cls._build(context, "purlin_graph_from_weighted_edges", *arguments)

    @classmethod
    @collective_on_comm
    def from_csr(
        cls,
        vtxdist: ArrayLike,
        xadj: ArrayLike,
        adjncy: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        directed: bool = False,
        one_based: bool = False,
        merge: Merge = None,
        comm: Comm = None,
    ) -> Self:
        """A graph in the form that ParMETIS takes. If the arrays count from 1, so do the ids.

        Rank r passes the vertices from `vtxdist[r]` up to `vtxdist[r + 1]`, and its i-th has the
        neighbours `adjncy[xadj[i]:xadj[i + 1]]`. An undirected edge may be at one end or both.
        """
        context = context_for(comm)
        ranges = _arrays.unsigned("vtxdist", _arrays.flat("vtxdist", vtxdist))
        offsets = _arrays.unsigned("xadj", _arrays.flat("xadj", xadj))
        heads = _arrays.flat("adjncy", adjncy)
        # C takes the arrays' lengths on trust.
        if len(ranges) != context.ranks + 1:
            raise ArgumentError(f"vtxdist must hold {context.ranks + 1} offsets")
        own = int(ranges[context.rank + 1]) - int(ranges[context.rank])
        if len(offsets) != own + 1:
            raise ArgumentError(f"xadj holds {len(offsets)} offsets for {own} vertices")
        if len(heads) != int(offsets[-1]) - bool(one_based):
            raise ArgumentError(f"xadj ends at {offsets[-1]}, but adjncy holds {len(heads)}")
        given = None if weights is None else _arrays.reals("weights", weights, len(heads))
        if heads.dtype != np.int32 or max(ranges.max(), offsets.max()) >= 2**31:
            heads = _arrays.unsigned("adjncy", heads)
        arrays = (_arrays.dense(one, heads.dtype) for one in (ranges, offsets, heads))
        how = _array_options(heads, given, directed, one_based=bool(one_based), merge=_merge(merge))
        return cls._build(context, "purlin_graph_from_csr_arrays", *arrays, given, how)

    @classmethod
    def _from_named_ends(
        cls, context: Context, ends: Array, weights: Array | None, directed: bool, merge: Merge
    ) -> Self:
        """Collective. The `ends` are pairs of any things that can be keys."""
        places: dict[Any, int] = {}
        found = (places.setdefault(end, len(places)) for end in ends.flat)
        pairs = np.fromiter(found, np.int64, ends.size).reshape(-1, 2)
        return cls._from_list(context, list(places), pairs, weights, directed, merge)

    @classmethod
    def _from_list(
        cls,
        context: Context,
        vertices: Sequence[Vertex] | Array,
        ends: Array,
        weights: Array | None,
        directed: bool,
        merge: Merge,
    ) -> Self:
        """Collective. The `ends` are places in `vertices`, which are ids if all ranks' can be."""
        listed = [] if isinstance(vertices, np.ndarray) else vertices
        _arrays.refuse_missing("vertex", listed)
        own = not all(map(_arrays.is_whole, listed)), not all(isinstance(v, str) for v in listed)
        has_names, has_others = context.reduce(np.array(own, np.int32), "max")
        ends = _arrays.dense(ends)
        rest = len(vertices), ends, weights, len(ends)
        how = _array_options(ends, weights, directed, merge=_merge(merge))
        if not has_names:
            ids = _arrays.unsigned("the vertices", _arrays.as_array(vertices))
            return cls._build(context, "purlin_graph_from_id_list", ids, *rest, how)
        names = _arrays.texts("a name", vertices)
        if len(set(names)) < len(names):
            raise ArgumentError("two vertices, such as 1 and '1', would have the same name")
        graph = cls._build(context, "purlin_graph_from_name_list", names, *rest, how)
        if has_others:
            warn("the vertices are neither all ids nor all strings, so each is named by its str")
        return graph

    @classmethod
    def _build(cls, context: Context, maker: str, *arguments: Any) -> Self:
        handle = Handle("purlin_graph_free", context._gate)
        return cls(context, handle.fill(maker, context._handle, *arguments))
