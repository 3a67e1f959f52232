"""A user's own table of identifiers that name the same thing.

Under a header, the first column is tied to every column that is named as an identifier (UniProt, symbol, Ensembl and
the like). In a table of more columns, the one that names the most features is tied to those too, and to any column of
accessions. A second mapping file replaces the first.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

import pyarrow as pa

from dcent.errors import InputError
from dcent.network.reference.columns import plain
from dcent.network.reference.delimited import Delimited, open_delimited
from dcent.study.files.source import Source
from dcent.study.names.identifiers import clean, is_accession
from dcent.study.names.identity import Synonyms

MAX_MAPPING_ROWS = 500_000
_IDENTIFIER_COLUMN = re.compile(
    r".*(uniprot|ensembl|entrez|symbol|accession|stringid|stringproteinid).*|entry(name)?|preferredname|to"
    r"|(gene|protein)(stable)?(id|name)?|genenamesprimary"
)
_BLANKS = {"", "-", "NA", "N/A", "#N/A"}


def read_mapping(source: Source, features: Iterable[str]) -> Synonyms:
    """Each cleaned identifier, with the others that the file sets beside it.

    A row ties its first cell to its second; or, under a header that names columns of identifiers, to those.
    In a wider table, whichever column names the most features is tied to them too.
    """
    table = open_delimited(source)
    rows = [(line, row) for line, row in enumerate(table.head) if sum(map(bool, row)) >= 2]
    if not rows:
        raise InputError(
            f"The mapping file {table.name} lacks a second column. "
            "Each row needs a feature of the study and its identifier in the reference network."
        )
    headers = [(line, row) for line, row in rows[:10] if any(_IDENTIFIER_COLUMN.fullmatch(plain(cell)) for cell in row)]
    start, first_row = (headers or rows)[0]
    names = [plain(cell) for cell in first_row]
    if names == ["stringproteinid", "alias", "source"]:
        raise InputError(
            f"{table.name} is STRING's list of aliases, in which one name may stand for several proteins. "
            "Give STRING's protein.info file for the species instead."
        )
    first, *others = [column for column, cell in enumerate(first_row) if cell]
    partners = [column for column in others if _IDENTIFIER_COLUMN.fullmatch(names[column])] or others[:1]

    width = max(len(row) for _, row in rows)
    columns = dict(zip([first, *others], _columns(table, start + bool(headers), width, [first, *others]), strict=True))
    ties = [(first, partner) for partner in partners]
    if len(others) > 1:
        ties += _ties_to_features(columns, partners, set(map(clean, features)))

    synonyms: dict[str, list[str]] = defaultdict(list)
    for one, other in dict.fromkeys(ties):
        for name, cell in zip(columns[one].to_pylist(), columns[other].to_pylist(), strict=True):
            for partner in _partners(cell) if name.strip() not in _BLANKS else []:
                synonyms[clean(name)].append(partner)
                synonyms[clean(partner)].append(name.strip())
    return dict(synonyms)


def _columns(table: Delimited, start: int, width: int, wanted: Sequence[int]) -> list[pa.ChunkedArray]:
    blocks, count = [], 0
    for cells in table.blocks(start, width, wanted):
        blocks.append(cells)
        if (count := count + len(cells[0])) > MAX_MAPPING_ROWS:
            raise InputError(f"{table.name} has more than {MAX_MAPPING_ROWS:,} rows. Keep those of your features.")
    return [pa.chunked_array([cells[j].cast(pa.string()) for cells in blocks], pa.string()) for j in range(len(wanted))]


def _ties_to_features(
    columns: dict[int, pa.ChunkedArray], partners: list[int], features: set[str]
) -> list[tuple[int, int]]:
    """From the column of features to the first column, the partners, and any that is mostly of accessions."""
    distinct = {column: set(cells.unique().to_pylist()) - _BLANKS for column, cells in columns.items()}
    named = {column: len(features.intersection(map(clean, texts))) for column, texts in distinct.items()}
    key, first = max(named, key=named.__getitem__), next(iter(columns))
    tops = {
        column: [text for text in cells[:200].to_pylist() if text not in _BLANKS] for column, cells in columns.items()
    }
    tied = [column for column, top in tops.items() if 2 * sum(map(is_accession, top)) > len(top)]
    # A column of panels or classes is no identifier, wherever it stands.
    tied += [column for column in (first, *partners) if 2 * len(distinct[column]) > len(distinct[key])]
    return [(key, column) for column in tied if column != key and named[key]]


def _partners(cell: str) -> list[str]:
    """The cell whole, since a feature's name may hold a comma, and each item of a cell that is a list."""
    items = (item.strip() for item in (cell, *re.split(r"[;,]", cell)))
    return [item for item in dict.fromkeys(items) if item not in _BLANKS]
