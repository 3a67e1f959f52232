"""DCENt 1, the paper's Algorithm 1: threshold the covariance V of all measurements, then solve it for D and E."""

import numpy as np

from dcent.model.algebra.arrays import Floats, Mask, distinct_rows
from dcent.model.algebra.thresholding import between_features, choose_strength, sample_covariance, threshold
from dcent.model.common.convergence import Convergence, Iterations, summarise
from dcent.model.common.design import Design
from dcent.model.common.estimate import DenseEstimate
from dcent.model.common.first_step import FirstStep
from dcent.model.common.nominal import nominal_visits
from dcent.model.paper.blocks import estimable_entries, own_blocks, raise_eigenvalues
from dcent.model.running.tasks import Runner
from dcent.model.settings import Settings

SUBJECTS_PER_VARIABLE = 5  # with fewer, the inverse of V adds more noise to the fixed effects than it removes
MOST_JOINT_WORK = 2e8  # operations in one weighting by the whole of V
SAFE_SHARE = 0.25  # V is safe to invert while its least eigenvalue is this share of the first step's


def dcent1(
    values: Floats, fixed: Floats, design: Design, first: FirstStep, settings: Settings, runner: Runner
) -> tuple[DenseEstimate, Convergence]:
    """`values` (K, samples) are the first step's residuals, and `fixed` is X', (p, samples)."""
    origin, rule = design.standard_time(design.origin), settings.resolved_rule
    nominal = nominal_visits(design.visits)
    start = nominal.arrange(values)
    features, visits, _ = start.shape

    fixed_loop = Iterations(settings, runner.part("Fixed effects and overall covariance", 0, 0.4))
    modelled = modelled_blocks(first.own, nominal.time)
    residuals = alternate_fixed_effects(start, np.nan_to_num(nominal.arrange(fixed)), modelled, fixed_loop)

    between = between_features(features, visits)
    folds, choosing = design.folds(settings.folds, settings.seed), runner.part("Choosing the threshold", 0.4, 0.9)
    chosen = choose_strength(residuals, between, folds, rule, settings.strength, "overall covariance", choosing)
    overall, errors = sample_covariance(residuals)
    overall = np.where(between, threshold(overall, errors, chosen.strength, rule), overall)

    solve_loop = Iterations(settings, runner.part("Separating random effects from error", 0.9, 1))
    lines = np.column_stack([np.ones(visits), nominal.time - origin])
    seen = (~np.isnan(start)).sum(axis=2) > 1
    random_effects_cov, error_var = solve_for_effects(overall, lines, seen, first.own[:, 4], solve_loop)

    zero_share = float(np.mean(overall[between] == 0))
    keep_largest(random_effects_cov, zero_share, estimable_entries(first, origin))
    return DenseEstimate(first, origin, (chosen,), random_effects_cov, error_var), summarise(fixed_loop, solve_loop)


def alternate_fixed_effects(start: Floats, fixed: Floats, modelled: Floats, loop: Iterations) -> Floats:
    """(KT, N) residuals after alternating V and the GLS fixed effects.

    `start` is (K, T, N), the first step's residuals, and `fixed` is (p, T, N). The weight is the whole of V where that
    can be inverted safely; else each feature's own block; and where that cannot either, the (K, T, T) block that the
    first step `modelled`. A weight that has once been unsafe is not used again, or the iteration would cycle.
    """
    features, visits, subjects = start.shape
    examples, group = distinct_rows(np.packbits(np.isnan(start).reshape(-1, subjects), axis=0).T)
    members = [np.flatnonzero(group == number) for number in range(len(examples))]
    work = len(members) * (features * max(visits, len(fixed))) ** 3
    jointly = SUBJECTS_PER_VARIABLE * features * visits <= subjects and work <= MOST_JOINT_WORK
    floor, safe = SAFE_SHARE * np.linalg.eigvalsh(modelled)[:, 0], np.ones(features, dtype=bool)

    coefficients, residuals = np.zeros((features, len(fixed))), start
    blocks = covariance_blocks(residuals)
    while not loop.finished:
        before = coefficients, blocks
        if jointly:
            weights = covariance_blocks(residuals.reshape(1, -1, subjects))
            jointly = np.linalg.eigvalsh(weights)[0, 0] > floor.min()
        if not jointly:
            safe &= np.linalg.eigvalsh(blocks)[:, 0] > floor
            weights = np.where(safe[:, None, None], blocks, modelled)
        coefficients = generalised_least_squares(start, fixed, weights, members)
        residuals = start - np.tensordot(coefficients, fixed, 1)
        blocks = covariance_blocks(residuals)
        loop.record((before[0], coefficients), (before[1], blocks))
    return residuals.reshape(-1, subjects)


