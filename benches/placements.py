"""Sets partitioned mining against replicated, and prints the tables for docs/performance.md.

Times are first calls on 2 ranks. A small graph fits the usual cache, so each is also run with a
cache of half its rows. Memory is the peak of the largest rank, less that of an idle one.
"""

import argparse
import statistics
from pathlib import Path
from typing import Any

from graphs import PUBLIC, Graphs
from mining_contests import FSM, GRAPHS, PATTERNS
from programs import RANKS, Purlin, Shape, print_row

BUDGET = 8
"""A row gets no further turn after so many seconds."""
MANY = Shape(ranks=8, threads=1)
REPLICATED, PARTITIONED = (["--placement", name] for name in ("replicated", "partitioned"))


def count(pattern: str) -> list[object]:
    return ["count", "--pattern", PATTERNS.get(pattern, pattern)]


def motifs(size: int) -> list[object]:
    return ["motifs", "--size", size]


WORK: list[tuple[str, list[str], list[object]]] = [
    *((f"{size}-motifs", GRAPHS, motifs(size)) for size in (4, 5)),
    ("5-cliques", [*GRAPHS, "kron18"], count("5-clique")),
    *((f"{size}-cliques", GRAPHS, count(f"{size}-clique")) for size in (8, 15)),
    *((name, GRAPHS, count(name)) for name in ("House", "Tailed triangle", "Octahedron")),
    *((name, ["HepPh"], count(name)) for name in ("5-cycle", "Triforce")),
    ("Wedges listed", ["HepPh"], ["match", "--pattern", "3-path", "--induced"]),
    ("14-clique found", ["HepPh"], ["exists", "--pattern", "14-clique"]),
    ("20-clique ruled out", ["HepPh"], ["exists", "--pattern", "20-clique"]),
    ("FSM", ["citeseer"], ["fsm", *FSM]),
]
LARGE = [("4-clique", "urand21"), ("4-cycle", "urand21"), ("triangle", "kron21")]


def seconds(report: Any) -> float:
    return float(report["seconds"]["prepare"] + report["seconds"]["kernel"])


def answer(report: Any) -> object:
    return [report.get(key) for key in ("count", "motifs", "exists", "patterns")]


def time_table(graphs: Graphs, turns: int) -> None:
    print_row("Work", "Graph", "Replicated (s)", "Partitioned", "With a small cache")
    print_row(*["---"] * 5)
    ratios = []
    for work, names, words in WORK:
        for name in filter(graphs.has, names):
            source: list[object] = [graphs.converted(name, "purlin")]
            if words[0] == "fsm":
                edges = (graphs.public or Path()) / PUBLIC[name]
                source = [edges, "--labels", edges.with_suffix(".labels")]
            half = 4 * graphs.purlin.report(RANKS, "info", *source)["edges"]
            sides = [REPLICATED, PARTITIONED, [*PARTITIONED, "--cache", str(half)]]
            runs: list[list[Any]] = []
            while len(runs) < turns and sum(seconds(one) for run in runs for one in run) < BUDGET:
                runs.append([graphs.purlin.report(RANKS, *words, *source, *side) for side in sides])
            if any(answer(report) != answer(runs[0][0]) for run in runs for report in run):
                raise SystemExit(f"{work} on {name}: the answers differ")
            whole, *shards = (statistics.median(map(seconds, side)) for side in zip(*runs))
            ratios.append([shard / whole for shard in shards])
            print_row(work, name, f"{whole:.3g}", *(f"{ratio:.2f}" for ratio in ratios[-1]))
    means = (f"**{statistics.geometric_mean(side):.2f}**" for side in zip(*ratios))
    print_row("**geometric mean**", "", "", *means)


def memory_table(graphs: Graphs) -> None:
    def run(shape: Shape, name: str, *words: object) -> tuple[float, float]:
        idle, busy = (
            graphs.purlin.report(shape, *words, graphs.converted(graph, "purlin"))
            for graph in ("urand5", name)
        )
        return (max(busy["peak_rss_bytes"]) - max(idle["peak_rss_bytes"])) / 1e6, seconds(busy)

    print_row("Work", "Replicated, 2 ranks", "Partitioned, 2 ranks", "8 ranks", "Share of memory")
    print_row(*["---"] * 5)
    for pattern, name in LARGE:
        # With a time limit, triangles are mined like any pattern.
        words = [*count(pattern), "--time-limit", 1e6]
        sides = [(RANKS, REPLICATED), (RANKS, PARTITIONED), (MANY, PARTITIONED)]
        runs = [run(shape, name, *words, *side) for shape, side in sides]
        cells = (f"{megabytes:.0f} MB, {time:.1f} s" for megabytes, time in runs)
        print_row(f"{pattern}, {name}", *cells, f"{runs[2][0] / runs[0][0]:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--purlin", type=Path, default=Path("target/release"))
    parser.add_argument("--cache", type=Path, default=Path("target/bench-graphs"))
    parser.add_argument("--public", type=Path, help="the folder of the public graphs")
    parser.add_argument("--turns", type=int, default=5)
    parser.add_argument("--only", choices=["time", "memory"])
    args = parser.parse_args()
    graphs = Graphs(Purlin(args.purlin), args.cache, args.public)
    if args.only != "memory":
        time_table(graphs, args.turns)
    if args.only != "time":
        memory_table(graphs)


if __name__ == "__main__":
    main()
