"""The file that names the features, and the choice of what to call them."""

import streamlit as st

from dcent.dashboard.data.changes import attempt
from dcent.dashboard.server.uploads import drop_box
from dcent.dashboard.session.current import Workspace
from dcent.dashboard.widgets.binding import bound_typed
from dcent.dashboard.widgets.text import md, plain_errors
from dcent.study import Upload
from dcent.study.annotate import label_choices
from dcent.study.names.labels import OWN_NAMES

_FILE_HELP = (
    "For features with codes as names: a table with one row a feature and any columns in any order, such as the code, "
    "the gene and the UniProt accession. It gives the labels, and helps to match gene sets and reference networks. "
    "Human accessions and Ensembl ids need no file."
)
_LABEL_HELP = (
    "What every picture and table calls the features. **Automatic** replaces codes by gene symbols, or by the names "
    "in your file. Downloads keep your own names, with the labels beside them. It needs no new fit."
)
# A select box takes None for no choice, and no column has an empty name.
_AUTOMATIC = ""


def annotation_box(space: Workspace) -> None:
    """Take an upload into the workspace, where it waits for a study."""
    if upload := drop_box("Feature names (optional)", "annotation", _FILE_HELP):
        space.unread_annotation = upload


def read_annotation(space: Workspace) -> None:
    """Join the waiting file to the study. One that cannot be used changes nothing."""
    if (upload := space.unread_annotation) is None or not _has_study(space):
        return
    with plain_errors(f"{upload.name} was not used."):
        _use(space, upload)
    space.unread_annotation = None


def name_controls(space: Workspace) -> None:
    """The file that is in use or waiting, and the column to label by."""
    if upload := space.unread_annotation or (space.layer.annotation if _has_study(space) else None):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(f":material/description: {md(upload.name)}")
            hint = "Go back to the names that the measurements came with."
            if st.button("Remove", key="remove_annotation", type="tertiary", help=hint):
                with plain_errors(f"{upload.name} was not removed."):
                    if space.unread_annotation is None:
                        _use(space, None)
                    space.unread_annotation = None
                    st.rerun()
    if (study := space.study) is None or not _has_study(space):
        return
    if space.layer.annotation and (bare := space.layer.bare):  # how much of the study the file describes
        st.caption(md(next((one for one in study.notices if one not in bare.notices), "")))
    choices, chosen = label_choices(study), study.record.get("label")
    if len(choices) > 1 or chosen or list(study.labels.values()) != study.features:
        words = {_AUTOMATIC: "Automatic", OWN_NAMES: "Their own names"}
        st.selectbox(
            "Label features by",
            [_AUTOMATIC, *choices],
            format_func=lambda column: words.get(column, column),
            help=_LABEL_HELP,
            **bound_typed(
                "label_column",
                chosen if chosen in choices else _AUTOMATIC,
                lambda column: attempt(space.set_names, space.layer.annotation, column or None),
            ),
        )


def _has_study(space: Workspace) -> bool:
    """Whether the study is that of the latest upload, and not an earlier one that stands in for it."""
    return space.study is not None and (space.draft is space.layer.accepted or space.draft.measurements is None)


def _use(space: Workspace, annotation: Upload | None) -> None:
    assert space.study is not None
    space.set_names(annotation, space.study.record.get("label"))
