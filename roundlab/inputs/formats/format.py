"""What a file format consists of, and the view of a file by which it is recognised."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import IntEnum, auto
from functools import cached_property
from itertools import islice

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.sheet import Cells, Sheet
from roundlab.inputs.files.source import Source
from roundlab.inputs.formats.edge_table.columns import names_endpoints
from roundlab_core.errors import InputError

_C_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|^[ \t]*(?://|#)[^\n]*", re.DOTALL | re.MULTILINE)


class Preview:
    """The beginning of a file, in the forms that recognising a format calls for."""

    def __init__(self, source: Source) -> None:
        self.source = source

    @cached_property
    def start(self) -> str:
        """The first 100,000 characters, without leading white space."""
        return self.source.text[:100_000].lstrip()

    @cached_property
    def code(self) -> str:
        """`start` without the comments of C and of the shell."""
        return _C_COMMENT.sub("", self.start).lstrip()

    @cached_property
    def lines(self) -> list[str]:
        """The first 50 lines that are not blank and do not begin with `#` or `%`, trimmed."""
        trimmed = (line.strip() for line in self.source.lines())
        return list(islice((line for line in trimmed if line and line[0] not in "#%"), 50))

    @cached_property
    def sheet(self) -> Sheet:
        """The file as rows of cells. Remarks on them are left to the format that reads it."""
        return Sheet(replace(self.source, notes=[]))

    @cached_property
    def rows(self) -> list[Cells]:
        """The first rows of `sheet`; none if the file cannot be read as one."""
        try:
            return [cells for _, cells in self.sheet.head]
        except InputError:
            return []

    @cached_property
    def names_endpoints(self) -> bool:
        """Whether a header names the two ends of the edges, as `source,target` does."""
        return bool(self.rows) and names_endpoints(self.sheet)


class Evidence(IntEnum):
    """What a format is recognised by. Detection tries the kinds in this order."""

    SIGNATURE = auto()
    """A keyword or a syntax of its own."""
    COMMENT = auto()
    """What a comment says."""
    SHAPE = auto()
    """The shape of the rows alone."""
    LAST_RESORT = auto()
    """Nothing else fits, not even the extension."""


@dataclass(frozen=True, kw_only=True)
class Format:
    """A row of the table of formats.

    Attributes
    ----------
    title : str
        What messages call it, after "read as".
    read : callable
        Gives the edges as the file lists them, or raises `source.error(line, cause)`. Loops and
        parallel edges are dealt with afterwards.
    recognize : callable
        Tells, by a true value, that a file is in this format.
    resembles : callable, optional
        Tells that a file which was not recognised could be in this format all the same. Remarks
        and errors on the file then name the format.
    evidence : Evidence
        What `recognize` goes by.
    suffixes : tuple of str
        Extensions that stand for the format when no format recognises the content.
    aliases : tuple of str
        Other names that `--format` accepts, besides the extensions.
    options : tuple of str
        Which of the reading options `columns` and `weight` (as a name) the reader obeys.
    """

    title: str
    read: Callable[[Source], EdgeArrays]
    recognize: Callable[[Preview], object]
    resembles: Callable[[Preview], object] | None = None
    evidence: Evidence = Evidence.SIGNATURE
    suffixes: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    options: tuple[str, ...] = ()
