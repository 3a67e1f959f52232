"""The edge tables, and the one CSV writer behind every download."""

import re
from collections.abc import Callable, Iterator, Mapping

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from dcent.export.formats.cell_text import ROWS_AT_ONCE, all_bytes, cell_texts, joined_texts
from dcent.figures.wording import interval_text
from dcent.kinds import KINDS
from dcent.model import Fit
from dcent.model.algebra.arrays import spans
from dcent.model.results import choice, edges
from dcent.model.results.between import Layers
from dcent.model.results.fit import adjusted_model, fitted_model, with_survival
from dcent.model.results.marginal.curves import is_pooled
from dcent.model.results.support import is_robust
from dcent.network import Selection
from dcent.network.significance import unproven_leads
from dcent.study.names.labels import beside_name

MOST_LEADS = 20
# No spreadsheet opens a longer table of edges, and nobody reads one. Of such a network only the strongest are written.
MOST_WHOLE, STRONGEST = 1_000_000, 100_000
DIRECT_LINKS = 500
SIMULATED_COLUMN = "data"
FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
NEEDS_QUOTES = re.compile(r'[",\r\n]')
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def edge_table(
    fit: Fit, kind: str, selection: Selection, t: float | None = None, *, limit: int | None = None
) -> pd.DataFrame:
    """The selected edges of one network, strongest first. Only the marginal network uses `t`, and has it in `time`.

    `rho` is the ρ that chose the edge. With tests, it repeats either `rho_raw` or `rho_thresholded`.
    """
    t = t if KINDS[kind].needs_time else None
    return as_exported(
        fit.edges(kind, selection.cutoff, t, fdr=selection.fdr, limit=limit, layers=selection.layers), selection, t
    )


def edge_pieces(
    fit: Fit, kind: str, selection: Selection, t: float | None, start: int, stop: int
) -> Iterator[pd.DataFrame]:
    """These rows of an `edge_table`, some at a time. `t` is None for a static network."""
    fitted = fitted_model(fit).between(selection.layers)
    view = fitted.view(kind, t)
    chosen = choice.select(fitted, view, selection.cutoff, selection.fdr, stop)
    for row in range(start, stop, edges.DESCRIBED_AT_ONCE):
        piece = chosen.take(slice(row, row + edges.DESCRIBED_AT_ONCE))
        table = edges.described(fitted, adjusted_model(fit), np.column_stack([piece.source, piece.target]), view)
        yield as_exported(table, selection, t)


def as_exported(table: pd.DataFrame, selection: Selection, t: float | None) -> pd.DataFrame:
    """Edges as the fit describes them, with their time if they have one, and with `rho` the ρ that chose them."""
    if t is not None:
        table.insert(3, "time", pd.Series(t, index=table.index, dtype=float))
    return table if selection.fdr is None else unthresholded(table)


def rows_of_use(edges: int) -> int:
    """How many of a network's edges a file holds, unless all are asked for."""
    return edges if edges <= MOST_WHOLE else STRONGEST


def lead_table(fit: Fit, kind: str, layers: Layers = None) -> pd.DataFrame:
    """Of a network without a significant pair, those that come nearest, like an `edge_table` and marked as unproven."""
    leads = unthresholded(unproven_leads(fit, kind, MOST_LEADS, layers)).assign(evidence="unproven")
    return with_survival(fit, leads, kind, layers=layers) if len(leads) else leads


def unthresholded(table: pd.DataFrame) -> pd.DataFrame:
    """A table of the model's with `rho_raw` as its `rho`."""
    return table.assign(rho=table["rho_raw"]) if "rho_raw" in table else table


def for_reading(table: pd.DataFrame, thresholded: bool = False, digits: int = 2) -> pd.DataFrame:
    """A table as a page or the report shows it: one column of ρ, with its `interval` in words unless `thresholded`.

    The interval of a marginal edge is of one time, unlike a pooled ρ. So it follows the untested ρ of that time.
    """
    if "untested_low" in table:
        table = table.drop(columns=["ci_low", "ci_high"])
        moved = {name: table.pop(name) for name in ("pooled", "rho_untested")}
        words = _intervals(table.pop("untested_low"), table.pop("untested_high"), digits)
        for name, values in (*moved.items(), ("untested_interval", words)):
            table.insert(table.columns.get_loc("p"), name, values)
    hidden = ["rho_raw", "rho_thresholded", *["ci_low", "ci_high"] * thresholded]
    table = table.drop(columns=hidden, errors="ignore")
    if "ci_low" in table:
        words = _intervals(table.pop("ci_low"), table.pop("ci_high"), digits)
        table.insert(table.columns.get_loc("p"), "interval", words)
    return table


def _intervals(low: pd.Series, high: pd.Series, digits: int) -> list[str]:
    return [interval_text(*ends, digits) for ends in zip(low.tolist(), high.tolist(), strict=True)]


def changes_for_reading(changes: pd.DataFrame) -> pd.DataFrame:
    """Rows of `Fit.changes` without the end-to-end columns, which show nothing of a curve that arches or is pooled."""
    step = ["shape", "largest_change", "time_from", "time_to", "rho_from", "rho_to"]
    return changes[["source", "target", *step, *(name for name in ("p", "q") if name in changes)]]


def with_label_columns(table: pd.DataFrame, labels: Mapping[str, str]) -> pd.DataFrame:
    """A table for a file: `source_label`, `target_label` or `feature_label` follow, if any label is not the name.

    >>> with_label_columns(pd.DataFrame({"feature": ["P05231"], "degree": 2}), {"P05231": "IL6"})
      feature  degree feature_label
    0  P05231       2           IL6
    """
    if not (other := other_labels(labels)):
        return table
    table = flat_table(table)
    wanted = [name for name in _naming(table) if f"{name}_label" not in table]
    return table.assign(**{f"{name}_label": _renamed(table[name], other) for name in wanted})


