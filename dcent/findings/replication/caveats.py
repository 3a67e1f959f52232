"""What a verdict cannot rule out: a fault that both studies share replicates as well as a truth."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from dcent.errors import counted, listing, series
from dcent.findings.replication.edges import MOST_EDGES
from dcent.findings.replication.names import MATCHED
from dcent.findings.replication.pairing import KEY, Pairing, notice
from dcent.findings.replication.second import transform_of
from dcent.findings.replication.verdicts import REPLICATED
from dcent.kinds import KINDS
from dcent.model.results.fit import fitted_model
from dcent.notices import Notice, Weight
from dcent.study.detection import undetected
from dcent.study.prepare.steps import Preparation
from dcent.study.prepare.transforms import TRANSFORMS

BELOW, DEPENDENT = "below detection", "depends on a cause"
SPLIT = notice(
    "A split is weaker evidence than a second study: both halves share the clinic, the batches and every fault. Only "
    "what one half found by itself was tested in the other, so findings and module numbers are its own.",
    "split",
    Weight.WARNING,
)


def below_detection(pair: Pairing) -> set[str]:
    """The first study's names of the assays that are mostly below their limit in either study."""
    matches = pair.matches
    return {*undetected(pair.fit.study), *matches.index[matches["other"].isin(undetected(pair.other.study))]}


def with_caveat(table: pd.DataFrame, below: np.ndarray) -> pd.DataFrame:
    """With `caveat` in place of any `survives`."""
    dependent = ~table["survives"].to_numpy(dtype=bool) if "survives" in table else np.zeros(len(table), dtype=bool)
    caveat = np.select([below & dependent, below, dependent], [f"{BELOW}; {DEPENDENT}", BELOW, DEPENDENT], "")
    return table.drop(columns=["survives", "rho_adjusted"], errors="ignore").assign(caveat=caveat)


def caveat_notices(pair: Pairing, tables: dict[str, pd.DataFrame]) -> Iterator[Notice]:
    """`tables` are those of all edges, modules and courses, by their nouns."""
    causes = [one.name for one in fitted_model(pair.fit).causes or () if not one.is_removed_by(pair.fit.settings)]
    meanings = {
        DEPENDENT: f"may be the doing of {series(causes or ['a cause'], 'or')}",
        BELOW: "may be the plates' background, which an assay reads below its limit of detection",
    }
    for caveat, meaning in meanings.items():
        counts = {
            noun: int(((table["verdict"] == REPLICATED) & table["caveat"].astype(str).str.contains(caveat)).sum())
            for noun, table in tables.items()
        }
        if some := [counted(count, noun) for noun, count in counts.items() if count]:
            text = f"A cause that both studies share replicates too: {series(some)} that replicated {meaning}."
            yield notice(text, f"replicated-{caveat.split()[0]}", Weight.WARNING)
    for kind, count in tables["edge"]["kind"].value_counts().items():
        if count >= MOST_EDGES:
            text = f"Only the {count:,} strongest {KINDS[kind].name} edges were tested."
            yield notice(text, "most-replicated", kinds=[kind])


def difference_notices(pair: Pairing) -> Iterator[Notice]:
    """Where the second study is not like the first, and its own warnings."""
    fit, other, matches = pair.fit, pair.other, pair.matches
    if len(lost := matches.index[matches["status"] != MATCHED]):
        names = listing((fit.study.labels[name] for name in lost), 5)
        text = f"The second fit has no single match for {len(lost):,} of {len(matches):,} features"
        yield notice(f"{text}: {names}. Their findings are not measured.", "unmatched")
    ours, theirs = ({*one.study.covariates, *one.settings.adjusted_for} for one in (fit, other))
    if missing := sorted(ours - theirs):
        text = (
            f"The first fit is adjusted for {listing(missing)}, and the second is not: it lacks that column or setting."
        )
        yield notice(f"{text} A link may return there through it.", "second-lacks-covariate", Weight.WARNING)
    if (column := Preparation.of(fit.study).subset_by) and column != Preparation.of(other.study).subset_by:
        yield notice(
            f"The first study is a subset by {column}, and the second is not.", "second-subset", Weight.CAUTION
        )
    first, second = (TRANSFORMS[transform_of(one.study)].label for one in (fit, other))
    if first != second and fit.study.layers.empty and other.study.layers.empty:
        text = f"The transforms differ: {first} in the first study, and {second} in the second."
        yield notice(text, "second-transform", Weight.CAUTION)
    if not fit.has_tests:
        text = "DCENt 1 and 2 have no q and support no module, so their edges with |ρ| over 0.3 were tested."
        yield notice(text, "untested-first")
    for own in other.notices:
        if own.weight is Weight.WARNING or own.cause in ("untransformed", "samples-left-out"):
            yield Notice(f"In the second study: {own}", f"second:{own.cause}", Weight.CAUTION, findings=[KEY])
