"""Runs inside a test server: holds back each fit until the test lets it go, and logs what becomes of it."""

import logging
import time
import weakref
from pathlib import Path

from dcent import model

log = logging.getLogger(__name__).warning


def hold_fits():
    """The fit of NAME.csv reports progress until a file NAME.csv.go appears in the server's folder."""
    real_fit = model.fit

    def held_fit(study, *, progress, **options):
        name = study.record["source"]
        weakref.finalize(study, log, f"freed {name}")
        log(f"started {name}")
        try:
            while not Path(f"{name}.go").exists():
                progress(0.4, "waiting for the test")
                time.sleep(0.05)
        except Exception:
            log(f"cancelled {name}")
            raise
        return real_fit(study, progress=progress, **options)

    model.fit = held_fit
