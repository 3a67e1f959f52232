"""Tiles, the shortlist and executors change no result."""

import threading
import warnings
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_info

import dcent
from dcent.model import ALGORITHMS, cluster
from dcent.model.adjusted import survey
from dcent.simulate import simulate
from tests.model.studies import small

NETWORKS = [("slope", None), ("intercept", None), ("visit", None), ("marginal", 1.3), ("marginal", 9.0)]


def proteome(shared_noise=0.3):
    return simulate("modules", 80, 45, 4, shared_noise=shared_noise, missed_visits=0.1, missing_cells=0.01).study


def shrink(monkeypatch, kept):
    """Make 45 features behave as a whole proteome does."""
    monkeypatch.setattr(survey, "TILE", 8)
    monkeypatch.setattr(survey, "KEEP_ALL", 10)
    monkeypatch.setattr(survey, "KEPT", dict.fromkeys(survey.KEPT, kept))


@pytest.mark.parametrize("kept", [5, 120])
@pytest.mark.parametrize(
    ("shared_noise", "settings"), [(0, {}), (0.3, {"origin": 0}), (0.3, {"strength": 1.0, "rule": "soft"})]
)
def test_a_shortlist_loses_no_edge(monkeypatch, tmp_path, kept, shared_noise, settings):
    study = proteome(shared_noise)
    whole = dcent.fit(study, **settings)
    shrink(monkeypatch, kept)
    dcent.fit(study, **settings).save(tmp_path / "saved")
    tiled = dcent.load(tmp_path / "saved")
    assert len(tiled._fitted.tests.survey.shortlist) < 500
    for kind, t in NETWORKS:
        for cutoff, limit in (0.6, None), (0.3, None), (0, 7), (0, None):
            ours, theirs = (fit.links(kind, cutoff, t, limit=limit) for fit in (tiled, whole))
            pd.testing.assert_frame_equal(ours, theirs)
        ours, theirs = (fit.edges(kind, 0.2, t) for fit in (tiled, whole))
        pd.testing.assert_frame_equal(ours.drop(columns="q"), theirs.drop(columns="q"), atol=1e-6)
        assert (ours.q >= theirs.q * (1 - 1e-6)).all()
        if t is None:
            np.testing.assert_allclose(ours.q, theirs.q, rtol=0.03)
            pd.testing.assert_frame_equal(*(fit.links(kind, 0.1, fdr=0.05) for fit in (tiled, whole)))
    pd.testing.assert_frame_equal(tiled.p_values("slope"), whole.p_values("slope"))
    pd.testing.assert_frame_equal(tiled.random_effects_cov, whole.random_effects_cov)
    for cutoff in 0.1, 0.5:
        np.testing.assert_array_equal(tiled.timeline(cutoff, steps=5).shown, whole.timeline(cutoff, steps=5).shown)


def test_a_cutoff_below_the_remembered_ranking_still_finds_every_edge(monkeypatch):
    expected = dcent.fit(proteome()).links("visit", 0.05)
    monkeypatch.setattr("dcent.model.edges.MOST_RANKED", 10)
    assert len(expected) > 100
    pd.testing.assert_frame_equal(dcent.fit(proteome()).links("visit", 0.05), expected)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_progress_rises_to_one_and_can_cancel(algorithm):
    reports, blas = [], [pool["num_threads"] for pool in threadpool_info()]
    dcent.fit(small(), algorithm, progress=lambda fraction, stage: reports.append((fraction, stage)))
    fractions = [fraction for fraction, _ in reports]
    assert np.diff(fractions).min() > -1e-12 and fractions[-1] == 1
    assert all(stage for _, stage in reports)

    def cancel(fraction, _):
        if fraction > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        dcent.fit(small(), algorithm, progress=cancel)
    assert [pool["num_threads"] for pool in threadpool_info()] == blas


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
