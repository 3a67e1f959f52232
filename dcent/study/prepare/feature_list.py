"""Match a pasted list of names to a study's features."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from dcent.study.annotate import with_labels
from dcent.study.names.identifiers import look_up
from dcent.study.names.identity import identify, inverted
from dcent.study.study import Study


@dataclass(frozen=True)
class FeatureMatch:
    """The features that a list names, in the study's order, and the names that are no feature."""

    features: tuple[str, ...]
    unmatched: tuple[str, ...]


def split_list(text: str) -> tuple[str, ...]:
    r"""The lines or cells of pasted text. `match_features` splits them further only where the whole names nothing.

    >>> split_list("IL6\r\n TNF, CCL2\t\tIL6\n")
    ('IL6', 'TNF, CCL2')
    """
    return tuple(dict.fromkeys(filter(None, map(str.strip, re.split(r"[\r\n\t]", text)))))


def match_features(study: Study, names: Iterable[str]) -> FeatureMatch:
    """Find each name: as it is spelled; else in any letter case, as a label or an identifier; else by gene."""
    exact, loose = set(study.features), _other_names(study)
    found: set[str] = set()
    unmatched: list[str] = []

    @cache
    def by_gene() -> dict[str, list[str]]:
        places = inverted(identity.genes for identity in identify(study.features, study.annotation, {}))
        return {gene: [study.features[j] for j in own] for gene, own in places.items()}

    def lookup(name: str) -> set[str]:
        if name in exact:
            return {name}
        name = name.strip("\"' ")
        return loose.get(name.casefold()) or {one for gene in look_up(name).genes for one in by_gene().get(gene, [])}

    def find(name: str) -> None:
        # A name may itself hold commas or spaces, so it is tried whole before it is taken for several.
        if features := lookup(name):
            found.update(features)
        elif len(parts := [part.strip() for part in re.split("[,;]", name)]) > 1:
            for part in filter(None, parts):
                find(part)
        elif any(map(lookup, words := name.split())):
            for word in words:
                find(word)
        else:
            unmatched.append(name)

    for name in names:
        find(name)
    return FeatureMatch(tuple(name for name in study.features if name in found), tuple(dict.fromkeys(unmatched)))


def _other_names(study: Study) -> dict[str, set[str]]:
    names = defaultdict(set)
    # Not the labels that are on show: the choice of those must not change which features a list keeps.
    for feature, label in with_labels(study, None).labels.items():
        names[feature.casefold()].add(feature)
        names[label.casefold()].add(feature)
        names[label.removesuffix(f" ({feature})").casefold()].add(feature)
        # Two assays of one protein are told apart as SYMBOL__assay or "SYMBOL (assay)"; the symbol means both.
        names[re.split(r"__| \(", feature)[0].casefold()].add(feature)
    for column in study.annotation.columns.intersection(["symbol", "uniprot", "ensembl", "entrez"]):
        for feature, cell in study.annotation[column].dropna().items():
            for name in re.split(r"[;,|\s]+", str(cell)):
                names[name.casefold()].add(feature)
    names.pop("", None)
    return dict(names)
