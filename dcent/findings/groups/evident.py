"""The column by which a study is evidently meant to be compared."""

import re

from dcent.errors import InputError
from dcent.findings.groups.membership import CONTROL, described, membership
from dcent.model.causes.candidates import is_technical
from dcent.study.study import Study

_GROUPING = (
    "group|condition|outcome|treat(ment|ed)?|trt|arm|diagnosis|disease|severity|status|case|genotype|phenotype|cohort"
)
_BACKGROUND = r"sex|gender|race|ethnic\w*|smok\w*|marital|age|bmi|litter"


def evident_grouping(study: Study) -> str | None:
    """The column to compare by when the user has named none, if one stands out.

    It goes by the columns' names and labels and never by a measurement, so the comparison's p values owe nothing to
    the choice. Of the columns that give groups as they stand, and are neither technical nor background such as sex, it
    is the first that is named like a grouping, else the first with a control group, else the only one.
    """
    levels = {}
    for name in map(str, described(study).columns):
        if is_technical(name) or _has_word(_BACKGROUND, name):
            continue
        try:
            found = membership(study, name, None, None)
        except InputError:
            continue
        if found.split is None:
            levels[name] = found.levels
    ranked = [
        *(name for name in levels if re.fullmatch(_GROUPING, name, re.IGNORECASE)),
        *(name for name in levels if _has_word(_GROUPING, name)),
        *(name for name, own in levels.items() if any(CONTROL.match(one) and one.lower() != "no" for one in own)),
        *(levels if len(levels) == 1 else ()),
    ]
    return next(iter(ranked), None)


def _has_word(words: str, name: str) -> bool:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[_\d]", " ", name)
    return bool(re.search(rf"\b({words})s?\b", spaced, re.IGNORECASE))
