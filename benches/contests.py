"""The comparisons. In each, both sides do the same work on the same graph and give an answer."""

import json
import re
import statistics
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from graphs import Graphs
from programs import HEAD_AND_WORKERS, RANKS, THREADS, Shape

KERNEL_GRAPHS = ["kron22", "urand22", "grid", "actor", "NotreDame"]
STEPS = ("--iterations", 20)
SHAPES = [
    *["kron20", "urand20", "actor", "NotreDame", "mdual"],
    *["delaunay", "road", "road-shuffled", "ratings", "geometric"],
]


@dataclass(frozen=True)
class Timing:
    seconds: float
    answer: object
    prepare: float | None = None


@dataclass(frozen=True)
class Match:
    """One turn of a contest on one graph."""

    graphs: Graphs
    graph: str
    turn: int
    peer: Path
    is_first_call: bool

    @property
    def sg(self) -> Path:
        return self.graphs.sg(self.graph)

    @property
    def source(self) -> int:
        return self.graphs.source(self.graph, self.turn)

    def repeats(self, work: float) -> int:
        """More runs of shorter kernels. `work` is the kernel's cost beside that of a BFS."""
        if self.is_first_call:
            return 1
        return max(1, min(15, int(4e9 / work / self.sg.stat().st_size)))

    def purlin(self, shape: Shape, command: str, *options: object) -> Any:
        return self.graphs.purlin.report(shape, command, self.sg, *options)

    def gap(self, program: str, work: float, *options: object) -> tuple[float, str]:
        words = ["-f", self.sg, "-n", self.repeats(work), "-a", *options]
        printed = THREADS.run(self.peer / program, *words)
        return statistics.median(numbers(r"Trial Time: +(\S+)", printed)), printed


Side = Callable[[Match], Timing]


@dataclass(frozen=True)
class Contest:
    name: str
    peer: str | None
    """The option that gives the peer's path. Without one, Purlin meets itself."""
    graphs: list[str]
    theirs: Side
    ours: Side
    within: float = 0
    """How far apart, relatively, two numeric answers may lie."""
    is_first_call: bool = False
    """Whether each side runs its kernel once, in a fresh process, and pays for its indexes."""


def numbers(pattern: str, printed: str) -> list[float]:
    found = [float(text) for text in re.findall(pattern, printed, re.MULTILINE)]
    if not found:
        raise SystemExit(f"a program did not print /{pattern}/:\n{printed}")
    return found


def kernel(report: Any, answer: object) -> Timing:
    return Timing(report["seconds"]["kernel"], answer, report["seconds"]["prepare"])


def with_prepare(report: Any, answer: object) -> Timing:
    seconds = report["seconds"]
    return Timing(seconds["prepare"] + seconds["kernel"], answer, seconds["prepare"])


def in_all(side: Side) -> Side:
    """Adds its `prepare` to a side whose time leaves that out."""

    def whole(match: Match) -> Timing:
        timing = side(match)
        return Timing(timing.seconds + (timing.prepare or 0), timing.answer, timing.prepare)

    return whole


def bfs(shape: Shape, *options: object) -> Side:
    def side(match: Match) -> Timing:
        words = ["--source", match.source, "--repeat", match.repeats(1), *options]
        report = match.purlin(shape, "bfs", *words)
        return kernel(report, report["reached"])

    return side


def gap_bfs(match: Match) -> Timing:
    seconds, printed = match.gap("bfs", 1, "-r", match.source)
    return Timing(seconds, numbers(r"Tree has (\d+) nodes", printed)[0])


def pagerank(shape: Shape, *options: object) -> Side:
    """The answer is the best score, less the share that the peers drop with the dangling mass."""

    def side(match: Match) -> Timing:
        report = match.purlin(shape, "pagerank", *options, "--repeat", match.repeats(10))
        isolated = match.graphs.degrees(match.graph).count(0) / report["vertices"]
        return kernel(report, report["top"][0]["score"] * (1 - 0.85 * isolated))

    return side


def gap_pagerank(program: str, *options: object) -> Side:
    def side(match: Match) -> Timing:
        seconds, printed = match.gap(program, 10, *options)
        return Timing(seconds, numbers(r"^\d+:(\S+)", printed)[0])

    return side


def gpop(match: Match) -> Timing:
    """It prints no score, so the answer is only the number of arcs."""
    starts = match.graphs.row_starts(match.graph)
    printed = THREADS.run(match.peer, starts, "-t", THREADS.threads, "-iter", 20, "-rounds", 3)
    seconds = statistics.median(numbers(r"^pr_dense, .*, (\S+)$", printed))
    return Timing(seconds, numbers(r"^(\d+)$", printed)[1])


def pagerank_kernel(match: Match) -> Timing:
    report = match.purlin(THREADS, "pagerank", *STEPS, "--repeat", 3)
    return kernel(report, 2 * report["edges"])


