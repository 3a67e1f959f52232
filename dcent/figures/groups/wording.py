"""What a comparison of groups found, and what it could not have seen. All of it is plain text."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from dcent.errors import agree, counted, series
from dcent.figures.provenance import Provenance, of_study
from dcent.figures.text import group_name, shorten, tested
from dcent.figures.times import rounded_time
from dcent.findings.groups.compare import Groups
from dcent.findings.groups.networks.links import POWER
from dcent.kinds import KINDS
from dcent.model.causes.notices import called
from dcent.network.significance import SIGNIFICANT
from dcent.notices import warnings_for
from dcent.study import Study

MODULE_TESTS = {"level": "level", "slope": "slope", "rho": "how closely the members go together"}
WAYS = {
    "level": ("higher", "lower"),
    "slope": ("on a more upward course", "on a more downward course"),
    "rho": ("more closely knit", "less closely knit"),
}


def effects(groups: Groups) -> tuple[str, ...]:
    return ("level", "slope") if groups.cohort.has_slopes else ("level",)


def has_courses(groups: Groups) -> bool:
    """Not with one sample a subject, nor in a comparison of format 3."""
    return groups.cohort.has_slopes and "course_q" in groups.features


def moment(groups: Groups, time: float) -> str:
    """Such as "hour 36"."""
    return f"{groups.cohort.study.time_label} {rounded_time(time, (groups.window[1] - groups.window[0]) / 100)}"


def named(groups: Groups, level: str) -> str:
    """One of the groups, such as "the ICU group"."""
    return group_name(groups.by, level)


def two_names(groups: Groups) -> tuple[str, str]:
    """What a difference is of, for a heading over many."""
    if len(groups.levels) > 2:
        return "the first group", "the second"
    return named(groups, groups.levels[0]), named(groups, groups.levels[1])


def comparison_name(groups: Groups) -> str:
    """Such as "condition: ICU vs ward"."""
    return f"{groups.by}: {' vs '.join(groups.levels)}"


def links_tested(groups: Groups) -> dict[str, int]:
    """By kind of network."""
    return {kind: groups.edges(kind, 0).attrs["tested"] for kind in groups.overall.index}


def _adjusted_for(groups: Groups) -> list[str]:
    return [*groups.cohort.study.covariates, *map(called, groups.cohort.causes)]


def of_groups(groups: Groups, study: Study) -> Provenance:
    """For a figure of this comparison. `study` is the whole one."""
    whole, covariates = of_study(study), _adjusted_for(groups)
    parts = [comparison_name(groups), f"{study.time_label} {_span(groups.window)}"]
    parts += [f"covariates: {series(covariates)}"] if covariates else []
    parts += [f"unit: {groups.question.unit}"] if groups.question.unit is not None else []
    return replace(whole, parts=(*whole.parts, *(shorten(part, 60) for part in parts)))


def leading_effect(groups: Groups) -> str:
    """Level or slope, whichever more features differ in; "course" if only whole courses do."""
    counts = {effect: len(differing(groups, effect)) for effect in effects(groups)}
    if not any(counts.values()) and has_courses(groups) and len(differing(groups, "course")):
        return "course"
    return max(counts, key=counts.__getitem__)


def differing(groups: Groups, effect: str) -> pd.DataFrame:
    """The rows of `groups.features` with q ≤ 0.05, surest first."""
    return groups.features[groups.features[f"{effect}_q"] <= SIGNIFICANT].sort_values(f"{effect}_p", kind="stable")


def group_headline(groups: Groups, labels: Mapping[str, str]) -> list[str]:
    """The answer and its caveat, a sentence each. It names nothing that is not significant."""
    effect = leading_effect(groups)
    found, table = differing(groups, effect), groups.features.dropna(subset=f"{effect}_q")
    between = f"between {series([named(groups, level) for level in groups.levels])}"
    among = counted(len(table), "simulated " * groups.cohort.study.simulated + "feature")
    if table.empty:
        return [f"No feature was measured often enough to be compared {between}."]
    if found.empty:
        least = least_seen(table, effect, len(groups.cohort.pairs))
        missed = f"With {_sizes(groups)}, a gap in level of under about {least:.2g} SD could well have been missed."
        networks = _differing_networks(groups)
        said = f"No feature differs significantly {between} ({len(table):,} tested){networks}."
        return [said, _caveat(groups) if networks else missed]
    lead = f"{len(found):,} of {among} {agree(len(found), 'differs')} in {effect}"
    name, top = shorten(labels.get(found.index[0], found.index[0]), 40), found.iloc[0]
    surest = f"the surest, {name}," if len(found) > 1 else name
    sizes, unit = found.get(f"{effect}_in_sds"), "SD" + " over the compared time" * (effect == "slope")
    if sizes is None:
        when = "at no sure time" if pd.isna(top["onset"]) else f"from {moment(groups, top['onset'])}"
        lead, how = f"{lead} {between}", f"{surest} is apart {when}"
    elif len(groups.levels) > 2 or len(found) == 1:
        how = f"{surest} is {direction(groups, top, effect)}, by {abs(sizes.iloc[0]):.2g} {unit}"
    else:
        sides = zip(((sizes > 0).sum(), (sizes < 0).sum()), WAYS[effect], strict=True)
        ways = series([f"{count:,} {agree(count, 'is')} {way}" for count, way in sides if count])
        how = f"{ways} in {' than in '.join(two_names(groups))}, typically by {sizes.abs().median():.2g} {unit}"
    return [f"{lead} (q ≤ {SIGNIFICANT}): {how}.", _caveat(groups)]


def pair_of(groups: Groups, row: pd.Series, test: str) -> tuple[str, str]:
    """The names of the two groups that a row's difference is of."""
    prefix = "" if test == "rho" else f"{test}_"
    first, second = (row.get(prefix + end, groups.levels[at]) for at, end in enumerate(("first", "second")))
    return named(groups, first), named(groups, second)


