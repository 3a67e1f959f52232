"""A module's score along time."""

import pandas as pd
import plotly.graph_objects as go

from dcent.figures.modules.wording import marked_name, module_number
from dcent.figures.palette import group_colours, module_colour
from dcent.figures.subject_lines import course_figure
from dcent.figures.summary import MOST_BARS, signed_bars, small_means
from dcent.figures.text import shorten
from dcent.findings.modules.course import module_course, module_samples
from dcent.findings.modules.find import Modules


def small_module_chart(modules: Modules, name: str, by: str | None) -> go.Figure:
    """Its mean score `by` a trait; or without one, how its closest members follow it."""
    if by is None:
        own = modules.members[modules.members["module"] == name].nlargest(MOST_BARS, "membership")
        names = [shorten(modules.fit.study.labels[one]) for one in own["feature"]]
        return signed_bars(names, list(own["sign"] * own["membership"]), "ρ with the module")
    means = module_course(modules, name, by)
    return small_means(means, _colours(means, name, by), modules.fit.study.time_label, f"Score of {name}")


def course_chart(modules: Modules, name: str, by: str | None = None, *, subjects: bool = True) -> go.Figure:
    """The means of `module_course`, split `by` a trait. Without `subjects`, it holds no one subject's data."""
    samples = module_samples(modules, name, by)
    axes = modules.fit.study.time_label, f"Score of {marked_name(modules, name)}"
    return course_figure(samples, _colours(samples, name, by), by, axes, subjects)


def _colours(rows: pd.DataFrame, name: str, by: str | None) -> dict[str, str]:
    groups = sorted(rows["group"].unique())
    return dict.fromkeys(groups, module_colour(module_number(name))) if by is None else group_colours(groups)
