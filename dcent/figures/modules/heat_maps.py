"""Heat maps with one row a module: against the subjects' traits, and against the other modules."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dcent.figures.chart import message_chart, note, styled
from dcent.figures.modules.wording import MARK, module_number, trait_name
from dcent.figures.palette import DIVERGING
from dcent.figures.text import chart_text, shorten, tested
from dcent.findings.modules.find import LEVEL

MOST_MODULES, MOST_TRAITS = 20, 24
_HEADINGS = {"level": "Level of the score", "slope": "Slope of the score"}


def traits_chart(traits: pd.DataFrame, chosen: str | None = None, marked: Collection[str] = ()) -> go.Figure:
    """`module_traits`, for level and for slope. A cell with q ≤ 0.05 has its r and a star; `chosen` is in bold.

    Of many traits, those with the smallest p are drawn; of many modules, the strongest and the chosen one.
    """
    if traits.empty:
        return message_chart("No trait of the subjects could be tested.")
    cells = traits.assign(name=list(map(trait_name, traits["trait"], traits["group"]))).sort_values("p", kind="stable")
    names = sorted(cells["name"].unique()[:MOST_TRAITS], key=str.casefold)
    every = sorted(cells["module"].unique(), key=module_number)
    modules = [name for place, name in enumerate(every) if place < MOST_MODULES or name == chosen]
    effects = [effect for effect in _HEADINGS if (cells["effect"] == effect).any()]
    traces, layout, headings = [], {}, []
    for place, effect in enumerate(effects):
        own = cells[cells["effect"] == effect].drop_duplicates(["name", "module"]).set_index(["name", "module"])
        grid = own.reindex(pd.MultiIndex.from_product([names, modules]))
        marks = [f"{row.r:.2f}*" if row.q <= LEVEL else "" for row in grid.itertuples()]
        hover = [
            f"{module}, {effect} · {chart_text(name)}<br>r = {row.r:.2f} ({row.ci_low:.2f} to {row.ci_high:.2f})"
            f"<br>{tested('q', row.q)} · {row.subjects:.0f} subjects"
            for (name, module), row in zip(grid.index, grid.itertuples(), strict=True)
        ]
        if len(modules) > 8:
            marks = [mark[-1:] for mark in marks]
        axis, start = f"{place + 1}" if place else "", place * 0.52
        traces.append(
            _cells(grid["r"].to_numpy(), marks, hover, len(modules), "r", xaxis=f"x{axis}", showscale=not place)
        )
        end = start + (0.48 if len(effects) > 1 else 1)
        layout[f"xaxis{axis}"] = _axis(_labels(modules, chosen, marked)) | {"domain": [start, end], "anchor": "y"}
        headings.append(note(_HEADINGS[effect], x=(start + end) / 2, y=1, xanchor="center", yanchor="bottom"))
    yaxis = _axis([chart_text(shorten(name, 32)) for name in names]) | {"autorange": "reversed"}
    key = note(f"* q ≤ {LEVEL}", x=1, y=0, xanchor="left", yanchor="top", xshift=8)
    return styled(
        traces, yaxis=yaxis, annotations=[*headings, key], margin={"l": 10, "r": 80, "t": 34, "b": 40}, **layout
    )


def traits_height(traits: pd.DataFrame) -> int:
    """The pixels that `traits_chart` needs."""
    return 150 + 28 * min(max(len(traits.drop_duplicates(["trait", "group"])), 2), MOST_TRAITS)


def relations_chart(relations: pd.DataFrame, chosen: str | None = None, marked: Collection[str] = ()) -> go.Figure:
    """`module_relations`. The diagonal is left blank, since the search flatters it."""
    if len(relations) < 2:
        return message_chart("It takes two modules to relate them.")
    names = [name for place, name in enumerate(relations.index) if place < MOST_MODULES or name == chosen]
    values = np.where(np.eye(len(names)), np.nan, relations.loc[names, names]).ravel()
    marks = ["" if np.isnan(value) or len(names) > 8 else f"{round(value, 2) + 0.0:.2f}" for value in values]
    pairs = (f"{one} – {other}" for one in names for other in names)
    hover = [f"{pair}<br>Mean ρ of leading members = {value:.2f}" for pair, value in zip(pairs, values, strict=True)]
    axis = _axis(_labels(names, chosen, marked))
    return styled([_cells(values, marks, hover, len(names), "ρ")], xaxis=axis, yaxis={**axis, "autorange": "reversed"})


def _labels(names: list[str], chosen: str | None, marked: Collection[str]) -> list[str]:
    return [(f"<b>{name}</b>" if name == chosen else name) + MARK * (name in marked) for name in names]


def _axis(labels: list[str]) -> dict[str, Any]:
    return {"tickvals": list(range(len(labels))), "ticktext": labels, "showgrid": False, "zeroline": False}


def _cells(
    values: np.ndarray, marks: list[str], hover: list[str], columns: int, measure: str, **more: Any
) -> go.Heatmap:
    return go.Heatmap(
        z=np.where(np.isnan(values), np.array(None), values).reshape(-1, columns).tolist(),
        text=np.reshape(marks, (-1, columns)).tolist(),
        hovertext=np.reshape(hover, (-1, columns)).tolist(),
        texttemplate="%{text}",
        textfont={"size": 12, "color": "#222222"},
        zmin=-1,
        zmax=1,
        xgap=2,
        ygap=2,
        colorscale=DIVERGING,
        colorbar={"title": measure, "thickness": 12, "outlinewidth": 0, "tickvals": [-1, 0, 1]},
        hoverongaps=False,
        hovertemplate="%{hovertext}<extra></extra>",
        **more,
    )
