"""A notice: a sentence for the user, with its cause, its weight, what it touches and its remedy."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from enum import IntEnum
from typing import Any, Self

# A notice that names subjects, samples or dates does so after these words.
NAMES_FOLLOW = " Which: "

# Advice is known by its grammar and not by a mark, since a saved analysis holds only the sentences. So write it after
# what the notice says, in one of these forms. No word here may begin a statement too, as "change" and "set aside" do.
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z0-9“])")
_ADVISING_CLAUSE = re.compile(r"(?:[:;]|, so) (?:check that|choose|compare only|consider|fit a|give) ")
_ADVISING_SENTENCE = re.compile(
    r"(?:Check|Choose|Correct|Give|Look at|Try|Use|(?:Lower|Move|Raise|Set) (?:the|its)) "
    r"|(?:If|To) .*, (?:add|call|check|filter|keep|leave|make|name|save) "
    r"|(?:The|A) (?:filter|mapping file can) "
)
_OPTION = re.compile(r"\b[Tt]he option \w")


class Weight(IntEnum):
    """How much a notice matters to the findings that it touches."""

    NOTE = 0  # for the record: what was guessed, left out or limited
    CAUTION = 1  # the findings hold, but are weaker or fewer than they look
    WARNING = 2  # some may be false, so it stands above them


@dataclass(frozen=True)
class Remedy:
    """The fit that would be free of a notice: the same, but with these `settings` of `dcent.fit`.

    `label` says what it does in a few words, as on a button, and `hint` in a sentence.
    """

    label: str
    hint: str = ""
    settings: Mapping[str, Any] = field(default_factory=dict)


class Notice(str):
    """The sentence itself, so that it can be printed, joined and searched like any string.

    Attributes:
        cause: a short, stable code, such as "bent-mean".
        weight: how much it matters.
        findings: the keys of the findings that it touches, such as "edges" and "modules"; none means all.
        kinds: the keys of the networks that it touches; none means all.
        remedy: another fit that would be free of it.
    """

    cause: str
    weight: Weight
    findings: tuple[str, ...]
    kinds: tuple[str, ...]
    remedy: Remedy | None

    def __new__(
        cls,
        text: str,
        cause: str = "",
        weight: Weight = Weight.NOTE,
        *,
        findings: Iterable[str] = (),
        kinds: Iterable[str] = (),
        remedy: Remedy | None = None,
    ) -> Self:
        notice = super().__new__(cls, text)
        notice.cause, notice.weight, notice.remedy = cause, Weight(weight), remedy
        notice.findings, notice.kinds = tuple(findings), tuple(kinds)
        return notice

    def touches(self, finding: str, kind: str | None = None) -> bool:
        """Whether it bears on that finding, in that network if one is named."""
        of_kind = kind is None or not self.kinds or kind in self.kinds
        return of_kind and (not self.findings or finding in self.findings)

    def reworded(self, text: str) -> "Notice":
        return Notice(text, self.cause, self.weight, findings=self.findings, kinds=self.kinds, remedy=self.remedy)

    def without_names(self) -> "Notice":
        """Cut short of any subject's or sample's name, for files that are shared."""
        return self.reworded(self.partition(NAMES_FOLLOW)[0])

    def for_reader(self) -> "Notice":
        """What it says to one who cannot change the analysis: with no name of a subject, and no advice."""
        return self.reworded(statement_and_advice(self.without_names())[0])


def statement_and_advice(text: str) -> tuple[str, str]:
    """What a notice says, and its advice to the one who runs the analysis.

    >>> statement_and_advice("The values are skewed; consider log2. Few pass. If so, use the option rank.")
    ('The values are skewed. Few pass.', 'Consider log2. If so, use the option rank.')
    """
    said, advice = list[str](), list[str]()
    for sentence in _SENTENCE_END.split(text):
        clause = _ADVISING_CLAUSE.search(sentence)
        statement = f"{sentence[: clause.start()]}." if clause else sentence
        # A first sentence may begin with a name, such as "Use of oxygen".
        if _OPTION.search(statement) or (said and _ADVISING_SENTENCE.match(statement)):
            advice.append(sentence)
            continue
        said.append(statement)
        if clause:
            rest = sentence[clause.start() :].removeprefix(", so")[1:].lstrip()
            advice.append(rest[0].upper() + rest[1:])
    return " ".join(said), " ".join(advice)


def as_notices(
    texts: Iterable[str], cause: str, weight: Weight = Weight.NOTE, findings: Iterable[str] = ()
) -> tuple[Notice, ...]:
    """Sentences of one cause as notices. Those that are notices already stay as they are."""
    touched = tuple(findings)
    return tuple(one if isinstance(one, Notice) else Notice(one, cause, weight, findings=touched) for one in texts)


def by_weight(notices: Iterable[Notice]) -> list[Notice]:
    """Each once, the weightiest first."""
    return sorted(dict.fromkeys(notices), key=lambda notice: -notice.weight)


def warnings_for(notices: Iterable[Notice], finding: str, kind: str | None = None) -> list[Notice]:
    """Those that must be read with a finding, in their order."""
    return [one for one in notices if one.weight is Weight.WARNING and one.touches(finding, kind)]


def notices_to_json(notices: Iterable[Notice]) -> list[dict[str, Any]]:
    return [
        {"text": str(one), **vars(one), "weight": int(one.weight), "remedy": one.remedy and asdict(one.remedy)}
        for one in as_notices(notices, "")
    ]


def notices_from_json(saved: Iterable[str | Mapping[str, Any]]) -> tuple[Notice, ...]:
    """Before format 4, only the sentences were saved."""
    return tuple(Notice(one) if isinstance(one, str) else _restored(**one) for one in saved)


def _restored(remedy: dict[str, Any] | None, **others: Any) -> Notice:
    return Notice(**others, remedy=Remedy(**remedy) if remedy else None)
