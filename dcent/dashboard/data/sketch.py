"""The first screen's drawing of what it means to change together. It shows no data."""

import plotly.graph_objects as go

from dcent.figures.palette import series_colour

# Each subject's level and slope. A and B rank the subjects alike by slope, and C does not.
_LINES = {
    "Protein A": [(2.0, 1.0), (3.2, 0.45), (2.6, 0.0), (4.0, -0.6)],
    "Protein B changes with A": [(3.0, 0.8), (1.8, 0.5), (2.4, -0.1), (3.6, -0.8)],
    "Protein C does not": [(3.4, 0.0), (3.0, -0.6), (2.0, 1.0), (2.5, 0.1)],
}
_VISITS = [1, 2, 3, 4]


def sketch_figure() -> go.Figure:
    figure = go.Figure(layout={"margin": {"l": 0, "r": 0, "t": 10, "b": 0}, "showlegend": False, "dragmode": False})
    for panel, (title, lines) in enumerate(_LINES.items()):
        for subject, (level, slope) in enumerate(lines):
            figure.add_scatter(
                x=_VISITS,
                y=[level + slope * (visit - 1) for visit in _VISITS],
                xaxis=f"x{panel + 1}",
                line={"color": series_colour(subject), "width": 2.5},
                hoverinfo="skip",
            )
        axis = {"domain": [0.35 * panel, 0.35 * panel + 0.3], "title": title, "dtick": 1, "tickprefix": "visit "}
        figure.update_layout({f"xaxis{panel + 1}": axis})
    return figure.update_yaxes(visible=False)
