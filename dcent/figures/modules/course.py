"""A module's score along time."""

import plotly.graph_objects as go

from dcent.figures.modules.wording import marked_name, module_number
from dcent.figures.palette import group_colours, module_colour
from dcent.figures.subject_lines import course_figure
from dcent.findings.modules.course import module_samples
from dcent.findings.modules.find import Modules


def course_chart(modules: Modules, name: str, by: str | None = None, *, subjects: bool = True) -> go.Figure:
    """The means of `module_course`, split `by` a trait. Without `subjects`, it holds no one subject's data."""
    samples = module_samples(modules, name, by)
    groups = sorted(samples["group"].unique())
    colours = dict.fromkeys(groups, module_colour(module_number(name))) if by is None else group_colours(groups)
    axes = modules.fit.study.time_label, f"Score of {marked_name(modules, name)}"
    return course_figure(samples, colours, by, axes, subjects)
