"""Runs one command over a grid of ranks x threads, and reports speedup, efficiency and the serial
fraction (Karp and Flatt, CACM 1990) as a table and an SVG plot.

    speedup.py --ranks 1,2,4 --threads 1,2 --plot speedup.svg -- triangles graph.purlin

MPIRUN names the launcher and its options: with threads, Open MPI needs `mpirun --bind-to none`.
The time is the command's prepare plus its kernel.
"""

import argparse
import itertools
import statistics
from dataclasses import dataclass
from html import escape
from pathlib import Path

from programs import Purlin, Shape, print_row

WIDTH, HEIGHT, MARGIN = 320, 280, 48
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"]


@dataclass(frozen=True)
class Point:
    shape: Shape
    seconds: float
    speedup: float

    @property
    def workers(self) -> int:
        return self.shape.ranks * self.shape.threads

    @property
    def efficiency(self) -> float:
        return self.speedup / self.workers

    @property
    def serial_fraction(self) -> float | None:
        share = 1 / self.workers
        return (1 / self.speedup - share) / (1 - share) if self.workers > 1 else None


def measure(purlin: Purlin, shapes: list[Shape], words: list[str], turns: int) -> list[Point]:
    """The shapes take turns, so that drift in the machine touches all alike."""
    times: dict[Shape, list[float]] = {shape: [] for shape in [Shape(1, 1), *shapes]}
    for _, shape in itertools.product(range(turns), times):
        seconds = purlin.report(shape, *words)["seconds"]
        times[shape].append(seconds["prepare"] + seconds["kernel"] or seconds["total"])
    medians = {shape: statistics.median(each) for shape, each in times.items()}
    return [Point(shape, time, medians[Shape(1, 1)] / time) for shape, time in medians.items()]


def text(x: float, y: float, words: object, anchor: str = "middle", fill: str = "black") -> str:
    place = f'x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" fill="{fill}"'
    return f"<text {place}>{escape(str(words))}</text>"


def panel(title: str, values: dict[Point, float], colours: dict[int, str]) -> str:
    """One measure against the number of workers, with a line for each number of threads."""
    most = max([2, *(point.workers for point in values)])
    low, high = min([0, *values.values()]), max([1, *values.values()])

    def place(workers: int, value: float) -> tuple[float, float]:
        x = MARGIN + (workers - 1) / (most - 1) * (WIDTH - 1.5 * MARGIN)
        return x, HEIGHT - MARGIN - (value - low) / (high - low) * (HEIGHT - 2 * MARGIN)

    def line(corners: list[tuple[float, float]], colour: str) -> str:
        points = " ".join(f"{x:.1f},{y:.1f}" for x, y in corners)
        return f'<polyline points="{points}" fill="none" stroke="{colour}"/>'

    parts = [text(WIDTH / 2, MARGIN - 12, title), text(WIDTH / 2, HEIGHT - 12, "ranks x threads")]
    parts.append(line([place(1, high), place(1, low), place(most, low)], "black"))
    for workers in {point.workers for point in values}:
        parts.append(text(place(workers, low)[0], HEIGHT - MARGIN + 16, workers))
    for tick in (low + (high - low) * step / 4 for step in range(5)):
        parts.append(text(MARGIN - 6, place(1, tick)[1] + 4, f"{tick:.2f}", "end"))
    for threads, colour in colours.items():
        dots = sorted(place(p.workers, v) for p, v in values.items() if p.shape.threads == threads)
        parts.append(line(dots, colour))
        parts += [f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3" fill="{colour}"/>' for x, y in dots]
    return "".join(parts)


def plot(points: list[Point], title: str) -> str:
    colours = dict(zip(sorted({p.shape.threads for p in points}), itertools.cycle(COLOURS)))
    serial = {p: p.serial_fraction for p in points if p.serial_fraction is not None}
    panels = [
        panel("Speedup", {point: point.speedup for point in points}, colours),
        panel("Efficiency", {point: point.efficiency for point in points}, colours),
        panel("Serial fraction", serial, colours),
    ]
    parts = [f'<g transform="translate({at * WIDTH})">{svg}</g>' for at, svg in enumerate(panels)]
    for at, (threads, colour) in enumerate(colours.items()):
        parts.append(text(MARGIN + 130 * at, HEIGHT + 14, f"{threads} a rank", "start", colour))
    size = f'width="{3 * WIDTH}" height="{HEIGHT + 24}" font-family="sans-serif" font-size="12"'
    ground = '<rect width="100%" height="100%" fill="white"/>'
    body = "".join([ground, text(1.5 * WIDTH, 14, title), *parts])
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{body}</svg>\n'


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--purlin", type=Path, default=Path("target/release"))
    parser.add_argument("--ranks", default="1,2")
    parser.add_argument("--threads", default="1,2")
    parser.add_argument("--turns", type=int, default=3)
    parser.add_argument("--plot", type=Path, default=Path("speedup.svg"))
    parser.add_argument("command", nargs="+", help="what follows `purlin`")
    args = parser.parse_args()

    grid = itertools.product(*(map(int, each.split(",")) for each in (args.ranks, args.threads)))
    points = measure(Purlin(args.purlin), [Shape(*pair) for pair in grid], args.command, args.turns)
    print_row("Ranks", "Threads", "Seconds", "Speedup", "Efficiency", "Serial fraction")
    print_row(*["---"] * 6)
    for point in points:
        serial = "" if point.serial_fraction is None else f"{point.serial_fraction:.2f}"
        figures = [f"{point.seconds:.3g}", f"{point.speedup:.2f}", f"{point.efficiency:.2f}"]
        print_row(str(point.shape.ranks), str(point.shape.threads), *figures, serial)
    args.plot.write_text(plot(points, " ".join(["purlin", *args.command])))


if __name__ == "__main__":
    main()
