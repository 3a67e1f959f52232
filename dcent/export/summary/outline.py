"""The one list of headlines, by topic, and the notice that stands above it."""

from collections.abc import Iterator

from dcent.export.results import Results
from dcent.export.summary.headline import Headline
from dcent.notices import Notice

TOPICS = {
    "What changes over time": ("courses",),
    "What differs between groups": ("groups",),
    "What moves together": ("edges", "modules", "layers", "lags"),
    "What others have found": ("replication", "reference"),
}


def headlines(results: Results) -> list[Headline]:
    return [one for _, own in by_topic(results) for one in own]


def by_topic(results: Results) -> Iterator[tuple[str, list[Headline]]]:
    """Only the topics that have a headline."""
    parts = {one.key: one for one in results.findings}
    for topic, keys in TOPICS.items():
        if own := [one for key in keys if key in parts for one in parts[key].headlines()]:
            yield topic, own


def summary_notice(results: Results) -> Notice | None:
    """The one that puts every headline in doubt: that the values need a transform."""
    return next((one for one in results.fit.notices if one.cause == "untransformed"), None)
