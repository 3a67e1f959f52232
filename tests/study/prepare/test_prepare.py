import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dcent.errors import InputError
from dcent.study.prepare.feature_list import match_features, split_list
from dcent.study.prepare.steps import Preparation, levels, prepare
from dcent.study.study import Study


def small_study():
    info = pd.DataFrame({"sex": list("fffmmf"), "age": [30.0, 30, 30, 60, 60, np.nan]})
    values = {
        "IL6__a": [1, 2, 3, 4, 5, 6],
        "IL6__b": [10, 200, 30, 400, 50, 600],
        'a,"b"': [0, 0, 0, 0, 1, 2],
        "P01375": [np.nan, np.nan, np.nan, 1, 90, 3],
    }
    design = pd.DataFrame({"subject": list("AAABBC"), "time": [0.0, 1, 2, 0, 1, 0], "sex": info["sex"]})
    table = pd.concat([design, pd.DataFrame(values, dtype=float)], axis=1)
    annotation = pd.DataFrame({"symbol": [None, None, None, "TNF"]}, index=list(values))
    return Study(table, list(values), ("sex",), info, annotation, record={"source": "s.csv"})


def samples(**settings):
    table = prepare(small_study(), Preparation(**settings)).table
    return " ".join(f"{subject}{time:g}" for subject, time in zip(table.subject, table.time, strict=True))


def features(**settings):
    return prepare(small_study(), Preparation(**settings)).features


def test_the_defaults_do_nothing():
    study = small_study()
    assert prepare(study, Preparation()) is study


def test_samples_are_chosen_and_visits_are_counted_afterwards():
    assert samples(subset_by="sex", subset_levels=["f"]) == "A0 A1 A2 C0"
    assert samples(subset_by="age", subset_levels=["60"]) == "B0 B1"
    assert samples(subset_by="age", subset_range=(None, 45)) == "A0 A1 A2"
    assert samples(min_visits=2) == "A0 A1 A2 B0 B1"
    assert samples(time_range=(1, None), min_visits=2) == "A1 A2"
    assert samples(exclude_subjects=["A", "C"]) == "B0 B1"
    assert samples(exclude_samples=[("A", 1.00001), ("C", 0)]) == "A0 A2 B0 B1"
    assert levels(small_study(), "age") == ["30", "60"]


def test_features_are_filtered_on_the_kept_samples():
    assert features(max_missing=0.5) == small_study().features
    assert features(max_missing=0.49) == ["IL6__a", "IL6__b", 'a,"b"']
    assert features(max_missing=0, subset_by="sex", subset_levels=["m"]) == small_study().features
    assert features(min_prevalence=0.5, transform="log2") == ["IL6__a", "IL6__b", "P01375"]


def test_variability_is_judged_after_a_log_but_before_ranks():
    assert features(most_variable=2, max_missing=0) == ["IL6__a", "IL6__b"]
    study = small_study()
    study.table["IL6__b"] += 1e6
    assert "IL6__b" not in prepare(study, Preparation("log2", most_variable=2)).features
    assert prepare(study, Preparation("rank-normal", most_variable=2)).features == ["IL6__b", "P01375"]


@pytest.mark.parametrize("transform", ["log-cpm", "clr"])
def test_a_feature_filter_does_not_change_the_library_sizes(transform):
    whole = prepare(small_study(), Preparation(transform))
    part = prepare(small_study(), Preparation(transform, features=["IL6__a", "TNF"]))
    pd.testing.assert_frame_equal(part.table, whole.table[["subject", "time", "sex", "IL6__a", "P01375"]])


def test_a_subset_keeps_the_tables_aligned_and_drops_a_covariate_that_became_constant():
    study = prepare(small_study(), Preparation(subset_by="sex", subset_levels=["m"], features=["il6"]))
    assert study.covariates == ()
    assert "Not adjusted for sex" in study.notices[-1]
    assert list(study.annotation.index) == study.features == ["IL6__a", "IL6__b"]
    assert study.with_covariates(["age"]).table.to_numpy().tolist() == [["B", 0, 60, 4, 400], ["B", 1, 60, 5, 50]]


def test_a_pasted_list_says_what_matched():
    match = match_features(small_study(), split_list('tnf, il6__A;nothing here\na,"b"\n'))
    assert match.features == ("IL6__a", 'a,"b"', "P01375")
    assert match.unmatched == ("nothing here",)
    assert "XYZ" in prepare(small_study(), Preparation(features=["IL6 XYZ"])).notices[0]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"transform": "sqrt"}, "Choose one of"),
        ({"max_missing": 20}, "between 0 and 1"),
        ({"most_variable": 1}, "two features"),
        ({"min_visits": 4}, "No sample is left.*fewer than 4"),
        ({"time_range": (2, 1)}, "lower end first"),
        ({"features": ["x"]}, "named like this: IL6__a"),
        ({"features": ["TNF"]}, "Fewer than two"),
        ({"subset_by": "arm", "subset_levels": ["a"]}, "covariates are: sex, age"),
        ({"subset_by": "sex", "subset_levels": ["F"]}, "Choose from: f, m"),
        ({"subset_by": "sex", "subset_range": (0, 1)}, "not a number"),
        ({"subset_levels": ["f"]}, "needs a column"),
        ({"exclude_subjects": ["Z"]}, "no subject Z"),
        ({"exclude_samples": [("B", 2)]}, "B has no sample at time 2"),
    ],
)
def test_bad_settings_name_the_remedy(settings, message):
    with pytest.raises(InputError, match=message):
        prepare(small_study(), Preparation(**settings))


@given(
    st.builds(
        Preparation,
        transform=st.sampled_from(["log2", "log-cpm", "clr", "rank-normal"]),
        max_missing=st.floats(0, 1),
        min_visits=st.integers(1, 2),
        most_variable=st.none() | st.integers(2, 5),
        time_range=st.sampled_from([None, (0, 1), (None, 2)]),
    )
)
def test_the_record_repeats_the_preparation_in_any_order_of_columns(preparation):
    study = small_study()
    first = prepare(study, preparation)
    again = Preparation(**json.loads(json.dumps(first.record["preparation"])))
    assert again == preparation == Preparation.of(first)
    second = prepare(replace(study, features=study.features[::-1]), again)
    pd.testing.assert_frame_equal(first.table, second.table, check_like=True)
    pd.testing.assert_frame_equal(study.table, small_study().table)
