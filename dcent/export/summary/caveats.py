"""A finding's warnings, short enough to stand beside a headline."""

from collections.abc import Iterable

from dcent.errors import series
from dcent.model import Fit
from dcent.model.causes.notices import called, notice_of
from dcent.model.causes.removal import remaining_causes
from dcent.notices import Notice, warnings_for

_BRIEFLY = {
    "dropout": "Late times describe only the subjects who stayed.",
    "unsettled": "The fit did not converge, so this may still change.",
}


def first_warning(notices: Iterable[Notice], finding: str, kind: str | None = None) -> str:
    """Empty if there is none."""
    return next((_BRIEFLY.get(one.cause, one.without_names()) for one in warnings_for(notices, finding, kind)), "")


def network_warning(fit: Fit, finding: str, kind: str) -> str:
    """But for those of causes, which each edge and module answers for itself."""
    return first_warning((one for one in fit.notices if not one.cause.startswith("cause:")), finding, kind)


def blamed_causes(fit: Fit, kinds: Iterable[str]) -> str:
    """Those that make many edges of these networks, such as "plate or sex"; empty if none does."""
    warnings = [one for kind in kinds for one in warnings_for(fit.notices, "edges", kind)]
    causes = [called(cause) for cause in remaining_causes(fit) if notice_of(cause, warnings)]
    return series(causes, "or") if causes else ""


def together(*sentences: str) -> str:
    return " ".join(filter(None, sentences))
