"""An analysis file holds everything on screen."""

import io
import json
import re
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dcent
from dcent.cli import main
from dcent.dashboard.session.saving import open_saved, saver
from dcent.dashboard.session.workspace import Workspace
from dcent.export.bundle import bundle_files
from dcent.export.results import Results
from dcent.saved.extras import extras_of
from tests.dashboard.apps import after_searches, control, open_page, texts
from tests.export.studies import assert_same_results, files_in, fitted
from tests.findings.groups.cohorts import group, together

FORMAT_3 = Path(__file__).parents[1] / "model" / "results" / "saved" / "format3_everything"
FLAGS = (
    "--groups arm --group-from 0 --group-to 3 --reference known.csv --reference-score 0.7 --compare intercept "
    "--gene-sets own.gmt --annotation names.csv --label title --fdr 0.05 --shuffles 1 --resamples 10 --save-analysis"
)


def write_files(folder):
    table = together(group("case", 30, 14, level=2, linked="intercept"), group("control", 30, 14, linked="intercept"))
    table.loc[table["arm"] == "case", "F7"] = table["F6"] + 0.1 * table["F7"]
    table.round(2).to_csv(folder / "study.csv", index=False)
    (folder / "known.csv").write_text("source,target,score\nF2,F3,0.9\nF3,F4,0.6\nF0,F1,0.8\nF0,other,0.8\n")
    (folder / "own.gmt").write_text("Mine\t\tF2\tF3\tF4\tF5\tF9\nOther\t\tF0\tF1\tF6\tF7\tF8\n")
    (folder / "names.csv").write_text("name,title\n" + "".join(f"F{j},Protein {j}\n" for j in range(14)))


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """The output folder of a run with everything."""
    write_files(folder := tmp_path_factory.mktemp("everything"))
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        assert main(["fit", "study.csv", *FLAGS.split(), "--out", "out"]) == 0
    return folder / "out"


def opened(source):
    open_saved(space := Workspace(), dcent.load(source))
    return space


def test_it_gives_the_same_files_again_with_no_other_file_and_no_search(run, tmp_path, monkeypatch):
    monkeypatch.delattr("dcent.findings.modules.find.search")
    monkeypatch.delattr("dcent.findings.groups.compare.mean_differences")
    assert main(["fit", str(run / "analysis.dcent"), "--save-analysis", "--out", str(tmp_path)]) == 0
    assert {"comparison.csv", "group_links.csv", "module_gene_sets.csv", "slope_stability.csv"} <= files_in(run).keys()
    assert_same_results(files_in(run), files_in(tmp_path))


def test_it_goes_through_the_dashboard_and_the_library_whole(run, tmp_path):
    space = opened(run / "analysis.dcent")
    space.view.dragged = {"layout": {"F2": [1.5, -2]}}
    dcent.load(io.BytesIO(saver(space)())).save(tmp_path / "again.dcent")
    assert dcent.load(tmp_path / "again.dcent").view["dragged"] == space.view.dragged
    assert main(["fit", str(tmp_path / "again.dcent"), "--save-analysis", "--out", str(tmp_path / "out")]) == 0
    assert_same_results(files_in(run), files_in(tmp_path / "out"))


def test_every_page_shows_what_was_saved_and_starts_no_work(run, monkeypatch):
    space = opened(run / "analysis.dcent")
    monkeypatch.delattr(Workspace, "start")
    assert "over time 0 to 3 (as chosen" in texts(open_page("groups", space=space).text)
    assert "Protein 3" in (said := texts(open_page("modules", space=space).text)) and "Mine" in said
    known = open_page("compare", space=space)
    assert "known.csv" in texts(known.caption) and space.reference_filter.score == 0.7
    control(known.button, "Remove").click().run()
    assert space.reference is None
    model = open_page("model", space=space)
    model.session_state["model_tab"] = "Negative control"
    assert "**Level:**" in texts(after_searches(model.run()).markdown)


