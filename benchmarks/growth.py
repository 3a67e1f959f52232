"""What ten times the work costs, in simulated studies. Run: python -m benchmarks.growth"""

import sys
import time
import tracemalloc
from collections.abc import Callable

import numpy as np
import pandas as pd

import dcent
from dcent.study.prepare import Preparation, prepare

MOST_TIME, MOST_MEMORY = 14, 12
# Subjects, visits and features, and the same with ten times one of them.
SIZES = {"visits": ((20, 100, 30), (20, 1000, 30)), "subjects": ((500, 5, 60), (5000, 5, 60))}
WORK: dict[str, Callable[[dcent.Fit], object]] = {
    "fit": lambda fit: dcent.fit(fit.study).edges("visit", fdr=0.05),
    "courses": dcent.find_courses,
    "lags": dcent.find_lags,
    "groups": lambda fit: dcent.compare_groups(fit.study, "arm"),
    "replication": lambda fit: dcent.replicate(of_arm(fit, "a"), of_arm(fit, "b")),
}


def simulated(subjects: int, visits: int, features: int) -> dcent.Study:
    """Rising lines and noise, with one module, at times of each subject's own, in two arms."""
    rng = np.random.default_rng(0)
    subject, times = np.repeat(np.arange(subjects), visits), np.sort(rng.random((subjects, visits))).ravel()
    level, slope = rng.normal(size=(2, subjects, features))[:, subject]
    values = level + (1 + slope) * times[:, None] + rng.normal(size=level.shape)
    values[:, :10] += values[:, 10:11]
    values = pd.DataFrame(values).add_prefix("F")
    keys = pd.DataFrame({"subject": subject, "time": times, "arm": np.where(subject % 2, "a", "b")})
    return dcent.read_study(pd.concat([keys, values], axis=1), subject="subject", time="time")


def of_arm(fit: dcent.Fit, arm: str) -> dcent.Fit:
    return dcent.fit(prepare(fit.study, Preparation(subset_by="arm", subset_levels=(arm,))))


def cost(work: Callable[[dcent.Fit], object], fit: dcent.Fit) -> np.ndarray:
    """Seconds, and the peak of memory in a second run, since tracing slows it."""
    start = time.perf_counter()
    work(fit)
    seconds = time.perf_counter() - start
    tracemalloc.start()
    work(fit)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([seconds, peak])


def main() -> int:
    missed = False
    for size, shapes in SIZES.items():
        fits = [dcent.fit(simulated(*shape)) for shape in shapes]
        for name, work in WORK.items():
            small, large = (cost(work, fit) for fit in fits)
            slower, larger = large / small
            missed |= slower > MOST_TIME or larger > MOST_MEMORY
            print(f"{name}, ten times the {size}: {slower:.1f}x ({large[0]:.1f} s), {larger:.1f}x the memory")
    print(f"Goal: at most {MOST_TIME}x the time and {MOST_MEMORY}x the memory")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
