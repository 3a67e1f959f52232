"""What can be said of the courses in a paper. All of it is plain text."""

import numpy as np
import pandas as pd

from dcent.errors import series
from dcent.figures.modules.wording import significant_sets
from dcent.figures.text import shorten, tested
from dcent.findings.courses.find import Courses
from dcent.findings.courses.shapes import BACK, time_texts
from dcent.findings.modules.course import subject_groups
from dcent.findings.modules.traits import FEWEST_IN_GROUP
from dcent.model.algebra.multiplicity import USUAL_RATE
from dcent.network.follow_up import fitted_samples

MOST_NAMED = 8
MOST_TRAITS = 2


def changing(courses: Courses) -> pd.DataFrame:
    """The rows of `features` with q ≤ 0.05, from the largest change in SDs down."""
    found = courses.features[courses.features["q"] <= USUAL_RATE]
    return found.iloc[np.argsort(-(found["peak_change"] / found["sd"]).abs().to_numpy(), kind="stable")]


def time_names(courses: Courses) -> dict[float, str]:
    times = np.unique(courses.curves["time"])
    return dict(zip(times, time_texts(times), strict=True)) if len(times) else {}


def headline(courses: Courses) -> str:
    total, count = int(courses.features["p"].notna().sum()), len(changing(courses))
    if not total:
        return "No feature can be followed over time."
    simulated = " in the simulated data" * courses.fit.study.simulated
    verb = "changes" if count < 2 else "change"
    return f"{f'{count:,}' if count else 'None'} of {total:,} features {verb} over time{simulated} (q ≤ {USUAL_RATE})."


def extremes(courses: Courses) -> list[str]:
    """A sentence on the largest rises, and one on the largest falls, by the time of their peaks."""
    study, found, names = courses.fit.study, changing(courses), time_names(courses)
    sentences = []
    for what, extreme, sign in ("rise", "highest", 1), ("fall", "lowest", -1):
        if len(rows := found[np.sign(found["peak_change"]) == sign]):
            parts = [
                f"{series([study.labels[name] for name in own.index])} ({extreme} at {study.time_label} {names[time]})"
                for time, own in rows.head(MOST_NAMED).groupby("peak_time")
            ]
            most = ", most of all" * (len(rows) > MOST_NAMED)
            sentences.append(f"{len(rows):,} {what}{'s' * (len(rows) == 1)}{most}: {'; '.join(parts)}.")
    return sentences


def could_have_found(courses: Courses) -> str:
    """For a study in which nothing changes significantly."""
    curves, sd = courses.curves, courses.features["sd"]
    reach = (curves["ci_high"] - curves["change"]) / sd[curves["feature"]].to_numpy()
    if not (reach > 0).any():
        return ""
    return (
        "That does not show that nothing changes. A typical feature's change is known to within "
        f"±{reach[reach > 0].median():.2f} SD, so one of twice that would mostly stand out in a feature chosen "
        "beforehand; among many features it takes more. Subjects who change at different times, or in opposite "
        "directions, also leave a flat mean."
    )


def shape_title(courses: Courses, name: str) -> str:
    """Such as "S1: up at day 1, back by day 7"."""
    return f"{name}: {_row(courses, name)['description']}"


def shape_caption(courses: Courses, name: str, traits: pd.DataFrame, enrichment: pd.DataFrame | None) -> str:
    """Its size, leading members, best gene set and responders, in one line."""
    row, labels = _row(courses, name), courses.fit.study.labels
    leading = ", ".join(shorten(labels[one]) for one in row["leading"]) + ", …" * int(row["size"] > len(row["leading"]))
    parts = [f"{_features(row['size'])}: {leading}"]
    parts += [shorten(one, 48) for one in significant_sets(enrichment).get("set", [])[:1]]
    links = linked_traits(traits, name)
    parts.append(_in_whom(courses, links.iloc[0])[0] if len(links) else f"in {_responders(courses, name)}")
    return " · ".join(parts)


