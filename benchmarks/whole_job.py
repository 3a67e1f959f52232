"""Whole jobs beside their goals: a transcriptome from file to report, shared noise, and what Dask is sent."""

import argparse
import resource
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import dcent
from benchmarks.fitting import Line, report, seconds, simulated
from dcent.model import cluster
from dcent.simulate import simulate
from dcent.simulate.truth import MixedTruth

RNA_FLAGS = ["--transform", "log-cpm", "--min-prevalence", "0.9"]
FACTORS = 5
WORKERS = 2


def transcriptome(path: str) -> Iterator[Line]:
    unit = cross_product()
    with tempfile.TemporaryDirectory() as folder:
        start = [sys.executable, "-c", "import sys; from dcent.cli import main; sys.exit(main())"]
        command = [*start, "fit", path, *RNA_FLAGS, "--out", str(Path(folder) / "results")]
        taken = seconds(lambda: subprocess.run(command, check=True, capture_output=True))
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    yield f"dcent fit {Path(path).name}, from the file to the report", taken, None, "s"
    yield f"    over one cross-product of {unit:.2f} s", taken / unit, 32, "times"
    yield "    processor time", usage.ru_utime + usage.ru_stime, None, "s"
    yield "    peak memory", usage.ru_maxrss / (2**30 if sys.platform == "darwin" else 2**20), 3, "GiB"


def with_factors(subjects: int, features: int, **design: float) -> dcent.Study:
    """Half of each feature's noise comes from five factors that all features of a sample share."""
    made, rng = simulate("modules", subjects, features, 4, **design), np.random.default_rng(1)  # type: ignore[arg-type]
    study, loadings = made.study, rng.standard_normal((FACTORS, features))
    assert isinstance(made.truth, MixedTruth)
    loadings *= np.sqrt(made.truth.error_root.power(2).sum(axis=1)) / np.linalg.norm(loadings, axis=0)
    values = study.table[study.features] + rng.standard_normal((len(study.table), FACTORS)) @ loadings
    return replace(study, table=pd.concat([study.table[["subject", "time"]], values], axis=1))


def cross_product(subjects: int = 500, columns: int = 20_000) -> float:
    """Seconds for the upper blocks of X'X, where a row holds all of a subject's values; the best of three."""
    flat = np.random.default_rng(0).standard_normal((subjects, columns))

    def multiply() -> None:
        for low in range(0, columns, 1024):
            flat[:, low : low + 1024].T @ flat[:, low:]

    return min(seconds(multiply) for _ in range(3))


def shared_noise() -> Iterator[Line]:
    floor = cross_product()
    yield "500 x 5,000 x 4, one cross-product of the data", floor, None, "s"
    for name, design, goal in (
        ("five factors of shared noise", {}, 3.5),
        ("also irregular times, and a tenth of the cells missing", {"jitter": 0.8, "missing_cells": 0.1}, 6.5),
    ):
        yield from _visit_edges(name, with_factors(500, 5000, **design), floor, goal)


def _visit_edges(name: str, study: dcent.Study, floor: float, goal: float) -> Iterator[Line]:
    fits, tables = [], []
    fitting = seconds(lambda: fits.append(dcent.fit(study)))
    choosing = seconds(lambda: tables.append(fits[0].links("visit", fdr=0.05)))
    yield f"{name}: the fit", fitting, None, "s"
    yield f"    its {len(tables[0]):,} visit edges at q <= 0.05", choosing, None, "s"
    yield "    both, over the cross-product", (fitting + choosing) / floor, goal, "times"


def dask() -> Iterator[Line]:
    """Counts what the client writes to its sockets. Workers get it from the scheduler or from each other."""
    from distributed import LocalCluster
    from distributed.comm.tcp import TCP

    study, sent, write = simulated(2529, 5346, 4, 0.2), [0], TCP.write

    async def counted(comm: TCP, *arguments: object, **options: object) -> int:
        size = await write(comm, *arguments, **options)
        sent[0] += size * str(comm.name).startswith("Client")
        return size

    options = {"n_workers": WORKERS, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        warnings.catch_warnings(action="ignore"),
        LocalCluster(silence_logs=50, **options) as workers,
        cluster(workers.scheduler_address) as executor,
    ):
        TCP.write = counted  # type: ignore[method-assign, assignment]
        try:
            taken = seconds(lambda: dcent.fit(study, executor=executor))
        finally:
            TCP.write = write  # type: ignore[method-assign]
    size = 8 * len(study.table) * len(study.features)
    yield f"2,529 x 5,346 x 4 on {WORKERS} workers", taken, None, "s"
    yield "    all bytes sent, over the data's size; no worker gets more", sent[0] / size, 2, "times"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--transcriptome", help="a table of RNA-seq counts")
    parser.add_argument("--only", nargs="*", choices=["noise", "dask"], default=["noise", "dask"])
    given = parser.parse_args()
    # The command comes first: its memory is the largest of all child processes so far.
    parts: list[Callable[[], Iterator[Line]]] = [partial(transcriptome, given.transcriptome)] * bool(
        given.transcriptome
    )
    parts += [{"noise": shared_noise, "dask": dask}[name] for name in given.only]
    return report(line for part in parts for line in part())


if __name__ == "__main__":
    sys.exit(main())
