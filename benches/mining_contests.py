"""The comparisons in pattern mining. Purlin's time always includes its preparation."""

from pathlib import Path

from contests import Contest, Match, Side, Timing, numbers, with_prepare
from graphs import PUBLIC
from programs import RANKS, THREADS, Shape

GRAPHS = ["HepPh", "Slashdot"]
PATTERNS = {
    "House": "0-1,1-2,2-3,0-3,0-4,1-4",
    "5-cycle": "0-1,1-2,2-3,3-4,0-4",
    "Tailed triangle": "0-1,1-2,0-2,0-3",
    # Past the formulas, so these time the planner and the engine.
    "Octahedron": "0-1,1-2,0-2,3-4,4-5,3-5,0-4,0-5,1-3,1-5,2-3,2-4",
    "Triforce": "0-1,1-2,0-2,0-3,1-3,1-4,2-4,0-5,2-5",
}
FSM = ["--max-edges", 4, "--support", 100]
ONE = Shape(ranks=1, threads=1)


def count(pattern: str, shape: Shape = THREADS) -> Side:
    def side(match: Match) -> Timing:
        report = match.purlin(shape, "count", "--pattern", pattern)
        return with_prepare(report, report["count"])

    return side


def motifs(size: int, *options: str) -> Side:
    def side(match: Match) -> Timing:
        report = match.purlin(THREADS, "motifs", "--size", size, *options)
        return with_prepare(report, sorted(row["count"] for row in report["motifs"]))

    return side


def whole_numbers(pattern: str, printed: str) -> list[int]:
    return [int(number) for number in numbers(pattern, printed)]


def graphminer(match: Match) -> Timing:
    printed = THREADS.run(match.peer, match.graphs.split_arrays(match.graph), 4)
    counts = sorted(whole_numbers(r"^pattern \d+: (\d+)", printed))
    return Timing(numbers(r"runtime .* = (\S+)", printed)[0], counts)


def escape(program: str, connected: int) -> Side:
    """It must print `seconds` for all but its reading, and then its counts."""

    def side(match: Match) -> Timing:
        printed = THREADS.run(match.peer / program, match.graphs.sized_edges(match.graph))
        counts = sorted(whole_numbers(r"^(\d+)\.0+$", printed)[-connected:])
        return Timing(numbers(r"^seconds (\S+)", printed)[0], counts)

    return side


def kclist(size: int) -> Side:
    """It must print `seconds` for all but its reading."""

    def side(match: Match) -> Timing:
        printed = THREADS.run(match.peer, 2, size, match.graphs.converted(match.graph, "el"))
        found = whole_numbers(r"-cliques: (\d+)", printed)[0]
        return Timing(numbers(r"^seconds (\S+)", printed)[0], found)

    return side


def pivotscale(size: int) -> Side:
    def side(match: Match) -> Timing:
        printed = THREADS.run(match.peer, "-f", match.sg, "-c", size)
        found = whole_numbers(rf"^k: +{size} +(\d+)", printed)[0]
        return Timing(numbers(r"Total Time: +(\S+)", printed)[0], found)

    return side


def graphpi(pattern: str) -> Side:
    """Its model needs the graph's triangles, which it must take from TRIANGLES."""
    edges = [set(map(int, term.split("-"))) for term in pattern.split(",")]
    size = 1 + max(map(max, edges))
    matrix = "".join(str(int({u, v} in edges)) for u in range(size) for v in range(size))

    def side(match: Match) -> Timing:
        triangles = str(match.purlin(THREADS, "triangles")["triangles"])
        graph = match.graphs.sized_edges(match.graph)
        printed = THREADS.run(match.peer, "Patents", graph, size, matrix, TRIANGLES=triangles)
        return Timing(numbers(r"^time (\S+)", printed)[0], whole_numbers(r"^ans (\d+)", printed)[0])

    return side


def labelled_files(match: Match) -> list[Path]:
    edges = (match.graphs.public or Path()) / PUBLIC[match.graph]
    return [edges, edges.with_suffix(".labels")]


