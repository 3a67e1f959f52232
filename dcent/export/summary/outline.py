"""The one list of headlines, by topic, and the notice that stands above it."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from dcent.export.findings import FINDINGS
from dcent.export.results import Results
from dcent.export.summary.headline import Headline, Summarised
from dcent.export.summary.networks import KnownLinks, Networks
from dcent.notices import Notice

MOST_HEADLINES = 8
TOPICS = {
    "courses": "What changes over time",
    "groups": "What differs between groups",
    **dict.fromkeys(("edges", "modules", "layers", "lags"), "What moves together"),
    **dict.fromkeys(("replication", "reference"), "What holds elsewhere"),
}
_SPARED = ("edges", "lags")  # in this order, where there are too many; the modules tell much the same as the edges
_DOUBTS = ("untransformed", "unsettled")


def parts() -> list[type[Summarised]]:
    """Whatever can give a headline, in the summary's order."""
    every: list[type[Summarised]] = [*FINDINGS, Networks, KnownLinks]
    return sorted((one for one in every if one.key in TOPICS), key=lambda one: list(TOPICS).index(one.key))


def headlines(results: Results) -> list[Headline]:
    told: dict[str, Summarised] = {one.key: one for one in (*results.findings, Networks(results), KnownLinks(results))}
    return shortened(one for key in TOPICS if key in told for one in told[key].headlines())


def shortened(found: Iterable[Headline]) -> list[Headline]:
    kept = list(found)
    for key in _SPARED:
        kept = [one for one in kept if len(kept) <= MOST_HEADLINES or one.finding != key]
    return kept


def by_topic(results: Results) -> Iterator[tuple[str, list[Headline]]]:
    """Only the topics that have a headline."""
    return ((topic, list(own)) for topic, own in groupby(headlines(results), lambda one: TOPICS[one.finding]))


def summary_notice(results: Results) -> Notice | None:
    """That the values need a transform, or else that the fit did not converge."""
    return next((one for cause in _DOUBTS for one in results.fit.notices if one.cause == cause), None)


def summary_lines(results: Results) -> list[str]:
    """For plain text."""
    return ["Summary:", *filter(None, [summary_notice(results)]), *(f"- {one}" for one in headlines(results))]
