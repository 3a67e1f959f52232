"""The settings and sizes of the study, and the seeded data sets of each."""

import zlib
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from dcent.simulate import MixedTruth, Simulation, simulate

SUBJECTS = (30, 50, 100)
FEATURES = (5, 10, 20, 40, 100)
VISITS = (5, 10)
DATA_SETS = 10


class Setting(NamedTuple):
    structure: str
    noise: str = "normal"
    shared_noise: float = 0.0
    error_scale: float = 1.0
    centred: bool = False  # move the origin from the paper's time 0 to the library's default, the mean time


SETTINGS = {
    "Unstructured D": Setting("unstructured"),
    "Compound symmetry": Setting("compound_symmetry"),
    "Compound symmetry, centred": Setting("compound_symmetry", centred=True),
    "Modules": Setting("modules"),
    "Modules, shared noise": Setting("modules", shared_noise=0.5),
    "Noisy modules": Setting("modules", error_scale=2),
    "Noisy modules, shared noise": Setting("modules", shared_noise=0.5, error_scale=2),
} | {
    f"{name}, {noise}": Setting(structure, noise)
    for name, structure in (
        ("Autoregressive", "autoregressive"),
        ("Toeplitz", "toeplitz"),
        ("Unstructured V", "unstructured_total"),
    )
    for noise in ("normal", "gamma")
}


class Cell(NamedTuple):
    setting: str
    subjects: int
    features: int
    visits: int


def cells() -> list[Cell]:
    """The whole grid, the quickest cells first."""
    return [
        Cell(setting, subjects, features, visits)
        for features, visits, setting, subjects in product(FEATURES, VISITS, SETTINGS, SUBJECTS)
    ]


def data_sets(cell: Cell) -> Iterator[Simulation]:
    """As in the paper, a cell draws its parameters once and then ten data sets from them."""
    structure, noise, shared_noise, error_scale, centred = SETTINGS[cell.setting]
    # Settings that differ only in their noise share their parameters, so they can be compared cell by cell.
    seed = zlib.crc32(f"{structure} {cell.subjects} {cell.features} {cell.visits}".encode())
    truth = simulate(structure, 1, cell.features, cell.visits, shared_noise=shared_noise, seed=seed).truth
    if isinstance(truth, MixedTruth):
        origin = (1 + cell.visits) / 2 if centred else truth.origin
        truth = replace(truth, error_root=error_scale * truth.error_root, origin=origin)
    for number in range(1, DATA_SETS + 1):
        yield simulate(truth, cell.subjects, times=cell.visits, noise=noise, seed=seed + number)
