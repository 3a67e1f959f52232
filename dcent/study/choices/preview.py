"""How a file was read: each guess, so that it can be shown and corrected."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import pandas as pd

from dcent.errors import InputError
from dcent.study.choices.offers import Offer, Options, as_keywords
from dcent.study.study import Study


@dataclass(frozen=True)
class Choice:
    """One decision. To change it, read again with the keyword `{option: one of choices}`.

    Attributes:
        option: the keyword of `read_study`.
        label: a few words for a control, or the whole question while it is open.
        value: what was used; None while it is open.
        choices: each possible value, with the words to show for it.
    """

    option: str
    label: str
    value: str | int | None
    choices: Mapping[str, str] | Mapping[int, str]


@dataclass(frozen=True)
class Untidy(Choice):
    """Columns of numbers that hold text too. `choices` has some of each one's texts, and `texts` all, if they are few.

    Either the texts are added to the option `missing`, or the columns, if they can be left out, get the role "ignore".
    """

    texts: tuple[str, ...] = ()
    can_be_left_out: bool = True


class Ambiguous(InputError):
    """The file can be read in more than one way. `question` asks which, and `offers` are ways that give a study."""

    def __init__(self, message: str, question: Choice | None = None, offers: tuple[Offer, ...] = ()) -> None:
        super().__init__(message)
        self.message, self.question, self.offers = message, question, offers

    def __str__(self) -> str:
        return self.worded(as_keywords)

    def worded(self, spell: Callable[[Options], str]) -> str:
        """The message and the offers, with their options as `spell` writes them."""
        lead = ["These options give a study. Check that it is yours:"] * bool(self.offers)
        return "\n".join([self.message, *lead, *(f"  {offer.described(spell)}" for offer in self.offers)])


@dataclass(frozen=True, eq=False)
class Preview:
    """What the reader made of the files, as far as it got. Exactly one of `study` and `error` is set.

    Attributes:
        study: the result, with its notices.
        error: why reading stopped, in plain text.
        question: set with `error` when an answer settles it. For the option `time_map` it has no choices: the
            answer is the filled-in table `times`. For `roles`, its choices are the columns with text among numbers.
        format: such as "Olink wide export" or "Text table".
        choices: the decisions about the file as a whole (sheet, shape, subject and time columns, decimal mark, ...).
        columns: one row a column of either file: `column`, `file`, `role`, `reason`, `example`. Correct one with
            `roles={column: role}`. There may be 60,000 whose role is "feature".
        roles: the roles that make sense in this shape, of `ROLES`.
        times: `label`, `time` (NaN where unknown or left out), `samples`; empty for plain numbers and dates.
            Correct it with `time_map={label: time}`.
        head: the top left corner of the file as text, titles included, indexed by row number.
        samples_head: the same of the sample sheet.
        offers: set with `error` where other options give a sound study, the best first.
    """

    study: Study | None = None
    error: str | None = None
    question: Choice | None = None
    format: str = ""
    choices: tuple[Choice, ...] = ()
    columns: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    roles: tuple[str, ...] = ()
    times: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    head: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    samples_head: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    offers: tuple[Offer, ...] = ()
