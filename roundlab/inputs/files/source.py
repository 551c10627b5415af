"""From a path to text: standard input, archives, encodings and line ends."""

import codecs
import os
import re
import sys
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import IO

from roundlab.inputs.files import binary_tables, unpacking
from roundlab.inputs.options import ReadOptions
from roundlab.text import listing, naming, printable
from roundlab_core.errors import InputError

_NOT_TEXT = {
    rb"PK\x03\x04|(?s:.{257})ustar[\x00 ]": "an archive in an archive; unpack the outer one",
    rb"\xd0\xcf\x11\xe0": "an Excel workbook, old or with a password; save it as .xlsx or CSV",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip, bzip2 or xz",
    rb"7z\xbc\xaf|Rar!\x1a": "a 7z or RAR archive; unpack it, or use zip or tar",
    rb"MATLAB \d\.\d MAT-file": "a MATLAB file; save the matrix as CSV or Matrix Market",
    rb"\x80[\x02-\x05]": "a Python pickle, which is never loaded; save the graph as GraphML",
    rb"%PDF-": "a PDF document, not data",
}
# The UTF-32 mark begins with the UTF-16 one, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,99}?encoding\s*=\s*["']([\w.:-]+)""")
_STRAY = re.compile("[\udc80-\udcff]")
# Windows-1252 with its five unassigned bytes kept, so that distinct labels stay distinct.
_WINDOWS = {b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(0x80, 0xA0)}


def quoted(value: object) -> str:
    """A piece of a user's file, short and safe enough for an error message."""
    text = str(value)
    return f"'{printable(text if len(text) <= 40 else text[:40] + '…')}'"


@dataclass
class Source:
    """The text of an input, with a line feed for every line end."""

    name: str
    reading: ReadOptions
    text: str = ""
    notes: list[str] = field(default_factory=list)
    member: str | None = None
    """The name of the file inside an archive, if the text is from one."""

    @property
    def suffix(self) -> str:
        """The extension in lower case, not counting that of the compression."""
        return os.path.splitext(re.sub(r"\.(gz|bz2|xz)$", "", (self.member or self.name).lower()))[
            1
        ]

    @cached_property
    def last_line(self) -> int:
        """The number of the last line that is not blank."""
        return self.text.rstrip().count("\n") + 1

    def lines(self) -> Iterator[str]:
        """The lines without their ends, split a block at a time to keep memory flat."""
        text, start = self.text, 0
        while start < len(text):
            end = text.find("\n", start + (1 << 16))
            if end < 0:
                end = len(text) - text.endswith("\n")
            yield from text[start:end].split("\n")
            start = end + 1

    def line_at(self, offset: int) -> int:
        """Find the number of the line that a character is on."""
        return self.text.count("\n", 0, offset) + 1

    def place(self, line: int | None) -> str:
        """Name the file and, if it is given, the line."""
        return self.name if line is None else f"{self.name}, line {line}"

    def error(self, line: int | None, cause: str) -> InputError:
        """Make an error to raise about a line, or about the whole file."""
        return InputError(f"{self.place(line)}: {cause}")

    def note(self, remark: str, line: int | None = None) -> None:
        """Add a remark, which the user sees on standard error."""
        self.notes.append(f"{self.place(line)}: {remark}")

    def too_deep(self, line: int | None) -> InputError:
        """Make the error for nesting past the limit."""
        limit = self.reading.max_nesting
        return self.error(line, f"nested past the limit of {limit} levels; --max-nesting raises it")


def open_source(path: str | os.PathLike[str], reading: ReadOptions) -> Source:
    """Read, unpack and decode a file, or standard input for `-`. Raises InputError."""
    path = os.fspath(path)
    source = Source("standard input" if path == "-" else printable(path), reading)
    with naming(source.name):
        content = _unpack(source, _read(path, reading))
    text = content if isinstance(content, str) else _decode(source, content)
    text = text.replace("\ufeff", "").rstrip("\x1a")  # DOS ends a file with Ctrl-Z.
    text = unicodedata.normalize("NFC", text)  # An accent may be saved apart from its letter.
    source.text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if (offset := source.text.find("\0")) >= 0:
        raise source.error(source.line_at(offset), "a zero byte: this is not a text file")
    return source


