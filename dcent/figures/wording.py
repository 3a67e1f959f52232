"""What the networks are called, and why one is empty, in a biologist's words."""

from __future__ import annotations

import math
from collections.abc import Sized
from typing import TYPE_CHECKING

from dcent.figures.times import moment
from dcent.kinds import KINDS, LEVEL, SLOPE, VISIT, has_slopes
from dcent.model.adjusted.parts.changing import MOST_CHANGES
from dcent.model.algebra.multiplicity import USUAL_RATE
from dcent.model.results.between import between_text
from dcent.model.results.power import RHO, subjects_needed
from dcent.model.results.support import detectable, is_robust
from dcent.network import Reference, ReferenceFilter, Selection
from dcent.network.follow_up import fitted_samples
from dcent.network.reference.scope import model_labels
from dcent.network.significance import controls_fdr

if TYPE_CHECKING:
    from dcent.model import Fit

ALGORITHM_NAMES = {"adjusted": "Visit-adjusted", "dcent1": "DCENt 1", "dcent2": "DCENt 2"}
RULE_NAMES = {"soft": "Soft", "hard": "Hard", "scad": "SCAD", "mcp": "MCP", "adaptive_lasso": "Adaptive lasso"}


def network_title(fit: Fit, kind: str, t: float | None = None) -> str:
    """A network's title: what its edges mean, then its name."""
    network = KINDS[kind]
    if network.needs_time:
        return network.title if t is None else f"{network.title}{_when(fit, t)}"
    when = f" at {moment(fit, fit.origin)}" if network is LEVEL and has_slopes(fit) else ""
    return f"{network.title}{when} ({network.full_name} network)"


def _when(fit: Fit, t: float) -> str:
    if not is_robust(fit):
        return f" at {moment(fit, t)}"
    if (fit.changes(1)["q"] <= USUAL_RATE).any():
        return f" at {moment(fit, t)}, or pooled over all times"
    return ", pooled over all times"


def rho_name(selection: Selection) -> str:
    """What the ρ that chooses the edges is called."""
    return "thresholded ρ" if selection.fdr is None else "ρ"


def selection_rule(selection: Selection) -> str:
    """Which pairs are edges.

    >>> selection_rule(Selection(0.3, 0.05)), selection_rule(Selection(0, 0.05))
    ('|ρ| > 0.3 and q ≤ 0.05', 'q ≤ 0.05')
    >>> selection_rule(Selection(0.3, 1)), selection_rule(Selection(0.3))
    ('|ρ| > 0.3', 'thresholded |ρ| > 0.3')
    """
    by_size = f"{rho_name(selection).replace('ρ', '|ρ|')} > {selection.cutoff:g}"
    where = f" {between_text(selection.layers)}" if selection.layers else ""
    if not controls_fdr(selection):
        return by_size + where
    return f"{by_size} and " * bool(selection.cutoff) + f"q ≤ {selection.fdr:g}{where}"


def status_names(reference: Reference, chosen: ReferenceFilter) -> dict[str, str]:
    """What pages call each `status` of a comparison."""
    lacking = model_labels(reference, chosen)[1].capitalize()
    return {"both": "Known", "model_only": lacking, "reference_only": "Reference only"}


def changes_are_cut(fit: Fit, rows: Sized) -> bool:
    """Whether these rows of `Fit.changes` are as many as a fit ever tests, so that other pairs are left out."""
    return fit.has_tests and MOST_CHANGES <= len(rows) < math.comb(len(fit.features), 2)


def interval_text(low: float, high: float, digits: int = 2) -> str:
    """A confidence interval of ρ, with more `digits` if its ends would look alike. It never claims that ρ is one.

    >>> interval_text(0.31, 0.684), interval_text(0.9812, 0.9841), interval_text(1, 1), interval_text(-1, -0.997)
    ('0.31 to 0.68', '0.981 to 0.984', 'over 0.99', 'under -0.99')
    """
    if math.isnan(low) or math.isnan(high):
        return ""
    if low > 0.99 or high < -0.99:
        return "over 0.99" if low > 0 else "under -0.99"
    while digits < 5 and round(low, digits) == round(high, digits):
        digits += 1
    return f"{low:.{digits}f} to {high:.{digits}f}"


