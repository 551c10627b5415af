"""Reading a trace, a record at a time."""

from __future__ import annotations

import codecs
import contextlib
import gzip
import io
import json
import os
import re
import sys
import zlib
from collections.abc import Callable, Generator, Iterator
from typing import Any
from warnings import warn as python_warning

from roundlab.text import printable, shortened
from roundlab.traces.records import FORMAT, LONGEST_LINE, VERSION, Record
from roundlab.traces.schema import Checker, Malformed
from roundlab_core.errors import InputError

_PIECE = 1 << 20  # Characters read at a time.
_NOT_JSON = object()
_TOO_LARGE = "the line is too large for the memory at hand"
_UNDECODED = re.compile("[\udc80-\udcff]")
# The UTF-32 mark begins with the UTF-16 one, so it is tried first.
_ENCODINGS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}


def read_trace(
    path: str | os.PathLike[str], *, warn: Callable[[str], object] = python_warning
) -> Trace:
    """Open a trace of any version so far, compressed or not.

    Parameters
    ----------
    path
        The file.
    warn
        Called with a message if the trace is cut off, or has records of an unknown type.

    Returns
    -------
    Trace
        It has the `header`, and iterating over it yields the other records as dictionaries.

    Raises
    ------
    InputError
        If the file is no trace or is from a newer version. Iterating raises it at a damaged line.

    Examples
    --------
    >>> import networkx as nx, roundlab, tempfile
    >>> def greet(node):
    ...     node.broadcast(node.id)
    ...     yield
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = roundlab.trace(greet, nx.path_graph(2), path=f"{folder}/run.jsonl")
    ...     [r["messages"] for r in roundlab.read_trace(f"{folder}/run.jsonl") if "messages" in r]
    [[], [[0, 1, 1, '0'], [1, 0, 1, '1']]]
    """
    return Trace(path, warn)


class Trace:
    """A trace file: its `header`, and by iteration the records after it, as dictionaries.

    The file is read anew for each iteration, and memory stays flat. Every record is checked
    against the format. A PRAM's `{"start": a, "stop": b}` arrives as `range(a, b)`.
    """

    def __init__(self, path: str | os.PathLike[str], warn: Callable[[str], object]) -> None:
        self._path, self._name, self._warn = path, printable(os.fspath(path)), warn
        with contextlib.closing(self._lines()) as lines:
            self.header: Record = self._header(*next(lines, (1, "")))

    def __repr__(self) -> str:
        return f"<trace {self._name}>"

    def __iter__(self) -> Iterator[Record]:
        checker, skipped = Checker(self.header), False
        with contextlib.closing(self._lines()) as lines:
            number, _ = next(lines)
            for number, line in lines:
                if (record := self._parse(number, line)) is _NOT_JSON:
                    if checker.ended or next(lines, None) is not None:
                        raise self._error(number, "this line is damaged: it is not JSON")
                    self._warn(f"{self._name}, line {number}: cut off in mid-line, or damaged")
                    return
                try:
                    known = checker.check(record)
                except Malformed as problem:
                    raise self._error(number, str(problem)) from None
                if known:
                    yield record
                elif not skipped:
                    skipped = True
                    kind = shortened(record["type"], 40)
                    self._warn(f"{self._name}, line {number}: skipping the unknown type '{kind}'")
        if not checker.ended:
            self._warn(f"{self._name}: cut off after line {number}, before the end of the run")

    def _header(self, number: int, line: str) -> Record:
        if not line:
            raise InputError(f"{self._name}: the file is empty, or cut off before its header")
        header = self._parse(number, line)
        if header is _NOT_JSON and FORMAT in line[:80]:
            raise self._error(number, "the header is cut off or damaged")
        if not isinstance(header, dict) or header.get("format") != FORMAT:
            raise self._error(
                number,
                "this is not a roundlab trace, which has one JSON object a line and begins with "
                "its header; `roundlab run ... --trace run.jsonl` writes one",
            )
        version = header.get("version")
        if type(version) is not int or version < 1:
            raise self._error(number, "the header has no valid version")
        if version > VERSION:
            raise InputError(
                f"{self._name}: this trace has format version {version}, from a newer roundlab; "
                f"this one reads up to version {VERSION}. Upgrade roundlab to open it."
            )
        try:
            Checker(header)
        except Malformed as problem:
            raise self._error(number, str(problem)) from None
        return header

    def _lines(self) -> Generator[tuple[int, str], None, None]:
        """The lines that are not blank, with their numbers."""
        number = 0
        try:
            with open(self._path, "rb") as file, _text(file) as text:
                while line := text.readline(_PIECE):
                    if len(line) == _PIECE:
                        line = self._long_line(number + 1, line, text)
                    number += 1
                    if not line.isascii() and line.endswith("\n") and _UNDECODED.search(line):
                        raise self._error(number, "this is not UTF-8 text, as a trace is")
                    if line := line.strip(" \t\r\n\x1a\ufeff"):
                        yield number, line
        except EOFError:
            return  # A compressed file that was cut off: the missing end gives the warning.
        except (gzip.BadGzipFile, zlib.error, UnicodeError):
            raise self._error(number + 1, "the file is damaged from about here on") from None
        except OSError as error:
            raise InputError(f"{self._name}: cannot read it: {error.strerror}") from None
        except MemoryError:
            raise self._error(number + 1, _TOO_LARGE) from None

    def _long_line(self, number: int, start: str, text: io.TextIOWrapper) -> str:
        """The whole of a line, unless it is too long to be part of a trace."""
        # Memory is what counts: outside ASCII, a character takes up to four bytes.
        pieces, size = [start], sys.getsizeof(start)
        while not pieces[-1].endswith("\n") and (piece := text.readline(_PIECE)):
            pieces.append(piece)
            size += len(piece) if piece.isascii() else sys.getsizeof(piece)
            if size > LONGEST_LINE + _PIECE:
                pieces.clear()  # The traceback would keep them alive.
                limit = f"{LONGEST_LINE // 10**6} MB"
                raise self._error(number, f"the line is too long: a trace's have {limit} at most")
        return "".join(pieces)

    def _parse(self, number: int, line: str) -> Any:
        try:
            return json.loads(line)
        except MemoryError:
            raise self._error(number, _TOO_LARGE) from None
        except (ValueError, RecursionError):
            return _NOT_JSON

    def _error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self._name}, line {line}: {cause}")


def _text(file: io.BufferedReader) -> io.TextIOWrapper:
    """The file's text, whether it is compressed or was saved again in another encoding."""
    stream: Any = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
    start = stream.peek(4)[:4]
    encoding = next(
        (name for marks, name in _ENCODINGS.items() if start.startswith(marks)), "utf-8"
    )
    return io.TextIOWrapper(stream, encoding=encoding, errors="surrogateescape")
