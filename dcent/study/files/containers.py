"""Tell a file's container from its first bytes, whatever its name, and load its table."""

import os
import re
from collections.abc import Sequence
from functools import cached_property

import pandas as pd

from dcent.errors import InputError, listing
from dcent.study.cells.vocabulary import key
from dcent.study.choices.decisions import Reading
from dcent.study.files.delimited import read_text
from dcent.study.files.frames import read_anndata, read_frame, read_parquet
from dcent.study.files.header import Outliner
from dcent.study.files.layout import Layout
from dcent.study.files.r_data import RData, is_r_data
from dcent.study.files.source import Source, TextStream, Upload, members, open_bytes, peek, read_bytes, source_name
from dcent.study.files.statistics import read_statistics, statistics_program
from dcent.study.files.workbook import Workbook

_ENCODINGS = {
    "cp1252": "Western European (Windows)",
    "mac-roman": "Western European (Mac)",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp932": "Japanese",
    "gb18030": "Chinese",
    "cp949": "Korean",
}
_NO_TABLES = {
    "a PDF": re.compile(rb"\s*%PDF-"),
    "an image": re.compile(
        rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II[*+]\0|MM\0[*+]|BM....\0\0\0\0|RIFF....WEBP|....ftyp(hei|mif1|avif)|"
        rb"\s*(<[?!][^>]*>\s*)*<svg",
        re.S,
    ),
}
_OF_SAMPLES = {"samples", "samplesheet", "sampleinfo", "metadata", "manifest", "design", "clinical", "phenotypes"}
_OF_SUBJECTS = {"subjects", "patients", "participants", "donors", "animals", "demographics"}


class Container:
    """A file or a DataFrame. A workbook, an R file and a zip hold several tables, all called sheets here."""

    def __init__(self, source: Source | pd.DataFrame) -> None:
        if not isinstance(source, str | os.PathLike | Upload | pd.DataFrame):
            raise InputError(f"A {type(source).__name__} cannot be read. Give a path, a DataFrame or an Upload.")
        self.source = source
        self.name = "DataFrame" if isinstance(source, pd.DataFrame) else source_name(source)
        self.members = [] if isinstance(source, pd.DataFrame) else members(source)
        self.was_cut = False

    @cached_property
    def _book(self) -> Workbook | RData | None:
        if isinstance(self.source, pd.DataFrame) or len(self.members) > 1:
            return None
        return _book_in(self.name, self.source, None)

    @property
    def sheets(self) -> list[str]:
        """All that can be chosen."""
        return self._book.sheets if self._book else self.members

    @property
    def noun(self) -> str:
        """What a message calls one of them."""
        return "file" if len(self.members) > 1 else "table" if isinstance(self._book, RData) else "sheet"

    @cached_property
    def tables(self) -> list[str]:
        """The sheets that could hold data."""
        return self._book.tables if self._book else self.members

    def likely(self, reading: Reading, is_sheet: bool) -> list[str]:
        """The tables whose names suit the measurements, or a sample sheet."""
        if is_sheet:
            return list(filter(lists_samples, self.tables)) or self.tables
        others = [sheet for sheet in self.tables if sheet != reading.options.samples_sheet]
        return [sheet for sheet in others if not lists_samples(sheet)] or others or self.tables

    def choose(self, sheet: str | None, reading: Reading, is_sheet: bool) -> str | None:
        """The sheet that was named, or else the only likely one. None where there is no choice."""
        noun = self.noun
        if not self._book and len(self.members) < 2:
            if sheet and not self.members and not isinstance(self.source, pd.DataFrame):
                raise InputError(f"{self.name} is not a workbook, so it has no sheet {sheet}. Leave that option out.")
            return None
        if sheet is not None:
            if sheet not in self.sheets:
                raise InputError(f"{self.name} has no {noun} {sheet}. Its {noun}s are: {listing(self.sheets)}.")
            return sheet
        if len(likely := self.likely(reading, is_sheet)) == 1:
            return likely[0]
        option, wanted = ("samples_sheet", "describes the samples") if is_sheet else ("sheet", "holds the measurements")
        raise reading.ask(option, f"{self.name} has several {noun}s.", f"Which one {wanted}?", self.tables)

    def is_text(self, sheet: str | None) -> bool:
        """Whether a table can be read in part."""
        start = b"" if isinstance(self.source, pd.DataFrame) else _start(self.source, sheet if self.members else None)
        return bool(start) and b"\0" not in start

    def load(
        self,
        sheet: str | None,
        reading: Reading,
        is_sheet: bool,
        outliners: Sequence[Outliner] = (),
        most_bytes: int | None = None,
    ) -> Layout:
        """The table on a sheet that `choose` gave. Of a text, no more than `most_bytes` are read."""
        source = self.source
        if isinstance(source, pd.DataFrame):
            name = f"{self.name} (sample sheet)" if is_sheet else self.name
            return Layout(read_frame(name, source, reading, is_sheet), "DataFrame")
        member = sheet if len(self.members) > 1 else None
        name = f"{self.name} (file {member})" if member else self.name
        if book := _book_in(name, source, member) if member else self._book:
            sheet = _only_table(book) if member or sheet is None else sheet
            if isinstance(book, RData):
                return Layout(book.read(sheet, reading, is_sheet), "R data frame")
            return Layout(book.read(sheet, reading, is_sheet, outliners), "Excel workbook")
        start = _start(source, member)
        for kind, pattern in _NO_TABLES.items():
            if pattern.match(start):
                raise InputError(f"{name} is {kind}, not a table. Give the table that it shows, as CSV or XLSX.")
        if _is_biom([name, member or "", *self.members[:1]], start):
            export = "qiime tools export --input-path FILE.qza --output-path . and then " * (".qza" in name.casefold())
            raise InputError(
                f"{name} holds a BIOM table, which is read only as text. To get that, run {export}"
                "biom convert -i feature-table.biom -o table.tsv --to-tsv"
            )
        if start.startswith(b"PAR1\x15"):
            return Layout(read_parquet(name, read_bytes(source, member), reading, is_sheet), "Parquet table")
        if start.startswith(b"\x89HDF") and not is_sheet:
            table, var = read_anndata(name, read_bytes(source, member), reading)
            return Layout(table, "AnnData", "wide", dict.fromkeys(var.index, "feature"), var, lists_features=True)
        if program := statistics_program(start):
            return Layout(read_statistics(name, read_bytes(source, member), reading, is_sheet), f"{program} table")
        text = TextStream(source, reading.options.encoding, member=member)
        text.name = name
        if most_bytes:
            block = next(iter(text), b"")
            self.was_cut |= len(block) > most_bytes
            text = TextStream(Upload(name, block[: block.rfind(b"\n", 0, most_bytes) + 1]))
        return _text_table(text, reading, is_sheet, outliners)


