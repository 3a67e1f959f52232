"""One row a measurement: gather the rows into samples x features."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from dcent.errors import InputError, listing
from dcent.study import limits
from dcent.study.cells import vocabulary
from dcent.study.cells.column import Column, groups_of
from dcent.study.cells.table import Table
from dcent.study.choices.decisions import Reading, counted
from dcent.study.detection import BY_PLATE, joined_limits
from dcent.study.files.layout import Layout, Measurements, nothing_left
from dcent.study.samples.apart import is_label, kept_apart, split_names
from dcent.study.samples.codes import blank_codes_in_features
from dcent.study.samples.describe import Samples, identify
from dcent.study.samples.matching import Link
from dcent.study.samples.summaries import observed_rows
from dcent.study.shapes.detect import sample_keys
from dcent.study.shapes.untidy import check_cells

_USUAL_ROWS = 6


def read_long(layout: Layout, link: Link | None, reading: Reading) -> tuple[Measurements, Samples]:
    """The measurements and their samples. A feature that a sample has no row for is missing."""
    measurements, own = _gather(layout, sample_keys(layout, link, reading), reading)
    samples = kept_apart(identify(own, link, layout.table.names, reading), reading)
    return measurements.of_samples(samples.kept), samples


def _gather(layout: Layout, keys: list[str], reading: Reading) -> tuple[Measurements, list[Column]]:
    """The measurements, and the columns that describe their samples. `keys` say which sample a row is of."""
    table = layout.table.where(observed_rows(map(layout.table.column, layout.table.names), reading))
    if not keys:
        cause = f"{table.name} has one row a measurement, but no subject or sample column was found."
        raise reading.ask("subject", cause, "Which column says who was sampled?", table.names)
    free = [name for name in table.names if name not in keys and layout.role(name, reading) is None]
    samples = groups_of([table.column(name) for name in keys])
    name_column = _feature_column(replace(layout, table=table), free, samples, reading)
    named = table.column(name_column).typed.notna()
    if not named.any():
        raise nothing_left(table, f"its column {name_column} is empty")
    if not named.all():
        rows = table.rows[~named]
        reading.tell(f"Left out {counted(len(rows), 'row')} with nothing in {name_column}: {listing(rows)}.")
        table, samples = table.where(named), pd.factorize(samples[named])[0]
    features = groups_of([table.column(name_column), *_assay_ids(layout, table, reading)])
    value_column = _value_column(layout, table, [n for n in free if n != name_column], samples, features, reading)
    rest = [name for name in table.names if name not in (name_column, value_column)]
    ignored = [name for name in rest if layout.role(name, reading) == "ignore"]
    samples = _told_apart(samples, features, [table.column(n) for n in rest if n not in [*ignored, *keys]], reading)
    limits.check_table(f"{table.name}, with one row a sample,", int(samples.max()) + 1, int(features.max()) + 1)
    reading.assign(table.name, ignored, "ignore", "the vendor's quality control")
    described, facts, varying = [], {}, []
    for column in (table.column(name) for name in rest if name not in ignored):
        name, role = column.name, layout.role(column.name, reading)
        is_open = role is None and name not in [*keys, *reading.covariates] and not vocabulary.describes_sample(name)
        is_open = is_open and name != reading.options.split_by
        if name == BY_PLATE:  # each joined file has its own plates
            facts[name] = joined_limits(pd.Series(column.labels, features)).reindex(range(features.max() + 1))
        elif (is_open or role == "annotation") and (rows := _one_each(column, features)) is not None:
            facts[name] = column.take(rows).labels
            reading.assign(table.name, [name], "annotation", "has one value for each feature")
        elif (rows := _one_each(column, samples)) is not None:
            described.append(column.take(rows))
        elif role in ("covariate", "category"):
            raise InputError(f"The column {name} changes within a sample, so it cannot be a covariate. Leave it out.")
        else:
            varying.append(column)
            if vocabulary.covariate_kind(name) and not layout.roles:
                reading.tell(f"Left out the column {name}, for it differs between the rows of one sample.")
            reading.assign(table.name, [name], "ignore", "changes within a sample")
        if name not in facts:
            _check_units(column, table.column(name_column), features)
    names = table.column(name_column).take(np.unique(features, return_index=True)[1]).typed
    _tell_strays(features, list(names), reading)
    check_cells([table.column(value_column)], reading)
    values = layout.values(table, [value_column])[:, 0]
    _blank_codes(values, features, list(names), value_column, reading)
    values = _averaged(values, samples, features, table, varying, reading)
    if vocabulary.annotation_field(name_column):
        facts = {name_column: names} | facts
    return Measurements(values, list(names), pd.DataFrame(facts, index=range(len(names)), dtype=object)), described


def _told_apart(samples: np.ndarray, features: np.ndarray, columns: list[Column], reading: Reading) -> np.ndarray:
    """The samples, where rows that repeat a measurement under another label, such as a tissue, are of another."""
    width = int(features.max()) + 1
    wanted = split_names(reading.options.split_by, [column.name for column in columns])
    most = int(pd.Series(samples * width + features).value_counts(sort=False).max())
    for column in columns if most > 1 or wanted else ():
        if column.name not in wanted:
            if not is_label(column, reading) or vocabulary.annotation_field(column.name):
                continue
            if _one_each(column, pd.factorize(samples * width + features)[0]) is not None:
                continue
        finer = pd.factorize(samples * (len(column.labels.categories) + 1) + column.labels.codes + 1)[0]
        # A well, a flag or a score may be of one measurement, and would break every sample into pieces.
        meaning = vocabulary.difference(column.name) or ("technical" if column.is_numeric else None)
        if (
            meaning != "technical"
            or column.name in wanted
            or pd.Series(finer * width + features).nunique() >= 0.9 * width * (finer.max() + 1)
        ):
            samples = finer
    return samples


def _tell_strays(features: np.ndarray, names: list[str], reading: Reading) -> None:
    """Where nearly all features have as many rows, a name that stands on one alone is likely a slip."""
    rows = np.bincount(features)
    strays = np.flatnonzero(rows == 1)
    if len(strays) and rows.max() >= _USUAL_ROWS and ((rows == 1) | (rows >= 0.8 * rows.max())).all():
        found = listing(names[j] for j in strays)
        reading.tell(f"These features have a single row, so check that they are no others misspelt: {found}.")


def _blank_codes(values: np.ndarray, features: np.ndarray, names: list[str], quantity: str, reading: Reading) -> None:
    """Before repeats are averaged, which would hide a code."""
    grouped = pd.Series(values).groupby(features)
    looked_at: dict[int, np.ndarray] = {}

    def values_of(j: int) -> np.ndarray:
        return looked_at.setdefault(j, values[grouped.indices[j]])

    blank_codes_in_features(values_of, grouped.min().to_numpy(), grouped.max().to_numpy(), names, reading, quantity)
    for j, own in looked_at.items():
        values[grouped.indices[j]] = own


def _feature_column(layout: Layout, free: list[str], samples: np.ndarray, reading: Reading) -> str:
    table = layout.table
    varying = [name for name in free if name in table.text and _one_each(table.column(name), samples) is None]
    texts = [name for name in varying if not table.column(name).is_mostly_numbers]
    named = [name for name in free if vocabulary.names_features(name) and not vocabulary.holds_values(name)]
    named.sort(key=lambda name: (name not in texts, vocabulary.annotation_field(name) not in (None, "symbol")))
    found = layout.named("feature_name", reading) or named[:1] or texts
    return _settle(table, found, "feature_column", "feature_name", "names the features", reading)


def _value_column(
    layout: Layout, table: Table, free: list[str], samples: np.ndarray, features: np.ndarray, reading: Reading
) -> str:
    found = layout.named("value", reading)
    if not found:
        columns = [c for c in map(table.column, free) if c.is_mostly_numbers and not c.is_empty]
        columns = [
            c for c in columns if not vocabulary.is_row_number(c.header) and not vocabulary.describes_sample(c.header)
        ]
        varying = [c.name for c in columns if _one_each(c, samples) is None and _one_each(c, features) is None]
        named = [name for name in free if vocabulary.holds_values(name)]
        found = [name for name in named if name in varying] or named or varying
    return _settle(table, found, "value_column", "value", "holds the measured values", reading)


def _settle(table: Table, found: list[str], option: str, role: str, meaning: str, reading: Reading) -> str:
    if len(found) != 1:
        cause = f"{table.name} has one row a measurement."
        raise reading.ask(option, cause, f"Which column {meaning}?", found or table.names)
    reading.chose(option, f"Column that {meaning}", found[0], table.names)
    reading.assign(table.name, found, role, meaning)
    return found[0]


def _assay_ids(layout: Layout, table: Table, reading: Reading) -> list[Column]:
    """Columns that tell two assays of one protein apart."""
    fields = {vocabulary.annotation_field(n): n for n in table.names if layout.role(n, reading) in (None, "annotation")}
    wanted = ["assay_id"] if "assay_id" in fields else ["panel", "uniprot", "ensembl"]
    return [table.column(fields[field]) for field in wanted if field in fields]


def _one_each(column: Column, groups: np.ndarray) -> np.ndarray | None:
    """A row for each group that has the group's one value, or None if a group has several. Gaps do not count."""
    filled = np.flatnonzero(~np.isnan(column.cells) if column.texts is None else column.labels.notna())
    rows = np.empty(groups.max() + 1, int)
    rows[groups] = np.arange(len(groups))
    rows[groups[filled]] = filled
    return rows if (column.cells[rows[groups[filled]]] == column.cells[filled]).all() else None


