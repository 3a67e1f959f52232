"""A module's cohesion along time, as a chart and in words."""

import math

import plotly.graph_objects as go

from dcent.figures.chart import band, message_chart, styled
from dcent.figures.modules.wording import causes_left_in, marked_name, module_number
from dcent.figures.palette import module_colour, translucent
from dcent.figures.text import chart_text, tested
from dcent.findings.modules.cohesion import Cohesion
from dcent.findings.modules.find import Modules
from dcent.findings.modules.jackknife import FEWEST_SUBJECTS
from dcent.kinds import SLOPE
from dcent.model.causes.removal import remaining_causes

MEANING = (
    "Cohesion is the members' mean correlation across subjects at each time, about the mean course and after the "
    "fit's adjustments, with a 95% band. It runs high, since the members were chosen for going together. It also "
    "rises when some subjects respond and others do not."
)
OF_SLOPES = (
    "Correlated slopes raise the cohesion towards both ends by construction, so for a slope module only a trend "
    "beyond that is tested."
)


def cohesion_chart(modules: Modules, cohesion: Cohesion, name: str) -> go.Figure:
    curve, colour = cohesion.curves[cohesion.curves["module"] == name], module_colour(module_number(name))
    if len(curve) < 2:
        return message_chart(f"It takes two times with {FEWEST_SUBJECTS} subjects each.")
    x = curve["time"].tolist()
    traces = [
        *band(x, curve["ci_low"].tolist(), curve["ci_high"].tolist(), translucent(colour, 0.2)),
        go.Scatter(
            x=x,
            y=curve["cohesion"].tolist(),
            customdata=curve["subjects"].tolist(),
            mode="lines+markers",
            line={"color": colour, "width": 3},
            hovertemplate="Mean ρ %{y:.2f} in %{customdata} subjects at %{x:.4~g}<extra></extra>",
        ),
    ]
    return styled(
        traces,
        xaxis={"title": chart_text(modules.fit.study.time_label), "zeroline": False},
        yaxis={
            "title": f"Cohesion of {marked_name(modules, name)} (mean ρ)",
            "range": [min(curve["ci_low"].min(), 0) - 0.03, 1.03],
        },
    )


def cohesion_verdict(modules: Modules, cohesion: Cohesion, name: str) -> str:
    """A few words, for a heading or the small print of a chart."""
    q, of_slopes = cohesion.tests.loc[name, "q"], modules.kind == SLOPE.key
    if math.isnan(q):
        return "change of cohesion not tested"
    if cohesion.changes(name):
        return f"cohesion changes ({tested('q', q)})"
    return f"no significant {'trend in' if of_slopes else 'change of'} cohesion ({tested('q', q)})"


def cohesion_sentences(modules: Modules, cohesion: Cohesion, name: str) -> list[str]:
    """For a paper; none unless it changes."""
    if not cohesion.changes(name):
        return []
    row = cohesion.tests.loc[name]
    before, after = (f"{round(row[end], 2) + 0.0:.2f}" for end in ("before", "after"))
    beyond = ", beyond the rise towards both ends that correlated slopes make" * (modules.kind == SLOPE.key)
    causes = f"The fit leaves in {causes_left_in(modules)}, which can make such a change."
    return [
        f"Its cohesion, the members' mean correlation across subjects, changed over time{beyond} "
        f"({tested('q', row['q'])}). It {'rose' if row['after'] > row['before'] else 'fell'} most clearly from "
        f"{before} at time {row['earlier']:.4g} to {after} at time {row['later']:.4g}, in the "
        f"{row['subjects']:,.0f} subjects sampled at both.",
        *[causes] * bool(remaining_causes(modules.fit)),
    ]
