import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from dcent.errors import InputError
from dcent.network import Selection, build_network, centrality, cluster_order, communities, hubs, modules, significance
from dcent.network import network as networks
from dcent.network.network import strongest_per_node
from dcent.network.placement.positions import arrange
from tests.network.builders import example_fit, graph_network, network_of


@settings(max_examples=40)
@given(st.integers(1, 25), st.floats(0, 0.6), st.integers(0, 99))
def test_hubs_equal_networkx(size, density, seed):
    graph = nx.gnp_random_graph(size, density, seed)
    rng = np.random.default_rng(seed)
    nx.set_edge_attributes(graph, {edge: rng.uniform(-1, 1) for edge in graph.edges}, "weight")
    table = hubs(graph_network(graph))
    between = nx.betweenness_centrality(graph.subgraph(node for node in graph if graph.degree(node)))
    for node in graph:
        strength = sum(abs(weight) for *_, weight in graph.edges(node, data="weight"))
        assert list(table.loc[f"N{node}"]) == pytest.approx([graph.degree(node), strength, between.get(node, 0)])
    assert table["degree"].is_monotonic_decreasing
    assert table.attrs["note"] == ""


def test_sampled_betweenness_is_close_repeatable_and_announced():
    graph = nx.star_graph(600)
    graph.add_edges_from((1, leaf) for leaf in range(601, 901))
    table = hubs(graph_network(graph))
    pairs = 900 * 899 / 2
    assert table.loc["N0", "betweenness"] == pytest.approx((599 * 598 / 2 + 599 * 301) / pairs, abs=0.03)
    assert table.loc["N1", "betweenness"] == pytest.approx((300 * 299 / 2 + 300 * 600) / pairs, abs=0.03)
    assert "500 of the 901" in table.attrs["note"]
    assert table.equals(hubs(graph_network(graph)))


def test_modules_are_the_planted_groups_by_size_whatever_the_sign():
    graph = nx.disjoint_union_all([nx.complete_graph(size) for size in (4, 7, 2, 1, 5)])
    nx.set_edge_attributes(graph, {edge: (-1) ** sum(edge) * 0.8 for edge in graph.edges}, "weight")
    graph.add_weighted_edges_from([(0, 4, 0.35), (5, 14, 0.35)])
    assert list(modules(graph_network(graph))) == [3] * 4 + [1] * 7 + [0] * 3 + [2] * 5


def test_a_network_without_edges_has_no_modules():
    assert list(modules(network_of("abc", []))) == [0, 0, 0]


def test_the_graph_keeps_lone_features_and_signs():
    graph = network_of("abc", [("a", "b", -0.4)]).graph()
    assert list(graph) == ["a", "b", "c"]
    assert list(graph.edges(data="weight")) == [("a", "b", -0.4)]


@pytest.mark.parametrize("digits", [1, 9])
def test_the_modules_of_a_huge_network_are_those_of_all_its_edges(monkeypatch, digits):
    rng = np.random.default_rng(digits)
    source, target = np.triu_indices(1100, 1)
    weight = (rng.uniform(0.1, 0.6, len(source)) + 0.3 * (source % 7 == target % 7)).round(digits)
    order = np.argsort(-weight, kind="stable")
    order = order[(source[order] > 5) | (rng.random(len(order)) < 0.02)]  # a few features have few edges
    network = network_of(range(1100), zip(source[order], target[order], weight[order], strict=True))
    assert len(communities._contenders(network, np.ones(1100, dtype=bool), 15).links) < len(network.links) / 5
    sampled = modules(network)
    monkeypatch.setattr(communities, "_WORTH_SAMPLING", 99)
    pd.testing.assert_series_equal(sampled, modules(network))
    monkeypatch.undo()
    chosen = np.arange(1100) % 3 > 0
    among = network.take(np.flatnonzero(chosen[network.ends[0]] & chosen[network.ends[1]]))
    pd.testing.assert_series_equal(communities.communities_among(network, chosen), modules(among))


