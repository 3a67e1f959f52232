"""What the formats of several tables say, carried over to the table that joins them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from dcent.study.cells.table import unique_names
from dcent.study.detection import BY_PLATE, LIMIT, joined_limits
from dcent.study.files.layout import Layout
from dcent.study.joins.tables import Block, combined


def joined_layout(layouts: Sequence[Layout], blocks: Sequence[Block], headers: Mapping[str, str]) -> Layout:
    """The layout of the table that the blocks fill, one block for each layout."""
    roles: dict[str, str] = {}
    ids: dict[str, str] = {}
    described = []
    for layout, block in zip(layouts, blocks, strict=True):
        for old, new in block.names.items():
            if old in layout.roles and roles.get(new) in (None, "ignore"):
                roles[new] = layout.roles[old]
            if old in layout.sample_ids:
                ids.setdefault(new, layout.sample_ids[old])
        described += [layout.annotation.rename(index=block.names)] * (not layout.annotation.empty)
    annotation = pd.concat(described) if described else pd.DataFrame()
    for name in annotation.columns.intersection([LIMIT, BY_PLATE]):
        annotation[name] = annotation.index.map(joined_limits(annotation[name]))
    return replace(
        layouts[0],
        table=combined(blocks, headers),
        format=" and ".join(dict.fromkeys(layout.format for layout in layouts)),
        roles=roles,
        annotation=annotation[~annotation.index.duplicated()],
        lists_features=all(layout.lists_features for layout in layouts),
        sample_ids=ids,
    )


def with_label(layout: Layout, name: str, cells: Sequence[str], role: str | None) -> tuple[Layout, str]:
    """With one more column of text, and its name, which is numbered if the table has it already."""
    table, name = layout.table, unique_names([name], layout.table.names)[0]
    table = replace(table.with_text(name, cells), positions={**table.positions, name: len(table.names)})
    return replace(layout, table=table, roles={**layout.roles, name: role} if role else layout.roles), name
