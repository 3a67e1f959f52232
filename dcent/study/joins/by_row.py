"""Join tables whose rows are samples, or single measurements."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dcent.errors import InputError, listing
from dcent.study.cells import vocabulary
from dcent.study.cells.table import Table
from dcent.study.choices.decisions import Reading, counted
from dcent.study.files.layout import Layout
from dcent.study.joins.keys import ids_of, key_column, repeated, rows_by_id
from dcent.study.joins.layouts import joined_layout, with_label
from dcent.study.joins.tables import Block, Headers, agree, one_under_another


def samples_of(layout: Layout, reading: Reading) -> dict[str, set[str]]:
    """The table's samples, by each kind of id that it has for them."""
    table, keys = layout.table, _keys(layout, reading)
    return {kind: set(ids_of(table, names)) - {""} for kind, names in keys.items()}


def features_of(layout: Layout, reading: Reading) -> set[str]:
    """What the table measures, as far as names tell."""
    table = layout.table
    if layout.shape == "long":
        return set(table.column(name).labels.categories) if (name := _feature_column(layout, reading)) else set()
    identities = _identities(layout, reading)
    return {str(identities[name]) for name in table.names if _is_feature(layout, name)}


def of_other_samples(layouts: Sequence[Layout], titles: Sequence[str], reading: Reading, role: str) -> Layout:
    """The tables one under another, with a column that gives each row's `titles` the role of a time or a label."""
    _check_keys(layouts, reading)
    layout, blocks = _stacked(layouts, reading)
    seen = Counter(new for one, block in zip(layouts, blocks, strict=True) for new in block.names.values())
    if partial := [name for name, count in seen.items() if count < len(layouts) and layout.roles.get(name) != "ignore"]:
        reading.tell(f"Not all the tables have these columns, which are missing in the rest: {listing(partial)}.")
    cells = np.repeat(np.array(titles, object), [len(one.table) for one in layouts]).tolist()
    if role != "time":
        # In a long table the column may turn out to go with the features, so its role is left open.
        return with_label(layout, "source table", cells, "category" if layout.shape == "wide" else None)[0]
    rival = key_column(layout.table, "time", reading)
    layout, name = with_label(layout, "visit", cells, "time")
    if (rival or name != "visit") and not reading.named("time"):
        reading.given[name] = "time"
    return layout


def of_other_features(layouts: Sequence[Layout], titles: Sequence[str], reading: Reading) -> Layout:
    """The tables side by side, with each sample on one row. Long tables need only follow one another."""
    if layouts[0].shape == "long":
        _check_keys(layouts, reading)
        _tell_unshared(layouts, _best_keys(layouts, reading)[1], reading)
        layout = _stacked(layouts, reading)[0]
        if {"assay_id", "panel"} & set(map(vocabulary.annotation_field, layout.table.names)):
            return layout
        cells = np.repeat(np.array(titles, object), [len(one.table) for one in layouts]).tolist()
        return with_label(layout, "panel", cells, "annotation")[0]  # so that one protein on two stays two features
    kind, keys = _best_keys(layouts, reading)
    keys = keys if kind == "sample" else _told_apart(layouts, keys)
    _tell_unshared(layouts, keys, reading)
    rows = rows_by_id([ids_of(one.table, names) for one, names in zip(layouts, keys, strict=True)])
    headers, blocks, differing = Headers(), [], []
    firsts: dict[object, tuple[Table, str, np.ndarray]] = {}
    for number, (layout, own_keys, own_rows) in enumerate(zip(layouts, keys, rows, strict=True)):
        table, names = layout.table, {}
        for name, identity in _identities(layout, reading).items():
            if name in own_keys:
                identity = own_keys.index(name)
            elif _is_feature(layout, name) or layout.roles.get(name) == "ignore":
                identity = number, name
            elif not _same(firsts.setdefault(identity, (table, name, own_rows)), (table, name, own_rows)):
                identity = number, name
                differing += [name] * (name != "source table")
            names[name] = headers.add(identity, name, table.headers[name])
        blocks.append(Block(table, own_rows, names))
    if differing:
        reading.tell(f"The tables differ in {listing(dict.fromkeys(differing))}, so each one's column was kept.")
    return joined_layout(layouts, blocks, headers.by_name)


def _is_feature(layout: Layout, name: str) -> bool:
    table = layout.table
    if layout.lists_features or name in layout.roles:
        return layout.roles.get(name) == "feature"
    header = table.headers[name]
    if vocabulary.is_row_number(header) or vocabulary.describes_sample(header):
        return False
    return name not in table.text or table.column(name).is_mostly_numbers


def _feature_column(layout: Layout, reading: Reading) -> str | None:
    texts = (name for name in layout.table.text if not layout.table.column(name).is_mostly_numbers)
    return next(iter(layout.named("feature_name", reading) or filter(vocabulary.names_features, texts)), None)


def _keys(layout: Layout, reading: Reading) -> dict[str, list[str]]:
    table = layout.table
    sample, subject, time = (key_column(table, role, reading) for role in ("sample", "subject", "time"))
    sample = next((name for name, role in layout.roles.items() if role == "sample"), sample)
    if not sample and not subject and table.names[0] in table.text and not table.column(table.names[0]).is_numeric:
        sample = table.names[0]
    keys = {"sample": [sample]} if sample else {}
    if subject and (time or not sample):
        keys["subject"] = [subject, time] if time else [subject]
    return keys