def _gap(row: pd.Series, test: str) -> float:
    return row["rho_first"] - row["rho_second"] if test == "rho" else row[f"{test}_difference"]


def direction(groups: Groups, row: pd.Series, test: str) -> str:
    """Such as "higher in arm 2 than in arm 1"."""
    upper, lower = pair_of(groups, row, test)[:: 1 if _gap(row, test) > 0 else -1]
    return f"{WAYS[test][0]} in {upper} than in {lower}"


def module_findings(groups: Groups, table: pd.DataFrame, titles: Mapping[str, str]) -> pd.DataFrame:
    """`Groups.modules` for reading: a row for each test that was made, surest first, which names its two groups."""
    rows = []
    for name, row in table.iterrows():
        for test in MODULE_TESTS:
            if (q := row[f"{test}_q"]) <= SIGNIFICANT:
                rows.append((titles[name], test, direction(groups, row, test), abs(_gap(row, test)), q))
            elif pd.notna(q):
                rows.append((titles[name], test, "no significant difference", np.nan, q))
    found = pd.DataFrame(rows, columns=["module", "test", "finding", "difference", "q"])
    return found.replace({"test": {"rho": "mean ρ"}}).sort_values("q", kind="stable", ignore_index=True)


def _sizes(groups: Groups) -> str:
    unit = groups.question.unit
    return f"{series([f'{count:,}' for count in groups.cohort.units.values()])} {'units' if unit else 'subjects'}"


def _differing_networks(groups: Groups) -> str:
    p = groups.overall["p"].dropna()
    if kinds := [KINDS[kind].name for kind in p.index[p * len(p) <= SIGNIFICANT]]:
        return f", but their {series(kinds)} {agree(len(kinds), 'network does', 'networks do')}"
    links = sum(len(groups.edges(kind, SIGNIFICANT)) for kind in groups.overall.index)
    return f", but {counted(links, 'link')} {agree(links, 'does')}" if links else ""


def _caveat(groups: Groups) -> str:
    if groups.likely_units:
        return f"Much of this may be false, since subjects with the same {groups.likely_units[0]} are not independent."
    if warnings := warnings_for(groups.notices, "groups"):
        return str(warnings[0].without_names())
    covariates, when = _adjusted_for(groups), f"{groups.cohort.study.time_label} {_span(groups.window)}"
    adjusted = f"only for {series(covariates)}" if covariates else "for no other difference between them"
    over = f" over {when}" * (groups.window != groups.cohort.whole_time)
    return f"This rests on {_sizes(groups)}{over}, and allows {adjusted}."


def who_and_when(groups: Groups) -> str:
    cohort = groups.cohort
    label, covariates, unit = cohort.study.time_label, _adjusted_for(groups), groups.question.unit
    units = {name: "" if unit is None else f" in {count:,} units" for name, count in cohort.units.items()}
    who = series([f"{named(groups, name)} ({size:,} subjects{units[name]})" for name, size in groups.sizes.items()])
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
    by_unit = "" if unit is None else f", with {unit} as the independent unit"
    said = f"By {groups.by}, " * (groups.by.lower() not in who.lower()) + f"{who} were compared {when}"
    return f"{said[0].upper()}{said[1:]}{adjusted}{by_unit}."


def _span(ends: tuple[float, float]) -> str:
    first, last = (rounded_time(end, (ends[1] - ends[0]) / 100) for end in ends)
    return first if first == last else f"{first} to {last}"


def least_seen(table: pd.DataFrame, effect: str, pairs: int) -> float:
    """In standard deviations, what a typical feature needs to be found four times in five if it alone differs."""
    difference = table[f"{effect}_difference"]
    errors = (table[f"{effect}_ci_high"] - difference) * table[f"{effect}_in_sds"] / difference / ndtri(0.975)
    return float(errors.median() * (ndtri(POWER) - ndtri(SIGNIFICANT / 2 / len(table) / pairs)))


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
