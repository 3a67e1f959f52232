"""What can be said of a shape, in plain text. A member is named only in a claim that holds for it alone."""

from collections.abc import Collection, Iterable, Iterator

import numpy as np
import pandas as pd

from dcent.errors import agree, counted, series
from dcent.figures.courses.wording import MOST_NAMED, moments
from dcent.figures.modules.wording import significant_sets
from dcent.figures.text import group_name, shorten, tested
from dcent.findings.courses.find import LEADING, Courses, leading, members_of, shape_courses
from dcent.findings.courses.subjects import TraitLinks
from dcent.findings.courses.words import BACK, mostly_risen
from dcent.findings.modules.course import subject_groups
from dcent.findings.modules.traits import FEWEST_IN_GROUP, MOST_GROUPS, subject_traits
from dcent.model.algebra.multiplicity import USUAL_RATE
from dcent.study.layers.spans import layers_spanned

MOST_TRAITS = 2
MOST_EXCEPTIONS = 2
_ONE_BY_ONE = f"Tested one by one (q ≤ {USUAL_RATE}),"


def shape_title(courses: Courses, name: str) -> str:
    """Such as "S1: up at day 1, back by day 7"."""
    return f"{name}: {_row(courses, name)['description']}"


def shape_caption(courses: Courses, name: str, traits: TraitLinks, enrichment: pd.DataFrame | None) -> str:
    """Its size, some members for which the whole line holds, its best gene set and its responders."""
    study, members = courses.fit.study, members_of(courses.features, name)
    examples, claim, agreeing = examples_of(courses, name, traits)
    whom = (
        claim + f" ({agreeing:,} of them)" * (agreeing < len(members)) if claim else f"in {_responders(courses, name)}"
    )
    size = layers_spanned(study, members.index) or counted(len(members), "feature")
    named = ", ".join([shorten(study.labels[one]) for one in examples] + ["…"] * (len(examples) < len(members)))
    sets = [shorten(one, 48) for one in significant_sets(enrichment).get("set", [])[:1]]
    return " · ".join([f"{size}: {named}" if examples else size, *sets, whom])


def examples_of(
    courses: Courses, name: str, traits: TraitLinks, genes: Collection[str] = ()
) -> tuple[tuple[str, ...], str, int]:
    """Members that the shape's words fit; and its surest link in words, with how many members agree, if any does."""
    row = _row(courses, name)
    if len(links := linked_traits(traits, name)):
        claim, agreeing, _, typical = _claim(courses, traits, links.iloc[0])
        if len(agreeing):
            return examples_among(courses, typical, row["peak_time"], genes), claim, len(agreeing)
    return row["leading"], "", 0


def examples_among(
    courses: Courses, members: pd.DataFrame, peak_time: float, genes: Collection[str]
) -> tuple[str, ...]:
    """The `leading` members, if possible of those that have these names."""
    named = members.index.isin(genes) | members.index.map(courses.fit.study.labels).isin(genes)
    return leading(members[named], peak_time) or leading(members, peak_time)


def shape_sentences(courses: Courses, name: str, traits: TraitLinks, enrichment: pd.DataFrame | None) -> list[str]:
    """What the shape's members do, what they are, and in whom."""
    sentences = list(_of_course(courses, name))
    if len(best := significant_sets(enrichment)):
        top = best.iloc[0]
        sentences.append(
            f"The shape was enriched for “{top['set']}” ({best.attrs['collection']}; {top['overlap']} of the set's "
            f"{top['size']} measured members, {tested('q', top['q'])})."
        )
    sentences.append(f"{_responders(courses, name)} showed over a quarter of the typical response.")
    links = linked_traits(traits, name).drop_duplicates("trait")
    for _, link in links.head(MOST_TRAITS).iterrows():
        sentences += _of_link(courses, traits, link)
    return [*sentences, *_of_other_traits(courses, name, traits, set(links["trait"]))]


def linked_traits(traits: TraitLinks, name: str) -> pd.DataFrame:
    """A shape's significant rows, the surest first."""
    return _significant(traits.shapes, name)


