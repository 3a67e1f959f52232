"""A visitor's modules, which several pages use."""

from dcent.dashboard.session.findings import answer_to, ask
from dcent.dashboard.session.workspace import Workspace
from dcent.export.findings.modules import ModulesFinding
from dcent.findings.modules.find import Modules


def start_search(space: Workspace, kind: str) -> None:
    ask(space, ModulesFinding, kind, queued=True)


def known_modules(space: Workspace, kind: str) -> Modules | None:
    """None until the search has ended well."""
    return answer_to(space, ModulesFinding, kind)
