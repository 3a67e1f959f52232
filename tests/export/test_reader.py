"""Whatever the study, the report speaks to a reader who has only this file."""

import json
import re
from html import unescape

import numpy as np
import pandas as pd
import pytest

import dcent
from dcent.export.notices import shared_notices
from dcent.export.report.page import report_html
from dcent.export.results import Results
from dcent.network import Selection, read_reference
from dcent.notices import statement_and_advice
from dcent.study import Upload
from tests.export.studies import NAMES, fitted, reference_file, section_of, study_file, table
from tests.figures.fits import earlier_fit
from tests.findings.lags import lagged
from tests.findings.replication import pairs

TESTED = Selection(0.3, 0.05)
POINTERS = re.compile(
    r"(?<!study)(?<!known)\.(csv|xlsx|graphml|dcent|json)\b|\b(page|button|dashboard|Python|option|your?)\b"
    r"|(?<![\w-])--[a-z]|dcent\.\w|dcent fit|\w=\w"
    r"|(^|[.;:] )(?i:choose|check that|consider|give|lower the|raise the|refit|try|use) "
)


def fit_of(frame, *settings, **named):
    return dcent.fit(dcent.read_study(study_file(frame)), *settings, **named)


def messy():
    frame = table().assign(**{name: lambda rows, name=name: np.exp(rows[name] - 20) ** 2 for name in NAMES[:7]})
    frame.loc[[3, 50, 70], NAMES[7]] = -999
    frame.loc[frame.index % 4 > 0, "sex"] = None
    return Results(fit_of(frame.assign(time=frame["time"].map("V{:g}".format))), TESTED)


def caged():
    subject = np.repeat(np.arange(60), 4)
    frame = table().assign(arm=np.where(subject < 30, "drug", "none"), cage=[f"c{one // 5}" for one in subject])
    frame[NAMES] += np.random.default_rng(0).normal(0, 3, (12, len(NAMES)))[subject // 5]
    fit = fit_of(frame)
    return Results(fit, TESTED, answers=[dcent.compare_groups(fit, "arm")])


def layered():
    frame = table().drop(columns=["sex", "age"])
    few = frame.drop(columns=NAMES[:4]).assign(time=frame["time"].where(frame["time"] == 0, frame["time"] + 1))
    layers = {"proteins": frame.drop(columns=NAMES[4:]), "cells": few}
    return Results(dcent.fit(dcent.join_layers({name: dcent.read_study(one) for name, one in layers.items()})), TESTED)


def in_another_unit():
    other = pairs.fitted(pairs.cohort(1, times=(0, 30, 60, 90, 120)))
    return Results(pairs.first(), TESTED, answers=[dcent.replicate(pairs.first(), other)])


def with_reference():
    links = pd.DataFrame({"left": [NAMES[0]], "right": ["unknown"], "weight": [7]}).to_csv(index=False).encode()
    return Results(fitted(), Selection(0.99), reference=read_reference(Upload("known.csv", links), fitted().study))


ADVISED = {
    "messy": messy,
    "caged": caged,
    "layered": layered,
    "in another unit": in_another_unit,
    "empty, with a poor reference": with_reference,
    "unsettled": lambda: Results(fit_of(table(), "dcent2", max_iterations=1)),
}
OTHERS = {
    "one visit": lambda: Results(fit_of(table().query("time == 0"), "dcent2")),
    "two visits": lambda: Results(fit_of(table().query("time < 4")), TESTED),
    "five subjects": lambda: Results(fit_of(table().head(20)), TESTED),
    "lags": lambda: Results(lagged.fitted(lagged.planted(features=4)), TESTED),
    "known links": lambda: Results(fitted(), Selection(0), reference=read_reference(reference_file(), fitted().study)),
    "an earlier release": lambda: Results(earlier_fit(), stale="The data changed."),
}


def texts_of(report):
    """Of the page, and of its networks."""
    data = [json.loads(one) for one in re.findall(r'<script type="application/json">(.*?)</script>', report)]
    panels = [panel for one in data for view in one.get("views", []) for panel in view["payload"]["panels"]]
    markup = re.sub(r"<(script|style).*?</\1>", "", report, flags=re.DOTALL)
    said = [panel[part] for panel in panels for part in ("empty", "caveat")]
    return [*said, *map(unescape, re.split("<[^>]*>", markup))]


@pytest.mark.parametrize("name", [*ADVISED, *OTHERS])
def test_no_report_points_to_a_file_a_page_or_a_setting_and_every_link_leads_somewhere(name):
    results = (ADVISED | OTHERS)[name]().answered()
    report, notices = report_html(results), shared_notices(results)
    texts = texts_of(report)
    assert [text for text in texts if POINTERS.search(text)] == []
    if name in ADVISED:
        assert any(statement_and_advice(notice)[1] for notice in notices)
    assert all(any(notice.for_reader() in text for text in texts) for notice in notices)
    anchors, summary = re.findall(r' id="(\w+)"', report), report.partition('"headlines">')[2].partition("</ul>")[0]
    assert len(anchors) == len(set(anchors)) and set(re.findall(r'href="#(\w+)"', report)) <= set(anchors)
    assert 0 < summary.count("<li>") == summary.count("<a href")
    assert "PRIVATE0" not in report


def test_a_warning_is_in_sight_below_its_finding_and_none_opens_the_report():
    report = report_html(Results(fit_of(table().query("time < 4")), TESTED))
    in_sight = section_of(report, "slope").partition("<details")[0]
    assert in_sight.index("<h3>") < in_sight.index('<p class="warning">No subject has more than two samples')
    assert 'class="warning"' not in report.partition("</noscript>")[2].partition('"headlines"')[0]