def power_text(fit: Fit, kind: str) -> str:
    """How strong a link this study could find, and how many subjects a moderate one needs; nothing without tests."""
    return _joined(detectable_text(fit, kind), _sample_size_text(fit, kind))


def detectable_text(fit: Fit, kind: str) -> str:
    least = detectable(fit, kind) if fit.has_tests and kind in fit.kinds else None
    if least is None:
        return ""
    subjects = f"With {fitted_samples(fit)['subject'].nunique():,} subjects"
    what = f"{KINDS[kind].name} correlation"
    if round(least, 2) >= 1:
        return f"{subjects} and {len(fit.features):,} features, even a perfect {what} would usually be missed."
    return f"{subjects}, {what}s over about {least:.2f} could be found."


def _sample_size_text(fit: Fit, kind: str) -> str:
    needed = subjects_needed(fit, kind)
    if needed is None:
        return ""
    if math.isinf(needed):
        better = "longer follow-up or more visits" if kind == SLOPE.key else "more visits"
        return f"For most features, more subjects would hardly help; {better} would."
    # Two samples a subject leave the noise in their level and their change.
    rho = f"ρ = {RHO}" + ", noise included," * (KINDS[kind].per_subject and VISIT.key not in fit.kinds)
    return (
        f"This design needs about {needed:,.0f} subjects to find a typical pair with {rho} four times in five "
        f"(at q ≤ {USUAL_RATE}, if each feature has one such partner)."
    )


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def why_empty(fit: Fit, kind: str, selection: Selection, t: float | None = None, *, advise: bool = True) -> str:
    """Why a network has no edge, and with `advise` which control to try."""
    cause, advice = _cause_and_advice(fit, kind, selection, t)
    return _joined(cause, advice) if advise else cause


def _cause_and_advice(fit: Fit, kind: str, selection: Selection, t: float | None) -> tuple[str, str]:
    for notice in fit.notices:
        if notice.cause == "too-few-subjects" and notice.touches("edges", kind):
            # So few subjects cannot show that more would not help.
            return _joined(notice, "" if subjects_needed(fit, kind) == math.inf else _sample_size_text(fit, kind)), ""
    where = f" {between_text(selection.layers)}" if selection.layers else ""
    differ = f"{KINDS[kind].differ} in different subjects"
    varying = fit.feature_table[f"{kind}_varies"].sum() if KINDS[kind].per_subject else len(fit.features)
    if varying < 2:
        remedy = _sample_size_text(fit, kind) or "More subjects or visits would help."
        return f"No edges are possible: fewer than two features clearly {differ}. {remedy}", "Look at another network."
    strongest = fit.links(kind, 0.0, t, fdr=selection.fdr, limit=1, layers=selection.layers)
    if len(strongest):
        size = abs(strongest["weight"].iloc[0])
        which = "significant pair" if controls_fdr(selection) else "pair"
        shrunk = " after thresholding" if selection.fdr is None else ""
        return (
            f"No {which}{where} passes the cut-off of {selection.cutoff:g}: "
            f"the strongest has |ρ| = {size:.2f}{shrunk}.",
            "Lower the cut-off to see edges.",
        )
    # The power is worked out for all pairs, which is not that of the pairs between layers.
    power = "" if selection.layers else power_text(fit, kind)
    if 2 * varying < len(fit.features):
        differ = f"does {differ}" if varying == 1 else differ
        few = f"Only {varying:,} of {len(fit.features):,} features clearly {differ}."
        power = f"{few} {power}"
    if selection.fdr is None:
        advice = "Choose a false discovery rate" if fit.has_tests else "Look at another network"
        cause = f"Thresholding has set every correlation to zero. {power}".strip()
        return cause, f"{advice}, or set a weaker threshold on the Model page."
    if controls_fdr(selection):
        return (
            f"No pair{where} is significant at a false discovery rate of {100 * selection.fdr:g}%. {power}".strip(),
            "",
        )
    return "No pair's correlation could be estimated.", "Look at another network."
