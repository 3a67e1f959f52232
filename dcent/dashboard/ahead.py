"""Work that is better done behind a fit's progress bar than on the first visit to a page."""

from contextlib import suppress

from dcent.dashboard.downloads import MOST_ROWS
from dcent.dashboard.explore import courses
from dcent.dashboard.explore.shown import Shown
from dcent.dashboard.memo import Memo
from dcent.dashboard.worker import Progress
from dcent.errors import InputError
from dcent.model import Fit
from dcent.network import Selection, layout


def compute_ahead(fit: Fit, progress: Progress = lambda fraction, stage: None) -> Memo:
    """The start of a fit's memo, at the default cut-off. The layout and the intervals stay with the fit itself."""
    memo = Memo()
    # The fit must not be lost for this. The page that needs what is missing tries again, and says why it fails.
    with suppress(InputError, MemoryError):
        _fill(memo, fit, Selection(), progress)
    return memo


def _fill(memo: Memo, fit: Fit, selection: Selection, progress: Progress) -> None:
    progress(0, "laying out the networks")
    layout(fit)
    for kind in fit.kinds:
        progress(0.4, "describing the edges")
        Shown(fit, memo, kind, selection).strongest_edges(MOST_ROWS)
    if "slope" in fit.kinds:
        progress(0.6, "following the networks over time")
        first = Shown(fit, memo, "marginal", selection, fit.time_range[0])
        courses.moving_network(first)
        first.strongest_edges(MOST_ROWS)
        progress(0.8, "ranking the changes")
        if len(fit.changes(1)):
            courses.leading_curves(fit, memo)
