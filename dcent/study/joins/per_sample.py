"""One file a sample: which files of a zip those are, and the sample's id in each one's name."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from dcent.errors import InputError
from dcent.study.cells import vocabulary
from dcent.study.cells.table import Table
from dcent.study.choices.decisions import Reading
from dcent.study.files.layout import Layout
from dcent.study.formats.common.sheets import count_listed
from dcent.study.joins.by_column import samples_in
from dcent.study.samples.id_parts import guess_splits

_LEAST_FILES, _MOST_FAMILIES = 3, 20


def families(members: Sequence[str]) -> dict[str, list[str]]:
    """The files that end alike, under a pattern that chooses them.

    >>> list(families([f"{s}{end}" for s in "abc" for end in ("/quant.sf", "1.2.genes.results")] + ["notes.txt"]))
    ['*/quant.sf', '*.genes.results']
    """
    bases = [name.rpartition("/")[2] for name in members]
    counts, found = Counter(bases), defaultdict(list)
    for name, base in zip(members, bases, strict=True):
        ending = re.search(r"(ReadsPerGene)?(\.[A-Za-z_]+\d?[A-Za-z_]*)*$", base)
        found[f"*/{base}" if counts[base] > 1 else f"*{ending[0] if ending else ''}"].append(name)
    return dict([(pattern, names) for pattern, names in found.items() if len(names) >= _LEAST_FILES][:_MOST_FAMILIES])


def named_after_files(
    layouts: Sequence[Layout], titles: Sequence[str], sheet: Table | None, reading: Reading
) -> list[Layout]:
    """Tables whose one column of values is called count, or the same in all, with their titles as the samples' ids."""
    columns = [samples_in(layout, reading) for layout in layouts]
    is_shared = len({label for own in columns for label in own.values()}) == 1 and len(layouts) >= _LEAST_FILES
    named = []
    for layout, own, label in zip(layouts, columns, ids_in_titles(titles, sheet), strict=True):
        if len(own) == 1 and (layout.of_one_sample or is_shared or vocabulary.holds_values(*own.values())):
            layout = replace(layout, sample_ids=dict.fromkeys(own, label), of_one_sample=True)
        named.append(layout)
    return named


def ids_in_titles(titles: Sequence[str], sheet: Table | None) -> list[str]:
    """The titles without a folder or a shared ending, as far as the sheet has them so or they can be split.

    >>> ids_in_titles([f"out/{s}_D{t}_counts/quant" for s in "AB" for t in (0, 7)], None)
    ['A_D0', 'A_D7', 'B_D0', 'B_D7']
    """
    endings = ["", *(titles[0][found.start() :] for found in re.finditer(r"[\W_]|ReadsPerGene", titles[0]))]
    shared = (ending for ending in endings if all(title.endswith(ending) for title in titles))
    ways = [[title.removesuffix(ending) for title in titles] for ending in shared]
    ways += [[label.rpartition("/")[2] for label in ids] for ids in ways]
    ways = [ids for ids in ways if len(set(ids) - {""}) == len(ids)] or [list(titles)]
    if count_listed(listed := max(ways, key=lambda ids: count_listed(ids, sheet)), sheet):
        return listed
    return next((ids for ids in sorted(ways, key=lambda ids: len(ids[0])) if guess_splits(ids)[1]), ways[0])


def refuse_alone(layout: Layout) -> None:
    """One sample is no study."""
    if layout.of_one_sample:
        raise InputError(
            f"{layout.table.name} holds the values of one sample. Give the files of all samples together, or a zip of "
            "them. The name of each file, or of its folder, is taken as the sample's id."
        )
