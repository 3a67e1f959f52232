"""mothur's shared file, in which a group is a sample and a label is a way of clustering the reads."""

from dcent.study.cells.table import Table
from dcent.study.cells.vocabulary import key
from dcent.study.choices.decisions import Reading
from dcent.study.files.layout import Layout


def recognise(table: Table, by_key: dict[str, str], reading: Reading) -> Layout | None:
    keys = list(map(key, table.names[:3]))
    if keys[:2] != ["label", "group"] or keys[2:] not in (["numotus"], ["numasvs"], ["numphylos"]):
        return None
    table = table.with_headers({table.names[1]: "sample"})
    label, group, _, *taxa = table.names
    if len(labels := list(table.column(label).typed.categories)) > 1:
        chosen = reading.options.quantity
        if chosen is None or chosen not in labels:
            cause = f"{table.name} has each sample under several labels, whose OTUs are not the same."
            raise reading.ask("quantity", cause, "Which label is wanted?", labels)
        reading.chose("quantity", "Label", chosen, labels)
        table = table.where(table.column(label).typed == chosen)
        taxa = [name for name in taxa if not table.column(name).is_empty]
    roles = dict.fromkeys(table.names, "ignore") | {group: "sample"} | dict.fromkeys(taxa, "feature")
    return Layout(table, "mothur shared file", "wide", roles, lists_features=True)
