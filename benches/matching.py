"""Times labelled queries beside SubgraphMatching, and prints a table for docs/performance.md.

The data is a folder with NAME/data_graph/NAME.graph and NAME/query_graph/query_SET_N.graph for each
graph. Both sides run one thread, stop at the same number of maps, and leave out loading.
"""

import argparse
import re
import statistics
import subprocess
import tempfile
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

from programs import Purlin, Shape, print_row

MAPS = 100_000
SECONDS = 10
# The peer's process also has to load the graph.
LOADING_SECONDS = 0.2
PEER_OPTIONS = ["-filter", "GQL", "-order", "RI", "-engine", "LFTJ", "-num", str(MAPS)]


class Answer(NamedTuple):
    seconds: float
    maps: int | None


UNSOLVED = Answer(SECONDS, None)


class Row(NamedTuple):
    peer: Answer
    counted: Answer
    written: Answer
    alone: Answer


def rewrite_for_peer(source: Path, target: Path) -> Path:
    """It needs the sizes and the degrees, and takes no edge labels."""
    rows = [line.split() for line in source.read_text().splitlines() if line.strip()]
    labels = {int(row[1]): row[2] for row in rows if row[0] == "v"}
    edges = sorted({tuple(sorted(map(int, row[1:3]))) for row in rows if row[0] == "e"})
    degrees = Counter(end for edge in edges for end in edge)
    lines = [f"t {len(labels)} {len(edges)}"]
    lines += [f"v {vertex} {labels[vertex]} {degrees[vertex]}" for vertex in sorted(labels)]
    target.write_text("\n".join(lines + [f"e {u} {v}" for u, v in edges]) + "\n")
    return target


def ask_peer(peer: Path, graph: Path, query: Path) -> Answer:
    command = [str(peer), "-d", str(graph), "-q", str(query), *PEER_OPTIONS]
    try:
        printed = subprocess.check_output(command, text=True, timeout=SECONDS + LOADING_SECONDS)
    except subprocess.TimeoutExpired:
        return UNSOLVED
    seconds = re.findall(r"Total time \(seconds\): (\S+)", printed)[0]
    return Answer(float(seconds), int(re.findall(r"#Embeddings: (\d+)", printed)[0]))


def ask_purlin(purlin: Purlin, graph: Path, queries: list[Path], *more: str) -> list[Answer]:
    """On one load, so the first query's time includes the copy of the graph that all use."""
    files = [word for query in queries for word in ("--pattern-file", query)]
    options = ["--maps", "--limit", MAPS, "--time-limit", SECONDS, *more]
    rows = purlin.report(Shape(ranks=1, threads=1), "match", graph, *files, *options)["queries"]
    return [UNSOLVED if row["timed_out"] else Answer(row["seconds"], row["count"]) for row in rows]


def ask_alone(purlin: Purlin, graph: Path, query: Path) -> Answer:
    """A first call: a process of its own, whose time includes that copy."""
    options = ["--pattern-file", query, "--maps", "--limit", MAPS, "--time-limit", SECONDS]
    report = purlin.report(Shape(ranks=1, threads=1), "match", graph, *options)
    return Answer(report["seconds"]["prepare"] + report["seconds"]["kernel"], report["count"])


def summarize(name: str, rows: list[Row]) -> None:
    peer, *ours = zip(*rows)

    def mean(answers: tuple[Answer, ...]) -> float:
        return statistics.geometric_mean(answer.seconds for answer in answers)

    def describe(answers: tuple[Answer, ...]) -> list[str]:
        lost = sum(own.seconds > other.seconds for own, other in zip(answers, peer))
        return [f"{1000 * mean(answers):.3g}", f"{mean(peer) / mean(answers):.2f}", str(lost)]

    print_row(name, f"{1000 * mean(peer):.3g}", *(cell for side in ours for cell in describe(side)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--purlin", type=Path, default=Path("target/release"))
    parser.add_argument("--peer", type=Path, required=True, help="with failing sets on")
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("graphs", nargs="*", default=["hprd", "yeast", "human"])
    args = parser.parse_args()
    purlin, results = Purlin(args.purlin), defaultdict[str, list[Row]](list)
    with tempfile.TemporaryDirectory() as scratch:
        for name in args.graphs:
            graph = args.data / name / "data_graph" / f"{name}.graph"
            copy = rewrite_for_peer(graph, Path(scratch, "graph"))
            sets = defaultdict[str, list[Path]](list)
            for query in sorted((args.data / name / "query_graph").iterdir()):
                sets[query.name.rsplit("_", 1)[0]].append(query)
            # The sides take turns set by set, so that both meet the same noise.
            for set_name, queries in sets.items():
                rewritten = (rewrite_for_peer(query, Path(scratch, "query")) for query in queries)
                theirs = [ask_peer(args.peer, copy, query) for query in rewritten]
                counted = ask_purlin(purlin, graph, queries)
                written = ask_purlin(purlin, graph, queries, "-o", "/dev/null")
                alone = [ask_alone(purlin, graph, query) for query in queries]
                for query, *answers in zip(queries, theirs, counted, written, alone, strict=True):
                    if len({answer.maps for answer in answers} - {None}) > 1:
                        raise SystemExit(f"{query}: the counts differ: {answers}")
                    results[f"{name}, {set_name.split('_')[1]}"].append(Row(*answers))

    sides = [[f"{side.title()} (ms)", "Ratio", "Lost"] for side in Row._fields[1:]]
    print_row("Queries", "Peer (ms)", *(heading for side in sides for heading in side))
    print_row(*["---"] * 11)
    every = [row for rows in results.values() for row in rows]
    for name, rows in [*results.items(), (f"**all {len(every):,}**", every)]:
        summarize(name, rows)
    for side, column in zip(Row._fields, zip(*every)):
        slowest = max(answer.seconds for answer in column)
        over = sum(answer.seconds > 1 for answer in column)
        print(
            f"{side}: slowest {slowest:.3g} s, {over} over 1 s, {column.count(UNSOLVED)} unsolved"
        )


if __name__ == "__main__":
    main()
