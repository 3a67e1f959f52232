"""Tables that hold taxa of several ranks. A taxon is part of its parent, so the two would always correlate."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping

import numpy as np

from dcent.errors import agree
from dcent.study.cells.column import Column
from dcent.study.cells.vocabulary import key, words
from dcent.study.choices.decisions import Reading, counted
from dcent.study.choices.options import NONE
from dcent.study.files.layout import Layout, Measurements

Lineage = tuple[str, ...]
_Ranked = tuple[dict[int, str], str]  # the rank of each feature that has one, and the rank to keep
_ALL, _COMMUNITY = "all", "community"
_RANKS = {"d": "domain", "k": "kingdom", "p": "phylum", "c": "class", "o": "order", "f": "family", "g": "genus"}
_RANKS |= {"s": "species", "t": "strain"}
_BY_DEPTH = list(_RANKS.values())[1:]
_ORDER = [_COMMUNITY, *_RANKS.values()]
_RANK_WORDS = _RANKS | {rank: rank for rank in _RANKS.values()} | {"superkingdom": "domain"}
_RANK_COLUMNS = ("rank", "taxrank", "taxonrank", "taxonomicrank", "level", "taxlevel", "taxonomiclevel", "taxonomylvl")
_STRATUM = re.compile(r"([^|]+)\|(?:g__[^|]+|unclassified)")
_PREFIX = re.compile(r"(?:([dkpcofgst])|D_(\d+))__")
# R turns the bars and semicolons of a header into full stops.
_STEP = re.compile(r"\s*[|;]\s*|\.+(?=(?:[dkpcofgst]|D_\d+)__)")
_ROOTS = ("Bacteria", "Archaea", "Eukaryota", "Eukarya", "Fungi", "Viruses")
_TAXA = {"taxon", "taxa", "taxonomy", "clade", "otu", "asv", "genus"}  # a species may be a lipid's
_FULL = 0.9


def one_rank(measured: Measurements, file: str, reading: Reading) -> Measurements:
    """The measurements with the taxa of one rank, if the ranks are nested. Features that are no taxa stay."""
    found = _by_lineage(measured) or _by_stratum(measured) or _by_stated_rank(measured)
    if found is None:
        return measured
    ranks, likely = found
    counts = Counter(sorted(ranks.values(), key=_ORDER.index))
    offered = {rank: f"{rank.capitalize()} ({count:,})" for rank, count in counts.items()} | {_ALL: "All ranks"}
    rank = (reading.options.rank or "").casefold() or likely
    if rank not in offered:
        raise reading.ask("rank", f"{file} has no taxa of the rank {rank}.", "Which rank is wanted?", offered)
    reading.chose("rank", "Taxonomic rank", rank, offered)
    if rank == _ALL:
        reading.tell(
            f"{file} has taxa of several ranks, and all were kept. Where one is counted in another, the two correlate "
            "for that reason alone. Keep one rank with the option rank."
        )
        return measured
    kept = [j for j in range(len(measured.names)) if ranks.get(j, rank) == rank]
    reading.tell(
        f"{file} has taxa of {len(counts)} ranks, and a taxon correlates with its own parent. Kept the rank {rank} "
        f"({counted(counts[rank], 'feature')}) and set aside the other {len(ranks) - counts[rank]:,}. "
        "Choose another with the option rank."
    )
    dropped = (measured.names[j] for j in ranks if ranks[j] != rank)
    reading.assign(file, (name for name in dropped if (file, name) in reading.roles), "ignore", "is of another rank")
    annotation = measured.annotation.iloc[kept].reset_index(drop=True)
    return Measurements(measured.values[:, kept], [measured.names[j] for j in kept], annotation)


def names_taxa(column: Column) -> bool:
    """Whether a column's header, or the lineages in it, show that the features are taxa."""
    names = column.typed.categories[:200]
    is_named = not _TAXA.isdisjoint(words(column.header))
    return is_named or 2 * sum(bool(_lineage(name) or _STRATUM.fullmatch(name)) for name in names) > len(names)


def absent_is_zero(taxa: int, reading: Reading) -> bool:
    """Whether the taxa that some samples do not list are 0 there, as they are unless the user leaves gaps empty."""
    fill = reading.options.fill or "traits"
    reading.chose("fill", "Taxa that are not listed", fill, {"traits": "Zero", NONE: "Missing"})
    if fill != NONE:
        reading.tell(
            f"A profile lists only what was found, so {taxa:,} {agree(taxa, 'taxon is', 'taxa are')} 0 where not "
            "listed. Earlier versions of DCENt left such values missing. For that, set the option fill to none."
        )
    return fill != NONE


def with_absent_taxa(measured: Measurements, layout: Layout, reading: Reading) -> Measurements:
    """A long table of taxa that has no 0, no gap and nothing negative lists only what was found."""
    names, values = (layout.table.column(str(reading.choices[f"{x}_column"].value)) for x in ("feature", "value"))
    absent = np.isnan(measured.values)
    is_sparse = absent.any() and (values.numbers > 0).all() and not layout.table.spelling.missing_numbers
    if is_sparse and names_taxa(names) and absent_is_zero(int(absent.any(axis=0).sum()), reading):
        measured.values[absent] = 0
    return measured


