"""Three assays, from their uploads to the report and the saved analysis."""

import io

import dcent
from tests.browser.support.harness import button, choose_file, download, fit_and_go_back, go_to, open_app, upload
from tests.browser.support.studies import as_file, study_frame
from tests.browser.support.waiting import expect, settle


def add_layer(page, file):
    button(page, "Add a layer").click()
    choose_file(page, "further_layers", file)
    expect(page.locator(".st-key-layers")).to_contain_text(file[0].removesuffix(".csv").removeprefix("trial_"))


def test_three_layers_from_upload_to_report_and_back(page, server, new_page):
    whole = study_frame(linked=(0, 3))
    design = whole.iloc[:, :4]
    proteins = design.join(2 ** whole[["IL6", "TNF"]])
    cells = design.join(whole[["CRP", "CCL2"]].set_axis(["Monocytes", "NK"], axis=1)).query("subject < 'P50'")
    titres = design.join(whole[["LEP", "FGA"]].set_axis(["IgG", "IgM"], axis=1)).query("time != 2")
    summary = page.locator(".st-key-study_summary")

    upload(page, as_file(proteins, "trial_proteins.csv"))
    expect(page.get_by_role("radio")).to_have_count(0)
    add_layer(page, as_file(cells, "trial_cells.csv"))
    add_layer(page, as_file(titres.assign(subject="X" + titres["subject"]), "trial_titres.csv"))
    expect(page.locator(".st-key-reading_problem")).to_contain_text("the ids do not match")
    upload(page, as_file(titres, "trial_titres2.csv"))
    page.get_by_role("textbox", name="Name of this layer").fill("antibodies")
    page.keyboard.press("Enter")
    expect(summary).to_contain_text("antibodies: 2 features in 180 samples")
    button(page, "Apply log2").click()
    expect(summary).to_contain_text("trial_proteins.csv · transform: log2")
    page.reload()
    expect(page.locator(".st-key-chart_design .annotation-text")).to_have_text(["proteins", "cells", "antibodies"])

    fit_and_go_back(page)
    expect(page.locator(".st-key-fit_current")).to_contain_text("6 features in 60 subjects")
    go_to(page, "Export")
    report = download(page, button(page, "Download the report")).decode()
    assert all(word in report for word in ("Monocytes", "IgG", "IL6"))
    saved = download(page, button(page, "Save the analysis"))
    fit = dcent.load(io.BytesIO(saved))
    assert fit.study.layers.tolist() == ["proteins"] * 2 + ["cells"] * 2 + ["antibodies"] * 2
    assert fit.edges("slope", fdr=0.05).loc[0, ["source", "target"]].tolist() == ["IL6", "Monocytes"]

    later = new_page()
    open_app(later, server.url)
    choose_file(later, "saved_analysis", ("analysis.dcent", saved))
    settle(later, "networks")
    go_to(later, "Data")
    for words in ("trial_proteins.csv · transform: log2", "cells: 2 features in 200", "antibodies", "See the summary"):
        expect(later.locator(".st-key-study_summary")).to_contain_text(words)
