"""Runs inside a test server: holds back fits and passes until the test lets them go, and logs what becomes of them."""

import logging
import time
import weakref
from dataclasses import replace
from pathlib import Path

from streamlit.runtime.scriptrunner.script_runner import ScriptRunner

from dcent import model
from dcent.dashboard import frame
from dcent.dashboard.server import store
from dcent.dashboard.session import prefetch, returning
from dcent.model.adjusted import survey
from dcent.model.adjusted.large import ledger
from dcent.model.results import choice
from dcent.network.placement import positions
from tests.browser.support.waiting import HELD

log = logging.getLogger(__name__).warning


def hold_fits():
    """The fit of NAME.csv reports progress until a file NAME.csv.go appears in the server's folder."""
    real_fit = model.fit

    def held_fit(study, *, progress, **options):
        name = study.record["source"]
        weakref.finalize(study, log, f"freed {name}")
        log(f"started {name}")
        try:
            while not Path(f"{name}.go").exists():
                progress(0.4, HELD)
                time.sleep(0.05)
        except Exception:
            log(f"cancelled {name}")
            raise
        return real_fit(study, progress=progress, **options)

    model.fit = held_fit


def keep_little():
    """Only the newest idle work has room. Each session that is closed is logged, with the name of its study."""
    store.SWEEP_SECONDS, store.SAFE_SECONDS, store.idle_budget = 0.2, 2, lambda: 0
    real_watch = returning.watch

    def watch(connection):
        def close():
            mine = [
                one.space.study
                for one in list(store.workspace_store()._kept.values())
                if one.is_open is connection.is_open
            ]
            connection.close()
            for study in filter(None, mine):
                log(f"closed a session with {study.record['source']}")

        return real_watch(replace(connection, close=close))

    returning.watch = watch


def hold_passes():
    """A few features count as a proteome, and a pass over all pairs lasts until a file passes.go appears."""
    survey.KEEP_ALL, survey.KEPT = 1, dict.fromkeys(survey.KEPT, 3)
    ledger.MOST_NOTED = 0
    positions._WEAKEST_LINK = 1.0  # so that the layout needs no pass
    prefetch.first_questions = lambda fit, selection: []  # nor the fit: the first pass is left to the page
    real_pass = choice.over_tiles

    def held_pass(scores, work, runner, *common):
        runner.report(0)
        try:
            while not Path("passes.go").exists():
                runner.report(0.4)
                time.sleep(0.05)
        except BaseException:
            log("stopped a pass")
            raise
        return real_pass(scores, work, runner, *common)

    choice.over_tiles = held_pass


def slow_runs():
    """Each run of the script begins late, and lingers before it ends, when old elements are still on the page."""
    real_run, real_pages = ScriptRunner._run_script, frame.show_pages

    def late_run(runner, rerun):
        time.sleep(0.5)
        real_run(runner, rerun)

    def lingering_pages(pages):
        real_pages(pages)
        time.sleep(0.5)

    ScriptRunner._run_script, frame.show_pages = late_run, lingering_pages
