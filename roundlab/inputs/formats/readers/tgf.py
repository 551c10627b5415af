"""The Trivial Graph Format: lines `id label`, a line `#`, and lines `id id label`."""

import re
from collections.abc import Iterator

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.numbers import is_number
from roundlab.inputs.files.source import Source, quoted
from roundlab.inputs.formats.collector import NamedCollector, named_by_labels
from roundlab.inputs.formats.format import Evidence, Format, Preview

_DIVIDER = re.compile(r"\n#[ \t]*(?:\n|\Z)")


def _read(source: Source) -> EdgeArrays:
    found = NamedCollector(source)
    is_past_nodes = has_labels = False
    for line, text in enumerate(source.lines(), 1):
        words = text.split()
        if not words or words[0].startswith("#"):
            is_past_nodes |= bool(words and found.positions)
        elif not is_past_nodes:
            found.node(words[0], line, {"label": " ".join(words[1:])})
            has_labels |= len(words) > 1
        elif len(words) < 2:
            raise source.error(line, f"an edge needs two nodes, found {quoted(text)}")
        else:
            label = " ".join(words[2:])
            # Below bare nodes, such rows are an ordinary list of weighted edges.
            weight = {"weight": label} if is_number(label) and not has_labels else {}
            found.edge(words[0], words[1], line, {"label": label} | weight)
    if not is_past_nodes:
        raise source.error(source.last_line, "the line '#' that follows the nodes is missing")
    return named_by_labels(found.finish())


def _labels(preview: Preview) -> dict[str, str] | None:
    """The label of each id above the `#`, if they are distinct and the rows below it join them."""
    text = preview.source.text
    divider = "#" in text and _DIVIDER.search(text)  # The first test is far quicker.
    if not divider or not any(_rows(text[: divider.start()])):
        return None
    labels: dict[str, str] = {}
    for node, *label in _rows(text[: divider.start()]):
        if node in labels:
            return None
        labels[node] = label[0] if label else node
    edges = list(_rows(text[divider.end() :]))
    return labels if edges and all(set(row[:2]) <= labels.keys() for row in edges) else None


def _rows(text: str) -> Iterator[list[str]]:
    return (words for line in text.split("\n") if (words := line.split()) and words[0][0] != "#")


def _is_tgf(preview: Preview) -> bool:
    if preview.source.suffix == ".tgf" and _DIVIDER.search(preview.source.text):
        return True
    labels = _labels(preview) or {}
    # Where a label is another node's id, the rows above the `#` are more likely edges too.
    return bool(labels) and all(
        label == node or label not in labels for node, label in labels.items()
    )


FORMAT = Format(
    title="TGF",
    read=_read,
    recognize=_is_tgf,
    resembles=_labels,
    evidence=Evidence.SHAPE,
    suffixes=(".tgf",),
    options=("weight",),
)
