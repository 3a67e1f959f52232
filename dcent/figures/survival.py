"""What pictures, tables and files say of the edges that do not survive the adjustment. It needs remaining causes."""

import math
from collections.abc import Mapping
from typing import Any

from dcent.errors import series
from dcent.figures.adjustments import remaining_causes
from dcent.model import Fit
from dcent.model.causes.notices import called
from dcent.model.results.survival import LEAST_KEPT

_LONGEST_IN_LEGEND = 40  # letters; a legend's key has one line


def _causes(fit: Fit) -> list[str]:
    return [called(cause) for cause in remaining_causes(fit)]


def gone_label(fit: Fit) -> str:
    """The legend's key."""
    names = _causes(fit)
    if len(names) > 2 and len(series(names)) > _LONGEST_IN_LEGEND:
        names = [names[0], f"{len(names) - 1} other causes"]
    return f"gone when adjusted for {series(names)}"


def survival_note(fit: Fit, direct: bool = False) -> str:
    """One line to go with a table that has `survives`."""
    rule = f"two thirds of its {'partial ' * direct}|ρ|"
    if fit.has_tests and not direct:
        rule = f"q ≤ 0.05 (or, if it was not significant, {rule})"
    subject = "A direct link" if direct else "An edge"
    return f"{subject} survives if it keeps its sign and {rule} when adjusted for {series(_causes(fit))}."


def survival_sentence(fit: Fit, edge: Mapping[str, Any], direct: bool = False) -> str:
    """The verdict on one row of an edge table, or of `Fit.direct`, with ρ before and after."""
    if direct:
        name, before, after = "partial ρ", edge["partial"], edge["partial_adjusted"]
    else:
        name, before, after = "ρ", edge.get("rho_raw", edge["rho"]), edge["rho_adjusted"]
    when = f"when adjusted for {series(_causes(fit))}"
    if math.isnan(after):
        return f"Gone {when}, which leaves too little of one feature to fit it."
    change = f"{name} goes from {before:.2f} to {after:.2f}"
    if edge["survives"]:
        return f"It survives {when}: {change}."
    if before * after > 0 and abs(after) >= LEAST_KEPT * abs(before):
        return f"Gone {when}: {change}. It keeps most of its strength, but is no longer significant."
    return f"Gone {when}: {change}."
