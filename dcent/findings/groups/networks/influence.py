"""How each subject pulls on all correlations of the pooled groups, and how alike two subjects pull."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from dcent.model.adjusted.scores import Patterns, Scores, off_diagonal, scores_of
from dcent.model.adjusted.subjects import subject_scores
from dcent.model.algebra.arrays import Floats, Indices, ratio, spans, sums_by
from dcent.model.algebra.contrasts import View
from dcent.model.algebra.information import AT, UNIDENTIFIED, each_with_its_own, information, invert, multiply
from dcent.model.common.design import BATCH_CELLS, Design
from dcent.model.common.first_step import first_step
from dcent.model.common.visits import Visits
from dcent.model.running.tasks import Runner

FEWEST_AT_ONCE = 256  # pairs in one product
MOST_TASKS = 32


@dataclass(frozen=True, eq=False)
class Likeness:
    """Of one network.

    Attributes:
        products: (cells, cells) the sum over all pairs of two cells' standardised pulls.
        weights: (cells,) each one's share of the information.
        features: how many vary enough to have correlations.
    """

    products: Floats
    weights: Floats
    features: int


def likeness(values: Floats, design: Design, cell: Indices, views: list[View], runner: Runner) -> list[Likeness]:
    """From (features, samples) values in which the groups' spreads are alike, and a design with their means.

    The subjects of one `cell` pull as one.
    """
    visits = design.visits
    first = first_step(values, design.fixed.matrix, visits, runner.part(runner.stage, 0, 0.1))
    pulls = _Pulls.of(scores_of(values, design, first, Runner()), values, visits)
    everyone = np.arange(len(values))
    own = [pulls.on(everyone[at], everyone[at], views) for at in spans(len(values), pulls.pairs_at_once)]
    variances, on_variances, shares = (np.concatenate(part, axis=1) for part in zip(*own, strict=True))
    varies = np.array([first.varies(view) for view in views])
    # REML stops a variance at zero and takes the shortfall from another; the scoring step, like the pairs', does not.
    variances = np.maximum(variances, [first.own @ view.contrast for view in views]) * varies
    on_variances = ratio(on_variances, variances[..., None])

    ends = np.array(np.triu_indices(len(values), 1))
    ends = ends[:, varies[:, ends].all(axis=1).any(axis=0)]
    batches = spans(ends.shape[1], max(pulls.pairs_at_once, -(-ends.shape[1] // MOST_TASKS)))
    tasks = (partial(_products, ends[:, at]) for at in batches)
    products = np.zeros((len(views), cell.max() + 1, cell.max() + 1))
    for part in runner.part(runner.stage, 0.1, 1).run_with(
        (pulls, cell, views, variances, on_variances), tasks, len(batches)
    ):
        products += part
    weights = ratio(sums_by(cell, (shares * varies[..., None]).sum(axis=1)), varies.sum(axis=1)[:, None])
    return [Likeness(*parts) for parts in zip(products, weights, varies.sum(axis=1).tolist(), strict=True)]


def _products(ends: Indices, shared: tuple["_Pulls", Indices, list[View], Floats, Floats]) -> Floats:
    pulls, cell, views, variances, on_variances = shared
    products = np.zeros((len(views), cell.max() + 1, cell.max() + 1), dtype=np.float32)
    for at in spans(ends.shape[1], max(pulls.pairs_at_once, FEWEST_AT_ONCE)):
        source, target = ends[:, at]
        parts = [pulls.on(source[some], target[some], views)[:2] for some in spans(len(source), pulls.pairs_at_once)]
        covariances, on_covariances = (np.concatenate(part, axis=1) for part in zip(*parts, strict=True))
        for view, total in enumerate(products):
            per_scale = ratio(1, np.sqrt(variances[view, source] * variances[view, target]))[:, None]
            rho = np.clip(covariances[view, :, None] * per_scale, -1, 1)
            on_rho = on_variances[view, source] + on_variances[view, target]
            on_rho *= -rho / 2
            on_rho += on_covariances[view] * per_scale
            on_rho *= ratio(1, np.sqrt(np.einsum("ni,ni->n", on_rho, on_rho)))[:, None]
            on_rho = sums_by(cell, on_rho).astype(np.float32)
            total += on_rho.T @ on_rho
    return products


@dataclass(frozen=True, eq=False)
class _Pulls:
    """`starts` says, by the width of a part of the scores' weights, where each pattern of visits begins in it."""

    scores: Scores
    visits: Visits
    pattern: Indices
    starts: dict[int, Indices]

    @classmethod
    def of(cls, scores: Scores, values: Floats, visits: Visits) -> "_Pulls":
        patterns, pattern = Patterns.of(values, visits), visits.patterns(~np.isnan(values))[1]
        owners = patterns.subjects, visits.subject[patterns.samples], visits.subject[patterns.later]
        return cls(scores, visits, pattern, {len(one): np.flatnonzero(np.diff(one, prepend=-1)) for one in owners})

    @property
    def pairs_at_once(self) -> int:
        return max(BATCH_CELLS // 2 // max(5 * self.visits.subjects, len(self.visits.time), *self.starts), 1)

    def on(self, source: Indices, target: Indices, views: list[View]) -> tuple[Floats, Floats, Floats]:
        """(views, n) covariances; (views, n, subjects) each one's pull on them, and share of their information.

        A pull is a subject's score less what is expected of a subject with those visits. Without that, groups that
        were sampled differently would seem to differ.
        """
        scores, sizes = self.scores, np.bincount(self.pattern)
        one, other = ([part[side] for part in scores.weights] for side in (source, target))
        by_pattern = information(one, other, self._product)
        for at, factors in enumerate(scores.factors):
            by_pattern[AT[4, 4], :, at] += off_diagonal(factors[source], factors[target], each_with_its_own)
        covariance = by_pattern.sum(axis=-1)
        identified = invert(covariance, scores.has_error) < UNIDENTIFIED
        given = subject_scores(scores, scores, self.visits, source, target)
        estimate = multiply(covariance, given.sum(axis=-1).T) * identified
        contrasts = np.array([view.contrast for view in views])
        weights = np.array([multiply(covariance, contrast) * identified for contrast in contrasts]).transpose(2, 0, 1)
        informed = (weights @ by_pattern[AT].transpose(2, 0, 1, 3).reshape(len(source), 5, -1)).reshape(
            len(source), len(views), 5, -1
        )
        expected = (estimate.T[:, None, None] @ informed)[:, :, 0] / sizes
        shares = (weights[:, :, None] @ informed)[:, :, 0]
        shares = ratio(shares, shares.sum(axis=-1, keepdims=True)) / sizes
        pulls = weights @ given - expected[..., self.pattern]
        return contrasts @ estimate, pulls.swapaxes(0, 1), shares[..., self.pattern].swapaxes(0, 1)

    def _product(self, first: Floats, second: Floats) -> Floats:
        starts = self.starts[first.shape[1]]
        return first * second if len(starts) == first.shape[1] else np.add.reduceat(first * second, starts, axis=1)
