"""What a user should know about the values that were fitted: their shape, and which were limited."""

from collections.abc import Iterator, Sequence

import numpy as np

from dcent.errors import agree, listing
from dcent.model.adjusted.capping import REACH, mostly_one_value
from dcent.model.algebra.arrays import spans
from dcent.model.common.design import BATCH_CELLS, Measurements
from dcent.model.results.fitted import Fitted
from dcent.notices import Notice, Weight
from dcent.study.detection import detection_notices
from dcent.study.prepare.quality import transform_notice
from dcent.study.study import Study

MOST_NAMED_SAMPLES = 5


def of_shapes(study: Study, data: Measurements) -> Iterator[Notice]:
    if notice := transform_notice(study):
        yield notice
    yield from detection_notices(study)
    batches = spans(len(data.values), BATCH_CELLS // data.values.shape[1])
    if len(tied := np.flatnonzero(np.concatenate([mostly_one_value(data.values[batch]) for batch in batches]))):
        yield Notice(
            f"{len(tied):,} of {len(data.features):,} features {agree(len(tied), 'is')} zero, or one other value, in "
            f"most samples: {listing(study.labels[data.features[at]] for at in tied)}. "
            f"{agree(len(tied), 'Its', 'Their')} edges rest on the few other samples, and mostly say that two "
            "features were detected together. A filter on prevalence leaves out those that are mostly zero.",
            "mostly-one-value",
            Weight.CAUTION,
        )


def of_layers(study: Study, fitted: Sequence[str]) -> Iterator[Notice]:
    if lost := [layer for layer in study.layers.unique() if layer not in fitted]:
        yield Notice(
            f"No feature of {listing(lost)} could be fitted, so no network has that layer. Where others have three "
            "visits or more, a layer needs as many, in several subjects.",
            "layer-left-out",
            Weight.WARNING,
            findings=["edges"],
        )


def of_limited(fitted: Fitted) -> Iterator[Notice]:
    limited, design = fitted.limited, fitted.design
    if not (count := len(limited.value)):
        return
    by_sample = np.bincount(limited.sample)
    worst = np.argsort(-by_sample, kind="stable")[: min(MOST_NAMED_SAMPLES, np.count_nonzero(by_sample))]
    named = (f"{design.labels[design.visits.subject[at]]} at {design.times[at]:g} ({by_sample[at]:,})" for at in worst)
    yield Notice(
        f"{count:,} of {fitted.estimate.first.observations.sum():,} values, in {np.count_nonzero(by_sample):,} of "
        f"{len(design.times):,} samples, lay over {REACH:g} robust SDs from their feature's mean trend. The networks "
        "use them at that limit, so that no odd sample makes an edge. "
        f"Which: most in {', '.join(named)}.",
        "limited-values",
    )
