"""Fits the model in docs/cluster.md to what scale_out.py has saved, and prints its tables.

Memory and bytes are each a sum of two terms, fitted for the least relative error. The terms are
those of the layout that a work takes on many ranks, and only runs on that layout are used.
"""

import argparse
import json
import math
import statistics
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from programs import print_row

LARGE_SCALE = 30
LARGE_RANKS = [1_000, 10_000]


@dataclass(frozen=True)
class Job:
    vertices: float
    edges: float
    ranks: int


def cell_share(ranks: int) -> float:
    """The share of the edges that a cell holds."""
    sides = range(1, math.isqrt(ranks) + 1)
    boxes = ((i, j, ranks // (i * j)) for i in sides for j in sides)
    return min(sum(box) / math.prod(box) for box in boxes)


TERMS: dict[str, Callable[[Job], float]] = {
    "m/p": lambda job: job.edges / job.ranks,
    "n/√p": lambda job: job.vertices / math.sqrt(job.ranks),
    "sm": lambda job: job.edges * cell_share(job.ranks),
}
WORKS = {
    "Loading text": ("ranges", "n/√p"),
    "BFS": ("grid", "n/√p"),
    "PageRank": ("grid", "n/√p"),
    "Components": ("grid", "n/√p"),
    "Cores": ("ranges", "n/√p"),
    "Triangles": ("cells", "sm"),
    "Truss": ("cells", "sm"),
    "Scaling x2": ("grid+cells", "sm"),
}
"""Each work's layout, and its term beside m/p."""


@dataclass(frozen=True)
class Fit:
    formula: str
    predict: Callable[[Job], float]

    def error(self, points: list[tuple[Job, float]]) -> float:
        return max(abs(self.predict(job) / value - 1) for job, value in points)


def two_terms(points: list[tuple[Job, float]], second: str) -> Fit:
    """Least squares on the ratios, with neither weight below 0."""
    xs, ys = ([TERMS[term](job) / value for job, value in points] for term in ("m/p", second))
    xx, xy, yy = (sum(a * b for a, b in zip(u, v)) for u, v in [(xs, xs), (xs, ys), (ys, ys)])
    x, y, determinant = sum(xs), sum(ys), xx * yy - xy * xy
    both = ((x * yy - y * xy) / determinant, (y * xx - x * xy) / determinant)
    allowed = [weights for weights in [both, (x / xx, 0), (0, y / yy)] if min(weights) >= 0]
    a, b = max(allowed, key=lambda weights: weights[0] * x + weights[1] * y)
    parts = [f"{weight:.3g} {term}" for weight, term in [(a, "m/p"), (b, second)] if weight]
    return Fit(" + ".join(parts), lambda job: a * TERMS["m/p"](job) + b * TERMS[second](job))


def power_of_edges(points: list[tuple[Job, float]]) -> Fit:
    power, start = statistics.linear_regression(
        [math.log(job.edges) for job, _ in points], [math.log(value) for _, value in points]
    )
    return Fit(
        f"{math.exp(start):.3g} m^{power:.2f}", lambda job: math.exp(start) * job.edges**power
    )


def fits(runs: list[Any], second: str) -> list[tuple[Fit, float]]:
    """For memory, bytes and rounds: the fit, and its largest error."""
    jobs = [Job(run["vertices"], run["edges"], run["ranks"]) for run in runs]
    memory = list(zip(jobs, (max(run["peak_rss_bytes"]) - run["idle_bytes"] for run in runs)))
    sent = list(zip(jobs, (max(run["bytes_sent"]) for run in runs)))
    rounds = list(zip(jobs, (run["rounds"] for run in runs)))
    fitted = [two_terms(memory, second), two_terms(sent, second), power_of_edges(rounds)]
    return [(fit, fit.error(points)) for fit, points in zip(fitted, [memory, sent, rounds])]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cache", type=Path, default=Path("target/bench-graphs"))
    saved = sorted(parser.parse_args().cache.glob("scale-out-*.json"))
    if len(saved) < 2:
        raise SystemExit("run scale_out.py at two scales first")
    runs = [run for path in saved for run in json.loads(path.read_text()) if run["ranks"] >= 32]
    models = {
        work: fits([r for r in runs if (r["work"], r["layout"]) == (work, layout)], second)
        for work, (layout, second) in WORKS.items()
    }
    print_row("Work", "Memory (bytes)", "Sent (bytes)", "Rounds", "Largest errors")
    print_row(*["---"] * 5)
    for work, model in models.items():
        errors = ", ".join(f"{error:.0%}" for _, error in model)
        print_row(work, *(fit.formula for fit, _ in model), errors)
    print()
    figures = [f"{name}, {ranks:,} ranks" for ranks in LARGE_RANKS for name in ("Memory", "Sent")]
    print_row("Work", *figures, "Rounds")
    print_row(*["---"] * (len(figures) + 2))
    jobs = [Job(2**LARGE_SCALE, 16 * 2**LARGE_SCALE, ranks) for ranks in LARGE_RANKS]
    for work, ((memory, _), (sent, _), (rounds, _)) in models.items():
        sizes = (f"{fit.predict(job) / 1e9:.3g} GB" for job in jobs for fit in (memory, sent))
        print_row(work, *sizes, f"{float(f'{rounds.predict(jobs[0]):.2g}'):,.0f}")


if __name__ == "__main__":
    main()
