"""The one place where bytes become text: compression, encodings, line endings and the limits on size."""

from __future__ import annotations

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import IO, cast

from charset_normalizer import from_bytes

from dcent.errors import InputError, listing
from dcent.paths import expand_home
from dcent.study import limits

_BLOCK_BYTES = 4 * 2**20
_MOST_LAYERS = 3
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, NotImplementedError, UnicodeError)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNDECODED = re.compile("[\udc80-\udcff]")
_NOT_DATA = re.compile(r"^[._~]|readme|checksum|md5|licen[cs]e|\.(pdf|docx?|html?|png|jpe?g|md|json|xml)$", re.I)


@dataclass(frozen=True)
class Upload:
    """A file that is held in memory."""

    name: str
    data: bytes = field(repr=False)


@dataclass(frozen=True)
class Uploads(Upload):
    """Several files that can be held wherever one is. `name` names them all, and their bytes are in `files`."""

    files: tuple[Upload, ...] = ()


Source = str | os.PathLike[str] | Upload


def together(files: Sequence[Upload]) -> Upload:
    """One or more files as one thing to hold."""
    return files[0] if len(files) == 1 else Uploads(listing((file.name for file in files), 3), b"", tuple(files))


def apart(upload: Upload | None) -> tuple[Upload, ...]:
    """The files that `together` was given."""
    return upload.files if isinstance(upload, Uploads) else (upload,) if upload else ()


def source_name(source: Source) -> str:
    """The file's name, without its folder."""
    return source.name if isinstance(source, Upload) else Path(source).name


@contextmanager
def open_bytes(source: Source, member: str | None = None) -> Iterator[IO[bytes]]:
    """The content as a seekable stream, out of any gzip, bzip2, xz or zip around it. A workbook stays as it is.

    `member` names the file to take from a zip that holds several. Damage that shows while reading is an InputError.
    """
    name = source_name(source)
    with ExitStack() as stack:
        stream = stack.enter_context(_open(source))
        try:
            for _ in range(_MOST_LAYERS + 1):
                magic = peek(stream, 10)
                if magic[:2] == b"\x1f\x8b":
                    stream = cast(IO[bytes], stack.enter_context(gzip.GzipFile(fileobj=stream)))
                elif magic[:3] == b"BZh" and magic[4:] == b"1AY&SY":
                    stream = cast(IO[bytes], stack.enter_context(bz2.BZ2File(stream)))
                elif magic[:6] == b"\xfd7zXZ\0":
                    stream = cast(IO[bytes], stack.enter_context(lzma.LZMAFile(stream)))
                elif magic[:4] == b"PK\x03\x04" and not _is_workbook(archive := _archive(stream, name)):
                    stream = stack.enter_context(_open_member(archive, name, member))
                else:
                    break
            else:
                raise InputError(f"{name} is an archive within archives. Unpack it and give the table itself.")
            stream.seek(0)
            yield stream
        except _DAMAGE as error:
            raise _damaged(name) from error


def members(source: Source) -> list[str]:
    """The files in a zip that could be tables; empty for anything else."""
    with _open(source) as stream:
        if peek(stream, 4) != b"PK\x03\x04":
            return []
        archive = _archive(stream, source_name(source))
        return [] if _is_workbook(archive) else _tables_in(archive)


def peek(stream: IO[bytes], size: int) -> bytes:
    """The first bytes of a stream, which is left at its start."""
    stream.seek(0)
    start = stream.read(size)
    stream.seek(0)
    return start


def read_bytes(source: Source, member: str | None = None) -> bytes:
    """The whole unpacked content, measured before it is held."""
    size = unpacked_size(source, member)
    limits.check_memory(source_name(source), 2 * size)
    with open_bytes(source, member) as stream:
        return stream.read(size)


def unpacked_size(source: Source, member: str | None = None) -> int:
    """The size of the content, which is refused as soon as it is past the limit."""
    size = 0
    with open_bytes(source, member) as stream:
        while block := stream.read(_BLOCK_BYTES):
            size += len(block)
            check_unpacked(source_name(source), size)
    return size


