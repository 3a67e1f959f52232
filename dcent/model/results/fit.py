"""A fitted model, and the questions that it answers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from os import PathLike
from typing import Any, BinaryIO, ClassVar, TypeVar

import numpy as np
import pandas as pd

from dcent.errors import InputError
from dcent.kinds import MARGINAL
from dcent.model.algebra.thresholding import Threshold
from dcent.model.common.convergence import Convergence
from dcent.model.results import archive, choice, direct, edges, matrices, observed, survival
from dcent.model.results.between import Layers
from dcent.model.results.fitted import Fitted
from dcent.model.results.marginal import timeline
from dcent.model.results.marginal.changes import changes
from dcent.model.results.marginal.curves import curves
from dcent.model.results.marginal.timeline import Timeline
from dcent.model.running.passes import pass_runner
from dcent.model.running.tasks import Progress, Runner
from dcent.model.settings import Settings, require_count
from dcent.notices import Notice, as_notices
from dcent.study.study import Study

MOST_REPORTED_TIMES = 10


@dataclass(frozen=True, eq=False)
class Fit:
    """The result of `dcent.fit`. Times and variances are in the study's own units.

    A `kind` is "slope", "intercept" or "visit"; where a method takes `t`, it may also be "marginal".

    Attributes:
        notices: what the user should know, in sentences, each with its cause, weight and remedy.
        view: the display settings that were saved with an analysis.
    """

    study: Study = field(repr=False)
    settings: Settings
    convergence: Convergence
    notices: tuple[Notice, ...] = field(repr=False)
    _fitted: Fitted = field(repr=False)
    view: Mapping[str, Any] = field(default_factory=dict, repr=False)
    # Members of the file that it was opened from, which dcent.saved reads. They go into any file that it is saved to.
    _extras: Mapping[str, bytes] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "notices", as_notices(self.notices, "fit"))  # a program may give plain strings

    @property
    def features(self) -> list[str]:
        """The study's features, less those that the notices name as left out."""
        return list(self._fitted.features)

    @property
    def origin(self) -> float:
        """The time of the intercept network."""
        return self._fitted.design.origin

    @property
    def rule(self) -> str:
        return self.settings.resolved_rule

    @property
    def thresholds(self) -> tuple[Threshold, ...]:
        return self._fitted.estimate.thresholds

    @property
    def kinds(self) -> tuple[str, ...]:
        """The networks that this fit has beside the marginal one."""
        return self._fitted.kinds

    @property
    def has_tests(self) -> bool:
        """Whether edges come with intervals, p and q."""
        return self._fitted.has_tests

    @property
    def time_range(self) -> tuple[float, float]:
        return float(self._fitted.design.times.min()), float(self._fitted.design.times.max())

    @property
    def times(self) -> list[float]:
        """The times to report at: the visits, or five evenly spaced times where there are more than ten."""
        times = np.unique(self._fitted.design.times)
        return (times if len(times) <= MOST_REPORTED_TIMES else np.linspace(*self.time_range, 5)).tolist()

    @property
    def time_notice(self) -> str | None:
        """The one of `notices`, if any, on curves that thresholding bends. Only analyses of format 1 have it."""
        return next((notice for notice in self.notices if notice.cause == "thinned-curves"), None)

    @property
    def feature_table(self) -> pd.DataFrame:
        """Each feature's own REML fit, with no value limited.

        `intercept_varies` or `slope_varies` is false where the guard allows no edge.
        """
        return self._feature_table.copy()

    @cached_property
    def _feature_table(self) -> pd.DataFrame:
        return matrices.feature_table(self._fitted, self.study, self.settings)

    @property
    def limited(self) -> pd.DataFrame:
        """The odd values that `capping` limited: feature, subject, time, the measured value, and the limit used."""
        return observed.limited_values(self._fitted, self.study)

    @property
    def random_effects_cov(self) -> pd.DataFrame:
        """D, (2K, 2K), ordered a1, b1, a2, b2, ..., with the intercept at the origin."""
        return matrices.random_effects_cov(self._fitted)

    @property
    def error_var(self) -> pd.Series:
        """The diagonal of E."""
        return matrices.error_var(self._fitted)

    def correlation(self, kind: str, *, features: Sequence[str] | None = None) -> pd.DataFrame:
        """Thresholded ρ between all features, or the named ones."""
        return matrices.correlation_matrix(self._fitted, self._fitted.view(kind), features)

    def marginal(self, t: float, *, features: Sequence[str] | None = None) -> pd.DataFrame:
        """Thresholded ρ_marginal(t): the correlation of the measurements at time t."""
        return matrices.correlation_matrix(self._fitted, self._fitted.view("marginal", t), features)

    def p_values(self, kind: str, t: float | None = None) -> pd.DataFrame:
        """Two-sided p that the covariance (at `t`) is zero; one where the guard applies, and zero on the diagonal."""
        return matrices.p_value_matrix(self._fitted, self._fitted.view(kind, t))

    def edges(
        self,
        kind: str,
        cutoff: float = 0.3,
        t: float | None = None,
        *,
        fdr: float | None = None,
        limit: int | None = None,
        layers: Layers = None,
    ) -> pd.DataFrame:
        """The edge table, strongest first: source, target, rho, [rho_raw, ci_low, ci_high, p, q], bounded.

        Here `rho` is always thresholded, and with tests is repeated as `rho_thresholded`. It can be zero for a
        significant edge. The ρ that the dashboard shows under a false discovery rate is `rho_raw`.

        An edge has |rho| over the cut-off. With `fdr`, it has q at most that and |rho_raw| over the cut-off instead,
        so thresholding hides none; a cut-off of zero then selects by q alone. `attrs["chosen_by"]` names the column.
        `limit` keeps the strongest few.

        `layers` keeps the links between two named layers, or with "between" those between any two. q is then among
        those pairs alone. A study of several layers also gives `source_layer` and `target_layer`.

        If the fit left causes in, `rho_adjusted` is the `rho_raw` (without tests, the `rho`) of `adjust="all"`. An edge
        `survives` unless it changes sign there, or has q > 0.05 and loses a third of its |z| (without tests, of its
        |ρ|). The first table takes that second fit; `links` never does.

        With tests, a marginal edge has one p and q for all times, and its ρ moves only if it changes significantly.
        `pooled`, `rho_untested`, `untested_low` and `untested_high` are then as in `curves`.
        """
        fitted, view = self._fitted.between(layers), self._fitted.view(kind, t)
        chosen = choice.select(fitted, view, cutoff, fdr, limit)
        table = edges.edge_table(fitted, adjusted_model(self), chosen, view, fdr)
        table.attrs["chosen_by"] = "rho_raw" if fdr is not None else "rho_thresholded" if self.has_tests else "rho"
        return table

    def links(
        self,
        kind: str,
        cutoff: float = 0.3,
        t: float | None = None,
        *,
        fdr: float | None = None,
        limit: int | None = None,
        layers: Layers = None,
    ) -> pd.DataFrame:
        """The same edges as `edges`, quickly: source, target, and as weight the ρ that chose them."""
        chosen = choice.select(self._fitted.between(layers), self._fitted.view(kind, t), cutoff, fdr, limit)
        return self._fitted.table(chosen.source, chosen.target, weight=chosen.weight)

    def direct(self, kind: str, limit: int = 500, *, progress: Progress | None = None) -> pd.DataFrame:
        """The pairs that stay most correlated given all other features: source, target, partial, rho; strongest first.

        This is a ranking, and has no p. `rho` is the plain correlation, before thresholding where the fit has that.
        Of more than 1,500 features the best connected are used, and `attrs["note"]` says so. If the fit left
        causes in, a link `survives` if its `partial_adjusted` has the same sign and two thirds of the size.

        `progress` is as in `dcent.fit`: an exception that it raises cancels the work.
        """
        if kind == MARGINAL.key:
            raise InputError("Direct links are ranked in the slope, level and visit networks. Choose one of those.")
        view, limit = self._fitted.view(kind), require_count("limit", limit, 0)
        fitted = self._fitted
        runner = Runner(progress) if progress or len(fitted.features) <= direct.QUICK_FEATURES else pass_runner()
        ranking, refitting, marking = (
            runner.part("Ranking the direct links", *part) for part in pairwise([0, 0.4, 0.7, 1])
        )
        links = fitted.remember(("direct", view), lambda: direct.direct_links(fitted, view, ranking))
        if refit := Adjuster.refit(self, refitting.as_one_stage() if progress else None):
            links = fitted.remember(
                ("direct", view, "marked"), lambda: direct.marked(fitted, fitted_model(refit), links, view, marking)
            )
        Runner(progress, stage="Done").report(1)
        return links[:limit].copy()

    def pair(self, first: str, second: str, *, layers: Layers = None) -> pd.DataFrame:
        """The edge columns of any two features, one row for each of `kinds`.

        As in `edges`, `rho` is thresholded; the estimate that the interval belongs to is `rho_raw`.
        q is among the pairs between `layers`, if this is one of them.
        """
        pairs, fitted = self._fitted.named_pairs([(first, second)]), self._fitted.between(layers)
        fitted = fitted if fitted.among(pairs, np.ones(1))[0] else self._fitted
        ends, adjusted = np.column_stack([pairs.source, pairs.target]), adjusted_model(self)
        rows = [edges.described(fitted, adjusted, ends, fitted.view(kind)) for kind in self.kinds]
        return pd.concat(rows).set_axis(pd.Index(self.kinds, name="kind"))

    def curves(self, pairs: Sequence[tuple[str, str]], times: Sequence[float]) -> pd.DataFrame:
        """ρ_marginal(t): source, target, time, rho, [rho_raw and a pointwise 95% band, ci_low and ci_high].

        `rho` is thresholded, and with tests is repeated as `rho_thresholded`.
        With tests, a curve is `pooled` unless its change has q ≤ 0.05: it stays at its value at the mean time, which
        rests on the samples of all times. `rho_untested` is the curve as estimated, which also moves by chance, and
        `untested_low` and `untested_high` are its band. `ci_low` and `ci_high` widen that band to hold `rho_raw`.
        """
        return curves(self._fitted, pairs, times)

    def changes(self, limit: int | None = None) -> pd.DataFrame:
        """Pairs by how surely, or without tests how much, ρ_marginal changes over time.

        The columns are source, target, rho_first, rho_middle, rho_last, change (last less first), [p, q]. With tests
        the correlations are the `rho_raw` of `curves`, and at most 50,000 pairs are listed.

        Those show no change in a curve that arches or is `pooled`. So the curve as estimated also gives its `shape`
        (rises, falls, peaks, dips or flat) and `largest_change`: from `rho_from` at `time_from` to `rho_to` at
        `time_to`, within the times of the middle 95% of the samples.
        """
        return self._fitted.remember("changes", lambda: changes(self._fitted)).iloc[:limit].copy()

    def timeline(
        self,
        cutoff: float = 0.3,
        *,
        fdr: float | None = None,
        limit: int | None = None,
        steps: int = 100,
        layers: Layers = None,
    ) -> Timeline:
        """The marginal network at evenly spaced times, in the compact form that a slider needs."""
        return timeline.timeline(self._fitted.between(layers), cutoff, fdr, limit, steps)

    def subject_lines(self, feature: str) -> pd.DataFrame:
        """Each subject's own least-squares intercept and slope, after covariates. They include sample noise."""
        return observed.subject_lines(self._fitted, self.study, feature)

    def mean_curve(self, feature: str) -> pd.DataFrame:
        """The fitted mean (time, value), at average covariates."""
        return observed.mean_curve(self._fitted, feature)

    def observed_correlation(self, first: str, second: str) -> pd.DataFrame:
        """The plain correlation at each visit, after the mean trend and covariates.

        The columns are time, rho, subjects, and Fisher's 95% interval, ci_low and ci_high.
        """
        return observed.observed_correlation(self._fitted, self.study, first, second)

    def save(self, path: str | PathLike[str] | BinaryIO, view: Mapping[str, Any] | None = None) -> None:
        """Write the study, the settings and the fit to one file, which holds subject-level data."""
        view = self.view if view is None else view
        parts = self.study, self.settings, self.convergence, self.notices, self._fitted, view, self._extras
        archive.save(archive.Analysis(*parts), path)


