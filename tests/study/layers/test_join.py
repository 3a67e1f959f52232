import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dcent
from dcent.network import Selection, build_network, hubs, node_table
from dcent.notices import Weight
from dcent.study.detection import undetected
from dcent.study.layers.spans import layer_coverage, layers_spanned
from dcent.study.names.identity import identify
from dcent.study.prepare import Preparation, prepare
from dcent.study.prepare.quality import outlying_samples, transform_notice


def table(features, subjects=range(8), times=(0, 1, 7), time="day", seed=0, **columns):
    keys = pd.DataFrame([(f"s{one}", at) for one in subjects for at in times], columns=["subject", time])
    values = np.random.default_rng(seed).normal(10, 1, (len(keys), len(features)))
    return keys.assign(**columns).join(pd.DataFrame(values, columns=features))


def join(**tables):
    return dcent.join_layers({name: dcent.read_study(one) for name, one in tables.items()})


def causes(study, weight=Weight.NOTE):
    return {notice.cause for notice in study.notices if notice.weight >= weight}


SAMPLES = st.sets(st.tuples(st.sampled_from("abcd"), st.sampled_from([0.0, 0.5, 7.0])), max_size=8)


@settings(max_examples=25)
@given(SAMPLES, SAMPLES)
def test_a_join_is_an_outer_merge(first, second):
    tables = {
        name: pd.DataFrame([*samples | {("a", 0.0)}], columns=["subject", "time"]).assign(
            **{name: lambda t: t.index + 0.5}
        )
        for name, samples in {"x": first, "y": second}.items()
    }
    study = dcent.join_layers({name: dcent.Study(one, [name]) for name, one in tables.items()})
    expected = tables["x"].merge(tables["y"], how="outer").sort_values(["subject", "time"], ignore_index=True)
    pd.testing.assert_frame_equal(study.table.sort_values(["subject", "time"], ignore_index=True), expected)
    assert layer_coverage(study).sum().to_dict() == {name: len(one) for name, one in tables.items()}


def test_one_name_in_two_layers_is_two_features_of_one_gene():
    study = join(plasma=table(["IL6", "P01375", "CCL2"]), serum=table(["IL6", "TNF", "CRP"]))
    assert study.features == ["IL6 (plasma)", "P01375", "CCL2", "IL6 (serum)", "TNF", "CRP"]
    assert [*study.labels.values()] == ["IL6 (plasma)", "TNF (plasma)", "CCL2", "IL6 (serum)", "TNF (serum)", "CRP"]
    genes = [set(one.genes) for one in identify(study.features, study.annotation, {})]
    assert genes == [{"IL6"}, {"TNF"}, {"CCL2"}, {"IL6"}, {"TNF"}, {"CRP"}]


def test_words_for_the_layers_that_features_span():
    study = join(cells=table(["B", "T"]), proteins=table(["IL6", "TNF"]))
    assert layers_spanned(study, ["T", "IL6", "TNF"]) == "2 proteins and 1 in cells"
    assert layers_spanned(dcent.read_study(table(["B", "T"])), ["T"]) == ""


def test_ids_that_do_not_match_are_shown():
    other = table(["B", "T"]).assign(subject=lambda one: one["subject"].str.replace("s", "P-"))
    with pytest.raises(dcent.InputError, match=r"In proteins they are like s0, s1, s2\. In cells they are like P-0"):
        join(proteins=table(["IL6", "TNF"]), cells=other)


def test_little_overlap_is_a_warning():
    assert "layer-ids" in causes(join(a=table(["x", "y"]), b=table(["v", "w"], range(6, 14))), Weight.WARNING)
    assert "layer-overlap" in causes(join(a=table(["x", "y"]), b=table(["v", "w"], times=(2, 3, 8))), Weight.WARNING)
    assert not causes(join(a=table(["x", "y"]), b=table(["v", "w"], range(2, 10))), Weight.CAUTION)


