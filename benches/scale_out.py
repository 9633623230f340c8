"""Measures each rank's peak memory and traffic as the ranks grow, and prints the tables for
docs/performance.md. Ranks may outnumber the cores, since no time is compared across them.

It fails if the largest of 8 ranks needs more than a quarter of the memory of one, or if 4 ranks do
not fit under a cap that stops one.
"""

import argparse
import json
import re
import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from graphs import Graphs
from programs import THREADS, Purlin, Shape, print_row

MB = 1e6


@dataclass(frozen=True)
class Work:
    name: str
    words: list[object]
    """A command, and the options that follow its graph."""
    as_text: bool = False
    is_weighted: bool = False
    smaller: int = 0
    """By how much its graph's scale is lower, since it takes long or fills the machine."""


def works(scratch: Path) -> list[Work]:
    return [
        Work("Loading text", ["info"], as_text=True),
        Work("BFS", ["bfs", "--parents", "--random-sources", 1]),
        Work("SSSP", ["sssp", "--random-sources", 1], is_weighted=True),
        Work("Betweenness", ["betweenness", "--random-sources", 4], smaller=2),
        Work("PageRank", ["pagerank", "--iterations", 20]),
        Work("Components", ["components"]),
        Work("Cores", ["cores"]),
        Work("CDLP", ["cdlp", "--iterations", 10]),
        Work("LCC", ["lcc"], smaller=2),
        Work("Triangles", ["triangles"], smaller=2),
        Work("Truss", ["truss"], smaller=2),
        Work("Scaling x2", ["scale", "--factor", 2, "-o", scratch / "scaled.sg"], smaller=2),
        Work("Scaling x0.4", ["scale", "--factor", 0.4, "-o", scratch / "scaled.sg"], smaller=2),
    ]


@dataclass(frozen=True)
class Runner:
    graphs: Graphs

    def run(self, work: Work, graph: str, shape: Shape) -> Any:
        path = self.graphs.converted(graph, "el") if work.as_text else self.graphs.sg(graph)
        path = self.graphs.weighted(graph) if work.is_weighted else path
        return self.graphs.purlin.report(shape, work.words[0], path, *work.words[1:])

    def idle(self, shape: Shape) -> float:
        """The memory of a rank that has started MPI and holds next to nothing."""
        peaks = self.graphs.purlin.report(shape, "info", self.graphs.sg("kron4"))["peak_rss_bytes"]
        return float(max(peaks))


def cell(memory: float, report: Any) -> str:
    initials = "".join(name[0] for name in report["layout"].split("+") if name != "ranges")
    return f"{memory / MB:.0f}, {max(report['bytes_sent']) / MB:.1f} {initials}".strip()


def by_ranks(runner: Runner, chosen: list[Work], scale: int, counts: list[int]) -> list[str]:
    """Prints the largest rank's figures, saves every rank's, and names the works that miss."""
    print_row("Work", "Graph", *(f"{ranks} rank{'s' * (ranks > 1)}" for ranks in counts), "8 / 1")
    print_row(*["---"] * (len(counts) + 3))
    idle = {ranks: runner.idle(Shape(ranks, 1)) for ranks in counts}
    records, misses = [], []
    for work in chosen:
        graph = f"kron{scale - work.smaller}"
        reports = {ranks: runner.run(work, graph, Shape(ranks, 1)) for ranks in counts}
        used = {ranks: max(reports[ranks]["peak_rss_bytes"]) - idle[ranks] for ranks in counts}
        cells = (cell(used[ranks], reports[ranks]) for ranks in counts)
        share = used[8] / used[1] if {1, 8} <= used.keys() else None
        print_row(work.name, graph, *cells, "" if share is None else f"{share:.3f}")
        misses += [work.name] if share and share > 0.25 else []
        records += [{"work": work.name, "idle_bytes": idle[r], **reports[r]} for r in counts]
    (runner.graphs.cache / f"scale-out-{scale}.json").write_text(json.dumps(records, indent=1))
    return misses


def by_size(runner: Runner, chosen: list[Work], scale: int) -> None:
    """Uniform graphs, the second with 8 times the vertices and 10 times the edges."""
    for name, bits, degree in [("tenth", scale - 5, 16), ("whole", scale - 2, 20)]:
        generate = ["generate", "uniform", "--scale", bits, "--degree", degree, "-o"]
        if not (path := runner.graphs.cache / f"{name}{scale}.sg").exists():
            runner.graphs.purlin.report(THREADS, *generate, path)
    print_row("Work", "Time", "Memory", "Traffic")
    print_row(*["---"] * 4)
    shape = Shape(ranks=2, threads=1)
    idle = runner.idle(shape)

    def costs(report: Any) -> list[float]:
        memory = max(report["peak_rss_bytes"]) - idle
        return [report["seconds"]["total"], memory, max(report["bytes_sent"])]

    for work in chosen:
        small, large = (costs(runner.run(work, f"{n}{scale}", shape)) for n in ("tenth", "whole"))
        print_row(work.name, *(f"{b / a:.1f}" for a, b in zip(small, large)))


def fits_only_when_spread(runner: Runner, scale: int, megabytes: int) -> bool:
    words = [runner.graphs.purlin.folder / "purlin", "pagerank", runner.graphs.sg(f"kron{scale}")]
    script = f"ulimit -v {megabytes * 1000}; {shlex.join(map(str, words))} 2>&1; true"
    one, four = (Shape(ranks, 1).run("sh", "-c", script) for ranks in (1, 4))
    print(f"PageRank on kron{scale} under ulimit -v {megabytes * 1000}:")
    print(f"1 rank: {one.splitlines()[0]}\n4 ranks: {four.splitlines()[-2]}")
    return "out of memory" in one and "converged" in four


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--purlin", type=Path, default=Path("target/release"))
    parser.add_argument("--cache", type=Path, default=Path("target/bench-graphs"))
    parser.add_argument("--scale", type=int, default=22)
    parser.add_argument("--ranks", default="1,2,4,8,16,32,64")
    parser.add_argument("--cap", type=int, default=900, help="megabytes of address space a rank")
    parser.add_argument("--only", default="", help="a pattern that the work's name must contain")
    parser.add_argument("--parts", default="ranks,size,cap")
    args = parser.parse_args()

    runner = Runner(Graphs(Purlin(args.purlin), args.cache, None))
    chosen = [work for work in works(args.cache) if re.search(args.only, work.name)]
    misses = []
    if "ranks" in args.parts:
        print("The largest rank's memory above idle, and the most that a rank sent, in MB:\n")
        misses += by_ranks(runner, chosen, args.scale, list(map(int, args.ranks.split(","))))
    if "size" in args.parts:
        print("\nThe cost of 10 times the edges, on 2 ranks:\n")
        by_size(runner, chosen, args.scale)
    if "cap" in args.parts and not fits_only_when_spread(runner, args.scale, args.cap):
        misses.append("the memory cap")
    if misses:
        raise SystemExit(f"missed: {', '.join(misses)}")


if __name__ == "__main__":
    main()
