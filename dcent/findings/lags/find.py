"""Find the pairs in which one feature, at one visit, goes with the other at the next."""

from concurrent.futures import Executor
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import ndtri

from dcent.errors import InputError
from dcent.findings.lags import notices
from dcent.findings.lags.departures import Departures, most_moving
from dcent.findings.lags.pairs import examine
from dcent.findings.lags.screen import screen
from dcent.findings.lags.steps import Steps
from dcent.findings.modules.candidates import candidates
from dcent.model.algebra.arrays import Indices
from dcent.model.algebra.multiplicity import USUAL_RATE, q_values
from dcent.model.causes.removal import remaining_causes
from dcent.model.fitting import fully_adjusted
from dcent.model.results.fit import Fit, fitted_model
from dcent.model.results.survival import Estimates, survives
from dcent.model.running.tasks import Progress, Runner, one_blas_thread
from dcent.model.settings import require_count, require_number
from dcent.notices import Notice, Weight, by_weight, warnings_for

MOST_FEATURES = 1000
# Later tests only raise a p, so every q up to this rate is the same as if all pairs had been examined.
EXAMINED_RATE, FEWEST_EXAMINED, MOST_EXAMINED = 0.25, 500, 50_000
COLUMNS = {
    **dict.fromkeys(["source", "target"], "str"),
    **dict.fromkeys(["rho", "p", "q", "rho_reverse"], "float"),
    **dict.fromkeys(["agreeing", "subjects"], "int"),
    **dict.fromkeys(["direction_clear", "follows_means"], "bool"),
    "survives": "boolean",
}


@dataclass(frozen=True)
class Extent:
    """How much was searched, and by how much a lone lag's two correlations must differ for it to be found."""

    features: int = 0
    pairs: int = 0
    subjects: int = 0
    needed: float = 0.0


@dataclass(frozen=True, eq=False)
class Lags:
    """Which features come before which, by one step between visits. That is not to say that they cause them.

    Attributes:
        step, step_range: the median step, and the shortest and the longest, in the study's units; NaN without any.
        notices: what the user should know, in sentences.
    """

    fit: Fit = field(repr=False)
    seed: int
    step: float
    step_range: tuple[float, float]
    notices: tuple[Notice, ...] = field(repr=False)
    _table: pd.DataFrame = field(repr=False)
    _extent: Extent = field(repr=False)

    def edges(self, fdr: float = USUAL_RATE) -> pd.DataFrame:
        """The lags with q at most `fdr`, the surest first. Above 0.25, only the leading pairs are listed.

        `rho` correlates the `source` now with what is new in the `target` at the next visit, and `rho_reverse` the
        other way round. `agreeing` of the `subjects` show that order. `direction_clear` is false if the arrow could
        point back with the other sign, and `follows_means` true if it may only echo the two mean courses. `survives`
        is whether it holds with every cause removed, by the rule for edges; missing if that is not known.
        """
        rate = require_number("false discovery rate", fdr, 0, 1)
        return self._table[self._table["q"] <= rate].reset_index(drop=True)


def extent_of(lags: Lags) -> Extent:
    """For the package's own use, like `lag_table`. An attribute would be public."""
    return lags._extent  # noqa: SLF001


def lag_table(lags: Lags) -> pd.DataFrame:
    """Every pair that was kept, whatever its q."""
    return lags._table  # noqa: SLF001


