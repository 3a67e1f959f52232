"""Whether a core is a supported module, and how sure its membership is."""

from dataclasses import dataclass

import numpy as np

from dcent.findings.modules.chance import Searched, p_of_parts
from dcent.findings.modules.members import Group
from dcent.findings.modules.search import CUT, Cluster, search
from dcent.findings.modules.similarity import similarity_of
from dcent.findings.modules.wide.seeds import NEIGHBOURS, SEEDS_AT_ONCE
from dcent.findings.modules.wide.sketch import Sketch
from dcent.findings.modules.wide.tail import SECOND_CHANCE, Tails
from dcent.model.algebra.arrays import Floats, Indices, Mask
from dcent.model.algebra.contrasts import View
from dcent.model.algebra.multiplicity import USUAL_RATE
from dcent.model.results.block import Block
from dcent.model.results.fitted import Fitted

RESAMPLES = 20
RIVALS, MOST_RESAMPLED = 30, 300  # features beside a module's members, and in all, among which it is found again


@dataclass(frozen=True, eq=False)
class Judged:
    """A supported `core` of this strength, and the `group` that it became."""

    core: Group
    strength: float
    group: Group
    p: float
    stability: float

    @staticmethod
    def together(modules: list["Judged"], tails: Tails, least_p: float) -> Searched:
        ends = np.cumsum([len(one.core.features) for one in modules])
        clusters = [
            Cluster(np.arange(end - len(one.core.features), end), one.core.signs, one.strength)
            for one, end in zip(modules, ends, strict=True)
        ]
        p, steadiness = np.array([(one.p, one.stability) for one in modules]).T
        features = np.concatenate([one.core.features for one in modules])
        return Searched(features, clusters, [one.group for one in modules], np.maximum(p, least_p), steadiness, tails)


def tested(fitted: Fitted, view: View, features: Indices, sketch: Sketch, tails: Tails) -> tuple[Cluster, float] | None:
    """The strongest cluster among these by their exact evidence, and its p, if that and their sketch support it.

    In real studies, the noise that members share can exceed its estimate by more than the null copies show. So a
    cluster must pass with that noise counted twice, or else also by its subjects among all groups that could be tried.
    """
    block = Block.of(fitted, features)
    if not (clusters := search(block.square(similarity_of(fitted, block.pairs, view)))):
        return None
    members, signs = clusters[0].members, clusters[0].signs
    signal, noise = (signs @ part / 2 / len(members) for part in sketch.by_subject(members, members, signs))
    strength = min(clusters[0].strength, signal.sum() - noise.sum())
    size, by_subjects = np.array([len(members)]), p_of_parts(signal - noise)
    tried = SECOND_CHANCE * tails.flipped.batches * SEEDS_AT_ONCE / NEIGHBOURS
    with_noise = max(tails.with_noise.p(np.array([strength]), size)[0], tried * by_subjects)
    despite_noise = tails.despite_noise.p(np.array([strength - max(noise.sum(), 0)]), size)[0]
    p = max(tails.flipped.p(np.array([strength]), size)[0], by_subjects, min(with_noise, despite_noise))
    return (clusters[0], p) if p <= USUAL_RATE else None


def stability(sketch: Sketch, core: Indices, signs: Floats, fit: Floats, inside: Mask, seed: int) -> float:
    """The members' mean overlap with the features whose mean evidence with the core passes the cut in resamples."""
    count = min(inside.sum() + RIVALS, MOST_RESAMPLED, len(fit))
    near = np.argpartition(-np.abs(fit), count - 1)[:count]
    signal, noise = sketch.by_subject(near, core, signs)
    subjects = signal.shape[1]
    counts = np.random.default_rng(seed).multinomial(subjects, np.full(subjects, 1 / subjects), RESAMPLES)
    again = np.abs(counts @ (signal - noise).T) >= CUT * (len(core) - np.isin(near, core))
    return float(np.mean((again & inside[near]).sum(axis=1) / np.maximum((again | inside[near]).sum(axis=1), 1)))
