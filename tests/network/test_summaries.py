import numpy as np
import pytest

import dcent
from dcent.errors import InputError
from dcent.network import Selection, build_network, cutoff_curve, degree_over_time, node_table, turnover
from tests.figures.fits import earlier_fit
from tests.network.builders import example_fit


def beyond(matrix, cutoff):
    return (matrix.abs() > cutoff) & ~np.eye(len(matrix), dtype=bool)


def test_the_node_table_agrees_with_the_dense_matrices():
    fit = example_fit()
    table = node_table(fit, Selection(0.25)).set_index("feature")
    assert list(table.index) == fit.features
    assert table.loc["IL6", "uniprot"] == "P05231"
    assert list(table["error_var"]) == list(fit.feature_table["error_var"])
    for kind in fit.kinds:
        matrix = fit.correlation(kind)
        assert list(table[f"{kind}_degree"]) == list(beyond(matrix, 0.25).sum())
        assert list(table[f"{kind}_strength"]) == pytest.approx(list((matrix.abs() * beyond(matrix, 0.25)).sum()))


@pytest.mark.parametrize("fdr", [None, 0.05])
def test_the_cutoff_curve_counts_what_each_cutoff_gives(fdr):
    curve = cutoff_curve(example_fit(), "slope", Selection(0.9, fdr))
    assert curve["edges"].iloc[0] > curve["edges"].iloc[50] > 0
    for cutoff, edges, features in curve.iloc[::10].itertuples(index=False):
        network = build_network(example_fit(), "slope", Selection(cutoff, fdr))
        assert (edges, features) == (len(network.links), (network.degree() > 0).sum())


def test_an_edge_that_only_crosses_the_cutoff_is_neither_gained_nor_lost():
    fit = earlier_fit()  # its curves move whether or not their change is significant
    ends = fit.changes().iloc[-1][["rho_first", "rho_last"]]
    selection = Selection(ends.abs().mean(), 1)
    first, last = (set(build_network(fit, "marginal", selection, t).graph().edges) for t in fit.time_range)
    q = fit.changes().set_index(["source", "target"])["q"]
    table = turnover(fit, selection, *fit.time_range).query("change != 'reversed'")
    listed = set(zip(table["source"], table["target"], strict=True))
    assert listed == {pair for pair in first ^ last if q[pair] <= 0.05} != first ^ last


def test_degree_over_time_agrees_with_the_dense_matrices():
    fit = example_fit()
    table = degree_over_time(fit, Selection(), top=5, steps=3)
    assert table.shape == (20, 3)
    for feature, time, degree in table.itertuples(index=False):
        assert degree == beyond(fit.marginal(time), 0.3)[feature].sum()
    assert table["degree"].max() == max(beyond(fit.marginal(time), 0.3).sum().max() for time in set(table["time"]))
    assert set(degree_over_time(fit, Selection(), steps=3, between=(18, 25))["time"]) == {20, 25}
    assert degree_over_time(fit, Selection(1.0)).empty
    with pytest.raises(InputError, match="no feature nothing"):
        degree_over_time(fit, Selection(), ["nothing"])


@pytest.mark.parametrize("algorithm", ["adjusted", "dcent1"])
def test_turnover_agrees_with_the_dense_matrices_for_pairs_that_may_change(algorithm):
    fit = dcent.fit(example_fit().study, algorithm)
    changes = fit.changes().query("q <= 0.05") if fit.has_tests else fit.changes()
    changing = set(zip(changes["source"], changes["target"], strict=True))
    first, last = (fit.marginal(time) for time in fit.time_range)
    before, after = beyond(first, 0.2), beyond(last, 0.2)
    table = turnover(fit, Selection(0.2), *fit.time_range)
    masks = {"gained": after & ~before, "lost": before & ~after, "reversed": before & after & (first * last < 0)}
    for change, mask in masks.items():
        expected = {
            (fit.features[a], fit.features[b]) for a, b in np.argwhere(np.triu(mask & ((last - first).abs() >= 0.1)))
        } & changing
        rows = table[table["change"] == change]
        assert expected and set(zip(rows["source"], rows["target"], strict=True)) == expected
    top = table.iloc[0]
    assert top["rho_from"] == pytest.approx(first.loc[top["source"], top["target"]])
    assert turnover(fit, Selection(), 20, 20).empty
    assert turnover(fit, Selection(1.0), 15, 30).empty
