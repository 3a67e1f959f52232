"""What the visitor has arranged in the network view, as assets/network/memory.js has it.

It comes from a browser or from a saved analysis, and either may hold anything. What makes no sense is left out.
"""

from collections.abc import Callable, Mapping
from typing import Any

Check = Callable[[Any], bool]

_MOST_LAYOUTS, _MOST_DRAGGED = 24, 5000
_FURTHEST = 1e7


def checked_arrangement(view: object) -> dict[str, Any]:
    """The usable parts of a view's `dragged` and `figure`.

    >>> checked_arrangement({"dragged": {"a1": {"IL6": [1, 2], "TNF": "x"}}, "figure": {"width": 85, "font": -1}})
    {'dragged': {'a1': {'IL6': [1, 2]}}, 'figure': {'width': 85, 'titles': {}, 'drawn': {}}}
    """
    dragged, figure = (_mapping(_mapping(view).get(name)) for name in ("dragged", "figure"))
    places = {layout: _newest(found, _is_place, _MOST_DRAGGED) for layout, found in _newest(dragged).items()}
    drawn = {layout: _fields(found, _DRAWN) for layout, found in _newest(figure.get("drawn")).items()}
    return {
        "dragged": {layout: found for layout, found in places.items() if found},
        "figure": {**_fields(figure, _FIGURE), "titles": _newest(figure.get("titles"), _text(300)), "drawn": drawn},
    }


def _mapping(value: object) -> Mapping[Any, Any]:
    return value if isinstance(value, Mapping) else {}


def _newest(found: object, check: Check = bool, most: int = _MOST_LAYOUTS) -> dict[str, Any]:
    return dict([(key, value) for key, value in _mapping(found).items() if _text(1000)(key) and check(value)][-most:])


def _fields(found: object, checks: Mapping[str, Check]) -> dict[str, Any]:
    return {name: value for name, value in _mapping(found).items() if name in checks and checks[name](value)}


def _number(least: float, most: float) -> Check:
    return lambda value: type(value) in (int, float) and least <= value <= most


def _text(longest: int) -> Check:
    return lambda value: isinstance(value, str) and len(value) <= longest


def _is_switch(value: object) -> bool:
    return isinstance(value, bool)


def _is_place(value: object) -> bool:
    return isinstance(value, list) and len(value) == 2 and all(map(_number(-_FURTHEST, _FURTHEST), value))


_FIGURE: dict[str, Check] = {
    "width": _number(30, 500),
    "height": _number(30, 500),
    "font": _number(4, 36),
    "labels": lambda value: value in ("fit", "hubs", "all"),
    "panels": lambda value: value in ("auto", "side", "stacked"),
    "dashed": _is_switch,
    "smallPrint": _is_switch,
    "named": _text(5000),
    "study": _text(1000),
    "unit": _text(60),
    "times": _text(100),
}
_DRAWN: dict[str, Check] = {
    "limit": lambda value: value in (100, 250, 500, 1000, 2000),
    "everyFeature": _is_switch,
    "fresh": _is_switch,
    "asMap": _is_switch,
}
