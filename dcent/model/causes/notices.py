"""One notice for each cause: what it moves, how many edges depend on it, and how to remove it or put it back."""

from collections.abc import Iterable, Iterator

from dcent.errors import series
from dcent.kinds import KINDS
from dcent.model.causes.candidates import is_technical
from dcent.model.causes.dependence import USUAL_CUTOFF, Dependence, dependence, without
from dcent.model.common.cause import (
    BY_SAMPLE,
    COLUMN,
    COURSE,
    ENTRY,
    FACTOR,
    IN_LEVEL,
    IN_SHAPE,
    IN_SLOPE,
    SHARES,
    Cause,
)
from dcent.model.results.fitted import Fitted
from dcent.model.settings import KEYWORDS, Settings
from dcent.notices import Notice, Remedy, Weight
from dcent.study.study import Study

LEAST_SHARE, FEWEST_EDGES = 0.1, 2  # of a network that depend on a cause, for a warning
_NETWORKS = ("edges", "modules")
_HOW = {
    IN_LEVEL: "in level",
    IN_SLOPE: "in slope",
    IN_SHAPE: "in the shape of their course",
    BY_SAMPLE: "from sample to sample",
}
# For each source: what it is called in a sentence, what was seen, and what that means.
_NO_NOUNS = ("group", "groups", "class", "category", "label", "type")  # "may be due to group" says nothing
_WORDS = {
    COLUMN: (
        "{name}",
        "{some} differ by {name}, {how}.",
        "Two features that both differ by {name} look linked, even if nothing else links them.",
    ),
    ENTRY: (
        "the time at entry",
        "{some} depend on the time at entry: they change otherwise within subjects than between those who entered "
        "earlier and later.",
        "Storage or a drift of the assay can do that.",
    ),
    FACTOR: (
        "the {name}",
        "A common factor moves {some} {how}.",
        "It may be technical, such as dilution, or biological, such as inflammation.",
    ),
    SHARES: (
        "the shared total",
        "The values are shares of a whole, so when one feature rises all others fall.",
        "The centred log-ratio of the shares avoids that too.",
    ),
    COURSE: (
        "the bend",
        "The mean over time is clearly not {shape} in {some}.",
        "The bend counts as noise, which can hide slope edges and add visit edges.",
    ),
}


def cause_notices(fitted: Fitted, study: Study, settings: Settings) -> Iterator[Notice]:
    causes = fitted.causes or ()
    left = [cause for cause in causes if not cause.is_removed_by(settings)]
    for cause, counts in zip(left, dependence(fitted, study, settings, left), strict=True):
        yield _of_remaining(cause, counts, settings)
    for cause in causes:
        if cause.is_removed_by(settings) and cause.source != COURSE:
            yield _of_removed(cause, causes, settings)
    for name in settings.adjusted_for:
        if name not in (*KEYWORDS, *(cause.name for cause in causes), *(cause.source for cause in causes)):
            text = f"Nothing was removed for {name}, which shifts no features clearly."
            yield Notice(
                text + " To adjust for it regardless, make it a covariate." * (name in study.sample_info), "no-cause"
            )
    yield from _of_plates_by_visit(study)


def called(cause: Cause) -> str:
    """A cause's name within a sentence."""
    of_layer = cause.name.removeprefix(SHARES) if cause.source == SHARES else ""
    if cause.name.casefold() in _NO_NOUNS:
        return f"the column “{cause.name}”"
    return _WORDS[cause.source][0].format(name=cause.name) + of_layer


def notice_of(cause: Cause, notices: Iterable[Notice]) -> Notice | None:
    return next((one for one in notices if one.cause in (f"cause:{cause.name}", f"adjusted:{cause.name}")), None)


def _how(cause: Cause) -> str:
    return series([words for effect, words in _HOW.items() if effect in cause.effects])


def _seen(cause: Cause, settings: Settings) -> tuple[str, str]:
    some = f"{cause.shifted:,} of the {cause.examined:,} features checked"
    shape = "a line" if settings.resolved_trend == "line" else "the fitted curve"
    _, seen, meaning = (
        text.format(name=cause.name, some=some, how=_how(cause), shape=shape) for text in _WORDS[cause.source]
    )
    return f"In {_where(cause)}, {seen[0].lower()}{seen[1:]}" if cause.layers else seen, meaning


def _where(cause: Cause) -> str:
    return series(list(dict.fromkeys(cause.layers)))


def _of_remaining(cause: Cause, counts: Dependence, settings: Settings) -> Notice:
    (seen, meaning), shares = _seen(cause, settings), {kind: owed / checked for kind, (checked, owed) in counts.items()}
    touched = [kind for kind, share in shares.items() if share >= LEAST_SHARE and counts[kind][1] >= FEWEST_EDGES]
    if touched:
        parts = series([f"{shares[kind]:.0%} of the {KINDS[kind].name} edges" for kind in touched])
        text = f"{seen} About {parts} owe a third or more of their evidence to {called(cause)}. {meaning}"
    elif counts:
        share = sum(owed for _, owed in counts.values()) / sum(checked for checked, _ in counts.values())
        text = f"{seen} About {share:.0%} of the edges with |ρ| > {USUAL_CUTOFF} depend on {called(cause)}."
    else:
        text = f"{seen} {meaning}"
    if cause.source == COURSE:
        label, hint = "Refit with a curved mean", "Let each feature's mean follow a curve. All else stays."
    elif cause.source == COLUMN and not cause.technical:
        label, hint = f"Adjust for {cause.name}", f"Give the networks among subjects who are alike in {cause.name}."
    else:
        label, hint = (
            f"Adjust for {called(cause)}",
            f"Remove it from {_where(cause) if cause.layers else 'every feature'}, and fit again.",
        )
    weight = Weight.WARNING if touched else Weight.NOTE if counts else Weight.CAUTION
    remedy = Remedy(label, hint, without(cause, settings))
    return Notice(text, f"cause:{cause.name}", weight, findings=_NETWORKS, kinds=touched, remedy=remedy)


def _of_removed(cause: Cause, causes: tuple[Cause, ...], settings: Settings) -> Notice:
    others = [one for one in causes if one is not cause and one.source != COURSE and one.is_removed_by(settings)]
    technical = ["technical"] * (not cause.technical and bool({"technical", "all"} & {*settings.adjusted_for}))
    kept = [*technical, *(one.name for one in others if not (technical and one.technical))]
    remedy = Remedy(f"Do not adjust for {called(cause)}", "Fit again with its effect left in.", {"adjust": kept})
    text = f"The networks are adjusted for {called(cause)}. {_seen(cause, settings)[0]}"
    return Notice(text, f"adjusted:{cause.name}", findings=_NETWORKS, remedy=remedy)


def _of_plates_by_visit(study: Study) -> Iterator[Notice]:
    time = study.table["time"].to_numpy()
    for name in filter(is_technical, map(str, study.sample_info)):
        values = study.sample_info[name]
        by_time = values.groupby(time).agg(["nunique", "count"])
        if values.nunique() > 1 and by_time["nunique"].max() == 1 and by_time["count"].median() > 2:
            yield Notice(
                f"All samples of a visit have the same {name}, so its effect cannot be told from time. A curved mean "
                f"keeps it out of the edges, but any change of a feature's mean over time may be due to {name}.",
                "visit-is-batch",
                Weight.CAUTION,
                findings=["courses"],
            )
