"""The reader's messages name the keywords of `read_study`. On the page they should name its controls."""

import re
from collections.abc import Mapping
from typing import Any

from dcent.errors import listing
from dcent.study import Preview
from dcent.study.choices.options import DATE_ORDERS, DECIMALS, FILLS, JOINS, SEPARATORS, SHAPES

_CONTROLS = {
    "roles": "the table of columns",
    "time_map": "the table of visit labels",
    "missing": "Other text that means a missing value",
    "samples": "Sample sheet",
    "subject": "Subject column",
    "time": "Time column",
    "separator": "Column separator",
    "header_row": "Row of column names",
    "decimal": "Decimal mark",
    "date_order": "the order of day and month",
    "encoding": "Encoding",
}
# Boxes that the reader labels itself, as it does when it has not asked a question.
_BOXES = {
    "shape": "Shape",
    "sheet": "Sheet",
    "samples_sheet": "Sample sheet",
    "feature_column": "Column that names the features",
    "value_column": "Column that holds the measured values",
    "quantity": "Quantity",
    "controls": "Controls",
    "rank": "Taxonomic rank",
    "join": "The tables",
    "ids": "Split the ids",
    "split_by": "Keep rows apart by",
    "fill": "Empty cells",
    "na": "The label NA",
    "suspects": "Suspected faults",
}
_VALUES = {"shape": SHAPES, "join": JOINS, "fill": FILLS, "date_order": DATE_ORDERS, "decimal": DECIMALS}
_VALUES |= {"separator": SEPARATORS, "sheet": {"*": "All of them, joined"}}
_OPTION = re.compile(r"(with )?\b[Tt]he option (\w+)(?: or (header_row))?")


def in_page_words(message: str, preview: Preview | None = None, *, in_tab: bool = False) -> str:
    """The message with each option called what its control is called. `in_tab` adds where the boxes are.

    >>> in_page_words("Give it the role ignore with the option roles, or set the option separator or header_row.")
    'Give it the role ignore in the table of columns, or set Column separator or Row of column names.'
    """
    labels = _BOXES | {choice.option: choice.label for choice in (preview.choices if preview else ())}

    def control(match: re.Match[str]) -> str:
        if match[2] in _BOXES:
            place = " under How it was read" if in_tab else ""
            return f"{match[0].partition('option')[0]}box “{labels[match[2]]}”{place}"
        if match[2] not in _CONTROLS:
            return match[0]
        name = " or ".join(_CONTROLS[option] for option in match.groups()[1:] if option)
        return f"in {name}" if match[1] else name[0].upper() + name[1:] if match[0][0] == "T" else name

    return _OPTION.sub(control, message)


def options_in_words(options: Mapping[str, Any]) -> str:
    """
    >>> options_in_words({"subject": "Tier", "shape": "long", "roles": {"Group": "sample"}})
    'Subject column: Tier · Shape: One row a measurement · Roles: Group as sample'
    """

    def said(option: str, value: Any) -> str:
        if isinstance(value, Mapping):
            return listing(f"{name} as {meaning}" for name, meaning in value.items())
        return listing(value) if isinstance(value, list) else _VALUES.get(option, {}).get(value, str(value))

    labels = _BOXES | _CONTROLS | {"roles": "Roles", "time_map": "Visits", "date_order": "Dates"}
    named = (f"{labels.get(option, option)}: {said(option, value)}" for option, value in options.items())
    return " · ".join(named) or "Without your corrections"


def cause_of_question(message: str, question: str) -> str:
    """What comes before the question: the control below it asks the question and offers the answers.

    >>> cause_of_question("It has two sheets. Which one? Set the option sheet.", "Which one?")
    'It has two sheets.'
    """
    return in_page_words(message.partition(question)[0].strip())
