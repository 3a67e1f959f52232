"""Colours that work on light and dark backgrounds. The two signs are Okabe and Ito's, safe for colour-blind readers."""

from collections.abc import Iterable

POSITIVE = "#D55E00"
NEGATIVE = "#1F86C7"
# A feature's rise and fall. They stay apart for colour-blind readers, and are not the colours of a link's sign.
RISE, FALL = "#9A45BD", "#27963F"
ACCENT = "#159588"
NEUTRAL = "#8A919C"

# Modules and chart series. None is close to the colour of a sign.
SERIES = ("#159588", "#A05CC0", "#D9B310", "#E0719E", "#6AAE3D", "#5B63D3", "#9C6B4A", "#62CBDD", "#B0305C", "#A3A86A")

# Okabe and Ito's. Groups of subjects do not take the colours of the modules.
_GROUPS = ("#0072B2", "#E69F00", "#CC79A7", "#009E73", "#56B4E9", "#D55E00", "#B8A800", "#777777")
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "cross", "x", "star")

# A measurement that the fit limited.
LIMITED_MARK: dict[str, object] = {"color": SERIES[1], "symbol": "x-thin-open", "size": 8, "line": {"width": 2}}

# Zero is a see-through grey, so that it fades into either background.
DIVERGING = ((0.0, "rgba(31,134,199,1)"), (0.5, "rgba(160,160,160,0.08)"), (1.0, "rgba(213,94,0,1)"))
CHANGING = ((0.0, FALL), DIVERGING[1], (1.0, RISE))


def series_colour(index: int) -> str:
    """The colour of the series at this position, counted from 0."""
    return SERIES[index % len(SERIES)]


def module_colour(module: int) -> str:
    """Modules count from 1. No module (0) is grey, as are the small ones past the palette: no colour is used twice."""
    return SERIES[module - 1] if 1 <= module <= len(SERIES) else NEUTRAL


def group_colours(groups: Iterable[str]) -> dict[str, str]:
    return {group: _GROUPS[index % len(_GROUPS)] for index, group in enumerate(groups)}


def group_symbol(index: int) -> str:
    return _SYMBOLS[index % len(_SYMBOLS)]


def translucent(colour: str, opacity: float) -> str:
    """A `#RRGGBB` colour, see-through.

    >>> translucent("#FF0080", 0.2)
    'rgba(255,0,128,0.2)'
    """
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"