def peregrine(match: Match, program: str, *words: object) -> tuple[float, str]:
    def convert(folder: Path) -> None:
        folder.mkdir()
        labelled = program == "fsm"
        files = labelled_files(match) if labelled else [match.graphs.converted(match.graph, "el")]
        THREADS.run(match.peer / "convert_data", *files, folder)

    folder = match.graphs.cached(f"{match.graph}.peregrine", convert)
    printed = THREADS.run(match.peer / program, folder, *words, 2)
    return numbers(r"finished (?:after|in) ([\d.e-]+)s", printed)[-1], printed


def peregrine_listing(match: Match) -> Timing:
    seconds, printed = peregrine(match, "enumerate", "3-motifs")
    return Timing(seconds, sum(whole_numbers(r"\]: (\d+)", printed)))


def listing(match: Match) -> Timing:
    """Both hand each match to a callback. The second pattern reuses the prepared graph."""
    wedges, triangles = (
        match.purlin(THREADS, "match", "--pattern", pattern, "--induced")
        for pattern in ("3-path", "triangle")
    )
    first = with_prepare(wedges, None)
    seconds = first.seconds + triangles["seconds"]["kernel"]
    return Timing(seconds, wedges["count"] + triangles["count"], first.prepare)


def existence(work: str, size: int) -> Contest:
    def theirs(match: Match) -> Timing:
        seconds, printed = peregrine(match, "existence-query", f"{size}-clique")
        return Timing(seconds, "clique exists" in printed)

    def ours(match: Match) -> Timing:
        report = match.purlin(THREADS, "exists", "--pattern", f"{size}-clique")
        return with_prepare(report, report["exists"])

    return Contest(f"{size}-clique {work}", "peregrine", ["HepPh"], theirs, ours)


def peregrine_fsm(match: Match) -> Timing:
    """It prints only the largest patterns."""
    seconds, printed = peregrine(match, "fsm", FSM[1], FSM[3])
    return Timing(seconds, sorted(whole_numbers(r"\]: (\d+)", printed)))


def fsm(match: Match) -> Timing:
    edges, labels = labelled_files(match)
    report = match.graphs.purlin.report(THREADS, "fsm", edges, "--labels", labels, *FSM)
    largest = [row for row in report["patterns"] if row["pattern"].count("-") == FSM[1]]
    return with_prepare(report, sorted(row["support"] for row in largest))


def one_rank_against_two(work: str, graph: str, pattern: str) -> Contest:
    name = f"{work}, 1 x 1 over 2 x 1"
    return Contest(name, None, [graph], count(pattern, ONE), count(pattern, RANKS))


PLAIN = "--non-induced"
MINING_CONTESTS = [
    Contest("4-motifs, GraphMiner", "graphminer", GRAPHS, graphminer, motifs(4)),
    Contest("4-motifs, ESCAPE", "escape", GRAPHS, escape("count_four", 6), motifs(4, PLAIN)),
    Contest("5-motifs, ESCAPE", "escape", GRAPHS, escape("count_five", 21), motifs(5, PLAIN)),
    Contest("5-cliques, kClist", "kclist", GRAPHS, kclist(5), count("5-clique")),
    *(
        Contest(
            f"{size}-cliques, PivotScale",
            "pivotscale",
            GRAPHS,
            pivotscale(size),
            count(f"{size}-clique"),
        )
        for size in (5, 8, 15)
    ),
    *(
        Contest(f"{name}, GraphPi", "graphpi", GRAPHS, graphpi(pattern), count(pattern))
        for name, pattern in PATTERNS.items()
    ),
    Contest("3-motifs listed", "peregrine", ["HepPh"], peregrine_listing, listing),
    existence("found", 14),
    existence("ruled out", 20),
    Contest("FSM", "peregrine", ["citeseer"], peregrine_fsm, fsm),
    one_rank_against_two("Octahedra", "Slashdot", PATTERNS["Octahedron"]),
    one_rank_against_two("5-cliques", "kron18", "5-clique"),
]
