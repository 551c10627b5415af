"""The Large Graph Layout format: `# node`, then a line `neighbour [weight]` for each edge."""

import re

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.numbers import is_number
from roundlab.inputs.files.source import Source, quoted
from roundlab.inputs.formats.collector import NamedCollector
from roundlab.inputs.formats.format import Evidence, Format, Preview

_NODE = re.compile(r"#\s*(\S+)")


def _read(source: Source) -> EdgeArrays:
    found = NamedCollector(source)
    node = None
    for line, text in enumerate(map(str.strip, source.lines()), 1):
        words = text.split()
        if heading := _NODE.fullmatch(text):
            node = heading[1]
            found.mention(node, line)
        elif node and len(words) in (1, 2):
            found.mention(words[0], line)
            found.edge(node, words[0], line, {"weight": words[1]} if words[1:] else {})
        elif words:
            raise source.error(line, f"expected '# NODE' or 'NODE WEIGHT', found {quoted(text)}")
    return found.finish()


def _groups(preview: Preview) -> list[tuple[str, list[list[str]]]]:
    """The first nodes, each with the rows below it; none unless all the lines fit."""
    groups: list[tuple[str, list[list[str]]]] = []
    for text in filter(None, map(str.strip, preview.start.split("\n")[:1000])):
        words = text.split()
        if heading := _NODE.fullmatch(text):
            groups.append((heading[1], []))
        elif groups and len(words) <= 2 and all(map(is_number, words[1:])):
            groups[-1][1].append(words)
        else:
            return []
    # An edge list can have one-word comments too, but then its rows may begin with that word.
    is_like_edges = any(
        row[0] == node or re.search("[,;|]", row[0]) for node, rows in groups for row in rows
    )
    return [] if is_like_edges and preview.source.suffix != ".lgl" else groups


def _is_lgl(preview: Preview) -> bool:
    groups = _groups(preview)
    if preview.source.suffix == ".lgl" or len(groups) < 2:
        return bool(groups) and preview.source.suffix == ".lgl"
    rows = [row for _, group in groups for row in group]
    if rows and all(len(row) == 1 for row in rows):
        return True
    # Most nodes after the first are some other node's neighbour too.
    neighbors = {row[0] for row in rows}
    recurring = sum(node in neighbors for node, _ in groups[1:])
    are_alike = len({is_number(name) for name in (*neighbors, *dict(groups))}) == 1
    return are_alike and 2 * recurring >= len(groups) - 1


def _resembles_lgl(preview: Preview) -> bool:
    """Whether comments that look like the nodes below them divide the file."""
    groups = _groups(preview)
    return len(groups) > 1 and all(
        rows and is_number(node) == is_number(rows[0][0]) for node, rows in groups
    )


FORMAT = Format(
    title="LGL",
    read=_read,
    recognize=_is_lgl,
    resembles=_resembles_lgl,
    evidence=Evidence.SHAPE,
    suffixes=(".lgl",),
)
