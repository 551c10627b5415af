"""Pajek: `*Vertices n`, then sections of edges, arcs, adjacency lists or a matrix."""

import re

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.numbers import is_number
from roundlab.inputs.files.source import Source, quoted
from roundlab.inputs.formats.collector import Collector, coordinates, named_by_labels
from roundlab.inputs.formats.format import Format, Preview

_WORD = re.compile(r'"([^"]*)"?|(\S+)')
_LINKS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")


def _read(source: Source) -> EdgeArrays:
    return _Reader(source).read()


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.found = Collector(source)
        self.is_arc: list[bool] = []
        self.section, self.section_line, self.rows = "", 0, 0
        self.header = 0
        self.described: set[int] = set()
        self.repeats = 0
        self.first_mode = 0  # In a two-mode network, the nodes that are the matrix's rows.

    def read(self) -> EdgeArrays:
        for line, text in enumerate(self.source.lines(), 1):
            words = [a or b for a, b in _WORD.findall(text)] if '"' in text else text.split()
            if not words or words[0].startswith(("%", "#")):
                continue
            if not self.header and not re.match(
                r"(?i)\*(vertices|network|edges|arcs|matrix)", words[0]
            ):
                if all(map(is_number, words)):
                    raise self.source.error(line, "'*Vertices N' is missing above this row")
            elif not words[0].startswith("*"):
                self.row(words, line)
                self.rows += 1
            elif not self.begin(words, line):
                self.source.note("only the first network is read, up to here", line)
                break
        if not self.header:
            raise self.source.error(self.source.last_line, "'*Vertices N' is missing")
        if self.section == "vertices":
            if self.rows:
                self.found.check_listed(self.found.n, self.rows, self.header, "vertices")
            self.source.note("no *Edges or *Arcs follow the vertices; the file may be truncated")
        self.end_section()
        edges = named_by_labels(self.found.finish())
        return edges if self.source.reading.undirected else edges.with_arcs(self.is_arc)

    def begin(self, words: list[str], line: int) -> bool:
        """Start a section. False if it belongs to a later part of a project file."""
        section = words[0][1:].lower()
        if self.header and section in ("network", "partition", "vector", "permutation", "cluster"):
            return False
        self.end_section()
        if section == "vertices" and not self.header:
            self.found.announce([*words, ""][1], "0", line)
            self.header = line
            if len(words) > 2 and words[2].isdecimal():
                self.first_mode = self.found.position(words[2], line) + 1
        elif section != "network" and not (section in _LINKS and self.header):
            wanted = "*Edges, *Arcs, a list or a matrix" if self.header else "'*Vertices N'"
            raise self.source.error(line, f"expected {wanted}, found {quoted(words[0])}")
        self.section, self.section_line, self.rows = section, line, 0
        return True

    def end_section(self) -> None:
        if self.section == "matrix":
            rows = self.first_mode or self.found.n
            self.found.check_listed(rows, self.rows, self.section_line, "matrix rows")

    def row(self, words: list[str], line: int) -> None:
        found = self.found
        if self.section == "matrix":
            return self.matrix_row(words, line)
        if self.section in ("edges", "arcs") and re.fullmatch(r"\d+:", words[0]):
            words = words[1:] or words  # The number of a relation.
        node = found.position(words[0], line)
        if self.section == "vertices":
            if node in self.described and not self.repeats:
                self.source.note(
                    f"vertex {node + 1} has a second line, which is the one read", line
                )
            self.repeats += node in self.described
            self.described.add(node)
            if len(words) > 1:
                found.set(node, "label", words[1])
            if len(words) > 3 and (pos := coordinates(words[2], words[3])):
                found.set(node, "pos", pos)
        elif self.section.endswith("list"):
            for word in words[1:]:
                self.link(node, found.position(word.removeprefix("-"), line), line, None)
        elif len(words) < 2:
            raise self.source.error(line, f"an edge needs two nodes, found {quoted(words[0])}")
        else:
            # Drawing options, which begin with a letter, may stand in place of the weight.
            weighted = len(words) > 2 and (is_number(words[2]) or len(words) == 3)
            weight = found.weight(words[2], line) if weighted and words[2][:1] != "[" else None
            self.link(node, found.position(words[1], line), line, weight)

    def matrix_row(self, words: list[str], line: int) -> None:
        if len(words) != (width := self.found.n - self.first_mode):
            raise self.source.error(
                line, f"a matrix row has {width:,} numbers, found {len(words):,}"
            )
        for column, word in enumerate(words, self.first_mode):
            if weight := self.found.number(word, line, "the entry"):
                self.link(self.rows, column, line, weight)

    def link(self, u: int, v: int, line: int, weight: int | float | None) -> None:
        self.found.edge(u, v, line, weight)
        square = self.section == "matrix" and not self.first_mode
        self.is_arc.append(square or self.section.startswith("arcs"))


def _is_pajek(preview: Preview) -> bool:
    """A title or a comment in another style may come before the first keyword."""
    if preview.lines and re.match(r"(?i)\*(vertices|network)\b", preview.lines[0]):
        return True
    return bool(re.search(r"(?im)^ *\*vertices\s+\d", preview.start))


FORMAT = Format(title="Pajek", read=_read, recognize=_is_pajek, aliases=("net",))
