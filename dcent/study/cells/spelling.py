"""How numbers and missing values are written: decimal marks, thousands separators, NA and its kin."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

NO_LABEL = ("", "NA", "NaN", "nan", "#N/A", "N/A", "n/a")
_NO_NUMBER = (*NO_LABEL, "na", "n.a.", "n.d.", "N.D.", "n.d", "nd", "ND", "<LOD", "< LOD", "No Data")
# These are missing too, but not at random. They stay text until the features are known, so that they can be counted.
_BEYOND_LIMIT = (
    r"(?i)(?:<|below) ?(?:l?lo[qd]|lql)|(?:>|above) ?(?:uloq|uql)|> ?loq|[<>]? ?oor ?[<>]?|out of range|"
    r"(?:[<>]|below|above) ?(?:detection |fit curve )?range|undetermined|no ?c[tq]|no amp"
)
# Bio-Plex stars what it extrapolated beyond its standards, and has marks for wells that gave no value.
_STARRED, _NO_VALUE = r"\* ?\d[\d.,]*", r"\*\*\*|---"
_OTHER = {".": ",", ",": "."}
_GAP = "[ '’\u00a0\u202f\u2009]"


@dataclass(frozen=True)
class Spelling:
    """The conventions of one file. `decimal` is None where nothing showed it; `extra` are the user's missing values."""

    decimal: str | None = None
    extra: tuple[str, ...] = ()

    @property
    def missing_texts(self) -> list[str]:
        return [*_NO_NUMBER, *(text for text in self.extra if not _is_code(text))]

    @property
    def missing_numbers(self) -> list[float]:
        """Codes such as -999. They are applied once a column's role is known, for 0 may be missing and a time."""
        return [number for text in self.extra if (number := _as_number(text)) is not None]

    def parse(self, texts: pa.Array) -> tuple[np.ndarray, np.ndarray]:
        """The numbers (NaN where there is none), and which texts are neither a number nor a missing value.

        >>> Spelling(",").parse(pa.array(["1.234,5", "<lod", "high"]))
        (array([1234.5,    nan,    nan]), array([False, False,  True]))
        """
        missing = pc.is_in(pc.utf8_lower(texts), pa.array([text.lower() for text in self.missing_texts], texts.type))
        missing = pc.or_(missing, _match(texts, _BEYOND_LIMIT))
        texts = pc.replace_substring(texts, "−", "-")
        # Only among decimals, for *2 may be an allele and *** a P value.
        if _count(texts, f"{_STARRED}|{_NO_VALUE}") and _count(texts, r"\*? ?\d+[.,]\d+"):
            missing = pc.or_(missing, _match(texts, _NO_VALUE))
            texts = pc.replace_substring_regex(texts, r"^\* ?", "")
        mark = self._mark_of(texts)
        # Without a sign of which mark is decimal, 1,234 could be either number, so it is neither.
        separator = f"(?:{_GAP}|[{_OTHER[mark]}])" if self.decimal else _GAP
        valid = pc.or_(_match(texts, _plain(mark)), _match(texts, _grouped(separator, mark)))
        digits = pc.replace_substring_regex(pc.if_else(valid, texts, None), separator, "")
        numbers = pc.replace_substring(digits, ",", ".").cast(pa.float64()).to_numpy(zero_copy_only=False)
        return numbers, ~pc.or_(valid, missing).to_numpy(zero_copy_only=False)

    def is_beyond_limit(self, texts: pa.Array) -> np.ndarray:
        """Which texts say that a value was too low or too high to be quantified."""
        plain = pc.is_in(pc.utf8_lower(texts), pa.array([text.lower() for text in self.missing_texts], texts.type))
        return pc.and_not(_match(texts, _BEYOND_LIMIT), plain).to_numpy(zero_copy_only=False)

    def is_extrapolated(self, texts: pa.Array) -> np.ndarray:
        """Which texts are numbers with a star in front."""
        return _match(texts, _STARRED).to_numpy(zero_copy_only=False)

    def is_plain(self, texts: pa.Array) -> np.ndarray:
        """Which texts are missing, or numbers that lose nothing by being stored as such (007 would)."""
        padded = _match(texts, r"0\d+|\d{16,}")
        number = pc.and_not(_match(texts, f" *{_plain(self.decimal or '.')} *"), padded)
        return pc.or_(number, pc.is_in(texts, pa.array(self.missing_texts, texts.type))).to_numpy(zero_copy_only=False)

    def _mark_of(self, texts: pa.Array) -> str:
        mark = self.decimal or "."
        differs = _proofs(texts, _OTHER[mark]) and not _count(texts, f"[-+]?\\d*[{mark}]\\d+")
        return _OTHER[mark] if differs else mark


