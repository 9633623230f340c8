"""Draws the first calls against GAP: a panel for each kernel, with a bar for each graph."""

import math
import statistics

from speedup import COLOURS, text

LABELS, PANEL, GAP, TOP, ROW = 104, 168, 16, 58, 21
LOWEST, HIGHEST = 0.5, 16


def place(ratio: float) -> float:
    """Across a panel, on a logarithmic scale."""
    within = min(max(ratio, LOWEST), HIGHEST)
    return PANEL * math.log(within / LOWEST) / math.log(HIGHEST / LOWEST)


def panel(title: str, ratios: dict[str, float], graphs: list[str]) -> str:
    bottom, even = TOP + ROW * len(graphs), place(1)
    mean = statistics.geometric_mean(ratios.values())
    parts = [text(PANEL / 2, TOP - 10, f"{title}: {mean:.1f}x")]
    for tick in (1, 2, 4, 8):
        colour = "black" if tick == 1 else "#ddd"
        parts.append(f'<path d="M{place(tick):.0f} {TOP}V{bottom}" stroke="{colour}"/>')
        parts.append(text(place(tick), bottom + 15, f"{tick}x"))
    for graph, ratio in ratios.items():
        top, (left, right) = TOP + ROW * graphs.index(graph) + 4, sorted([even, place(ratio)])
        size = f'x="{left:.1f}" y="{top}" width="{right - left:.1f}" height="{ROW - 7}"'
        parts.append(f'<rect {size} fill="{COLOURS[ratio < 1]}"/>')
        parts.append(
            text(right + 4, top + 11, f"{ratio:.1f}" if ratio > 1.1 else f"{ratio:.2f}", "start")
        )
    return "".join(parts)


def plot(first_calls: dict[str, dict[str, float]]) -> str:
    graphs = list(dict.fromkeys(graph for ratios in first_calls.values() for graph in ratios))
    width, height = LABELS + (PANEL + GAP) * len(first_calls), TOP + ROW * len(graphs) + 26
    parts = [text(width / 2, 20, "First calls on 2 cores: GAP's time over Purlin's")]
    parts += [text(LABELS - 8, TOP + ROW * at + 15, name, "end") for at, name in enumerate(graphs)]
    for at, (title, ratios) in enumerate(first_calls.items()):
        shift = f"translate({LABELS + (PANEL + GAP) * at})"
        parts.append(f'<g transform="{shift}">{panel(title, ratios, graphs)}</g>')
    frame = f'width="{width}" height="{height}"'
    style = 'font-family="sans-serif" font-size="12"'
    body = "\n".join([f'<rect {frame} fill="white"/>', *parts])
    return f'<svg xmlns="http://www.w3.org/2000/svg" {frame} {style}>\n{body}\n</svg>\n'
