"""Where each feature is drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from dcent.model import Fit

FONT_SIZE = 14
NODE_RADIUS = 12
LABEL_CHARACTERS = 14


def layout(fit: Fit) -> dict[str, tuple[float, float]]:
    """Each feature's (x, y) in pixels, y downward."""
    turn = np.arange(len(fit.features))
    radius, angle = 45 * np.sqrt(turn + 0.5), turn * np.pi * (3 - np.sqrt(5))
    places = zip((1.7 * radius * np.cos(angle)).tolist(), (radius * np.sin(angle)).tolist(), strict=True)
    return dict(zip(fit.features, places, strict=True))
