"""What must make no module, and what must change none."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dcent
from dcent.findings.modules import find
from dcent.findings.modules.links import module_links
from dcent.findings.modules.traits import module_traits
from dcent.model.common.design import design_of, measurements
from dcent.model.common.order import canonical_order
from dcent.model.running.tasks import Runner
from dcent.model.settings import Settings
from dcent.study.annotate import annotate
from tests.findings.modules.planted import TRUE, fitted, member_sets, planted


@pytest.fixture(autouse=True)
def few_copies(monkeypatch):
    monkeypatch.setattr(find, "NULL_COPIES", (39, 39))
    monkeypatch.setattr(find, "RESAMPLES", (3, 3))


def paired(features, pairs, share, seed):
    """Of each of the first pairs, the second feature is that share of the first."""
    table = planted(40, features, 0, seed=seed)
    first, second = table.columns[: 2 * pairs : 2], table.columns[1 : 2 * pairs : 2]
    table[second] = share * table[first].to_numpy() + (1 - share**2) ** 0.5 * table[second]
    return table


@pytest.mark.parametrize(
    ("features", "pairs", "share", "trend"), [(40, 8, 0.85, "line"), (40, 8, 0.99, "curve"), (40, 20, 0.9, "curve")]
)
def test_pairs_make_no_module_with_bystanders_or_with_each_other(features, pairs, share, trend):
    fits = (fitted(paired(features, pairs, share, seed), trend=trend) for seed in range(6))
    tables = [dcent.find_modules(fit).table for fit in fits]
    assert sum(map(len, tables)) >= 6
    assert sum(table["supported"].any() for table in tables) <= 1


def test_three_features_that_all_belong_are_a_module_even_if_two_are_twins():
    table = planted(150, 20, 1, rho=0.8).drop(columns=TRUE[0][3:])
    table["F01"] = table["F00"] + 0.1 * table.pop("F19")
    assert member_sets(dcent.find_modules(fitted(table, trend="curve"))) == [TRUE[0][:3]]


def disguised(table, seed):
    """With other names, units and order of rows and columns; and the old name of each new one."""
    rng, features = np.random.default_rng(seed), [name for name in table if name[0] == "F"]
    new = {name: f"F{number}x" for name, number in zip(features, rng.permutation(len(features)), strict=True)}
    table = table.assign(**{name: table[name] * rng.uniform(0.01, 100) + rng.normal(0, 9) for name in features})
    table = table.rename(columns=new).sample(frac=1, random_state=rng).sample(frac=1, axis=1, random_state=rng)
    return table, {name: old for old, name in new.items()}


def ordered(table):
    study = dcent.read_study(table, subject="subject", time="time")
    design = design_of(study, Settings(trend="line"))
    values = measurements(study, design, study.features, Runner()).values
    return [study.features[at] for at in canonical_order(values.__getitem__, len(values), design.visits)]


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
def test_the_order_of_features_follows_their_values_alone(seed):
    table = planted(10, 12, 0, seed=seed)
    table.iloc[::7, 2] = np.nan
    other, old = disguised(table, seed)
    other[list(old)[::2]] *= -1
    other = other.assign(subject=other["subject"].str[::-1] + "b", time=7 * other["time"] + 3)
    assert [old[name] for name in ordered(other)] == ordered(table)


def test_features_that_differ_only_in_who_has_their_one_value_are_ordered_too():
    table = planted(12, 12, 0)
    table.iloc[:, :12] = np.eye(60)[:, ::5]
    other, old = disguised(table, 0)
    assert [old[name] for name in ordered(other)] == ordered(table)


@pytest.mark.parametrize(("most", "trend"), [(1000, "line"), (1000, "curve"), (20, "curve")])
def test_names_units_and_order_change_no_result(monkeypatch, most, trend):
    monkeypatch.setattr(find, "MOST_SEARCHED", most)
    table = planted(40, 80, 4)  # more features than the fit takes as partners
    other, old = disguised(table, most)
    first, second = (dcent.find_modules(fitted(one, trend=trend)) for one in (table, other))
    assert len(first.table) > 1
    pd.testing.assert_frame_equal(first.table.drop(columns="leading"), second.table.drop(columns="leading"), atol=1e-4)
    pd.testing.assert_frame_equal(first.members, second.members.replace({"feature": old}), atol=1e-4)
    links = [module_links(one, "M1").replace(old)[["source", "target"]].to_numpy() for one in (first, second)]
    assert list(map(set, links[0])) == list(map(set, links[1]))


@pytest.mark.parametrize("most", [1000, 8])
def test_undetected_assays_are_in_no_module(monkeypatch, most):
    monkeypatch.setattr(find, "MOST_SEARCHED", most)
    study = dcent.read_study(planted(200), subject="subject", time="time")
    limits = pd.DataFrame({"feature": [*TRUE[0], *TRUE[1]], "LOD": [1.0] * 7 + [-1.0] * 5})
    modules = dcent.find_modules(dcent.fit(annotate(study, limits), trend="curve"))
    assert member_sets(modules, modules.table["module"]) == [TRUE[1][1:]]
    assert "detection" in modules.notices[0] and "7 of 30" in modules.notices[0]


def test_a_study_with_nothing_detected_has_no_modules():
    study = dcent.read_study(planted(20, 6, 1), subject="subject", time="time")
    study = annotate(study, pd.DataFrame({"feature": study.features, "lod": 99}))
    assert dcent.find_modules(dcent.fit(study, trend="line")).table.empty


def test_traits_are_compared_after_the_covariates_of_the_design():
    def age(slopes, rng):
        return slopes[:, 0] + 0.5 * rng.standard_normal(len(slopes))

    table = planted(120, 12, 1, age=age)
    table["frailty"] = table["age"] + np.repeat(np.random.default_rng(1).normal(0, 0.5, 120), 5)
    modules = dcent.find_modules(fitted(table, covariates=["age"], trend="curve"))
    unnamed = replace(modules.fit, study=modules.fit.study.with_covariates([]))
    found = module_traits(replace(modules, fit=unnamed)).query("effect == 'slope'").set_index("trait")["r"]
    assert abs(found["age"]) > 0.6 and abs(found["frailty"]) < 0.25
