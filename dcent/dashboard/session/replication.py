"""A visitor's verdicts from a second study, which several pages use."""

from dcent.dashboard.session.findings import answers
from dcent.dashboard.session.workspace import Workspace
from dcent.export.findings.replication import ReplicationFinding
from dcent.findings.replication.replicate import Replication

SLOT = ReplicationFinding.key


def known_replication(space: Workspace) -> Replication | None:
    """None until a check has ended well."""
    return next((one for one in answers(space) if isinstance(one, Replication)), None)
