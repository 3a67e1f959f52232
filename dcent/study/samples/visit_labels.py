"""Visit labels such as Baseline, Week.6 and V2 as numbers, wherever their meaning is certain."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from dcent.study.cells.vocabulary import SECONDS, UNITS, key

_COUNTERS = {"v": "visit", "visit": "visit", "t": "time", "tp": "time", "time": "time", "timepoint": "time"}
_COUNTERS |= {word: word for word in ("wave", "cycle", "session", "exam")} | {"fu": "visit", "followup": "visit"}
_COUNTERS |= dict.fromkeys(("visita", "visite", "besuch", "bezoek", "wizyta", "визит"), "visit")
_FOREIGN = {
    "minute": "minuto minutos minuten minuti",
    "hour": "hora horas heure heures stunde stunden ora ore uur час",
    "day": "día días dia dias jour jours tag tage giorno giorni dag dagen dzień päivä gün день",
    "week": "semana semanas semaine semaines woche wochen settimana settimane weken vecka uge uke tydzień viikko "
    "hafta неделя",
    "month": "mes mês meses mois monat monate mese mesi maand maanden månad måned miesiąc месяц",
    "year": "año años ano anos année années jahr jahre anno anni jaar år rok год",
}
_UNITS = UNITS | {word: unit for unit, words in _FOREIGN.items() for word in words.split()}
_START = {"baseline", "bl", "base", "bsl", "basal", "basale", "ausgangswert", "lineabase", "líneabase"}
_BEFORE = _START | {"pre", "before", "pretreatment", "start", "pré", "prä", "antes", "avant", "vorher", "vor", "prima"}
_BETWEEN = {"mid", "during", "durante", "pendant", "während"}
_AFTER = {"post", "after", "posttreatment", "followup", "end", "pós", "después", "depois", "après", "nachher", "nach"}
_AFTER |= {"dopo"}
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_WORD_FIRST = re.compile(r"([^\W\d_]+(?:[ _-]?(?:point|up))?)([ _.:#]*)([-+]?) ?" + _NUMBER + r"[ _]?([^\W\d_]*)")
_NUMBER_FIRST = re.compile(r"([-+]?)" + _NUMBER + r"(?:st|nd|rd|th|[ºª°])?[ _.-]*([^\W\d_]*)")
# REDCap ends each event's name with its arm.
_ARM = re.compile(r"_arm_\d+[a-z]?$| \(arm \d+:.*\)$")

# "3 month follow-up" and "2 weeks post-op" count from the start, as "3 months" does.
_SINCE = re.compile(rf"(\d+[ _-]?(?:{'|'.join(UNITS)}))[ _-](?:follow[ _-]?up|fu|visit|(?:post|after)[ _-]?[a-z]*)")
# What sorts the visits in a list: the 2 of "2_Week 4", and the V2 of "V2 (Week 4)". Not the 2 of "2 h 30".
_ORDINAL = re.compile(
    r"(?:v|visit)?[ _]?(\d+)(?:\.0)?[ _.:)(/-]+(?!(?:h|min) ?[0-5]\d$)([^\W\d_].*?|(?<=[ _(])\d+ ?[^\W\d_]+)\)?"
)


def _any_of(words: Iterable[str]) -> str:
    return "|".join(sorted(words, key=lambda word: (-len(word), word)))


# A visit's label inside a longer name, to be matched without regard to case.
VISIT_LABEL = (
    rf"(?:{_any_of([*_UNITS, *_COUNTERS])})[ _.]?-?\d+(?:\.\d\d?(?!\d))?(?:h|min|d)?|"
    rf"\d+(?:\.\d+)?[ _]?(?:{_any_of(_UNITS)})|follow[ _-]up|{_any_of(_BEFORE | _BETWEEN | _AFTER | {'screening'})}"
)
_IS_VISIT = re.compile(VISIT_LABEL, re.I)
# S1 is more often a sample than a second, M1 a mouse than a month, and H1 a healthy donor than an hour.
_DOUBTFUL = re.compile(r"[smyh]_?\d+", re.I)
# D7.1 is more often a second sample of day 7, as R and pandas number it, than a time.
_NUMBERED_COPY = re.compile(r"\d\.[1-46-9]$")


def are_visits(labels: Sequence[str]) -> int:
    """How surely these parts of names are visits: 0 not, 1 perhaps, 2 likely, 3 if they have a start as well.

    >>> [are_visits(labels) for labels in (["P1", "P2"], ["M1", "M2"], ["V1", "V2"], ["M0", "M6"])]
    [0, 1, 2, 3]
    """
    if not all(map(_IS_VISIT.fullmatch, labels)):
        return 0
    if any(map(_NUMBERED_COPY.search, labels)):
        return 1
    if 0 in guess_times(labels)[0].values():
        return 3
    return 1 if all(map(_DOUBTFUL.fullmatch, labels)) else 2


def guess_times(labels: Sequence[str]) -> tuple[dict[str, float], str | None]:
    """The time of each label whose meaning is certain, and their unit: the smallest that the labels use.

    >>> guess_times(["Baseline", "Day 3", "Week.2", "Relapse"])
    ({'Baseline': 0.0, 'Day 3': 3.0, 'Week.2': 14.0}, 'day')
    """
    texts = {label: _ARM.sub("", label.casefold().replace("−", "-").replace("–", "-")) for label in labels}
    texts = {label: found[1] if (found := _SINCE.fullmatch(text)) else text for label, text in texts.items()}
    if numbered := _without_ordinals(texts):
        return numbered
    if stages := _stages(texts):
        return stages, "visit"
    # In Day-0, Day-7 and Day-14 the hyphen joins. It is a minus where other labels do without it.
    worded = [found for text in texts.values() if (found := _WORD_FIRST.fullmatch(text))]
    joins = all(found[3] == "-" and not found[2] for found in worded)
    parsed = {label: pair for label, text in texts.items() if (pair := _parse(text, joins))}
    units = {unit for _, unit in parsed.values() if unit}
    if unknown := units - {*SECONDS, *_COUNTERS.values()}:
        # Any one word numbers the visits. Beside another word, nothing says how the two compare.
        is_alone = len(units) == 1 and sum(own in unknown for _, own in parsed.values()) > 1 and not unknown & _BEFORE
        parsed = {
            label: (number, "time" if own in unknown else own)
            for label, (number, own) in parsed.items()
            if is_alone or own not in unknown
        }
        units = {unit for _, unit in parsed.values() if unit}
    measured = units & SECONDS.keys()
    if measured & {"hour", "minute", "second"} and "month" in measured:  # 30m beside 2h is not 30 months
        parsed = {label: pair for label, pair in parsed.items() if not re.search(r"(^|\d ?)m\b|^m\d", texts[label])}
    unit = min(measured, key=SECONDS.__getitem__) if measured else min(units, default=None)
    times = {}
    for label, (number, own) in parsed.items():
        if own in measured and unit:
            times[label] = number * SECONDS[own] / SECONDS[unit]
        elif own == unit or (number == 0 and own in (None, "time")):
            times[label] = number
    starts = [label for label in labels if key(texts[label]) in _START]
    if len({key(texts[label]) for label in starts}) == 1 and 0 not in times.values():
        times |= dict.fromkeys(starts, 0.0)
    return {label: times[label] for label in labels if label in times}, unit


def is_counted(unit: str | None) -> bool:
    """Whether the unit only numbers the visits, and says nothing of the gaps between them."""
    return unit is not None and unit not in SECONDS


def _without_ordinals(texts: dict[str, str]) -> tuple[dict[str, float], str | None] | None:
    """The times of labels that are all numbered, if the rest of each gives a time, and in the same order."""
    found = [match for text in texts.values() if (match := _ORDINAL.fullmatch(text))]
    if len(found) < max(len(texts), 2):
        return None
    rests = [match[2] for match in sorted(found, key=lambda match: int(match[1]))]
    times, unit = guess_times(rests)
    known = [times[rest] for rest in rests if rest in times]
    if len(known) < 2 or known != sorted(set(known)):
        return None
    return {label: times[match[2]] for label, match in zip(texts, found, strict=True) if match[2] in times}, unit


def _parse(text: str, hyphen_joins: bool) -> tuple[float, str | None] | None:
    if found := _WORD_FIRST.fullmatch(text):
        word, sign, digits = key(found[1]), "" if hyphen_joins else found[3], found[4]
        if found[5] and _COUNTERS.get(word) == "time" and found[5] in _UNITS:
            word = found[5]
        elif found[5] and word.isascii():
            return None
        elif found[5]:  # as in 第4周
            word += found[5]
    elif found := _NUMBER_FIRST.fullmatch(text):
        sign, digits, word = found.groups()
    else:
        return None
    return float(sign + digits.replace(",", ".")), _UNITS.get(word) or _COUNTERS.get(word) or word or None


def _stages(texts: dict[str, str]) -> dict[str, float]:
    """Pre and post, with perhaps one stage between: their order is certain when there is nothing else."""
    keys = set(map(key, texts.values()))
    stages = [keys & words for words in (_BEFORE, _BETWEEN, _AFTER) if keys & words]
    if len(stages) < 2 or len(stages) != len(keys):
        return {}
    return {label: float(stages.index({key(text)})) for label, text in texts.items()}
