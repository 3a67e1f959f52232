"""A network as GraphML, for Cytoscape and Gephi."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import count
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import pandas as pd
import pyarrow as pa

from dcent.export.formats.cell_text import ROWS_AT_ONCE, all_bytes, cell_texts, joined_texts
from dcent.model.algebra.arrays import spans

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
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">']
    for scope, table in tables.items():
        for key, (name, column) in zip(keys[scope], table.items(), strict=True):
            kind = TYPES.get(column.dtype.kind, "string")
            lines.append(f'<key id="{key}" for="{scope}" attr.name={quoteattr(name)} attr.type="{kind}"/>')
    lines += ['<graph edgedefault="undirected">', ""]
    return b"".join(
        [
            "\n".join(lines).encode(),
            *_elements(tables["graph"], keys["graph"], "", {}, ""),
            *_elements(tables["node"], keys["node"], "<node", {"id": nodes.index.to_series()}, "</node>"),
            *_elements(tables["edge"], keys["edge"], "<edge", dict(edges[["source", "target"]].items()), "</edge>"),
            b"</graph>\n</graphml>\n",
        ]
    )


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


def _elements(
    table: pd.DataFrame, keys: list[str], start: str, names: Mapping[str, pd.Series], end: str
) -> Iterator[bytes]:
    """A line for each row. `names` are the attributes that name nodes."""
    quoted = cache(lambda name: quoteattr(_legal(name)))
    for rows in spans(len(table), ROWS_AT_ONCE):
        parts = [part for key, name in names.items() for part in (f" {key}=", cell_texts(name.iloc[rows], quoted))]
        data = (_cells(column, key) for key, (_, column) in zip(keys, table.iloc[rows].items(), strict=True))
        yield all_bytes(joined_texts([start, *parts, ">" * bool(start), *data, f"{end}\n"]))


def _cells(column: pd.Series, key: str) -> pa.Array:
    """A missing value is an absent element: neither program reads `nan` as a number."""
    if column.dtype.kind == "f":
        column = column.where(np.isfinite(column).fillna(False))
    return joined_texts([f'<data key="{key}">', cell_texts(column, _text), "</data>"], "emit_null")


def _text(value: object) -> str:
    return str(value).lower() if isinstance(value, float | int) else escape(_legal(value))


def _legal(text: object) -> str:
    """XML has no way to hold control characters."""
    return NOT_XML.sub(lambda match: f"\\u{ord(match[0]):04x}", str(text))
