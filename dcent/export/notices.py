"""What the reader of exported results should know, with no subject or sample named."""

from dcent.export.results import Results
from dcent.figures.wording import why_empty
from dcent.kinds import KINDS
from dcent.network.reference.scope import comparison_notices
from dcent.network.significance import SIGNIFICANT
from dcent.notices import Notice, Weight, as_notices, by_weight

SIMULATED = "These data are simulated. They come from no real people, and support no biological conclusion."
SAVED_STALE = Notice(
    "This analysis was saved while its fit was out of date. The later changes to the data or settings are not in it.",
    "saved-stale",
    Weight.CAUTION,
)
SIMULATED_REFERENCE = "The reference network is simulated: its links are invented, and are not FunCoup's."


def shared_notices(results: Results) -> list[Notice]:
    """Those of the fit, its findings, the study and the reference, the weightiest first, with no subject's name."""
    study, reference = results.fit.study, results.reference
    compared = comparison_notices(reference, results.reference_filter) if reference else []
    notices = [
        *results.fit.notices,
        *results.value_notices,
        *(notice for finding in results.findings for notice in finding.notices()),
        *as_notices((results.fit.direct(kind, 0).attrs["note"] for kind in results.fit.kinds), "size"),
        *study.notices,
        *as_notices((f"Reference network: {notice}" for notice in compared), "reference"),
        *as_notices(results.nodes.attrs["notes"], "size"),
    ]
    return by_weight(notice.without_names() for notice in notices if notice)


def simulation_notices(results: Results) -> list[str]:
    """Which of the study and the reference are simulated, in sentences."""
    invented = results.reference is not None and results.reference.simulated
    return [SIMULATED] * results.fit.study.simulated + [SIMULATED_REFERENCE] * invented


def stale_notice(results: Results) -> list[str]:
    return [f"Out of date. {results.stale} These results are of the earlier fit."] if results.stale else []


def significance_notice(results: Results) -> str | None:
    """How many of the edges are significant; None if the selection leaves no other kind, or there is no edge."""
    fit, fdr = results.fit, results.selection.fdr
    totals = {kind: count for kind in fit.kinds if (count := len(results.networks[kind].links))}
    if not totals or (fdr is not None and fdr <= SIGNIFICANT):
        return None
    if not fit.has_tests:
        return "The edges were not tested for significance."
    counts = ", ".join(
        f"{results.significant[kind]:,} of {total:,} {KINDS[kind].name}" for kind, total in totals.items()
    )
    return f"Significant at q ≤ {SIGNIFICANT}: {counts} edges."


def no_edges(results: Results, kind: str) -> str:
    """Why a network is empty, without the dashboard's advice on which control to try."""
    return why_empty(results.fit, kind, results.selection, results.networks[kind].t, advise=False)
