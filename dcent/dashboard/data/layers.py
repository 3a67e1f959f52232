"""The controls that add, choose, name and remove layers. The page's other controls are for the chosen one."""

from functools import partial

import streamlit as st

from dcent.dashboard.data.changes import attempt
from dcent.dashboard.server.uploads import drop_box
from dcent.dashboard.session.current import Workspace
from dcent.dashboard.widgets.binding import bound_typed
from dcent.dashboard.widgets.text import md
from dcent.study.files.source import apart

_ADD = (
    "Another assay of the same subjects, such as cells beside proteins. Each file becomes a layer, with a transform "
    "and filters of its own. The subjects' ids must be spelled alike; their visits may differ."
)


def layer_controls(space: Workspace) -> None:
    """Nothing while there is one layer."""
    if len(space.layers) == 1:
        return
    names, unused = space.names, {layer.key for layer in space.layers if layer.study is None}
    st.radio(
        "Layers",
        list(names),
        format_func=lambda key: md(names[key]) + " (not in use)" * (key in unused),
        help="The files below, and the tabs How it was read and Prepare, are those of the layer chosen here.",
        **bound_typed(
            f"layer_among_{hash((*names.items(), *unused))}", space.layer.key, partial(setattr, space, "chosen")
        ),
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input(
            "Name of this layer",
            max_chars=40,
            help="Pictures, tables and sentences use it, as in “12 proteins and 3 cells”.",
            width=150,
            **bound_typed("layer_name", names[space.layer.key], lambda name: attempt(space.rename_layer, name.strip())),
        )
        hint = "Go on without this layer."
        st.button("Remove", "remove_layer", hint, attempt, [space.remove_layer], type="tertiary")


def add_layer_box(space: Workspace) -> None:
    key = f"add_layer_{len(space.layers)}"  # a new one is closed
    with st.popover("Add a layer", icon=":material/layers:", type="tertiary", help=_ADD, key=key):
        st.caption(_ADD)
        if upload := drop_box("Other assays", "further_layers", _ADD, several=True):
            for file in apart(upload):
                space.add_layer(file)
            st.rerun()  # the list of layers stands above


def parts_or_layers(space: Workspace) -> None:
    """Say what became of files that came together, and offer the other meaning."""
    first, *rest = apart(space.draft.measurements)
    if rest:
        st.caption("These are read as parts of one table, with one transform.")
        if st.button("They are different assays", icon=":material/layers:", help="Make each file a layer."):
            space.draft = space.draft.with_parts(first)
            for file in rest:
                space.add_layer(file)
            st.rerun()