def with_responders(features: pd.DataFrame, courses: Courses, traits: TraitLinks) -> pd.DataFrame:
    """Rows of `features` with each member's surest significant link, in words as `response`, and its `response_q`."""
    links = traits.members[traits.members["q"] <= USUAL_RATE].drop_duplicates("feature").set_index("feature")
    words = pd.Series(index=links.index, dtype=object)
    for _, alike in links.groupby(["trait", "group", links["r"] > 0]):
        words[alike.index] = " ".join(_in_whom(courses, alike.iloc[0])[:2])
    return features.assign(response=words, response_q=links["q"])


def _of_course(courses: Courses, name: str) -> Iterator[str]:
    row, members = _row(courses, name), members_of(courses.features, name)
    size, fitting, examples = len(members), int(members["fits_shape"].sum()), _names(courses, row["leading"])
    about = ": ".join(filter(None, [f"shape {name}", layers_spanned(courses.fit.study, members.index)]))
    peak = f"the {'mean ' * (size > 1)}change at the peak was {row['peak_change']:+.2f} SD"
    if fitting == size:
        examples = "led by " * (size > len(row["leading"])) + examples
        yield f"{counted(size, 'feature')} ({about}, {examples}) {agree(size, 'was')} {row['description']}; {peak}."
        return
    yield f"{counted(size, 'feature')} ({about}) were on average {row['description']}; {peak}."
    such = "such as " * (fitting > len(row["leading"]))
    yield f"That describes {fitting:,} of them, {such}{examples}." if fitting else "That describes none of them alone."
    others = members[~members["fits_shape"]]
    departure = (1 - others["likeness"] ** 2) * (others["peak_change"] / others["sd"]) ** 2
    others = others["description"][departure.sort_values(ascending=False, kind="stable").index]
    parts = [f"{_names(courses, [one])} was {words}" for one, words in others.head(MOST_EXCEPTIONS).items()]
    opening = "For example," if not fitting else "Among the others," if len(others) > len(parts) else "But"
    yield f"{opening} {'; '.join(parts)}."


def _of_link(courses: Courses, traits: TraitLinks, link: pd.Series) -> Iterator[str]:
    claim, agreeing, opposite, typical = _claim(courses, traits, link)
    turned, numbers = _in_whom(courses, link)[2], ""
    if link["group"]:
        theirs, others = (round(one, 1) + 0.0 for one in _medians(link, turned))
        numbers = f"median {theirs:.1f} against {others:.1f} in the others, 1 being typical; "
    r = -link["r"] if turned else link["r"]
    yield f"The response was {claim} ({numbers}r = {r:.2f}, {tested('q', link['q'])})."
    if (size := _row(courses, link["shape"])["size"]) == 1:
        return
    count = {0: "none of the", size: "all"}.get(len(agreeing), f"{len(agreeing):,} of the")
    said = f"{_ONE_BY_ONE} {count} {size:,} {agree(len(agreeing) or 1, 'agrees')}"
    said += _some(courses, typical.index, len(agreeing))
    against = f"; {len(opposite):,} {agree(len(opposite), 'goes')} the other way{_some(courses, opposite.index)}"
    yield f"{said}{against * bool(len(opposite))}."


def _of_other_traits(courses: Courses, name: str, traits: TraitLinks, linked: set[str]) -> Iterator[str]:
    """A mean over members can hide their links, and a trait that could not be tested is not one without a link."""
    tried = set(traits.shapes.loc[traits.shapes["shape"] == name, "trait"])
    if tried and not linked:
        which = series(sorted(map(str, tried)), "or") if len(tried) <= MOST_NAMED else "any tested trait"
        yield f"The shape's response did not go significantly with {which}."
    own = _significant(traits.members, name).query("trait not in @linked")
    alike = (rows for _, rows in own.groupby(["trait", "group", own["r"] > 0], sort=False))
    parts = [
        f"{' '.join(_in_whom(courses, rows.iloc[0])[:2])} for {counted(len(rows), 'member')}"
        + _some(courses, rows["feature"])
        for rows in sorted(alike, key=len, reverse=True)[:MOST_TRAITS]
    ]
    if parts:
        yield f"{_ONE_BY_ONE} the response was {', and '.join(parts)}."
    if lost := list(_lost_traits(courses, name, tried)):
        yield f"Too few were followed that long to compare them by {series(lost, 'or')}."