def load(source: Source | pd.DataFrame, reading: Reading, *, is_sheet: bool, sheet: str | None) -> Layout:
    """The table in a file, or in its sheet or zipped file named `sheet`."""
    container = Container(source)
    return container.load(container.choose(sheet, reading, is_sheet), reading, is_sheet)


def lists_samples(sheet: str) -> bool:
    """Whether the name of a sheet, or of a zip's file, says that it describes the samples."""
    return key(stem(sheet)) in _OF_SAMPLES


def lists_subjects(sheet: str) -> bool:
    """Whether the name says that it describes the subjects."""
    return key(stem(sheet)) in _OF_SUBJECTS


def stem(name: str) -> str:
    """A file's name without its folder and extensions.

    >>> stem("plasma/Week.6.csv.gz")
    'Week.6'
    """
    return re.sub(r"(?i)(\.[a-z][a-z0-9]{1,7})?(\.(gz|bz2|xz|zip))?$", "", name.rpartition("/")[2], count=1) or name


def _start(source: Source, member: str | None) -> bytes:
    with open_bytes(source, member) as stream:
        return peek(stream, 1024)


def _is_biom(names: Sequence[str], start: bytes) -> bool:
    if start.startswith(b"\x89HDF"):
        return any(".biom" in name.casefold() for name in names)
    return start.startswith(b"{") and bool(re.search(rb'"(format": ?"Biological Observation|matrix_type")', start))


def _book_in(name: str, source: Source, member: str | None) -> Workbook | RData | None:
    start = _start(source, member)
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return Workbook(name, read_bytes(source, member))
    return RData(name, read_bytes(source, member)) if is_r_data(start) else None


def _only_table(book: Workbook | RData) -> str:
    tables = [sheet for sheet in book.tables if not lists_samples(sheet)] or book.tables
    if len(tables) != 1:
        raise InputError(f"{book.name} has several sheets: {listing(tables)}. Unpack it, so that one can be chosen.")
    return tables[0]


def _text_table(text: TextStream, reading: Reading, is_sheet: bool, outliners: Sequence[Outliner]) -> Layout:
    name, table = text.name, read_text(text, reading, is_sheet, outliners=outliners)
    if text.mixed:
        reading.tell(f"{name} mixes UTF-8 with another encoding, read as Windows-1252. Check accents and symbols.")
    if not text.encoding.startswith("utf"):
        reading.chose("encoding", "Encoding", text.encoding, _ENCODINGS)
        if not reading.options.encoding:
            reading.tell(
                f"{name} is not Unicode text and was read as {text.encoding}. "
                "If accents or symbols look wrong, set the option encoding."
            )
    return Layout(table, "Text table")
