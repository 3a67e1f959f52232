"""Progress, fits at the same time and executors change no result."""

import threading
import warnings
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import dcent
from dcent.model import ALGORITHMS, cluster
from dcent.model.adjusted import survey
from tests.model.studies import NETWORKS, proteome, small


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_progress_rises_to_one_and_can_cancel(algorithm):
    reports = []
    dcent.fit(small(), algorithm, progress=lambda fraction, stage: reports.append((fraction, stage)))
    fractions = [fraction for fraction, _ in reports]
    assert np.diff(fractions).min() > -1e-12 and fractions[-1] == 1
    assert all(stage for _, stage in reports)

    def cancel(fraction, _):
        if fraction > 0.5:
            raise KeyboardInterrupt

    with threadpool_limits(2):  # the tests may start with one thread, which a limit that stays would not change
        before = threadpool_info()
        with pytest.raises(KeyboardInterrupt):
            dcent.fit(small(), algorithm, progress=cancel)
        assert threadpool_info() == before


def test_fits_at_the_same_time_keep_apart():
    studies, start = [small(60, 8, seed=seed) for seed in range(5)], threading.Barrier(5)

    def together(study):
        start.wait()
        return dcent.fit(study).edges("slope", 0)

    with ThreadPoolExecutor(5) as visitors:
        for study, edges in zip(studies, visitors.map(together, studies), strict=True):
            pd.testing.assert_frame_equal(edges, dcent.fit(study).edges("slope", 0))


def test_a_cluster_gives_the_same_results_though_a_worker_is_stopped(monkeypatch):
    distributed = pytest.importorskip("distributed")
    study = proteome()
    monkeypatch.setattr(survey, "TILE", 2)
    local = dcent.fit(study)
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        warnings.catch_warnings(action="ignore"),
        distributed.LocalCluster(silence_logs=50, **options) as workers,
        cluster(workers.scheduler_address) as executor,
    ):
        victims = [workers.workers[0].process.process]

        def stop_one(fraction, stage):
            if stage == "Testing all pairs" and fraction > 0.3 and victims:
                workers.sync(victims.pop().kill)

        remote = dcent.fit(study, executor=executor, progress=stop_one)
        assert not victims
        stability = dcent.edge_stability(remote, "slope", resamples=3, executor=executor)
        control = dcent.negative_control(remote, shuffles=2, executor=executor)
    for kind, t in NETWORKS:
        pd.testing.assert_frame_equal(remote.edges(kind, 0.1, t), local.edges(kind, 0.1, t), atol=1e-6)
    pd.testing.assert_frame_equal(stability, dcent.edge_stability(local, "slope", resamples=3))
    assert control == dcent.negative_control(local, shuffles=2)


def test_a_lost_cluster_is_an_input_error(monkeypatch):
    class Lost(ThreadPoolExecutor):
        def __init__(self, *_, **__):
            super().__init__()

        def get_executor(self, **_):
            return self

        def submit(self, task):
            future = Future()
            future.cancel()
            return future

    monkeypatch.setattr(pytest.importorskip("distributed"), "Client", Lost)
    with pytest.raises(dcent.InputError, match="did not finish the work"), cluster("scheduler") as executor:
        dcent.fit(small(), executor=executor)


def test_a_bad_cluster_address_is_an_input_error():
    pytest.importorskip("distributed")
    with pytest.raises(dcent.InputError, match="No Dask scheduler"), cluster("nonsense://"):
        pass
