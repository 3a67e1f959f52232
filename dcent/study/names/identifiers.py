"""Look up a symbol, accession or other identifier in the bundled table of human genes."""

import gzip
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import compress

from dcent.resources import ASSETS
from dcent.study.names.spelling import abbreviated, folded, hyphenated, plain_signs, undecorated

# Kinds of identifier, as they are named on screen.
UNIPROT = "UniProt accession"
ENSEMBL = "Ensembl gene"
ENTREZ = "Entrez gene"
SYMBOL = "gene symbol"
ALIAS = "alias or former symbol"
ENTRY_NAME = "UniProt entry name"
OTHER_UNIPROT = "UniProt accession outside the human table"
OTHER_ENSEMBL = "Ensembl identifier outside the human table"
STRING_ID = "STRING identifier"
OTHER = "other name"

_ACCESSION = r"[OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z\d]{2}\d){1,2}"
_ENSEMBL = r"ENS[A-Z]{1,5}\d{11}"
_TAXON = re.compile(r"\d{3,7}\.(?=[A-Z])", re.IGNORECASE)
_DECORATED = re.compile(
    rf"(?:UNIPROTKB:|SP\||TR\|)?({_ACCESSION})(?:[-.]\d+|\|\w+_\w+)?|({_ENSEMBL})(?:\.\d+)?(?:_PAR_Y)?|(\d+)\.0"
)
# Antibodies are made of several genes' chains, though HGNC has IGA as an alias of CD79A.
_ANTIBODY = re.compile(r"s?Ig[ADEGM]\d?")
# Two letters stand for too many things: HGNC gives PH to PAH.
_SHORTEST_ALIAS = 3

# Names that HGNC does not list: peptides cut from a gene's product, and an entry name that is another gene's symbol.
_MORE_ALIASES = {"NT-PROBNP": "NPPB", "PROBNP": "NPPB", "BNP": "NPPB", "NT-PROANP": "NPPA", "TF_HUMAN": "F3"}


@dataclass(frozen=True)
class Lookup:
    """The kind of an identifier, and the approved symbols of the human genes that it names."""

    kind: str
    genes: frozenset[str] = frozenset()


_Index = dict[str, tuple[str, ...]]


class _Table:
    """Most studies need few of the indexes, and all together take a second to make."""

    def __init__(self) -> None:
        text = gzip.decompress((ASSETS / "identifiers" / "human.tsv.gz").read_bytes()).decode()
        rows = (line.split("\t") for line in text.splitlines()[1:])
        self._genes, *columns, self._other_names, self._full_names = zip(*rows, strict=True)
        cells = dict(zip((SYMBOL, UNIPROT, ENSEMBL, ENTREZ), (self._genes, *columns), strict=True))
        self.identifiers = {kind: _index(_pairs(column, self._genes)) for kind, column in cells.items()}
        self.genes_with = {kind: set(compress(self._genes, column)) for kind, column in cells.items()}
        self.aliases_of = dict(zip(self._genes, self._other_names, strict=True))

    @cached_property
    def loose_symbols(self) -> _Index:
        return _index((folded(gene), gene) for gene in self._genes)

    @cached_property
    def aliases(self) -> _Index:
        aliases = [*_pairs(self._other_names, self._genes), *_MORE_ALIASES.items()]
        return _index((hyphenated(alias), gene) for alias, gene in aliases)

    @cached_property
    def loose_aliases(self) -> _Index:
        return _index((folded(alias), gene) for alias, genes in self.aliases.items() for gene in genes)

    @cached_property
    def full_names(self) -> _Index:
        return _index((abbreviated(name), gene) for name, gene in _pairs(self._full_names, self._genes))

    @cached_property
    def complexes(self) -> set[str]:
        """The name "interleukin 23 subunit alpha" says that IL-23 is more than that gene's product."""
        return {abbreviated(name.partition(" subunit ")[0]) for name in self._full_names if " subunit " in name}


_table = cache(_Table)


@lru_cache(2**16)
def clean(identifier: str) -> str:
    """An identifier without its case, version, isoform suffix or taxon prefix.

    >>> [clean(text) for text in (" il6", "P05231-2", "ENSG00000136244.12", "9606.ENSP00000385675")]
    ['IL6', 'P05231', 'ENSG00000136244', 'ENSP00000385675']
    """
    key = plain_signs(identifier).strip().removeprefix("'").removesuffix(".").upper()
    if taxon := _TAXON.match(key):
        key = key[taxon.end() :]
    decorated = _DECORATED.fullmatch(key)
    return (decorated[1] or decorated[2] or decorated[3]) if decorated else key


