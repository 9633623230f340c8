"""Checks that threads never hurt, and prints two tables for docs/performance.md.

On deep graphs, it sets the worst of ten searches on 2 threads against the median on one. Then it
gives each kernel's peak memory as threads are added.
"""

import argparse
import resource
import statistics
from pathlib import Path

from graphs import Graphs
from programs import Purlin, Shape, print_row

DEEP = ["geometric", "grid", "mdual", "delaunay", "road", "road-shuffled"]
COMMANDS = [
    "bfs --parents",
    "bfs",
    "components",
    "pagerank",
    "triangles",
    "truss",
    "partition --parts 8",
    "motifs --size 4",
]
THREAD_COUNTS = [2, 16, 64]


def search(graphs: Graphs, name: str, threads: int) -> tuple[float, int]:
    """The seconds of a first call, and the process's voluntary context switches."""
    words = ["bfs", graphs.sg(name), "--parents", "--source", graphs.source(name, 0)]
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_nvcsw
    seconds = graphs.purlin.report(Shape(1, threads), *words)["seconds"]
    switches = resource.getrusage(resource.RUSAGE_CHILDREN).ru_nvcsw - before
    return seconds["prepare"] + seconds["kernel"], switches


def print_searches(graphs: Graphs) -> None:
    print_row(
        "Graph",
        "1 thread, median (s)",
        "2 threads, median (s)",
        "Worst of 2 over median of 1",
        "Most context switches",
    )
    print_row(*["---"] * 5)
    for name in filter(graphs.has, DEEP):
        ones, twos = zip(*((search(graphs, name, 1), search(graphs, name, 2)) for _ in range(10)))
        one, two = (statistics.median(run[0] for run in runs) for runs in (ones, twos))
        worst, switches = map(max, zip(*twos))
        print_row(name, f"{one:.3g}", f"{two:.3g}", f"{worst / one:.2f}", str(switches))


def print_memory(graphs: Graphs, name: str) -> None:
    print_row(f"Peak MB on {name}", *(f"{threads} threads" for threads in THREAD_COUNTS))
    print_row(*["---"] * (1 + len(THREAD_COUNTS)))
    for command in COMMANDS:
        words = [*command.split(), graphs.sg(name)]
        reports = (graphs.purlin.report(Shape(1, threads), *words) for threads in THREAD_COUNTS)
        print_row(
            f"`{command}`", *(f"{report['peak_rss_bytes'][0] / 1e6:.0f}" for report in reports)
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--purlin", type=Path, default=Path("target/release"))
    parser.add_argument("--cache", type=Path, default=Path("target/bench-graphs"))
    parser.add_argument("--data", type=Path, help="as for side_by_side.py")
    parser.add_argument("--drawn", type=Path, help="likewise")
    args, _peers = parser.parse_known_args()
    graphs = Graphs(Purlin(args.purlin), args.cache, args.data, args.drawn)
    print_searches(graphs)
    print()
    print_memory(graphs, "urand20")


if __name__ == "__main__":
    main()