def decimal_marks(cells: np.ndarray, separator: str) -> list[str]:
    """The decimal marks that these cells (rows x columns of text) allow: none if they show none, both if in doubt."""
    texts = pc.utf8_trim_whitespace(pa.array(cells.ravel(), pa.string()))
    points, commas = _proofs(texts, "."), _proofs(texts, ",")
    if points or commas:
        return ["." if points >= commas else ","]
    if _count(texts, _either(",")):
        return [","] if separator == ";" else [".", ","]
    dotted = _match(texts, _either(".")).to_numpy(zero_copy_only=False).reshape(cells.shape)
    if not dotted.any():
        return []
    # A program that writes the decimal 1.230 with its zero would not write 987 bare in the same column.
    whole = _match(texts, r"[1-9]\d{0,2}").to_numpy(zero_copy_only=False).reshape(cells.shape)
    padded = _match(texts, r"[1-9]\d{0,2}\.\d\d0").to_numpy(zero_copy_only=False).reshape(cells.shape)
    return [".", ","] if separator == ";" or (whole.any(axis=0) & padded.any(axis=0)).any() else ["."]


def number_text(number: float) -> str:
    """The shortest text that reads back as this number.

    >>> number_text(7.0), number_text(0.25)
    ('7', '0.25')
    """
    return repr(float(number)).removesuffix(".0")


def clock_text(seconds: float) -> str:
    """A time of day or a duration, whose hours go on past 24.

    >>> clock_text(7200), clock_text(93630), clock_text(-900)
    ('02:00:00', '26:00:30', '-00:15:00')
    """
    minutes, rest = divmod(round(abs(seconds), 3), 60)
    return f"{'-' * (seconds < 0)}{minutes // 60:02.0f}:{minutes % 60:02.0f}:{rest:06.3f}".removesuffix(".000")


def _as_number(text: str) -> float | None:
    with suppress(ValueError):
        return float(text)
    return None


def _is_code(text: str) -> bool:
    number = _as_number(text)
    return number is not None and math.isfinite(number)


def _plain(mark: str) -> str:
    return f"[-+]?(?:\\d+[{mark}]?\\d*|[{mark}]\\d+)(?:[eE][-+]?\\d+)?"


def _grouped(separator: str, mark: str) -> str:
    return f"[-+]?[1-9]\\d{{0,2}}(?:{separator}\\d{{3}})+(?:[{mark}]\\d*)?"


def _either(mark: str) -> str:
    return f"[-+]?[1-9]\\d{{0,2}}[{mark}]\\d{{3}}"


def _proofs(texts: pa.Array, mark: str) -> int:
    """How many texts are numbers only if `mark` is the decimal mark."""
    numbers = pc.or_(_match(texts, _plain(mark)), _match(texts, _grouped(f"(?:{_GAP}|[{_OTHER[mark]}])", mark)))
    either = _match(texts, f"{_either('.,')}|[^.,]*|.*[.,]")
    return pc.sum(pc.and_not(numbers, either)).as_py() or 0


def _match(texts: pa.Array, pattern: str) -> pa.Array:
    return pc.match_substring_regex(texts, f"^(?:{pattern})$")


def _count(texts: pa.Array, pattern: str) -> int:
    return pc.sum(_match(texts, pattern)).as_py() or 0
