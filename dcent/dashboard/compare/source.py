"""Where the reference comes from: uploads, read in the background, that replace the earlier one only on success."""

from dataclasses import replace

import streamlit as st

from dcent.dashboard.server.uploads import drop_box
from dcent.dashboard.session.current import Workspace, workspace
from dcent.dashboard.session.reference_files import Files, Uploads
from dcent.dashboard.widgets.progress import QUICK_SECONDS, show_progress
from dcent.dashboard.widgets.text import md, show_error
from dcent.model import Fit
from dcent.network import Reference, ReferenceFilter, read_reference
from dcent.network.reference.scope import names_too_few
from dcent.simulate import EXAMPLE_REFERENCE_NAME, example_reference
from dcent.simulate.example import PROTEINS
from dcent.study import Upload

_JOB = "reference"

_INTRODUCTION = """#### Which of your links are known already?
Set your network beside a reference, to see the edges that they share and the edges that are new.

- **FunCoup** (versions 4 to 6): the file of a whole species, still gzipped, or an export from the site
- **STRING**: an export from the site, or a download with its `protein.info` file as the mapping
- **Any edge list**: two columns of names, and perhaps a score

Human gene symbols and UniProt, Ensembl and Entrez identifiers are matched for you."""
_NETWORK_HELP = "A FunCoup or STRING file, or any table with two names in each row. It may be gzipped or zipped."
_MAPPING_HELP = (
    "Needed only where names do not match by themselves: for another species, a STRING download or your own labels. "
    "Two columns: a feature, and another identifier for it. A new file replaces the earlier one."
)


def update_reference(fit: Fit) -> None:
    """Match the kept files to a new study, take over a reading that has ended, and show progress or failure."""
    space, uploads = workspace(), workspace().reference_files
    if space.reference is not None and space.reference is not uploads.reference:
        # It came with a saved analysis, and owes nothing to the files that were given before.
        space.cancel(_JOB)
        uploads = space.reference_files = Uploads(reference=space.reference)
    files = uploads.kept if uploads.kept.network else uploads.latest
    if space.reference is None and files.network and uploads.tried_on is not fit.study.features:
        if files.network.name == EXAMPLE_REFERENCE_NAME and not fit.study.simulated:
            uploads.kept = Files()
            _discard_latest(space, uploads)
        else:
            _read(space, uploads, fit, files)

    # One container in any case, so that the view below keeps its place and with it its zoom.
    with st.container(key="reference_status"):
        if (job := space.jobs.get(_JOB)) and not job.wait():
            show_progress(_JOB)
        elif job:
            space.cancel(_JOB)
            uploads.failure = job.error
            if job.error is None:
                earlier, uploads.kept = space.reference, uploads.latest
                space.reference = uploads.reference = job.result
                _suit_filter(space, earlier)
        elif uploads.failure is None and uploads.latest.network is not None:
            uploads.latest = uploads.kept  # the reading was cancelled, if there was one
        _show_failure(space, uploads)


def ask_for_reference(fit: Fit) -> None:
    """The page without a reference."""
    text, files = st.columns(2, gap="large")
    with text:
        st.markdown(_INTRODUCTION)
        if fit.study.simulated and set(fit.study.features) <= set(PROTEINS):
            hint = "Invented links among the example's proteins, in FunCoup 6's layout. They are not from FunCoup."
            if st.button("Use the simulated reference", type="primary", icon=":material/play_arrow:", help=hint):
                _read(
                    workspace(),
                    workspace().reference_files,
                    fit,
                    Files(Upload(EXAMPLE_REFERENCE_NAME, example_reference())),
                )
                st.rerun()
    with files:
        file_controls(fit)


def file_controls(fit: Fit) -> None:
    """The two uploaders, each with the file that it holds."""
    space, uploads = workspace(), workspace().reference_files

    def read(**changes: Upload | None) -> None:
        # Any use of Streamlit may end this run, so an upload is stored before the next.
        _read(space, uploads, fit, replace(uploads.latest, **changes))
        st.rerun()

    network, mapping = uploads.latest.network, uploads.latest.mapping
    if upload := drop_box("Reference network", "reference_network", _NETWORK_HELP):
        read(network=upload)
    if network and _remove_button(network, "reference network"):
        if network is uploads.kept.network:
            uploads.kept, space.reference = Files(), None
        _discard_latest(space, uploads)
        st.rerun()
    if network is None and (saved := space.reference) is not None:
        if _remove_button(saved, "reference network"):
            space.reference = None
            st.rerun()
        matched = f", matched with {md(saved.mapping_name)}" if saved.mapping_name else ""
        st.caption(f"It came with the saved analysis{matched}. To match it in another way, give its file again.")
        return
    if upload := drop_box("Mapping file (optional)", "reference_mapping", _MAPPING_HELP):
        read(mapping=upload)
    if mapping and _remove_button(mapping, "mapping file"):
        read(mapping=None)
    unread = network and space.reference is None and not uploads.failure and _JOB not in space.jobs
    if unread and st.button("Read it again", help="Match this file to the present study."):
        read()


def _read(space: Workspace, uploads: Uploads, fit: Fit, files: Files) -> None:
    study = fit.study
    uploads.latest, uploads.failure, uploads.tried_on = files, None, study.features
    if (network := files.network) is not None:
        job = space.start(_JOB, lambda progress: read_reference(network, study, files.mapping, progress=progress))
        job.wait(QUICK_SECONDS)


def _suit_filter(space: Workspace, earlier: Reference | None) -> None:
    """Keep of the filter what applies to the new reference, and choose the scope that is fair to it."""
    reference, chosen = space.reference, space.reference_filter
    assert reference is not None
    same_file = earlier and (earlier.name, earlier.rows) == (reference.name, reference.rows)
    if earlier and same_file and chosen.only_in_file != names_too_few(earlier):
        return  # a change of mapping leaves the scope that the visitor chose
    space.reference_filter = replace(
        chosen,
        score=chosen.score if chosen.score <= reference.highest_score else ReferenceFilter().score,
        evidence=chosen.evidence if chosen.evidence in reference.evidence else None,
        only_in_file=names_too_few(reference),
    )


def _show_failure(space: Workspace, uploads: Uploads) -> None:
    failure, earlier = uploads.failure, space.reference
    if failure is None:
        return
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        show_error(failure, f"The reference is still {earlier.name}." if earlier else "")
        if earlier and st.button("Dismiss", help="Forget the file that failed."):
            _discard_latest(space, uploads)
            st.rerun()


def _remove_button(upload: Upload | Reference, what: str) -> bool:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(f":material/description: {md(upload.name)}")
        return st.button("Remove", key=f"remove {what}", type="tertiary", help=f"Go on without this {what}.")


def _discard_latest(space: Workspace, uploads: Uploads) -> None:
    space.cancel(_JOB)
    uploads.latest, uploads.failure = uploads.kept, None
