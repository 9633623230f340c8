"""Times first calls from Python beside the command's, and prints a table for docs/performance.md.

Run it with a Python that has the package installed.
"""

import argparse
import statistics
import sys
from pathlib import Path

from programs import THREADS, Purlin, print_row

# The command's words, and the same call in Python.
CALLS = {
    "bfs --source {source}": "bfs({source})",
    "components": "components()",
    "cores": "cores()",
    "pagerank --iterations 20": "pagerank(iterations=20)",
    "triangles": "count_triangles()",
    "truss --k 3": "k_truss(3)",
}

PROGRAM = """
import sys, time, purlin
graph = purlin.Graph.read(sys.argv[1])
start = time.perf_counter()
result = graph.{call}
print(time.perf_counter() - start)
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--purlin", type=Path, default=Path("target/release"))
    parser.add_argument("--cache", type=Path, default=Path("target/bench-graphs"))
    parser.add_argument("--scale", type=int, default=20)
    parser.add_argument("--turns", type=int, default=21)
    args = parser.parse_args()
    purlin, graph = Purlin(args.purlin), args.cache / f"kron{args.scale}.sg"
    if not graph.exists():
        args.cache.mkdir(parents=True, exist_ok=True)
        purlin.report(THREADS, "generate", "kronecker", "--scale", args.scale, "-o", graph)
    source = purlin.report(THREADS, "bfs", graph, "--random-sources", 1)["source"]

    def command(words: str) -> float:
        seconds = purlin.report(THREADS, *words.format(source=source).split(), graph)["seconds"]
        return float(seconds["prepare"] + seconds["kernel"])

    def python(call: str) -> float:
        program = PROGRAM.format(call=call.format(source=source))
        return float(THREADS.run(sys.executable, "-c", program, graph))

    print_row("Call", "Command (ms)", "Python (ms)", "Python over command, with its quartiles")
    print_row(*["---"] * 4)
    for words, call in CALLS.items():
        turns = [
            (command(words), python(call)) if turn % 2 else (python(call), command(words))[::-1]
            for turn in range(args.turns)
        ]
        low, ratio, high = statistics.quantiles(ours / theirs for theirs, ours in turns)
        medians = (f"{1000 * statistics.median(times):.1f}" for times in zip(*turns))
        shown = f"`{call.format(source='source')}`"
        print_row(shown, *medians, f"{ratio:.2f} ({low:.2f} to {high:.2f})")


if __name__ == "__main__":
    main()
