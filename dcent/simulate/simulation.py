"""Draw a study from a known truth."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral

import numpy as np
import pandas as pd

from dcent.errors import InputError
from dcent.simulate.structures import draw_truth
from dcent.simulate.truth import MixedTruth, Noise, Truth
from dcent.study.study import Study

GAMMA_SHAPE = 10


@dataclass(frozen=True, eq=False)
class Simulation:
    """A simulated study and the parameters behind it. The truth's matrices follow the order of `study.features`."""

    study: Study
    truth: Truth


def simulate(
    structure: str | Truth = "modules",
    subjects: int = 100,
    features: int = 20,
    times: int | Sequence[float] = 5,
    *,
    module_size: int = 5,
    correlation: float = 0.7,
    shared_noise: float = 0.0,
    noise: str = "normal",
    missed_visits: float = 0.0,
    missing_cells: float = 0.0,
    jitter: float = 0.0,
    seed: int = 0,
) -> Simulation:
    """Draw a study.

    Args:
        structure: one of `STRUCTURES`, or a truth: `MixedTruth.from_matrices(D, E)`, or an earlier simulation's for
            another data set from the same parameters. A truth brings its own number of features.
        times: the planned visits, or their number T for 1, ..., T.
        module_size, correlation: the features in each of the "modules", and the |ρ| among them.
        shared_noise: the share of each error variance that is common to all features of a sample.
        noise: "normal", or "gamma" for skewed draws (shape 10) with the same mean and covariance.
        missed_visits: the chance that a visit after the first is missed.
        missing_cells: the chance that a single measurement is missing.
        jitter: moves each sample's time by up to this share of half the shortest gap between visits.

    >>> simulation = simulate("modules", subjects=50, features=10, times=[0, 6, 12])
    >>> simulation.study.table.shape
    (150, 12)
    >>> abs(simulation.truth.correlation("slope")[0, [1, 5]]).round(2).tolist()
    [0.7, 0.0]
    """
    _require_counts(1, subjects=subjects, features=features, module_size=module_size)
    _require_counts(0, seed=seed)
    _require_shares(
        correlation=correlation,
        shared_noise=shared_noise,
        missed_visits=missed_visits,
        missing_cells=missing_cells,
        jitter=jitter,
    )
    planned = _planned_times(times)
    # Separate streams, so that gaps only hide values of the study that the same seed gives without them.
    for_truth, for_values, for_design = np.random.default_rng(seed).spawn(3)
    if isinstance(structure, str):
        structure = draw_truth(structure, features, planned, module_size, correlation, for_truth)
    elif not isinstance(structure, Truth):
        raise InputError("structure must be a name or a truth. For matrices, pass MixedTruth.from_matrices(D, E).")
    truth = _with_shared_noise(structure, shared_noise)

    reach = jitter * np.diff(planned).min() / 2 if len(planned) > 1 else 0.0
    actual = planned + reach * for_design.uniform(-1, 1, (subjects, len(planned)))
    attended = for_design.random(actual.shape) >= missed_visits
    attended[:, 0] = True
    values = truth.draw(actual, _noise(noise, for_values))[attended]
    if missing_cells:
        values[for_design.random(values.shape) < missing_cells] = np.nan
    return Simulation(_study(values, actual, attended), truth)


def _study(values: np.ndarray, times: np.ndarray, attended: np.ndarray) -> Study:
    features = _labels("F", values.shape[1])
    table = pd.DataFrame(values, columns=features, copy=False)
    table.insert(0, "subject", np.repeat(_labels("S", len(times)), attended.sum(axis=1)).tolist())
    table.insert(1, "time", times[attended])
    return Study(
        table,
        features,
        sample_info=pd.DataFrame(index=table.index),
        annotation=pd.DataFrame(index=features),
        simulated=True,
        record={"source": None, "samples": None, "read": {}},
    )


def _labels(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number:0{len(str(count))}}" for number in range(1, count + 1)]


def _noise(name: str, rng: np.random.Generator) -> Noise:
    if name == "normal":
        return rng.standard_normal
    if name == "gamma":
        return lambda shape: (rng.standard_gamma(GAMMA_SHAPE, shape) - GAMMA_SHAPE) / np.sqrt(GAMMA_SHAPE)
    raise InputError(f'There is no noise "{name}". Choose normal or gamma.')


def _with_shared_noise(truth: Truth, share: float) -> Truth:
    if not share:
        return truth
    if not isinstance(truth, MixedTruth):
        raise InputError("This structure has no error term to share. Choose a mixed-effects one, such as modules.")
    return truth.with_shared_noise(share)


def _planned_times(times: int | Sequence[float]) -> np.ndarray:
    planned = np.arange(1, int(times) + 1) if isinstance(times, Integral) else np.asarray(times)
    numbers = planned.ndim == 1 and planned.size and planned.dtype.kind in "iuf" and np.isfinite(planned).all()
    if not numbers or (planned[1:] <= planned[:-1]).any():
        raise InputError("times must be a number of visits, or a list of numbers in increasing order.")
    return planned.astype(float)


def _require_counts(least: int, **counts: int) -> None:
    for name, count in counts.items():
        if not isinstance(count, Integral) or count < least:
            raise InputError(f"{name} must be a whole number of at least {least}, not {count}.")


def _require_shares(**shares: float) -> None:
    for name, share in shares.items():
        if not 0 <= share <= 1:
            raise InputError(f"{name} must be between 0 and 1, not {share}.")