def fitted_model(fit: Fit) -> Fitted:
    """The design and the estimate behind a fit, for the package's own use. An attribute would be public."""
    return fit._fitted  # noqa: SLF001


def saved_members(fit: Fit) -> Mapping[str, bytes]:
    """What else was in the file that a fit was opened from."""
    return fit._extras  # noqa: SLF001


Refit = Callable[[Fit, Runner | None], Fit | None]
AnyRefit = TypeVar("AnyRefit", bound=Refit)


class Adjuster:
    """Fitting lies above the results, so it registers here how a fit is repeated with every cause removed.

    Nothing is then stored in a fit, and one that was opened, copied or unpickled marks its edges like any other.
    """

    refit: ClassVar[Refit]

    @classmethod
    def register(cls, refit: AnyRefit) -> AnyRefit:
        cls.refit = refit
        return refit


def adjusted_model(fit: Fit) -> Fitted | None:
    """That of `fully_adjusted`, which is fitted on the first call. None if there is nothing to mark edges by."""
    adjusted = Adjuster.refit(fit, None)
    return None if adjusted is None else fitted_model(adjusted)


def with_survival(
    fit: Fit, pairs: pd.DataFrame, kind: str, t: float | None = None, layers: Layers = None
) -> pd.DataFrame:
    """Any table of a network's pairs, with `survives` and `rho_adjusted` if the fit left causes in."""
    fitted, adjusted = fitted_model(fit), adjusted_model(fit)
    return survival.marked(fitted, adjusted.between(layers), pairs, fitted.view(kind, t)) if adjusted else pairs


def with_direct_survival(fit: Fit, kind: str, pairs: pd.DataFrame) -> pd.DataFrame:
    """Likewise for some of its direct links, with `survives` and `partial_adjusted`."""
    if adjusted_model(fit) is None:
        return pairs
    links = fit.direct(kind, direct.MOST_LINKS).set_index(["source", "target"])
    return pairs.join(links[["survives", "partial_adjusted"]], on=["source", "target"])
