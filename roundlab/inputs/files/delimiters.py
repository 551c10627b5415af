"""Which sign parts the cells of a table, judging by its first lines.

A name may hold a sign that could be a delimiter too: `user|1,shop`, or `Ash,J Elm,K`. Where
several signs occur throughout, the header decides; failing that, which reading gives rows of
nodes that recur.
"""

import re
from typing import NamedTuple

from roundlab.inputs.files.numbers import is_number

SPACE = " "
"""Stands for any run of white space."""
BRACKETED = r"\([^()]*\)|\[[^\[\]]*\]"

_SIGNS = "\t;|,"  # The rarer a sign is in names, the sooner it is taken for the delimiter.
_QUOTED = re.compile(r'"[^"]*"')
_ENCLOSED = _QUOTED, re.compile(rf"\{{[^{{]*\}}|{BRACKETED}")
_HIDE_SIGNS = str.maketrans(dict.fromkeys(_SIGNS + SPACE, "_"))
_HEADER = re.compile(
    r'"?(?:source|src|from|node)"?([,;| ]) *"?(?:target|dst|dest\w*|to|neighbou?rs?)\b',
    re.IGNORECASE,
)


class Guess(NamedTuple):
    """The delimiter, and another that fits the lines just as well, if there is one."""

    delimiter: str
    rival: str | None = None


class _Merit(NamedTuple):
    """What speaks for a delimiter. As a tuple it compares by its weightiest point first."""

    nodes_recur: bool
    """Whether it gives edges, and some name stands in both of their columns."""
    lines: int
    """How many lines have it. The header often lacks a sign that only the names have."""
    gives_edges: bool


def guess_delimiter(sample: list[str]) -> Guess:
    """Choose the delimiter of these lines, of which none is blank or a comment."""
    if declared := _delimiter_of_header(sample):
        return Guess(declared)
    lines = [_without_enclosed(line).partition(" # ")[0].strip(" ") for line in sample]
    body = lines[len(lines) // 3 :]  # Titles stand at the top.
    signs = [sign for sign in _SIGNS if _is_candidate(sign, sample, body)]
    if not signs or signs[0] == "\t":
        return Guess(signs[0] if signs else SPACE)
    if signs[0] != "," and "," in signs and _commas_are_in_numbers(body, signs[0]):
        signs.remove(",")
    merits = {sign: _merit(sign, lines, body) for sign in signs}
    best = max(signs, key=merits.__getitem__)
    rivals = [sign for sign in signs if sign != best and merits[sign] == merits[best]]
    if merits[best].nodes_recur:
        return Guess(best)
    if _may_be_spaced(body, signs):
        is_in_both_names = all(best in word for line in body for word in line.split()[:2])
        if _spaces_do_better(lines, body, merits[best], is_in_both_names):
            return Guess(SPACE)
        if best != "," or is_in_both_names:
            rivals.append(SPACE)
    return Guess(best, rivals[0] if rivals else None)


def _spaces_do_better(
    lines: list[str], body: list[str], other: _Merit, is_in_both_names: bool
) -> bool:
    """Names have spaces far more often than signs, so spaces never win a tie."""
    spaced = _merit(SPACE, lines, body)
    if spaced.nodes_recur or other.gives_edges:
        return spaced.nodes_recur
    widths = {len(line.split()) for line in lines}
    has_spaced_header = len(widths) == 1 and spaced.lines > other.lines
    return has_spaced_header or (widths == {3} and is_in_both_names)


def row_terminator(sample: list[str]) -> str | None:
    """Find a sign that ends the rows, as in `1 2;`, and stands nowhere else."""
    lines = [_QUOTED.sub("q", line).rstrip() for line in sample]
    for sign in ";,":
        ended = sum(line.endswith(sign) for line in lines)
        if 2 * ended >= len(lines) > 0 and not any(sign in line[:-1] for line in lines):
            return sign
    return None


def _delimiter_of_header(sample: list[str]) -> str | None:
    """The one sign in a first line such as `Source,Target`, if the rows have it too."""
    header = _HEADER.match(sample[0]) if sample else None
    if not header or set(sample[0]) & set(_SIGNS) - {header[1]}:
        return None
    if header[1] == SPACE:
        is_borne_out = all(len(line.split()) == len(sample[0].split()) for line in sample)
    else:
        is_borne_out = 2 * sum(header[1] in line for line in sample[1:]) >= len(sample) - 1
    return header[1] if is_borne_out else None


def _without_enclosed(line: str) -> str:
    """The line, with the signs inside quotes and brackets made harmless."""
    for enclosed in _ENCLOSED:
        line = enclosed.sub(lambda found: found[0].translate(_HIDE_SIGNS), line)
    return line


def _is_candidate(sign: str, sample: list[str], body: list[str]) -> bool:
    having = [line for line in body if sign in line.rstrip()]
    if not having or 2 * len(having) < len(body):
        return False
    if sign == "\t":
        return not _tabs_are_padding(sample, body)
    if all("\t" in line and all(map(is_number, line.split())) for line in having):
        return sign != "," or any(re.search(r",\s|\s,", line) for line in having)
    return not (sign == "," and all(map(_has_only_decimal_commas, having)))


def _merit(sign: str, lines: list[str], body: list[str]) -> _Merit:
    def cells(line: str) -> list[str]:
        return line.split() if sign == SPACE else [cell.strip() for cell in line.split(sign)]

    def is_edge(row: list[str]) -> bool:
        return len(row) == 2 or (len(row) == 3 and (is_number(row[2]) or row[2][:1] == "{"))

    rows = [row for row in map(cells, lines) if len(row) > 1]
    gives_edges = all(is_edge(cells(line)) for line in body)
    recurring = {row[0] for row in rows} & {row[1] for row in rows}
    return _Merit(gives_edges and bool(recurring), len(rows), gives_edges)


def _may_be_spaced(body: list[str], signs: list[str]) -> bool:
    """Whether spaces could part these lines into edges. `1, 2` is not the nodes `1,` and `2`."""
    words = [word for line in body for word in line.split()]
    signs_are_inside = all(word == word.strip("".join(signs)) for word in words)
    return signs_are_inside and _merit(SPACE, body, body).gives_edges


def _commas_are_in_numbers(body: list[str], delimiter: str) -> bool:
    cells = [cell.strip() for line in body for cell in line.split(delimiter)]
    return all(is_number(cell) for cell in cells if "," in cell)


def _tabs_are_padding(sample: list[str], lines: list[str]) -> bool:
    """Whether tabs only line things up: beside another delimiter, or mixed with spaces."""
    if all(re.search(r"[,;] *\t|\t *[,;]", line) for line in lines if "\t" in line.strip()):
        return True
    if all(is_number(word) for line in sample for word in line.split()):
        return True
    return any("\t" not in line and " " in line for line in lines) and all(
        len(line.split()) <= 4 and " " not in line.strip() for line in lines if "\t" in line
    )


def _has_only_decimal_commas(line: str) -> bool:
    """True for `a b 1,5`, but not for `1, 2, 5`."""
    words = line.split()
    return len(words) > 2 and all(
        is_number(word) and word == word.strip(",") for word in words if "," in word
    )
