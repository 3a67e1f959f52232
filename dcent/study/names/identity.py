"""Which genes a feature measures, by its annotation and its name.

A former symbol, alias or name in words needs three characters, and no other gene may have it in any spelling. `MMP.7.1`
beside `MMP.7` is a second assay of it, as `IL6 (2)` is, unless it could be another protein (`ALK.1`). An antibody
(`IgA`), or what HGNC gives subunits of (`IL-23`), matches no gene. `NT-proBNP`, `proBNP`, `BNP` and `NT-proANP` match
NPPB and NPPA, though HGNC does not list them.

The first part of an entry name (`TNFA_HUMAN`) is read as a symbol or alias, with a notice. That fails for names such as
`FIBA_HUMAN`, so accessions are better. Two proteins of one gene stay apart if both the study and the reference give
accessions.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from dcent.study.names import identifiers as ids
from dcent.study.names.identifiers import Lookup, clean, look_up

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


def identify(features: Sequence[str], annotation: pd.DataFrame, synonyms: Synonyms) -> list[Identity]:
    """What each feature measures."""
    known = annotation.reindex(index=features, columns=["layer", *_ANNOTATION])
    names = set(features)
    # A name that two layers share has its layer's after it.
    return [
        _identify(name, name.removesuffix(f" ({layer})"), row, synonyms, names)
        for name, layer, *row in known.itertuples()
    ]


def _identify(name: str, own: str, annotation: list[object], synonyms: Synonyms, names: set[str]) -> Identity:
    """The first clue that names a gene decides. The other clues count too, unless they name another gene."""
    clues = [(origin, text, look_up(text)) for origin, text in _clues(name, annotation, synonyms)]
    if own != name:
        clues += [(origin, text, look_up(text)) for origin, text in _clues(own, [], synonyms)]
    if (repeat := _as_repeat(name, names)) is not None:
        clues = [*(clue for clue in clues if clue[0] != BY_NAME), (BY_NAME, name, repeat)]
    decisive = next(((origin, lookup.kind) for origin, _, lookup in clues if lookup.genes), None)
    if decisive is None:
        return Identity(frozenset(clean(text) for _, text, _ in clues))
    genes = frozenset().union(*(lookup.genes for origin, _, lookup in clues if (origin, lookup.kind) == decisive))
    keys = frozenset(clean(text) for _, text, lookup in clues if not lookup.genes or lookup.genes & genes)
    return Identity(keys, genes, *decisive)


def _as_repeat(name: str, names: set[str]) -> Lookup | None:
    """R and pandas number the later columns of one name .1, .2 and so on. None if this is no such name."""
    first, _, number = name.rpartition(".")
    if first not in names or not re.fullmatch("[1-9][0-9]?", number) or ids.is_accession(name):
        return None
    series = [f"{first}.{count}" for count in range(1, int(number) + 1)]
    if not names.issuperset(series):
        return None
    # Beside ALK, ALK.1 is a second assay of it or else the protein ALK-1.
    repeat = look_up(first)
    return repeat if all(ids.readings(one).genes <= repeat.genes for one in series) else Lookup(ids.OTHER)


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
    if name.isalnum() and "OID" not in name.upper():  # as most are, and so they have no parts
        return
    parts = [part for part in re.split(r"[;,|_()\s]+", name) if part]
    yield from ((BY_NAME, part) for part in parts if look_up(part).kind in _UNMISTAKABLE)
    bare = _ASSAY_TAG.sub("", name)
    group = re.split(r"\s*[;|_]\s*", bare)
    # "IL12A_IL12B" is a complex of two proteins, but "C3_carnitine" is not complement C3.
    whole_group = all(look_up(member).kind == ids.SYMBOL for member in group)
    yield from ((BY_NAME, member) for member in (group if whole_group else [bare]) if member)


def inverted(key_sets: Iterable[frozenset[str]]) -> dict[str, list[int]]:
    """For each key, the positions of the sets that hold it."""
    positions = defaultdict(list)
    for position, keys in enumerate(key_sets):
        for key in keys:
            positions[key].append(position)
    return dict(positions)
