"""Every finding hands its heavy steps to the executor, and a Dask cluster gives what this machine's cores give."""

import warnings
from collections import Counter

import numpy as np
import pandas as pd
import pytest

import dcent
from dcent.findings.modules import find
from dcent.model import cluster
from dcent.model.running.tasks import Cluster
from tests.findings.replication.pairs import cohort, read


def fitted(seed):
    """With a lag, two arms, and a plate that the fit leaves in."""
    table = cohort(seed, features=48)
    table["F10"] += 1.5 * table.groupby("subject")["F9"].transform(lambda one: (one - one.mean()).shift(fill_value=0))
    table["arm"] = np.where(table.index // 5 % 2, "drug", "placebo")
    table.iloc[:, 22:42] += 2 * (table["arm"] == "drug").to_numpy()[:, None]
    return dcent.fit(read(table))


def tables(executor):
    fit, other = fitted(0), fitted(1)
    modules, courses = dcent.find_modules(fit, executor=executor), dcent.find_courses(fit, executor=executor)
    groups, second = dcent.compare_groups(fit, "arm", executor=executor), dcent.replicate(fit, other, executor=executor)
    return [
        *(modules.table, modules.members, courses.features, dcent.find_lags(fit, executor=executor).edges()),
        *(groups.features, groups.overall, second.edges("slope"), second.modules("slope"), second.courses),
    ]


def test_findings_on_a_cluster_are_those_made_here(monkeypatch):
    distributed, sent, submit = pytest.importorskip("distributed"), Counter(), Cluster.submit
    monkeypatch.setattr(find, "MOST_SEARCHED", 2)  # so that the search among all features finds the module
    monkeypatch.setattr(Cluster, "submit", lambda self, task: sent.update([task.func.__module__]) or submit(self, task))
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        warnings.catch_warnings(action="ignore"),
        distributed.LocalCluster(silence_logs=50, **options) as workers,
        cluster(workers.scheduler_address) as executor,
    ):
        remote = tables(executor)
    for ours, theirs in zip(tables(None), remote, strict=True):
        assert len(ours)
        pd.testing.assert_frame_equal(ours, theirs, atol=1e-9)
    steps = "courses.changes lags.screen lags.pairs modules.chance modules.wide.seeds groups.means groups.courses"
    steps += " groups.networks.influence replication.edges replication.courses"
    assert {f"dcent.findings.{step}" for step in steps.split()} <= set(sent)
