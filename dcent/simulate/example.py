"""The embedded example: a simulated cohort with the visits of the paper's study, its proteins and seven more."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from dcent.simulate import panel
from dcent.simulate.departures import DepartingTruth, Departures
from dcent.simulate.simulation import Simulation, simulate
from dcent.simulate.truth import MixedTruth
from dcent.study.study import Study

SUBJECTS = 600
YEARS = (15.0, 20.0, 25.0, 30.0)
PROTEINS = list(panel.ACCESSIONS)
SEED = 0


def example_study() -> Study:
    """42 proteins in 600 simulated subjects at years 15, 20, 25 and 30, with age and sex on offer as covariates.

    An `outcome` is likelier in subjects whose inflammatory proteins rise. IFNG, CXCL9, CXCL10 and CXCL11 peak at year
    20 and return, more strongly in those with an event. COL1A1 and POSTN follow TGFB1 by one visit.

    >>> study = example_study()
    >>> len(study.features), study.simulated
    (42, True)
    """
    return example_simulation().study


def example_simulation() -> Simulation:
    """The example with its truth, which holds once age and sex are adjusted for.

    The truth knows no outcome, so it lacks the faint link that the outcome makes between the response and the risk.
    """
    rng = np.random.default_rng(SEED)
    drawn = simulate(_truth(rng), SUBJECTS, times=YEARS, shared_noise=0.12, missed_visits=0.12, seed=SEED)
    design = drawn.study.table[["subject", "time"]]
    subject = pd.factorize(design["subject"])[0]
    age = rng.integers(33, 46, SUBJECTS)[subject]  # at the first visit
    woman = (rng.random(SUBJECTS) < 0.55)[subject]
    values = drawn.study.table[drawn.study.features].to_numpy()
    values = values + np.outer(age - 39, _vector(panel.PER_YEAR_OF_AGE)) + np.outer(woman, _vector(panel.IN_WOMEN))
    outcome = _outcome(values @ _vector(panel.RAISE_THE_RISK), design, subject, rng)
    described = {"age": age.astype(float), "sex": np.where(woman, "female", "male").tolist(), "outcome": outcome}
    added, truth = _dynamic_proteins(np.array(outcome) == "event", design, subject)
    study = replace(
        drawn.study,
        table=design.join(pd.DataFrame(np.hstack([values, added]).round(3), columns=PROTEINS)),
        features=list(PROTEINS),
        sample_info=pd.DataFrame(described),
        annotation=pd.DataFrame({"symbol": panel.SYMBOLS, "uniprot": panel.ACCESSIONS}),
        time_label="year",
    )
    assert isinstance(drawn.truth, MixedTruth)
    return Simulation(study, truth.after(drawn.truth))


def _dynamic_proteins(
    event: np.ndarray, design: pd.DataFrame, subject: np.ndarray
) -> tuple[np.ndarray, DepartingTruth]:
    """Their values and truth. They have a stream of their own, so that they change no value of the other proteins."""
    rng, count, departures = np.random.default_rng([SEED, 1]), len(panel.DYNAMIC), _departures()
    lines = MixedTruth(
        fixed_effects=np.column_stack([rng.normal(8.0, 1.5, count), np.zeros(count)]),
        effects_root=sparse.diags_array(np.tile([1.0, 0.1], count), format="csr"),
        error_root=sparse.diags_array([0.2 if name in panel.LEADS else 0.38 for name in panel.DYNAMIC], format="csr"),
        origin=float(np.mean(YEARS)),
    )
    had_event = np.bincount(subject, event) > 0
    factors, link = rng.standard_normal((SUBJECTS, departures.factors)), panel.RESPONSE_WITH_OUTCOME
    factors[:, 0] = link * (had_event - had_event.mean()) / had_event.std() + np.sqrt(1 - link**2) * factors[:, 0]
    times = np.tile(YEARS, (SUBJECTS, 1))
    values = lines.draw(times, rng.standard_normal) + departures.given(times, factors)
    return values[subject, np.searchsorted(YEARS, design["time"])], DepartingTruth(**vars(lines), departures=departures)


def _departures() -> Departures:
    """The factors are the size of the response, then the impulses, from the one before the first visit."""
    peaks, leads, follows = (_vector(part, panel.DYNAMIC) for part in (panel.PEAKS, panel.LEADS, panel.FOLLOWS))
    mean, visits = np.outer(panel.RESPONSE, peaks), len(YEARS)
    now, before = np.eye(visits, visits + 1, 1)[:, None], np.eye(visits, visits + 1)[:, None]
    impulses = now * leads[:, None] + before * follows[:, None]
    return Departures(np.array(YEARS), mean, np.dstack([panel.RESPONSE_SD * mean, impulses]))


def _outcome(risk: np.ndarray, design: pd.DataFrame, subject: np.ndarray, rng: np.random.Generator) -> list[str]:
    """Each sample's subject's outcome, which follows the rise of their risk."""
    time = (design["time"] - design.groupby("subject")["time"].transform("mean")).to_numpy()
    rise = np.bincount(subject, time * risk)
    event = (rise - rise.mean()) / rise.std() + rng.normal(0, 1.5, len(rise)) > 0.8
    return np.where(event[subject], "event", "no event").tolist()


def _truth(rng: np.random.Generator) -> MixedTruth:
    count = len(panel.LINEAR)
    shared = np.column_stack([np.column_stack([_vector(side) for side in driver]).ravel() for driver in panel.DRIVERS])
    own = np.diag(np.sqrt(1 - (shared**2).sum(axis=1)))
    sd = np.tile([1.0, 0.1], count)  # slopes are per year
    return MixedTruth(
        fixed_effects=rng.normal([8.0, 0.02], [1.5, 0.03], (count, 2)),
        effects_root=sparse.csr_array(sd[:, None] * np.hstack([shared, own])),
        error_root=sparse.diags_array(rng.uniform(0.3, 0.45, count), format="csr"),
        origin=float(np.mean(YEARS)),
    )


def _vector(loadings: panel.Loadings, proteins: Iterable[str] = panel.LINEAR) -> np.ndarray:
    return np.array([loadings.get(name, 0.0) for name in proteins])
