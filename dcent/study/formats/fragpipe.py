"""FragPipe's combined tables of proteins, peptides and modified sites."""

import re
from dataclasses import replace

from dcent.study.cells.table import Table
from dcent.study.choices.decisions import Reading
from dcent.study.files.layout import Layout
from dcent.study.formats.common.quantities import ZEROS_KEPT, choose_quantity, protein_layout, tell_quantity
from dcent.study.formats.common.rows import matches, set_aside, without_controls

_QUANTITIES = (
    "MaxLFQ Intensity",
    "Intensity",
    "MaxLFQ Unique Intensity",
    "MaxLFQ Total Intensity",
    "Razor Intensity",
    "Unique Intensity",
    "Total Intensity",
    "Spectral Count",
    "Razor Spectral Count",
    "Unique Spectral Count",
    "Total Spectral Count",
)
# The sample's part is as short as it can be, so that MaxLFQ and the like go with the quantity.
_HEADER = re.compile(rf"(?:(.+?)[ .])??({'|'.join(quantity.replace(' ', '[ .]') for quantity in _QUANTITIES)})")
_NO_SAMPLES = (None, "Combined", "Summarized")
_NAMES = ("modifiedsequence", "peptidesequence", "sequence", "gene", "genename", "genenames", "proteinid")


def recognise(table: Table, by_key: dict[str, str], reading: Reading) -> Layout | None:
    of_sites = "index" in by_key and any(word.endswith("localizationprobability") for word in by_key)
    if "proteinid" not in by_key or not (
        of_sites or {"entryname", "proteinprobability", "mappedproteins"} & by_key.keys()
    ):
        return None
    families: dict[str, dict[str, str]] = {quantity: {} for quantity in _QUANTITIES}
    for name, header in table.headers.items():
        if (found := _HEADER.fullmatch(header)) and found[1] not in _NO_SAMPLES:
            families[found[2].replace(".", " ")][name] = found[1]
    if not any(families.values()):
        return None
    # Without quantification, FragPipe still writes the columns of intensities, full of zeros.
    measured = {
        q: columns for q, columns in families.items() if any((table.column(n).numbers > 0).any() for n in columns)
    }
    quantity = choose_quantity(table, measured or families, reading)
    zero_is_missing = quantity.endswith("Intensity")
    tell_quantity("FragPipe", quantity, measured, zero_is_missing, reading)
    ids = by_key.get("protein", by_key["proteinid"])
    table = set_aside(table, matches(table, ids, "^rev_"), ids, "decoy", reading)
    table = without_controls(table, matches(table, ids, r"^contam_|(^|\|)Cont_"), ids, "contaminant", reading)
    if of_sites and zero_is_missing:
        reading.tell(ZEROS_KEPT)
    names = by_key["index"] if of_sites else next(by_key[word] for word in _NAMES if word in by_key)
    layout = protein_layout(table, "FragPipe table", families[quantity], names, by_key["proteinid"], reading)
    return replace(layout, zero_is_missing=zero_is_missing, quantity=quantity)