def _read(path: str, reading: ReadOptions) -> bytes:
    try:
        if path == "-":
            if sys.stdin is None:
                raise InputError("it is closed")
            return _read_stream(sys.stdin.buffer, reading)
        with open(path, "rb") as stream:
            reading.check_bytes(os.fstat(stream.fileno()).st_size)
            return _read_stream(stream, reading)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError("no such file") from None
    except IsADirectoryError:
        raise InputError("this is a folder, not a file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None


def _read_stream(stream: IO[bytes], reading: ReadOptions) -> bytes:
    """Read to the end, or to the limit: a pipe does not tell its size."""
    chunks, size = [], 0
    for chunk in unpacking.chunks(stream):
        size += len(chunk)
        reading.check_bytes(size)
        chunks.append(chunk)
    return b"".join(chunks)


def _unpack(source: Source, data: bytes) -> bytes | str:
    """The bytes of a text, out of whatever they are packed in; or the text of a binary table."""
    limit = unpacking.SizeLimit(source.reading, len(data))
    data = unpacking.decompress(data, limit)
    members = unpacking.members_of(data, limit)
    if members is not None and not binary_tables.is_workbook(members):
        member = unpacking.only_data_file(members)
        source.member = member.name
        source.name += f" ({printable(member.name)})"
        if member.others:
            source.note(f"only this file is read, not {listing(member.others)}")
        data = unpacking.decompress(member.data, limit)
        members = unpacking.members_of(data, limit)
    if members is not None and binary_tables.is_workbook(members):
        return _take_table(source, binary_tables.workbook_text(members, limit))
    if binary_tables.is_numpy_array(data):
        return _take_table(source, binary_tables.numpy_text(data))
    for signature, kind in _NOT_TEXT.items():
        if re.match(signature, data):
            raise InputError(f"this is {kind}")
    return data


def _take_table(source: Source, table: binary_tables.TableText) -> str:
    """The text of a table. How it was written is known, whatever the flags say."""
    decimal = "point" if table.has_fractions else source.reading.decimal
    source.reading = replace(source.reading, delimiter="tab", decimal=decimal)
    if table.sheet:
        source.name += f" ({printable(table.sheet)})"
    for remark in table.remarks:
        source.note(remark)
    return table.text


def _decode(source: Source, data: bytes) -> str:
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = marked or source.reading.encoding or _unmarked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
        text.encode()  # A few codecs let lone surrogates through, which nothing can print.
        return text
    except UnicodeDecodeError as error:
        line = len(re.findall(rb"\r\0*\n|\r|\n", data[: error.start])) + 1
    except (LookupError, ValueError):
        raise source.error(None, f"{quoted(encoding)} is not a known text encoding") from None
    if encoding:
        remedy = "the file is damaged or truncated" if marked else "--encoding names another"
        raise source.error(line, f"not valid {encoding}; {remedy}")
    source.note("not UTF-8, so read as Windows-1252; --encoding names another code page", line)
    mixed = data.decode("utf-8", "surrogateescape")
    strays = len(_STRAY.findall(mixed))
    if len(mixed) - len(mixed.encode("ascii", "ignore")) > 2 * strays:  # mostly UTF-8 after all
        return _STRAY.sub(lambda stray: chr(ord(stray[0]) - 0xDC00).translate(_WINDOWS), mixed)
    return data.decode("latin-1").translate(_WINDOWS)


def _unmarked_encoding(data: bytes) -> str | None:
    """The encoding that the zero bytes or an XML declaration give away."""
    start = data[:400]
    for encoding, low, high in (
        ("utf-16-le", start[0::2], start[1::2]),
        ("utf-16-be", start[1::2], start[0::2]),
    ):
        if high.count(0) > len(high) // 4 and low.count(0) <= len(low) // 10:
            return encoding
    declared = _DECLARED.match(start)
    # Editors save a file in another encoding and leave its declaration of UTF-8 or UTF-16.
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return None
