"""What could be a cause, as columns of numbers: the study's own columns, the time at entry, a finer mean course."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dcent.model.algebra.arrays import Floats
from dcent.model.common.cause import COLUMN, ENTRY
from dcent.model.common.design import Design
from dcent.model.common.fixed_effects import MOST_LEVELS, curve_basis, spline
from dcent.study.study import Study

LEAST_KNOWN = 0.5  # the share of the samples for which a column must have a value
MOST_NUMBERED = 30  # whole numbers with more values are quantities, unless their name is technical
FEWEST_AT_A_TIME, MOST_OWN_MEANS = 5, 50  # for each time to have a mean of its own
FINE_KNOTS = 11

# The name does not decide whether a column is a cause, only whether removing it needs the user's decision.
_TECHNICAL = re.compile(
    r"plate|batch|flow ?cell|sequenc|extract|storage|freez|thaw|ha?emolysis|dilution|instrument|operator|technician|"
    r"inject|reagent|\b(run|lane|chip|array|slide|sentrix|well|tray|rack|box|lot|kit|gel|pool|plex|tmt|site|cent(er|re)|"
    r"lab|laboratory|machine|scanner|rin|qc|depth|library|reads|order|cage|tank|pen|room)(s|id|no|nr)?\b"
)


@dataclass(frozen=True, eq=False)
class Candidate:
    """One way to code a possible cause: (columns, samples) in the design's order."""

    name: str
    source: str
    technical: bool
    columns: Floats


def is_technical(name: str) -> bool:
    """
    >>> [is_technical(name) for name in ("PlateID", "run_order", "Cage2", "diagnosis", "disorder", "platelets")]
    [True, True, True, False, False, False]
    """
    words = re.sub(r"[\W\d_]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)).lower()
    return bool(_TECHNICAL.search(words.replace("platelet", "")))


def course_candidates(design: Design) -> Iterator[Floats]:
    """The usual curve; then a mean for each time that many share, and a spline with knots where the samples are."""
    time = design.visits.time
    yield curve_basis(time)
    distinct, counts = np.unique(time, return_counts=True)
    common = distinct[counts >= FEWEST_AT_A_TIME]
    if len(common) <= MOST_OWN_MEANS and np.isin(time, common).mean() > 0.5:
        yield (time == common[:, None]).astype(float)
    elif len(time) >= 10 * FINE_KNOTS:
        yield spline(time, np.unique(np.quantile(time, np.linspace(0, 1, FINE_KNOTS + 2)))).T


def candidates(study: Study, design: Design) -> Iterator[Candidate]:
    """The technical ones first, so that they win a tie."""
    entry = design.visits.spread(design.visits.time[design.visits.layers[0]])
    if design.most_visits > 1 and np.ptp(entry):
        yield Candidate(ENTRY, ENTRY, True, entry[None])
    for name in sorted(study.sample_info, key=lambda name: not is_technical(str(name))):
        values, technical = study.sample_info[name].iloc[design.rows], is_technical(str(name))
        if values.notna().mean() >= LEAST_KNOWN and values.nunique() > 1:
            yield from (Candidate(str(name), COLUMN, technical, one) for one in _codings(values, technical, design))


def _codings(values: pd.Series, technical: bool, design: Design) -> Iterator[Floats]:
    """A number may be a quantity, with a straight or a curved effect, or may stand for a plate. No sample is lost."""
    if pd.api.types.is_datetime64_any_dtype(values):
        values = (values - values.min()).dt.total_seconds()
    if not pd.api.types.is_numeric_dtype(values) or values.nunique() == 2:
        yield from _categories(values, design)
        return
    numbers = values.to_numpy(dtype=float, na_value=np.nan)
    known = np.isfinite(numbers)
    if not known.any() or not np.ptp(numbers[known]):
        return
    filled = np.where(known, (numbers - numbers[known].mean()) / numbers[known].std(), 0)
    line = np.array([filled, ~known]) if not known.all() else filled[None]
    yield line
    if technical or values.nunique() <= MOST_NUMBERED:
        yield from _categories(values, design)
    if technical and values.nunique() > MOST_NUMBERED:
        yield np.vstack([line, curve_basis(filled)])


def _categories(values: pd.Series, design: Design) -> Iterator[Floats]:
    """Unless they are ids: a category must join two subjects on average."""
    codes = pd.factorize(values.astype(str).where(values.notna(), ""), sort=True)[0]
    levels, subjects = codes.max() + 1, design.visits.subjects
    if levels <= MOST_LEVELS and 2 * levels <= len(np.unique(codes * subjects + design.visits.subject)):
        yield (codes == np.arange(1, levels)[:, None]).astype(float)
