"""How close the unthresholded `adjusted` estimates are to the full pairwise fit: python -m benchmarks.pairwise"""

import argparse
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import dcent
from benchmarks.pairwise.general import as_arrays, fit_pairwise
from benchmarks.simulation_study.page import markdown, write_block
from dcent.simulate import MixedTruth, simulate
from dcent.simulate.covariance import to_correlation
from dcent.study.study import Study

FEATURES = 10
DATA_SETS = 10
GAPS = {"missed_visits": 0.3, "missing_cells": 0.1, "jitter": 0.8}
DESIGNS: dict[str, dict[str, Any]] = {
    "100 subjects, complete": {"subjects": 100},
    "100 subjects, 30% of later visits missed": {"subjects": 100, "missed_visits": 0.3},
    "The same, with irregular times and 10% of cells missing": {"subjects": 100, **GAPS},
    "30 subjects, with all those gaps": {"subjects": 30, **GAPS},
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--study", type=Path, help=f"compare on {2 * FEATURES} random features of this file instead")
    parser.add_argument("--docs", action="store_true", help="rewrite its table in simulation_study/results.md")
    options = parser.parse_args()
    if options.study:
        study = dcent.read_study(options.study)
        chosen = np.random.default_rng(0).permutation(study.features)[: 2 * FEATURES].tolist()
        study = replace(study, table=study.table[["subject", "time", *chosen]], features=chosen, covariates=())
        print(markdown(summary(compare(study).assign(Design=options.study.name))))
        return
    parts = []
    for name, design in DESIGNS.items():
        for seed in range(DATA_SETS):
            drawn = simulate("modules", features=FEATURES, times=5, shared_noise=0.3, seed=seed, **design)
            assert isinstance(drawn.truth, MixedTruth)
            parts.append(compare(drawn.study, drawn.truth).assign(Design=name))
    table = markdown(summary(pd.concat(parts)))
    print(table)
    if options.docs:
        write_block("closeness", table)


def compare(study: Study, truth: MixedTruth | None = None) -> pd.DataFrame:
    """A row for each pair and network: ρ by both methods and in truth, less what the guard on variances removes."""
    fit = dcent.fit(study, "adjusted", strength=0, capping=False, trend="line")
    values, times = as_arrays(study)
    start = time.process_time()
    effects, errors = fit_pairwise(values, times - fit.origin, shared_noise=True, restricted=True)
    pairs = np.triu_indices(len(study.features), 1)
    seconds = (time.process_time() - start) / len(pairs[0])
    parts = []
    for kind, block in {"slope": effects[1::2, 1::2], "intercept": effects[::2, ::2], "visit": errors}.items():
        varies = np.asarray(fit.feature_table.get(f"{kind}_varies", [True] * len(block)))
        rows = {
            "Network": kind,
            "adjusted": fit.correlation(kind).to_numpy()[pairs],
            "pairwise": to_correlation(block)[pairs],
            "true": truth.correlation(kind, fit.origin)[pairs] if truth else np.nan,
            "seconds": seconds,
        }
        parts.append(pd.DataFrame(rows)[np.outer(varies, varies)[pairs]])
    return pd.concat(parts)


def summary(rows: pd.DataFrame) -> pd.DataFrame:
    """The distance between the two methods, beside the distance of each from the truth."""

    def figures(part: pd.DataFrame) -> pd.Series:
        gap = (part["adjusted"] - part["pairwise"]).abs()
        errors = part[["adjusted", "pairwise"]].sub(part["true"], axis=0).pow(2).mean() ** 0.5
        return pd.Series(
            {
                "Pairs": str(len(part)),
                "Median gap": f"{gap.median():.3f}",
                "95th percentile": f"{gap.quantile(0.95):.3f}",
                **{f"RMS error, {name}": f"{error:.3f}" for name, error in errors.dropna().items()},
                "Pairwise ms a pair": f"{1000 * part['seconds'].mean():.0f}",
            }
        )

    return rows.groupby(["Design", "Network"], sort=False).apply(figures, include_groups=False)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
