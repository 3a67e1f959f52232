"""The report's slider, and its section on the pairs whose correlation changes over time."""

import pandas as pd

from dcent.export.findings.courses import CoursesFinding
from dcent.export.findings.modules import ModulesFinding
from dcent.export.report.sections import MOST_ROWS, Section
from dcent.export.results import Results
from dcent.export.tables import changes_for_reading
from dcent.figures.times import time_names
from dcent.figures.view.panels import timeline_panel
from dcent.figures.view.payload import Payload, view_payload
from dcent.figures.view.shading import change_shading, gap_shading, shaded
from dcent.figures.wording import changes_are_cut
from dcent.findings.groups.compare import Groups
from dcent.kinds import LEVEL
from dcent.model import Fit
from dcent.network.dynamics import significant_changes
from dcent.network.significance import SIGNIFICANT


def moving_network(results: Results) -> Payload:
    """The network with its slider, coloured as the Over time page was left."""
    fit, modules = results.fit, results.finding(ModulesFinding).numbers[LEVEL.key]
    payload = view_payload(fit, [timeline_panel(fit, results.selection)], modules, "marginal_network")
    if results.node_colours == "modules":
        return payload
    groups = next((answer for answer in reversed(results.answers) if isinstance(answer, Groups)), None)
    gaps = gap_shading(groups) if groups and results.node_colours == "groups" else None
    return shaded(payload, fit, gaps or change_shading(results.finding(CoursesFinding).courses))


def changes_section(fit: Fit) -> Section:
    if not fit.has_tests:
        note = "By the size of the change in thresholded ρ. It is untested, so a pair may be here by chance."
        table = _listed(fit, fit.changes(MOST_ROWS))
        return Section("changes", "Pairs whose correlation changes most", note, table, listing="The leading pairs")
    changing = significant_changes(fit)
    is_cut = changes_are_cut(fit, changing)
    title = f"Pairs whose correlation changes significantly: {'at least ' * is_cut}{len(changing):,}"
    note = "A change can be real and still too small for this study to show."
    if len(changing):
        note = (
            f"Those with q ≤ {SIGNIFICANT} in the test of change, each with the largest change of its curve as "
            "estimated. The largest of many estimates is usually too large."
        )
    table = _listed(fit, changing.head(MOST_ROWS))
    return Section("changes", title, note, table, listing="Pairs", total=len(changing))


def _listed(fit: Fit, changes: pd.DataFrame) -> pd.DataFrame:
    times = {name: time_names(fit, changes[name].tolist()) for name in ("time_from", "time_to")}
    return changes_for_reading(changes).assign(**times)