def _check_units(column: Column, names: Column, features: np.ndarray) -> None:
    if vocabulary.annotation_field(column.name) != "unit":
        return
    units = pd.Series(column.labels).str.casefold().groupby(features).transform("nunique").to_numpy()
    if (units > 1).any():
        feature = features == features[units.argmax()]
        raise InputError(
            f"{column.file} gives {names.typed[units.argmax()]} in several units: "
            f"{listing(column.labels[feature].dropna().unique())}. Convert the values to one unit or, if these "
            f"are the same, give {column.name} the role ignore with the option roles."
        )


def _averaged(
    values: np.ndarray, samples: np.ndarray, features: np.ndarray, table: Table, varying: list[Column], reading: Reading
) -> np.ndarray:
    shape = int(samples.max()) + 1, int(features.max()) + 1
    known = np.flatnonzero(~np.isnan(values))
    cells = samples[known] * shape[1] + features[known]
    counts = np.bincount(cells, minlength=shape[0] * shape[1])
    sums = np.bincount(cells, values[known], minlength=len(counts)).astype(float, copy=False)
    if (repeated := counts > 1).any():
        rows = known[cells == repeated.argmax()]
        differ = [column.name for column in varying if len(column.take(rows).typed.categories) > 1]
        reading.tell(
            f"Averaged the repeats of {counted(int(repeated.sum()), 'measurement')}, such as rows "
            f"{listing(table.rows[rows], 4)}" + (f", which differ in {listing(differ)}." if differ else ".")
        )
    with np.errstate(invalid="ignore"):
        return np.divide(sums, counts, out=sums).reshape(shape)