def test_stability_that_was_measured_on_a_page_comes_back_on_that_page():
    app = open_page("networks", fit=fitted())
    control(app.number_input, "Resamples").set_value(10).run()
    control(app.button, "Check edge stability").click().run()
    space = app.session_state["workspace"]
    assert space.jobs["stability_slope"].wait(120)
    assert "of 10 resamples" in texts(open_page("networks", space=opened(io.BytesIO(saver(space)()))).caption)


def test_format_three_still_opens_with_all_its_findings():
    """The first release with this format wrote the file from a simulated study. Never write it again."""
    extras = extras_of(fit := dcent.load(FORMAT_3.with_suffix(".dcent")))
    *modules, groups = extras.answers
    expected = json.loads(FORMAT_3.with_suffix(".json").read_text())
    assert groups.features["level_difference"].tolist() == pytest.approx(expected["level_difference"])
    assert groups.modules("intercept")["rho_first"].tolist() == pytest.approx(expected["rho_first"])
    assert groups.edges("slope")[["source", "target"]].to_numpy().tolist() == [["F6", "F7"]]
    assert sorted(next(one for one in modules if one.kind == "intercept").members["feature"]) == [
        "F2",
        "F3",
        "F4",
        "F5",
    ]
    assert extras.reference.network(fit.features, extras.reference_filter).links["weight"].tolist() == pytest.approx(
        [0.9, 0.8]
    )
    assert list(extras.gene_sets[0].sets) == ["Mine", "Other"] and fit.study.labels["F2"] == "Protein 2"
    assert (len(extras.stability), len(extras.controls)) == (1, 1)


@pytest.mark.parametrize("name", ["format1_adjusted", "format1_dcent2", "format2_shortlist"])
def test_earlier_formats_open_in_the_dashboard_and_can_be_saved_again(name):
    space = opened(FORMAT_3.with_name(f"{name}.dcent"))
    again = opened(io.BytesIO(saver(space)()))
    pd.testing.assert_frame_equal(again.fit.edges("slope", 0), space.fit.edges("slope", 0))


def test_damage_to_any_finding_is_refused_and_costs_nothing(run):
    with zipfile.ZipFile(run / "analysis.dcent") as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    (space := Workspace()).open_fit(fitted())
    other = pd.DataFrame({"x": np.arange(2)}).to_parquet()
    for damaged in [name for name in members if name.startswith("extras/")]:
        with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
            for name, data in (members | {damaged: other}).items():
                archive.writestr(name, data)
        with pytest.raises(dcent.InputError, match="damaged"):
            open_saved(space, dcent.load(file))
    assert space.fit is fitted()


def test_every_file_of_a_download_says_when_the_fit_is_out_of_date():
    (space := Workspace()).open_fit(fitted())
    fresh = {name: re.sub(rb"(?s)<script.*?</script>", b"", data) for name, data in bundle_files(Results(space.fit))}
    assert space.stale is None and not [name for name, data in fresh.items() if b"of date" in data]
    space.settings = replace(space.settings, trend="curve")
    files = dict(bundle_files(Results(space.fit, stale=space.stale)))
    about = pd.read_excel(io.BytesIO(files.pop("tables.xlsx")), header=None)[0]
    assert about.str.startswith("Out of date. The model's settings have changed").any()
    files["report.html"] = re.sub(rb"(?s)<script.*?</script>", b"", files["report.html"])
    silent = [name for name, data in files.items() if b"out of date" not in data.lower().replace(b"_", b" ")]
    assert [name for name in silent if files[name].count(b"\n") > 1] == []
    assert "out of date" in dcent.load(io.BytesIO(saver(space)())).notices[0]


def test_format_four_still_opens_with_its_causes_and_findings(tmp_path):
    """The first release with this format wrote the file and its tables from a simulated study. Never write it again."""
    saved = FORMAT_3.with_name("format4_everything")
    assert main(["fit", str(saved.with_suffix(".dcent")), "--quiet", "--out", str(tmp_path)]) == 0
    for name, columns in json.loads(saved.with_suffix(".json").read_text()).items():
        expected = pd.DataFrame(columns)
        assert len(expected)
        written = pd.read_csv(tmp_path / name)[list(columns)].head(len(expected))
        pd.testing.assert_frame_equal(written, expected, check_dtype=False, rtol=1e-6)
