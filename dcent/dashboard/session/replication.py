"""A visitor's verdicts from a second study, which several pages use."""

from dataclasses import dataclass

import pandas as pd

from dcent.dashboard.session.findings import answers
from dcent.dashboard.session.workspace import Workspace
from dcent.export.findings.replication import ReplicationFinding
from dcent.figures.text import shorten
from dcent.findings.replication.marks import with_verdicts
from dcent.findings.replication.replicate import Replication, origin_of
from dcent.findings.replication.verdicts import REPLICATED

SLOT = ReplicationFinding.key


def known_replication(space: Workspace) -> Replication | None:
    """None until a check has ended well."""
    return next((one for one in answers(space) if isinstance(one, Replication)), None)


@dataclass(frozen=True)
class Verdicts:
    """What a second study says of one network's edges and modules, or without a `kind` of the courses.

    Every table of those passes through `kept`. Without a `second` study it comes back as it is.
    """

    second: Replication | None = None
    kind: str | None = None
    only_replicated: bool = False

    def marked(self, table: pd.DataFrame) -> pd.DataFrame:
        return with_verdicts(table, self.second, self.kind)

    def kept(self, table: pd.DataFrame) -> pd.DataFrame:
        """With `verdict`, and without the rows that the filter leaves out."""
        table = self.marked(table)
        return table[table["verdict"] == REPLICATED] if self.only_replicated else table

    @property
    def where(self) -> str:
        assert self.second is not None
        return shorten(origin_of(self.second).name, 50)

    @property
    def phrases(self) -> list[str]:
        """For the small print of a figure that is filtered."""
        return [f"only those replicated in {self.where}"] if self.only_replicated else []

    @property
    def suffix(self) -> str:
        """For the name of a file that is filtered."""
        return "_replicated" * self.only_replicated


def verdicts_on(space: Workspace, kind: str | None = None) -> Verdicts:
    """A split gives none, since its findings are those of half the subjects. Nor has the network at one time any."""
    second = known_replication(space)
    if second is None or origin_of(second).split or kind not in (None, *origin_of(second).kinds):
        return Verdicts()
    return Verdicts(second, kind, space.view.only_replicated)