def test_units_of_time_are_converted_or_refused():
    study = join(a=table(["x", "y"], times=(0, 1, 2), time="week"), b=table(["v", "w"], times=(0, 7, 14)))
    assert (study.time_label, set(study.table["time"]), len(study.table)) == ("day", {0, 7, 14}, 24)
    for other in ("month", "visit"):
        with pytest.raises(dcent.InputError, match=f"a by {other} and b by day"):
            join(a=table(["x", "y"], time=other), b=table(["v", "w"]))


def test_dates_count_from_the_first_sample_of_any_layer():
    dates = ["2021-03-01", "2021-03-08", "2021-03-15"]
    early, late = table(["x", "y"], times=dates, time="date"), table(["v", "w"], times=dates[1:], time="date")
    study = join(late=late, early=early)
    assert list(study.table.dropna()["time"].unique()) == [7, 14]
    assert list(study.table["v"].dropna()) == list(late["v"])
    assert not causes(study, Weight.WARNING)
    assert "layer-times" in causes(join(late=late, days=table(["x", "y"], times=(0, 7, 14))), Weight.WARNING)


def test_columns_are_one_where_the_layers_agree():
    sex = np.repeat(["f", "m"] * 4, 3)
    first = table(["x", "y"], sex=sex, plate=["p", "q"] * 12)
    study = join(a=first, b=table(["v", "w"], times=(0, 1, 9), sex=sex, plate=["p", "p", "q"] * 8))
    assert list(study.sample_info) == ["sex", "plate (a)", "plate (b)"]
    assert list(study.sample_info["sex"]) == list(np.repeat(["f", "m"] * 4, 4))
    assert list(study.sample_info["plate (a)"].dropna()) == list(first["plate"])


def test_each_layer_keeps_its_preparation_and_its_limits():
    limits = pd.DataFrame({"name": ["x", "y"], "LOD": [20, 1]})
    logged = prepare(dcent.read_study(table(["x", "y"]), annotation=limits), Preparation("log2"))
    plain = dcent.read_study(table(["v", "w"]), annotation=limits.assign(name=["w", "v"]))
    study = dcent.join_layers({"a": logged, "b": plain})
    assert undetected(study) == ["x", "w"]
    assert study.record["layers"]["a"]["preparation"] == {"transform": "log2"}
    assert {f"a: {notice}" for notice in logged.notices} <= set(study.notices)
    with pytest.raises(dcent.InputError, match="Prepare each layer"):
        prepare(study, Preparation("log2"))
    subset = prepare(study, Preparation(time_range=(1, None), features=("x", "v")))
    assert subset.layers.to_dict() == {"x": "a", "v": "b"}


def test_values_are_judged_layer_by_layer():
    skewed = table(["v", "w"], range(30), times=(0, 1, 7, 9))
    skewed[["v", "w"]] = np.exp(2 * skewed[["v", "w"]])
    study = join(a=table(list("abcdefgh"), range(30)), b=skewed)
    assert transform_notice(study).startswith("b: The values are skewed")
    assert not any("missing" in reason for reason in outlying_samples(study)["reason"])


def test_a_saved_analysis_has_the_layers_whole_and_hubs_name_their_partners():
    first, second = table(["x", "y"], range(20), plate=["p", "q"] * 30), table(["x", "w"], range(2, 22), seed=1)
    fit = dcent.fit(join(proteins=first, cells=second))
    fit.save(file := io.BytesIO())
    back = dcent.load(file).study
    assert (back.record, back.notices, back.labels) == (fit.study.record, fit.study.notices, fit.study.labels)
    central = hubs(build_network(fit, "visit", Selection(0, 1)))
    assert central.loc["w", ["layer", "partners"]].tolist() == ["cells", "2 proteins and 1 in cells"]
    assert list(node_table(fit, Selection())["layer"]) == ["proteins", "proteins", "cells", "cells"]


def test_a_layer_that_cannot_be_fitted_is_a_warning():
    fit = dcent.fit(join(a=table(["x", "y"]), once=table(["v", "w"], times=[0])))
    assert "layer-left-out" in causes(fit, Weight.WARNING)


@pytest.mark.parametrize("layers", [{}, [], {"a": pd.DataFrame()}])
def test_only_studies_by_name_are_joined(layers):
    with pytest.raises(dcent.InputError, match="studies by name"):
        dcent.join_layers(layers)