def file_size(source: Source) -> int:
    """The size of the file as it is stored."""
    with _open(source) as stream:
        return stream.seek(0, os.SEEK_END)


def check_unpacked(name: str, size: int, most: int | None = None) -> None:
    """Refuse content that unpacks to more than the limit."""
    most = most or limits.MAX_UNPACKED_BYTES
    if size > most:
        raise InputError(
            f"{name} unpacks to more than the limit of {limits.size_text(most)}. Remove what you do not need from it."
        )


class TextStream:
    """A text file as blocks of UTF-8 bytes: whole lines, each ending in a line feed, with no byte-order mark.

    It can be iterated more than once, and holds a few MiB at a time. The argument `encoding` is for a file that is
    not Unicode; the attribute is what the blocks so far showed. `mixed` says that UTF-8 had Windows-1252 among it.

    >>> list(TextStream(Upload("a.csv", "IL-1β,2\\r\\nTNF,3".encode("utf-16"))).lines())
    ['IL-1β,2\\n', 'TNF,3\\n']
    """

    def __init__(
        self, source: Source, encoding: str | None = None, *, member: str | None = None, most_bytes: int | None = None
    ) -> None:
        self.name = source_name(source)
        self.encoding, self.mixed = "utf-8", False
        self._source, self._member, self._most_bytes = source, member, most_bytes
        self._legacy, self._settled = encoding, False
        try:
            if encoding and _is_wide(encoding):
                self.encoding, self._settled = encoding, True
        except (LookupError, ValueError):
            raise InputError(f"There is no encoding {encoding}. Try utf-8, utf-16, cp1252 or mac-roman.") from None

    def __iter__(self) -> Iterator[bytes]:
        with open_bytes(self._source, self._member) as stream:
            self._recognise(peek(stream, 4096))
            try:
                for number, block in enumerate(self._whole_lines(self._chunks(stream))):
                    if b"\0" in block:
                        raise InputError(
                            f"{self.name} is not a table that can be read: it has null bytes, which text does not. "
                            "Save it as CSV, TSV, XLSX or Parquet."
                        )
                    yield self._as_utf8(block if number else block.removeprefix(codecs.BOM_UTF8))
            except UnicodeError:
                raise InputError(
                    f"{self.name} is not valid {self.encoding} text. Save it as CSV UTF-8, or set the option encoding."
                ) from None

    def lines(self) -> Iterator[str]:
        """The same text, a line at a time."""
        for block in self:
            yield from io.StringIO(block.decode(), newline="\n")

    def _recognise(self, start: bytes) -> None:
        if self._settled:
            return
        marked = [encoding for mark, encoding in _MARKS if start.startswith(mark)]
        if not marked and start.count(0) > len(start) / 3:
            marked = ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
        if marked:
            self.encoding, self._settled = marked[0], True

    def _chunks(self, stream: IO[bytes]) -> Iterator[bytes]:
        # UTF-16 and UTF-32 cannot be cut at a line feed's byte, so they are decoded first.
        decoder = codecs.getincrementaldecoder(self.encoding)() if _is_wide(self.encoding) else None
        size = 0
        while chunk := stream.read(_BLOCK_BYTES):
            size += len(chunk)
            check_unpacked(self.name, size, self._most_bytes)
            yield decoder.decode(chunk).encode() if decoder else chunk
        if decoder:
            decoder.decode(b"", final=True)

    def _whole_lines(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        rest, after_return = b"", False
        for chunk in chunks:
            if after_return:
                chunk = chunk.removeprefix(b"\n")
            after_return = chunk.endswith(b"\r")
            if b"\r" in chunk:
                chunk = chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            end = chunk.rfind(b"\n") + 1
            if len(rest) + (chunk.find(b"\n") if end else len(chunk)) > limits.MAX_LINE_BYTES:
                raise InputError(
                    f"{self.name} has a line longer than the limit of {limits.size_text(limits.MAX_LINE_BYTES)}. "
                    "Check that it is a table; if it is, put the features in rows."
                )
            if end:
                yield rest + memoryview(chunk)[:end]
            rest = chunk[end:] if end else rest + chunk
        if rest := rest.rstrip(b"\x1a"):  # old Windows programs end a file with Ctrl-Z
            yield rest + b"\n"

    def _as_utf8(self, block: bytes) -> bytes:
        if _is_wide(self.encoding) or block.isascii():
            return block
        if self.encoding == "utf-8":
            text = block.decode(errors="surrogateescape")
            if not _UNDECODED.search(text):
                self._settled = True
                return block
            # Rows pasted in from another file must not garble the rest.
            if self._settled or (not self._legacy and _is_mostly_utf8(text)):
                self.mixed = True
                return _UNDECODED.sub(lambda x: bytes([ord(x[0]) & 255]).decode("cp1252", "replace"), text).encode()
            self.encoding, self._settled = self._legacy or _guess_encoding(block), True
        return block.decode(self.encoding).encode()


def _is_wide(encoding: str) -> bool:
    return "\n".encode(encoding).removeprefix(codecs.BOM_UTF8) != b"\n"


def _is_mostly_utf8(text: str) -> bool:
    undecoded = len(_UNDECODED.findall(text))
    return len(text) - len(text.encode("ascii", "ignore")) >= 2 * undecoded


def _guess_encoding(block: bytes) -> str:
    # A few accents and µ signs are too little for a detector, which is asked only about other scripts.
    if re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", block):
        words = re.findall(rb"[^,;\t\n]{0,40}[\x80-\xff][^,;\t\n]{0,40}", block[: 2**18])
        if words and (best := from_bytes(b" ".join(words[:500])).best()) and "utf" not in best.encoding:
            return best.encoding
    return "cp1252"


def _open(source: Source) -> IO[bytes]:
    name = source_name(source)
    try:
        size = len(source.data) if isinstance(source, Upload) else expand_home(source).stat().st_size
        if size > limits.MAX_FILE_BYTES:
            raise InputError(
                f"{name} is {limits.size_text(size)}, and the limit is {limits.size_text(limits.MAX_FILE_BYTES)}. "
                "Compress it with gzip, or remove what you do not need from it."
            )
        return io.BytesIO(source.data) if isinstance(source, Upload) else expand_home(source).open("rb")
    except OSError as error:
        raise InputError(f"{source} cannot be opened: {error.strerror}. Check the path.") from error


def _damaged(name: str) -> InputError:
    return InputError(f"{name} is damaged or cut short. Download or export it again.")


def _archive(stream: IO[bytes], name: str) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(stream)
    except (*_DAMAGE, ValueError) as error:
        raise _damaged(name) from error


def _is_workbook(archive: zipfile.ZipFile) -> bool:
    return not {"[Content_Types].xml", "mimetype"}.isdisjoint(archive.namelist())


def _tables_in(archive: zipfile.ZipFile) -> list[str]:
    files = [name for name in archive.namelist() if not name.endswith("/")]
    if any(name.partition("/")[2] == "metadata.yaml" for name in files):  # QIIME 2 adds its provenance
        files = [name for name in files if name.partition("/")[2].startswith("data/")] or files
    return [name for name in files if not _NOT_DATA.search(PurePosixPath(name).name)] or files


def _open_member(archive: zipfile.ZipFile, name: str, member: str | None) -> IO[bytes]:
    tables = _tables_in(archive)
    if member not in tables and len(tables) != 1:
        raise InputError(f"{name} holds {listing(tables) or 'no file'}. Unpack it and give the one table to read.")
    entry = archive.getinfo(member if member in tables else tables[0])
    if entry.flag_bits & 1:
        raise InputError(f"{name} is protected by a password. Unpack it and give the table itself.")
    check_unpacked(name, entry.file_size)
    try:
        return archive.open(entry)
    except ValueError as error:
        raise _damaged(name) from error
