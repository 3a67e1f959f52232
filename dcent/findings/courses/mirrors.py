"""Hold p values to what mirrored copies give, where subjects are too few for the F distribution to be trusted."""

import numpy as np
from scipy.stats import rankdata

from dcent.findings.courses.contrast import Contrast, within
from dcent.model.algebra.arrays import Floats, Indices

FEW_SUBJECTS = 25
MOST_COPIES, FEWEST_COPIES, COPIED_FEATURES = 40, 3, 20_000


def copies_for(features: int) -> int:
    """The copies of all features are pooled, so many features need few each."""
    return int(np.clip(COPIED_FEATURES // max(features, 1), FEWEST_COPIES, MOST_COPIES))


def mirrored_p(contrast: Contrast, values: Floats, copies: int, rng: np.random.Generator) -> Floats:
    """(features, copies) p values, with each subject's course mirrored about their own mean at random."""
    visits = contrast.visits
    centred = within(visits, values, contrast.observed)
    signs = (rng.choice([-1.0, 1.0], (len(values), visits.subjects)) for _ in range(copies))
    return np.column_stack([contrast.p_values(centred * visits.spread(one)) for one in signs])


def calibrated(p: Floats, mirrored: Floats, subjects: Indices) -> Floats:
    """No p is less than the share of all features' copies that reach it.

    One mirroring in 2^(subjects - 1) gives the feature itself again. That part is counted exactly, not left to chance.
    """
    copies = np.sort(mirrored[~np.isnan(mirrored)])
    drawn = np.searchsorted(copies, p, side="right") / max(len(copies), 1)
    certain = np.cumsum(0.5 ** (subjects[np.argsort(p)] - 1.0))[rankdata(p, "max").astype(int) - 1] / len(p)
    return np.maximum(p, np.maximum(drawn, certain))
