"""Ask each vendor's reader in turn whether a table is its export."""

from dcent.study.cells.vocabulary import key
from dcent.study.choices.decisions import Reading, counted
from dcent.study.files.layout import Layout
from dcent.study.formats import (
    diann,
    discoverer,
    featurecounts,
    fragpipe,
    gct,
    geo,
    luminex,
    maxquant,
    metaphlan,
    mothur,
    olink,
    perseus,
    profiles,
    somascan,
    spectronaut,
)

# Each has `recognise`, which takes the table, its first columns by their keys, and the reading, and gives None for a
# table that is not its own. Formats that can hold another's columns come first.
_VENDORS = (
    somascan,
    geo,
    gct,
    perseus,
    olink,
    maxquant,
    diann,
    fragpipe,
    spectronaut,
    discoverer,
    featurecounts,
    luminex,
    mothur,
    profiles,
    metaphlan,
)
# A format whose header is not simply the first full row also has `outline`.
OUTLINERS = tuple(vendor.outline for vendor in _VENDORS if hasattr(vendor, "outline"))


def recognise(layout: Layout, reading: Reading) -> Layout:
    """The layout of a vendor's export; any other is returned as it is."""
    table = layout.table
    if layout.shape:
        return layout
    by_key = {key(name): name for name in reversed(table.names[:200])}
    for vendor in _VENDORS:
        if (found := vendor.recognise(table, by_key, reading)) is not None:
            return found
    if any(any(row) for row in table.above):
        reading.tell(f"Skipped {counted(len(table.above), 'row')} above the header of {table.name}.")
    return layout
