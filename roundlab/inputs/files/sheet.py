"""From text to rows of cells: delimiters, quotes, comments and blank rows."""

import csv
import re
from collections.abc import Collection, Iterator
from copy import copy
from dataclasses import replace
from functools import cache, lru_cache
from itertools import islice

from roundlab.inputs.files.delimiters import (
    BRACKETED,
    SPACE,
    Guess,
    guess_delimiter,
    row_terminator,
)
from roundlab.inputs.files.numbers import decimal_mark, is_number, may_be_grouped
from roundlab.inputs.files.source import Source, quoted

Cells = list[str]

MOST_TITLE_ROWS = 30
HEAD_ROWS = 60
"""How many rows at the top decide how a table is read."""
SPREADSHEET_ERRORS = frozenset(
    ("#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#ERROR!")
)
"""What a formula that failed leaves in its cell."""
_COMMENTS = ("#", "%", "//")
_SEPARATOR_LINE = re.compile(r'\s*"?sep=([^\w\n"])"?[,;\t]*\n', re.IGNORECASE)
_WORD = re.compile(
    r'"((?:[^"]|"")*+)"(?!\S)|([#%](?:\s.*)?$)|'
    rf"((?:{BRACKETED})(?!\S)|\{{.*|\S+)"
)
_NEEDS_WORDS = re.compile(r'["{(\[#%]')
_NUMBER_THEN_COMMENT = re.compile(r"([,;|\t]\s*[\d.]+)\s+#\s.*")
_SECOND_IS_TAG = re.compile(r"\s*[^\s,;|]+[\s,;|]+#[^\W\d]")
_OTHER_QUOTES = re.compile(r"['‘“„](.*)['’”“]")


@lru_cache(maxsize=4096)  # The search for a header asks about the same cells again and again.
def heading_key(cell: str) -> str:
    """A column name without case, spacing, punctuation or a unit in brackets."""
    return re.sub(r"[\W_]+", "", re.sub(r"(?<=\w)\s*[(\[][^(\[]*[)\]]\s*$", "", cell)).casefold()


def filled(cells: Cells) -> Cells:
    """Drop the empty cells with which a spreadsheet pads the end of a row."""
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return cells[:width]


