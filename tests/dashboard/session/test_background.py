import threading
from types import SimpleNamespace

import pytest

from dcent.dashboard.server.visitors import wait_until_gone
from dcent.dashboard.session import background
from dcent.dashboard.session.background import Job
from dcent.dashboard.widgets.progress import describe_progress


def test_a_job_gives_its_result_and_its_last_progress():
    job = Job(lambda progress: progress(0.5, "pairs") or 42)
    assert job.wait(30)
    assert (job.result, job.error, job.fraction, job.stage) == (42, None, 0.5, "pairs")


def test_a_cancelled_job_stops_at_its_next_report():
    go, reached = threading.Event(), []

    def work(progress):
        go.wait(30)
        progress(0.1, "")
        reached.append(True)

    job = Job(work)
    job.cancel()
    go.set()
    assert job.wait(30)
    assert (reached, job.error) == ([], None)


def test_a_failure_is_kept_for_the_page():
    job = Job(lambda progress: 1 / 0)
    assert job.wait(30)
    assert isinstance(job.error, ZeroDivisionError)


@pytest.mark.parametrize(
    ("reports", "left"),
    [
        ([(0, 0, "all"), (10, 0.25, "all")], 30),
        ([(0, 0, "all"), (10, 0.001, "all")], None),
        ([(0, 0, "all"), (0.1, 0.5, "all")], None),
        ([(0, 0, "quick"), (3, 0.2, "quick")], None),
        ([(0, 0, "long"), (60, 0.1, "long")], 540),
        ([(0, 0, "quick"), (3, 0.25, "slow")], None),
        ([(0, 0, "quick"), (3, 0.25, "slow"), (7, 0.26, "slow")], 296),
    ],
)
def test_the_time_left_follows_the_pace_and_not_the_quick_first_steps(monkeypatch, reports, left):
    clock = iter([0, *(seconds for seconds, *_ in reports)])
    monkeypatch.setattr(background, "time", SimpleNamespace(monotonic=clock.__next__))
    job = Job(lambda progress: [progress(*report) for _, *report in reports])
    assert job.wait(30)
    assert job.seconds_left() == pytest.approx(left)


def test_the_progress_line_gives_seconds_when_they_are_few():
    assert describe_progress("", 0.9, 0.2) == "90% · about 1 s left"


def test_a_visitor_who_comes_back_in_time_has_not_left():
    looks = iter([False] * 9 + [True] + [False] * 10)
    slept = []
    wait_until_gone(looks.__next__, 100, slept.append)
    assert sum(slept) == 200
