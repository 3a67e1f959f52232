"""What the visitor asked for outlasts the data to which it does not apply; and layers."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import dcent
from dcent.dashboard.data.counts import counts_to_fit
from dcent.dashboard.session.findings import answer_to, answers, ask
from dcent.dashboard.session.workspace import Workspace
from dcent.export.findings.courses import CoursesFinding
from dcent.export.findings.groups import GroupsFinding
from dcent.findings.groups.compare import Question
from dcent.study import Upload
from dcent.study.prepare import Preparation
from tests.browser.support.studies import as_file, study_frame


def skewed(names=("IL6", "TNF", "CRP"), **keywords):
    frame = study_frame(names, **keywords)
    return frame.assign(**2 ** frame[list(names)])


def upload(space, frame, name="study.csv"):
    space.draft = space.draft.with_measurements(Upload(*as_file(frame, name)))
    space.read_draft()
    return space


def add(space, frame, name):
    space.add_layer(Upload(*as_file(frame, name)))
    space.read_draft()


def correct(space, option, value):
    space.draft = space.draft.with_option(option, value)
    space.read_draft()


def refit(space):
    fit = dcent.fit(space.prepared.with_covariates(space.covariates), seed=space.settings.seed)
    space.set_fit(fit, space.recipe)
    assert all(job.wait(120) for job in space.jobs.values())
    return fit


def reopened(fit):
    file, space = io.BytesIO(), Workspace()
    fit.save(file)
    space.open_fit(dcent.load(io.BytesIO(file.getvalue())))
    return space


@pytest.mark.parametrize("wrong", [pd.DataFrame({"a": ["nothing"]}), study_frame("ABC").drop(columns=["age", "sex"])])
def test_every_choice_outlasts_a_wrong_file(wrong):
    frame = skewed().assign(stage=lambda f: f["time"] * 7)
    space = upload(Workspace(), frame)
    correct(space, "time", "stage")
    space.set_preparation(
        wanted := Preparation("log2", features=("IL6", "TNF"), subset_by="age", subset_range=(35, 70))
    )
    space.covariates = ("sex",)
    space.settings = settings = replace(space.settings, interactions=("sex",), adjust=("technical", "age"), seed=3)
    upload(space, wrong, "wrong.csv")
    space.covariates, space.settings = space.covariates, space.settings  # as a visit to the Model page does
    upload(space, frame, "right.csv")
    assert (space.preparation, space.covariates, space.settings) == (wanted, ("sex",), settings)
    assert space.prepared.table["time"].max() == 42
    assert "the transform log2" in space.layer.kept


def test_a_sample_sheet_outlasts_a_wrong_file():
    frame = study_frame().assign(sample=lambda f: [f"S{row}" for row in f.index])
    rows = frame.set_index("sample")[["IL6", "TNF", "CRP"]].T.rename_axis("gene").reset_index()
    space = Workspace()
    space.draft = space.draft.with_samples(Upload(*as_file(frame[["sample", "subject", "time"]], "sheet.csv")))
    upload(space, rows)
    assert upload(space, study_frame("AB").replace("^P", "Q", regex=True), "other.csv").draft.samples is None
    assert upload(space, rows.iloc[:2], "right.csv").prepared.features == ["IL6", "TNF"]


def test_a_file_of_logarithms_does_not_inherit_the_logarithm():
    space = upload(Workspace(), skewed())
    space.set_preparation(Preparation("log2", min_visits=2))
    upload(space, study_frame(), "logs.csv")
    assert space.preparation == Preparation(min_visits=2)
    assert "log2 is off" in space.layer.unmet[0]


def test_another_time_column_suspends_only_the_choice_that_cannot_apply():
    space = upload(Workspace(), skewed().assign(stage=lambda f: f["time"] + 100))
    space.set_preparation(wanted := Preparation("log2", time_range=(0, 4), most_variable=2))
    correct(space, "time", "stage")
    assert space.preparation == replace(wanted, time_range=None)
    assert "range of time" in space.layer.unmet[0]
    correct(space, "time", "time")
    assert (space.preparation, space.layer.unmet) == (wanted, ())


def test_a_covariate_comes_back_with_the_samples_in_which_it_varies():
    space = upload(Workspace(), study_frame())
    space.covariates, space.settings = ("age", "sex"), replace(space.settings, interactions=("sex",))
    space.set_preparation(Preparation(subset_by="sex", subset_levels=("male",)))
    assert (space.covariates, space.settings.interactions) == (("age",), ())
    space.covariates, space.settings = (), replace(space.settings, seed=1)
    space.set_preparation(Preparation())
    assert (space.covariates, space.settings.interactions) == (("sex",), ("sex",))


def test_saved_logarithms_are_not_transformed_again():
    space = upload(Workspace(), skewed())
    space.set_preparation(Preparation("log2"))
    with pytest.raises(dcent.InputError, match="log2 already"):
        reopened(refit(space)).set_preparation(Preparation("log2"))


def test_the_counts_are_those_of_the_fit():
    frame = study_frame().assign(FGA=1.0)
    frame.loc[frame["subject"] >= "P37", "age"] = np.nan
    space = upload(Workspace(), frame)
    space.covariates, space.settings = ("age",), replace(space.settings, window=(0, 4))
    counts = counts_to_fit(space, space.prepared)
    assert (len(counts.visits), counts.visits.sum(), counts.features) == (37, 111, 5)
    assert all(words in counts.left_out for words in ("no age", "23 subjects", "1 feature as constant"))


def test_questions_are_put_to_each_new_fit_where_they_apply():
    space = upload(Workspace(), study_frame(subjects=30))
    refit(space)
    ask(space, GroupsFinding, Question("sex"))
    ask(space, CoursesFinding, 0)
    space.settings = replace(space.settings, seed=5)
    space.set_preparation(Preparation(subset_by="sex", subset_levels=("male",)))
    refit(space)
    assert [answer.seed for answer in answers(space)] == [5]
    space.set_preparation(Preparation(most_variable=3))
    fit = refit(space)
    assert set(answer_to(space, GroupsFinding, Question("sex")).features.index) == set(fit.features)
    space.open_fit(fit)
    assert not space.asked


@pytest.fixture
def layered():
    space = upload(Workspace(), skewed(), "trial_proteins.csv")
    space.set_preparation(Preparation("log2"))
    for name, frame in {"cells": study_frame(["B", "IL6"], subjects=40), "titres": study_frame(["G", "M"])}.items():
        space.add_layer(Upload(*as_file(frame.query("time < 6"), f"trial_{name}.csv")))
    space.read_draft()
    return space


def test_each_layer_is_prepared_in_its_own_way(layered):
    assert list(layered.names.values()) == ["proteins", "cells", "titres"]
    table = layered.prepared.table
    np.testing.assert_allclose(table["TNF"], study_frame(["IL6", "TNF", "CRP"])["TNF"])
    np.testing.assert_allclose(table["G"].dropna(), study_frame(["G", "M"]).query("time < 6")["G"])
    with pytest.raises(dcent.InputError, match="Another layer"):
        layered.rename_layer("cells")


def test_a_layer_whose_ids_do_not_match_waits_and_the_others_stay(layered):
    before = layered.prepared
    frame = study_frame(["X", "Y"])
    add(layered, frame.assign(donor=frame["subject"], subject="Q" + frame["subject"]), "lipids.csv")
    assert "the ids do not match" in layered.layer.refused
    assert layered.prepared is before
    correct(layered, "subject", "donor")
    assert layered.prepared.layers["X"] == "lipids"


def test_saved_layers_can_be_taken_apart_and_added_to(layered):
    fit = refit(layered)
    space = reopened(fit)
    assert (list(space.names.values()), space.stale) == (["proteins", "cells", "titres"], None)
    space.chosen = space.layers[2].key
    space.remove_layer()
    add(space, study_frame(["G", "M"]).query("time < 6"), "titres.csv")
    pd.testing.assert_frame_equal(space.prepared.table, fit.study.table)
    assert space.prepared.record["layers"]["proteins"]["preparation"] == {"transform": "log2"}
    assert space.stale