class Sheet:
    """A text as rows of cells.

    Attributes
    ----------
    delimiter : str or None
        None where runs of white space part the cells.
    rival_delimiter : str or None
        Another that fits as well, if the delimiter had to be guessed.
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        declared = _SEPARATOR_LINE.match(source.text)
        self._skipped = declared[0].count("\n") if declared else 0
        self.comments: list[tuple[int, str]] = []
        """The comments above the first row, without their marks."""
        self._comment_marks: tuple[str, ...] = _COMMENTS
        sample = self._sample()
        if self._has_tags(sample):
            self._comment_marks = ("# ", "#\t", "##", "%", "//")
            sample = self._sample()
        self._has_remarked = False
        self._other_quotes = False
        given = source.reading.delimiter_sign or (declared and declared[1])
        self._terminator = row_terminator(sample)
        if self._terminator == given:
            self._terminator = None
        sample = list(map(self._without_terminator, sample))
        delimiter, self.rival_delimiter = Guess(given) if given else guess_delimiter(sample)
        self.delimiter = None if delimiter == SPACE else delimiter
        self.head = list(islice(self.rows(), HEAD_ROWS))
        """The first rows, among which the header is looked for."""
        if _uses_other_quotes(self.head):
            self._other_quotes = True
            self.head = list(islice(self.rows(), HEAD_ROWS))

    def _sample(self) -> list[str]:
        sample: list[str] = []
        self.comments = []
        for number, raw in enumerate(self.source.lines(), 1):
            line = raw.strip()
            if line != "#" and not line.startswith(self._comment_marks):
                sample += [raw] if line else []
            elif not sample:
                self.comments.append((number, line.lstrip("#%/").strip()))
            if len(sample) == HEAD_ROWS:
                break
        return sample

    def _without_terminator(self, line: str) -> str:
        return line.rstrip().removesuffix(self._terminator) if self._terminator else line

    def _has_tags(self, sample: list[str]) -> bool:
        """Whether names such as `#python` stand in the second column, and so in the first."""
        if len(sample) < 2:  # Every row may have passed for a comment.
            last = self.source.text.rstrip().rpartition("\n")[2]
            sample = [*sample, last]
        return any(map(_SECOND_IS_TAG.match, sample))

    def decimal_mark(self, cells: Collection[str]) -> str | None:
        """The decimal mark of these cells. Remarks on 1.500 where the comma is to be expected."""
        if mark := self.source.reading.decimal or decimal_mark(cells, self.delimiter):
            return mark
        if self.delimiter == ";" and (cell := next(filter(may_be_grouped, cells), None)):
            remedy = "--decimal comma makes the point a thousands separator"
            self.source.note(f"{quoted(cell)} is read with a decimal point; {remedy}")
        return None

    def as_header(self, line: int, cells: Cells) -> Cells:
        """The row as headings. R numbers the rows in a first column that it leaves unheaded."""
        below = [row for number, row in self.head if number > line]
        has_row_names = len(below) > 1 and all(
            len(row) == len(cells) + 1 and row[0] == str(number) and row[-1]
            for number, row in enumerate(below, 1)
        )
        return ["", *cells] if has_row_names else cells

    def split(self, line: str) -> Cells:
        """The cells of one line, such as a comment that may be the header."""
        if self.delimiter and self.delimiter in line:
            return [cell.strip().strip('"') for cell in line.split(self.delimiter)]
        return _words(line)

    def rows(self, after: int = 0) -> Iterator[tuple[int, Cells]]:
        """The line number and the trimmed cells of each row that is not blank, past a line."""
        after = max(after, self._skipped)
        lines = islice(enumerate(self.source.lines(), 1), after, None)
        delimiter = self.delimiter
        for number, line in lines:
            first = line.lstrip()[:1]
            if first in "#%/-=+|" and self._is_skipped(number, line):
                continue
            if self._terminator:
                line = self._without_terminator(line)
            if delimiter is None:
                cells = _words(line) if _NEEDS_WORDS.search(line) else line.split()
            elif '"' in line:
                cells = self._quoted_cells(number, line, lines, delimiter)
            else:
                if "#" in line:
                    line = _NUMBER_THEN_COMMENT.sub(r"\1", line)
                cells = list(map(str.strip, line.split(delimiter)))
            if self._other_quotes:
                cells = [m[1] if (m := _OTHER_QUOTES.fullmatch(c)) else c for c in cells]
            if any(cells):
                yield number, cells

    def without_remarks(self) -> "Sheet":
        """Make a copy whose remarks are dropped, for looking ahead."""
        quiet = copy(self)
        quiet.source = replace(self.source, notes=[])
        return quiet

    def skip_to(self, line: int) -> None:
        """Leave out the rows up to a line, once it is known that they are not of the table."""
        self._skipped = line
        self.head = list(islice(self.rows(), HEAD_ROWS))

    def last_row(self) -> Cells:
        """Split the last line that is not blank, without reading the others."""
        return self.split(self.source.text[-100_000:].rstrip().rpartition("\n")[2])

    def _is_skipped(self, number: int, line: str) -> bool:
        """True for a comment or a ruled line. Remarks on a comment that may be a row."""
        line = line.strip()
        cells = line.split(self.delimiter)
        is_sentence = not self.delimiter and len(cells) > 3
        if cells and cells[0].strip() in SPREADSHEET_ERRORS and not is_sentence:
            cause = f"the first cell holds the spreadsheet's error {quoted(cells[0].strip())}"
            raise self.source.error(number, cause)
        if line != "#" and not line.startswith(self._comment_marks):
            return not line.strip("-=+|: \t") and ("---" in line or "===" in line)
        if not self.delimiter or self.delimiter not in line:
            return True
        is_above = bool(self.comments) and number <= self.comments[-1][0]
        first, *others = (cell.strip() for cell in line.split(self.delimiter))
        if first == "#" and not any(map(is_number, others)):
            return False  # a header whose first column numbers the rows
        if re.match(r"[#%]\w", line) and not (is_above or self._has_remarked):
            self._has_remarked = True
            remark = "skipped as a comment; put the first cell in quotes if it is a row"
            self.source.note(remark, number)
        return True

    def _quoted_cells(
        self, number: int, line: str, rest: Iterator[tuple[int, str]], delimiter: str
    ) -> Cells:
        if delimiter != "\t":  # The csv module skips spaces before a quote, but no tabs.
            line = line.replace(f'{delimiter}\t"', f'{delimiter}"')
        if _simply_quoted(delimiter).fullmatch(line):
            return list(map(str.strip, line.replace('"', "").split(delimiter)))

        def continued() -> Iterator[str]:
            yield line + "\n"
            for _, following in rest:
                yield following + "\n"
            raise self.source.error(number, "a quote opens here and is never closed")

        try:
            cells = next(csv.reader(continued(), delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cause = "a quote is never closed, or its cell is longer than 131,072 characters"
            raise self.source.error(number, cause) from None
        return [cell.strip() for cell in cells]


@cache
def _simply_quoted(delimiter: str) -> re.Pattern[str]:
    """Matches a line in which no quote holds a delimiter, a quote or a line end."""
    mark = re.escape(delimiter)
    cell = f'(?> *+"[^"{mark}]*+" *+|[^"{mark}]*+)'
    return re.compile(f"{cell}(?:{mark}{cell})*+")


def _words(line: str) -> Cells:
    """Cells parted by white space. Quotes and brackets hold one together; ` # ` ends the row."""
    return [
        inside.replace('""', '"').strip() or word.strip()
        for inside, comment, word in _WORD.findall(line)
        if not comment
    ]


def _uses_other_quotes(head: list[tuple[int, Cells]]) -> bool:
    """Whether all text below the titles stands in single or typographic quotes."""
    texts = [c for _, cells in head[len(head) // 3 + (len(head) > 1) :] for c in cells if c]
    texts = [text for text in texts if not is_number(text)]
    return bool(texts) and all(map(_OTHER_QUOTES.fullmatch, texts))
