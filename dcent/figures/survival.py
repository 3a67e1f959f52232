"""What pictures, tables and files say of the edges that do not survive the adjustment. It needs remaining causes."""

import math
from collections.abc import Mapping
from typing import Any

from dcent.errors import series
from dcent.model import Fit
from dcent.model.causes.notices import called
from dcent.model.causes.removal import remaining_causes
from dcent.model.results.fit import adjusted_model

_LONGEST_IN_LEGEND = 40  # letters; a legend's key has one line


def _causes(fit: Fit) -> list[str]:
    return [called(cause) for cause in remaining_causes(fit)]


def dependent_label(fit: Fit) -> str:
    """The legend's key."""
    names = _causes(fit)
    if len(names) > 2 and len(series(names)) > _LONGEST_IN_LEGEND:
        names = [names[0], f"{len(names) - 1} other causes"]
    return f"depends on {series(names, 'or')}"


def survival_note(fit: Fit, direct: bool = False) -> str:
    """What goes with a table that has `survives`."""
    subject, causes = "A direct link" if direct else "An edge", _causes(fit)
    rule, near = f"loses a third or more of its {'partial ' * direct}|ρ|", "cut-off"
    if fit.has_tests and not direct:
        rule, near = "loses a third or more of its evidence (|z|) and has q > 0.05", "threshold"
    return (
        f"{subject} does not survive if, adjusted for {series(causes)}, it changes sign, or {rule}. "
        f"An unmarked one near the {near} can still drop out of an adjusted fit."
    )


def unchecked_note(fit: Fit) -> str:
    """Empty unless causes remain and no edge is marked, since no fit could be made without them."""
    if not (causes := _causes(fit)) or adjusted_model(fit):
        return ""
    return f"The edges could not be checked against {series(causes)}: the study is too small to adjust for that much."


def survival_sentence(fit: Fit, edge: Mapping[str, Any], direct: bool = False) -> str:
    """The verdict on one row of an edge table, or of `Fit.direct`, with ρ before and after."""
    if direct:
        name, before, after = "partial ρ", edge["partial"], edge["partial_adjusted"]
    else:
        name, before, after = "ρ", edge.get("rho_raw", edge["rho"]), edge["rho_adjusted"]
    depends = f"Depends on {series(_causes(fit), 'or')}"
    if math.isnan(after):
        return f"{depends}: adjusting leaves too little of one feature to fit it."
    change = f"{name} goes from {before:.2f} to {after:.2f}"
    if edge["survives"]:
        return f"It survives adjusting for {series(_causes(fit))}: {change}."
    if fit.has_tests and not direct and before * after > 0:
        return f"{depends}: once adjusted, it loses a third or more of its evidence and is not significant ({change})."
    return f"{depends}: once adjusted, {change}."
