"""What a comparison of groups found, and what it could not have seen. All of it is plain text."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from dcent.errors import series
from dcent.figures.provenance import Provenance, of_study
from dcent.figures.text import shorten, tested
from dcent.figures.times import rounded_time
from dcent.findings.groups.compare import Groups
from dcent.findings.groups.networks.links import POWER
from dcent.findings.groups.of_modules import tests_made
from dcent.kinds import KINDS
from dcent.model.causes.notices import called
from dcent.network.significance import SIGNIFICANT
from dcent.study import Study

_NAMED = 3
_MODULE_TESTS = {"level": "level", "slope": "slope", "rho": "how closely the members go together"}


def effects(groups: Groups) -> tuple[str, ...]:
    return ("level", "slope") if groups.cohort.has_slopes else ("level",)


def has_courses(groups: Groups) -> bool:
    """Not with one sample a subject, nor in a comparison of format 3."""
    return groups.cohort.has_slopes and "course_q" in groups.features


def moment(groups: Groups, time: float) -> str:
    """Such as "hour 36"."""
    return f"{groups.cohort.study.time_label} {rounded_time(time, (groups.window[1] - groups.window[0]) / 100)}"


def links_tested(groups: Groups) -> dict[str, int]:
    """By kind of network."""
    return {kind: groups.edges(kind, 0).attrs["tested"] for kind in groups.overall.index}


def _adjusted_for(groups: Groups) -> list[str]:
    return [*groups.cohort.study.covariates, *map(called, groups.cohort.causes)]


def of_groups(groups: Groups, study: Study) -> Provenance:
    """For a figure of this comparison. `study` is the whole one."""
    whole, covariates = of_study(study), _adjusted_for(groups)
    parts = [f"{groups.by}: {' vs '.join(groups.levels)}", f"{study.time_label} {_span(groups.window)}"]
    parts += [f"covariates: {series(covariates)}"] if covariates else []
    parts += [f"unit: {groups.question.unit}"] if groups.question.unit is not None else []
    return replace(whole, parts=(*whole.parts, *(shorten(part, 60) for part in parts)))


def group_sentences(groups: Groups, labels: Mapping[str, str], modules: Mapping[str, pd.DataFrame | None]) -> list[str]:
    """Paragraphs: who was compared and when; the features; the modules; the networks.

    `modules` has each network's tests, or None while its modules are not known.
    """
    features = [_features(groups, effect, labels) for effect in effects(groups)]
    features += [_courses(groups, labels)] if has_courses(groups) else []
    return [who_and_when(groups), *features, *filter(None, map(" ".join, [_modules(modules), _networks(groups)]))]


def who_and_when(groups: Groups) -> str:
    cohort = groups.cohort
    label, covariates, unit = cohort.study.time_label, _adjusted_for(groups), groups.question.unit
    units = {name: "" if unit is None else f" in {count:,} units" for name, count in cohort.units.items()}
    who = series([f"{name} ({size:,} subjects{units[name]})" for name, size in groups.sizes.items()])
    when = f"{'at' if groups.window[0] == groups.window[1] else 'over'} {label} {_span(groups.window)}"
    if groups.window != cohort.whole_time:
        why = "the time that the groups share" if groups.question.window == "shared" else "as chosen"
        if cohort.fitted_time is not None:
            why = (
                f"{why}, " * (groups.question.window != "all")
                + f"within the fit's window of {_span(cohort.fitted_time)}"
            )
        when += f" ({why}; all samples span {_span(cohort.whole_time)})"
    adjusted = f", adjusted for {series(covariates)}" if covariates else ""
    counted = "" if unit is None else f", with {unit} as the independent unit"
    return f"By {groups.by}, {who} were compared {when}{adjusted}{counted}."


def _span(ends: tuple[float, float]) -> str:
    first, last = (rounded_time(end, (ends[1] - ends[0]) / 100) for end in ends)
    return first if first == last else f"{first} to {last}"


def _features(groups: Groups, effect: str, labels: Mapping[str, str]) -> str:
    table = groups.features.dropna(subset=f"{effect}_q").sort_values(f"{effect}_p", kind="stable")
    found, what = table[table[f"{effect}_q"] <= SIGNIFICANT], effect
    if effect == "level" and groups.cohort.has_slopes:
        what = f"level at {moment(groups, groups.at)}"
    if table.empty:
        return f"No feature was measured often enough to compare its {effect}."
    if found.empty:
        over = " over that time" * (effect == "slope")
        return (
            f"None of {len(table):,} features differs significantly in {what}; a difference of under about "
            f"{_least_seen(table, effect, len(groups.cohort.pairs)):.2g} standard deviations{over} could well have "
            "been missed."
        )
    verb = "differs" if len(found) == 1 else "differ"
    lead = f"{len(found):,} of {len(table):,} features {verb} in {what} (q ≤ {SIGNIFICANT})"
    if len(groups.levels) > 2:
        return f"{lead}: {_named(found, labels)}."
    ways = ("higher", "lower") if effect == "level" else ("on a more upward course", "on a more downward course")
    is_up = found[f"{effect}_difference"] > 0
    sides = [
        f"{len(side):,} {way} in {groups.levels[0]} ({_named(side, labels)})"
        for side, way in zip((found[is_up], found[~is_up]), ways, strict=True)
        if len(side)
    ]
    return f"{lead}: {' and '.join(sides)}."


def _courses(groups: Groups, labels: Mapping[str, str]) -> str:
    table = groups.features.dropna(subset="course_q").sort_values("course_p", kind="stable")
    found = table[table["course_q"] <= SIGNIFICANT]
    if table.empty:
        return "No feature was measured often enough to compare its whole course."
    if found.empty:
        return f"Taken as whole courses, none of {len(table):,} features differs significantly."
    later, parts = found[found["onset"] > groups.window[0]], []
    if len(early := found[found["onset"] <= groups.window[0]]):
        parts.append(
            f"{len(early):,} {'is' if len(early) == 1 else 'are'} apart from the start ({_named(early, labels)})"
        )
    if len(later):
        usual = moment(groups, later["onset"].quantile(0.5, interpolation="higher"))
        when = (
            f"from {usual}" if later["onset"].nunique() == 1 else f"{'later, ' * bool(parts)}by {usual} in most cases"
        )
        parts.append(
            f"{len(later):,} {'is' if len(later) == 1 else 'are'} surely apart {when} ({_named(later, labels)})"
        )
    if len(unsure := found[found["onset"].isna()]):
        parts.append(f"for {len(unsure):,}, no single time is sure ({_named(unsure, labels)})")
    return (
        f"Taken as whole courses, in which a constant gap counts too, {len(found):,} of {len(table):,} features "
        f"{'differs' if len(found) == 1 else 'differ'} (q ≤ {SIGNIFICANT}): {'; '.join(parts)}."
    )


def _named(found: pd.DataFrame, labels: Mapping[str, str]) -> str:
    names = series([shorten(labels.get(name, name), 40) for name in found.index[:_NAMED]])
    return "most surely " * (len(found) > _NAMED) + names


def _least_seen(table: pd.DataFrame, effect: str, pairs: int) -> float:
    """In standard deviations, what a typical feature needs to be found four times in five if it alone differs."""
    difference = table[f"{effect}_difference"]
    errors = (table[f"{effect}_ci_high"] - difference) * table[f"{effect}_in_sds"] / difference / ndtri(0.975)
    return float(errors.median() * (ndtri(POWER) - ndtri(SIGNIFICANT / 2 / len(table) / pairs)))


def _modules(tables: Mapping[str, pd.DataFrame | None]) -> Iterator[str]:
    known = {kind: table for kind, table in tables.items() if table is not None and len(table)}
    for kind, table in known.items():
        name, tests = KINDS[kind].name, tests_made(table)
        made = {test: tests[test] for test in _MODULE_TESTS if tests[test]}
        found = [
            f"{series(list(differing))} {'differs' if len(differing) == 1 else 'differ'} in {_MODULE_TESTS[test]}"
            for test in made
            if len(differing := table.index[table[f"{test}_q"] <= SIGNIFICANT])
        ]
        if found:
            yield f"Among the {name} modules, {'; '.join(found)}."
            yield from _not_surviving(table[(table.filter(regex="_q$") <= SIGNIFICANT).any(axis=1)])
        elif not made:
            yield f"No {name} module could be compared."
        elif list(made.values()) == [len(table)] * len(_MODULE_TESTS):
            yield f"No {name} module differs significantly ({len(table):,} tested)."
        else:
            counts = [f"{_MODULE_TESTS[test]} ({count:,} of {len(table):,} tested)" for test, count in made.items()]
            yield f"No {name} module differs significantly in {series(counts, 'or in')}."
    if not all(table.attrs["supported"] for table in known.values()):
        yield "DCENt 1 and 2 do not test whether a module is real, so these are comparisons of its members as found."
    if pending := [KINDS[kind].name for kind, table in tables.items() if table is None]:
        yield f"The {series(pending)} modules have yet to be searched for, so their comparison is pending."


def _not_surviving(table: pd.DataFrame) -> Iterator[str]:
    if "module_survives" in table and (names := list(table.index[~table["module_survives"]])):
        yield (
            f"{series(names)} did not survive adjusting for the causes that the fit left in, which may be all that "
            f"holds {'its' if len(names) == 1 else 'their'} members together."
        )


def _networks(groups: Groups) -> Iterator[str]:
    p = groups.overall["p"].dropna()
    sure = p <= SIGNIFICANT / max(len(p), 1)
    if sure.any():
        yield f"As a whole, the groups differ in {_with_p(p[sure], 'and')}."
    if len(weak := p[~sure & (p <= SIGNIFICANT)]):
        yield f"With {len(p)} networks tested, the evidence of a difference is weak for {_with_p(weak, 'and')}."
    if len(rest := p[p > SIGNIFICANT]):
        lead = "They show no difference" if sure.any() else "As a whole, the groups show no difference"
        yield f"{lead} in {_with_p(rest, 'or')}, which does not prove that there is none."
    if untested := [KINDS[kind].name for kind in groups.overall.index.difference(p.index, sort=False)]:
        yield f"The {series(untested)} network{'s' * (len(untested) > 1)} could not be tested as a whole."
    counts = {kind: len(groups.edges(kind, SIGNIFICANT)) for kind in groups.overall.index}
    if any(counts.values()):
        links = series([f"{count:,} {KINDS[kind].name}" for kind, count in counts.items() if count])
        yield f"{links} {'link differs' if sum(counts.values()) == 1 else 'links differ'} (q ≤ {SIGNIFICANT})."
    elif made := sum(links_tested(groups).values()):
        yield f"No single link differs significantly ({made:,} tested). {unseen_links(groups, list(counts))}".strip()
    if untested := [KINDS[kind].name for kind, made in links_tested(groups).items() if not made]:
        yield f"No {series(untested, 'or')} link could be tested."


def _with_p(p: pd.Series, last: str) -> str:
    return series([f"the {KINDS[kind].name} network ({whole_p(one)})" for kind, one in p.items()], last)


def whole_p(p: float) -> str:
    """No shuffle can give less than one in a thousand."""
    return "p ≤ 0.001" if p <= 0.001 else tested("p", p)


def unseen_links(groups: Groups, kinds: Sequence[str]) -> str:
    """How far a link's ρ would have had to differ, in the one of these networks that is known best."""
    seen = [one for kind in kinds if not np.isnan(one := groups.edges(kind).attrs["seen"])]
    if not seen:
        return ""
    if round(min(seen), 1) >= 1:
        return "Groups of this size could hardly show one: even a ρ of 1 against 0 would often be missed."
    return f"A link's ρ would have had to differ by about {min(seen):.1f} or more to be found reliably."
