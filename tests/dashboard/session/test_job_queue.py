"""Searches take turns."""

import threading
import time
from functools import partial

import pytest

from dcent.dashboard.session import job_queue
from dcent.dashboard.session.background import Job


@pytest.fixture
def failing_later(monkeypatch):
    """A job that has the turn, and fails when the event is set."""
    monkeypatch.setattr(job_queue, "_running", threading.Lock())
    started, go = threading.Event(), threading.Event()

    def work(progress):
        started.set()
        go.wait(60)
        raise ValueError

    Job(partial(job_queue.run_queued, work))
    assert started.wait(60)
    yield go
    go.set()


def waiting_job():
    job = Job(partial(job_queue.run_queued, lambda progress: "found"))
    while "waiting" not in job.stage and not job.wait():
        time.sleep(0.01)
    return job


def test_work_waits_its_turn_and_can_be_cancelled_meanwhile(failing_later):
    cancelled, kept = waiting_job(), waiting_job()
    cancelled.cancel()
    assert cancelled.wait(60) and cancelled.result is None and not kept.wait()
    failing_later.set()
    assert kept.wait(60) and kept.result == "found" and not job_queue._running.locked()


def test_work_does_not_wait_for_ever(failing_later, monkeypatch):
    monkeypatch.setattr(job_queue, "MOST_WAIT_SECONDS", 0)
    assert job_queue.run_queued(lambda progress: "found", lambda fraction, stage: None) == "found"
    assert job_queue._running.locked()
