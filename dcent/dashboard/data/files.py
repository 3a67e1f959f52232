"""The column of the Data page where files come in."""

import io
from collections.abc import Sequence
from typing import TYPE_CHECKING

import streamlit as st

from dcent import model
from dcent.dashboard.data.layers import add_layer_box, layer_controls, parts_or_layers
from dcent.dashboard.data.names import annotation_box
from dcent.dashboard.server.uploads import drop_box
from dcent.dashboard.session.current import Workspace
from dcent.dashboard.session.prefetch import prefetch_pages
from dcent.dashboard.session.saving import open_saved
from dcent.dashboard.widgets.closing import close_button
from dcent.dashboard.widgets.example import example_button
from dcent.dashboard.widgets.text import md, plain_errors
from dcent.study.files.source import Upload, apart, together
from dcent.study.templates import templates

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator

_MEASUREMENTS = (
    "CSV, TSV, Excel, Parquet, SPSS, Stata, SAS or R, also zipped, with one row a sample, a measurement or a feature. "
    "Exports of Olink, SomaScan, MaxQuant, DIA-NN, FragPipe, Spectronaut, GEO and others are read as they are. "
    "Choose several files at once if there is one for each visit, plate or panel. Another assay goes in Add a layer."
)
_MORE_MEASUREMENTS = "Another visit, plate or panel of the same assay. It becomes part of this table."
_MORE_SHEETS = "Join a sheet of subjects, or of further samples, to this sample sheet."
_MOST_LISTED = 6
_SAMPLE_SHEET = (
    "Needed when the measurements do not say who was sampled when: one row a sample, with the sample's id, "
    "the subject, the time, and covariates such as age. A sheet of subjects can be chosen together with it."
)
_ANALYSIS = "An analysis.dcent file from the Export page. It brings back the study, the fit and all that was found."


def file_controls(space: Workspace) -> "DeltaGenerator":
    """Take uploads into the workspace, where they wait to be read. Gives the place for the controls of names."""
    with st.container(key="layers"):
        layer_controls(space)
    if upload := drop_box("Measurements", "measurements", _MEASUREMENTS, several=True):
        if upload.name.lower().endswith(".dcent") and len(apart(upload)) == 1:
            space.unopened = upload
        else:
            space.draft = space.draft.with_measurements(upload)
    with st.container(gap="xsmall"):
        if space.draft.measurements is not None:
            _listed(space, "measurements", _MORE_MEASUREMENTS)
            parts_or_layers(space)
        if space.has_work:
            add_layer_box(space)
    if upload := drop_box("Sample sheet (optional)", "sample_sheet", _SAMPLE_SHEET, several=True):
        space.draft = space.draft.with_samples(upload)
    _listed(space, "samples", _MORE_SHEETS)
    annotation_box(space)
    names = st.container(key="feature_names")
    if upload := drop_box("Or a saved analysis", "saved_analysis", _ANALYSIS):
        space.unopened = upload
    with st.container(horizontal=True):
        _templates()
        if space.prepared is not None or space.draft.measurements is not None:
            example_button(primary=False)
        close_button()
    return names


def open_analysis(space: Workspace) -> None:
    """Restore an uploaded analysis and show its networks. A file that cannot be opened changes nothing."""
    if (upload := space.unopened) is None:
        return
    with plain_errors(f"{upload.name} was not opened."):
        with st.spinner("Opening the analysis", show_time=True):
            fit = model.load(io.BytesIO(upload.data))
            memo = prefetch_pages(fit)
        open_saved(space, fit, memo)
        space.unopened = None
        st.switch_page("pages/networks.py")
    space.unopened = None


def _listed(space: Workspace, kind: str, more: str) -> None:
    """The files of one kind, each of which can be removed, and a place to add to them."""
    if getattr(space.draft, kind) is None:
        return
    listed = st.container(key=f"files_of_{kind}", gap=None)
    with st.popover("Add a file", icon=":material/add:", type="tertiary", help=more, key=f"add_to_{kind}"):
        st.caption(more)
        if upload := drop_box("Further files", f"further_{kind}", more, several=True):
            names = {file.name for file in apart(upload)}
            earlier = [file for file in apart(getattr(space.draft, kind)) if file.name not in names]
            _set_files(space, kind, [*earlier, *apart(upload)])
    files = apart(getattr(space.draft, kind))
    place = listed.container(height=200, gap=None) if len(files) > _MOST_LISTED else listed
    for number, file in enumerate(files):
        with place.container(horizontal=True, vertical_alignment="center"):
            st.caption(f":material/description: {md(file.name)}")
            if len(files) > 1 or kind == "samples":
                st.button(
                    "Remove",
                    key=f"remove_{kind}_{number}",
                    type="tertiary",
                    help="Read the study without this file.",
                    on_click=_set_files,
                    args=(space, kind, files[:number] + files[number + 1 :]),
                )


def _set_files(space: Workspace, kind: str, files: Sequence[Upload]) -> None:
    draft = space.draft
    if kind == "samples":
        space.draft = draft.with_samples(together(files) if files else None)
    else:
        space.draft = draft.with_parts(together(files))


def _templates() -> None:
    with st.popover("Templates", help="Small files that show how to lay out your own."):
        for template in templates():
            st.download_button(
                template.title,
                template.data,
                file_name=template.name,
                mime="text/csv",
                help=md(template.description),
                icon=":material/download:",
                on_click="ignore",
                width="stretch",
            )
