"""Text in columns that are meant to hold numbers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

import numpy as np

from dcent.errors import InputError, listing
from dcent.study.cells.column import Column
from dcent.study.choices.decisions import Reading, counted
from dcent.study.choices.preview import Ambiguous, Untidy

_MOST_TEXTS = 12


def check_cells(columns: Iterable[Column], reading: Reading, remedy: str = "") -> None:
    """Refuse every column that has stray text, all at once. Count the values that were beyond an assay's limits."""
    untidy, beyond, starred = [], Counter[str](), Counter[str]()
    for column in columns:
        if column.texts is None:
            continue
        if not column.is_numeric:
            untidy.append(column)
            continue
        for counts, is_marked in (beyond, column.spelling.is_beyond_limit), (starred, column.spelling.is_extrapolated):
            if count := int(is_marked(column.texts)[column.cells].sum()):
                counts[column.name] = count
    if untidy:
        raise _refusal(untidy, remedy, reading.shape != "long")
    if beyond:
        reading.tell(
            f"Read as missing: {counted(beyond.total(), 'value')} marked as below or above the limits of "
            "quantification, out of range or undetected. Such gaps are not at random, and can weaken a feature's "
            "correlations.",
            [f"{count:,} in {name}" for name, count in beyond.most_common()],
        )
    if starred:
        reading.tell(
            f"Read as numbers: {counted(starred.total(), 'value')} with a star in front, which marks a value that was "
            "extrapolated beyond the standards, and so is less certain.",
            [f"{count:,} in {name}" for name, count in starred.most_common()],
        )


def _refusal(untidy: list[Column], remedy: str, can_be_left_out: bool) -> Ambiguous:
    strays = {column.name: list(column.take(np.flatnonzero(column.stray)).typed.categories) for column in untidy}
    examples = {name: listing((f'"{text[:40]}"' for text in texts), 3) for name, texts in strays.items()}
    texts = tuple(dict.fromkeys(text for own in strays.values() for text in own))
    message = ""
    try:
        untidy[0].strict_numbers(remedy)
    except InputError as error:
        message = str(error)
    if rest := [f"{column.name} ({examples[column.name]})" for column in untidy[1:]]:
        message += f" There is text in {counted(len(rest), 'more column')} of numbers: {listing(rest, 20)}."
    label = "Text among numbers"
    return Ambiguous(
        message, Untidy("roles", label, None, examples, texts if len(texts) <= _MOST_TEXTS else (), can_be_left_out)
    )
