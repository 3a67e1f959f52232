"""report.html: one file that works offline and holds no subject-level data."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from html import escape
from string import Template

import pandas as pd

from dcent.export.control import explanation, verdicts
from dcent.export.groups import Compared
from dcent.export.methods import methods_paragraph, references
from dcent.export.notices import no_edges, shared_notices, significance_notice, simulation_notices, stale_notice
from dcent.export.results import Results
from dcent.export.tables import edge_table, for_reading, lead_table, with_inline_labels
from dcent.figures.groups.networks import differing_links, shared_pairs, side_by_side
from dcent.figures.groups.wording import effects
from dcent.figures.modules.networks import beside_edges, holding_layout, holding_links, module_numbers
from dcent.figures.modules.wording import KIND_NAMES, module_sentences, module_title
from dcent.figures.provenance import OUTDATED, is_outdated, of_fit
from dcent.figures.text import is_p, p_text
from dcent.figures.view.panels import LARGE_FIT, Panel, mark_edges, network_panel, reference_panel, timeline_panel
from dcent.figures.view.payload import Payload, marked_payload, view_payload
from dcent.figures.view.standalone import network_html
from dcent.figures.wording import changes_are_cut, network_title, status_names
from dcent.findings.groups.compare import Groups
from dcent.findings.modules.traits import reported_modules
from dcent.network.dynamics import significant_changes
from dcent.network.follow_up import fitted_samples
from dcent.network.reference.scope import describe_scope, model_labels
from dcent.network.significance import SIGNIFICANT, controls_fdr
from dcent.resources import ASSETS
from dcent.version import __version__

MOST_ROWS = 100
MOST_HUBS = 15
MOST_DIRECT = 25
MOST_MODULES = 12  # of each network

_HEADINGS = {
    "source": "Feature",
    "target": "Partner",
    "rho": "ρ",
    "rho_thresholded": "Thresholded ρ",
    "interval": "95% interval",
    "rho_first": "ρ at the start",
    "rho_middle": "ρ halfway",
    "rho_last": "ρ at the end",
    "partial": "Partial ρ",
    "bounded": "Estimate beyond ±1",
    "p": "p",
    "q": "q",
    "ci_low": "95% from",
    "ci_high": "95% to",
    "in_first": "ρ in the first",
    "in_second": "ρ in the second",
    "rho_q": "q of the ρ",
}
_BY_GROUP = {"rho_first": "in_first", "rho_second": "in_second"}
_DIFFERENCE = ["first", "second", "difference", "ci_low", "ci_high", "p", "q"]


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
        simulated=_each(
            "p", [*stale_notice(results), *simulation_notices(results), *[OUTDATED] * is_outdated(results.fit)]
        ),
        networks=network_html(views, None if results.at is None else results.time),
        notices=f"<ul>{_each('li', notices)}</ul>" if notices else "<p>There are no notices.</p>",
        tables="\n".join(_sections(results)),
        methods=escape(methods_paragraph(results)),
        references=_each("li", references(results)),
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
        return f"Thresholding sets weak correlations to zero, and may shrink the rest.{tests}"
    return f"ρ is the correlation, with its 95% confidence interval.{tests}"


def _views(results: Results) -> Iterator[tuple[str, Payload]]:
    fit, selection = results.fit, results.selection
    found = results.found.modules
    numbers = {kind: module_numbers(modules) for kind, modules in found.items()}
    for kind in fit.kinds if results.has_course else ("intercept",):
        panel, places = _panel(results, kind), None
        if controls_fdr(selection) and (links := holding_links(found[kind])) is not None:
            panel = replace(panel, module_links=beside_edges(links, results.networks[kind], selection.cutoff))
            places = holding_layout(fit, links) if len(fit.features) <= LARGE_FIT else None
        payload = view_payload(fit, [panel], numbers[kind], f"{kind}_network", positions=places)
        yield f"{kind.capitalize()} network", payload
    if results.has_course:
        yield "Over time", view_payload(fit, [timeline_panel(fit, selection)], numbers["intercept"], "marginal_network")
    if results.groups is not None:
        yield from _group_views(results, results.groups, numbers)
    if results.reference is not None and (comparison := results.comparison) is not None:
        labels = model_labels(results.reference, results.reference_filter)
        title = "Simulated reference" if results.reference.simulated else results.reference.name
        panels = [
            mark_edges(_panel(results, results.compared), comparison, labels),
            reference_panel(title, comparison.reference.links, results.reference.score_name or "score"),
        ]
        colours = numbers.get(results.compared, numbers["intercept"])
        yield "Known links", view_payload(fit, panels, colours, "comparison", results.simulated_comparison)


def _group_views(results: Results, groups: Groups, numbers: dict[str, pd.Series]) -> Iterator[tuple[str, Payload]]:
    """Only of the networks that differ, as a whole or in a link."""
    fit = results.fit
    for kind, p in groups.overall["p"].items():
        has_links = len(groups.edges(kind, SIGNIFICANT)) > 0
        if (has_links or p <= SIGNIFICANT) and len(pairs := shared_pairs(fit, groups, kind, results.selection)):
            yield f"{kind.capitalize()} by group", side_by_side(fit, groups, kind, pairs, numbers.get(kind))
        if has_links:
            yield f"{kind.capitalize()} links that differ", differing_links(fit, groups, kind, numbers.get(kind))


def _panel(results: Results, kind: str) -> Panel:
    panel = network_panel(results.fit, results.networks[kind], results.selection)
    return replace(panel, empty=no_edges(results, kind)) if panel.empty else panel


def _sections(results: Results) -> Iterator[str]:
    fit, selection = results.fit, results.selection
    labelled = partial(with_inline_labels, labels=fit.study.labels)
    named = {"rho": "rho_thresholded"} if selection.fdr is None else {}
    for kind, network in results.networks.items():
        title, total = network_title(fit, kind, network.t), len(network.links)
        edges = edge_table(fit, kind, selection, network.t, limit=MOST_ROWS).drop(columns="time", errors="ignore")
        edges = for_reading(edges).rename(columns=named)
        note = _part(len(edges), total, f"{kind}_edges.csv", results.rows_written(total))
        note = note if total else no_edges(results, kind)
        if not total and len(leads := lead_table(fit, kind)):
            edges, note = for_reading(leads), f"{note} These pairs have the smallest p. They are unproven leads."
        yield _section(f"{title}: {total:,} {'edge' if total == 1 else 'edges'}", note, labelled(edges), kind)
    yield from _modules(results)
    if results.by_group:
        yield from _groups(results.by_group)
    if results.has_course:
        yield _changes(results)
    for kind in fit.kinds:
        note = (
            f"The pairs that stay most correlated given all other measured features, down to rank {MOST_DIRECT}. "
            "This is a ranking, with no test."
        )
        yield _section(f"Direct {kind} links", note, labelled(fit.direct(kind, MOST_DIRECT)), f"direct_{kind}")
    degrees = [f"{kind}_degree" for kind in fit.kinds]
    linked = results.nodes.loc[results.nodes[degrees].any(axis=1), ["feature", *degrees]]
    hubs = linked.sort_values(degrees, ascending=False, kind="stable").head(MOST_HUBS)
    note = f"The features with the most edges, by the slope network first. {_part(len(hubs), len(linked), 'nodes.csv')}"
    yield _section("Hubs", note.strip(), labelled(hubs), "hubs")
    if results.reference is not None and (comparison := results.comparison) is not None:
        statuses = status_names(results.reference, results.reference_filter)
        table = comparison.table.head(MOST_ROWS).replace({"status": statuses}).rename(columns=named)
        scope = describe_scope(results.reference, results.reference_filter, fit.features)
        part = _part(len(table), len(comparison.table), "comparison.csv", len(results.compared_edges["comparison"][0]))
        note = f"{scope} {comparison.summary()} {part}"
        yield _section(f"The {results.compared} network and the reference", note, labelled(table), "comparison")
    if (control := results.checks.get("negative_control")) is not None:
        found = (f"{kind.capitalize()}: {verdict}" for kind, verdict in verdicts(control).items())
        note, control = " ".join([explanation(fit), *found]), control.rename(columns={"visits": "data"})
        yield _section("Negative control", note, control, "control")


def _modules(results: Results) -> Iterator[str]:
    """Each supported module in sentences, with its members."""
    found = results.found
    for kind, modules in found.modules.items():
        names, title = reported_modules(modules), f"{KIND_NAMES[kind].capitalize()} module"
        if not names:
            note = "No group of features goes together more than chance would have it. A larger study might show some."
            yield _section(f"{title}s: none", note, pd.DataFrame(), f"{kind}_modules")
        for name in names[:MOST_MODULES]:
            sets = min(found.enrichment(kind, name), key=lambda table: min(table["q"], default=1), default=None)
            members = modules.members[modules.members["module"] == name].drop(columns="module")
            said = module_sentences(modules, name, found.traits[kind], sets)
            note = " ".join([*said, _part(MOST_ROWS, len(members), "module_members.csv")]).strip()
            heading = f"{title} {module_title(modules, name, sets)}"
            table = with_inline_labels(members.head(MOST_ROWS), results.fit.study.labels)
            yield _section(heading, note, table, f"{kind}_{name}")
        if len(names) > MOST_MODULES:
            more = f"{len(names) - MOST_MODULES:,} more {title.lower()}s"
            yield _section(more, "They are in modules.csv and the files beside it.", pd.DataFrame(), f"{kind}_more")


def _groups(compared: Compared) -> Iterator[str]:
    tables, by = compared.tables(), compared.groups.by
    features, modules = tables["group_features"], tables["group_modules"]
    yield _section(
        f"Groups of {by}", " ".join(compared.sentences()), tables.get("group_networks", pd.DataFrame()), "groups"
    )
    parts = {}
    for effect in effects(compared.groups):
        found = features[features[f"{effect}_q"] <= SIGNIFICANT].sort_values(f"{effect}_p", kind="stable")
        found = found.rename(columns=lambda name, effect=effect: name.removeprefix(f"{effect}_"))
        parts[f"Features that differ in {effect}", "features"] = found[["feature", *_DIFFERENCE]]
    parts["Modules by group", "modules"] = modules.filter(regex="^(kind|module|size)$|(difference|_q|first|second)$")
    if "group_links" in tables:
        parts["Links that differ", "links"] = tables["group_links"]
    for place, ((title, file), table) in enumerate(parts.items()):
        note = f"A difference is the first group less the second. {_part(MOST_ROWS, len(table), f'group_{file}.csv')}"
        table = with_inline_labels(table.head(MOST_ROWS), compared.labels).rename(columns=_BY_GROUP)
        yield _section(f"{title}: {len(parts[title, file]):,}", note * bool(len(table)), table, f"groups_{place}")


def _changes(results: Results) -> str:
    fit = results.fit
    if not fit.has_tests:
        note = (
            "By the size of the change in thresholded ρ. It is untested, so a pair may be here by chance. "
            + f"Only the first {MOST_ROWS} are listed here." * (len(fit.changes(MOST_ROWS + 1)) > MOST_ROWS)
        ).strip()
        table = with_inline_labels(fit.changes(MOST_ROWS), fit.study.labels)
        return _section("Pairs whose correlation changes most", note, table, "changes")
    changing = significant_changes(fit)
    is_cut = changes_are_cut(fit, changing)
    title = f"Pairs whose correlation changes significantly: {'at least ' * is_cut}{len(changing):,}"
    note = "A change can be real and still too small for this study to show."
    if len(changing):
        part = _part(MOST_ROWS, len(changing), "changes.csv")
        note = f"Those with q ≤ {SIGNIFICANT} in the test of change. Here ρ is not thresholded. {part}"
    return _section(title, note, with_inline_labels(changing.head(MOST_ROWS), fit.study.labels), "changes")


def _part(listed: int, total: int, file: str, written: int | None = None) -> str:
    held = "them all" if written in (None, total) else f"the strongest {written:,}"
    return f"The first {listed:,} of {total:,} rows; {file} holds {held}." if listed < total else ""


def _section(title: str, note: str, table: pd.DataFrame, name: str) -> str:
    """A folded table; that of the slope edges is open."""
    if "bounded" in table and not table["bounded"].any():
        table = table.drop(columns="bounded")
    head = _each("th", (_HEADINGS.get(column, column.replace("_", " ").capitalize()) for column in table))
    rows = "\n".join(
        f"<tr>{_each('td', map(_cell, table.columns, row))}</tr>" for row in table.itertuples(index=False, name=None)
    )
    body = f'<div class="rows" tabindex="0"><table><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table></div>'
    return (
        f'<details id="{name}"{" open" if name == "slope" else ""}><summary>{escape(title)}</summary>'
        f"{_each('p', [note] if note else [])}{body if len(table) else ''}</details>"
    )


def _cell(column: str, value: object) -> str:
    if value is pd.NA or value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else ""
    if not isinstance(value, float):
        return str(value)
    if value != value:
        return ""
    if is_p(column):
        return p_text(value)
    return f"{value:.3g}" if column.endswith(("difference", "ci_low", "ci_high")) else f"{value:.2f}"


def _each(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)
