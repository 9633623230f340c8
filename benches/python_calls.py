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
}

# It prints the seconds of the call, and those that are spent outside the kernel's C function.
PROGRAM = """
import sys, time, purlin
functions, inside = purlin._library.FUNCTIONS, []
def timed(*arguments, kernel=functions["purlin_{kernel}"]):
    start = time.perf_counter()
    status = kernel(*arguments)
    inside.append(time.perf_counter() - start)
    return status
functions["purlin_{kernel}"] = timed
graph = purlin.Graph.read(sys.argv[1])
start = time.perf_counter()
result = graph.{call}
seconds = time.perf_counter() - start
print(seconds, seconds - inside[0])
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--purlin", type=Path, default=Path("target/release"))
    parser.add_argument("--cache", type=Path, default=Path("target/bench-graphs"))
    parser.add_argument("--scale", type=int, default=20)
    parser.add_argument("--turns", type=int, default=41)
    args = parser.parse_args()
    purlin, graph = Purlin(args.purlin), args.cache / f"kron{args.scale}.sg"
    if not graph.exists():
        args.cache.mkdir(parents=True, exist_ok=True)
        purlin.report(THREADS, "generate", "kronecker", "--scale", args.scale, "-o", graph)
    source = purlin.report(THREADS, "bfs", graph, "--random-sources", 1)["source"]

    def command(words: str) -> float:
        seconds = purlin.report(THREADS, *words.format(source=source).split(), graph)["seconds"]
        return float(seconds["prepare"] + seconds["kernel"])

    def python(call: str) -> list[float]:
        program = PROGRAM.format(call=call.format(source=source), kernel=call.split("(")[0])
        return [float(word) for word in THREADS.run(sys.executable, "-c", program, graph).split()]

    def turn(number: int, words: str, call: str) -> list[float]:
        if number % 2:
            return [command(words), *python(call)]
        ours = python(call)
        return [command(words), *ours]

    print_row(
        "Call", "Command (ms)", "Python (ms)", "Of that in Python (ms)", "Python over command"
    )
    print_row(*["---"] * 5)
    for words, call in CALLS.items():
        turns = [turn(number, words, call) for number in range(args.turns)]
        low, ratio, high = statistics.quantiles(ours / theirs for theirs, ours, _ in turns)
        medians = (f"{1000 * statistics.median(times):.4g}" for times in zip(*turns))
        shown = f"`{call.format(source='source')}`"
        print_row(shown, *medians, f"{ratio:.2f} ({low:.2f} to {high:.2f})")


if __name__ == "__main__":
    main()
