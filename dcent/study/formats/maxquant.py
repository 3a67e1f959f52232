"""MaxQuant's tables of protein groups, peptides and modified sites."""

import re
from dataclasses import replace

from dcent.errors import InputError
from dcent.study.cells.table import Table
from dcent.study.cells.vocabulary import annotation_field, key
from dcent.study.choices.decisions import Reading
from dcent.study.files.layout import Layout
from dcent.study.formats.common.quantities import ZEROS_KEPT, choose_quantity, genes_in, protein_layout, tell_quantity
from dcent.study.formats.common.rows import cells_of, matches, set_aside, without_controls

QUANTITIES = ("LFQ intensity", "Reporter intensity corrected", "Intensity", "iBAQ")
_FLAGS = {
    "reverse": "decoy",
    "decoy": "decoy",
    "potentialcontaminant": "contaminant",
    "contaminant": "contaminant",
    "onlyidentifiedbysite": "site-only identification",
}


def recognise(table: Table, by_key: dict[str, str], reading: Reading) -> Layout | None:
    of_proteins = by_key.keys() >= {"proteinids", "majorityproteinids"}
    of_sites = by_key.keys() >= {"protein", "positionswithinproteins", "localizationprob"}
    if not (of_proteins or of_sites or by_key.keys() >= {"sequence", "leadingrazorprotein", "uniquegroups"}):
        return None
    by_key = {key(name): name for name in table.names}  # its flags come after all the samples
    families = {
        quantity: {
            name: name[len(quantity) + 1 :]
            for name in table.names
            if re.match(f"{quantity}[ .](?!peptides$|.*___[123]$)", name)
        }
        for quantity in QUANTITIES
    }
    if not any(families.values()):
        raise InputError(f"{table.name} has no intensity column for each sample. Name the experiments in MaxQuant.")
    quantity = choose_quantity(table, families, reading)
    tell_quantity("MaxQuant", quantity, families, True, reading)
    ids = by_key["majorityproteinids" if of_proteins else "protein" if of_sites else "leadingrazorprotein"]
    table = without_flagged(table, ids, reading)
    if not of_proteins:
        reading.tell(ZEROS_KEPT)
        names = by_key.get("sequence", "Site")
        if of_sites:
            place = [cells_of(table, by_key[word]) for word in ("aminoacid", "position") if word in by_key]
            sites = zip(cells_of(table, ids), *place, strict=True)
            table = table.with_text(names, [f"{protein}_{''.join(at)}" for protein, *at in sites])
        layout = protein_layout(table, "MaxQuant table", families[quantity], names, ids, reading)
        return replace(layout, zero_is_missing=True, quantity=quantity)
    genes = by_key.get("genenames", "Gene names")
    if genes not in table.headers:
        table = table.with_text(genes, genes_in(table, by_key.get("fastaheaders", ids)))
    roles = dict.fromkeys(table.names, "ignore") | dict.fromkeys(families[quantity], "value")
    roles |= {name: "annotation" for name in table.names if annotation_field(name)} | {genes: "feature_name"}
    layout = Layout(table, "MaxQuant protein groups", "features_in_rows", roles, lists_features=True)
    return replace(layout, sample_ids=families[quantity], zero_is_missing=True, quantity=quantity)


def without_flagged(table: Table, ids: str, reading: Reading) -> Table:
    """The table without the rows that MaxQuant marks as no protein of the sample."""
    for noun, prefix in (("decoy", "^REV__"), ("contaminant", "^CON__"), ("site-only identification", "^$")):
        flagged = matches(table, ids, prefix)
        for flag in (name for name in table.names if _FLAGS.get(key(name)) == noun):
            flagged |= matches(table, flag, r"\+")
        table = (without_controls if noun == "contaminant" else set_aside)(table, flagged, ids, noun, reading)
    return table
