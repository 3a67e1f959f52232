"""The one error that bad input raises, and the grammar of messages."""

from collections.abc import Iterable, Sequence

_PLURALS = {"is": "are", "was": "were", "has": "have", "does": "do", "goes": "go", "it": "them", "its": "their"}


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


def counted(count: int, noun: str) -> str:
    """A count with its noun.

    >>> counted(1, "sample"), counted(1200, "sample")
    ('1 sample', '1,200 samples')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def agree(count: int, singular: str, plural: str | None = None) -> str:
    """A verb or a pronoun in the number of its count. Give the plural where dropping an s does not make it.

    >>> agree(1, "is"), agree(69, "is"), agree(0, "differs"), agree(2, "varies", "vary")
    ('is', 'are', 'differ', 'vary')
    """
    return singular if count == 1 else plural or _PLURALS.get(singular, singular.removesuffix("s"))
