"""Small fits for the tests of the network figures and pages, each made once."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd

import dcent
from dcent.figures.view.panels import mark_edges, network_panel
from dcent.network import build_network
from dcent.simulate import example_study, simulate

AWKWARD = ["<b>x</b>", "=1+1", "*a*", "IL-1β", 'a,"b"', "</script><!--", "%{x} $a$", "007"]


@cache
def example_fit():
    return dcent.fit(example_study())


@cache
def small_fit(algorithm="adjusted", visits=4):
    study = simulate(subjects=150, features=10, times=max(visits, 2), correlation=0.8).study
    if visits == 1:
        first = (study.table["time"] == 1).to_numpy()
        study = replace(study, table=study.table[first], sample_info=study.sample_info.iloc[:0])
    return dcent.fit(study, algorithm)


@cache
def awkward_fit():
    study = simulate(subjects=150, features=len(AWKWARD), module_size=4, correlation=0.8).study
    table = study.table.rename(columns=dict(zip(study.features, AWKWARD, strict=True)))
    return dcent.fit(replace(study, table=table, features=AWKWARD, time_label="<i>day</i>", simulated=False))


@cache
def dense_fit():
    """Two modules of 60 features: more edges than the view is sent."""
    return dcent.fit(simulate(subjects=120, features=120, module_size=60, correlation=0.8).study)


@cache
def blocks_fit():
    """Simulated, and dense. Three blocks of 16 features, the first against the second; 12 more are loosely linked.

    The third block joins the first as time goes on, and the first rises, but for F0, which falls.
    """
    rng, days = np.random.default_rng(5), np.arange(4)
    factors = rng.normal(size=(120, 1, 4)) + np.zeros((1, 4, 1))
    factors[..., 1] = 0.8 * factors[..., 1] - 0.6 * factors[..., 0]
    factors[..., 2] += 0.5 * days * factors[..., 0]
    values = np.repeat(factors, 16, axis=2)[..., :60] + 0.6 * rng.normal(size=(120, 1, 60))
    values += 0.4 * rng.normal(size=values.shape)
    values[..., :16] += 0.5 * days[:, None] * np.where(np.arange(16), 1, -1)
    frame = pd.DataFrame(values.reshape(-1, 60)).add_prefix("F")
    return dcent.fit(dcent.read_study(frame.assign(subject=np.repeat(np.arange(120), 4), day=np.tile(days, 120))))


def block_modules():
    """Of `blocks_fit`. The last 12 features are in none."""
    modules = pd.Series(np.repeat([1, 2, 3, 0], 16)[:60], blocks_fit().features, name="level module")
    modules.attrs["leading"] = {1: ("F3, F1, F2", ["F3", "F1", "F2"])}
    return modules


@cache
def layered_fit():
    """The features of a simulated study, dealt out to three layers."""
    study = simulate(subjects=150, features=12, module_size=6, correlation=0.8).study
    parts = {name: ["subject", "time", *study.features[at::3]] for at, name in enumerate(["proteins", "cells", "<b>"])}
    return dcent.fit(dcent.join_layers({name: dcent.read_study(study.table[own]) for name, own in parts.items()}))


@cache
def earlier_fit():
    """As the first release saved it."""
    return dcent.load(Path(__file__).parents[1] / "model" / "results" / "saved" / "format1_adjusted.dcent")


@cache
def thinning_fit():
    """Sixty subjects at times 0 to 3, of whom three were also seen at -1 and at 8. Their levels are correlated."""
    rng = np.random.default_rng(1)
    rows = [(who, time) for who in range(60) for time in ([-1, 0, 1, 2, 3, 8] if who < 3 else range(4))]
    frame = pd.DataFrame(rows, columns=["subject", "time"])
    level, slope = rng.normal(size=(2, 60, 8))
    level[:, :5] += rng.normal(size=(60, 1))
    lines = level[frame["subject"]] + 0.4 * slope[frame["subject"]] * (frame[["time"]].to_numpy() - 1.5)
    frame[list("ABCDEFGH")] = lines + 0.4 * rng.normal(size=lines.shape)
    return dcent.fit(dcent.read_study(frame))


def marked(panel, shared, unjudged=None):
    table = pd.DataFrame(list(shared), columns=["source", "target"]).assign(status="both")
    comparison = SimpleNamespace(table=table, unknown=table[:0] if unjudged is None else unjudged)
    return mark_edges(panel, comparison, ("known", "new", "cannot be judged"))


def model_panel(fit, kind, selection, t=None):
    return network_panel(fit, build_network(fit, kind, selection, t), selection)
