"""The report's sections on the networks, and on their comparison with known links."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from dcent.errors import counted
from dcent.export.control import explanation, verdicts
from dcent.export.findings.modules import ModulesFinding
from dcent.export.notices import no_edges
from dcent.export.report.changes import changes_section, moving_network
from dcent.export.report.sections import MOST_ROWS, Section, bearing_on
from dcent.export.results import Results
from dcent.export.tables import edge_table, for_reading, lead_table
from dcent.figures.modules.networks import beside_edges, holding_layout, holding_links
from dcent.figures.survival import survival_note, unchecked_note
from dcent.figures.times import moment
from dcent.figures.view.comparison import comparison_answer, comparison_panels, stamped
from dcent.figures.view.panels import LARGE_FIT, network_panel
from dcent.figures.view.payload import Payload, view_payload
from dcent.figures.wording import network_title, status_names
from dcent.kinds import KINDS, LEVEL, MARGINAL
from dcent.network.reference.scope import comparison_notices, describe_scope
from dcent.network.significance import controls_fdr
from dcent.notices import as_notices

MOST_HUBS = 15
MOST_DIRECT = 25


def network_sections(results: Results) -> Iterator[Section]:
    for kind in results.fit.kinds:
        yield replace(_edges(results, kind), views=_view(results, kind))


def lookup_sections(results: Results) -> Iterator[Section]:
    """Direct links, hubs and the negative control."""
    fit = results.fit
    for kind in fit.kinds:
        note = (
            f"The pairs that stay most correlated given all other measured features, down to rank {MOST_DIRECT}. "
            "This is a ranking, with no test."
        )
        links, title = fit.direct(kind, MOST_DIRECT), f"Direct {KINDS[kind].name} links"
        yield Section(f"direct_{kind}", title, note, links, legend=_marks(results, links), is_folded=True)
    degrees = {f"{kind}_degree": f"{KINDS[kind].name}_edges" for kind in fit.kinds}
    linked = results.nodes.loc[results.nodes[list(degrees)].any(axis=1), ["feature", *degrees]]
    hubs = linked.sort_values(list(degrees), ascending=False, kind="stable").head(MOST_HUBS).rename(columns=degrees)
    note = f"The features with the most edges, {KINDS[fit.kinds[0]].name} edges first."
    yield Section("hubs", "Hubs", note, hubs, total=len(linked), is_folded=True)
    if (control := results.checks.get("negative_control")) is not None:
        note = " ".join(f"{KINDS[kind].name.capitalize()}: {verdict}" for kind, verdict in verdicts(control).items())
        control = control.rename(columns={"visits": "data"})
        yield Section("control", "Negative control", f"{explanation(fit)} {note}", control, listing="The copies")


def over_time_sections(results: Results) -> Iterator[Section]:
    if results.has_course:
        views = {"Over time": moving_network(results)}
        yield replace(
            changes_section(results.fit), views=views, notices=bearing_on(results.fit.notices, "edges", MARGINAL.key)
        )
    yield replace(_edges(results, MARGINAL.key), is_folded=results.has_course)


def comparison_sections(results: Results) -> Iterator[Section]:
    fit, reference, chosen, kind = results.fit, results.reference, results.reference_filter, results.compared
    if reference is None or (comparison := results.comparison) is None:
        return
    table = results.marked(comparison.table.head(MOST_ROWS)).replace({"status": status_names(reference, chosen)})
    table = _with_rho_named(results, table if reference.score_name else table.drop(columns="reference_score"))
    ours, numbers = (
        network_panel(fit, results.networks[kind], results.selection),
        results.finding(ModulesFinding).numbers,
    )
    panels = comparison_panels(ours, comparison, reference, chosen)
    payload = view_payload(fit, panels, numbers.get(kind, numbers[LEVEL.key]), "comparison")
    yield Section(
        "comparison",
        f"The {KINDS[kind].name} network and {reference.name}",
        f"{comparison_answer(comparison)} {describe_scope(reference, chosen, fit.features)}",
        table,
        [*bearing_on(fit.notices, "edges", kind), *as_notices(comparison_notices(reference, chosen), "reference")],
        views={"Known links": stamped(payload, reference)},
        more=[comparison.summary()],
        listing="Links in either",
        legend=_marks(results, table),
        total=len(comparison.table),
    )


def _view(results: Results, kind: str) -> dict[str, Payload]:
    """None if there is nothing to draw."""
    fit, selection, modules = results.fit, results.selection, results.finding(ModulesFinding)
    panel, places = network_panel(fit, results.networks[kind], selection), None
    if controls_fdr(selection) and not selection.layers and (links := holding_links(modules.by_kind[kind])) is not None:
        panel = replace(panel, module_links=beside_edges(links, results.networks[kind], selection.cutoff))
        places = holding_layout(fit, links) if len(fit.features) <= LARGE_FIT else None
    if panel.empty and panel.module_links is None:
        return {}
    return {panel.title: view_payload(fit, [panel], modules.numbers[kind], f"{kind}_network", positions=places)}


def _edges(results: Results, kind: str) -> Section:
    fit, selection, network = results.fit, results.selection, results.networks[kind]
    edges = edge_table(fit, kind, selection, network.t, limit=MOST_ROWS).drop(columns="time", errors="ignore")
    edges = results.with_verdicts(edges, kind)
    edges, total = _with_rho_named(results, for_reading(edges, selection.fdr is None)), len(network.links)
    note = f"A positive edge says that {KINDS[kind].meaning}." if total else no_edges(results, kind)
    listing, legend = "Edges", [_columns(results)]
    if network.t is not None and "pooled" in edges and edges["pooled"].any():
        legend.append(
            "A pair that does not change significantly has one ρ, pooled over all times. "
            f"The untested ρ is that of {moment(fit, network.t)} as estimated, which also moves by chance."
        )
    if not total and len(leads := lead_table(fit, kind, selection.layers)):
        edges, listing, legend = (
            for_reading(leads),
            "Unproven leads",
            ["These pairs have the smallest p. They are unproven leads."],
        )
    return Section(
        kind,
        f"{network_title(fit, kind, network.t)}: {counted(total, 'edge')}",
        note,
        edges,
        bearing_on(fit.notices, "edges", kind) * bool(total),
        listing=listing,
        legend=" ".join([*legend, _marks(results, edges)]).strip(),
        total=total,
    )


def _columns(results: Results) -> str:
    tests = " q is p adjusted for the number of pairs." * results.fit.has_tests
    if results.selection.fdr is None:
        return f"Thresholding sets weak correlations to zero, and may shrink the rest.{tests}"
    return f"ρ is the correlation, with its 95% confidence interval.{tests}"


def _with_rho_named(results: Results, table: pd.DataFrame) -> pd.DataFrame:
    return table.rename(columns={"rho": "rho_thresholded"}) if results.selection.fdr is None else table


def _marks(results: Results, table: pd.DataFrame) -> str:
    return survival_note(results.fit, "partial" in table) if "survives" in table else unchecked_note(results.fit)