def _lost_traits(courses: Courses, name: str, tried: set[str]) -> Iterator[str]:
    """Those whose groups are large enough in the study, but not among the subjects who have a response."""
    followed = courses.responses[name].dropna().index
    for trait, values in subject_traits(courses.fit).items():
        everybody, stayed = values.value_counts(), values.reindex(followed).value_counts()
        before, after = ((counts >= FEWEST_IN_GROUP).sum() > 1 for counts in (everybody, stayed))
        if trait not in tried and len(everybody) <= MOST_GROUPS and before and not after:
            most = f" ({stayed.max():,} in {group_name(trait, stayed.idxmax())})" if len(stayed) else ""
            yield f"{trait}{most}"


def _claim(
    courses: Courses, traits: TraitLinks, link: pd.Series
) -> tuple[str, pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """A shape's link in words; the members that agree, those that go the other way, and those fit to be examples."""
    members, own = members_of(courses.features, link["shape"]), _significant(traits.members, link["shape"])
    own = own[(own["trait"] == link["trait"]) & (own["group"] == link["group"])].set_index("feature")
    members = members.join(own[["r", "median", "median_others"]], how="inner")
    agreeing, opposite = (members[np.sign(members["r"]) == way * np.sign(link["r"])] for way in (1, -1))
    how, whom, turned = _in_whom(courses, link)

    def only_there(rows: pd.DataFrame | pd.Series) -> pd.Series:
        theirs, others = _medians(rows, turned)
        return abs(others) < BACK * theirs

    spared = how == "stronger" and only_there(link) and _medians(link, turned)[1] <= BACK
    if spared and only_there(agreeing).sum() > len(agreeing) / 2:
        return f"seen almost only {whom}", agreeing, opposite, agreeing[only_there(agreeing)]
    return f"{how} {whom}", agreeing, opposite, agreeing


def _in_whom(courses: Courses, link: pd.Series) -> tuple[str, str, bool]:
    """Such as "stronger" and "in the ICU group"; and whether that is the other of two groups than the link's."""
    trait, group, stronger = link["trait"], link["group"], link["r"] > 0
    if not group:
        return "stronger", f"with {'higher' if stronger else 'lower'} {trait}", False
    groups = subject_groups(courses, trait)
    if turned := bool(not stronger and groups.nunique() == 2):
        group = groups[groups != group].iloc[0]
    return "stronger" if stronger or turned else "weaker", f"in {group_name(trait, group)}", turned


def _medians(links: pd.DataFrame | pd.Series, turned: bool) -> tuple[pd.Series, pd.Series]:
    """In the group that is named, and in the others."""
    return (links["median_others"], links["median"]) if turned else (links["median"], links["median_others"])


def _responders(courses: Courses, name: str) -> str:
    responses = courses.responses[name].dropna()
    said = f"{(responses > BACK).sum():,} of {len(responses):,} subjects"
    if len(responses) == len(courses.responses):
        return said
    course = shape_courses(courses).loc[[name]]
    return f"{said} followed to {moments(courses)[mostly_risen(course.to_numpy(), course.columns.to_numpy())[0]]}"


def _significant(links: pd.DataFrame, name: str) -> pd.DataFrame:
    return links[(links["shape"] == name) & (links["q"] <= USUAL_RATE)]


def _some(courses: Courses, features: Iterable[str], count: int = 0) -> str:
    """The first few in brackets, out of `count` or of all."""
    features = list(features)
    more = max(count, len(features)) > len(features[:LEADING])
    return f" ({'such as ' * more}{_names(courses, features[:LEADING])})" if features else ""


def _names(courses: Courses, features: Iterable[str]) -> str:
    labels = [courses.fit.study.labels[one] for one in features]
    return series(labels) if labels else ""


def _row(courses: Courses, name: str) -> pd.Series:
    return courses.shapes.set_index("shape").loc[name]
