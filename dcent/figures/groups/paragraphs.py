"""All that a comparison of groups found, in paragraphs for a paper. All of it is plain text."""

from collections.abc import Iterator, Mapping

import pandas as pd

from dcent.errors import agree, counted, series
from dcent.figures.groups.wording import (
    MODULE_TESTS,
    WAYS,
    effects,
    has_courses,
    least_seen,
    links_tested,
    moment,
    named,
    unseen_links,
    who_and_when,
    whole_p,
)
from dcent.figures.text import shorten
from dcent.findings.groups.compare import Groups
from dcent.findings.groups.of_modules import tests_made
from dcent.kinds import KINDS
from dcent.network.significance import SIGNIFICANT

_NAMED = 3


def group_sentences(groups: Groups, labels: Mapping[str, str], modules: Mapping[str, pd.DataFrame | None]) -> list[str]:
    """Paragraphs: who was compared and when; the features; the modules; the networks.

    `modules` has each network's tests, or None while its modules are not known.
    """
    features = [_features(groups, effect, labels) for effect in effects(groups)]
    features += [_courses(groups, labels)] if has_courses(groups) else []
    return [who_and_when(groups), *features, *filter(None, map(" ".join, [_modules(modules), _networks(groups)]))]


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
            f"None of {counted(len(table), 'feature')} differs significantly in {what}; "
            f"a difference of under about {least_seen(table, effect, len(groups.cohort.pairs)):.2g} "
            f"standard deviations{over} could well have been missed."
        )
    among = counted(len(table), "feature")
    lead = f"{len(found):,} of {among} {agree(len(found), 'differs')} in {what} (q ≤ {SIGNIFICANT})"
    if len(groups.levels) > 2:
        return f"{lead}: {_surest(found, labels)}."
    is_up = found[f"{effect}_difference"] > 0
    sides = [
        f"{len(side):,} {way} in {named(groups, groups.levels[0])} ({_surest(side, labels)})"
        for side, way in zip((found[is_up], found[~is_up]), WAYS[effect], strict=True)
        if len(side)
    ]
    return f"{lead}: {' and '.join(sides)}."


def _courses(groups: Groups, labels: Mapping[str, str]) -> str:
    table = groups.features.dropna(subset="course_q").sort_values("course_p", kind="stable")
    found = table[table["course_q"] <= SIGNIFICANT]
    if table.empty:
        return "No feature was measured often enough to compare its whole course."
    if found.empty:
        return f"Taken as whole courses, none of {counted(len(table), 'feature')} differs significantly."
    later, parts = found[found["onset"] > groups.window[0]], []
    if len(early := found[found["onset"] <= groups.window[0]]):
        parts.append(f"{len(early):,} {agree(len(early), 'is')} apart from the start ({_surest(early, labels)})")
    if len(later):
        usual = moment(groups, later["onset"].quantile(0.5, interpolation="higher"))
        when = (
            f"from {usual}" if later["onset"].nunique() == 1 else f"{'later, ' * bool(parts)}by {usual} in most cases"
        )
        parts.append(f"{len(later):,} {agree(len(later), 'is')} surely apart {when} ({_surest(later, labels)})")
    if len(unsure := found[found["onset"].isna()]):
        parts.append(f"for {len(unsure):,}, no single time is sure ({_surest(unsure, labels)})")
    return (
        f"Taken as whole courses, in which a constant gap counts too, {len(found):,} of "
        f"{counted(len(table), 'feature')} {agree(len(found), 'differs')} (q ≤ {SIGNIFICANT}): {'; '.join(parts)}."
    )


def _surest(found: pd.DataFrame, labels: Mapping[str, str]) -> str:
    names = series([shorten(labels.get(name, name), 40) for name in found.index[:_NAMED]])
    return "most surely " * (len(found) > _NAMED) + names


def _modules(tables: Mapping[str, pd.DataFrame | None]) -> Iterator[str]:
    known = {kind: table for kind, table in tables.items() if table is not None and len(table)}
    for kind, table in known.items():
        name, tests = KINDS[kind].name, tests_made(table)
        made = {test: tests[test] for test in MODULE_TESTS if tests[test]}
        found = [
            f"{series(list(differing))} {agree(len(differing), 'differs')} in {MODULE_TESTS[test]}"
            for test in made
            if len(differing := table.index[table[f"{test}_q"] <= SIGNIFICANT])
        ]
        if found:
            yield f"Among the {name} modules, {'; '.join(found)}."
            yield from _not_surviving(table[(table.filter(regex="_q$") <= SIGNIFICANT).any(axis=1)])
        elif not made:
            yield f"No {name} module could be compared."
        elif list(made.values()) == [len(table)] * len(MODULE_TESTS):
            yield f"No {name} module differs significantly ({len(table):,} tested)."
        else:
            counts = [f"{MODULE_TESTS[test]} ({count:,} of {len(table):,} tested)" for test, count in made.items()]
            yield f"No {name} module differs significantly in {series(counts, 'or in')}."
    if not all(table.attrs["supported"] for table in known.values()):
        yield "DCENt 1 and 2 do not test whether a module is real, so these are comparisons of its members as found."
    if pending := [KINDS[kind].name for kind, table in tables.items() if table is None]:
        yield f"The {series(pending)} modules have yet to be searched for, so their comparison is pending."


def _not_surviving(table: pd.DataFrame) -> Iterator[str]:
    if "module_survives" in table and (names := list(table.index[~table["module_survives"]])):
        yield (
            f"{series(names)} did not survive adjusting for the causes that the fit left in, which may be all that "
            f"holds {agree(len(names), 'its')} members together."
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
