"""Columns of numbers that are written with a percent sign, as FlowJo writes them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from dcent.errors import counted, listing
from dcent.study.cells import vocabulary
from dcent.study.cells.column import encode
from dcent.study.cells.table import Table
from dcent.study.choices.decisions import Reading

_SIGN = "[ \u00a0\u202f]*[%％]$"
_MOST_LEVELS = 5


def without_percent_signs(table: Table, reading: Reading) -> Table:
    """With 12.3 for 12.3%. A column that has bare numbers too may mix shares with percents, and stays as it is."""
    text = {}
    for name, (codes, texts) in table.text.items():
        if name in reading.covariates or reading.given.get(name, "value") not in ("value", "feature"):
            continue
        signed = pc.match_substring_regex(texts, _SIGN).to_numpy(zero_copy_only=False)
        if not signed.any() or vocabulary.describes_sample(name):
            continue
        bare = pc.replace_substring_regex(texts, _SIGN, "")
        numbers, stray = table.spelling.parse(bare)
        # A few whole percents, such as 5% and 21% of oxygen, name conditions.
        is_label = signed.sum() <= _MOST_LEVELS and not (numbers[signed] % 1).any() and name not in reading.given
        if not (is_label or stray[signed].all() or np.nan_to_num(numbers[~signed]).any()):
            merged, distinct = encode(bare)
            text[name] = merged[codes], distinct
    if text:
        reading.tell(
            f"Read the percentages of {counted(len(text), 'column')} as numbers, 12.3% as 12.3: {listing(text, 4)}. "
            "Earlier versions of DCENt took them for labels."
        )
    return replace(table, text={**table.text, **text}) if text else table
