import pandas as pd

import dcent
from dcent.study.annotate import annotate
from tests.cli.test_layers import LAYERS, run, table  # noqa: F401


def test_the_links_between_layers_are_written_unasked(table, capsys):  # noqa: F811
    assert run(f"{LAYERS} --save-analysis --out results") == 0
    fit, links = dcent.load("results/analysis.dcent"), pd.read_csv("results/layer_links.csv")
    assert len(links) == sum(len(fit.links(kind, fdr=0.05, layers="between")) for kind in fit.kinds) > 0
    said = capsys.readouterr().out
    assert "Links between layers, with |ρ| > 0.3 and q ≤ 0.05 among those 9 pairs" in said
    assert f"The surest is of {links['source'][0]} (proteins) and {links['target'][0]} (cells)" in said


def test_an_annotation_cannot_move_a_feature_to_another_layer(table):  # noqa: F811
    study = dcent.join_layers({name: dcent.read_study(f"{name}.csv", time="when") for name in "ab"})
    described = annotate(study, pd.DataFrame({"name": study.features, "layer": "cortex"}))
    assert list(described.layers) == [*"aaabbb"]
