"""Links between layers, against Benjamini-Hochberg over the block of p values."""

import io
import pickle

import numpy as np
import pytest
from scipy.stats import false_discovery_control

import dcent
from dcent.network import BETWEEN, Selection, build_network, degree_over_time
from dcent.network.network import network_size
from tests.model.studies import NETWORKS, proteome, shrink, small


def in_layers(study, names="abc"):
    """Features are dealt in turn, so that every module spans the layers."""
    parts = {name: study.features[at :: len(names)] for at, name in enumerate(names)}
    return dcent.join_layers(
        {name: dcent.Study(study.table[["subject", "time", *own]], own) for name, own in parts.items()}
    )


@pytest.fixture(scope="module")
def fit():
    return dcent.fit(in_layers(proteome()))


def plain_q(fit, kind, t, layers):
    p, layer = fit.p_values(kind, t), fit.study.layers
    pairs = [(a, b) for at, a in enumerate(fit.features) for b in fit.features[at + 1 :] if layer[a] != layer[b]]
    pairs = [(a, b) for a, b in pairs if layers == BETWEEN or {layer[a], layer[b]} == set(layers)]
    return dict(zip(pairs, false_discovery_control([p.loc[pair] for pair in pairs]), strict=True))


def by_pair(edges, column):
    return edges.set_index(["source", "target"])[column].to_dict()


@pytest.mark.parametrize("layers", [("c", "a"), BETWEEN])
@pytest.mark.parametrize("kind", ["slope", "intercept", "visit"])
def test_q_is_among_the_pairs_between_the_layers(fit, kind, layers):
    expected = {pair: q for pair, q in plain_q(fit, kind, None, layers).items() if q <= 0.2}
    edges = fit.edges(kind, 0, fdr=0.2, layers=layers)
    assert expected
    assert by_pair(edges, "q") == pytest.approx(expected)
    assert list(edges["source_layer"]) == list(fit.study.layers[edges["source"]])
    assert list(edges["target_layer"]) == list(fit.study.layers[edges["target"]])
    assert network_size(fit, kind, Selection(0, 0.2, layers)) == len(expected)
    assert len(build_network(fit, kind, Selection(0, 0.2, layers)).links) == len(expected)
    first = edges.iloc[0]
    assert fit.pair(first["source"], first["target"], layers=layers).loc[kind, "q"] == pytest.approx(first["q"])


def test_the_network_over_time_has_the_same_choice(fit):
    edges, everything = fit.edges("marginal", 0, 1.3, fdr=0.1, layers=BETWEEN), fit.edges("marginal", 0, 1.3, fdr=1)
    between = everything[everything["source_layer"] != everything["target_layer"]]
    q = false_discovery_control([*between["p"], *np.ones(3 * 15 * 15 - len(between))])
    assert len(edges) == (q <= 0.1).sum() > 0
    line = fit.timeline(0.3, fdr=0.1, steps=2, layers=BETWEEN)
    counts = [len(fit.links("marginal", 0.3, t, fdr=0.1, layers=BETWEEN)) for t in line.times]
    assert list(line.counts) == counts
    degrees = degree_over_time(fit, Selection(0.3, 0.1, BETWEEN), fit.features, steps=2)
    assert list(degrees.groupby("time")["degree"].sum()) == [2 * count for count in counts]


@pytest.mark.parametrize(("kept", "noted"), [(5, 0), (5, 10_000), (200, 0)])
def test_a_large_study_gives_the_same_links(fit, monkeypatch, kept, noted):
    shrink(monkeypatch, kept, noted)
    large = dcent.fit(fit.study)
    for kind, t in NETWORKS[:4]:
        for fdr in (0.05, None):
            ours, exact = (one.edges(kind, 0.2, t, fdr=fdr, layers=("a", "b")) for one in (large, fit))
            # Off the shortlist, q comes from a histogram.
            assert by_pair(ours, "q") == pytest.approx(by_pair(exact, "q"), rel=0.05, abs=1e-6)


def test_without_tests_the_layers_only_filter():
    fit = dcent.fit(in_layers(small(features=6), "ab"), "dcent1")
    every = fit.edges("intercept", 0)
    between = every[every["source_layer"] != every["target_layer"]]
    assert by_pair(fit.edges("intercept", 0, layers=BETWEEN), "rho") == by_pair(between, "rho") != {}


def test_copies_keep_their_layers(fit):
    fit.save(file := io.BytesIO())
    for copy in dcent.load(file), pickle.loads(pickle.dumps(fit)):
        assert copy.study.layers.equals(fit.study.layers)
        assert copy.edges("visit", 0, fdr=0.05, layers=BETWEEN).equals(fit.edges("visit", 0, fdr=0.05, layers=BETWEEN))


def test_checks_count_the_chosen_links_and_find_next_to_none_where_none_is_true(fit):
    control = dcent.negative_control(fit, 0, 0.05, shuffles=3, layers=("a", "b"))
    assert control.pairs == 15 * 15
    assert control.found == {kind: len(fit.links(kind, 0, fdr=0.05, layers=("a", "b"))) for kind in fit.kinds}
    assert np.sum(list(control.flipped.values())) <= 2
    stable = dcent.edge_stability(fit, "slope", fdr=0.05, resamples=2, layers=("a", "b"))
    assert len(stable) == len(fit.links("slope", fdr=0.05, layers=("a", "b"))) > 0


@pytest.mark.parametrize(
    ("layers", "message"),
    [(("a", "x"), "layer x. The layers are: a, b, c"), (("a", "a"), "two diff"), ("ab", "two diff")],
)
def test_layers_that_cannot_be_chosen(fit, layers, message):
    with pytest.raises(dcent.InputError, match=message):
        fit.edges("slope", layers=layers)


def test_a_study_of_one_layer_has_no_links_between_layers():
    with pytest.raises(dcent.InputError, match="one layer"):
        dcent.fit(small()).edges("slope", layers=BETWEEN)
