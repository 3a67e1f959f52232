"""The largest input that is read, and the checks that refuse more before the memory is taken."""

from dataclasses import dataclass

from dcent.errors import InputError
from dcent.study.memory import free_memory

MAX_FILE_BYTES = 2 * 2**30
MAX_UNPACKED_BYTES = 4 * 2**30
MAX_LINE_BYTES = 16 * 2**20
MAX_FEATURES = 250_000
MAX_ROWS = 50_000_000
MAX_CELLS = 500_000_000
# Workbooks, and tables that must be turned on their side, pass through Python objects, which cost far more a cell.
MAX_SLOW_CELLS = 30_000_000


@dataclass
class Total:
    """What the files of one study come to. The limits are for all of them together."""

    stored: int = 0
    unpacked: int = 0
    rows: int = 0
    cells: int = 0

    def add(self, stored: int = 0, unpacked: int = 0, rows: int = 0, cells: int = 0) -> None:
        """Count a file or a table, and refuse it if it is one too many."""
        self.stored += stored
        self.unpacked += unpacked
        self.rows += rows
        self.cells += cells
        for amount, most, limit in (
            (self.stored, MAX_FILE_BYTES, size_text(MAX_FILE_BYTES)),
            (self.unpacked, MAX_UNPACKED_BYTES, f"{size_text(MAX_UNPACKED_BYTES)} once unpacked"),
            (self.rows, MAX_ROWS, f"{MAX_ROWS:,} rows"),
            (self.cells, MAX_CELLS, f"{MAX_CELLS:,} cells"),
        ):
            if amount > most:
                raise InputError(f"Together, the files are past the limit of {limit}. Remove what you do not need.")


def size_text(size: float) -> str:
    """A number of bytes, for a message.

    >>> size_text(3 * 2**29), size_text(2**24)
    ('1.5 GiB', '16 MiB')
    """
    return f"{size / 2**30:.3g} GiB" if size >= 1000 * 2**20 else f"{size / 2**20:.3g} MiB"


def check_table(name: str, rows: int, columns: int, *, slow: bool = False, text_bytes: int = 0) -> None:
    """Refuse a table that is past the limits, or that would not fit in the memory that is free."""
    most = MAX_SLOW_CELLS if slow else MAX_CELLS
    if rows > MAX_ROWS or columns > MAX_FEATURES or rows * columns > most:
        other = ", or save it as CSV with one row a sample, for which the limit is higher" if slow else ""
        raise InputError(
            f"{name} has {rows:,} rows and {columns:,} columns. The limits are {MAX_ROWS:,} rows, "
            f"{MAX_FEATURES:,} columns and {most:,} cells. Remove what you do not need{other}."
        )
    check_memory(name, rows * columns * (100 if slow else 16) + text_bytes)


def check_memory(name: str, needed: int) -> None:
    """Refuse to take more memory than is free."""
    free = free_memory()
    if free is not None and needed > free:
        raise InputError(
            f"Reading {name} needs about {size_text(needed)} of memory, and {size_text(free)} is free. "
            "Close other programs, or remove the features or samples that you do not need."
        )