def marked_stale(table: pd.DataFrame, stale: str | None) -> pd.DataFrame:
    """With a last column that says so, if the fit no longer matches the data or the settings."""
    return table.assign(fit="out of date") if stale else table


def with_inline_labels(table: pd.DataFrame, labels: Mapping[str, str]) -> pd.DataFrame:
    """A table for a page, in which a feature reads "IL6 (P05231)"."""
    return with_labels(table, {name: beside_name(label, name) for name, label in other_labels(labels).items()})


def with_labels(table: pd.DataFrame, labels: Mapping[str, str]) -> pd.DataFrame:
    """A table for the report, in which a feature reads "IL6"."""
    other = other_labels(labels)
    return table.assign(**{name: _renamed(table[name], other) for name in _naming(table) if other})


def other_labels(labels: Mapping[str, str]) -> dict[str, str]:
    """The labels that are not the features' own names."""
    return {name: label for name, label in labels.items() if label != name}


def _naming(table: pd.DataFrame) -> list[str]:
    """The columns that hold features. In a table of features, a `target` is some column of the annotation."""
    return ["feature"] if "feature" in table else ["source", "target"] if {"source", "target"} <= set(table) else []


def _renamed(names: pd.Series, other: Mapping[str, str]) -> pd.Series:
    return names.astype(object).map(other).where(names.isin(other), names.astype(object))


def csv_bytes(frame: pd.DataFrame, simulated: bool = False, *, heading: bool = True) -> bytes:
    """A table as CSV that Excel and `pandas.read_csv` both open as they are.

    Text that a spreadsheet would run as a formula gets a leading apostrophe; numbers stay numbers. An index of names
    becomes the first column. Simulated data are marked in a last column, where a comment line would break readers.
    Without a `heading`, the rows continue a file.

    >>> csv_bytes(pd.DataFrame({"name": ["=1+1"], "rho": [-0.5]}), simulated=True).decode("utf-8-sig").split()
    ['name,rho,data', "'=1+1,-0.5,simulated"]
    """
    table = flat_table(frame, simulated)
    # Without the byte-order mark, Excel reads the β of IL-1β as two letters of the local code page.
    names = ",".join(map(_csv_field, table.columns)) or '""' * len(table.columns)
    pieces = [f"\ufeff{names}\r\n".encode(errors="replace")] * heading
    for rows in spans(len(table) if len(table.columns) else 0, ROWS_AT_ONCE):
        cells = [cell_texts(column, _csv_field) for _, column in table.iloc[rows].items()]
        if len(cells) == 1:  # readers skip an empty line
            cells = [pc.replace_substring_regex(joined_texts(cells), "^$", '""')]
        parts = [part for cell in cells for part in (",", cell)][1:]
        pieces.append(all_bytes(joined_texts([*parts, "\r\n"])))
    return b"".join(pieces)


def flat_table(frame: pd.DataFrame, simulated: bool = False) -> pd.DataFrame:
    """A new table as it is written: with a meaningful index as columns, and the mark of simulated data."""
    row_numbers = frame.index.name is None and pd.api.types.is_integer_dtype(frame.index)
    table = frame.reset_index(drop=row_numbers or (frame.empty and not any(frame.index.names)), allow_duplicates=True)
    if simulated:
        table = pd.concat([table, pd.Series("simulated", index=table.index, name=SIMULATED_COLUMN)], axis=1)
    return table


def _csv_field(value: object) -> str:
    text = str(value)
    if isinstance(value, str) and FORMULA.match(value) and not NUMBER.fullmatch(value):
        text = f"'{value}"
    return '"{}"'.format(text.replace('"', '""')) if NEEDS_QUOTES.search(text) else text


def direct_table(fit: Fit, marked: Callable[[pd.DataFrame, str], pd.DataFrame]) -> pd.DataFrame:
    return stacked({kind: marked(fit.direct(kind, DIRECT_LINKS), kind) for kind in fit.kinds})


def stacked(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The tables of several networks as one, with their `kind` first."""
    return joined([table.assign(kind=kind) for kind, table in tables.items()], 1)


def joined(tables: list[pd.DataFrame], keys: int) -> pd.DataFrame:
    """One under the other, with the last `keys` columns first."""
    for table in tables:
        table.attrs = {}
    table = pd.concat([one for one in tables if len(one)] or tables[:1], ignore_index=True)
    return table[[*table.columns[-keys:], *table.columns[:-keys]]]


def with_pooled(fit: Fit, pairs: pd.DataFrame, t: float | None) -> pd.DataFrame:
    """Any table of a network's pairs, with `pooled` if it is a marginal network whose ρ can be of all times."""
    if t is None or not is_robust(fit):
        return pairs
    fitted = fitted_model(fit)
    ends = np.sort([fitted.positions(pairs[end].tolist()) for end in ("source", "target")], axis=0)
    return pairs.assign(pooled=is_pooled(fitted, fitted.tests.pairs(*ends)) if len(pairs) else False)


def with_leading_as_text(table: pd.DataFrame, labels: Mapping[str, str]) -> pd.DataFrame:
    """Modules or shapes with their leading members as text: by name, and by label where any differs."""
    leading = table["leading"]
    table = table.assign(leading=leading.map(", ".join))
    if not other_labels(labels):
        return table
    return table.assign(leading_labels=[", ".join(labels[name] for name in names) for names in leading])