def modelled_blocks(own: Floats, times: Floats) -> Floats:
    """(K, T, T) ZDZ' + E of each feature's first step."""
    z = np.column_stack([np.ones_like(times), times])
    return z @ own[:, :4].reshape(-1, 2, 2) @ z.T + np.maximum(own[:, 4, None, None], 1e-6) * np.eye(len(times))


def covariance_blocks(data: Floats) -> Floats:
    """The pairwise-complete covariance of each block of (blocks, variables, N) data."""
    present, filled = (~np.isnan(data)).astype(float), np.nan_to_num(data)
    centred = present * (filled - filled.sum(axis=2, keepdims=True) / np.maximum(present.sum(axis=2, keepdims=True), 1))
    counts = present @ present.mT
    return np.where(counts > 1, centred @ centred.mT / np.maximum(counts - 1, 1), np.eye(data.shape[1]))


def generalised_least_squares(values: Floats, fixed: Floats, blocks: Floats, groups: list[np.ndarray]) -> Floats:
    """(K, p) coefficients for (K, T, N) values; the subjects of a group have the same cells missing."""
    (count, size, _), (p, visits, _) = blocks.shape, fixed.shape
    together = size // visits
    normal, right = np.zeros((count, together, together, p, p)), np.zeros((count * together, p))
    for members in groups:
        data, x = values[..., members].reshape(count, size, -1), fixed[..., members]
        present = ~np.isnan(data[..., :1])
        both = present & present.mT
        weight = np.linalg.inv(np.where(both, blocks, np.eye(size))) * both
        by_visit = weight.reshape(count, together, visits, together, visits)
        normal += np.tensordot(by_visit, np.tensordot(x, x, (2, 2)), ((2, 4), (1, 3)))
        right += (weight @ np.nan_to_num(data)).reshape(count * together, -1) @ x.reshape(p, -1).T
    normal = normal.transpose(0, 1, 3, 2, 4).reshape(count, together * p, together * p)
    # Binning can alias a column of X; that coefficient keeps the first step's value.
    return (np.linalg.pinv(normal, 1e-10, hermitian=True) @ right.reshape(count, -1, 1)).reshape(-1, p)


def solve_for_effects(
    overall: Floats, lines: Floats, seen: Mask, start: Floats, loop: Iterations
) -> tuple[Floats, Floats]:
    """Alternate D = Z⁺(V − Ω)Z⁺' and Ω = diag(V − ZDZ'), and return D and the mean of each feature's Ω.

    `lines` is one subject's Z for one feature, (T, 2), and `seen` (K, T) says at which visits a feature was measured.
    """
    features, visits = seen.shape
    z = lines * seen[..., None]
    z_inverse = np.linalg.pinv(z)
    half = z_inverse @ overall.reshape(features, visits, -1)
    effects = (z_inverse @ half.reshape(2 * features, -1).T.reshape(features, visits, -1)).reshape(2 * features, -1)
    effects = (effects + effects.T) / 2

    own = own_blocks(effects, 2)
    total, variances = own.copy(), np.einsum("ktt->kt", own_blocks(overall, visits))
    # With two visits a line passes through both points, and leaves nothing to error.
    noisy = seen * (seen.sum(axis=1, keepdims=True) > 2)
    errors = noisy * start[:, None]
    # The blocks are kept positive semi-definite as ZDZ', which makes each step a projection, whatever the origin.
    root = np.linalg.qr(z).R
    root_inverse = np.linalg.pinv(root)
    while not loop.finished:
        before = own.copy(), errors
        solved = total - (z_inverse * errors[:, None]) @ z_inverse.mT
        own[:] = root_inverse @ raise_eigenvalues(root @ solved @ root.mT) @ root_inverse.mT
        errors = noisy * np.maximum(variances - np.einsum("kta,kab,ktb->kt", z, own, z), 0)
        loop.record((before[0], own), (before[1], errors))
    return effects, errors.sum(axis=1) / np.maximum(seen.sum(axis=1), 1)


def keep_largest(effects: Floats, zero_share: float, estimable: Mask) -> None:
    """Hard-threshold D between features, in place, to the share of zeros that V has; then apply the guard."""
    between = between_features(len(effects) // 2, 2)
    sizes = np.sort(np.abs(effects[np.triu(between)]))
    zeros = round(zero_share * len(sizes))
    # Entries that are equal but for rounding, as when one cell of V feeds several of D, stay or go together.
    limit = max(sizes[zeros - 1] * (1 + 1e-9) if zeros else 0, 1e-12)
    effects[between & ~(estimable & (np.abs(effects) > limit))] = 0
