"""Choose one feature among up to tens of thousands."""

import streamlit as st

from dcent.dashboard.session.current import workspace
from dcent.dashboard.widgets.text import md
from dcent.study import Study
from dcent.study.names.labels import beside_name
from dcent.study.names.search import Found, search

# A longer list makes the browser's menu slow.
MOST_OPTIONS = 1500
SEARCH_HELP = "A name, symbol, alias or accession in any spelling, such as IL-6, IL8 or P05231; or a part of a name."


def find_features(study: Study, features: list[str], text: str) -> Found:
    """The features that a search box's text finds, with a caption if it is the name of none."""
    found = search(text, {name: study.labels[name] for name in features}, study.annotation)
    if text.strip() and not found.named:
        rest = " These have it as a part of their name." if found.partly else ""
        st.caption(f"No feature is called {md(text)}.{rest}")
    return found


def pick_feature(features: list[str], key: str, study: Study | None = None) -> str:
    """A search box and a menu of features, the fit's unless a study is given. Call it inside a horizontal container."""
    if study is None:
        fit = workspace().fit
        assert fit is not None
        study = fit.study
    labels = study.labels

    def searched() -> None:
        st.session_state[f"{key}_searched"] = True

    # The menu's own search cannot be told of aliases.
    text = st.text_input(
        "Find by any name", key=f"{key}_search", help=SEARCH_HELP, on_change=searched, persist_state="session"
    )
    listed = (find_features(study, features, text).features or features)[:MOST_OPTIONS]
    chosen = listed[0] if st.session_state.pop(f"{key}_searched", False) and text else st.session_state.get(key)
    if chosen in features:
        listed = listed if chosen in listed else [chosen, *listed]
        # The browser keeps the words of the choice, which go out of date with the labels, unless it is set anew.
        st.session_state[key] = chosen
    hint = "The protein, gene or metabolite to draw."
    hint += f" The menu lists {MOST_OPTIONS:,} at most; the search reaches all." * (len(features) > MOST_OPTIONS)
    return st.selectbox(
        "Feature",
        listed,
        format_func=lambda name: beside_name(labels.get(name) or name, name),
        key=key,
        help=hint,
        persist_state="session",
    )
