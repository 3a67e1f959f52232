"""Time to check one study's findings in another. Run: python -m benchmarks.replication [FIRST SECOND]"""

import sys
import time

import numpy as np
import pandas as pd

import dcent
from dcent.figures.replication.wording import headline
from dcent.findings.replication.replicate import replicate

GOAL_SECONDS = 10
# Subjects, visits and features, about those of the two COVID-19 cohorts.
SIZES = (143, 4, 276), (177, 3, 92)
FACTORS = 23


def simulated(subjects: int, visits: int, features: int) -> dcent.Study:
    """Features in groups that share their levels, slopes and noise, and whose means rise or fall."""
    rng, times = np.random.default_rng(subjects), np.linspace(0, 9, visits)

    def grouped(*shape: int) -> np.ndarray:
        return (
            rng.normal(size=(*shape, features)) + rng.normal(size=(*shape, FACTORS))[..., np.arange(features) % FACTORS]
        )

    slopes = 0.1 * (grouped(subjects, 1) + np.arange(features) % 3 - 1)
    values = grouped(subjects, 1) + slopes * times[:, None] + 0.5 * grouped(subjects, visits)
    keys = pd.DataFrame({"subject": np.repeat(np.arange(subjects), visits), "day": np.tile(times, subjects)})
    table = pd.concat([keys, pd.DataFrame(values.reshape(-1, features)).add_prefix("protein ")], axis=1)
    return dcent.read_study(table, subject="subject", time="day")


def main(paths: list[str]) -> int:
    first, second = map(dcent.read_study, paths) if paths else (simulated(*size) for size in SIZES)
    fit, times = dcent.fit(first), []
    for stage in "with the search for the first study's modules", "once those are known":
        start = time.perf_counter()
        found = replicate(fit, dcent.fit(second))
        times.append(time.perf_counter() - start)
        print(f"Second fit and check, {stage}: {times[-1]:.2f} s")
    print(f"{headline(found)}\nGoal for the first: under {GOAL_SECONDS} s")
    return int(times[0] >= GOAL_SECONDS)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