def test_strongest_per_node_equals_a_dense_sort():
    graph = nx.gnp_random_graph(30, 0.3, 1)
    rng = np.random.default_rng(1)
    nx.set_edge_attributes(graph, {edge: rng.uniform(-1, 1) for edge in graph.edges}, "weight")
    adjacency = graph_network(graph).adjacency()
    dense = adjacency.toarray()
    assert np.array_equal(strongest_per_node(adjacency, 3).toarray(), dense * (dense >= np.sort(dense)[:, [-3]]))


def test_cluster_order_brings_interleaved_blocks_together():
    block = np.arange(9) % 3
    names = [f"{'abc'[group]}{number}" for number, group in enumerate(block)]
    order = cluster_order(pd.DataFrame(np.where(block[:, None] == block, 0.8, 0.1), names, names))
    assert sorted(order) == sorted(names)
    assert all(len({name[0] for name in order[start : start + 3]}) == 1 for start in (0, 3, 6))


@pytest.mark.parametrize("fields", [{"cutoff": 1.5}, {"cutoff": float("nan")}, {"fdr": 0}, {"fdr": 5}])
def test_an_impossible_selection_is_refused(fields):
    with pytest.raises(InputError, match="Give a number"):
        Selection(**fields)


@pytest.fixture
def tied():
    """No clear modules and few distinct weights, so that any order of work would show."""
    graph = nx.gnp_random_graph(70, 0.3, seed=1)
    rng = np.random.default_rng(0)
    nx.set_edge_attributes(graph, {edge: rng.choice([0.4, -0.5, 0.7]) for edge in graph.edges}, "weight")
    return graph_network(graph)


def test_modules_do_not_depend_on_the_order_in_which_scipy_lists_edges(tied, monkeypatch):
    expected, triu = modules(tied), sparse.triu

    def backwards(matrix):
        edges = triu(matrix).tocoo()
        return sparse.coo_array((edges.data[::-1], (edges.row[::-1], edges.col[::-1])), shape=edges.shape)

    monkeypatch.setattr(sparse, "triu", backwards)
    assert modules(tied).equals(expected)


def test_modules_hubs_and_layout_do_not_depend_on_the_order_of_the_links(tied):
    shuffled = tied.take(np.random.default_rng(0).permutation(len(tied.links)))
    assert modules(shuffled).equals(modules(tied))
    assert hubs(shuffled).equals(hubs(tied))
    assert arrange([shuffled]) == arrange([tied])


@pytest.mark.parametrize("density", [0.04, 0.5])
def test_hubs_of_a_huge_network_equal_networkx(monkeypatch, density):
    for module in centrality, networks:
        monkeypatch.setattr(module, "MANY_EDGES", 16)
    monkeypatch.setattr(centrality, "_CELLS_AN_EDGE", 1000)
    monkeypatch.setattr(centrality, "_CELLS_AT_ONCE", 500)
    monkeypatch.setattr(centrality, "_sparse", None)
    graph = nx.gnp_random_graph(60, density, 1)
    nx.set_edge_attributes(graph, {(a, b): (a - b) / 100 for a, b in graph.edges}, "weight")
    table = hubs(graph_network(graph)).loc[[f"N{node}" for node in graph]]
    between = nx.betweenness_centrality(graph.subgraph(node for node in graph if graph.degree(node)))
    assert table["degree"].tolist() == [degree for _, degree in graph.degree]
    np.testing.assert_allclose(table["strength"], [-total for _, total in graph.degree(weight="weight")])
    np.testing.assert_allclose(table["betweenness"], [between.get(node, 0) for node in graph], atol=1e-12)


def test_a_huge_network_is_held_compactly_and_answers_alike(monkeypatch):
    fit, selection = example_fit(), Selection(0.1, 1)

    def answers():
        built = build_network(fit, "intercept", selection)
        passing = significance.is_significant(fit, built, selection.cutoff)
        return built.links, built.degree(), built.take(slice(3, 40)).degree(), passing

    plain = answers()
    monkeypatch.setattr(networks, "MANY_EDGES", 16)
    compact = answers()
    assert compact[0]["source"].dtype == "category" and 0 < plain[3].mean() < 1
    for ours, theirs in zip(compact, plain, strict=True):
        np.testing.assert_array_equal(np.asarray(ours), np.asarray(theirs))
