"""Find features by what a person types."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import pandas as pd

from dcent.study.names.identifiers import aliases_of, clean, look_up
from dcent.study.names.identity import Identity, identify
from dcent.study.names.spelling import folded


@dataclass(frozen=True)
class Found:
    """The features that a text names, the surest first, and those of whose name it is only a part."""

    named: list[str]
    partly: list[str]

    @property
    def features(self) -> list[str]:
        return self.named + self.partly


def search(text: str, labels: Mapping[str, str], annotation: pd.DataFrame) -> Found:
    """First the very name or label, then another spelling, then the same gene, then an alias that genes share.

    >>> names = {name: name for name in ("IL10RB", "IL18", "CXCL8", "IL10")}
    >>> search("il-10", names, pd.DataFrame()), search("IL8", names, pd.DataFrame()).features
    (Found(named=['IL10'], partly=['IL10RB']), ['CXCL8'])
    """
    if not (text := text.strip()):
        return Found([], list(labels))
    lower, spelling, key, genes = text.casefold(), folded(text), clean(text), look_up(text).genes

    def rank(feature: str, identity: Identity) -> int:
        own = feature, labels[feature]
        named = (
            text in own,
            lower in map(str.casefold, own),
            bool(spelling) and spelling in map(folded, own),
            key in identity.keys or bool(genes & identity.genes),
            not genes and spelling in _spellings(identity.genes),
        )
        # Someone who ends on a sign, as in "IL-", means that sign.
        starts = text[-1].isalnum() and any(folded(name).startswith(spelling) for name in own)
        return [*named, starts, any(lower in name.casefold() for name in own), True].index(True) - len(named)

    ranks = dict(zip(labels, map(rank, labels, identify(list(labels), annotation, {})), strict=True))
    ranked = sorted(ranks, key=ranks.__getitem__)
    return Found([one for one in ranked if ranks[one] < 0], [one for one in ranked if 0 <= ranks[one] < 2])


def other_names(features: list[str], annotation: pd.DataFrame) -> list[str]:
    """For a search in the browser: each feature's symbols, then a bar, then their aliases, folded and spaced."""
    return [
        f"{' '.join(sorted(map(folded, one.genes)))}|{' '.join(_spellings(one.genes))}" if one.genes else ""
        for one in identify(features, annotation, {})
    ]


@lru_cache(2**16)
def _spellings(genes: frozenset[str]) -> list[str]:
    return sorted({folded(alias) for gene in genes for alias in aliases_of(gene)})
