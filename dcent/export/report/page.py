"""report.html: one file that works offline, points to no other, and holds no subject-level data."""

import base64
import hashlib
import json
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from html import escape
from string import Template

from plotly.offline import get_plotlyjs

from dcent.errors import counted
from dcent.export.methods.paragraph import methods_paragraph, references
from dcent.export.methods.short import methods_in_short
from dcent.export.notices import shared_notices, significance_notice, simulation_notices, stale_notice
from dcent.export.report.charts import Chart, packed_plotly
from dcent.export.report.networks import comparison_sections, lookup_sections, network_sections, over_time_sections
from dcent.export.report.sections import Section, each, fold
from dcent.export.results import Results
from dcent.export.summary.headline import Headline
from dcent.export.summary.outline import by_topic, summary_notice
from dcent.export.tables import with_labels
from dcent.figures.provenance import OUTDATED, is_outdated, of_fit
from dcent.figures.view.payload import Payload, marked_payload
from dcent.figures.view.scripts import asset, bundled
from dcent.figures.view.standalone import network_script
from dcent.network.follow_up import fitted_samples
from dcent.notices import statement_and_advice
from dcent.resources import ASSETS
from dcent.version import __version__

_FOLDER = ASSETS / "report"
_SMALL = 170  # the height of a chart of the summary


def report_html(results: Results) -> str:
    """The whole page."""
    fit, chapters = results.fit, {title: own for title, own in _chapters(results).items() if own}
    above = _above_all(results)
    notices = [one for notice in shared_notices(results) if (one := notice.for_reader()) and one not in above]
    cited = f"<ul>{each('li', references(results))}</ul>"
    return Template((_FOLDER / "report.html").read_text(encoding="utf-8")).substitute(
        policy=_policy(),
        style=(_FOLDER / "report.css").read_text(encoding="utf-8"),
        title="What changes over time, and what moves together" + " (simulated data)" * fit.study.simulated,
        provenance=escape(str(of_fit(fit, results.selection))),
        facts=escape(_facts(results)),
        links="".join(f'<a href="#{_anchor(title)}">{escape(title)}</a>' for title in chapters),
        above=each("p", [" ".join(above)], "warning"),
        summary="".join(_summary(results, {one.name for own in chapters.values() for one in own})),
        chapters="\n".join(_chapter(results, title, own, above) for title, own in chapters.items()),
        methods=each("p", [" ".join(methods_in_short(results))]),
        in_full=fold("The methods in full", each("p", [methods_paragraph(results)]) + cited, "full_methods"),
        notices=fold(f"All notices ({len(notices):,})", f"<ul>{each('li', dict.fromkeys(notices))}</ul>", "notices"),
        version=__version__,
        plotly=packed_plotly(),
        scripts="".join(f"<script>{script}</script>" for script in _scripts()),
    )


def _above_all(results: Results) -> list[str]:
    """What bears on every finding, and so is said once."""
    doubts = [doubt.for_reader()] if (doubt := summary_notice(results)) else []
    return [*stale_notice(results), *simulation_notices(results), *[OUTDATED] * is_outdated(results.fit), *doubts]


def _facts(results: Results) -> str:
    fit, samples = results.fit, fitted_samples(results.fit)
    counts = {"feature": len(fit.features), "subject": samples["subject"].nunique(), "sample": len(samples)}
    facts = [counted(count, what) for what, count in counts.items()]
    return " · ".join(filter(None, [*facts, significance_notice(results)]))


def _chapters(results: Results) -> dict[str, list[Section]]:
    """In the order of the dashboard's pages. A finding that has no place here gets a chapter of its own."""
    found = {finding.key: list(finding.sections()) for finding in results.findings}
    return {
        "Courses": found.pop("courses", []),
        "Networks": [*network_sections(results), *found.pop("layers", []), *lookup_sections(results)],
        "Over time": [*over_time_sections(results), *found.pop("lags", [])],
        "Modules": found.pop("modules", []),
        "Groups": found.pop("groups", []),
        "Known links": list(comparison_sections(results)),
        "Second study": found.pop("replication", []),
    } | {key.capitalize(): own for key, own in found.items()}


def _anchor(title: str) -> str:
    return f"about_{title.lower().replace(' ', '_')}"


def _chapter(results: Results, title: str, sections: list[Section], said: list[str]) -> str:
    labels, time, parts = results.fit.study.labels, None if results.at is None else results.time, []
    for one in sections:
        views = {tab: _for_reader(marked_payload(payload, results.stale)) for tab, payload in one.views.items()}
        notices = [notice for notice in one.notices if notice.for_reader() not in said]
        ready = replace(one, table=with_labels(one.table, labels), notices=notices, views=views)
        parts.append(ready.html(results.stale, time))
    return f'<article id="{_anchor(title)}" class="chapter"><h2>{escape(title)}</h2>{"".join(parts)}</article>'


def _for_reader(payload: Payload) -> Payload:
    """An empty network says why, and not which control to try."""
    return payload | {"panels": [one | {"empty": statement_and_advice(one["empty"])[0]} for one in payload["panels"]]}


def _summary(results: Results, anchors: set[str]) -> Iterator[str]:
    for topic, own in by_topic(results):
        yield from (_card(topic, one, one.section in anchors) for one in own)


def _card(topic: str, headline: Headline, is_linked: bool) -> str:
    sentence, caveat = escape(headline.sentence), statement_and_advice(headline.caveat)[0]
    said = f'<a href="#{headline.section}">{sentence}</a>' if is_linked else sentence
    chart = Chart(headline.figure(), topic, height=_SMALL).html() if headline.figure else ""
    return f"<li><div><h3>{escape(topic)}</h3><p>{said}</p>{each('p', [caveat], 'quiet')}</div>{chart}</li>"


@cache
def _scripts() -> tuple[str, ...]:
    start = f"startReport({json.dumps(asset('view.css'))});"
    return network_script(), f'(() => {{\n"use strict";\n{bundled("../report/report.js")}\n{start}\n}})();'


@cache
def _policy() -> str:
    """The page may run these very scripts, and may load and send nothing. Plotly and vis-network style inline."""
    digests = (
        base64.b64encode(hashlib.sha256(one.encode()).digest()).decode() for one in (*_scripts(), get_plotlyjs())
    )
    scripts = " ".join(f"'sha256-{digest}'" for digest in digests)
    return (
        f"default-src 'none'; script-src {scripts}; style-src 'unsafe-inline'; img-src data: blob:; "
        "base-uri 'none'; form-action 'none'"
    )