def _by_lineage(measured: Measurements) -> _Ranked | None:
    """Names such as k__Bacteria|p__Firmicutes show each taxon's parent."""
    lineages = {j: lineage for j, name in enumerate(measured.names) if (lineage := _lineage(name))}
    if not (parents := _parents(lineages)):
        return None
    ranks = {j: _rank(lineage) for j, lineage in lineages.items()}
    return ranks, _deepest_full(ranks, parents) if _is_nested(measured.values, parents, len(lineages)) else _ALL


def _by_stratum(measured: Measurements) -> _Ranked | None:
    """HUMAnN gives each function for the whole community, and then for each species that has it."""
    strata = {j: found[1] for j, name in enumerate(measured.names) if (found := _STRATUM.fullmatch(name))}
    if not strata or set(strata.values()).isdisjoint(measured.names):
        return None
    wholes = set(strata.values())
    ranks = {j: _COMMUNITY for j, name in enumerate(measured.names) if name in wholes}
    return ranks | dict.fromkeys(strata, "species"), _COMMUNITY


def _by_stated_rank(measured: Measurements) -> _Ranked | None:
    """Names such as g__Prevotella, or a column of ranks, show no parents. Nested ranks add up to about the same."""
    column = next((name for name in measured.annotation if key(name) in _RANK_COLUMNS), None)
    if column is None:
        stated = [
            found[1] if (found := _PREFIX.match(name)) and not _STEP.search(name) else "" for name in measured.names
        ]
    else:
        stated = [str(cell).casefold() for cell in measured.annotation[column]]
    ranks = {j: _RANK_WORDS[word] for j, word in enumerate(stated) if word in _RANK_WORDS}
    present = sorted(set(ranks.values()), key=_ORDER.index)
    if len(present) < 2:
        return None
    some = _some_samples(measured.values)
    totals = np.array([np.nansum(some[:, [j for j in ranks if ranks[j] == rank]], axis=1) for rank in present])
    if (some < 0).any() or (totals[1:] > totals[:-1] * 1.01 + 1e-4).mean() > 0.01:
        return ranks, _ALL
    shares = zip(present, totals.sum(axis=1), strict=True)
    full = [rank for rank, total in shares if total >= (0.999 if rank == "strain" else _FULL) * totals[0].sum()]
    return ranks, full[-1] if len(full) > 1 else _ALL


def _some_samples(values: np.ndarray) -> np.ndarray:
    return values[:: max(len(values) // 200, 1)]


def _lineage(name: str) -> Lineage:
    """The steps of a taxon's name; none for any other name, such as a list of genes.

    >>> _lineage("k__Bacteria; p__Firmicutes"), _lineage("IL12A;IL12B")
    (('k__Bacteria', 'p__Firmicutes'), ())
    """
    if not name.startswith(_ROOTS) and not _PREFIX.match(name):
        return ()
    steps = tuple(filter(None, _STEP.split(name)))
    return steps if steps[0] in _ROOTS or _PREFIX.match(name) else ()


def _rank(lineage: Lineage) -> str:
    found = _PREFIX.match(lineage[-1])
    return _RANKS[found[1]] if found and found[1] else _BY_DEPTH[min(len(lineage), len(_BY_DEPTH)) - 1]


def _parents(lineages: Mapping[int, Lineage]) -> dict[int, int]:
    """The nearest ancestor in the table of each taxon that has one."""
    places = {lineage: j for j, lineage in lineages.items()}
    parents = {}
    for j, lineage in lineages.items():
        ancestors = (lineage[:depth] for depth in range(min(len(lineage) - 1, 20), 0, -1))
        if (parent := next((places[one] for one in ancestors if one in places), None)) is not None:
            parents[j] = parent
    return parents


def _is_nested(values: np.ndarray, parents: Mapping[int, int], taxa: int) -> bool:
    """Whether parents hold their children. In some tables, a short lineage is only what could not be named further."""
    some = _some_samples(values)
    children, above = some[:, list(parents)], some[:, list(parents.values())]
    if (children < 0).any():  # the values may have been centred, so only the names can tell
        return 2 * len(parents) >= taxa
    return bool((children > above * 1.01 + 1e-4).sum() <= 0.01 * (children > 0).sum())


def _deepest_full(ranks: Mapping[int, str], parents: Mapping[int, int]) -> str:
    """The deepest rank that nearly all lineages reach. Strains, which are often named in part, must be complete."""
    inner = set(parents.values())
    counts, ends = Counter(ranks.values()), Counter(rank for j, rank in ranks.items() if j not in inner)
    present = sorted(counts, key=_ORDER.index)
    for depth in range(len(present) - 1, 0, -1):
        rank, short = present[depth], sum(ends[above] for above in present[:depth])
        if counts[rank] >= (1 if rank == "strain" else _FULL) * (counts[rank] + short):
            return rank
    return present[0]
