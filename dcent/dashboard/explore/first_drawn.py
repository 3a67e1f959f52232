"""What the Over time page draws first. It never calls Streamlit, so a fit's job can prefetch it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dcent.dashboard.explore.current_network import CurrentNetwork
from dcent.figures.over_time import curves_chart
from dcent.figures.view.panels import timeline_panel
from dcent.figures.view.payload import Payload, view_payload
from dcent.memo import Memo
from dcent.model import Fit
from dcent.network.dynamics import significant_changes
from dcent.network.follow_up import well_followed

Pair = tuple[str, str]

LEADING = 4
UNTESTED_LEADS = 3  # their bands are wide, and more would hide each other
LIKELIEST = 100


def moving_network(current: CurrentNetwork) -> Payload:
    """The marginal network at every step of the slider, in the colours of the modules."""
    fit, selection = current.fit, current.selection
    panel = current.memo(("timeline", selection), lambda: timeline_panel(fit, selection))
    key = "moving network", selection, current.found is None
    return current.memo(key, lambda: view_payload(fit, [panel], current.modules(), "marginal_network"))


def pair_curves(fit: Fit, pairs: Sequence[Pair]) -> pd.DataFrame:
    """`Fit.curves` over the whole study."""
    return fit.curves(pairs, np.linspace(*fit.time_range, 25).tolist())


def pairs_chart(fit: Fit, curves: pd.DataFrame, observed: pd.DataFrame | None = None) -> go.Figure:
    """A chart of `pair_curves`."""
    labelled = curves.assign(**{end: curves[end].map(fit.study.labels) for end in ("source", "target")})
    return curves_chart(labelled, fit.study.time_label, observed, well_followed(fit))


def changing_pairs(fit: Fit, memo: Memo) -> pd.DataFrame:
    """The pairs that change significantly; without tests, all that change."""
    return memo("changing pairs", lambda: significant_changes(fit) if fit.has_tests else fit.changes())


def leading_curves(fit: Fit, memo: Memo) -> go.Figure | None:
    """The curves of the first few `changing_pairs`, if there are any."""
    leading = pairs_of(changing_pairs(fit, memo).head(LEADING))
    return memo("leading curves", lambda: pairs_chart(fit, pair_curves(fit, leading))) if leading else None


def untested_curves(fit: Fit, memo: Memo) -> go.Figure | None:
    """Where no pair changes significantly, those that move most. Size alone would pick the ones known least well."""
    if len(changing_pairs(fit, memo)):
        return None
    moving = fit.changes(LIKELIEST).sort_values("largest_change", key=abs, ascending=False).query("shape != 'flat'")
    leads = pairs_of(moving.head(UNTESTED_LEADS))
    return memo("untested curves", lambda: pairs_chart(fit, pair_curves(fit, leads))) if leads else None


def pairs_of(table: pd.DataFrame) -> list[Pair]:
    return list(zip(table["source"], table["target"], strict=True))
