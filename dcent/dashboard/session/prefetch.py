"""Work that is better done before the first visit to a page: behind a large fit's progress bar, or while idle."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from dcent.dashboard.explore import first_drawn
from dcent.dashboard.explore.current_network import CurrentNetwork
from dcent.dashboard.session.background import Progress
from dcent.dashboard.session.job_queue import run_queued
from dcent.dashboard.session.modules import known_modules
from dcent.dashboard.session.workspace import Workspace
from dcent.dashboard.widgets.table import MOST_ROWS
from dcent.errors import InputError
from dcent.figures.view.panels import LARGE_FIT, slider_start
from dcent.findings.modules.find import Modules
from dcent.kinds import LEVEL, MARGINAL, has_slopes
from dcent.memo import Memo
from dcent.model import Fit
from dcent.model.fitting import fully_adjusted
from dcent.model.running.passes import if_quick, watching_passes
from dcent.network import layout, node_table
from dcent.network.network import ask_together
from dcent.network.significance import usual_selection
from dcent.network.summaries import first_questions

_JOB = "prefetch"
_SHARE_OF_PASS, _SHARE_OF_REFIT = 0.4, 0.4  # of the progress bar


def prefetch_pages(
    fit: Fit, progress: Progress = lambda fraction, stage: None, memo: Memo | None = None, found: Modules | None = None
) -> Memo:
    """The start of a fit's memo, at the usual selection. The layout and the intervals stay with the fit itself.

    `found` are the level modules if they are known, which the slider's picture then shows.
    """
    memo = Memo() if memo is None else memo
    progress(0, "laying out the networks")
    with watching_passes(lambda fraction, stage: progress(_SHARE_OF_PASS * fraction, "choosing the edges")):
        with suppress(InputError, MemoryError):
            ask_together(fit, first_questions(fit, usual_selection(fit)))
        layout(fit)
    start = _SHARE_OF_PASS + _SHARE_OF_REFIT
    checking = "checking which edges survive adjustment"
    with (
        watching_passes(lambda fraction, stage: progress(_SHARE_OF_PASS + _SHARE_OF_REFIT * fraction, checking)),
        suppress(MemoryError),
    ):
        fully_adjusted(fit)
    steps = list(_steps(fit, memo, found))
    for done, step in enumerate(steps, 1):
        progress(start + (1 - start) * done / (len(steps) + 1), "preparing the pages")
        # The fit must not be lost for this. The page that needs what is missing tries again, and says why it fails.
        with suppress(InputError, MemoryError):
            if_quick(step)
    return memo


def prefetch_later() -> Memo:
    """The memo of a small fit, whose first findings should not wait for the other pages."""
    memo = Memo()
    memo.put(_JOB, True)
    return memo


def prefetch_if_idle(space: Workspace) -> None:
    """Start on what `prefetch_later` put off, once nothing else is under way."""
    if space.fit is not None and space.memo.get(_JOB) and all(job.wait() for job in list(space.jobs.values())):
        space.memo.put(_JOB, False)
        work = partial(prefetch_pages, space.fit, memo=space.memo, found=known_modules(space, LEVEL.key))
        space.start(_JOB, partial(run_queued, work))


def _steps(fit: Fit, memo: Memo, found: Modules | None) -> Iterator[Callable[[], object]]:
    selection = usual_selection(fit)
    for kind in fit.kinds:
        yield partial(CurrentNetwork(fit, memo, kind, selection).strongest_edges, MOST_ROWS)
    if len(fit.features) > LARGE_FIT:  # each takes seconds, for the Model page and the table of features
        yield lambda: fit.feature_table
        yield partial(memo, ("node table", selection), partial(node_table, fit, selection))
    if has_slopes(fit):
        first = CurrentNetwork(fit, memo, MARGINAL.key, selection, slider_start(fit), found=found)
        yield partial(first_drawn.moving_network, first)
        yield partial(first_drawn.leading_curves, fit, memo)
        yield partial(first_drawn.untested_curves, fit, memo)
