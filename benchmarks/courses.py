"""Time to find the courses of simulated studies, or of a file. Run: python -m benchmarks.courses [FILE]"""

import sys
import time

import numpy as np
import pandas as pd

import dcent

# Features, subjects, most visits, whether subjects leave, the share of values missing, and the goal in seconds.
STUDIES = {
    "A hospital panel": (221, 62, 16, True, 0.01, 1),
    "A transcriptome": (15_501, 15, 3, False, 0, 10),
    "A transcriptome at many visits": (15_501, 17, 15, False, 0, 10),
}


def simulated(features: int, subjects: int, visits: int, leaving: bool, gaps: float) -> dcent.Study:
    """Half of the features have a passing response, each at its own time."""
    rng = np.random.default_rng(0)
    stays = np.minimum(2 + rng.geometric(0.2, subjects), visits) if leaving else np.full(subjects, visits)
    subject, times = np.repeat(np.arange(subjects), stays), np.concatenate([np.arange(stay) for stay in stays])
    size, peak = rng.normal(0, 2, features) * (np.arange(features) % 2), rng.uniform(0, visits, features)
    values = size * np.exp(-((4 * (times[:, None] - peak) / visits) ** 2))
    values += rng.normal(size=(subjects, features))[subject] + rng.normal(size=values.shape)
    table = pd.DataFrame(np.where(rng.random(values.shape) < gaps, np.nan, values)).add_prefix("F")
    keys = pd.DataFrame({"subject": subject, "time": times})
    return dcent.read_study(pd.concat([keys, table], axis=1), subject="subject", time="time")


def timed(name: str, study: dcent.Study) -> float:
    fit = dcent.fit(study)
    start = time.perf_counter()
    courses = dcent.find_courses(fit)
    seconds = time.perf_counter() - start
    found = (
        f"{(courses.features['q'] <= 0.05).sum():,} of {len(fit.features):,} features in {len(courses.shapes)} shapes"
    )
    print(f"{name}, {len(study.table):,} samples: {found}, {seconds:.2f} s", flush=True)
    return seconds


def main(files: list[str]) -> int:
    for file in files:
        timed(file, dcent.read_study(file))
    if files:
        return 0
    slow = [timed(f"{name} (goal: {one[-1]} s)", simulated(*one[:-1])) >= one[-1] for name, one in STUDIES.items()]
    return int(any(slow))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
