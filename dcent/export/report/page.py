"""report.html: one file that works offline and holds no subject-level data."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from html import escape
from string import Template

import pandas as pd

from dcent.export.control import explanation, verdicts
from dcent.export.findings.modules import ModulesFinding
from dcent.export.methods.paragraph import methods_paragraph, references
from dcent.export.notices import no_edges, shared_notices, significance_notice, simulation_notices, stale_notice
from dcent.export.report.changes import changes_section, moving_network
from dcent.export.report.sections import MOST_ROWS, Section, each, first_rows
from dcent.export.results import Results
from dcent.export.tables import edge_table, for_reading, lead_table, with_inline_labels
from dcent.figures.modules.networks import beside_edges, holding_layout, holding_links
from dcent.figures.provenance import OUTDATED, is_outdated, of_fit
from dcent.figures.survival import survival_note, unchecked_note
from dcent.figures.times import moment
from dcent.figures.view.comparison import comparison_answer, comparison_panels, stamped
from dcent.figures.view.panels import LARGE_FIT, Panel, network_panel
from dcent.figures.view.payload import Payload, marked_payload, view_payload
from dcent.figures.view.standalone import network_html
from dcent.figures.wording import network_title, status_names
from dcent.kinds import KINDS, LEVEL, SLOPE
from dcent.network.follow_up import fitted_samples
from dcent.network.reference.scope import describe_scope
from dcent.network.significance import controls_fdr
from dcent.notices import warnings_for
from dcent.resources import ASSETS
from dcent.version import __version__

MOST_HUBS = 15
MOST_DIRECT = 25


def report_html(results: Results) -> str:
    """The whole page."""
    folder, notices = ASSETS / "report", [notice for notice in shared_notices(results) if notice != OUTDATED]
    views = {title: marked_payload(payload, results.stale) for title, payload in _views(results)}
    return Template((folder / "report.html").read_text(encoding="utf-8")).substitute(
        style=(folder / "report.css").read_text(encoding="utf-8"),
        title="Co-expression networks over time" + (" (simulated data)" if results.fit.study.simulated else ""),
        facts=escape(_facts(results)),
        provenance=escape(str(of_fit(results.fit, results.selection))),
        columns=escape(_columns(results)),
        simulated=each(
            "p", [*stale_notice(results), *simulation_notices(results), *[OUTDATED] * is_outdated(results.fit)]
        ),
        networks=network_html(views, None if results.at is None else results.time),
        notices=f"<ul>{each('li', notices)}</ul>" if notices else "<p>There are no notices.</p>",
        tables="\n".join(section.html() for section in _sections(results)),
        methods=escape(methods_paragraph(results)),
        references=each("li", references(results)),
        version=__version__,
    )


def _facts(results: Results) -> str:
    fit, samples = results.fit, fitted_samples(results.fit)
    counts = {"features": len(fit.features), "subjects": samples["subject"].nunique(), "samples": len(samples)}
    facts = [f"{count:,} {what}" for what, count in counts.items()]
    return " · ".join(filter(None, [*facts, significance_notice(results)]))


def _columns(results: Results) -> str:
    tests = " q is p adjusted for the number of pairs." if results.fit.has_tests else ""
    if results.selection.fdr is None:
        name = " Files call the result rho_thresholded." * results.fit.has_tests
        return f"Thresholding sets weak correlations to zero, and may shrink the rest.{name}{tests}"
    return f"ρ is the correlation, with its 95% confidence interval. Python calls it rho_raw.{tests}"


def _views(results: Results) -> Iterator[tuple[str, Payload]]:
    fit, selection = results.fit, results.selection
    modules = results.finding(ModulesFinding)
    found, numbers = modules.by_kind, modules.numbers
    for kind in fit.kinds:
        panel, places = _panel(results, kind), None
        if controls_fdr(selection) and not selection.layers and (links := holding_links(found[kind])) is not None:
            panel = replace(panel, module_links=beside_edges(links, results.networks[kind], selection.cutoff))
            places = holding_layout(fit, links) if len(fit.features) <= LARGE_FIT else None
        payload = view_payload(fit, [panel], numbers[kind], f"{kind}_network", positions=places)
        yield f"{KINDS[kind].name.capitalize()} network", payload
    if results.has_course:
        yield "Over time", moving_network(results)
    for finding in results.findings:
        yield from finding.figures()
    if results.reference is not None and (comparison := results.comparison) is not None:
        ours = _panel(results, results.compared)
        panels = comparison_panels(ours, comparison, results.reference, results.reference_filter)
        colours = numbers.get(results.compared, numbers[LEVEL.key])
        yield "Known links", stamped(view_payload(fit, panels, colours, "comparison"), results.reference)


def _panel(results: Results, kind: str) -> Panel:
    panel = network_panel(results.fit, results.networks[kind], results.selection)
    return replace(panel, empty=no_edges(results, kind)) if panel.empty else panel


def _sections(results: Results) -> Iterator[Section]:
    fit, selection = results.fit, results.selection
    labelled = partial(with_inline_labels, labels=fit.study.labels)
    named = {"rho": "rho_thresholded"} if selection.fdr is None else {}
    for kind, network in results.networks.items():
        title, total = network_title(fit, kind, network.t), len(network.links)
        edges = edge_table(fit, kind, selection, network.t, limit=MOST_ROWS).drop(columns="time", errors="ignore")
        edges = for_reading(edges, selection.fdr is None).rename(columns=named)
        note = first_rows(len(edges), total, f"{kind}_edges.csv", results.rows_written(total))
        note = note if total else no_edges(results, kind)
        if network.t is not None and "pooled" in edges and edges["pooled"].any():
            note += (
                " A pair that does not change significantly has one ρ, pooled over all times. "
                f"The untested ρ is that of {moment(fit, network.t)} as estimated, which also moves by chance."
            )
        if not total and len(leads := lead_table(fit, kind, selection.layers)):
            edges, note = for_reading(leads), f"{note} These pairs have the smallest p. They are unproven leads."
        title, warnings = (
            f"{title}: {total:,} {'edge' if total == 1 else 'edges'}",
            warnings_for(fit.notices, "edges", kind),
        )
        yield Section(
            kind,
            title,
            _explained(results, note, edges),
            labelled(edges),
            warnings * bool(total),
            is_open=kind == SLOPE.key,
        )
    for finding in results.findings:
        yield from finding.sections()
    if results.has_course:
        yield changes_section(fit)
    for kind in fit.kinds:
        note = (
            f"The pairs that stay most correlated given all other measured features, down to rank {MOST_DIRECT}. "
            "This is a ranking, with no test."
        )
        links = labelled(fit.direct(kind, MOST_DIRECT))
        yield Section(f"direct_{kind}", f"Direct {KINDS[kind].name} links", _explained(results, note, links), links)
    degrees = [f"{kind}_degree" for kind in fit.kinds]
    linked = results.nodes.loc[results.nodes[degrees].any(axis=1), ["feature", *degrees]]
    hubs = linked.sort_values(degrees, ascending=False, kind="stable").head(MOST_HUBS)
    note = f"The features with the most edges, slope edges first. {first_rows(len(hubs), len(linked), 'nodes.csv')}"
    yield Section("hubs", "Hubs", note.strip(), labelled(hubs))
    if results.reference is not None and (comparison := results.comparison) is not None:
        statuses = status_names(results.reference, results.reference_filter)
        table = results.marked(comparison.table.head(MOST_ROWS)).replace({"status": statuses}).rename(columns=named)
        table = table if results.reference.score_name else table.drop(columns="reference_score")
        scope = describe_scope(results.reference, results.reference_filter, fit.features)
        part = first_rows(
            len(table), len(comparison.table), "comparison.csv", len(results.compared_edges["comparison"][0])
        )
        note = _explained(results, f"{comparison_answer(comparison)} {scope} {comparison.summary()} {part}", table)
        yield Section(
            "comparison", f"The {KINDS[results.compared].name} network and the reference", note, labelled(table)
        )
    if (control := results.checks.get("negative_control")) is not None:
        found = (f"{KINDS[kind].name.capitalize()}: {verdict}" for kind, verdict in verdicts(control).items())
        note, control = " ".join([explanation(fit), *found]), control.rename(columns={"visits": "data"})
        yield Section("control", "Negative control", note, control)


def _explained(results: Results, note: str, table: pd.DataFrame) -> str:
    if table.empty:
        return note
    marks = survival_note(results.fit, "partial" in table) if "survives" in table else unchecked_note(results.fit)
    return f"{note.strip()} {marks}".strip()
