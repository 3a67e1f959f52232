"""Where the second study comes in, and the background work that checks the findings in it."""

import io
from dataclasses import dataclass, field

import streamlit as st

from dcent import model
from dcent.dashboard.data.reading import show_problem, show_reading
from dcent.dashboard.data.wording import in_page_words
from dcent.dashboard.server.uploads import drop_box
from dcent.dashboard.session.current import Workspace, workspace
from dcent.dashboard.session.findings import ask, restore
from dcent.dashboard.session.modules import known_modules
from dcent.dashboard.session.replication import SLOT, known_replication
from dcent.dashboard.widgets.progress import show_progress
from dcent.dashboard.widgets.text import md, plain_errors, show_error, show_notices
from dcent.export.findings.replication import ReplicationFinding, split_question, study_question
from dcent.findings.replication.modules import remember_modules
from dcent.findings.replication.replicate import Question, Replication
from dcent.kinds import STATIC_KINDS
from dcent.study import Study

_FILE = "Other subjects' measurements, in any format that the Data page reads; or an analysis.dcent that holds them."
_SHEET = "Needed when the second study's measurements do not say who was sampled when."
_SPLIT = "Find in a random half of the subjects, and test in the other half."
_SCALE = "7 if this study counts days and the second counts weeks; 1 if they count alike."


@dataclass(eq=False)
class Source:
    """The second study of one visitor.

    Attributes:
        reader: holds its files and their corrections, so that the Data page's controls serve them too.
        study: the last that could be read.
        analysis: the name of the saved analysis that it is from, if it is.
        earlier: the verdicts to go back to, should the running check fail or be cancelled.
        error: why the last check failed.
    """

    reader: Workspace = field(default_factory=Workspace)
    study: Study | None = None
    analysis: str | None = None
    time_scale: float | None = None
    earlier: Replication | None = None
    error: Exception | None = None


def current_source() -> Source:
    """It outlasts a new fit, and goes with the first study."""
    return workspace().study_memo("second study", Source)


def outcome() -> Replication | None:
    """The verdicts; or else the progress of the check, or why it failed."""
    space, source = workspace(), current_source()
    job = space.jobs.get(SLOT)
    if job is not None and not job.wait():
        show_progress(SLOT)
        return None
    if job is not None and job.error is not None:
        source.error = job.error
        space.cancel(SLOT)
    if source.error is not None:
        show_error(source.error, "The findings were not checked.")
    earlier, source.earlier = source.earlier, None
    if SLOT not in space.jobs and SLOT in space.asked and earlier is not None:  # a new fit has asked nothing
        restore(space, [earlier])
    return known_replication(space)


def show_source(has_answer: bool) -> None:
    """The uploaders, how the file was read, and the split."""
    source = current_source()
    reader, (left, right) = source.reader, st.columns(2)
    with left:
        upload = drop_box("Second study, or its saved analysis", "second_study", _FILE, several=True)
        if upload and upload.name.lower().endswith(".dcent"):
            with plain_errors(f"{upload.name} was not opened."):
                study = model.load(io.BytesIO(upload.data)).study
                source.reader = Workspace()
                _check_in(study, upload.name)
        elif upload:
            reader.draft = reader.draft.with_measurements(upload)
    with right:
        if upload := drop_box("Its sample sheet (optional)", "second_sheet", _SHEET, several=True):
            reader.draft = reader.draft.with_samples(upload)
    _show_reading(source)
    with st.container(horizontal=True, vertical_alignment="center"):
        if source.study is not None and not has_answer and SLOT not in workspace().jobs:
            name = source.analysis or source.study.record.get("source")
            hint = "Fit it as this study was fitted, and test the findings in it."
            if st.button(f"Check in {md(name)}", help=hint, type="primary"):
                _start_again()
        if st.button("Split the subjects instead", help=_SPLIT):
            _start(split_question())
        st.caption("With no second study, a split is weaker evidence: both halves share every fault of this one.")


def show_time_scale(in_doubt: bool) -> None:
    """The question of units. It needs the second file, which a saved analysis does not hold."""
    source = current_source()
    if source.study is None:
        if in_doubt:
            st.caption("To give the time scale, upload the second study again.")
        return
    label, key = "Time scale: this study's units in one of the second's", f"second_scale_{source.reader.draft.number}"
    scale = st.number_input(label, 1e-9, None, source.time_scale, 1.0, "%g", key, _SCALE, width=380)
    if scale != source.time_scale:
        source.time_scale = scale
        _start_again()


def _show_reading(source: Source) -> None:
    reader = source.reader
    if reader.draft.measurements is None:
        if reader.draft.samples is not None:
            st.caption(f"{md(reader.draft.samples.name)} is waiting for its measurements.")
        return
    if reader.draft.preview is None:
        with st.spinner("Reading the second study", show_time=True):
            reader.draft = reader.draft.read()
            if reader.draft.preview and reader.draft.preview.study:
                _check_in(reader.draft.preview.study, None)
    assert reader.draft.preview is not None
    if (preview := reader.draft.preview).study is None:
        show_problem(reader, preview)
    elif (reading := st.expander("How the second study was read", key="second_reading", on_change="rerun")).open:
        with reading:
            show_notices(in_page_words(notice, preview) for notice in preview.study.notices)
            show_reading(reader, preview)


def _check_in(study: Study, analysis: str | None) -> None:
    source = current_source()
    source.study, source.analysis, source.time_scale = study, analysis, None
    _start_again()


def _start_again() -> None:
    source = current_source()
    assert source.study is not None
    _start(study_question(source.study, source.time_scale, source.analysis))


def _start(question: Question) -> None:
    space, source = workspace(), current_source()
    source.earlier, source.error = known_replication(space) or source.earlier, None
    for modules in filter(None, (known_modules(space, kind) for kind in STATIC_KINDS)):
        remember_modules(modules)
    ask(space, ReplicationFinding, question)
    st.rerun()
