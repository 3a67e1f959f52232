"""The verdicts on the tables of other findings."""

import pandas as pd

from dcent.findings.replication.edges import ENDS
from dcent.findings.replication.replicate import Replication, origin_of


def with_verdicts(table: pd.DataFrame, second: Replication | None, kind: str | None = None) -> pd.DataFrame:
    """A table of a network's edges or modules, or without a `kind` of courses, with `verdict`; "" if it has none.

    It stays as it is without a second study, for a network that was not checked, and for a split, whose findings are
    those of half the subjects.
    """
    if second is None or origin_of(second).split or kind not in (None, *origin_of(second).kinds):
        return table
    if kind is None:
        keys, known = ["feature"], second.courses.reset_index()
    elif set(ENDS) <= set(table):
        keys, edges = ENDS, second.edges(kind)
        known = pd.concat([edges, edges.rename(columns=dict(zip(ENDS, ENDS[::-1], strict=True)))])
    else:
        keys, known = ["module"], second.modules(kind)
    rows = pd.MultiIndex.from_frame(table[keys] if keys[0] in table else table.index.to_frame())
    verdicts = known["verdict"].set_axis(pd.MultiIndex.from_frame(known[keys]))
    return table.assign(verdict=verdicts.reindex(rows, fill_value="").to_numpy())