@lru_cache(2**16)
def look_up(identifier: str) -> Lookup:
    """What an identifier names. An alias, former symbol or full name counts only if no other gene has it too.

    >>> look_up("IL-1β").genes, look_up("P10145").genes == look_up("IL8").genes, look_up("PAR-1").genes
    (frozenset({'IL1B'}), True, frozenset())
    >>> look_up("Egfr").genes, look_up("eGFR").genes
    (frozenset({'EGFR'}), frozenset())
    """
    # eGFR is the kidneys' filtration rate, which only its case tells from the receptor.
    if (name := plain_signs(identifier).strip()) == "eGFR" or _ANTIBODY.fullmatch(name):
        return Lookup(OTHER)
    table, key = _table(), clean(identifier)
    for kind, known in table.identifiers.items():
        if key in known:
            return Lookup(kind, frozenset(known[key]))
    if key.endswith("_HUMAN"):
        return Lookup(ENTRY_NAME, frozenset(table.aliases.get(key) or look_up(key.removesuffix("_HUMAN")).genes))
    if _TAXON.match(name):
        return Lookup(STRING_ID)

    found, bare = readings(key), undecorated(name)
    if found.kind != SYMBOL and bare != name:  # sCD4 is CD4, though SCD4 is an alias of SCD5
        plain = look_up(bare)
        found = Lookup(ALIAS, plain.genes if plain.kind == SYMBOL else plain.genes | found.genes)
    if len(found.genes) == 1:
        return found
    if re.fullmatch(_ACCESSION, key):
        return Lookup(OTHER_UNIPROT)
    return Lookup(OTHER_ENSEMBL if re.fullmatch(_ENSEMBL, key) else OTHER)


def gene_of_accession(name: str) -> str:
    """The human gene behind a UniProt or Ensembl identifier; empty for any other name, which needs no table.

    >>> gene_of_accession("P05231-2"), gene_of_accession("ENSG00000136244"), gene_of_accession("IL6")
    ('IL6', 'IL6', '')
    """
    # Symbols such as P2RY12 and C9orf3 have the form of an accession too.
    known = is_accession(name) and look_up(name).kind in (UNIPROT, ENSEMBL)
    return ", ".join(sorted(look_up(name).genes)) if known else ""


def is_accession(name: str) -> bool:
    """Whether a name has the form of a UniProt or Ensembl identifier, of any species."""
    return bool(re.fullmatch(f"{_ACCESSION}|{_ENSEMBL}", clean(name)))


def aliases_of(gene: str) -> list[str]:
    """A gene's aliases and former symbols, those that other genes share too."""
    return [alias for alias in _table().aliases_of[gene].split("|") if alias]


def kinds_of(gene: str) -> set[str]:
    """The kinds of identifier that the table has for a gene."""
    return {kind for kind, genes in _table().genes_with.items() if gene in genes}


def readings(name: str) -> Lookup:
    """Every gene that a name may mean: as a symbol, or else as an alias or a name in words."""
    table, loose, short = _table(), folded(name), abbreviated(name)
    if symbols := table.loose_symbols.get(loose):
        return Lookup(SYMBOL, frozenset((*symbols, *table.aliases.get(hyphenated(name), ()))))
    if len(loose) < _SHORTEST_ALIAS or short in table.complexes:
        return Lookup(OTHER)
    # An alias must be unambiguous in every spelling: HGNC gives "IL-1Ra" to IL6R alone, but "IL1RA" to IL1RN.
    genes = (*table.loose_aliases.get(loose, ()), *table.loose_aliases.get(short, ()))
    return Lookup(ALIAS, frozenset((*genes, *table.loose_symbols.get(short, ()), *table.full_names.get(short, ()))))


def _pairs(cells: Iterable[str], genes: Iterable[str]) -> Iterable[tuple[str, str]]:
    return ((key, gene) for cell, gene in zip(cells, genes, strict=True) if cell for key in cell.upper().split("|"))


def _index(pairs: Iterable[tuple[str, str]]) -> _Index:
    index: _Index = {}
    for key, gene in pairs:
        index[key] = (*index.get(key, ()), gene)
    return index