def find_lags(fit: Fit, seed: int = 0, *, progress: Progress | None = None, executor: Executor | None = None) -> Lags:
    """Test every pair for a lag of one visit, with subjects as the unit. Nothing is drawn at random.

    A study with too few visits gives no edges, and a notice that says so.
    """
    if not isinstance(fit, Fit):
        raise InputError("dcent.find_lags takes a Fit. Pass the study through dcent.fit first.")
    seed, fitted, runner = require_count("seed", seed, 0), fitted_model(fit), Runner(progress, executor)
    steps, table, extent = Steps.of(fitted.design), _no_lags(), Extent()
    runner.part("Looking for lags", 0, 1).report(0)
    with one_blas_thread():
        detected = candidates(fitted, fit.study) if steps.suffice else np.empty(0, dtype=int)
        if len(detected) > 1:
            features = most_moving(fit, detected, MOST_FEATURES)
            table, extent = _search(fit, features, steps, runner.part("Looking for lags", 0, 0.5))
            table = _with_survival(fit, features, table, runner.part("Checking them against the causes", 0.5, 1))
    runner.part("Done", 1, 1).report(1)
    if not extent.pairs:
        return Lags(fit, seed, np.nan, (np.nan, np.nan), (notices.TOO_FEW_VISITS,), table, extent)
    arrows, span = table[table["q"] <= USUAL_RATE], (float(steps.length.min()), float(steps.length.max()))
    said = [
        *warnings_for(fit.notices, "lags"),
        *notices.of_arrows(fit, arrows),
        *[notices.lag_notice(notices.NOT_CAUSES, "not-causes", Weight.CAUTION)] * bool(len(arrows)),
        *notices.of_steps(steps, *span),
        *notices.of_features(len(fit.features), len(detected), extent.features),
    ]
    if len(table) == MOST_EXAMINED:
        text = f"Only the {MOST_EXAMINED:,} most promising pairs were tested in full, so there may be more lags."
        said.append(notices.lag_notice(text, "many-lags"))
    return Lags(fit, seed, float(np.median(steps.length)), span, tuple(by_weight(said)), table, extent)


def _no_lags() -> pd.DataFrame:
    return pd.DataFrame(columns=list(COLUMNS)).astype(COLUMNS)


def _search(fit: Fit, features: Indices, steps: Steps, runner: Runner) -> tuple[pd.DataFrame, Extent]:
    departures = Departures.of(fit, features, runner.part(runner.stage, 0, 0.2))
    p, needed = screen(departures, steps, runner.part(runner.stage, 0.2, 0.6))
    if not (tested := int((~np.isnan(p)).sum())):
        return _no_lags(), Extent()
    count = min(max(int((q_values(p) <= EXAMINED_RATE).sum()), FEWEST_EXAMINED), MOST_EXAMINED, tested)
    best = np.argsort(p, kind="stable")[:count]
    pairs = np.array(np.triu_indices(len(features), 1))[:, best]
    table, names = examine(departures, steps, pairs, runner.part(runner.stage, 0.6, 1)), fitted_model(fit).names
    table["p"] = np.maximum(table["p"], p[best])
    ends = {end: names[features[table[end]]] for end in ("source", "target")}
    table = table.assign(**ends, q=q_values(table["p"].to_numpy(), tested), survives=None)
    table = table[list(COLUMNS)].astype(COLUMNS).sort_values("p", kind="stable", ignore_index=True)
    return table, Extent(len(features), tested, len(steps.subjects), needed)


def _with_survival(fit: Fit, features: Indices, table: pd.DataFrame, runner: Runner) -> pd.DataFrame:
    """The second fit is made only if there is an arrow to check."""
    significant = table["q"] <= USUAL_RATE
    if fitted_model(fit).causes is not None and not remaining_causes(fit):
        return table.assign(survives=significant.astype("boolean").where(significant))
    adjusted = fully_adjusted(fit, runner.part(runner.stage, 0, 0.6).as_one_stage()) if significant.any() else None
    if adjusted is None:
        return table
    other = fitted_model(adjusted)
    kept = other.names.get_indexer(fitted_model(fit).names[features])
    again, _ = _search(adjusted, kept[kept >= 0], Steps.of(other.design), runner.part(runner.stage, 0.6, 1))
    ends = ["source", "target"]
    held = survives(_estimates(table), _estimates(table[ends].merge(again, how="left", on=ends)))
    return table.assign(survives=pd.Series(held, dtype="boolean").where(significant))


def _estimates(table: pd.DataFrame) -> Estimates:
    rho, p, q = table[["rho", "p", "q"]].to_numpy(dtype=float).T
    return rho, -ndtri(p / 2), q <= USUAL_RATE
