import gc
import weakref

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist, squareform

import dcent
from dcent.network import Selection, build_network, layout
from dcent.network.placement.positions import NODE_HEIGHT, arrange, label_width
from dcent.simulate import simulate
from tests.network.builders import example_fit, graph_network, network_of


def points_of(positions):
    return np.array(list(positions.values()))


def assert_no_overlap(positions):
    points, widths = points_of(positions), np.array([label_width(name) for name in positions])
    assert np.isfinite(points).all()
    across, down = (np.abs(axis[:, None] - axis) for axis in points.T)
    assert ((across < (widths[:, None] + widths) / 2) & (down < NODE_HEIGHT)).sum() == len(points)


@settings(max_examples=20)
@given(
    st.lists(st.text(min_size=1, max_size=25), min_size=1, max_size=25, unique=True), st.floats(0, 1), st.integers(0, 9)
)
def test_no_label_overlaps_another(names, density, seed):
    edges = [(names[a], names[b], 0.5) for a, b in nx.gnp_random_graph(len(names), density**2, seed).edges]
    positions = arrange([network_of(names, edges)])
    assert list(positions) == names
    assert_no_overlap(positions)


SHAPES = {
    "clique": lambda: nx.complete_graph(120),
    "star": lambda: nx.star_graph(300),
    "path": lambda: nx.path_graph(150),
    "no edges": lambda: nx.empty_graph(200),
    "many pairs": lambda: nx.disjoint_union_all([nx.path_graph(2)] * 400),
    "giant and crumbs": lambda: nx.gnp_random_graph(900, 0.002, 0),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_awkward_shapes_fill_a_compact_landscape_box(shape):
    positions = arrange([graph_network(SHAPES[shape]())])
    assert_no_overlap(positions)
    width, height = np.ptp(points_of(positions), axis=0)
    assert 1.2 < width / height < 2.6
    assert sum(map(label_width, positions)) * NODE_HEIGHT > 0.15 * width * height


def test_modules_stay_together():
    network = graph_network(nx.planted_partition_graph(12, 20, 0.4, 0.003, seed=0))
    distance = squareform(pdist(points_of(arrange([network]))))
    module = np.arange(240) // 20
    assert (module[np.argsort(distance)[:, 1]] == module).mean() > 0.85


def test_one_layout_keeps_the_edges_of_every_network_short():
    fit = example_fit()
    distance = squareform(pdist(points_of(layout(fit))))
    for kind, t in [("slope", None), ("intercept", None), ("marginal", 15), ("marginal", 30)]:
        assert distance[build_network(fit, kind, Selection(), t).ends].mean() < 0.4 * distance.mean()
    assert_no_overlap(layout(fit))


def test_the_layout_is_repeatable_and_does_not_keep_the_fit_alive():
    study = simulate(structure="modules", subjects=40, features=8).study
    fit = dcent.fit(study)
    layout(fit).clear()
    assert layout(fit) == layout(dcent.fit(study)) != {}
    alive = weakref.ref(fit)
    del fit
    gc.collect()
    assert alive() is None
