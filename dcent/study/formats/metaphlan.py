"""MetaPhlAn's profiles, merged or of one sample."""

from collections.abc import Iterator

from dcent.study.cells.table import Table
from dcent.study.cells.vocabulary import key
from dcent.study.choices.decisions import Reading
from dcent.study.files.header import Outline, Rows, first_cell
from dcent.study.files.layout import Layout
from dcent.study.formats.common.sheets import best_ids

_NO_SAMPLES = ("ncbitaxid", "cladetaxid", "additionalspecies", "coverage", "estimatednumberofreadsfromtheclade")


def outline(head: Rows, rows: Iterator[list[str]]) -> Outline | None:
    """Comments stand above the header. Version 2 has a second line of headings under it."""
    if len(head) > 1 and first_cell(head[0]) == "ID" and first_cell(head[1]) == "#SampleID":
        return Outline(0, 2)
    header = next((i for i, row in enumerate(head[:10]) if first_cell(row) == "#clade_name"), None)
    return None if header is None else Outline(header, header + 1)


def recognise(table: Table, by_key: dict[str, str], reading: Reading) -> Layout | None:
    if key(table.names[0]) != "cladename" and not outline(table.above, iter(())):
        return None
    roles = {table.names[0]: "feature_name"} | {by_key[word]: "annotation" for word in _NO_SAMPLES if word in by_key}
    headers = {name: header for name, header in table.headers.items() if name not in roles}
    if "sampleid" in by_key or "subject" in by_key:  # one row a taxon and sample
        return None
    short = [header.removesuffix("_profile").removesuffix("_metaphlan") for header in headers.values()]
    ids = dict(zip(headers, best_ids([list(headers.values()), short], reading), strict=True))
    return Layout(table, "MetaPhlAn profile", "features_in_rows", roles, sample_ids=ids, of_taxa=True)