def _identities(layout: Layout, reading: Reading) -> dict[str, object]:
    """What makes a column the same as one of another table: its assay's id, its role as a key, or its header."""
    table, seen = layout.table, Counter[str]()
    field = next((name for name in layout.annotation if vocabulary.annotation_field(name) == "assay_id"), None)
    assay_ids, identities = layout.annotation[field].to_dict() if field else {}, dict[str, object]()
    for name, header in table.headers.items():
        word = "".join(header.casefold().split())
        seen[word] += 1
        identities[name] = assay_ids.get(name) or (word, seen[word])
    for role in ("sample", "subject"):
        if (key := key_column(table, role, reading)) and vocabulary.subject_rank(key) != 2:
            identities[key] = role
    return identities


def _stacked(layouts: Sequence[Layout], reading: Reading) -> tuple[Layout, list[Block]]:
    headers = Headers()
    names = [
        {name: headers.add(same, name, one.table.headers[name]) for name, same in _identities(one, reading).items()}
        for one in layouts
    ]
    blocks = one_under_another([one.table for one in layouts], names)
    layout = joined_layout(layouts, blocks, headers.by_name)
    # Each table's row numbers start again, so they would pass for a measurement.
    counts = {
        block.names[name] for block in blocks for name in block.table.names[:1] if block.table.column(name).is_row_count
    }
    is_id = not any(_keys(one, reading) for one in layouts)
    return replace(layout, roles=dict.fromkeys(() if is_id else counts, "ignore") | dict(layout.roles)), blocks


def _check_keys(layouts: Sequence[Layout], reading: Reading) -> None:
    """A column that only some tables have would leave the others' rows with no time, name or value."""

    def values(layout: Layout) -> str | None:
        return next(iter(layout.named("value", reading) or filter(vocabulary.holds_values, layout.table.names)), None)

    found = {"time": [key_column(one.table, "time", reading) for one in layouts]}
    if layouts[0].shape == "long":
        found |= {
            "feature's name": [_feature_column(one, reading) for one in layouts],
            "value": list(map(values, layouts)),
        }
    for meaning, names in found.items():
        words = ["".join((name or "").casefold().split()) for name in names]
        if other := next((j for j, word in enumerate(words) if word != words[0]), 0):
            first, second = (f"{names[j] or 'no column'} of {layouts[j].table.name}" for j in (0, other))
            raise InputError(f"The {meaning} is in {first}, but in {second}. Give that column one name in all tables.")


def _best_keys(layouts: Sequence[Layout], reading: Reading) -> tuple[str, list[list[str]]]:
    """The kind of id that the tables share the most of, and each one's columns for it."""
    keys, ids = [_keys(one, reading) for one in layouts], [samples_of(one, reading) for one in layouts]
    shares = {}
    for kind in (kind for kind in keys[0] if all(kind in own for own in keys)):
        counts = Counter(label for own in ids for label in own[kind])
        shares[kind] = min(sum(counts[label] > 1 for label in own[kind]) / max(len(own[kind]), 1) for own in ids)
    if not any(shares.values()):
        held = (
            f"{one.table.name} has {listing(sorted(next(iter(own.values()), ())), 3) or 'no ids'}"
            for one, own in zip(layouts, ids, strict=True)
        )
        raise InputError(
            f"The tables hold other features, but do not share their samples: {listing(held, 4)}. Give them the same "
            "sample ids, or the same subjects and times. A table that describes the subjects goes in as a sample sheet."
        )
    kind = max(shares, key=shares.__getitem__)
    return kind, [own[kind] for own in keys]


def _told_apart(layouts: Sequence[Layout], keys: list[list[str]]) -> list[list[str]]:
    """The keys, with the labels that all tables have, such as the tissue, if a subject has two rows at one time."""

    def repeats(keys: list[list[str]]) -> list[tuple[str, str]]:
        pairs = zip(layouts, keys, strict=True)
        return [(one.table.name, twice[0]) for one, own in pairs if (twice := repeated(ids_of(one.table, own)))]

    if repeats(keys):
        shared = [
            name
            for name in layouts[0].table.text
            if all(name in one.table.text and name not in own for one, own in zip(layouts, keys, strict=True))
            and not (_is_feature(layouts[0], name) or vocabulary.is_sample(name) or name == "source table")
        ]
        keys = [own + shared for own in keys]
    for table, label in repeats(keys):
        raise InputError(
            f"{table} has {label} on several rows, so its rows cannot be paired with those of the other tables. "
            "Give all tables a column of sample ids."
        )
    return keys


def _tell_unshared(layouts: Sequence[Layout], keys: list[list[str]], reading: Reading) -> None:
    ids = (dict.fromkeys(ids_of(one.table, names)) for one, names in zip(layouts, keys, strict=True))
    counts = Counter(label for own in ids for label in own if label)
    if partial := [label for label, count in counts.items() if count < len(layouts)]:
        reading.tell(
            f"Not all the tables have {counted(len(partial), 'sample')}, whose other values are missing.", partial
        )


def _same(ours: tuple[Table, str, np.ndarray], theirs: tuple[Table, str, np.ndarray]) -> bool:
    _, left, right = np.intersect1d(ours[2], theirs[2], assume_unique=True, return_indices=True)
    return agree(ours[0].column(ours[1]).take(left), theirs[0].column(theirs[1]).take(right))
