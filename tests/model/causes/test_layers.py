"""What is found in one layer is removed from that layer alone, so each is fitted as it would be by itself."""

import io
from dataclasses import replace

import numpy as np
import pytest

import dcent
from dcent.model.results.fit import fitted_model
from dcent.network import BETWEEN
from tests.model.artefacts import dilution, plain, plates, study_of


def layer(table, name, count=24):
    study = study_of(table)
    names = {old: f"{name}{at}" for at, old in enumerate(study.features[:count])}
    kept = study.table[["subject", "time", *names]].rename(columns=names)
    return replace(study, table=kept, features=list(names.values()))


def assert_as_alone(joined, alone):
    fitted, own = fitted_model(joined), fitted_model(alone)
    ours = fitted.estimate.first.take(fitted.positions(alone.features))
    np.testing.assert_allclose(ours.own[:, 4], own.estimate.first.own[:, 4], rtol=1e-3)
    np.testing.assert_allclose(ours.retained, own.estimate.first.retained, rtol=1e-3)


def test_a_dilution_of_one_layer_is_no_cause_of_another():
    layers = {"proteins": layer(dilution(0), "p"), "cells": layer(plain(1)[0], "c")}
    fit = dcent.fit(dcent.join_layers(layers), adjust="all")
    assert [(one.name, {*one.layers}) for one in fitted_model(fit).causes] == [
        ("common factor of proteins", {"proteins"})
    ]
    for study in layers.values():
        assert_as_alone(fit, dcent.fit(study, adjust="all"))
    assert not any(len(fit.links(kind, 0, fdr=0.05, layers=BETWEEN)) for kind in fit.kinds)
    fit.save(file := io.BytesIO())
    assert dcent.load(file).feature_table.equals(fit.feature_table)
    for name in ("common factor", "common factor of proteins"):
        assert dcent.fit(fit.study, adjust=name).feature_table.equals(fit.feature_table)


def test_a_link_that_two_dilutions_make_does_not_survive():
    both = dilution(0)
    fit = dcent.fit(
        dcent.join_layers({"a": layer(both, "a", 20), "b": layer(both.drop(columns=both.columns[2:22]), "b", 20)})
    )
    edges = fit.edges("visit", 0, fdr=0.05, layers=BETWEEN)
    assert len(edges) > 100
    assert edges["survives"].mean() < 0.05


def test_each_layer_has_its_own_plates():
    layers = {"a": layer(plates(0), "a"), "b": layer(plates(1), "b")}
    fit = dcent.fit(dcent.join_layers(layers), adjust="technical")
    assert {one.name: {*one.layers} for one in fitted_model(fit).causes} == {"plate (a)": {"a"}, "plate (b)": {"b"}}
    assert_as_alone(fit, dcent.fit(layers["b"], adjust="technical"))


def test_a_covariate_of_one_layer_costs_another_no_sample():
    table = plates(0)
    first = layer(table[table["time"] > table["time"].min()], "a", 4).with_covariates(["plate"])
    second = layer(plain(1)[0], "b", 4)
    fit = dcent.fit(dcent.join_layers({"a": first, "b": second}))
    assert list(fit.feature_table["observations"]) == [len(first.table)] * 4 + [len(second.table)] * 4
    assert_as_alone(fit, dcent.fit(first))
    assert_as_alone(fit, dcent.fit(second))


@pytest.mark.parametrize("algorithm", ["adjusted", "dcent1", "dcent2"])
@pytest.mark.parametrize("shared", [False, True])
def test_plates_that_differ_only_in_name_are_not_collinear(algorithm, shared):
    layers = {name: layer(plates(0, labels=labels), name, 3) for name, labels in {"a": [*"pqr"], "b": [*"xyz"]}.items()}
    study = dcent.join_layers({name: one.with_covariates(["plate"]) for name, one in layers.items()})
    fit = dcent.fit(study, algorithm, shared_covariates=shared, max_iterations=20)
    alone = dcent.fit(layers["b"].with_covariates(["plate"]), algorithm, shared_covariates=shared, max_iterations=20)
    np.testing.assert_allclose(fit.feature_table["error_var"][3:], alone.feature_table["error_var"], rtol=1e-4)
