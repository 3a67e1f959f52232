"""The spellings that count as one name."""

import re
import unicodedata

# As in assets/network/controls/toolbar.js.
_GREEK = {"ALPHA": "A", "BETA": "B", "GAMMA": "G", "DELTA": "D", "EPSILON": "E", "KAPPA": "K"}
_GREEK |= dict(zip("ΑΒΓΔΕΚ", "ABGDEK", strict=True))
_LETTERS = re.compile("|".join(_GREEK))
# R's make.names turns every other sign into a dot. These are the ones that carry no meaning, as + and / do.
_GAP = re.compile(r"[-. ,]+")
# A gap between digits stays: KRTAP1-1 is not KRTAP11.
_IDLE_GAP = re.compile(r"(?<!\d)-|-(?!\d)")

_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII", "XIII")
_WORDS = {"INTERLEUKIN": "IL", "INTERFERON": "IFN", "RECEPTOR": "R", "SUBUNIT": ""}
# A lone V or X is more often a letter: cathepsin V, Bcl-x.
_WORDS |= {r + roman: f"{r}{n}" for n, roman in enumerate(_ROMAN, 1) for r in ("", "R") if roman not in "VX"}
_SOLUBLE = re.compile(r"(?<![^-. ])s(?=[A-Z])")


def hyphenated(name: str) -> str:
    """A name in capitals, with a hyphen for each gap."""
    return name.upper() if name.isalnum() else _GAP.sub("-", name.upper()).strip("-")


def folded(name: str) -> str:
    """A name without its case and gaps, and with Latin letters for Greek ones.

    >>> {folded(name) for name in ("IL-1β", "IL.1.beta", "il 1b")}, folded("NKX2.1")
    ({'IL1B'}, 'NKX2-1')
    """
    latin = _LETTERS.sub(_latin, hyphenated(plain_signs(name)))
    return _IDLE_GAP.sub("", latin) if "-" in latin else latin


def _latin(letter: re.Match[str]) -> str:
    return _GREEK[letter[0]]


def plain_signs(name: str) -> str:
    """A name without a word processor's dashes, ligatures and spaces."""
    return name if name.isascii() else re.sub("[‐-―−]", "-", unicodedata.normalize("NFKC", name))


def abbreviated(name: str) -> str:
    """A name in words, folded after its common words and Roman numerals are written as symbols have them.

    >>> abbreviated("Interleukin 2 receptor subunit alpha"), abbreviated("IGF-II"), abbreviated("IL.1.RI")
    ('IL2RA', 'IGF2', 'IL1R1')
    """
    return folded("-".join(_WORDS.get(word, word) for word in hyphenated(name).split("-")))


def undecorated(name: str) -> str:
    """A name without the X that R puts before a digit, or the s of a soluble form.

    >>> undecorated("X4E.BP1"), undecorated("sCD14"), undecorated("IL-2 sRa")
    ('4E.BP1', 'CD14', 'IL-2 Ra')
    """
    return _SOLUBLE.sub("", re.sub(r"^X(?=\d.*[A-Za-z])", "", name))
