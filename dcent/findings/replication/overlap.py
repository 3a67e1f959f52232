"""Subjects that both studies hold, found from their values: files are renumbered and normalised anew."""

import numpy as np
import pandas as pd
from scipy.special import betainc, ndtri

from dcent.model.algebra.arrays import Floats, Indices, ratio, spans
from dcent.model.common.design import BATCH_CELLS
from dcent.model.results.fit import Fit, fitted_model

MOST_FEATURES, PROBES = 200, 1000
FALSE_ALARM = 1e-3  # for all pairs of samples together
RIDGE = 0.1  # keeps whitening from blowing up the directions that hold only rounding
NEARER = 0.5  # a shared sample's distance from its twin, over that from any other subject's sample
SAME_PEOPLE, SURE_Z, FEWEST_IDS = 0.4, 6, 5  # the mean cosine of subjects with one id, its z, and their number


def shared_subjects(fit: Fit, other: Fit, names: pd.Series, rng: np.random.Generator) -> set[str]:
    """The second study's subjects that are in the first too. `names` has the matched features, by the first's names."""
    designs = [fitted_model(one).design for one in (fit, other)]
    count = min(MOST_FEATURES, max(10, sum(len(design.rows) for design in designs) // 3))
    names = names.iloc[np.sort(rng.permutation(len(names))[:count])]
    first, second = (
        one.study.table[list(columns)].to_numpy(dtype=float)[design.rows]
        for one, columns, design in zip((fit, other), (names.index, names), designs, strict=True)
    )
    ours, theirs = (design.labels[design.visits.subject] for design in designs)
    ties = _ties(first, second)
    # That a stranger has a sample's very values. Features go together, so half of their evidence is counted.
    of_tie = np.exp(np.log(ties).sum(axis=1) / 2)
    shared, telling = (
        _copied(first, ours, second, theirs, of_tie),
        np.flatnonzero(of_tie * len(first) * len(second) < FALSE_ALARM),
    )
    # Scores of the pooled values keep a copy exact, and each study's own scores undo another normalisation.
    for scores in _scores(np.vstack([first, second])), np.vstack([_scores(first), _scores(second)]):
        profiles, dimensions = _whitened(scores)
        a, b = profiles[: len(first)], profiles[len(first) :]
        sides = a, designs[0].visits.subject, b, designs[1].visits.subject, dimensions * (1 - ties.mean(axis=1))
        # All samples are compared only if some of a fixed number are shared, so the usual cost is linear.
        if len(telling) <= PROBES or len(_with_twins(rng.permutation(telling)[:PROBES], *sides)):
            shared.update(theirs[_with_twins(telling, *sides)].tolist())
    return shared | _same_people(a, ours, b, theirs, dimensions)


def _ties(first: Floats, second: Floats) -> Floats:
    """For each value of the second study, the share of all samples that have it too; one for a gap."""
    pooled = pd.DataFrame(np.vstack([first, second]))
    others = pooled.rank(method="max") - pooled.rank(method="min")
    return (others.clip(lower=0.01) / len(pooled)).fillna(1).to_numpy()[len(first) :]


def _copied(first: Floats, ours: np.ndarray, second: Floats, theirs: np.ndarray, of_tie: Floats) -> set[str]:
    """With few features or small counts no one sample is proof, but several exact copies of one subject's are."""
    a, b = (
        pd.DataFrame({"key": pd.util.hash_pandas_object(pd.DataFrame(values), index=False), **columns})
        for values, columns in [(first, {"ours": ours}), (second, {"theirs": theirs, "chance": of_tie})]
    )
    copies = a.drop_duplicates("key", keep=False).merge(b.drop_duplicates("key", keep=False))
    chance = copies["chance"].clip(upper=1 / len(a)).groupby([copies["theirs"], copies["ours"]]).prod()
    return set(chance[chance * len(a) * len(b) < FALSE_ALARM].index.get_level_values(0))


def _scores(values: Floats) -> Floats:
    ranks = pd.DataFrame(values).rank()
    scores = ndtri((ranks - 0.5) / ranks.count())
    return (scores - scores.mean()).fillna(0).to_numpy()


def _whitened(scores: Floats) -> tuple[Floats, float]:
    """Unit vectors without the features' correlations, which make strangers alike; and their effective dimension."""
    sizes, directions = np.linalg.eigh(scores.T @ scores / len(scores))
    kept = sizes / (sizes + RIDGE)
    return _unit(scores @ directions / np.sqrt(sizes + RIDGE)), float(ratio(kept.sum() ** 2, kept @ kept))


def _unit(rows: Floats) -> Floats:
    return ratio(rows, np.linalg.norm(rows, axis=1, keepdims=True))


def _with_twins(rows: Indices, a: Floats, ours: Indices, b: Floats, theirs: Indices, dimensions: Floats) -> Indices:
    """The `rows` of `b` that are nearer to one of `a` than points on a sphere would be, and than to any stranger."""
    found = np.zeros(len(rows), dtype=bool)
    for piece in spans(len(rows), 8 * BATCH_CELLS // (len(a) + len(b))):
        across, within = b[rows[piece]] @ a.T, b[rows[piece]] @ b.T
        best, twin = across.max(axis=1).clip(0, 1), ours[across.argmax(axis=1)]
        rival = np.maximum(
            np.where(ours == twin[:, None], -1, across).max(axis=1),
            np.where(theirs == theirs[rows[piece], None], -1, within).max(axis=1),
        )
        by_chance = betainc(np.maximum(dimensions[rows[piece]] - 1, 0.1) / 2, 0.5, 1 - best**2) / 2
        found[piece] = (by_chance * len(a) * len(b) < FALSE_ALARM) & (1 - best + 1e-9 < NEARER * (1 - rival))
    return rows[found]


def _same_people(a: Floats, ours: np.ndarray, b: Floats, theirs: np.ndarray, dimensions: float) -> set[str]:
    """Other samples of the same subjects. Ids alone say nothing, since many studies count theirs from one."""
    ids = np.intersect1d(ours, theirs)
    if len(ids) < FEWEST_IDS:
        return set()
    first, second = (
        _unit(pd.DataFrame(x).groupby(who).mean().loc[ids].to_numpy()) for x, who in [(a, ours), (b, theirs)]
    )
    alike = (first * second).sum(axis=1).mean() - first.mean(axis=0) @ second.mean(axis=0)  # beyond any two ids
    return set(ids.tolist()) if alike > max(SAME_PEOPLE, SURE_Z / np.sqrt(max(dimensions, 1) * len(ids))) else set()
