"""One reading in progress: what the user asked for, and what has been decided so far."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from dcent.errors import InputError, listing
from dcent.errors import counted as counted
from dcent.study.cells.table import Table
from dcent.study.cells.vocabulary import key
from dcent.study.choices.options import DECIMALS, SUSPECTS, ReadOptions
from dcent.study.choices.preview import Ambiguous, Choice

_HEAD_ROWS, _HEAD_COLUMNS = 20, 30
_MOST_CHOICES = 200
# The column of visit labels that the reader makes, from headers or from ids.
VISIT = "visit"


@dataclass
class Reading:
    """Each step writes its decisions here, so that a preview can show them even when a later step fails.

    `given` has the role of each column that the user named, and `roles` that of every column, by file and name.
    """

    options: ReadOptions
    given: dict[str, str]
    covariates: tuple[str, ...] = ()
    recorded: dict[str, Any] = field(default_factory=dict)
    tables: list[Table] = field(default_factory=list)
    format: str = ""
    shape: str | None = None
    notices: list[str] = field(default_factory=list)
    choices: dict[str, Choice] = field(default_factory=dict)
    roles: dict[tuple[str, str], tuple[str, str]] = field(default_factory=dict)
    times: pd.DataFrame = field(default_factory=pd.DataFrame)
    heads: dict[bool, pd.DataFrame] = field(default_factory=dict)

    def named(self, role: str) -> list[str]:
        """The columns that the user gave this role."""
        return [name for name, given in self.given.items() if given == role]

    def match_names(self, names: Sequence[str]) -> None:
        """Find the columns that the user named, forgiving case and spacing.

        A covariate may be a column that is still to be made from the ids.
        """
        present = set(names)

        def find(name: str, may_be_made: bool) -> str:
            found = name if name in present else find_name(name, names)
            if found is None and not may_be_made:
                raise no_column(name, names)
            return found or name

        self.given = {find(name, False): role for name, role in self.given.items()}
        self.covariates = tuple(find(name, f"{{{name}}}" in (self.options.ids or "")) for name in self.covariates)

    def is_read(self, name: str) -> bool:
        """Whether a file has this column, rather than the reader having made it."""
        return any(name in table.headers for table in self.tables)

    def sets_aside(self) -> bool:
        """Whether totals, codes and other suspected faults, of which some have been found, are to be corrected."""
        chosen = self.options.suspects or "set_aside"
        self.chose("suspects", "Suspected faults", chosen, SUSPECTS)
        return chosen == "set_aside"

    def tell(self, notice: str, private: Iterable[object] = ()) -> None:
        """Add a notice. What identifies a subject or a sample goes last, where a shared report cuts it off."""
        which = listing(private)
        whole = f"{notice} Which: {which}." if which else notice
        if whole not in self.notices:
            self.notices.append(whole)

    def assign(self, file: str, names: Iterable[str], role: str, reason: str) -> None:
        """Record the role of some columns, and why they have it."""
        for name in names:
            self.roles[file, name] = role, "as you chose" if self.given.get(name) == role else reason

    def chose(self, option: str, label: str, value: str | int, choices: Mapping | Iterable[str]) -> None:
        """Record a decision, with the other possibilities."""
        offered = _offered(choices)
        offered.setdefault(value, str(value))
        self.choices[option] = Choice(option, label, value, offered)

    def ask(self, option: str, cause: str, question: str, choices: Mapping | Iterable[str] = ()) -> Ambiguous:
        """The error to raise where only the user can decide."""
        offered = _offered(choices)
        values = listing(f'"{value}"' if value in DECIMALS else value for value in offered)
        remedy = f"Set the option {option}" + (f" to one of: {values}." if offered else ".")
        return Ambiguous(f"{cause} {question} {remedy}", Choice(option, question, None, offered))

    def show_head(self, is_sheet: bool, rows: Sequence[Sequence[str]]) -> None:
        """Keep the file's top left corner for the preview."""
        corner = [[cell[:100] for cell in row[:_HEAD_COLUMNS]] for row in rows[:_HEAD_ROWS]]
        width = max(map(len, corner), default=0)
        cells = [row + [""] * (width - len(row)) for row in corner]
        self.heads[is_sheet] = pd.DataFrame(cells, range(1, len(cells) + 1), [str(j + 1) for j in range(width)], object)


def find_name(name: str, names: Iterable[str]) -> str | None:
    """The one among the names that is meant, forgiving case and spacing."""
    names = list(names)
    alike = {name} if name in names else {other for other in names if key(other) == key(name)}
    return alike.pop() if len(alike) == 1 else None


def no_column(name: str, names: Iterable[str]) -> InputError:
    """The error for a name that no column has."""
    return InputError(f"There is no column {name}. The columns are: {listing(dict.fromkeys(names), 20)}.")


def _offered(choices: Mapping | Iterable[str]) -> dict:
    if isinstance(choices, Mapping):
        return dict(choices)
    return {name: name for name in list(choices)[:_MOST_CHOICES]}