def components(shape: Shape) -> Side:
    def side(match: Match) -> Timing:
        report = match.purlin(shape, "components", "--repeat", match.repeats(1))
        return kernel(report, report["components"])

    return side


def gap_components(match: Match) -> Timing:
    seconds, printed = match.gap("cc", 1)
    return Timing(seconds, numbers(r"There are (\d+) components", printed)[0])


def triangles(shape: Shape) -> Side:
    def side(match: Match) -> Timing:
        report = match.purlin(shape, "triangles")
        return with_prepare(report, report["triangles"])

    return side


def triangle_pattern(match: Match) -> Timing:
    report = match.purlin(THREADS, "count", "--pattern", "triangle")
    return with_prepare(report, report["count"])


def partition(match: Match) -> Timing:
    report = match.purlin(THREADS, "partition", "--parts", 8, "--seed", match.turn + 1)
    return with_prepare(report, float(report["cut_edges"]))


def gpmetis(match: Match) -> Timing:
    printed = THREADS.run(match.peer, match.graphs.converted(match.graph, "graph"), 8)
    cut = numbers(r"Edgecut: (\d+)", printed)[0]
    return Timing(numbers(r"Partitioning:\s+(\S+)", printed)[0], cut)


def gap_triangles(match: Match) -> Timing:
    seconds, printed = match.gap("tc", 1e9)
    return Timing(seconds, numbers(r"(\d+) triangles", printed)[0])


def loading(shape: Shape) -> Side:
    def side(match: Match) -> Timing:
        text = match.graphs.converted(match.graph, "el")
        report = match.graphs.purlin.report(shape, "info", text)
        return Timing(report["seconds"]["read"], report["edges"])

    return side


def gap_loading(match: Match) -> Timing:
    printed = THREADS.run(
        match.peer / "bfs", "-sf", match.graphs.converted(match.graph, "el"), "-n1"
    )
    seconds = sum(numbers(r"(?:Read|Build) Time: +(\S+)", printed))
    return Timing(seconds, numbers(r"(\d+) undirected edges", printed)[0])


def truss(shape: Shape) -> Side:
    def side(match: Match) -> Timing:
        report = match.purlin(shape, "truss")
        return with_prepare(report, report["edges_by_truss"])

    return side


def acc_truss(match: Match) -> Timing:
    folder = match.graphs.degree_folder(match.graph)
    printed = THREADS.run(match.peer, folder, "org")
    seconds = sum(numbers(r"(?:Init Eid Time|Parallel K-Truss): ([\d.]+)", printed))
    counts = json.loads(next(folder.glob("*.histogram")).read_text())
    return Timing(seconds, {str(k): count for k, count in enumerate(counts, 2) if count})


def viral(match: Match, program: Path) -> Timing:
    gra, output = match.graphs.converted(match.graph, "gra"), match.graphs.cache / "viral.txt"
    files = [
        f"--inputpath={gra}",
        f"--headerpath={gra.with_suffix('.dat')}",
        f"--outputpath={output}",
    ]
    output.unlink(missing_ok=True)
    seconds, _ = RANKS.timed(
        program, *files, "--taskid=1", "--verbose=0", "--startk=1", "--endk=10"
    )
    return Timing(seconds, output.read_text().split())


def graph500(match: Match, program: Path, *options: object) -> Timing:
    """Each program draws its own graph, so the edges traversed agree only roughly."""
    printed = RANKS.run(program, match.graph.removeprefix("kron"), *options)
    return Timing(
        numbers(r"mean_time: +(\S+)", printed)[0], numbers(r"median_nedge: +(\S+)", printed)[0]
    )


def python_dff(factor: float) -> Side:
    def side(match: Match) -> Timing:
        code, folder = match.peer / "code", match.graphs.worker_folder(match.graph)
        script = [code / "run_simulation.py", code / "simulations" / "wild_forest_fire.py"]
        words = [factor, match.graph, True, True, 0.1, folder, folder, folder]
        seconds, _ = HEAD_AND_WORKERS.timed(sys.executable, *script, *words)
        return Timing(seconds, float(len((folder / "scaled_graph.v").read_text().split())))

    return side


def whole_process(shape: Shape, command: str, *options: object, factor: float = 1) -> Side:
    """From text to text. The answer is the vertices written, or those that `factor` would give."""

    def side(match: Match) -> Timing:
        text, output = match.graphs.converted(match.graph, "el"), match.graphs.cache / "scaled.el"
        words = [command, text, *options, "-o", output, "--json"]
        seconds, printed = shape.timed(match.graphs.purlin.folder / "purlin", *words)
        return Timing(seconds, numbers(r'"vertices":(\d+)', printed)[-1] * factor)

    return side


