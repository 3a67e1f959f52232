"""The verdicts' totals in sentences, and what the columns mean."""

import pandas as pd

from dcent.errors import agree, counted, series
from dcent.figures.provenance import Provenance, of_fit
from dcent.figures.text import shorten
from dcent.findings.replication.replicate import Replication, origin_of, tables_of
from dcent.findings.replication.verdicts import CONTRADICTED, NOT_MEASURED, REPLICATED, UNDECIDED, VERDICTS
from dcent.kinds import KINDS

MEANINGS = (
    "Replicated: significant in the same direction (one-sided q ≤ 0.05 among the findings). Contradicted: significant "
    "in the opposite one. Undecided: neither, as is usual in a small study."
)
MODULE_MEANING = "A module replicates if its members hold together better than random sets of as many features."
COURSE_MEANING = "The ratio is the second study's change over the first's, in SDs, at the times that both cover."


def names(second: Replication) -> tuple[str, str]:
    """Of the study that found, and of the one that tested."""
    return ("one half", "the other half") if origin_of(second).split else ("this study", "the second study")


def headline(second: Replication) -> str:
    origin, tables = origin_of(second), tables_of(second)
    where = f"{'the other half' if origin.split else origin.name} ({counted(origin.subjects[1], 'subject')})"
    if not any(map(len, tables.values())):
        return f"Nothing was found in {names(second)[0]}, so there is nothing to test in {where}."
    tested = {noun: table["verdict"][table["verdict"] != NOT_MEASURED] for noun, table in tables.items()}
    shares = [f"{(one == REPLICATED).sum():,} of {counted(len(one), noun)}" for noun, one in tested.items() if len(one)]
    if not shares:
        return f"None of the findings could be measured in {where}."
    if tables["edge"]["q_other"].isna().all() and second.courses["q_other"].isna().all():
        return f"Nothing could be decided in {where}."
    against = sum(int((one == CONTRADICTED).sum()) for one in tested.values())
    undecided = sum(int((one == UNDECIDED).sum()) for one in tested.values())
    absent = sum(map(len, tables.values())) - sum(map(len, tested.values()))
    return (
        f"In {where}, {series(shares)} replicated, and {f'{against:,}' if against else 'none'} "
        f"{'were' if against > 1 else 'was'} contradicted"
        + (f"; {undecided:,} {agree(undecided, 'stays')} undecided." if undecided else ".")
    ) + f" Another {counted(absent, 'finding')} could not be measured there." * bool(absent)


def totals(second: Replication) -> pd.DataFrame:
    """One row for each sort of finding that there is, and one column a verdict."""
    sorts = {
        f"{KINDS[kind].name.capitalize()} {noun}": table(kind)
        for noun, table in (("edges", second.edges), ("modules", second.modules))
        for kind in origin_of(second).kinds
    } | {"Courses": second.courses}
    rows = [
        (name, *(int((table["verdict"] == one).sum()) for one in VERDICTS))
        for name, table in sorts.items()
        if len(table)
    ]
    return pd.DataFrame(rows, columns=["findings", *VERDICTS])


def of_replication(second: Replication) -> Provenance:
    origin, own = origin_of(second), of_fit(second.fit)
    against = "split into halves" if origin.split else f"checked in {shorten(origin.name, 50)}"
    return Provenance((*own.parts, against), own.simulated or origin.simulated)
