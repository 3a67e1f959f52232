"""Join tables that have one row a feature and one column a sample."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from dcent.errors import InputError, listing
from dcent.study.cells import vocabulary
from dcent.study.choices.decisions import Reading, counted
from dcent.study.files.layout import Layout
from dcent.study.formats.common.sheets import facts_table
from dcent.study.joins.keys import ids_of, mostly_shared, repeated, rows_by_id
from dcent.study.joins.layouts import joined_layout
from dcent.study.joins.tables import Block, Headers, one_under_another
from dcent.study.taxa import absent_is_zero, names_taxa

_IDS = ("assay_id", "uniprot", "ensembl", "entrez")


def samples_of(layout: Layout, reading: Reading) -> dict[str, set[str]]:
    """The table's samples."""
    return {"sample": set(samples_in(layout, reading).values())}


def features_of(layout: Layout, reading: Reading) -> set[str]:
    """What the table measures."""
    return set(layout.table.column(_naming(layout, reading)[0]).labels.categories)


def of_other_samples(layouts: Sequence[Layout], titles: Sequence[str], reading: Reading, role: str) -> Layout:
    """The tables side by side, with each feature on one row. `titles` that are times become facts of the samples."""
    keys = _pairing(layouts, reading)
    rows = rows_by_id([ids_of(one.table, [name]) for one, name in zip(layouts, keys, strict=True)])
    samples, counts = [samples_in(one, reading) for one in layouts], np.bincount(np.concatenate(rows))
    partial = int((counts < len(layouts)).sum())
    of_taxa = partial and all(lists_taxa(one, reading) for one in layouts) and absent_is_zero(partial, reading)
    if partial and not of_taxa:
        reading.tell(f"Not all the tables have {counted(partial, 'feature')}, which are missing in the rest.")
    of_subjects = role == "time" and any(mostly_shared(set(samples[0].values()), set(s.values())) for s in samples[1:])
    headers, blocks, ids = Headers(), [], {}
    facts: dict[str, list[str]] = {"sample": [], "subject": [], "visit": []}
    for number, layout in enumerate(layouts):
        table, own, names = layout.table, samples[number], {}
        for name, header in table.headers.items():
            if name in own:
                label = f"{own[name]} {titles[number]}" if of_subjects else own[name]
                names[name] = headers.add((number, name), label if of_subjects else name, header)
                ids[names[name]] = label
                for fact, cell in zip(facts.values(), (label, own[name] * of_subjects, titles[number]), strict=True):
                    fact.append(cell)
            elif layout.roles.get(name) != "ignore" or name == keys[number]:
                names[name] = headers.add(None if name == keys[number] else name.casefold(), name, header)
        blocks.append(Block(table, rows[number], names))
    if of_taxa:
        blocks += [_zeros(block, list(own), len(counts)) for block, own in zip(blocks, samples, strict=True)]
        layouts = [*layouts, *layouts]
    joined = replace(joined_layout(layouts, blocks, headers.by_name), sample_ids=ids, of_one_sample=False)
    return replace(
        joined, facts=facts_table("The tables' names", facts, joined.table.spelling) if role == "time" else None
    )


def of_other_features(layouts: Sequence[Layout], titles: Sequence[str], reading: Reading) -> Layout:
    """The tables one under another, with each sample in one column."""
    headers, names, counts = Headers(), list[dict[str, str]](), Counter[str]()
    for layout in layouts:
        own, seen, naming = samples_in(layout, reading), Counter[str](), _naming(layout, reading)[0]
        counts.update(set(own.values()))
        names.append({})
        for name, header in layout.table.headers.items():
            seen[own.get(name, "")] += 1
            identity = (own[name], seen[own[name]]) if name in own else None if name == naming else name.casefold()
            names[-1][name] = headers.add(identity, name, header)
    if max(counts.values(), default=0) < 2:
        raise InputError(
            f"The tables hold other features, but share no sample: they have {listing(counts)}. Give them the same ids."
        )
    if partial := [label for label, count in counts.items() if count < len(layouts)]:
        reading.tell(
            f"Not all the tables have {counted(len(partial), 'sample')}, whose other values are missing.", partial
        )
    return joined_layout(layouts, one_under_another([one.table for one in layouts], names), headers.by_name)


def lists_taxa(layout: Layout, reading: Reading) -> bool:
    """Whether the table has amounts of taxa. Negative values are logarithms, which have none for what is absent."""
    table = layout.table
    are_taxa = layout.of_taxa or names_taxa(table.column(_naming(layout, reading)[0]))
    return are_taxa and not (table.matrix(list(samples_in(layout, reading)), strict=False) < 0).any()


def _zeros(block: Block, samples: list[str], height: int) -> Block:
    """A block of zeros, in the rows that this one leaves empty."""
    rows = np.setdiff1d(np.arange(height), block.rows)
    numbers, kept = pd.DataFrame(np.zeros((len(rows), 1))), np.arange(len(rows))
    table = replace(block.table, numbers=numbers, slots=dict.fromkeys(samples, 0), text={}, row_numbers=kept, kept=kept)
    return Block(table, rows, {name: block.names[name] for name in samples})


def samples_in(layout: Layout, reading: Reading) -> dict[str, str]:
    """The id of each column of values."""
    table = layout.table

    def holds_values(name: str) -> bool:
        if role := layout.role(name, reading):
            return role == "value"
        if name == table.names[0] and not layout.lists_features:
            return False
        is_described = vocabulary.describes_feature(name) or vocabulary.names_features(name) or not table.headers[name]
        return not is_described and (name not in table.text or table.column(name).is_mostly_numbers)

    return {name: layout.sample_ids.get(name, table.headers[name]) for name in table.names if holds_values(name)}


def _naming(layout: Layout, reading: Reading) -> list[str]:
    """The columns that could say which feature a row is of, the likeliest first."""
    table, samples = layout.table, samples_in(layout, reading)
    others = [name for name in table.names if name not in samples and layout.role(name, reading) != "ignore"]
    others = [name for name in others if not table.column(name).is_row_count] or table.names[:1]
    ids = [name for name in others if vocabulary.annotation_field(name) in _IDS]
    return list(dict.fromkeys([*layout.named("feature_name", reading), others[0], *ids]))


def _pairing(layouts: Sequence[Layout], reading: Reading) -> list[str]:
    """For each table, the column by which its rows are paired with the others'."""
    naming = [_naming(one, reading) for one in layouts]
    candidates = [[own[0] for own in naming]]
    candidates += [[name] * len(layouts) for name in naming[0][1:] if all(name in own for own in naming)]
    for keys in candidates:
        ids = [ids_of(one.table, [name]) for one, name in zip(layouts, keys, strict=True)]
        if all(all(own) and len(set(own)) == len(own) for own in ids):
            return keys
    ids = [ids_of(one.table, [name]) for one, name in zip(layouts, candidates[0], strict=True)]
    if not all(np.array_equal(ids[0], own) for own in ids):
        for layout, own in zip(layouts, ids, strict=True):
            if twice := repeated(own):
                raise InputError(
                    f"{layout.table.name} has {listing(twice, 3)} on several rows, so its rows cannot be paired with "
                    "those of the other tables. Give each feature its own name, or the same rows in all tables."
                )
    return candidates[0]
