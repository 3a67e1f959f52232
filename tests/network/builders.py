"""Small networks, studies and reference files for the tests."""

from functools import cache

import pandas as pd

import dcent
from dcent.network import Network, ReferenceFilter, read_reference
from dcent.simulate import example_study
from dcent.study import Study, Upload


@cache
def example_fit():
    return dcent.fit(example_study())


def network_of(features, edges, kind="slope"):
    links = pd.DataFrame(list(edges), columns=["source", "target", "weight"]).astype({"weight": float})
    return Network(list(features), links, kind)


def graph_network(graph):
    """A NetworkX graph on integers as a Network."""
    edges = [(f"N{min(a, b)}", f"N{max(a, b)}", weight) for a, b, weight in graph.edges(data="weight", default=0.5)]
    return network_of([f"N{node}" for node in sorted(graph)], edges)


def read(content, features, mapping=None, name="links.txt", **annotation):
    """The reference in this text or these bytes, for a study of these features."""
    study = Study(pd.DataFrame(), list(features), annotation=pd.DataFrame(annotation))
    upload = Upload(name, content.encode() if isinstance(content, str) else content)
    return read_reference(upload, study, mapping and Upload("mapping.txt", mapping.encode()))


def links(reference, score=0.0, evidence=None):
    """{(source, target): score} of the links that pass."""
    table = reference.network(list(reference.matches.index), ReferenceFilter(score, evidence)).links
    assert not table.duplicated(["source", "target"]).any()
    return {(a, b): weight for a, b, weight in table.itertuples(index=False)}


def tabs(*lines):
    return "".join("\t".join(line.split(" ")) + "\n" for line in lines)
