"""The largest fit of each algorithm, checked before any of it is computed."""

import numpy as np

from dcent.errors import InputError
from dcent.model.common.design import Design
from dcent.model.common.nominal import nominal_visits
from dcent.model.common.visits import LONG_SERIES
from dcent.study.limits import size_text
from dcent.study.memory import free_memory

MOST_VISITS, MOST_SUBJECTS = 100_000, 1_000_000
DCENT1_VARIABLES = 6_000  # features x visits
DCENT2_FEATURES = 1_000
DCENT2_FACTOR_BYTES = 2**30  # one 2K x 2K factor for each pattern of visits and gaps
CROSS_SECTION_FEATURES = 3_000
FEWER = "Keep fewer features, for example the most variable ones."
FEWER_VISITS = "Average the samples of each hour or day, or fit a window of time."
SUBSET = "Fit a subset of the subjects."
USE_ADJUSTED = "Choose the visit-adjusted algorithm (adjusted), which has no such limit, or keep fewer features."


def require_memory(needed: float, what: str, remedy: str) -> None:
    if needed > 2**26 and (free := free_memory()) is not None and needed > free:
        raise InputError(f"{what} needs about {size_text(needed)} of memory, and {size_text(free)} is free. {remedy}")


def _require_memory_of_fit(needed: float, features: int, design: Design) -> None:
    """The remedy is for the largest of the three sizes."""
    subjects, visits = design.visits.subjects, design.most_visits
    remedy = max((features, FEWER), (subjects, SUBSET), (visits, FEWER_VISITS))[1]
    what = f"A fit of {features:,} features in {subjects:,} subjects, with up to {visits:,} samples each,"
    require_memory(needed, what, remedy)


def check_size(features: int, design: Design, algorithm: str) -> None:
    """Refuse what the study's dimensions already rule out."""
    subjects, most_visits = design.visits.subjects, design.most_visits
    if most_visits > MOST_VISITS:
        raise InputError(
            f"A fit takes at most {MOST_VISITS:,} samples of one subject, and one has {most_visits:,}. Check the "
            f"subject column. {FEWER_VISITS}"
        )
    if subjects > MOST_SUBJECTS:
        raise InputError(f"A fit takes at most {MOST_SUBJECTS:,} subjects, and the study has {subjects:,}. {SUBSET}")
    cells, columns = features * len(design.rows), len(design.fixed.matrix)
    needed = 24 * cells + 24 * features * columns**2 + 32 * subjects * most_visits
    if design.most_visits == 1:
        if features > CROSS_SECTION_FEATURES:
            raise InputError(
                f"A cross-sectional network takes at most {CROSS_SECTION_FEATURES:,} features, and the study has "
                f"{features:,}. {FEWER}"
            )
        needed += 100 * features**2
    elif algorithm == "dcent1":
        visits = len(nominal_visits(design.visits).time)
        if features * visits > DCENT1_VARIABLES:
            raise InputError(
                f"DCENt 1 takes at most {DCENT1_VARIABLES // visits:,} features at {visits} visits, and the study has "
                f"{features:,}. {USE_ADJUSTED}"
            )
        needed += 80 * (features * visits) ** 2
    elif algorithm == "dcent2":
        if features > DCENT2_FEATURES:
            raise InputError(
                f"DCENt 2 takes at most {DCENT2_FEATURES:,} features, and the study has {features:,}. {USE_ADJUSTED}"
            )
    else:
        needed += 400 * min(features**2 // 2, 2_000_000)
    _require_memory_of_fit(needed, features, design)


def check_patterns(values: np.ndarray, design: Design, algorithm: str) -> None:
    """Refuse what has too many different patterns of visits and missing cells."""
    features, observed = len(values), ~np.isnan(values)
    examples = design.visits.patterns(observed)[0]
    if algorithm == "dcent2" and design.most_visits > 1:
        factors = 32 * len(examples) * features**2
        if factors > DCENT2_FACTOR_BYTES:
            most = int(np.sqrt(DCENT2_FACTOR_BYTES / 32 / len(examples)))
            raise InputError(
                f"With {len(examples):,} different patterns of visits and gaps, DCENt 2 takes at most {most:,} "
                f"features, and the study has {features:,}. {USE_ADJUSTED}"
            )
        covariates = 0 if observed.all() else 40 * values.size * len(design.fixed.matrix)
        _require_memory_of_fit(2 * factors + 1800 * features**2 + 64 * values.size + covariates, features, design)
    elif algorithm == "adjusted":
        counts = (design.visits.samples[examples] >= 0).sum(axis=1)
        weights = 8 * features * (3 + 2 * counts + counts * np.where(counts > LONG_SERIES, 6, (counts + 1) / 2)).sum()
        _require_memory_of_fit(weights + 16 * values.size, features, design)
