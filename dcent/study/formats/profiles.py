"""One file a sample, as Salmon, kallisto, RSEM, StringTie, STAR, MetaPhlAn, Kraken and Bracken write them."""

import re
from collections.abc import Iterator

from dcent.study.cells import vocabulary
from dcent.study.cells.table import Table
from dcent.study.cells.technical import is_technical
from dcent.study.choices.decisions import Reading
from dcent.study.files.header import Outline, Rows, first_cell, is_number
from dcent.study.files.layout import Layout
from dcent.study.formats.common.quantities import choose_quantity

# The keys of the columns that hold a sample's values, the best first.
_OF_GENES = ("numreads", "estcounts", "expectedcount", "unstranded", "forward", "reverse", "tpm", "fpkm")
_OF_TAXA = ("relativeabundance", "newestreads", "fractiontotalreads", "cladereads", "cladepercent")
_RANKS = {"D": "domain", "P": "phylum", "C": "class", "O": "order", "F": "family", "G": "genus", "S": "species"}
_MOST_COLUMNS = 15


def outline(head: Rows, rows: Iterator[list[str]]) -> Outline | None:
    """STAR and Kraken write no header."""
    first = head[0]
    if first_cell(first) == "N_unmapped" and len(first) == 4:
        return Outline(0, 0, names=("gene", "unstranded", "forward", "reverse"))
    if len(first) in (6, 8) and all(map(is_number, first[:-3])) and re.fullmatch("[UR-]", first[-3]):
        minimizers = ("minimizers", "distinct minimizers")[: len(first) - 6]
        return Outline(0, 0, names=("clade percent", "clade reads", "own reads", *minimizers, "rank", "taxid", "taxon"))
    return None


def is_profile(table: Table) -> bool:
    """Whether the table lists features with the values of one sample, which it does not name."""
    *others, last = table.names
    is_narrow = len(others) <= 2 or (len(others) < _MOST_COLUMNS and all(name in table.text for name in others))
    if is_narrow and vocabulary.key(last) in ("value", "count", "counts", "tpm", "fpkm"):
        has_names = not all(table.column(name).repeats for name in others)
        return has_names and not any(map(vocabulary.describes_sample, table.names))
    return bool(_quantities(table))


def recognise(table: Table, by_key: dict[str, str], reading: Reading) -> Layout | None:
    if not (quantities := _quantities(table)):
        return None
    quantity = choose_quantity(table, {name: {name: name} for name in quantities}, reading)
    if len(quantities) > 1 and not reading.options.quantity:
        reading.tell(f"Read the column {quantity}, not {' or '.join(quantities[1:])}. Choose with the option quantity.")
    if "cladereads" in by_key and "rank" in by_key:
        table = _of_one_rank(table, by_key["rank"], reading)
    roles = {name: "annotation" if vocabulary.annotation_field(name) else "ignore" for name in table.names}
    roles |= {_names(table): "feature_name", quantity: "value"}
    return Layout(
        table,
        "Profile of one sample",
        "features_in_rows",
        roles,
        lists_features=True,
        quantity=quantity,
        of_one_sample=True,
        of_taxa=vocabulary.key(quantity) in _OF_TAXA,
    )


def _quantities(table: Table) -> list[str]:
    if len(table.names) > _MOST_COLUMNS or any(
        vocabulary.describes_sample(n) and not is_technical(n) for n in table.names
    ):
        return []
    by_key = {vocabulary.key(name): name for name in table.names}
    found = [by_key[word] for word in (*_OF_GENES, *_OF_TAXA) if word in by_key]
    # One such column may stand in a table of samples, as their depth does.
    if len(found) < (1 if "cladename" in by_key else 2):
        return []
    # In a long table, whose samples may be under any header, the first column or the features' names recur.
    names = table.column(_names(table))
    return found if names.name not in found and len(names.typed.categories) > 0.9 * len(table) else []


def _names(table: Table) -> str:
    return "taxon" if table.names[0] == "clade percent" else table.names[0]


def _of_one_rank(table: Table, ranks: str, reading: Reading) -> Table:
    """Kraken counts a read in every clade above it, and has ranks between the usual ones."""
    codes = {rank: code for code, rank in _RANKS.items()}
    rank = (reading.options.rank or "species").casefold()
    if rank not in codes:
        raise reading.ask("rank", f"Kraken's reports have no rank {rank}.", "Which rank is wanted?", codes.keys())
    reading.chose("rank", "Taxonomic rank", rank, codes.keys())
    reading.tell(f"Kept the rank {rank}, for a taxon correlates with its parent. Choose another with the option rank.")
    return table.where(table.column(ranks).typed == codes[rank])
