"""Rows that give the same measurements twice, as a concentration and as a raw signal."""

from __future__ import annotations

import numpy as np

from dcent.errors import listing
from dcent.study.cells import vocabulary
from dcent.study.cells.column import groups_of
from dcent.study.cells.table import Table
from dcent.study.choices.decisions import Reading, find_name

_MOST_QUANTITIES = 12


def of_one_quantity(table: Table, reading: Reading) -> Table:
    """The rows of the quantity that the user chooses. The others are neither repeats nor other subjects."""
    if "quantity" in reading.choices or reading.options.split_by:
        return table
    for name, (_, texts) in table.text.items():
        if len(texts) > _MOST_QUANTITIES or name in reading.given or vocabulary.names_features(name):
            continue
        column = table.column(name)
        labels = list(column.labels.categories)
        if len(labels) < 2 or not all(map(vocabulary.is_quantity, labels)):
            continue
        named = (n for n in table.names if vocabulary.describes_sample(n) or vocabulary.names_features(n))
        keys = [table.column(n) for n in named if n != name]
        if not keys or groups_of([*keys, column]).max() < 1.5 * groups_of(keys).max():
            continue
        chosen = find_name(reading.options.quantity or "", labels)
        if chosen is None:
            cause = f"The column {name} of {table.name} shows that it has several quantities of the same samples."
            raise reading.ask("quantity", cause, "Which holds the measurements?", labels)
        reading.chose("quantity", "Quantity", chosen, labels)
        reading.tell(f"Read the rows of {chosen} alone, and not {listing(x for x in labels if x != chosen)}.")
        return table.where(np.asarray(column.labels == chosen))
    return table
