"""How a setting is spelled as a flag of `dcent fit`, and how a finding declares one."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

# The flags that were given, each under its setting's name.
Flags = Mapping[str, Any]


@dataclass(frozen=True)
class Flag:
    """Without a `metavar` it is a switch."""

    name: str
    metavar: str | None
    meaning: str
    parse: Callable[[str], Any] = str
    repeats: bool = False


def number(text: str) -> float:
    """A finite number. The name of this function is part of argparse's message."""
    if not math.isfinite(value := float(text)):
        raise ValueError(text)
    return value


# A setting's flag is its name with dashes, but for these. One that is given once for each item is in the singular.
_FLAGS = {
    "covariates": "--covariate",
    "interactions": "--interaction",
    "roles": "--role",
    "features": "--feature",
    "subset_levels": "--subset-level",
    "group_levels": "--group",
    "exclude_subjects": "--exclude-subject",
    "exclude_samples": "--exclude-sample",
    "score": "--reference-score",
    "capping": "--no-capping",
}


def flag(name: str) -> str:
    """The flag of `dcent fit` for a setting.

    >>> flag("time_map"), flag("roles")
    ('--time-map', '--role')
    """
    return _FLAGS.get(name, f"--{name.replace('_', '-')}")
