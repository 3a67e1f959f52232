"""A network as GraphML, for Cytoscape and Gephi."""

import io
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, count
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import pandas as pd

NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
TYPES = {"b": "boolean", "i": "int", "u": "int", "f": "double"}
# Columns that Cytoscape or Gephi gives every node by itself.
BUILT_IN = {"node": ("id", "name", "selected", "shared name", "suid")}


def graphml_bytes(nodes: pd.DataFrame, edges: pd.DataFrame, about: Mapping[str, object]) -> bytes:
    """An undirected graph. `nodes` is indexed by name; `edges` has `source` and `target`; the rest are attributes.

    NetworkX's writer builds the whole tree in memory, and numbers its keys, of which Gephi takes `d3` for the label.
    """
    tables = {"node": nodes, "edge": edges.drop(columns=["source", "target"]), "graph": pd.DataFrame([about])}
    tables = {
        scope: table.set_axis(_distinct(table.columns, BUILT_IN.get(scope, ())), axis=1)
        for scope, table in tables.items()
    }
    keys = _keys(tables)
    ids = {name: quoteattr(_legal(name)) for name in nodes.index}
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">']
    for scope, table in tables.items():
        for key, (name, column) in zip(keys[scope], table.items(), strict=True):
            kind = TYPES.get(column.dtype.kind, "string")
            lines.append(f'<key id="{key}" for="{scope}" attr.name={quoteattr(name)} attr.type="{kind}"/>')
    rows = {scope: _rows(table, keys[scope]) for scope, table in tables.items()}
    lines += ['<graph edgedefault="undirected">', *rows["graph"]]
    vertices = (f"<node id={ids[name]}>{data}</node>" for name, data in zip(nodes.index, rows["node"], strict=True))
    links = (
        f"<edge source={ids[source]} target={ids[target]}>{data}</edge>"
        for source, target, data in zip(edges["source"], edges["target"], rows["edge"], strict=True)
    )
    file = io.BytesIO()
    file.writelines(f"{line}\n".encode() for line in chain(lines, vertices, links, ["</graph>", "</graphml>"]))
    return file.getvalue()


def _distinct(columns: Iterable[object], built_in: Iterable[str]) -> list[str]:
    """Names that differ in more than case, which both programs ignore. Of two that clash, the later gets a number.

    >>> _distinct(["degree", "Degree", "Name", "degree_2"], ["name"])
    ['degree', 'Degree_3', 'Name_2', 'degree_2']
    """
    names = [_legal(column) for column in columns]
    given, taken = set(map(_folded, names)), set(built_in)
    for place, name in enumerate(names):
        if _folded(name) in taken:
            numbered = (f"{name}_{number}" for number in count(2))
            names[place] = next(one for one in numbered if _folded(one) not in given and _folded(one) not in taken)
        taken.add(_folded(names[place]))
    return names


def _folded(name: str) -> str:
    return name.strip().upper().casefold()


def _keys(tables: Mapping[str, pd.DataFrame]) -> dict[str, list[str]]:
    """An id for each attribute: its name where that can be. Cytoscape needs them to differ across nodes and edges."""
    keys: dict[str, list[str]] = {scope: [] for scope in tables}
    taken: set[str] = set()
    for scope, table in tables.items():
        for name in table.columns:
            key = re.sub(r"[^A-Za-z0-9_]", "_", name) or "_"
            while key.lower() in taken:
                key = f"{scope}_{key}"
            taken.add(key.lower())
            keys[scope].append(key)
    return keys


def _rows(table: pd.DataFrame, keys: list[str]) -> Iterator[str]:
    columns = [_cells(column, key) for key, (_, column) in zip(keys, table.items(), strict=True)]
    return map("".join, zip(*columns, strict=True))


def _cells(column: pd.Series, key: str) -> Iterator[str]:
    """A missing value is an absent element: neither program reads `nan` as a number."""
    present = np.isfinite(column).fillna(False) if column.dtype.kind == "f" else column.notna()
    text = str if column.dtype.kind in "fiu" else _text
    cells = zip(column.tolist(), present.tolist(), strict=True)
    return (f'<data key="{key}">{text(value)}</data>' if known else "" for value, known in cells)


def _text(value: object) -> str:
    return str(value).lower() if isinstance(value, float | int) else escape(_legal(value))


def _legal(text: object) -> str:
    """XML has no way to hold control characters."""
    return NOT_XML.sub(lambda match: f"\\u{ord(match[0]):04x}", str(text))
