"""Free what a tab's session held once the tab has gone.

Streamlit forgets a disconnected session only when another one disconnects later, and then keeps its uploads.
"""

import threading
import time
from collections.abc import Callable

from dcent.dashboard.server.internals import Connection


def watch(connection: Connection | None) -> Connection | None:
    """Close this session, with its uploads and downloads, once its tab has gone. The store holds the work itself."""

    def close_after_leaving(open_one: Connection) -> None:
        # Before Streamlit's own time runs out, since after that it can no longer close the session.
        wait_until_gone(open_one.is_open, 0.6 * open_one.kept_seconds)
        open_one.close()

    if connection is not None:
        threading.Thread(target=close_after_leaving, args=(connection,), name="dcent-visitor", daemon=True).start()
    return connection


def wait_until_gone(
    connected: Callable[[], bool], patience: float, sleep: Callable[[float], None] = time.sleep
) -> None:
    """Return once the visitor has been away for `patience` seconds on end.

    It counts looks instead of reading a clock, so that the time a laptop spends asleep is not time away.
    """
    looks, missed = 10, 0
    while missed < looks:
        sleep(patience / looks)
        missed = 0 if connected() else missed + 1
