"""Patterns, and the search for them."""

import ctypes as c
import functools
from collections.abc import Callable
from typing import Any, Literal, NamedTuple, Self, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from purlin import _abi
from purlin._arrays import Array, type_of
from purlin._context import Comm, Handle, Reduction, collective, collective_on_comm, context_for
from purlin._errors import ArgumentError
from purlin._library import ask, call, constant, options, refuse_unknown
from purlin._stored import Path, StoredGraph


class Pattern:
    """A small graph to look for.

    The text is a name (triangle, diamond, house, K-clique, K-cycle, K-path, K-star), or terms joined
    by commas: 0-1 an edge, 0>1 an arc, 0-1:x an edge with a label, 0~2 an anti-edge, 0=x a vertex's
    label. If it is `induced`, a match may have no edge or arc that the pattern lacks. `str` gives
    the terms.
    """

    def __init__(self, text: str, *, induced: bool = False) -> None:
        self._own("purlin_pattern_parse", text, bool(induced))

    @classmethod
    @collective_on_comm
    def read(cls, path: Path, *, induced: bool = False, comm: Comm = None) -> Self:
        """Collective. A pattern from a file in Peregrine's form, or of t, v and e lines."""
        given = context_for(comm)._handle, path, bool(induced)
        return cls.__new__(cls)._own("purlin_pattern_read", *given)

    def _own(self, maker: str, *arguments: Any) -> Self:
        self._handle = Handle("purlin_pattern_free").fill(maker, *arguments)
        return self

    @property
    def width(self) -> int:
        """The number of vertices in a match."""
        return int(ask("purlin_pattern_width", self._handle))

    def automorphisms(self) -> int:
        """The number of ways to renumber a match that keep the pattern."""
        return int(ask("purlin_pattern_automorphisms", self._handle))

    def orbits(self) -> list[int]:
        """The orbit of each vertex of a match. Those that a symmetry can swap have the same one."""
        orbits = np.empty(self.width, np.uint64)
        call("purlin_pattern_orbits", self._handle, orbits, len(orbits))
        return [int(orbit) for orbit in orbits]

    def canonical(self) -> Self:
        """The pattern in the numbering that all isomorphic ones share."""
        return type(self).__new__(type(self))._own("purlin_pattern_canonical", self._handle)

    def maps(self) -> Self:
        """The pattern for which every injective map is a match, also if two are symmetric."""
        return type(self).__new__(type(self))._own("purlin_pattern_maps", self._handle)

    def __str__(self) -> str:
        return str(ask("purlin_pattern_text", self._handle).decode())

    def __repr__(self) -> str:
        return f"Pattern({str(self)!r})"


class MiningOptions(TypedDict, total=False):
    """Where the graph is kept, how to survive failures, and the seconds that a search may take.

    `memory` and `cache` are in bytes. See docs/mining.md.
    """

    checkpoint_path: Path
    fault_tolerant: bool
    worker_timeout: float
    time_limit: float
    placement: Literal["auto", "replicated", "partitioned"]
    memory: int
    cache: int


class Aggregate(NamedTuple):
    """This rank's part of a job's result. The keys ascend within and across the ranks."""

    keys: Array
    """A row of two numbers for each. `Graph.vertices_with_ids` turns ids into names."""
    values: Array
    matches: int
    """The number on all ranks."""


def _aggregate(kind: DTypeLike, maker: str, *arguments: Any) -> Aggregate:
    found = Handle("purlin_aggregate_free").fill(maker, *arguments)
    count, matches = ask("purlin_aggregate_size", found)
    keys, values = np.empty((count, 2), np.uint64), np.empty(count, kind)
    call("purlin_aggregate_copy", found, keys, values, count)
    return Aggregate(keys, values, matches)


def _emit(emitter: int, given_keys: ArrayLike, given_values: ArrayLike, kind: DTypeLike) -> None:
    keys, values = np.asarray(given_keys), np.asarray(given_values)
    if keys.size == 0 and values.size <= 1:
        return
    if keys.dtype.kind not in "iub" or keys.ndim == 0 or keys.shape[1:] not in ((), (2,)):
        raise ArgumentError("each key must be a whole number, or a row of two")
    if values.ndim > 0 and values.shape != keys.shape[:1]:
        raise ArgumentError(f"there are {len(keys)} keys, but values of the shape {values.shape}")
    with np.errstate(invalid="ignore"):
        typed = np.ascontiguousarray(np.broadcast_to(values, len(keys)), kind)
    if (keys < 0).any() or (typed.dtype.kind != "f" and (typed != values).any()):
        raise ArgumentError(f"a key is negative, or a value does not fit {typed.dtype}")
    pairs = np.zeros((len(keys), 2), np.uint64)
    pairs[:, : keys.ndim] = keys.reshape(len(keys), -1)
    call("purlin_emit", emitter, pairs, typed, len(pairs))


def _mining_options(given: MiningOptions) -> Any:
    refuse_unknown(given, MiningOptions)
    placement = constant("PLACEMENT", given.get("placement") or "auto")
    return options("purlin_mining_options_init", **{**given, "placement": placement})


def _pattern(pattern: Pattern | str) -> Pattern:
    return pattern if isinstance(pattern, Pattern) else Pattern(pattern)


def _counts(maker: str, *arguments: Any) -> dict[str, int]:
    patterns = Handle("purlin_pattern_list_free").fill(maker, *arguments)
    places = range(ask("purlin_pattern_list_size", patterns))
    rows = (ask("purlin_pattern_list_get", patterns, at) for at in places)
    return {ask("purlin_pattern_text", pattern).decode(): count for pattern, count in rows}


