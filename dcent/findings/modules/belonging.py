"""Which further features belong with a group: those that fit it too well for chance, among all that were tried."""

from functools import partial

import numpy as np
from scipy.linalg import block_diag

from dcent.findings.modules.members import Group, across
from dcent.findings.modules.search import CUT
from dcent.findings.modules.similarity import similarity_of, standard_error
from dcent.model.adjusted.estimate import AdjustedEstimate
from dcent.model.adjusted.robust import normal_score
from dcent.model.adjusted.significance import p_value
from dcent.model.algebra.arrays import Floats, Indices, Mask, spans
from dcent.model.algebra.contrasts import View
from dcent.model.algebra.multiplicity import USUAL_RATE, q_values
from dcent.model.common.estimate import Pairs
from dcent.model.results.block import Block
from dcent.model.results.fitted import Fitted
from dcent.model.running.tasks import Runner

PAIRS_AT_ONCE = 2**16


def extend(fitted: Fitted, view: View, groups: list[Group], others: Indices) -> list[Group]:
    """Each feature that was not searched joins the group with which its mean evidence is highest, if it `_belongs`."""
    others = others[fitted.estimate.first.varies(view)[others]]
    if not groups or not len(others):
        return groups
    means, p = _towards(fitted, view, others, [group.anchors() for group in groups])
    best, extended = np.abs(means).argmax(axis=1), []
    for number, group in enumerate(groups):
        new = _belongs(means[:, number], p[:, number], len(others)) & (best == number)
        signs = np.append(group.signs, np.sign(means[new, number]))
        extended.append(Group(np.append(group.features, others[new]), signs, len(group.features)))
    return extended


def settle(fitted: Fitted, view: View, core: Group, others: Indices, total: int) -> Group:
    """Those of a core and of some others that belong with it, where all were picked from `total` features."""
    (evidence, r, freedom), rest = _among(fitted, view, core), len(core.features) - 1
    own_p = _p(r.sum(axis=1), r.sum() - 2 * r.sum(axis=1) + rest, freedom.sum(axis=1) / rest)
    own = evidence.sum(axis=1) / rest * core.signs, own_p
    means, p = np.hstack([own, _towards(fitted, view, others, [core])[..., 0]])
    belongs = _belongs(means, p, total)
    return Group(np.append(core.features, others)[belongs], np.sign(means[belongs]), int(belongs[: rest + 1].sum()))


def _belongs(means: Floats, p: Floats, total: int) -> Mask:
    """Past the cut, and significant among all that could have joined: of thousands, many pass the cut by chance."""
    return (np.abs(means) >= CUT) & (q_values(p, total) <= USUAL_RATE)


def _p(summed: Floats, among: Floats, freedom: Floats) -> Floats:
    """Of a feature's correlation with a sum of members, from its `summed` ones with them, and all those `among` them.

    A stranger who resembles one member by chance resembles them all, so more members do not make that much rarer.
    """
    return p_value(normal_score(summed / np.sqrt(np.maximum(among, 1)), freedom))


def _links(fitted: Fitted, pairs: Pairs, view: View) -> Floats:
    """(3, pairs) the evidence, and the plain correlation of so many independent values that has the same z."""
    estimate, evidence = fitted.estimate, similarity_of(fitted, pairs, view)
    if not isinstance(estimate, AdjustedEstimate):  # whose evidence is taken for a z that no other pair shares
        return np.array([evidence, evidence / 1e3, np.full(len(pairs), 1e6)])
    variance = np.maximum(estimate.model_test.variance(pairs, view), 1e-120)
    test, z = estimate.score_test, estimate.raw(pairs, view) / standard_error(estimate, pairs, view)
    freedom = np.maximum(test.freedom(pairs, view, variance) / test.inflation(pairs, view), 2)
    return np.array([evidence, z / np.sqrt(freedom), freedom])


def _towards(fitted: Fitted, view: View, features: Indices, groups: list[Group]) -> Floats:
    """(2, features, groups) the mean evidence with each group's signed members, and its p."""
    columns = np.concatenate([one.features for one in groups])
    signs = block_diag(*(one.signs[:, None] for one in groups))
    sizes = np.abs(signs).sum(axis=0)
    among = sizes + [_among(fitted, view, one)[1].sum() for one in groups]

    def of(some: Indices) -> Floats:
        evidence, r, freedom = _links(fitted, across(fitted, some, columns), view).reshape(3, -1, len(columns))
        return np.array([evidence @ signs / sizes, _p(r @ signs, among, freedom @ np.abs(signs) / sizes)])

    pieces = spans(len(features), PAIRS_AT_ONCE // len(columns))
    found = Runner().run((partial(of, features[at]) for at in pieces), len(pieces))
    return np.concatenate([np.empty((2, 0, len(groups))), *found], axis=1)


def _among(fitted: Fitted, view: View, group: Group) -> tuple[Floats, Floats, Floats]:
    """The `_links` between the signed members, as matrices."""
    block, signs = Block.of(fitted, group.features), np.outer(group.signs, group.signs)
    evidence, r, freedom = map(block.square, _links(fitted, block.pairs, view))
    return evidence * signs, r * signs, freedom
