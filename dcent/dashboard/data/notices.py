"""What the reader has to say of a study: the weightiest in sight, with long lists folded."""

import re
from collections.abc import Sequence

import streamlit as st

from dcent.dashboard.data.wording import in_page_words
from dcent.dashboard.widgets.text import show_notices
from dcent.notices import Notice, Weight, by_weight
from dcent.study import Preview

_IN_SIGHT = 2
_LONG_LIST = re.compile(r"(?<=: )((?:[^,:]{1,120}, ){3})(?:[^,:]{1,120}, ){2,}(?:[^,:]|,\d){1,120}?\.(?= [A-Z]|$)")


def show_reading_notices(notices: Sequence[Notice], preview: Preview | None) -> None:
    """A few notices in short, and all of them in full on a click."""
    ordered = by_weight(notices)
    worded = [in_page_words(notice, preview, in_tab=True) for notice in ordered]
    weighty = sum(notice.weight > Weight.NOTE for notice in ordered)
    count = len(worded) if len(worded) <= _IN_SIGHT else min(max(weighty, 1), _IN_SIGHT)
    short = [folded(notice) for notice in worded[:count]]
    show_notices(short)
    if hidden := [notice for notice in worded if notice not in short]:
        more = len(worded) - count
        with st.expander(f"{more} more notice{'s' * (more > 1)}" if more else "The lists in full"):
            show_notices(hidden)


def folded(notice: str) -> str:
    """The notice with a list of more than five cut to three.

    >>> folded("Left out 20 samples. Which: a, b, c, d, e, f and 14 more. Check them.")
    'Left out 20 samples. Which: a, b, c, … Check them.'
    """
    return _LONG_LIST.sub(r"\1…", notice)
