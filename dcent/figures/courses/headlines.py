"""The courses at a glance: a sentence and a small chart for a layer, and for a shape."""

import re

import pandas as pd
import plotly.graph_objects as go

from dcent.errors import agree, counted, series
from dcent.figures.courses.charts import shape_colour
from dcent.figures.courses.shapes import examples_among, examples_of, linked_traits
from dcent.figures.courses.wording import changing, headline, moments
from dcent.figures.modules.wording import enriched_for, significant_sets
from dcent.figures.palette import SERIES, group_colours
from dcent.figures.summary import small_lines, small_means
from dcent.findings.courses.find import LEADING, Courses, members_of, shape_courses, standard_changes
from dcent.findings.courses.subjects import TraitLinks, shape_samples
from dcent.findings.modules.course import subject_groups
from dcent.findings.visit_means import mean_course

_CHANGE = "Change (SD)"


def largest_changes(courses: Courses, layer: str | None = None) -> pd.DataFrame:
    """The first few rows of `changing`."""
    return changing(courses, layer).head(LEADING)


def change_sentence(courses: Courses, layer: str | None = None) -> str:
    """How many features change, and which most."""
    if not (count := len(changing(courses, layer))):
        return headline(courses, layer)
    most = ", most of all" if count > LEADING else ":"
    return f"{headline(courses, layer).removesuffix('.')}{most} {largest_text(courses, layer)}."


def largest_text(courses: Courses, layer: str | None = None) -> str:
    """The largest changes, with their sizes and times."""
    largest, labels, at = largest_changes(courses, layer), courses.fit.study.labels, moments(courses)
    sizes, parts = largest["peak_change"] / largest["sd"], []
    for (time, rises), own in sizes.groupby([largest["peak_time"], sizes > 0], sort=False):
        size = " to ".join(dict.fromkeys(_sds(one) for one in (own.abs().min(), own.abs().max())))
        names = series([labels[name] for name in own.index])
        parts.append(f"{names} ({'up' if rises else 'down'} {size} SD at {at[time]})")
    return series(parts)


def change_chart(courses: Courses, layer: str | None = None) -> go.Figure:
    table, study = standard_changes(courses).loc[largest_changes(courses, layer).index], courses.fit.study
    return small_lines({study.labels[name]: row for name, row in table.iterrows()}, SERIES, study.time_label, _CHANGE)


def ranked_shapes(courses: Courses, traits: TraitLinks) -> list[tuple[str, bool]]:
    """By size, but first those that are marked: most of their members agree in whom they change."""
    marked = []
    for name, size in zip(courses.shapes["shape"], courses.shapes["size"], strict=True):
        names, _, agreeing = examples_of(courses, name, traits)
        marked.append((name, bool(names) and 2 * agreeing > size))
    return sorted(marked, key=lambda one: not one[1])


def shape_sentence(courses: Courses, name: str, traits: TraitLinks, enrichment: pd.DataFrame | None) -> tuple[str, str]:
    """The sentence, and for how many members it holds one by one."""
    row, members = courses.shapes.set_index("shape").loc[name], members_of(courses.features, name)
    genes = [gene for listed in significant_sets(enrichment).get("genes", [])[:1] for gene in listed.split(", ")]
    (names, claim, agreeing), size = examples_of(courses, name, traits, genes), len(members)
    if 2 * agreeing <= size:
        names, claim = examples_among(courses, members, row["peak_time"], genes), ""
    who = series([courses.fit.study.labels[one] for one in names]) if names else ""
    if len(names) < size:
        who = f"{counted(size, 'feature')}{enriched_for(enrichment)}" + f", such as {who}," * bool(names)
    course = re.sub(r", (still up at|still down at|partly back by) .*", "", row["description"])
    peak = f"{'+' if row['peak_change'] > 0 else '−'}{_sds(abs(row['peak_change']))} SD{' on average' * (size > 1)}"
    said = f"{who} {agree(size, 'was')} {course} ({peak})" + f"; the change was {claim}" * bool(claim)
    counts = {"timing": int(members["fits_shape"].sum()), "difference": agreeing if claim else size}
    parts = [
        f"{count or 'none'} {agree(count or 1, 'shows')} that {what}" for what, count in counts.items() if count < size
    ]
    return f"{said}.", f"Taken one by one, {series(parts)}." if parts else ""


def shape_chart(courses: Courses, name: str, traits: TraitLinks, by_trait: bool) -> go.Figure:
    """Its mean change; or its members' plain mean in the groups of the trait that it goes with."""
    time = courses.fit.study.time_label
    if not by_trait:
        return small_lines({f"Shape {name}": shape_courses(courses).loc[name]}, [shape_colour(name)], time, _CHANGE)
    samples, groups = (
        shape_samples(courses, name),
        subject_groups(courses, linked_traits(traits, name)["trait"].iloc[0]),
    )
    means = mean_course(samples.assign(group=samples["subject"].astype(str).map(groups)))
    return small_means(means, group_colours(sorted(groups.unique())), time, "Mean (SD)")


def _sds(size: float) -> str:
    return f"{size:.1f}" if size >= 0.1 else f"{size:.2f}"