def growth_contest(name: str, *options: object) -> Contest:
    grow, preserve = (
        whole_process(THREADS, "scale", "--factor", 4, "--method", method, *options)
        for method in ("grow", "preserve")
    )
    return Contest(name, None, ["actor"], grow, preserve)


def scaling_contests(factor: float) -> list[Contest]:
    dff = ("scale", "--factor", factor, "--method", "dff")
    preserve, convert = (
        whole_process(THREADS, "scale", "--factor", factor),
        whole_process(THREADS, "convert", factor=factor),
    )
    return [
        Contest(
            f"dff x{factor}, 1 process",
            "dff",
            ["HepPh"],
            python_dff(factor),
            whole_process(THREADS, *dff),
            0.01,
        ),
        Contest(
            f"dff x{factor}, 3 ranks",
            "dff",
            ["HepPh"],
            python_dff(factor),
            whole_process(HEAD_AND_WORKERS, *dff),
            0.01,
        ),
        Contest(f"preserve x{factor} / convert", None, ["actor"], preserve, convert, 1e-4),
    ]


def ranks_against_threads(name: str, graphs: list[str], side: Callable[[Shape], Side]) -> Contest:
    return Contest(f"{name}, ranks / threads", None, graphs, side(RANKS), side(THREADS), 1e-4)


def first_calls(
    name: str, theirs: Side, ours: Callable[[Shape], Side], within: float = 0
) -> list[Contest]:
    """Against GAP, and ranks against threads, on every shape of graph."""
    # On ratings, GAP does not reorder by degree, and its triangles take a thousand times as long.
    against_gap = [graph for graph in SHAPES if (name, graph) != ("Triangles", "ratings")]
    on_ranks, on_threads = ours(RANKS), ours(THREADS)
    return [
        Contest(f"{name}, first call", "gap", against_gap, theirs, on_threads, within, True),
        Contest(
            f"{name}, first call, ranks / threads", None, SHAPES, on_ranks, on_threads, 1e-4, True
        ),
    ]


CONTESTS = [
    *first_calls("BFS", gap_bfs, lambda shape: in_all(bfs(shape, "--parents"))),
    *first_calls("Components", gap_components, lambda shape: in_all(components(shape))),
    *first_calls(
        "PageRank",
        gap_pagerank("pr_spmv", "-i", 20, "-t", 0),
        lambda shape: in_all(pagerank(shape, *STEPS)),
        0.02,
    ),
    *first_calls("Triangles", gap_triangles, triangles),
    Contest("BFS with parents", "gap", SHAPES, gap_bfs, bfs(THREADS, "--parents")),
    Contest("BFS, depths only", "gap", KERNEL_GRAPHS, gap_bfs, bfs(THREADS)),
    Contest(
        "PageRank, 20 steps", "gpop", ["kron21", "urand21", "actor", "road"], gpop, pagerank_kernel
    ),
    Contest(
        "PageRank to 1e-4",
        "gap",
        KERNEL_GRAPHS,
        gap_pagerank("pr", "-i", 1000, "-t", 1e-4),
        pagerank(THREADS, "--tolerance", 1e-4),
        0.02,
    ),
    Contest("Components", "gap", KERNEL_GRAPHS, gap_components, components(THREADS)),
    Contest("Triangle pattern / triangles", None, ["kron20"], triangle_pattern, triangles(THREADS)),
    Contest("Partition", "gpmetis", ["mdual", "delaunay", "geometric"], gpmetis, partition, 0.5),
    Contest("Text to graph", "gap", ["actor"], gap_loading, loading(THREADS)),
    Contest(
        "Truss decomposition",
        "acctruss",
        ["Slashdot", "NotreDame", "kron18", "actor", "delaunay", "ratings"],
        acc_truss,
        truss(THREADS),
    ),
    Contest(
        "Task 1, 2 ranks",
        "ktruss",
        ["Slashdot", "NotreDame", "kron18"],
        lambda match: viral(match, match.peer),
        lambda match: viral(match, match.graphs.purlin.folder / "purlin-viral"),
    ),
    Contest(
        "Graph500, 2 ranks",
        "graph500",
        ["kron20"],
        lambda match: graph500(match, match.peer, "-n", 64),
        lambda match: graph500(
            match, match.graphs.purlin.folder / "purlin-graph500", "--kernel", "bfs"
        ),
        0.01,
    ),
    *scaling_contests(0.4),
    *scaling_contests(2),
    growth_contest("grow x4 / preserve"),
    growth_contest("grow x4 / preserve, edges x5.2", "--edge-factor", 5.2),
    ranks_against_threads("BFS", ["kron22", "urand22"], bfs),
    ranks_against_threads("PageRank", ["kron22", "urand22"], lambda shape: pagerank(shape, *STEPS)),
    ranks_against_threads("Components", ["kron22", "urand22"], components),
    ranks_against_threads("Truss", ["kron18", "actor"], truss),
]
