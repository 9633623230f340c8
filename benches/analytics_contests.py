"""First calls of the Graphalytics and GAP kernels that the other contests leave out."""

import functools
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from contests import SHAPES, Contest, Match, Side, Timing, numbers, with_prepare
from programs import RANKS, THREADS

GRAPHS = ["kron21", "urand21", "actor", "road", "delaunay"]
OTHER_SHAPES = [name for name in SHAPES if name not in [*GRAPHS, "kron20", "urand20"]]
TOO_SLOW = ("networkit", "ratings")
"""That run takes minutes."""
DELTAS = [1, 2, 4, 16, 64, 256, 1024, 4096]
SOURCES = 4
STEPS = 10


def sssp(match: Match) -> Timing:
    weighted = match.graphs.weighted(match.graph)
    report = match.graphs.purlin.report(THREADS, "sssp", weighted, "--source", match.source)
    return with_prepare(report, report["reached"])


def delta_stepping(program: Path, graph: Path, source: int, delta: int) -> Timing:
    """GAP and Wasp take the same options."""
    printed = THREADS.run(program, "-f", graph, "-r", source, "-d", delta, "-n", 1, "-a")
    reached = numbers(r"reaches (\d+)", printed)[0]
    return Timing(numbers(r"Trial Time: +(\S+)", printed)[0], reached)


@functools.cache
def best_delta(program: Path, graph: Path, source: int) -> int:
    """Goes up the widths until the time has clearly passed its least."""
    times: dict[int, float] = {}
    for delta in DELTAS:
        times[delta] = min(delta_stepping(program, graph, source, delta).seconds for _ in range(2))
        if times[delta] > 1.5 * min(times.values()):
            break
    return min(times, key=times.__getitem__)


def at_best_delta(program_of: Callable[[Path], Path]) -> Side:
    def side(match: Match) -> Timing:
        program, graph = program_of(match.peer), match.graphs.weighted(match.graph)
        delta = best_delta(program, graph, match.graphs.source(match.graph, 0))
        return delta_stepping(program, graph, match.source, delta)

    return side


@functools.cache
def gap_sources(program: Path, graph: Path) -> list[int]:
    """It draws the same ones on every run."""
    printed = THREADS.run(program, "-f", graph, "-i", SOURCES, "-n", 1, "-l")
    return [int(source) for source in numbers(r"^Source:? +(\d+)", printed)]


def gap_betweenness(match: Match) -> Timing:
    """It counts a source on its own paths, so the answer is the best of the other vertices."""
    seconds, printed = match.gap("bc", 1, "-i", SOURCES)
    sources = gap_sources(match.peer / "bc", match.sg)
    return Timing(seconds, next(v for v in numbers(r"^(\d+):", printed) if v not in sources))


def betweenness(match: Match) -> Timing:
    sources = gap_sources(match.peer / "bc", match.sg)
    report = match.purlin(THREADS, "betweenness", "--sources", ",".join(map(str, sources)))
    return with_prepare(report, next(t["id"] for t in report["top"] if t["id"] not in sources))


def networkit_cores(match: Match) -> Timing:
    script = Path(__file__).with_name("networkit_cores.py")
    printed = THREADS.run(match.peer, script, match.graphs.converted(match.graph, "graph"))
    return Timing(numbers(r"^seconds (\S+)", printed)[0], numbers(r"^max_core (\d+)", printed)[0])


def cores(match: Match) -> Timing:
    report = match.purlin(THREADS, "cores")
    return with_prepare(report, report["max_core"])


def sum_of_values(files: list[Path]) -> float:
    """That of the second column, without the unreached."""
    values = (float(line.split()[1]) for file in files for line in file.read_text().splitlines())
    return sum(value for value in values if value < sys.float_info.max)


def grape_contest(
    name: str, theirs: Callable[[Match], list[object]], ours: Callable[[Match], list[object]]
) -> Contest:
    """Both read the Graphalytics files, and the answer is the sum of all values that they write."""

    def edges(match: Match) -> Path:
        return match.graphs.weighted(match.graph, "e")

    def grape(match: Match) -> Timing:
        with tempfile.TemporaryDirectory() as folder:
            files = ["--efile", edges(match), "--vfile", edges(match).with_suffix(".v")]
            run = ["--application", name.lower(), "--opt", "--app_concurrency", RANKS.threads]
            printed = RANKS.run(match.peer, *run, *files, "--out_prefix", folder, *theirs(match))
            seconds = numbers(r"run algorithm: (\S+) sec", printed)[0]
            return Timing(seconds, sum_of_values(list(Path(folder).iterdir())))

    def purlin(match: Match) -> Timing:
        with tempfile.TemporaryDirectory() as folder:
            output = Path(folder) / "values"
            words = [name.lower(), edges(match), "-o", output, *ours(match)]
            return with_prepare(match.graphs.purlin.report(RANKS, *words), sum_of_values([output]))

    return Contest(f"{name}, 2 ranks", "grape", ["kron20"], grape, purlin, 1e-6, is_first_call=True)


def first_calls(name: str, peer: str, graphs: list[str], theirs: Side, ours: Side) -> list[Contest]:
    """On the graphs of the target, and then on the other shapes."""
    return [
        Contest(name, peer, graphs, theirs, ours, is_first_call=True),
        Contest(
            f"{name}, other shapes",
            peer,
            [g for g in GRAPHS + OTHER_SHAPES if g not in graphs and (peer, g) != TOO_SLOW],
            theirs,
            ours,
            is_first_call=True,
        ),
    ]


ANALYTICS_CONTESTS = [
    *first_calls("SSSP / GAP", "gap", GRAPHS, at_best_delta(lambda folder: folder / "sssp"), sssp),
    *first_calls("SSSP / Wasp", "wasp", GRAPHS, at_best_delta(lambda program: program), sssp),
    *first_calls("Betweenness", "gap", ["kron21", "actor", "road"], gap_betweenness, betweenness),
    *first_calls("Cores", "networkit", ["kron21", "actor", "road"], networkit_cores, cores),
    grape_contest("SSSP", lambda m: ["--sssp_source", m.source], lambda m: ["--source", m.source]),
    grape_contest("CDLP", lambda _: ["--cdlp_mr", STEPS], lambda _: ["--iterations", STEPS]),
    grape_contest("LCC", lambda _: [], lambda _: []),
]
