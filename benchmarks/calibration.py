"""How often the 95% intervals cover, and the test of change rejects, in simulated studies."""

import argparse
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import dcent
from dcent.kinds import KINDS
from dcent.model.results.edges import describe
from dcent.model.results.fit import fitted_model
from dcent.simulate import MixedTruth, simulate

PAIRS, SUBJECTS = 25, 200
COVERAGE, HIGHEST_LEVEL = (0.92, 0.97), 0.07
TIMES = (-1.5, -0.5, 0.5, 1.5)


def by_model(
    rho: float, seed: int, subjects: int = SUBJECTS, slope_var: float = 1, error_var: float = 1, **sampling: Any
) -> dcent.Study:
    """Features 2i and 2i + 1 have correlation `rho` in intercept, slope and error, and so at every time."""
    linked = np.kron(np.eye(PAIRS), [[1, rho], [rho, 1]])
    truth = MixedTruth.from_matrices(np.kron(linked, np.diag([1, slope_var])), error_var * linked)
    return simulate(truth, subjects, times=TIMES, seed=seed, **sampling).study


def against_model(
    rho: float, seed: int, visits: int = 4, tail_freedom: float | None = None, carry_over: float = 0, odd: float = 0
) -> dcent.Study:
    """The same truth, with what the model does not know of.

    Args:
        tail_freedom: every draw has a t distribution, whose large values come to both features of a pair at once.
        carry_over: the correlation of an error with the one before.
        odd: is added to every feature of one sample.
    """
    rng, times = np.random.default_rng(seed), np.linspace(TIMES[0], TIMES[-1], visits)

    def draw(samples: int) -> np.ndarray:
        values = rng.standard_normal((SUBJECTS, samples, PAIRS, 2)) @ np.linalg.cholesky([[1, rho], [rho, 1]]).T
        if tail_freedom:
            values *= np.sqrt((tail_freedom - 2) / rng.chisquare(tail_freedom, (SUBJECTS, samples, PAIRS, 1)))
        return values.reshape(SUBJECTS, samples, -1)

    memory = np.linalg.cholesky(carry_over ** np.abs(np.subtract.outer(range(visits), range(visits))))
    values = draw(1) + draw(1) * times[:, None] + memory @ draw(visits)
    values[0, rng.integers(visits)] += odd
    table = pd.DataFrame(values.reshape(-1, 2 * PAIRS)).add_prefix("F")
    keys = {"subject": np.repeat(np.arange(SUBJECTS), visits), "time": np.tile(times, SUBJECTS)}
    return dcent.read_study(table.assign(**keys), subject="subject", time="time")


DESIGNS: dict[str, Callable[[float, int], dcent.Study]] = {
    "complete": by_model,
    "noisy": partial(by_model, slope_var=0.4, error_var=2),
    "gaps, irregular": partial(by_model, missed_visits=0.25, missing_cells=0.1, jitter=0.9),
    "gamma": partial(by_model, noise="gamma"),
    "heavy tails": partial(against_model, tail_freedom=4),
    "one odd sample": partial(against_model, odd=20),
    "carry-over": partial(against_model, visits=12, carry_over=0.8),
    "15 subjects": partial(by_model, subjects=15),
}
MORE = {"15 subjects": 4}  # times the studies, since the guard leaves many of their pairs without an interval


def one_study(design: str, rho: float, seed: int) -> pd.DataFrame:
    """For each pair, whether each interval covers and whether change is rejected. NaN where the guard gives none."""
    fit = dcent.fit(DESIGNS[design](rho, seed))
    pairs = list(zip(fit.features[::2], fit.features[1::2], strict=True))
    fitted, covered = fitted_model(fit), {}
    for kind in KINDS:  # what `pair` and `curves` give, for all the pairs at once
        edge = describe(fitted, fitted.named_pairs(pairs), fitted.view(kind, 1.0 if KINDS[kind].needs_time else None))
        covered[kind] = np.where(edge["rho_raw"] == 0, np.nan, (edge["ci_low"] <= rho) & (rho <= edge["ci_high"]))
    p = fit.changes().set_index(["source", "target"])["p"].reindex(pairs, fill_value=1)
    return pd.DataFrame(covered | {"change": p.to_numpy() < 0.05})


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=100, help=f"for each row; each has {PAIRS} pairs")
    parser.add_argument("--design", action="append", choices=DESIGNS, help="all, unless some are named")
    arguments = parser.parse_args()
    rows = {
        (design, rho): pd.concat(
            one_study(design, rho, seed) for seed in range(arguments.studies * MORE.get(design, 1))
        ).mean()
        for design in arguments.design or DESIGNS
        for rho in (0.0, 0.7)
    }
    table = pd.DataFrame(rows).T
    print(table.to_string(float_format="{:.1%}".format))
    holds = table[list(KINDS)].stack().between(*COVERAGE).all() and (table["change"] <= HIGHEST_LEVEL).all()
    verdict = "met" if holds else "MISSED"
    print(
        f"Goals: coverage 92% to 97%, and change at most 7%, of {arguments.studies * PAIRS:,}+ pairs a row: {verdict}"
    )
    return int(not holds)


if __name__ == "__main__":
    sys.exit(main())
