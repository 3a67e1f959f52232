"""The supported modules among features that are too many to cluster."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from dcent.findings.modules.belonging import settle
from dcent.findings.modules.chance import Searched, p_of_subjects
from dcent.findings.modules.copies import Copies
from dcent.findings.modules.members import Group
from dcent.findings.modules.search import CUT, FEWEST_MEMBERS, Cluster, search
from dcent.findings.modules.similarity import similarity_of
from dcent.findings.modules.wide.seeds import NEIGHBOURS, SEEDS_AT_ONCE, TOLL, Cores, grow
from dcent.findings.modules.wide.sketch import Sketch
from dcent.findings.modules.wide.tail import SECOND_CHANCE, Tail
from dcent.model.adjusted.estimate import AdjustedEstimate
from dcent.model.algebra.arrays import Floats, Indices, spans
from dcent.model.algebra.contrasts import View
from dcent.model.algebra.multiplicity import USUAL_RATE
from dcent.model.results.block import Block
from dcent.model.results.fitted import Fitted
from dcent.model.running.tasks import Runner
from dcent.study.study import Study

RIVALS = 100  # features nearest to a module, among which its stability is measured
NEARLY = 0.85  # of the cut: the sketch nominates, and the exact evidence decides


def scan(
    fitted: Fitted,
    study: Study,
    view: View,
    features: Indices,
    known: list[Group],
    least_p: float,
    seed: int,
    runner: Runner,
) -> Iterator[Searched]:
    """One module each, among the `features` that vary and are in no `known` module.

    Cores are taken from the strongest down. Each that passes its tests gathers its members, who are then in no other.
    """
    estimate = fitted.estimate
    taken = np.isin(features, np.concatenate([[], *(group.features for group in known)]))
    rest = features[~taken]
    free = rest[varying := np.flatnonzero(estimate.first.varies(view)[rest])]
    if len(free) < FEWEST_MEMBERS or len(rest) < NEIGHBOURS or not isinstance(estimate, AdjustedEstimate):
        return
    sketch_of = partial(Sketch.of, fitted, estimate.score_test, study, view)
    whole = sketch_of(rest)
    cores = _all_cores(sketch := whole.take(varying), runner.part(runner.stage, 0, 0.4))
    sizes = np.count_nonzero(cores.signs, axis=1)
    strengths = cores.strength + TOLL * (sizes - 1) / 2
    if not len(likely := np.flatnonzero(2 * strengths / (sizes - 1) >= NEARLY * CUT)):
        return
    # No feature is guarded in the copies: those that pass the guard by chance often owe it to the same noise.
    tail = Tail.of(_keeping_pairs(whole, varying, cores), least_p, seed, runner.part(runner.stage, 0.4, 0.9))
    likely = likely[np.argsort(-cores.strength[likely], kind="stable")]
    # How well each feature fits each module so far. A core that fits one is only what that module left over.
    fits = [_fit_with(sketch, sketch_of(group.anchors().features), group.anchors().signs) for group in known]
    is_open, is_new = np.ones((2, len(free)), dtype=bool)
    for done, at in enumerate(likely):
        members, signs = (part[at, cores.signs[at] != 0] for part in (cores.members, cores.signs))
        if 2 * np.count_nonzero(is_new[members]) <= len(members):
            continue
        if tail.p(strengths[at, None], sizes[at, None])[0] > USUAL_RATE:
            return
        runner.report(0.9 + 0.1 * done / len(likely))
        is_new[members] = False
        members, signs = members[is_open[members]], signs[is_open[members]]
        if any(abs(fit[members] @ signs) >= CUT * len(members) for fit in fits):
            continue
        if (found := _tested(fitted, study, view, free[members], sketch.take(members), tail)) is None:
            continue
        core, p = found
        fit = _fit_with(sketch, sketch_of(core.features), core.signs)
        nominees = is_open & (np.abs(fit) >= NEARLY * CUT) & ~np.isin(free, core.features)
        if len((group := settle(fitted, view, core, free[nominees], len(free))).anchors().features) >= FEWEST_MEMBERS:
            is_open &= ~np.isin(free, group.features)
            is_new &= is_open
            fits.append(fit)
            near = free[np.sort(np.argsort(-np.abs(fit), kind="stable")[:RIVALS])]
            yield _among_rivals(fitted, study, view, near, group, p, tail)


def _all_cores(sketch: Sketch, runner: Runner) -> Cores:
    batches = [np.arange(at.start, at.stop) for at in spans(len(sketch), SEEDS_AT_ONCE)]
    parts = runner.run_with(sketch, (partial(grow, seeds=seeds) for seeds in batches), len(batches))
    return Cores(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))


def _keeping_pairs(whole: Sketch, seeds: Indices, cores: Cores) -> Sketch:
    rows, leaders = np.arange(len(seeds)), np.arange(len(whole))
    is_mutual = (cores.partner[cores.partner] == rows) & (cores.link >= CUT)
    leaders[seeds] = seeds[np.where(is_mutual, np.minimum(rows, cores.partner), rows)]
    return replace(whole, leaders=leaders)


def _fit_with(sketch: Sketch, members: Sketch, signs: Floats) -> Floats:
    """(K,) each feature's mean evidence with these signed members."""
    weights = (signs / len(signs)).astype(np.float32)
    return sketch.signal @ (weights @ members.signal) - sketch.noise @ (weights @ members.noise)


def _tested(
    fitted: Fitted, study: Study, view: View, features: Indices, sketch: Sketch, tail: Tail
) -> tuple[Group, float] | None:
    """The strongest cluster among these by their exact evidence, and its p, if that and their sketch support it.

    In real studies, the noise that members share can exceed its estimate by more than the null copies show. So a
    cluster must pass with that noise counted twice, or else by its subjects among all groups that could be tried.
    """
    block = Block.of(fitted, features)
    if not (clusters := search(block.square(similarity_of(fitted, block.pairs, view)))[:1]):
        return None
    members, signs = clusters[0].members, clusters[0].signs
    signal, noise = (_strength(part[members], signs) for part in (sketch.signal, sketch.noise))
    strength = min(clusters[0].strength, signal - noise)
    p, despite_noise = tail.p(np.array([strength, strength - max(noise, 0)]), np.full(2, len(members)))
    if p > USUAL_RATE:
        return None
    copies = Copies.of(fitted, study, block, view)
    by_subjects, tried = p_of_subjects(copies, clusters[0]), tail.batches * SEEDS_AT_ONCE / NEIGHBOURS
    p = max(p, by_subjects, min(despite_noise, SECOND_CHANCE * tried * by_subjects))
    return (Group(features[members], signs), p) if p <= USUAL_RATE else None


def _among_rivals(
    fitted: Fitted, study: Study, view: View, near: Indices, group: Group, p: float, tail: Tail
) -> Searched:
    """A core by itself would come back whole in every resample."""
    block = Block.of(fitted, np.concatenate([found := group.anchors().features, near[~np.isin(near, found)]]))
    signs = pd.Series(group.signs, group.features).reindex(block.features, fill_value=0).to_numpy()
    members, evidence = np.flatnonzero(signs), block.square(similarity_of(fitted, block.pairs, view))
    cluster = Cluster(members, signs[members], float(signs @ evidence @ signs / 2 / len(members)))
    return Searched(block.features, [cluster], [group], np.array([p]), tail, Copies.of(fitted, study, block, view))


def _strength(vectors: Floats, signs: Floats) -> float:
    return float(np.square(signs @ vectors).sum() - np.square(vectors).sum()) / 2 / len(signs)
