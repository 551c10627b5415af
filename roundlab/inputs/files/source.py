"""From a path to text: standard input, compression, encodings and line ends."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import sys
import unicodedata
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from roundlab.inputs.options import ReadOptions
from roundlab.text import printable
from roundlab_core.errors import InputError

_CHUNK = 1 << 20
_ALWAYS_ALLOWED = 50_000_000  # bytes that a file may grow to, whatever its compressed size

_COMPRESSIONS: dict[str, tuple[bytes, Callable[[io.BytesIO], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ\x00", lzma.open),
}
_NOT_TEXT = {
    rb"PK\x03\x04": "a zip archive or a workbook; unpack it, or save the sheet as CSV",
    rb"\xd0\xcf\x11\xe0": "an Excel workbook; save the sheet as CSV",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip, bzip2 or xz",
    rb"(?s).{257}ustar[\x00 ]": "a tar archive; unpack it and name the file inside",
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


def counted(count: int, noun: str) -> str:
    """Write a count with its noun: `1 loop`, `1,200 loops`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


@dataclass
class Source:
    """The text of an input, with ``\\n`` for line ends."""

    name: str
    reading: ReadOptions
    text: str = ""
    notes: list[str] = field(default_factory=list)

    @property
    def suffix(self) -> str:
        """The extension in lower case, not counting that of the compression."""
        return os.path.splitext(re.sub(r"\.(gz|bz2|xz)$", "", self.name.lower()))[1]

    @cached_property
    def last_line(self) -> int:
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
        return self.text.count("\n", 0, offset) + 1

    def place(self, line: int | None) -> str:
        return self.name if line is None else f"{self.name}, line {line}"

    def error(self, line: int | None, cause: str) -> InputError:
        return InputError(f"{self.place(line)}: {cause}")

    def note(self, remark: str, line: int | None = None) -> None:
        self.notes.append(f"{self.place(line)}: {remark}")

    def too_deep(self, line: int | None) -> InputError:
        limit = self.reading.max_nesting
        return self.error(line, f"nested past the limit of {limit} levels; --max-nesting raises it")


def open_source(path: str | os.PathLike[str], reading: ReadOptions) -> Source:
    """Read, decompress and decode a file, or standard input for ``-``."""
    path = os.fspath(path)
    source = Source("standard input" if path == "-" else printable(path), reading)
    data = _decompress(source, _read(source, path))
    for signature, kind in _NOT_TEXT.items():
        if re.match(signature, data):
            raise source.error(None, f"this is {kind}")
    text = _decode(source, data).replace("\ufeff", "").rstrip("\x1a")
    text = unicodedata.normalize("NFC", text)  # An accent may be saved apart from its letter.
    source.text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if (offset := source.text.find("\0")) >= 0:
        raise source.error(source.line_at(offset), "a zero byte: this is not a text file")
    return source


def _read(source: Source, path: str) -> bytes:
    try:
        if path == "-":
            if sys.stdin is None:
                raise source.error(None, "it is closed")
            return b"".join(_chunks(source, sys.stdin.buffer))
        with open(path, "rb") as stream:
            _check_bytes(source, os.fstat(stream.fileno()).st_size)
            return b"".join(_chunks(source, stream))
    except InputError:
        raise
    except FileNotFoundError:
        raise source.error(None, "no such file") from None
    except IsADirectoryError:
        raise source.error(None, "this is a folder, not a file") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise source.error(None, f"cannot be read: {cause}") from None


def _chunks(source: Source, stream: Any) -> Iterator[bytes]:
    size = 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        _check_bytes(source, size)
        yield chunk


def _check_bytes(source: Source, size: int) -> None:
    if size > (limit := source.reading.max_bytes):
        raise source.error(None, f"larger than the limit of {limit:,} bytes; --max-bytes raises it")


def _decompress(source: Source, data: bytes) -> bytes:
    for name, (signature, opener) in _COMPRESSIONS.items():
        if not re.match(signature, data):
            continue
        try:
            # Measure first, so that a file past the limits never takes up memory.
            _measure(source, io.BytesIO(data), opener)
            return bytes(opener(io.BytesIO(data)).read())
        except EOFError:
            raise source.error(None, f"the {name} data ends early: the file is truncated") from None
        except (OSError, zlib.error, lzma.LZMAError) as error:
            raise source.error(None, f"the {name} data is damaged ({error})") from None
    return data


def _measure(source: Source, packed: io.BytesIO, opener: Callable[[io.BytesIO], Any]) -> None:
    ratio, size = source.reading.max_expansion, 0
    for chunk in _chunks(source, opener(packed)):
        size += len(chunk)
        if size > max(_ALWAYS_ALLOWED, ratio * packed.tell()):
            raise source.error(
                None,
                f"decompressed, it is past the limit of {ratio:,} times its size; "
                "--max-expansion raises it",
            )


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
