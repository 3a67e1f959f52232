"""Time to find lags, in simulated studies or in a study's file. Run: python -m benchmarks.lags [FILE]"""

import sys
import time

import numpy as np
import pandas as pd

import dcent

GOAL_SECONDS = 2
# Subjects, visits and features. The goal is for the first, which has the size of the flu study.
SIZES = (17, 15, 600), (200, 6, 1000), (30, 6, 10_000)


def simulated(subjects: int, visits: int, features: int) -> dcent.Study:
    """Noise, in which each of ten features follows another by one visit."""
    values = np.random.default_rng(0).normal(size=(subjects, visits, features))
    values[:, 1:, :10] += values[:, :-1, 10:20]
    keys = pd.DataFrame({"subject": np.repeat(np.arange(subjects), visits), "time": np.tile(range(visits), subjects)})
    table = pd.concat([keys, pd.DataFrame(values.reshape(-1, features)).add_prefix("F")], axis=1)
    return dcent.read_study(table, subject="subject", time="time")


def main(paths: list[str]) -> int:
    times = []
    for study in map(dcent.read_study, paths) if paths else (simulated(*size) for size in SIZES):
        fit = dcent.fit(study)
        start = time.perf_counter()
        found = len(dcent.find_lags(fit).edges())
        times.append(time.perf_counter() - start)
        print(f"{len(study.table):,} samples, {len(study.features):,} features: {found:,} lags in {times[-1]:.2f} s")
    print(f"Goal for the first: under {GOAL_SECONDS} s")
    return int(times[0] >= GOAL_SECONDS)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
