"""The causes of a comparison's notices, and how much each matters."""

from dcent.notices import Notice, Weight

_WEIGHTS = {
    "groups-left-out": Weight.NOTE,
    "groups-untested": Weight.NOTE,
    "groups-best-connected": Weight.NOTE,
    "groups-not-adjusted": Weight.CAUTION,
    "groups-no-networks": Weight.CAUTION,
    "groups-few-units": Weight.CAUTION,
    "groups-adjusted-away": Weight.CAUTION,
    "groups-confounded": Weight.WARNING,
    "groups-unit": Weight.WARNING,
}


def notice(cause: str, text: str) -> Notice:
    return Notice(text, cause, _WEIGHTS[cause], findings=("groups",))
