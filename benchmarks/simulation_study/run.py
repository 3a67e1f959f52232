"""Fit the grid, and keep each finished cell so that a run can be stopped and resumed."""

import json
import time
from collections.abc import Sequence
from itertools import product
from pathlib import Path

import pandas as pd

from benchmarks.simulation_study.grid import Cell, data_sets
from benchmarks.simulation_study.measures import measure, target_of
from benchmarks.simulation_study.methods import METHODS


def run(cells: Sequence[Cell], methods: Sequence[str], cache: Path, minutes: float) -> None:
    """Fit what the cache lacks. No new cell is started after this much CPU time."""
    deadline = time.process_time() + 60 * minutes
    for number, cell in enumerate(cells, 1):
        missing = [method for method in methods if not _path(cache, method, cell).exists()]
        if not missing:
            continue
        if time.process_time() >= deadline:
            return
        drawn = list(data_sets(cell))
        target = target_of(drawn[0].truth, cell.visits)
        for method in missing:
            rows = [measure(METHODS[method](each.study, target.origin), target) for each in drawn]
            _save(_path(cache, method, cell), rows)
        print(f"{number} of {len(cells)}: {cell}", flush=True)


def results(cells: Sequence[Cell], methods: Sequence[str], cache: Path) -> pd.DataFrame:
    """One row a fit, for the cells that all these methods have finished, so that their averages compare."""
    return pd.DataFrame(
        {"method": method, **cell._asdict(), "data_set": number, **row}
        for cell in cells
        if all(_path(cache, method, cell).exists() for method in methods)
        for method in methods
        for number, row in enumerate(json.loads(_path(cache, method, cell).read_text()), 1)
    )


def forget(cells: Sequence[Cell], methods: Sequence[str], cache: Path) -> None:
    """Drop kept results, as is needed after a method changes."""
    for method, cell in product(methods, cells):
        _path(cache, method, cell).unlink(missing_ok=True)


def _path(cache: Path, method: str, cell: Cell) -> Path:
    return cache / method / f"{cell.setting} N{cell.subjects} K{cell.features} T{cell.visits}.json"


def _save(path: Path, rows: list[dict[str, float]]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_suffix(".part")
    unfinished.write_text(json.dumps(rows))
    unfinished.replace(path)
