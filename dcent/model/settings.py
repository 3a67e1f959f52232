"""What a user can choose about a fit."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from numbers import Integral, Real

from dcent.errors import InputError

ALGORITHMS = ("adjusted", "dcent1", "dcent2")
RULES = ("soft", "hard", "scad", "mcp", "adaptive_lasso")
KEYWORDS = ("technical", "all")  # of `adjust`
TRENDS = ("line", "curve", "auto")


@dataclass(frozen=True)
class Settings:
    """The settings of a fit, as plain JSON values.

    Attributes:
        algorithm: one of `ALGORITHMS`.
        origin: the time of the level network: a time, "first", or None for the mean time of the samples.
        rule: one of `RULES`; None means adaptive lasso for `adjusted` and soft for the others.
        strength: λ, the threshold in standard errors; None chooses it from the data.
        folds: folds of the cross-validation of λ (DCENt 1 and 2).
        seed: decides which subject goes to which fold.
        tolerance: the relative change under which DCENt 1 and 2 stop.
        max_iterations: where they stop regardless.
        interactions: the covariates whose effect may change with time.
        shared_covariates: one covariate effect for all standardised features, the paper's single γ.
        trend: the mean of each feature over time: a "line", or a free "curve". With "auto", `adjusted` takes a
            curve wherever the times allow it, as fine as the data show it to be, and DCENt 1 and 2 a line.
        capping: whether `adjusted` limits the values that lie far from their feature's mean trend.
        adjust: the causes to remove, of those that the fit finds: "technical", "all", or some names.
        window: a first and a last time; only those samples are fitted.
    """

    algorithm: str = "adjusted"
    origin: float | str | None = None
    rule: str | None = None
    strength: float | None = None
    folds: int = 5
    seed: int = 0
    tolerance: float = 1e-4
    max_iterations: int = 500
    interactions: tuple[str, ...] = ()
    shared_covariates: bool = False
    trend: str = "auto"
    capping: bool = True
    adjust: str | tuple[str, ...] | None = None
    window: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        require_choice("algorithm", self.algorithm, ALGORITHMS)
        require_choice("trend", self.trend, TRENDS)
        if self.rule is not None:
            require_choice("threshold rule", self.rule, RULES)
        names = [self.interactions] if isinstance(self.interactions, str) else self.interactions
        plain: dict[str, object] = {
            "folds": require_count("number of folds", self.folds, 2),
            "seed": require_count("seed", self.seed, 0),
            "max_iterations": require_count("iteration limit", self.max_iterations, 1),
            "tolerance": require_number("tolerance", self.tolerance, 0, 1),
            "interactions": tuple(dict.fromkeys(names)),
            "shared_covariates": bool(self.shared_covariates),
            "capping": bool(self.capping),
            "adjust": _one_or_several(self.adjust),
        }
        if self.origin not in (None, "first"):
            plain["origin"] = require_number('origin, unless it is "first",', self.origin)
        if self.window is not None:
            plain["window"] = _window(self.window)
        if self.strength is not None:
            plain["strength"] = require_number("threshold strength", self.strength, 0)
        for name, value in plain.items():
            object.__setattr__(self, name, value)

    @property
    def resolved_rule(self) -> str:
        return self.rule or ("adaptive_lasso" if self.algorithm == "adjusted" else "soft")

    @property
    def resolved_trend(self) -> str:
        """The paper's algorithms keep its line."""
        return "line" if self.trend == "auto" and self.algorithm != "adjusted" else self.trend

    @property
    def adjusted_for(self) -> tuple[str, ...]:
        return (self.adjust,) if isinstance(self.adjust, str) else self.adjust or ()


def _window(ends: object) -> tuple[float, float]:
    if isinstance(ends, str) or not isinstance(ends, Collection) or len(ends) != 2:
        raise InputError(f"The window must be a first and a last time, such as (0, 7), not {ends!r}.")
    first, last = (require_number("window's first and last time each", end) for end in ends)
    if first > last:
        raise InputError(f"No time lies from {first:g} to {last:g}. Give the window's first time first.")
    return first, last


def _one_or_several(adjust: object) -> str | tuple[str, ...] | None:
    names = [] if adjust is None else [adjust] if isinstance(adjust, str) else adjust
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        raise InputError(f'adjust must be "technical", "all", or the names of some causes, not {adjust!r}.')
    distinct = tuple(dict.fromkeys(names))
    return distinct if len(distinct) > 1 else next(iter(distinct), None)


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"There is no {name} {value!r}. Choose from: {', '.join(choices)}.")


def require_count(name: str, value: object, least: int) -> int:
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"The {name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def require_number(name: str, value: object, least: float = -math.inf, most: float = math.inf) -> float:
    if not isinstance(value, Real) or not math.isfinite(value) or not least <= float(value) <= most:
        limits = f" from {least:g} to {most:g}" if most < math.inf else f" of at least {least:g}"
        raise InputError(f"The {name} must be a number{limits if least > -math.inf else ''}, not {value!r}.")
    return float(value)
