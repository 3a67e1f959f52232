"""GraphML's attributes, of which Cytoscape and Gephi take two that differ only in case for one."""

from xml.etree import ElementTree

import networkx as nx
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from dcent.export.formats.graphml import graphml_bytes

EDGES = pd.DataFrame({"source": ["a"], "target": ["b"], "weight": [0.5]})


def written(names):
    nodes = pd.DataFrame([range(len(names))] * 2, index=["a", "b"], columns=names)
    return graphml_bytes(nodes, EDGES, {"name": "A network"})


def assert_no_clash(data):
    keys = ElementTree.fromstring(data).findall("{*}key")
    assert len({key.get("id").lower() for key in keys}) == len(keys)
    assert len({(key.get("for"), key.get("attr.name").lower()) for key in keys}) == len(keys)


def test_the_first_of_a_name_keeps_it_and_no_value_is_lost():
    data = written(["degree", "label", "Degree", "DEGREE", "Name", "ID", "Weight", "Gene"])
    assert_no_clash(data)
    graph = nx.parse_graphml(data)
    expected = ["degree", "label", "Degree_2", "DEGREE_3", "Name_2", "ID_2", "Weight", "Gene"]
    assert graph.nodes["a"] == {name: place for place, name in enumerate(expected)}
    assert graph.edges["a", "b"] == {"weight": 0.5} and graph.name == "A network"


@given(st.lists(st.text("aAéÉ_2 ", min_size=1, max_size=3), min_size=1, max_size=12))
def test_any_names(names):
    data = written(names)
    assert_no_clash(data)
    read = nx.parse_graphml(data).nodes["a"]
    assert list(read.values()) == list(range(len(names)))
    folded = [name.strip().lower() for name in names]
    assert all(read[name] == place for place, name in enumerate(names) if folded.index(folded[place]) == place)
