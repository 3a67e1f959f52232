"""The technical causes that a fit removed, and which of them a comparison can remove too."""

from collections.abc import Callable, Sequence

import numpy as np

from dcent.errors import InputError
from dcent.findings.groups.confounding import NEARLY
from dcent.findings.groups.notices import notice
from dcent.model.algebra.arrays import Floats
from dcent.model.causes.notices import called
from dcent.model.causes.removal import removed_causes
from dcent.model.common.cause import COLUMN, Cause
from dcent.model.common.design import Design
from dcent.model.results.fit import Fit
from dcent.notices import Notice


def technical_causes(fit: Fit) -> list[Cause]:
    """A biological cause may be how the groups differ, so removing it from the networks removes it from no test."""
    return [one for one in removed_causes(fit) if one.technical]


def removable(
    causes: Sequence[Cause], design_with: Callable[[Sequence[Cause]], Design], lines: Floats
) -> tuple[tuple[Cause, ...], list[Notice]]:
    """Those that leave the groups' (columns, samples) `lines` to be compared, and a notice for each that does not."""
    kept, notices, plain = list[Cause](), [], design_with(())
    columns, contrasts = len(plain.fixed.matrix), _basis(_residuals(lines, plain.fixed.matrix))
    for cause in causes:
        lead = f"The fit removes {called(cause)}, but this comparison cannot"
        try:
            fixed = design_with([*kept, cause]).fixed.matrix
        except InputError:
            text = f"{lead}: too few subjects would be left. A difference may be due to it."
            notices.append(notice("groups-confounded", text))
            continue
        if np.linalg.norm(_basis(fixed) @ contrasts.T, 2) ** 2 > NEARLY:
            text = f"{lead}: it goes with the groups, whose difference would be removed with it."
            # A column gets its own warning, as a confounder or as a unit.
            notices.append(notice("groups-not-adjusted" if cause.source == COLUMN else "groups-confounded", text))
        elif len(fixed) > columns:
            kept, columns = [*kept, cause], len(fixed)
    return tuple(kept), notices


def _basis(rows: Floats) -> Floats:
    _, sizes, directions = np.linalg.svd(rows, full_matrices=False)
    return directions[sizes > 1e-8]


def _residuals(rows: Floats, others: Floats) -> Floats:
    basis = _basis(others)
    return rows - rows @ basis.T @ basis