def shape_sentences(courses: Courses, name: str, traits: pd.DataFrame, enrichment: pd.DataFrame | None) -> list[str]:
    """What the shape's members do, what they are, and in whom. `traits` is from `shape_traits`."""
    row, labels = _row(courses, name), courses.fit.study.labels
    leading = "led by " * int(row["size"] > len(row["leading"])) + series([labels[one] for one in row["leading"]])
    verb, change = ("was", "change") if row["size"] == 1 else ("were", "mean change")
    sentences = [
        f"{_features(row['size'])} (shape {name}, {leading}) {verb} {row['description']}; the {change} at the peak "
        f"was {row['peak_change']:+.2f} SD."
    ]
    if len(best := significant_sets(enrichment)):
        top = best.iloc[0]
        sentences.append(
            f"They were enriched for “{top['set']}” ({best.attrs['collection']}; {top['overlap']} of the set's "
            f"{top['size']} measured members, {tested('q', top['q'])})."
        )
    sentences.append(f"{_responders(courses, name)} showed over a quarter of the typical response.")
    links = linked_traits(traits, name).drop_duplicates("trait").head(MOST_TRAITS)
    for _, link in links.iterrows():
        who, medians = _in_whom(courses, link)
        r = (
            abs(link["r"]) if link["group"] and not who.startswith("weaker") else link["r"]
        )  # of the group that is named
        numbers = "; ".join(filter(None, [medians, f"r = {r:.2f}, {tested('q', link['q'])}"]))
        sentences.append(f"The response was {who} ({numbers}).")
    if links.empty and len(tried := traits.loc[traits["shape"] == name, "trait"].unique()):
        which = series(sorted(map(str, tried)), "or") if len(tried) <= MOST_NAMED else "any tested trait"
        sentences.append(f"The response did not go significantly with {which}.")
    return sentences


def linked_traits(traits: pd.DataFrame, name: str) -> pd.DataFrame:
    """A shape's significant rows of `shape_traits`, the surest first."""
    return traits[(traits["shape"] == name) & (traits["q"] <= USUAL_RATE)]


def _responders(courses: Courses, name: str) -> str:
    """Of those who were followed to the shape's peak: one who left before it cannot be said to have shown it."""
    responses, samples = courses.responses[name].dropna(), fitted_samples(courses.fit)
    stayed = samples.loc[samples["time"] >= _row(courses, name)["peak_time"], "subject"].astype(str)
    seen = responses[responses.index.isin(stayed)]
    return f"{(seen > BACK).sum():,} of {len(seen):,} subjects" + " followed to its peak" * (len(seen) < len(responses))


def _in_whom(courses: Courses, link: pd.Series) -> tuple[str, str]:
    """The direction of a link, and the median responses that go with it."""
    trait, group, stronger = link["trait"], link["group"], link["r"] > 0
    if not group:
        return f"stronger with {'higher' if stronger else 'lower'} {trait}", ""
    groups = subject_groups(courses, trait)
    responses = courses.responses[link["shape"]].reindex(groups.index).dropna()
    if not stronger and groups.nunique() == 2:
        group, stronger = groups[groups != group].iloc[0], True
    inside = groups[responses.index] == group
    who = f"where {trait} is {group}"
    if min(inside.sum(), (~inside).sum()) < FEWEST_IN_GROUP:  # a median of so few could point to one of them
        return f"{'stronger' if stronger else 'weaker'} {who}", ""
    theirs, others = responses[inside].median(), responses[~inside].median()
    how = "weaker" if not stronger else "seen almost only" if abs(others) < BACK * theirs else "stronger"
    return f"{how} {who}", f"median {theirs:.1f} against {round(others, 1) + 0.0:.1f} in the others, 1 being typical"


def _row(courses: Courses, name: str) -> pd.Series:
    return courses.shapes.set_index("shape").loc[name]


def _features(count: int) -> str:
    return f"{count:,} feature{'s' * int(count != 1)}"
