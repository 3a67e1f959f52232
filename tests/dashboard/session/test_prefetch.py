"""What is computed with the fit, ahead of the pages."""

import threading
from functools import partial

import pytest

import dcent
from dcent.dashboard.session import job_queue, prefetch
from dcent.dashboard.session.background import Job
from dcent.dashboard.session.current import Workspace
from dcent.model.results import choice
from tests.dashboard.apps import open_page
from tests.model.studies import proteome, shrink


def unwanted(*arguments, **keywords):
    pytest.fail("This was to be done ahead, or not at all.")


def test_the_first_visit_to_over_time_finds_its_pictures_made(monkeypatch):
    fit, space = dcent.fit(proteome()), Workspace()
    space.open_fit(fit, prefetch.prefetch_pages(fit))
    monkeypatch.setattr(prefetch.first_drawn, "timeline_panel", unwanted)
    monkeypatch.setattr(dcent.Fit, "curves", unwanted)
    space.view.time = 1
    assert len(open_page("over_time", space=space).dataframe[0].value) == len(fit.links("marginal", t=1, fdr=0.05))


def test_one_pass_with_the_fit_serves_every_page(monkeypatch):
    shrink(monkeypatch, 5)
    fit, space, passes, make = dcent.fit(proteome()), Workspace(), [], choice.over_tiles
    monkeypatch.setattr(choice, "over_tiles", lambda *arguments: passes.append(1) or make(*arguments))
    space.open_fit(fit, prefetch.prefetch_pages(fit))
    assert len(passes) == 1
    monkeypatch.setattr(choice, "over_tiles", lambda scores, work, runner: runner.run([unwanted], 1))
    for page in "networks", "over_time", "export":
        assert not open_page(page, space=space).error


def test_a_lack_of_memory_ahead_does_not_cost_the_fit(monkeypatch):
    def fail(*arguments, **keywords):
        raise MemoryError

    monkeypatch.setattr(prefetch.first_drawn, "timeline_panel", fail)
    assert prefetch.prefetch_pages(dcent.fit(proteome())).get("changing pairs") is not None


def test_a_small_fit_prepares_its_pages_once_nothing_else_runs():
    fit, space, release = dcent.fit(proteome()), Workspace(), threading.Event()
    space.open_fit(fit, prefetch.prefetch_later())
    other = space.start("other", lambda progress: release.wait(60))
    prefetch.prefetch_if_idle(space)
    assert list(space.jobs) == ["other"]
    release.set()
    other.wait(60)
    prefetch.prefetch_if_idle(space)
    assert (job := space.jobs["prefetch"]).wait(60) and space.memo.get("changing pairs") is not None
    prefetch.prefetch_if_idle(space)
    assert space.jobs["prefetch"] is job


def test_queued_work_pauses_while_a_page_runs(monkeypatch):
    monkeypatch.setattr(job_queue, "MOST_PAUSE_SECONDS", 60)
    began = threading.Event()
    with job_queue.page_running():
        job = Job(partial(job_queue.run_queued, lambda progress: began.set() or progress(0.5, "halfway")))
        assert began.wait(60) and not job.wait(0.2) and job.fraction == 0
    assert job.wait(60) and job.fraction == 0.5
