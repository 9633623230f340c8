"""Patterns, and the search for them. It copies the graph, or a part of it, to every rank."""

import ctypes as c
import functools
from collections.abc import Callable
from typing import Any, Literal, Self, TypedDict, Unpack

import numpy as np

from purlin import _abi
from purlin._arrays import Array
from purlin._context import Comm, Handle, collective, collective_on_comm, context_for
from purlin._errors import ArgumentError
from purlin._library import ask, constant, options, refuse_unknown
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
    """How to survive failures, and the seconds that a search may take. See docs/mining.md."""

    checkpoint_path: Path
    fault_tolerant: bool
    worker_timeout: float
    time_limit: float


def _mining_options(given: MiningOptions) -> Any:
    refuse_unknown(given, MiningOptions)
    return options("purlin_mining_options_init", **given)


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
