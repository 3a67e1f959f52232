"""Unmapped reads, control probes and the laboratory's own columns are no features; their look-alikes are."""

import numpy as np
import pytest

from dcent.study import read_study
from tests.study.made_up import FEATURES, apart, assert_reads_as, csv, followed, in_rows, said

FRAME = followed(8)
NOISE = np.random.default_rng(5).normal(30, 3, len(FRAME)).round(2)


def shapes(frame):
    values, sheet = apart(frame)
    return [[csv(frame)], [csv(frame.melt(["subject", "time"]))], [csv(in_rows(values)), sheet]]


@pytest.mark.parametrize(
    ("names", "undo"),
    [
        (["__no_feature", "N_unmapped", "UNCLASSIFIED", "UNKNOWN", "UNMAPPED", "Unassigned;__;__"], "suspects"),
        (["POS_A(128)", "NEG_H", "ERCC-00002", "AFFX-BioB-5_at", "NegProbe-WTX", "Negative control 2"], "controls"),
    ],
)
def test_what_is_no_feature_is_set_aside_in_every_shape(names, undo):
    for files in shapes(FRAME.assign(**dict.fromkeys(names, NOISE))):
        study = read_study(*files)
        assert_reads_as(study, FRAME)
        assert all(name in said(study) for name in names)
        assert read_study(*files, **{undo: "keep"}).features == [*FEATURES, *names]


def test_how_a_sample_was_handled_describes_it():
    names = [
        "Tube no",
        "Freezer temp (°C)",
        "dilution",
        "RNA conc (ng/µl)",
        "Total Events",
        "Hours from draw to freezer",
    ]
    for files in shapes(FRAME.assign(**dict.fromkeys(names, NOISE))):
        study = read_study(*files)
        assert_reads_as(study, FRAME)
        assert all(study.sample_info[name].tolist() == NOISE.tolist() and name in said(study) for name in names)
    assert "dilution" in read_study(FRAME.assign(dilution=NOISE), roles={"dilution": "feature"}).features


def test_look_alikes_are_features():
    names = ["POS", "NEGR1", "POS_123", "ERCC1", "KIT", "CHIP", "RACK1", "Total protein", "Temperature", "Unknown"]
    names += ["Forkhead box", "Plasma volume", "Dorea_unclassified", "RIN1", "TUBE1", "SUMO1", "Tumour volume"]
    frame = FRAME.assign(**dict.fromkeys(names, NOISE))
    for files in shapes(frame):
        assert_reads_as(read_study(*files), frame)


def test_a_sum_of_the_features_goes_under_any_name_for_a_total():
    for files in shapes(FRAME.assign(total_signal=FRAME[FEATURES].sum(axis=1))):
        assert_reads_as(read_study(*files), FRAME)


@pytest.mark.parametrize(
    ("column", "labels", "kept"),
    [
        ("CodeClass", ["Endogenous", "Housekeeping", "Ligation"], 2),
        ("ControlType", ["0", "0", "-1"], 2),
        ("Class", ["Positive", "Positive", "Negative"], 3),
    ],
)
def test_a_class_makes_a_control(column, labels, kept):
    values, sheet = apart(FRAME)
    study = read_study(csv(in_rows(values).assign(**{column: labels})), sheet, roles={column: "annotation"})
    assert study.features == FEATURES[:kept]


def test_a_serial_number_is_seen_in_its_values_but_counts_and_ranks_are_features():
    random = np.random.default_rng(0)
    study = read_study(FRAME.assign(Röhrchen=500 + random.permutation(24), cells=random.poisson(40, 24)))
    assert study.features == [*FEATURES, "cells"]
    assert "Röhrchen (numbers the samples)" in said(study)
    assert read_study(FRAME.assign(**FRAME[FEATURES].rank())).features == FEATURES


def test_a_long_tables_misspelt_or_lost_names_are_pointed_out():
    long = FRAME.melt(["subject", "time"], var_name="feature")
    assert not read_study(long).notices
    assert "misspelt: IL-6" in said(read_study(long.assign(feature=long["feature"].mask(long.index == 0, "IL-6"))))
    assert "lacks a column that names" in said(read_study(long.drop(columns="feature")))


def test_the_option_controls_is_called_idle_only_where_there_are_none():
    assert "had no effect" in said(read_study(FRAME, controls="keep"))
    assert "had no effect" not in said(read_study(FRAME.assign(POS_A=NOISE), controls="keep"))
