"""Times Purlin beside other programs, and prints the table for docs/performance.md.

The peers are built elsewhere. A contest whose peer is not given is skipped. The two sides take
turns going first, and a run stops if their answers differ.
"""

import argparse
import math
import re
import statistics
import sys
from pathlib import Path

from analytics_contests import ANALYTICS_CONTESTS
from contests import CONTESTS, Contest, Match, Timing
from graphs import DRAWN, PUBLIC, Graphs
from mining_contests import MINING_CONTESTS
from plot_first_calls import plot
from programs import Purlin, print_row

PEERS = {
    "gap": "the folder of the GAP benchmark suite's programs",
    "wasp": "Wasp's sssp-int32",
    "grape": "libgrape-lite's run_app",
    "networkit": "a Python that has NetworKit",
    "acctruss": "AccTrussDecomposition's pkt-inter-shrink",
    "ktruss": "an MPI k-truss program with the flags of purlin-viral",
    "gpop": "GPOP's pr",
    "gpmetis": "METIS's gpmetis",
    "dff": "the folder that holds DFF's code/run_simulation.py",
    "graph500": "the runnable of RIKEN's Graph500-BFS",
    "graphminer": "GraphMiner's motif_omp_formula",
    "escape": "the folder of ESCAPE's count_four and count_five",
    "kclist": "kClistNodeParallel",
    "pivotscale": "pivotscale",
    "graphpi": "GraphPi's baseline_test",
    "peregrine": "the folder of Peregrine's programs",
}


def agree(theirs: object, ours: object, within: float) -> bool:
    if isinstance(theirs, float) and isinstance(ours, float):
        return math.isclose(theirs, ours, rel_tol=within)
    return theirs == ours


def play(contest: Contest, match: Match) -> tuple[Timing, Timing]:
    if match.turn % 2:
        ours, theirs = contest.ours(match), contest.theirs(match)
    else:
        theirs, ours = contest.theirs(match), contest.ours(match)
    if not agree(theirs.answer, ours.answer, contest.within):
        raise SystemExit(f"{contest.name} on {match.graph}: {theirs.answer} is not {ours.answer}")
    return theirs, ours


def run(
    contest: Contest, graphs: Graphs, peer: Path, names: list[str], turns: int
) -> dict[str, float]:
    """Prints the rows of a contest, and returns the ratio on each graph."""
    ratios = []
    for name in names:
        matches = (Match(graphs, name, turn, peer, contest.is_first_call) for turn in range(turns))
        played = [play(contest, match) for match in matches]
        each = [theirs.seconds / ours.seconds for theirs, ours in played]
        times = [statistics.median(timing.seconds for timing in side) for side in zip(*played)]
        prepared = [ours.prepare for _, ours in played if ours.prepare is not None]
        prepare = f"{statistics.median(prepared):.3g}" if prepared else ""
        ratios.append(statistics.median(each))
        ratio = f"{ratios[-1]:.2f} ({min(each):.2f} to {max(each):.2f})"
        print_row(contest.name, name, f"{times[0]:.3g}", f"{times[1]:.3g}", prepare, ratio)
    if len(ratios) > 1:
        print_row(
            contest.name,
            "**geometric mean**",
            "",
            "",
            "",
            f"**{statistics.geometric_mean(ratios):.2f}**",
        )
    return dict(zip(names, ratios))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--purlin", type=Path, default=Path("target/release"))
    parser.add_argument("--cache", type=Path, default=Path("target/bench-graphs"))
    parser.add_argument("--data", type=Path, help=f"the folder with {', '.join(PUBLIC.values())}")
    parser.add_argument("--drawn", type=Path, help=f"the folder with {'.el, '.join(DRAWN)}.el")
    parser.add_argument("--turns", type=int, default=3)
    parser.add_argument("--only", default="", help="a pattern that 'work on graph' must contain")
    parser.add_argument("--plot", type=Path, help="an SVG file for the first calls against GAP")
    for option, meaning in PEERS.items():
        parser.add_argument(f"--{option}", type=Path, help=meaning)
    args = parser.parse_args()

    graphs = Graphs(Purlin(args.purlin), args.cache, args.data, args.drawn)
    print_row("Work", "Graph", "Peer (s)", "Purlin (s)", "Prepare (s)", "Ratio (range)")
    print_row(*["---"] * 6)
    first_calls = {}
    for contest in [*CONTESTS, *ANALYTICS_CONTESTS, *MINING_CONTESTS]:
        peer = getattr(args, contest.peer) if contest.peer else args.purlin
        wanted = [
            name for name in contest.graphs if re.search(args.only, f"{contest.name} on {name}")
        ]
        names = [name for name in wanted if peer and graphs.has(name)]
        if skipped := [name for name in wanted if name not in names]:
            need = "data or --drawn" if peer else contest.peer
            print(f"skipped {contest.name} on {', '.join(skipped)}: no --{need}", file=sys.stderr)
        ratios = run(contest, graphs, peer, names, args.turns)
        if contest in CONTESTS and contest.is_first_call and contest.peer and ratios:
            first_calls[contest.name.split(",")[0]] = ratios
    if args.plot and first_calls:
        args.plot.write_text(plot(first_calls))


if __name__ == "__main__":
    main()
