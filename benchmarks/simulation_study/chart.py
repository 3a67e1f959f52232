"""The study's figure, as plain SVG: Plotly needs a browser to write one."""

from html import escape

import numpy as np
import pandas as pd

from benchmarks.simulation_study.methods import LABELS

# Okabe and Ito's colours, which colour-blind readers tell apart. The baselines are dashed.
STROKES = {
    "no_edges": 'stroke="#777" stroke-dasharray="2 3"',
    "pairwise": 'stroke="#e69f00" stroke-dasharray="6 3"',
    "pairwise_shared": 'stroke="#cc79a7" stroke-dasharray="6 3"',
    "dcent1": 'stroke="#009e73"',
    "dcent2": 'stroke="#d55e00"',
    "adjusted": 'stroke="#0072b2"',
}
COLUMNS = ("Unstructured D", "Compound symmetry", "Modules", "Noisy modules, shared noise")
ROWS = (
    ("d_frobenius", "Frobenius error of D", "features", "Features (K)"),
    ("d_frobenius", "Frobenius error of D", "subjects", "Subjects (N)"),
    ("signs", "Share of correct signs", "features", "Features (K)"),
)
WIDTH, HEIGHT = 165, 135
LEFT, TOP, ACROSS, DOWN = 65, 70, 210, 190


def chart(fits: pd.DataFrame) -> str:
    """A panel for each setting of COLUMNS and each measure of ROWS."""
    parts = []
    for place, method in enumerate(name for name in LABELS if name in set(fits["method"])):
        x = LEFT + 135 * place
        parts += [_line([(x, 18), (x + 28, 18)], STROKES[method]), _text(x + 34, 22, LABELS[method], "start")]
    for column, setting in enumerate(COLUMNS):
        parts.append(_text(LEFT + ACROSS * column + WIDTH / 2, TOP - 14, setting, extra='font-weight="bold"'))
    for row, (measure, title, across, axis) in enumerate(ROWS):
        parts.append(_text(-(TOP + DOWN * row + HEIGHT / 2), 20, title, extra='transform="rotate(-90)"'))
        for column, setting in enumerate(COLUMNS):
            means = fits[fits["setting"] == setting].pivot_table(measure, across, "method", sort=False)
            if not means.empty:
                place_at = f"translate({LEFT + ACROSS * column} {TOP + DOWN * row})"
                parts += [f'<g transform="{place_at}">', *_panel(means, axis), "</g>"]
    size = f'width="{LEFT + ACROSS * len(COLUMNS) - 25}" height="{TOP + DOWN * len(ROWS) - 10}"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12" fill="#222">'
    return "\n".join([head, f'<rect {size} fill="#fff"/>', *parts, "</svg>\n"])


def _panel(means: pd.DataFrame, axis: str) -> list[str]:
    """One line a method, on a logarithmic x axis and a y axis from zero."""
    highest = means.max(axis=None)
    step = next(step for step in (0.05, 0.1, 0.25, 0.5, 1, 2.5, np.ceil(highest / 4)) if 4 * step >= highest)
    ticks = step * np.arange(np.ceil(highest / step) + 1)
    logs = np.log(means.index.to_numpy(float))
    xs = WIDTH * (logs - logs.min()) / (np.ptp(logs) or 1)
    parts = [_text(x, HEIGHT + 16, str(value)) for x, value in zip(xs, means.index, strict=True)]
    parts.append(_text(WIDTH / 2, HEIGHT + 33, axis))
    for tick in ticks:
        y = HEIGHT * (1 - tick / ticks[-1])
        parts += [_line([(0, y), (WIDTH, y)], 'stroke="#ddd"', 1), _text(-6, y + 4, f"{tick:g}", "end")]
    for method, values in means.items():
        parts.append(_line(list(zip(xs, HEIGHT * (1 - values / ticks[-1]), strict=True)), STROKES[method]))
    return parts


def _line(points: list[tuple[float, float]], stroke: str, width: int = 2) -> str:
    listed = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return f'<polyline points="{listed}" fill="none" stroke-width="{width}" {stroke}/>'


def _text(x: float, y: float, words: str, anchor: str = "middle", extra: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {extra}>{escape(words)}</text>'
