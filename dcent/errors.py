"""The one error that bad input raises."""

from collections.abc import Iterable, Sequence


class InputError(ValueError):
    """The data or a setting cannot be used. The message is plain text that names the cause and the remedy."""


def listing(names: Iterable[object], most: int = 8) -> str:
    """Names for a message, cut short when there are many.

    >>> listing(["IL6", "TNF", "CCL2"], most=2)
    'IL6, TNF and 1 more'
    """
    words = [str(name) for name in names]
    first = ", ".join(words[:most])
    return first if len(words) <= most else f"{first} and {len(words) - most:,} more"


def series(words: Sequence[str], last: str = "and") -> str:
    """
    >>> series(["a", "b", "c"])
    'a, b and c'
    """
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else words[0]
