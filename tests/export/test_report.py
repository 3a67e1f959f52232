import io
import zipfile
from html import escape
from html.parser import HTMLParser

import pandas as pd

from dcent import model
from dcent.export.bundle import bundle_files
from dcent.export.methods.paragraph import methods_paragraph
from dcent.export.report.page import report_html
from dcent.export.results import Results
from dcent.figures.provenance import OUTDATED
from dcent.model.results.support import detectable
from dcent.network import ReferenceFilter, Selection, read_reference
from dcent.study import read_study
from dcent.study.prepare import Preparation, prepare
from tests.export.studies import NAMES, fitted, reference_file, section_of, table
from tests.figures.fits import earlier_fit


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.addresses, self.cells, self.inside = [], [], [], None
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.inside = tag
        self.addresses += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        if self.inside == "td":
            self.cells.append(data)


def test_the_report_stands_alone_and_shows_names_as_typed():
    html = report_html(Results(fitted(), reference=read_reference(reference_file(), fitted().study)))
    page = Page(html)
    assert set(NAMES) <= set(page.cells)
    assert "b" not in page.tags
    assert all(address.startswith(("#", "data:")) for address in page.addresses)
    strongest = fitted().edges("slope").iloc[0]
    assert Page(section_of(html, "slope")).cells[:3] == [strongest.source, strongest.target, f"{strongest.rho:.2f}"]


def test_the_report_names_its_source_and_shows_one_rho_with_its_interval():
    html, strongest = report_html(Results(fitted(), Selection(0.3, 0.05))), fitted().edges("slope", fdr=0.05).iloc[0]
    assert "study.csv · Visit-adjusted fit · |ρ| &gt; 0.3 and q ≤ 0.05" in html
    interval = f"{strongest.ci_low:.2f} to {strongest.ci_high:.2f}"
    assert Page(section_of(html, "slope")).cells[2:5] == [f"{strongest.rho_raw:.2f}", interval, f"{strongest.p:.2g}"]
    assert "hreshold" not in section_of(html, "slope")


def test_the_report_of_an_empty_network_says_what_could_be_found_and_lists_no_hopeless_lead():
    html = report_html(Results(fitted(), Selection(0.3, 0.05)))
    section = section_of(html, "visit")
    assert f"With 60 subjects, visit correlations over about {detectable(fitted(), 'visit'):.2f}" in section
    assert fitted().edges("visit", 0, fdr=1)["q"].min() > 0.5 and "unproven" not in section


def test_the_methods_paragraph_describes_the_method_that_made_the_fit():
    new, earlier = (methods_paragraph(Results(fit, Selection(0.3, 0.05))) for fit in (fitted(), earlier_fit()))
    for phrase in ("three robust standard deviations", "what its subjects carry", "t distributions", "tested once"):
        assert phrase in new and phrase not in earlier
    assert f"({len(fitted().limited)} of 1,920 values)" in new
    assert "earlier version" in earlier and "Cai and Liu" not in new
    assert report_html(Results(earlier_fit())).count(escape(OUTDATED)) == 1


def test_nothing_to_share_names_a_subject_or_a_sample():
    frame = table().assign(barcode=lambda rows: rows["subject"] + "tube")
    frame = pd.concat([frame, frame.head(1)], ignore_index=True)
    frame.insert(0, "sample_id", [f"SECRET{row}" for row in frame.index])
    frame.loc[9, NAMES] += 30
    sheet = frame[["sample_id", "subject", "time", "barcode"]].drop(index=20)
    study = read_study(frame[["sample_id", *NAMES]], sheet)
    assert "PRIVATE00" in " ".join(study.notices) and "SECRET20" in " ".join(study.notices)
    tubes = list(sheet["barcode"].unique()[:50])
    chosen = Preparation(subset_by="barcode", subset_levels=tubes, exclude_samples=[("PRIVATE07", 2)])
    files = dict(bundle_files(Results(model.fit(prepare(study, chosen)))))
    assert b"Averaged samples" in files["report.html"] and b"stands apart" in files["report.html"]
    assert b"PRIVATE07" in files.pop("settings.json")
    with zipfile.ZipFile(io.BytesIO(files.pop("tables.xlsx"))) as book:
        files |= {name: book.read(name) for name in book.namelist()}
    assert [name for name, data in files.items() if b"PRIVATE" in data or b"SECRET" in data] == []


def test_the_methods_paragraph_states_what_was_done():
    frame = table()
    frame.loc[frame["subject"] == "PRIVATE01", "age"] = None
    frame.loc[8, NAMES[7]] = 0
    chosen = Preparation("log2", max_missing=0.2, subset_by="sex", subset_levels=["f"], time_range=(None, 4))
    study = prepare(read_study(frame, covariates=["age"]), chosen)
    fit = model.fit(study, "dcent1", "first", rule="scad", folds=4, seed=7, interactions=["age"])
    results = Results(fit, Selection(0.45), None, read_reference(reference_file(), study), ReferenceFilter(0.65))
    paragraph = methods_paragraph(results)
    for phrase in [
        "whose sex was f and whose time was at most 4",
        "log2-transformed. Zero has no logarithm",
        "smallest positive value added before log2. ",
        "missing in at most 20%",
        "8 features in 117 samples from 39 subjects (time 0 to 4)",
        "Ozminkowski",
        "intercept at time 0",
        "adjusted for age and the interaction of age with time",
        "DCENt 1",
        f"SCAD rule, with λ = {fit.thresholds[0].strength:.3g} chosen by 4-fold cross-validation",
        "(seed 7)",
        "thresholded |ρ| > 0.45",
        "not tested for significance",
        "names 5 of the 8 features; 3 more were identified",
        f"{len(fit.edges('slope', 0.45))} slope",
        "known.csv (edge list), using links with score ≥ 0.65",
    ]:
        assert phrase in paragraph
    plain = methods_paragraph(Results(fitted(), Selection(0, 0.05)))
    assert "visit-adjusted" in plain and "where q ≤ 0.05" in plain and "Benjamini" in plain
    assert "We kept" not in plain and "adjusted for" not in plain and "simulated" not in plain
