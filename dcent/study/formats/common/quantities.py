"""Tables of proteins that have several columns a sample, one for each quantity."""

import re
from collections.abc import Mapping
from dataclasses import replace

from dcent.study.cells.table import Table
from dcent.study.cells.vocabulary import annotation_field
from dcent.study.choices.decisions import Reading
from dcent.study.files.layout import Layout
from dcent.study.formats.common.rows import cells_of
from dcent.study.formats.common.sheets import count_listed, sheet_of

# For each quantity, the best first: its columns, each with its sample's id.
Families = Mapping[str, Mapping[str, str]]
ZEROS_KEPT = "Earlier versions of DCENt read the zeros of such a table as values."


def choose_quantity(table: Table, families: Families, reading: Reading) -> str:
    """The user's quantity, or else the one whose whole headers the sample sheet lists, or else the best there is."""
    present = [quantity for quantity, columns in families.items() if columns]
    wanted = reading.options.quantity
    if wanted:
        quantity = next((quantity for quantity in present if quantity.casefold() == wanted.casefold()), None)
    else:
        quantity = max(present, key=lambda quantity: count_listed(families[quantity], sheet_of(reading)))
    if quantity is None:
        raise reading.ask("quantity", f"{table.name} has no {wanted} columns.", "Which quantity is wanted?", present)
    reading.chose("quantity", "Quantity", quantity, present)
    return quantity


def tell_quantity(program: str, quantity: str, families: Families, zero_is_missing: bool, reading: Reading) -> None:
    """Say what was read, and whether there is a choice."""
    zero = ", in which 0 means missing" if zero_is_missing else ""
    several = sum(map(bool, families.values())) > 1 and not reading.options.quantity
    more = " The file has others: choose one with the option quantity." if several else ""
    reading.tell(f"Read {program}'s {quantity} columns{zero}.{more}")


def protein_layout(
    table: Table, form: str, samples: Mapping[str, str], names: str, accessions: str | None, reading: Reading
) -> Layout:
    """One row a protein, with the values in the columns of `samples`, and the features' names in `names`."""
    layout = Layout(table, form, "features_in_rows")
    if count_listed(samples, sheet_of(reading)) > count_listed(samples.values(), sheet_of(reading)) or (
        count_listed(samples, sheet_of(reading)) == len(samples)
    ):
        return layout  # a sheet that lists whole headers says itself which columns are samples
    if accessions and not any(annotation_field(name) == "uniprot" for name in table.text):
        table = table.with_text("UniProt", cells_of(table, accessions))
    roles = dict.fromkeys(table.names, "ignore")
    roles |= {name: "annotation" for name in table.names if annotation_field(name) or name == accessions}
    roles |= dict.fromkeys(samples, "value") | {names: "feature_name"}
    return replace(layout, table=table, roles=roles, lists_features=True, sample_ids=samples)


def genes_in(table: Table, descriptions: str) -> list[str]:
    """The genes that UniProt's FASTA headers name in a column."""
    return [";".join(dict.fromkeys(re.findall(r"GN=([^\s;]+)", cell))) for cell in cells_of(table, descriptions)]
