"""A reference network as it was read for one study, and the filter that chooses among its links."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from dcent.errors import InputError, listing
from dcent.network.network import Network
from dcent.network.reference.columns import EVIDENCE
from dcent.network.reference.scan import evidence_bit

IN_FILE, NOT_IN_FILE, UNKNOWN = "in the file", "identified, but not in the file", "could not be looked up"


@dataclass(frozen=True)
class ReferenceFilter:
    """Which of a reference's links count.

    Attributes:
        score: the lowest score. It does not apply to a file without scores.
        evidence: keep only links that this type of evidence supports, one of `Reference.evidence`.
        only_in_file: treat a feature that the file never names as unknown, even if it could be looked up. This is
            right for an export whose query left some of the study's features out.
    """

    score: float = 0.5
    evidence: str | None = None
    only_in_file: bool = False

    def __post_init__(self) -> None:
        if not (math.isfinite(self.score) and self.score >= 0):
            raise InputError(f"The reference's score cut-off is {self.score}. Give 0 or more, such as 0.5.")


@dataclass(frozen=True, eq=False)
class Reference:
    """The links of a file among a study's features. Treat the tables as read-only.

    Attributes:
        name: the file's name.
        layout: "FunCoup 6", "FunCoup 4 or 5", "STRING" or "edge list".
        matches: indexed by feature: its `status`, its `identifier` in the file, its human `gene`, and `matched_by`.
        links: `source` and `target` as positions in `matches`, the `score`, and a bit for each type of `evidence`;
            highest score first. A pair may be there more than once.
        same_protein: (n, 2) positions of features that measure one protein, of which no reference can speak.
        score_name: the file's name for its score; None if it has none, and every link then has the weight 1.
        evidence: the types of evidence that the file tells apart.
        rows: the links in the whole file.
        mapping_name: the name of the user's mapping file, if there was one.
        simulated: whether this is the example's invented network.
        notices: what was guessed or dropped, in sentences.
    """

    name: str
    layout: str
    matches: pd.DataFrame = field(repr=False)
    links: np.ndarray = field(repr=False)
    same_protein: np.ndarray = field(repr=False)
    score_name: str | None
    evidence: tuple[str, ...]
    rows: int
    mapping_name: str | None = None
    simulated: bool = False
    notices: tuple[str, ...] = ()

    @property
    def highest_score(self) -> float:
        """The top of the score's scale: 1, or more in an edge list with a scale of its own."""
        return float(self.links["score"][:1].max(initial=1))

    def covers(self, features: Sequence[str], chosen: ReferenceFilter) -> np.ndarray:
        """For each feature, whether the reference can say anything of it."""
        known = [IN_FILE] if chosen.only_in_file else [IN_FILE, NOT_IN_FILE]
        return self.matches["status"].isin(known).to_numpy()[self.positions(features)]

    def positions(self, features: Sequence[str]) -> np.ndarray:
        """Where these features are in `matches`."""
        positions = self.matches.index.get_indexer(features)
        if (positions < 0).any():
            others = listing(name for name, position in zip(features, positions, strict=True) if position < 0)
            raise InputError(f"{self.name} was read for a study without {others}. Read it again for this study.")
        return positions

    def network(self, features: Sequence[str], chosen: ReferenceFilter) -> Network:
        """The links among these features that pass the filter, with the score as their weight."""
        links = self.links[self._passing(self.links, chosen)]
        place = np.full(len(self.matches), -1)
        place[self.positions(features)] = np.arange(len(features))
        one, other = place[links["source"]], place[links["target"]]
        source, target = np.minimum(one, other), np.maximum(one, other)
        kept = (source >= 0) & ~pd.Index(source * len(features) + target).duplicated()
        names = np.array(features, dtype=object)
        table = {"source": names[source[kept]], "target": names[target[kept]], "weight": links["score"][kept]}
        return Network(list(features), pd.DataFrame(table), "reference")

    def describe_pair(self, a: str, b: str, chosen: ReferenceFilter, labels: Mapping[str, str] | None = None) -> str:
        """A sentence on whether the reference knows of a link between two features."""
        subject = "The simulated reference" if self.simulated else f"The reference {self.name}"
        pair = np.sort(self.positions([a, b]))
        if unknown := [name for name, known in zip((a, b), self.covers([a, b], chosen), strict=True) if not known]:
            names = (labels[name] if labels else name for name in unknown)
            return f"{subject} cannot tell: {' and '.join(names)} could not be found in it."
        if (self.same_protein == pair).all(axis=1).any():
            return f"{subject} cannot tell: these two features measure the same protein."
        links = self.links[(self.links["source"] == pair[0]) & (self.links["target"] == pair[1])]
        if not len(links):
            return f"{subject} has no link between them."
        passing = links[self._passing(links, chosen)]
        best = (passing if len(passing) else links)[0]
        support = [EVIDENCE[name] for name in self.evidence if best["evidence"] & evidence_bit(name)]
        details = [f"{self.score_name} {best['score']:.3g}"] if self.score_name else []
        details += [f"evidence: {', '.join(support)}"] if support else []
        verb = "knows this link" if len(passing) else "has this link, but it does not pass the reference's filter"
        return f"{subject} {verb} ({'; '.join(details)})." if details else f"{subject} {verb}."

    def _passing(self, links: np.ndarray, chosen: ReferenceFilter) -> np.ndarray:
        passing = links["score"] >= (chosen.score if self.score_name else 0)
        if chosen.evidence is None:
            return passing
        wanted = chosen.evidence.lower().removeprefix("llr_")
        if not (named := [name for name in self.evidence if name.lower() == wanted]):
            offered = f"It has: {', '.join(self.evidence)}." if self.evidence else "It tells no types apart."
            raise InputError(f"{self.name} has no evidence of the type {chosen.evidence}. {offered}")
        return passing & (links["evidence"] & evidence_bit(named[0]) > 0)
