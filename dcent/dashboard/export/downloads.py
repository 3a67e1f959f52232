"""The three downloads: everything, the report alone, and the analysis to come back to."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from dcent.dashboard.export.on_screen import settings_key
from dcent.dashboard.session.current import workspace
from dcent.dashboard.session.saving import saver
from dcent.dashboard.widgets.closing import close_button
from dcent.dashboard.widgets.progress import on_request
from dcent.dashboard.widgets.text import md
from dcent.export.bundle import bundle_files, omissions, zip_bytes
from dcent.export.command import OUT
from dcent.export.contents import ANALYSIS_FILE, REPORT_FILE
from dcent.export.report.page import report_html
from dcent.export.results import Results
from dcent.model import Progress
from dcent.model.running.tasks import Runner

# A download that is made on the click shows no progress, and the browser gives up on it after three minutes.
MOST_FEATURES_ON_CLICK = 300


def show_downloads(results: Results) -> None:
    """Nothing is made until it is asked for. That happens on another thread, so all it needs is gathered here."""
    save = saver(workspace())
    everything, report, analysis = st.columns(3, border=True)
    with everything:
        _everything(results)
    with report:
        st.subheader("Report", anchor=False)
        st.markdown(
            "One page to send to a colleague: the summary, every finding with its picture and caveats, and the "
            "methods. It works offline and holds no subject-level data."
        )
        if data := _prepared(results, "report", "Prepare the report", _report):
            _button(
                "Download the report", data, REPORT_FILE, "text/html", "Opens in any browser, with nothing to install."
            )
    with analysis:
        st.subheader("Come back later", anchor=False)
        st.markdown(
            "The study, the fit and everything on screen, to open on the Data page. "
            "**This file holds subject-level data:** keep it as safe as the study itself."
        )
        _button("Save the analysis", save, ANALYSIS_FILE, "application/octet-stream", "Opening it needs no new fit.")
        close_button()


def _everything(results: Results) -> None:
    st.subheader("Everything", anchor=False)
    st.markdown(
        "Tables of edges, features and modules (CSV and Excel), networks for Cytoscape and Gephi, matrices, "
        "settings and the report. It holds no subject's measurements."
    )
    for note in workspace().memo(("export", "omissions", settings_key(results)), lambda: omissions(results)):
        st.caption(md(note))

    if data := _prepared(results, "export", "Prepare the download", _zip):
        hint = "A zip of the same files that `dcent fit` writes. Its contents.txt says what each one is."
        _button("Download everything", data, f"{OUT}.zip", "application/zip", hint, primary=True)


def _zip(results: Results, progress: Progress | None) -> bytes:
    runner = Runner(progress)
    results = results.answered(progress=runner.part("Completing the findings", 0, 0.6).report_from)
    return zip_bytes(bundle_files(results, progress=runner.part("Writing the files", 0.6, 1).report_from))


def _report(results: Results, progress: Progress | None) -> bytes:
    return report_html(results.answered(progress=progress)).encode()


def _prepared(
    results: Results, job: str, label: str, make: Callable[[Results, Progress | None], bytes]
) -> Callable[[], bytes] | None:
    """What gives a download's bytes. For a large fit, None until a background job has made them."""
    if len(results.fit.features) <= MOST_FEATURES_ON_CLICK:
        return partial(make, results, None)
    hint = "With this many features, finding the modules and writing take a while. You can use other pages meanwhile."
    made = on_request(job, settings_key(results), partial(make, results), label=label, help=hint)
    return None if made is None else lambda: made


def _button(label: str, data: Callable[[], bytes], name: str, mime: str, hint: str, primary: bool = False) -> None:
    st.download_button(
        label,
        data,
        file_name=name,
        mime=mime,
        key=f"export_{name}",
        help=hint,
        icon=":material/download:",
        type="primary" if primary else "secondary",
        on_click="ignore",
    )
