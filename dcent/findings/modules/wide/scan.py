"""The supported modules among features that are too many to cluster."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np
from scipy.linalg import block_diag

from dcent.findings.modules.belonging import settle
from dcent.findings.modules.chance import Searched
from dcent.findings.modules.members import Group
from dcent.findings.modules.search import CUT, FEWEST_MEMBERS
from dcent.findings.modules.wide.judging import Judged, stability, tested
from dcent.findings.modules.wide.seeds import NEIGHBOURS, SEEDS_AT_ONCE, TOLL, Cores, grow
from dcent.findings.modules.wide.sketch import Sketch
from dcent.findings.modules.wide.tail import Tails
from dcent.model.adjusted.estimate import AdjustedEstimate
from dcent.model.algebra.arrays import Floats, Indices, Mask, spans
from dcent.model.algebra.contrasts import View
from dcent.model.algebra.multiplicity import USUAL_RATE
from dcent.model.results.fitted import Fitted
from dcent.model.running.tasks import Runner
from dcent.study.study import Study

NEARLY = 0.85  # of the cut: the sketch nominates, and the exact evidence decides
CORES_AT_ONCE = 32


def scan(
    fitted: Fitted,
    study: Study,
    view: View,
    features: Indices,
    known: list[Group],
    copies: int,
    seed: int,
    runner: Runner,
) -> list[Searched]:
    """Among the `features` that vary and are in no `known` module. p is as coarse as so many `copies` give."""
    estimate = fitted.estimate
    rest = features[~np.isin(features, np.concatenate([[], *(group.features for group in known)]))]
    varying = np.flatnonzero(estimate.first.varies(view)[rest])
    if len(varying) < FEWEST_MEMBERS or len(rest) < NEIGHBOURS or not isinstance(estimate, AdjustedEstimate):
        return []
    sketch_of = partial(Sketch.of, fitted, estimate.score_test, study, view)
    whole = sketch_of(rest)
    cores = _all_cores(sketch := whole.take(varying), runner.part(runner.stage, 0, 0.4))
    sizes = np.count_nonzero(cores.signs, axis=1)
    strengths = cores.strength + TOLL * (sizes - 1) / 2
    if not len(likely := np.flatnonzero(2 * strengths / (sizes - 1) >= NEARLY * CUT)):
        return []
    # No feature is guarded in the copies: those that pass the guard by chance often owe it to the same noise.
    tails = Tails.of(_keeping_pairs(whole, varying, cores), seed, runner.part(runner.stage, 0.4, 0.8))
    likely = likely[tails.p(strengths[likely], sizes[likely]) <= USUAL_RATE]
    likely = likely[np.argsort(-cores.strength[likely], kind="stable")]
    anchors = [group.anchors() for group in known]
    fits = _fits_with(sketch, sketch_of(np.concatenate([one.features for one in anchors])), anchors) if known else []
    gathering = runner.part(runner.stage, 0.8, 1)
    found = list(_gather(fitted, view, rest[varying], sketch, cores, likely, fits, tails, seed, gathering))
    return [Judged.together(found[at], tails, 1 / (copies + 1)) for at in spans(len(found), CORES_AT_ONCE)]


def _all_cores(sketch: Sketch, runner: Runner) -> Cores:
    batches = [np.arange(at.start, at.stop) for at in spans(len(sketch), SEEDS_AT_ONCE)]
    parts = runner.run_with(sketch, (partial(grow, seeds=seeds) for seeds in batches), len(batches))
    return Cores(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))


def _keeping_pairs(whole: Sketch, seeds: Indices, cores: Cores) -> Sketch:
    rows, leaders = np.arange(len(seeds)), np.arange(len(whole))
    is_mutual = (cores.partner[cores.partner] == rows) & (cores.link >= CUT)
    leaders[seeds] = seeds[np.where(is_mutual, np.minimum(rows, cores.partner), rows)]
    return replace(whole, leaders=leaders)


def _fits_with(sketch: Sketch, of_members: Sketch, groups: list[Group]) -> list[Floats]:
    """For each group, (K,) every feature's mean evidence with its signed members, who are in no row of the sketch."""
    weights = block_diag(*(one.signs / len(one.signs) for one in groups)).astype(np.float32)
    return list(weights @ of_members.signal @ sketch.signal.T - weights @ of_members.noise @ sketch.noise.T)


def _gather(
    fitted: Fitted,
    view: View,
    features: Indices,
    sketch: Sketch,
    cores: Cores,
    likely: Indices,
    known: list[Floats],
    tails: Tails,
    seed: int,
    runner: Runner,
) -> Iterator[Judged]:
    """From the strongest core down, each that passes its tests takes its members, who are then in no other."""
    is_open, is_new = np.ones((2, len(features)), dtype=bool)
    # How well each feature fits each module so far. A core that fits one is only what that module left over.
    fits, count = np.array([*known, np.zeros(len(features))], dtype=np.float32), len(known)
    waiting = _new_cores(cores, likely, is_new, runner)
    while batch := list(islice(waiting, CORES_AT_ONCE)):
        weights = cores.signs[batch] / np.abs(cores.signs[batch]).sum(axis=1, keepdims=True)
        for at, fit in zip(batch, sketch.towards(cores.members[batch], weights), strict=True):
            usable = (cores.signs[at] != 0) & is_open[cores.members[at]]
            members, signs = cores.members[at, usable], cores.signs[at, usable]
            if (np.abs(fits[:count, members] @ signs) >= CUT * len(members)).any() or len(members) < FEWEST_MEMBERS:
                continue
            if (verdict := tested(fitted, view, features[members], sketch.take(members), tails)) is None:
                continue
            cluster, p = verdict
            rows, nominees = members[cluster.members], is_open & (np.abs(fit) >= NEARLY * CUT)
            core = Group(features[rows], cluster.signs)
            nominees[rows] = False
            group = settle(fitted, view, core, features[nominees], len(features))
            if len(group.anchors().features) >= FEWEST_MEMBERS:
                inside = np.isin(features, group.features)
                steadiness = stability(sketch, rows, cluster.signs, fit * is_open, inside, seed)
                is_open &= ~inside
                is_new &= is_open
                fits = fits if count < len(fits) else np.vstack([fits, fits])
                fits[count], count = fit, count + 1
                yield Judged(core, cluster.strength, group, p, steadiness)


def _new_cores(cores: Cores, likely: Indices, is_new: Mask, runner: Runner) -> Iterator[int]:
    """Those that are mostly of features that are still new, as theirs then are no longer."""
    for done, at in enumerate(likely):
        if 2 * np.count_nonzero(is_new[members := cores.members[at, cores.signs[at] != 0]]) > len(members):
            runner.report(done / len(likely))
            is_new[members] = False
            yield at
