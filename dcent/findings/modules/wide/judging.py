"""Whether a core is a supported module, and how sure its membership is."""

from dataclasses import dataclass

import numpy as np

from dcent.findings.modules.chance import Searched, p_of_parts
from dcent.findings.modules.members import Group
from dcent.findings.modules.search import CUT, Cluster, search
from dcent.findings.modules.similarity import similarity_of
from dcent.findings.modules.wide.seeds import NEIGHBOURS, SEEDS_AT_ONCE
from dcent.findings.modules.wide.sketch import Sketch
from dcent.findings.modules.wide.tail import SECOND_CHANCE, Tail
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
    def together(modules: list["Judged"], tail: Tail) -> Searched:
        ends = np.cumsum([len(one.core.features) for one in modules])
        clusters = [
            Cluster(np.arange(end - len(one.core.features), end), one.core.signs, one.strength)
            for one, end in zip(modules, ends, strict=True)
        ]
        p, steadiness = np.array([(one.p, one.stability) for one in modules]).T
        features = np.concatenate([one.core.features for one in modules])
        return Searched(features, clusters, [one.group for one in modules], p, steadiness, tail)


def tested(fitted: Fitted, view: View, features: Indices, sketch: Sketch, tail: Tail) -> tuple[Cluster, float] | None:
    """The strongest cluster among these by their exact evidence, and its p, if that and their sketch support it.

    In real studies, the noise that members share can exceed its estimate by more than the null copies show. So a
    cluster must pass with that noise counted twice, or else by its subjects among all groups that could be tried.
    """
    block = Block.of(fitted, features)
    if not (clusters := search(block.square(similarity_of(fitted, block.pairs, view)))):
        return None
    members, signs = clusters[0].members, clusters[0].signs
    signal, noise = (signs @ part / 2 / len(members) for part in sketch.by_subject(members, members, signs))
    strength = min(clusters[0].strength, signal.sum() - noise.sum())
    p, despite_noise = tail.p(np.array([strength, strength - max(noise.sum(), 0)]), np.full(2, len(members)))
    by_subjects, tried = p_of_parts(signal - noise), tail.batches * SEEDS_AT_ONCE / NEIGHBOURS
    p = max(p, by_subjects, min(despite_noise, SECOND_CHANCE * tried * by_subjects))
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
