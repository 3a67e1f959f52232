"""How the file was read, with each guess correctable in place."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from dcent.dashboard.data.changes import attempt
from dcent.dashboard.data.offers import show_offers
from dcent.dashboard.data.tables import result_table, roles_table, times_table
from dcent.dashboard.data.wording import cause_of_question, in_page_words
from dcent.dashboard.session.current import Workspace
from dcent.dashboard.widgets.text import md, show_error
from dcent.study import Choice, Preview, ReadOptions
from dcent.study.choices.preview import Untidy

_SELDOM_WRONG = ("separator", "header_row", "decimal")
_WORDY = ("ids", "split_by", "fill", "join")
_ENCODINGS = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "mac_roman": "Older Mac",
    "cp932": "Japanese",
    "gb18030": "Chinese",
    "cp949": "Korean",
}
_HELP = {
    "subject": "The column that says who was sampled: the patient, the animal or the replicate.",
    "time": "The column that says when a sample was taken: a number, a date, or a label such as Week 6.",
    "shape": "Whether a row of the file holds one sample, one measurement or one feature.",
    "date_order": "Whether 03/04/2021 is the third of April or the fourth of March.",
    "sheet": "The workbook's sheet, or the zip's file, that holds the measurements.",
    "ids": "How an id such as P01_D7 gives the subject and the time. You can type a pattern of your own, such as "
    "`{group}_{subject}_{time}`, with `{}` for a part to pass over.",
    "split_by": "Rows of one subject that differ in this column become separate subjects. Any that are then still of "
    "one subject at one time are averaged.",
    "fill": "Fixed traits are those, such as sex, that a subject states once. A subject, time or group is filled from "
    "the row above only if you choose that.",
    "suspects": "Rows of totals, columns of statistics, and numbers such as -999 that lie far from all others.",
    "na": "NA usually means that nothing is known, but it may be a group's name, such as North America.",
    "controls": "Whether the vendor's controls are read as data.",
    "rank": "A taxon correlates with its own parent, so one rank is kept.",
    "join": "How the files or sheets belong together.",
    "quantity": "Which of a sample's several quantities is read.",
}


def show_problem(space: Workspace, preview: Preview) -> None:
    """Why the latest upload gave no study, and the controls that can settle it."""
    with st.container(key="reading_problem"):
        if refused := space.layer.refused:
            show_error(in_page_words(refused, preview), "This layer does not fit the others.")
        elif preview.question is None:
            show_error(in_page_words(preview.error or "", preview))
        elif isinstance(preview.question, Untidy):
            _untidy_columns(space, preview, preview.question)
        else:
            with st.container(border=True):
                cause = cause_of_question(preview.error or "", preview.question.label)
                st.markdown(f":material/help: **One question before going on.** {md(cause)}")
                if preview.question.choices:
                    _choice_box(space, preview.question, _key(space, "question"))
                else:
                    times_table(space, preview, _key(space, "question"))
        show_offers(space, preview)
    if space.prepared is not None:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption("Your earlier data" + (" and fit" if space.fit else "") + " are still in use.")
            hint = "Put this upload aside and show the data that you had."
            back = [space.remove_layer] if space.study is None else [setattr, space, "draft", space.layer.accepted]
            st.button("Back to the earlier data", help=hint, on_click=attempt, args=back)
    show_reading(space, preview)


def show_reading(space: Workspace, preview: Preview) -> None:
    """The reader's decisions, the columns' roles, the times of the visit labels, and the top of the file."""
    asked = preview.question.option if preview.question else None
    if preview.format:
        st.caption(
            f"Read as: {md(preview.format)}. Change anything that was guessed wrong, and the file is read again."
        )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for choice in sorted(preview.choices, key=lambda choice: choice.option in _SELDOM_WRONG):
            if choice.option != asked:
                _choice_box(space, choice, _key(space, choice.option))
    if not preview.times.empty and asked != "time_map":
        with st.container(border=True):
            times_table(space, preview, _key(space, "times"))
    if preview.study is not None:
        result_table(preview.study)
    if not preview.columns.empty:
        roles_table(space, preview, _key(space, "roles"))
    _show_head("The top left corner of the file", preview.head, expanded=preview.columns.empty)
    _show_head("The top of the sample sheet", preview.samples_head, expanded=False)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _missing_box(space)
        _encoding_box(space)
        if space.draft.options:
            fresh = space.draft.with_options({})
            hint = "Read the file as it was first guessed."
            st.button("Undo my corrections", help=hint, on_click=setattr, args=(space, "draft", fresh))


def _untidy_columns(space: Workspace, preview: Preview, untidy: Untidy) -> None:
    """Every column of numbers that holds text, and the two ways to go on."""
    names, draft = list(map(str, untidy.choices)), space.draft
    if len(names) == 1:
        show_error(in_page_words(preview.error or "", preview))
    else:
        show_error(f"{len(names):,} columns of numbers hold text. Correct the file, or choose how to go on.")
        listed = pd.DataFrame({"Column": names, "Text in it": list(untidy.choices.values())})
        st.dataframe(listed, hide_index=True, height=min(250, 32 * len(names) + 36), alt=untidy.label)
    with st.container(horizontal=True):
        if untidy.can_be_left_out:
            st.button(
                f"Set these {len(names):,} columns aside" if len(names) > 1 else "Set this column aside",
                help="Read the file without them. You can bring one back in the table of columns.",
                on_click=setattr,
                args=(space, "draft", draft.with_roles(dict.fromkeys(names, "ignore"))),
            )
        if untidy.texts:
            st.button(
                "Read the text as missing values",
                help=md(f"Keep the numbers, and leave a gap for: {'; '.join(untidy.texts)}"),
                on_click=setattr,
                args=(space, "draft", draft.with_option("missing", [*draft.options.get("missing", ()), *untidy.texts])),
            )


def _key(space: Workspace, name: str) -> str:
    """New for each reading, so that a control shows what the reader did and not what it was last set to."""
    return f"read_{name}_{space.draft.number}"


def _correct(space: Workspace, option: str, key: str, parse: Callable[[Any], Any] = lambda value: value) -> None:
    space.draft = space.draft.with_option(option, parse(st.session_state[key]))


def _choice_box(space: Workspace, choice: Choice, key: str) -> None:
    words: dict[Any, str] = dict(choice.choices.items())
    described = ReadOptions.__dataclass_fields__.get(choice.option)
    st.selectbox(
        md(choice.label),
        list(words),
        index=list(words).index(choice.value) if choice.value in words else None,
        format_func=lambda value: words.get(value, value),
        accept_new_options=choice.option == "ids",
        key=key,
        help=_HELP.get(choice.option) or md(described.metadata["help"] if described else choice.label),
        placeholder="Choose",
        on_change=_correct,
        args=(space, choice.option, key),
        width=420 if choice.value is None else 260 if choice.option in _WORDY else 172,
    )


def _missing_box(space: Workspace) -> None:
    key = _key(space, "missing")
    st.text_input(
        "Other text that means a missing value",
        "; ".join(space.draft.options.get("missing", ())),
        key=key,
        placeholder="such as: BLQ; failed",
        help="Separate them with semicolons. Empty cells, NA, NaN, n.d. and the like count as missing already.",
        on_change=_correct,
        args=(space, "missing", key, lambda text: [word.strip() for word in text.split(";") if word.strip()] or None),
        width=320,
    )


def _encoding_box(space: Workspace) -> None:
    key = _key(space, "encoding")
    given = space.draft.options.get("encoding")
    st.selectbox(
        "Encoding",
        list(_ENCODINGS),
        index=list(_ENCODINGS).index(given) if given else None,
        format_func=_ENCODINGS.__getitem__,
        key=key,
        placeholder="Detected",
        help="Only if accents or symbols in a text file look wrong: the language of the computer that saved it.",
        on_change=_correct,
        args=(space, "encoding", key),
        width=172,
    )


def _show_head(title: str, head: pd.DataFrame, *, expanded: bool) -> None:
    if not head.empty:
        with st.expander(title, expanded=expanded):
            st.dataframe(head.rename(columns=str), height=min(280, 36 * len(head) + 38), alt=title)
