"""What was chosen on the pages, and the plain JSON that is saved with an analysis as its `view`.

A script may save any view at all, and a browser may report anything. A value that makes no sense gives way to the
default. Whether a value suits the fit, as the name of a feature must, is for the page that shows it to say.
"""

# ruff: noqa: RUF009  (`_saved` is a call of `field`)

import sys
from collections.abc import Callable, Collection, Mapping
from dataclasses import Field, dataclass, field, fields
from typing import Any, TypeVar

from dcent.kinds import KINDS, STATIC_KINDS, HasKinds, all_kinds

T = TypeVar("T")
Parser = Callable[[Any], Any]  # from a JSON value to a field's; it raises ValueError

DIRECT_COUNTS = (25, 50, 100, 200, 500)
RESAMPLES, SEEDS = range(1, 1001), range(2**31 + 1)
NODE_COLOURS = ("change", "modules", "groups")
HUB_MEASURES = ("degree", "strength", "betweenness")
WINDOWS = ("shared", "all", "chosen")


def _checked(test: Callable[[Any], bool]) -> Parser:
    def parse(value: Any) -> Any:
        if not test(value):
            raise ValueError(value)
        return value

    return parse


def _of_type(*types: type) -> Parser:
    """To Python a switch is a number too."""
    return _checked(lambda value: isinstance(value, types) and isinstance(value, bool) == (bool in types))


_text, _switch, _integer, _mapping = _of_type(str), _of_type(bool), _of_type(int), _of_type(dict)
_sequence = _of_type(list, tuple)


def _number(value: Any) -> float:
    return float(_checked(lambda number: abs(number) <= sys.float_info.max)(_of_type(int, float)(value)))


def _among(allowed: Collection[Any], parse: Parser = _text) -> Parser:
    return lambda value: _checked(allowed.__contains__)(parse(value))


def _each(parse: Parser) -> Parser:
    return lambda values: tuple(map(parse, _sequence(values)))


def _pair(first: Parser, second: Parser) -> Parser:
    return lambda values: tuple(parse(one) for parse, one in zip((first, second), _sequence(values), strict=True))


def _picked(value: Any) -> tuple[str, ...]:
    return _checked(lambda names: len(set(names)) == len(names) <= 2)(_each(_text)(value))


def _saved(default: T, parse: Parser, key: str | None = None) -> T:
    """A field that is saved, under its own name unless there is a `key`."""
    return field(default=default, metadata={"parse": parse, "key": key})


@dataclass
class _Choices:
    """`other` holds the saved keys that are no field, so that they are saved again."""

    other: dict[str, Any] = field(default_factory=dict)

    def update(self, **values: object) -> None:
        """Set fields by name, to what a widget or the browser reports."""
        known = {one.name: one for one in _saved_fields(self)}
        for name, value in values.items():
            try:
                setattr(self, name, known[name].metadata["parse"](value))
            except ValueError:
                setattr(self, name, known[name].default)


@dataclass
class GroupChoices(_Choices):
    """The Groups page's controls. `start` and `end` count where the `window` is "chosen"."""

    by: str | None = _saved(None, _text)
    levels: tuple[str, ...] = _saved((), _each(_text))
    split: float | None = _saved(None, _number)
    unit: str | None = _saved(None, _text)
    window: str = _saved(WINDOWS[0], _among(WINDOWS))
    start: float | None = _saved(None, _number, "from")
    end: float | None = _saved(None, _number, "to")
    effect: str | None = _saved(None, _text)
    feature: str | None = _saved(None, _text)
    module: tuple[str, str] | None = _saved(None, _pair(_among(STATIC_KINDS), _text))
    picture: str = _saved("side", _among(("side", "differ")))