class Mining(StoredGraph):
    @collective
    def count_matches(self, pattern: Pattern | str, **given: Unpack[MiningOptions]) -> int:
        """The number of matches: subgraphs, and not the ways to number each."""
        query = self._handle, _pattern(pattern)._handle, _mining_options(given)
        return int(ask("purlin_count_matches", *query))

    @collective
    def count_motifs(
        self, size: int, *, induced: bool = True, arcs: bool = False, **given: Unpack[MiningOptions]
    ) -> dict[str, int]:
        """The terms of every connected shape of `size` vertices, with its number of matches.

        With `arcs`, they are the directed shapes of 3 or 4 vertices.
        """
        query = self._handle, size, bool(induced), _mining_options(given)
        return _counts("purlin_count_directed_motifs" if arcs else "purlin_count_motifs", *query)

    @collective
    def find_match(self, pattern: Pattern | str, **given: Unpack[MiningOptions]) -> Array | None:
        """The vertices of one match in the pattern's order, or None."""
        parsed = _pattern(pattern)
        ids = np.empty(parsed.width, np.uint64)
        query = self._handle, parsed._handle, _mining_options(given), ids, len(ids)
        may_lose_ranks = self.context.reduce(int(bool(given.get("fault_tolerant"))), "max")
        names = self._all_names() if may_lose_ranks else None
        if not ask("purlin_find_match", *query):
            return None
        return self._vertices(ids) if names is None else names[ids]

    @collective
    def write_matches(
        self,
        pattern: Pattern | str,
        path: Path,
        *,
        limit: int | None = None,
        **given: Unpack[MiningOptions],
    ) -> int:
        """Writes a line for each match, up to `limit`, and counts them."""
        query = self._handle, _pattern(pattern)._handle, path, 2**64 - 1 if limit is None else limit
        return int(ask("purlin_write_matches", *query, _mining_options(given)))

    @collective
    def for_each_match(self, pattern: Pattern | str, take: Callable[[Array], object]) -> int:
        """Hands the matches to `take` in arrays with a match a row, on the ranks that find them.

        If it returns False or raises an exception, the search stops. It must not use the context.
        The result is the number of matches that were handed over on all ranks.
        """
        names = self._all_names()

        def stops(_user: object, ids: "c._Pointer[c.c_uint64]", matches: int, width: int) -> bool:
            batch = np.ctypeslib.as_array(ids, (matches, width))
            goes_on = take(batch.copy() if names is None else names[batch])
            return goes_on is False or goes_on is np.False_

        relay = _abi.purlin_match_callback(functools.partial(self.context._gate.relay, stops))
        query = self._handle, _pattern(pattern)._handle
        return int(ask("purlin_for_each_match", *query, relay, None))

    @collective
    def aggregate_matches(
        self,
        pattern: Pattern | str,
        pairs: Callable[[Array], tuple[ArrayLike, ArrayLike]],
        how: Reduction = "sum",
        *,
        dtype: DTypeLike = np.int64,
        name: str | None = None,
        **given: Unpack[MiningOptions],
    ) -> Aggregate:
        """Has `pairs` turn the matches into keys and values, and combines the values of each key.

        It gets an array of ids with a match a row, and must not use the context. A key is a whole
        number, which gets a 0 after it, or a row of two. One value may stand for all. Each match
        counts once, even if `pairs` sees it again after a fault. A checkpoint knows the job by its
        `name`, which is by default that of `pairs`. `dtype` is int64, uint64 or float64.
        """

        def fails(
            _user: object, ids: "c._Pointer[c.c_uint64]", matches: int, width: int, emitter: int
        ) -> None:
            _emit(emitter, *pairs(np.ctypeslib.as_array(ids, (matches, width)).copy()), dtype)

        relay = _abi.purlin_map_callback(functools.partial(self.context._gate.relay, fails))
        name = getattr(pairs, "__qualname__", "") if name is None else name
        job = name, type_of(np.empty(0, dtype)), constant("REDUCE", how), relay, None
        query = self._handle, _pattern(pattern)._handle, *job, _mining_options(given)
        return _aggregate(dtype, "purlin_aggregate_matches", *query)

    @collective
    def count_per_vertex(
        self, pattern: Pattern | str, path: Path = "", **given: Unpack[MiningOptions]
    ) -> Aggregate:
        """Each vertex's matches at each of the pattern's orbits. A key is the id and the orbit.

        Counts of 0 are left out, but a file at `path` gets a line for every vertex.
        """
        query = self._handle, _pattern(pattern)._handle, path, _mining_options(given)
        return _aggregate(np.uint64, "purlin_count_per_vertex", *query)

    @collective
    def frequent_patterns(
        self,
        support: int,
        *,
        max_edges: int | None = None,
        max_vertices: int | None = None,
        labels: Literal["vertices", "edges", "both", "none"] = "vertices",
        **given: Unpack[MiningOptions],
    ) -> dict[str, int]:
        """The terms of the patterns with these `labels` and this minimum image support, or more.

        They have at most `max_edges`, or else are vertex-induced with at most `max_vertices`.
        """
        if (max_edges is None) == (max_vertices is None):
            raise ArgumentError("give either max_edges or max_vertices")
        limit = (max_edges, False) if max_vertices is None else (max_vertices, True)
        query = self._handle, constant("LABELS", labels), support, *limit, _mining_options(given)
        return _counts("purlin_frequent_patterns_by", *query)

    def _all_names(self) -> Array | None:
        """No name can be fetched during a search, nor after one that has lost a rank."""
        if not self.has_names:
            return None
        return self._vertices(np.arange(self.vertex_count, dtype=np.uint64))
