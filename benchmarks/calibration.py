"""How often the 95% intervals cover, and the test of change rejects, in simulated studies of 200 subjects."""

import argparse
import sys
from typing import Any

import numpy as np
import pandas as pd

import dcent
from dcent.simulate import MixedTruth, simulate

PAIRS, SUBJECTS = 25, 200
COVERAGE, LEVEL = (0.92, 0.98), (0.03, 0.07)
TIMES = (-1.5, -0.5, 0.5, 1.5)
# Name: the variance of the slopes, of the errors, and how the samples are taken. Intercepts have variance one.
DESIGNS: dict[str, tuple[float, float, dict[str, Any]]] = {
    "complete": (1, 1, {}),
    "noisy": (0.4, 2, {}),
    "gaps, irregular": (1, 1, {"missed_visits": 0.25, "missing_cells": 0.1, "jitter": 0.9}),
    "gamma": (1, 1, {"noise": "gamma"}),
}


def one_study(design: str, rho: float, seed: int) -> dict[str, float]:
    """Features 2i and 2i + 1 have correlation `rho` in intercept, slope and error, and so at every time."""
    slope_var, error_var, sampling = DESIGNS[design]
    linked = np.kron(np.eye(PAIRS), [[1, rho], [rho, 1]])
    truth = MixedTruth.from_matrices(np.kron(linked, np.diag([1, slope_var])), error_var * linked)
    fit = dcent.fit(simulate(truth, SUBJECTS, times=TIMES, seed=seed, **sampling).study)
    pairs = list(zip(fit.features[::2], fit.features[1::2], strict=True))
    table = pd.concat([*(fit.pair(*pair) for pair in pairs), fit.curves(pairs, [1.0]).set_axis(["marginal"] * PAIRS)])
    covered = ((table["ci_low"] <= rho) & (rho <= table["ci_high"])).groupby(level=0).mean()
    p = fit.changes().set_index(["source", "target"])["p"].reindex(pairs, fill_value=1)
    return {**covered, "change": (p < 0.05).mean()}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=60, help=f"for each row; each has {PAIRS} pairs")
    studies = parser.parse_args().studies
    rows = {
        (design, rho): pd.DataFrame(one_study(design, rho, seed) for seed in range(studies)).mean()
        for design in DESIGNS
        for rho in (0.0, 0.7)
    }
    table = pd.DataFrame(rows).T[["slope", "intercept", "visit", "marginal", "change"]]
    print(table.to_string(float_format="{:.1%}".format))
    holds = table.iloc[:, :4].stack().between(*COVERAGE).all() and table["change"].between(*LEVEL).all()
    verdict = "met" if holds else "MISSED"
    print(f"Goals: coverage 92% to 98%, and change 3% to 7%, of {studies * PAIRS:,} pairs a row: {verdict}")
    return int(not holds)


if __name__ == "__main__":
    sys.exit(main())
