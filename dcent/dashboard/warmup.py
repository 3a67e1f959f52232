"""Load the slow libraries while the visitor reads the first screen."""

import functools
import threading


@functools.cache
def warm_up() -> None:
    """Start loading in the background, once a process."""
    threading.Thread(target=_load, name="dcent-warm-up", daemon=True).start()


def _load() -> None:
    import plotly.graph_objects as go

    # Plotly loads each trace type and its template when they are first used.
    go.Figure([go.Scatter(), go.Bar(), go.Heatmap()]).update_layout(xaxis_title="").to_json()
