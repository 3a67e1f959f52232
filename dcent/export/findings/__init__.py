"""The one list of findings, which the workspace, the saved analysis, every export and the command line walk."""

from collections.abc import Hashable

from dcent.export.findings.courses import CoursesFinding
from dcent.export.findings.groups import GroupsFinding
from dcent.export.findings.lags import LagsFinding
from dcent.export.findings.layers import LayersFinding
from dcent.export.findings.modules import ModulesFinding
from dcent.export.findings.protocol import Finding
from dcent.export.findings.replication import ReplicationFinding

FINDINGS: list[type[Finding]] = [
    LayersFinding,
    CoursesFinding,
    ModulesFinding,
    GroupsFinding,
    LagsFinding,
    ReplicationFinding,
]


def finding_of(answer: object) -> type[Finding] | None:
    return next((finding for finding in FINDINGS if isinstance(answer, finding.answer_type)), None)


def question_of(answer: object) -> tuple[type[Finding], Hashable]:
    finding = finding_of(answer)
    assert finding is not None
    return finding, finding.question_of(answer)