@dataclass
class Display(_Choices):
    """The choices that last across pages. None leaves a choice to the page.

    Attributes:
        kind: the static network on screen.
        time: where the time slider was left.
        node_colours: what the dots' colours show on the Over time page.
        direct, direct_count: whether only the edges among the strongest direct links count, and among how many.
        only_replicated: whether only the findings count that replicated in a second study.
        hub_measure, all_hub_times: what ranks the hubs, and whether their chart has the times with few subjects.
        turnover: the two times between which edges are gained and lost.
        lag: the arrow whose evidence is open.
        all_cohesion: whether every module's cohesion is drawn.
        course_search: what was typed to search the courses.
        picked: nothing, one feature, or the two features of an edge.
        focus: the picked feature that tables are cut down to.
        module: the kind and number of the module that the Networks page shows alone.
        curves: the pairs whose correlation is drawn over time.
        resamples, resample_seed: for the stability of edges.
        dragged, figure: what was arranged in the network view, as assets/network/memory.js has it.
        open_module: the kind and name of the module that is open on the Modules page.
        course_by: the trait that splits a module's course; "" for none.
        open_shape, shape_by: the shape that is open on the Courses page, and the trait that splits it.
        gene_sets: the key of a bundled collection, or "own".
        seen_gene_sets: the keys of all that were looked at, which the exports hold too.
        groups, groups_kind, groups_time: which groups are compared, in which network, and where their slider is.
        compared: the network that is compared with a reference, if that is not `kind`.
        compare_overlay, compare_edges: whether known and new edges are marked, and which are listed.
        tabs: the title of the open tab, by the key of each row of tabs.
    """

    kind: str | None = _saved(None, _among(STATIC_KINDS))
    time: float | None = _saved(None, _number)
    node_colours: str = _saved(NODE_COLOURS[0], _among(NODE_COLOURS))
    direct: bool = _saved(False, _switch)
    direct_count: int | None = _saved(None, _among(DIRECT_COUNTS, _integer))
    only_replicated: bool = _saved(False, _switch)
    hub_measure: str = _saved(HUB_MEASURES[0], _among(HUB_MEASURES))
    all_hub_times: bool = _saved(False, _switch)
    turnover: tuple[float, float] | None = _saved(None, _pair(_number, _number))
    lag: tuple[str, str] | None = _saved(None, _pair(_text, _text))
    all_cohesion: bool = _saved(False, _switch)
    course_search: str = _saved("", _text)
    picked: tuple[str, ...] = _saved((), _picked)
    focus: str | None = _saved(None, _text)
    module: tuple[str, int] | None = _saved(None, _pair(_among(STATIC_KINDS), _integer))
    curves: tuple[tuple[str, str], ...] | None = _saved(None, _each(_pair(_text, _text)))
    resamples: int = _saved(100, _among(RESAMPLES, _integer))
    resample_seed: int = _saved(0, _among(SEEDS, _integer))
    dragged: dict[str, Any] | None = _saved(None, _mapping)
    figure: dict[str, Any] | None = _saved(None, _mapping)
    open_module: tuple[str, str] | None = _saved(None, _pair(_among(STATIC_KINDS), _text))
    course_by: str | None = _saved(None, _text)
    open_shape: str | None = _saved(None, _text)
    shape_by: str | None = _saved(None, _text)
    gene_sets: str | None = _saved(None, _text)
    seen_gene_sets: tuple[str, ...] = _saved((), _each(_text))
    groups: GroupChoices | None = _saved(None, lambda saved: _read(GroupChoices(), _mapping(saved)))
    groups_kind: str | None = _saved(None, _among(KINDS))
    groups_time: float | None = _saved(None, _number)
    compared: str | None = _saved(None, _among(KINDS))
    compare_overlay: bool = _saved(True, _switch)
    compare_edges: str = _saved("all", _text)
    tabs: dict[str, Any] | None = _saved(None, _mapping)

    def network_kind(self, fit: HasKinds) -> str:
        """The chosen static network, or the fit's first if it has no such one."""
        return self.kind if self.kind in fit.kinds else fit.kinds[0]

    def compared_kind(self, fit: HasKinds) -> str:
        """The network to compare with a reference."""
        return self.compared if self.compared in all_kinds(fit) else self.network_kind(fit)

    def compare(self, kind: str) -> None:
        """A static kind is shared with the Networks page, which has no other."""
        self.kind, self.compared = (self.kind, kind) if KINDS[kind].needs_time else (kind, None)


def display_from_json(saved: object) -> Display:
    """From a fit's `view`.

    >>> display = display_from_json({"time": 2, "resamples": -1, "note": "mine"})
    >>> display.time, display.resamples, display.other
    (2.0, 100, {'note': 'mine'})
    """
    return _read(Display(), saved if isinstance(saved, Mapping) else {})


def display_to_json(display: Display) -> dict[str, Any]:
    """For `Fit.save`. Defaults are left out.

    >>> display_to_json(Display(picked=("IL6",), groups=GroupChoices(by="arm", start=1.0)))
    {'picked': ['IL6'], 'groups': {'by': 'arm', 'from': 1.0}}
    """
    return _plain(display)


Choices = TypeVar("Choices", bound=_Choices)


def _saved_fields(choices: _Choices) -> list[Field[Any]]:
    return [one for one in fields(choices) if one.metadata]


def _key(one: Field[Any]) -> str:
    return one.metadata["key"] or one.name


def _read(choices: Choices, saved: Mapping[str, Any]) -> Choices:
    names = {_key(one): one.name for one in _saved_fields(choices)}
    choices.update(**{names[key]: value for key, value in saved.items() if key in names})
    choices.other = {key: value for key, value in saved.items() if key not in names}
    return choices


def _plain(value: Any) -> Any:
    if isinstance(value, _Choices):
        chosen = (one for one in _saved_fields(value) if getattr(value, one.name) != one.default)
        return value.other | {_key(one): _plain(getattr(value, one.name)) for one in chosen}
    return [_plain(one) for one in value] if isinstance(value, tuple) else value
