"""What there is to say of a study before the fit: one notice in sight, and the rest on a click."""

import re
from collections.abc import Callable, Mapping
from functools import partial

import streamlit as st

from dcent.dashboard.data.changes import attempt, show_refusal
from dcent.dashboard.data.checks import Checks
from dcent.dashboard.data.preparation import in_layer, preparation_advice
from dcent.dashboard.data.wording import in_page_words
from dcent.dashboard.session.current import Workspace
from dcent.dashboard.session.draft import Draft
from dcent.dashboard.session.layer import Layer
from dcent.dashboard.widgets.text import md, show_notices
from dcent.errors import counted, series
from dcent.notices import Weight, by_weight
from dcent.study import Study

_LONG_LIST = re.compile(r"(?<=: )((?:[^,:]{1,120}, ){3})(?:[^,:]{1,120}, ){2,}(?:[^,:]|,\d){1,120}?\.(?= [A-Z]|$)")


def show_study_notices(space: Workspace, study: Study, checks: Mapping[int, Checks | None]) -> None:
    """First what the visitor's own choices came to, then warnings, then advice, then the reader's other notices."""
    # What the preparation of an only layer did stands under Prepare.
    notices = by_weight((study if len(space.layers) > 1 else space.study or study).notices)
    worded = [in_page_words(notice, space.draft.preview, in_tab=True) for notice in notices]
    own = [partial(_show_kept, space, layer, text) for layer in space.layers if (text := _kept(layer))]
    advice = [partial(preparation_advice, space, one) for one in checks.values() if one and one.suggestion]
    with_buttons: list[Callable[[], None]] = [*own, *advice]
    is_warned = bool(notices) and notices[0].weight is Weight.WARNING
    more = len(with_buttons) + len(worded)
    if not show_refusal() and more:
        more -= 1
        if own or (advice and not is_warned):
            with_buttons.pop(0)()
        else:
            (st.warning if is_warned else st.info)(md(short := folded(worded[0])), icon=":material/info:")
            worded = [notice for notice in worded if notice != short]
    if with_buttons or worded:
        with st.expander(counted(more, "more notice") if more else "The list in full"):
            for show in with_buttons:
                show()
            show_notices(worded)


def _kept(layer: Layer) -> str:
    """Which choices came over from an earlier file, and which no longer apply."""
    sentences = [f"Kept from your earlier file: {series(list(layer.kept))}."] if layer.kept else []
    return " ".join(sentences + [f"An earlier choice does not apply now. {why}" for why in layer.unmet])


def _show_kept(space: Workspace, layer: Layer, text: str) -> None:
    def start_afresh() -> None:
        draft = layer.accepted
        is_own = draft.samples is not draft.earlier_samples
        space.put_layers(Layer(layer.name, layer.key, Draft(draft.measurements, draft.samples if is_own else None)))
        space.reset_settings()

    with st.container(horizontal=True, vertical_alignment="center"):
        st.info(md(in_layer(space, layer) + in_page_words(text)), icon=":material/history:")
        if layer.inherited:
            hint = "Read this file with none of the earlier choices."
            st.button("Start afresh", f"afresh_{layer.key}", hint, attempt, [start_afresh])


def folded(notice: str) -> str:
    """The notice with a list of more than five cut to three.

    >>> folded("Left out 20 samples. Which: a, b, c, d, e, f and 14 more. Check them.")
    'Left out 20 samples. Which: a, b, c, … Check them.'
    """
    return _LONG_LIST.sub(r"\1…", notice)
