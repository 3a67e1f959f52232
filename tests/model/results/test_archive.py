"""Saving and opening an analysis."""

import io
import json
import zipfile
from dataclasses import asdict
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dcent
from dcent.model import ALGORITHMS
from dcent.model.results.support import is_robust
from dcent.simulate import example_study
from tests.model.results.answers import answers
from tests.model.studies import messy, small

SAVED = Path(__file__).parent / "saved"


def saved_bytes(fit):
    file = io.BytesIO()
    fit.save(file)
    return file.getvalue()


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("study", [messy(), small(times=2), example_study()])
def test_an_analysis_comes_back_whole(tmp_path, algorithm, study):
    fit = dcent.fit(study, algorithm, "first", interactions=study.covariates[:1])
    fit.save(tmp_path / "analysis.dcent", view={"cutoff": 0.4})
    back = dcent.load(tmp_path / "analysis.dcent")
    assert (back.settings, back.convergence, back.notices) == (fit.settings, fit.convergence, fit.notices)
    assert back.view == {"cutoff": 0.4}
    for name, value in vars(study).items():
        if isinstance(value, pd.DataFrame):
            pd.testing.assert_frame_equal(
                getattr(back.study, name), value, check_column_type=False, check_index_type=False
            )
        else:
            assert getattr(back.study, name) == value
    for ask in (
        lambda f: f.edges("slope", 0),
        lambda f: f.changes(),
        lambda f: f.feature_table,
        lambda f: f.marginal(2),
        lambda f: f.limited,
    ):
        pd.testing.assert_frame_equal(ask(back), ask(fit), check_exact=True)
    assert [asdict(t)["loss"].tolist() for t in back.thresholds] == [t.loss.tolist() for t in fit.thresholds]


@pytest.mark.parametrize("algorithm", ["adjusted", "dcent2"])
def test_format_one_still_opens(algorithm):
    """These files were written by the first release, from a simulated study. Never write them again."""
    fit = dcent.load(SAVED / f"format1_{algorithm}.dcent")
    expected = pd.read_csv(SAVED / f"format1_{algorithm}.csv")
    pd.testing.assert_frame_equal(fit.edges("marginal", 0, t=2)[list(expected)], expected, check_dtype=False, atol=1e-6)
    assert (fit.settings.algorithm, fit.study.covariates, fit.view) == (algorithm, ("age", "plate"), {"cutoff": 0.25})
    assert fit.study.simulated


@pytest.mark.parametrize("version", [1, 2])
def test_each_format_keeps_its_numbers_however_often_it_is_saved(version):
    """Each file was written by the first release with its format, and lists only some of its pairs."""
    fit = dcent.load(SAVED / f"format{version}_shortlist.dcent")
    expected = pd.read_csv(SAVED / f"format{version}_shortlist.csv")
    for opened in fit, dcent.load(io.BytesIO(saved_bytes(fit))):
        pd.testing.assert_frame_equal(answers(opened)[list(expected)], expected, check_dtype=False, atol=1e-6)
        assert sum("A new fit is more reliable" in notice for notice in opened.notices) == (version == 1)
        assert is_robust(opened) == (version == 2) == (len(opened.limited) > 0)


def test_an_earlier_analysis_can_still_be_checked():
    old = dcent.load(SAVED / "format1_shortlist.dcent")
    new = dcent.fit(old.study, origin=old.origin)
    assert dcent.negative_control(old, shuffles=1).found == {kind: len(new.links(kind)) for kind in new.kinds}
    assert dcent.edge_stability(old, "marginal", 0.4, t=2, resamples=4)["stability"].max() == 1


WHOLE = saved_bytes(dcent.fit(small(10, 3)))


@settings(max_examples=150)
@given(st.integers(0, len(WHOLE) - 1), st.integers(1, 255), st.booleans())
def test_damage_is_an_input_error_or_harmless(at, flip, cut):
    damaged = WHOLE[:at] if cut else WHOLE[:at] + bytes([WHOLE[at] ^ flip]) + WHOLE[at + 1 :]
    try:
        fit = dcent.load(io.BytesIO(damaged))
    except dcent.InputError:
        return
    pd.testing.assert_frame_equal(fit.p_values("slope"), dcent.load(io.BytesIO(WHOLE)).p_values("slope"))


def test_a_newer_format_asks_for_an_update():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("manifest.json", json.dumps({"format": "dcent-analysis", "version": 99, "written_by": "9.0"}))
    with pytest.raises(dcent.InputError, match=r"newer DCENt \(9\.0.*Update"):
        dcent.load(file)


def test_a_failed_save_leaves_the_earlier_file(tmp_path):
    fit, path = dcent.fit(small()), tmp_path / "analysis.dcent"
    path.write_bytes(b"earlier")
    with pytest.raises(TypeError):
        fit.save(path, view={"not JSON": object()})
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"earlier"]
    with pytest.raises(dcent.InputError, match="Cannot save"):
        fit.save(tmp_path / "no" / "folder.dcent")
    with pytest.raises(dcent.InputError, match="no file"):
        dcent.load(tmp_path / "missing.dcent")
