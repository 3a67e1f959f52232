"""Decide which of a study's features an identifier in a reference file stands for."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import pandas as pd

from dcent.network.reference import identifiers as ids
from dcent.network.reference.identifiers import clean, look_up
from dcent.study.study import Study

Synonyms = Mapping[str, list[str]]

BY_MAPPING, BY_ANNOTATION, BY_NAME = "mapping file", "annotation", "name"
_ANNOTATION = ("uniprot", "ensembl", "entrez", "symbol")
_ASSAY_TAG = re.compile(r"(?:__.+|[_. -]*\(?OID\d+\)?| \(\d{1,2}\))$", re.IGNORECASE)
_UNMISTAKABLE = (ids.UNIPROT, ids.ENSEMBL, ids.OTHER_UNIPROT, ids.OTHER_ENSEMBL)


@dataclass(frozen=True)
class Identity:
    """What a feature measures.

    Attributes:
        keys: cleaned identifiers that stand for the feature as they are.
        genes: the human genes behind it; several for a protein group or a complex.
        origin: where the identifier that gave the genes came from.
        kind: the kind of that identifier.
    """

    keys: frozenset[str]
    genes: frozenset[str] = frozenset()
    origin: str = BY_NAME
    kind: str = ids.OTHER


class Matcher:
    """The features of a study, ready to be found by any identifier."""

    def __init__(self, study: Study, synonyms: Synonyms) -> None:
        self.features = list(study.features)
        self.synonyms = synonyms
        annotation = study.annotation.reindex(index=self.features, columns=_ANNOTATION)
        self.identities = [_identify(name, row, synonyms) for name, *row in annotation.itertuples()]
        self._by_key = _inverted(identity.keys for identity in self.identities)
        self._by_gene = _inverted(identity.genes for identity in self.identities)

    def find(self, identifier: str) -> list[int]:
        """The positions of the features that an identifier stands for."""
        key = clean(identifier)
        names = [identifier, *self.synonyms.get(key, [])]
        found = {position for name in names for position in self._by_key.get(clean(name), [])}
        own = look_up(identifier)
        if found and own.kind == ids.ALIAS:
            return sorted(found)  # a label such as "P17" is some gene's alias by accident
        for lookup in [own] if own.genes else map(look_up, names[1:]):
            # One gene can make distinct proteins (p16 and ARF), so two different accessions never match.
            found.update(
                position
                for gene in lookup.genes
                for position in self._by_gene.get(gene, [])
                if not lookup.kind == self.identities[position].kind == ids.UNIPROT
            )
        return sorted(found)

    def having(self, kind: str) -> set[int]:
        """The features for which an identifier of this kind is known, so that a file of such could have named them."""
        if kind == ids.OTHER:
            own: set[int] = set()
        else:
            own = {
                position
                for position, identity in enumerate(self.identities)
                if any(kind in ids.kinds_of(gene) for gene in identity.genes)
                or any(look_up(key).kind == kind for key in identity.keys)
            }
        mapped = {name for names in self.synonyms.values() for name in names}
        return own.union(*(self.find(name) for name in mapped if look_up(name).kind == kind))

    def sharing_a_gene(self) -> list[list[int]]:
        """Groups of features that measure the product of one gene, on better grounds than aliases alone."""
        groups = (group for group in self._by_gene.values() if len(group) > 1)
        return [group for group in groups if any(self.identities[member].kind != ids.ALIAS for member in group)]


def _identify(name: str, annotation: list[object], synonyms: Synonyms) -> Identity:
    """The first clue that names a gene decides. The other clues count too, unless they name another gene."""
    clues = [(origin, text, look_up(text)) for origin, text in _clues(name, annotation, synonyms)]
    decisive = next(((origin, lookup.kind) for origin, _, lookup in clues if lookup.genes), None)
    if decisive is None:
        return Identity(frozenset(clean(text) for _, text, _ in clues))
    genes = frozenset().union(*(lookup.genes for origin, _, lookup in clues if (origin, lookup.kind) == decisive))
    keys = frozenset(clean(text) for _, text, lookup in clues if not lookup.genes or lookup.genes & genes)
    return Identity(keys, genes, *decisive)


def _clues(name: str, annotation: list[object], synonyms: Synonyms) -> Iterator[tuple[str, str]]:
    """Every identifier that is known of a feature, the most trusted first."""
    # Other synonyms, such as STRING's ids, are followed from the file's side, where the annotation can overrule them.
    mapped = [(lookup.kind, text) for text in synonyms.get(clean(name), []) if (lookup := look_up(text)).genes]
    for _, text in sorted(mapped, key=lambda clue: clue[0] not in _UNMISTAKABLE):
        yield BY_MAPPING, text
    for cell in annotation:
        if not pd.isna(cell):
            yield from ((BY_ANNOTATION, text.strip()) for text in re.split(r"[;,|]", str(cell)) if text.strip())

    yield BY_NAME, name
    parts = [part for part in re.split(r"[;,|_()\s]+", name) if part]
    yield from ((BY_NAME, part) for part in parts if look_up(part).kind in _UNMISTAKABLE)
    bare = _ASSAY_TAG.sub("", name)
    group = re.split(r"\s*[;|_]\s*", bare)
    # "IL12A_IL12B" is a complex of two proteins, but "C3_carnitine" is not complement C3.
    whole_group = all(look_up(member).kind == ids.SYMBOL for member in group)
    yield from ((BY_NAME, member) for member in (group if whole_group else [bare]) if member)


def _inverted(key_sets: Iterable[frozenset[str]]) -> dict[str, list[int]]:
    positions = defaultdict(list)
    for position, keys in enumerate(key_sets):
        for key in keys:
            positions[key].append(position)
    return dict(positions)
