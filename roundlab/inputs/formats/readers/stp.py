"""SteinLib's STP, which PACE 2018 used too: `E u v weight` or `A u v weight` in SECTION Graph."""

import re

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.source import Source, quoted
from roundlab.inputs.formats.collector import Collector
from roundlab.inputs.formats.format import Format

_BEGINNING = re.compile(r"33D32945\s|SECTION\s+(Graph|Comment)\s*\n\s*(Nodes|Name)\b", re.I)


def _read(source: Source) -> EdgeArrays:
    found = Collector(source)
    in_graph, announced, is_arc = False, 0, []
    for line, text in enumerate(source.lines(), 1):
        match text.lower().partition("#")[0].split():
            case ["section", *name]:
                in_graph = name == ["graph"]
            case words if not (words and in_graph):
                continue
            case ["nodes", count] if not found.n:
                found.announce(count, "0", line)
            case ["edges" | "arcs", count]:
                announced += found.count(count, line, "edges")
            case ["e" | "a" as kind, u, v, *weights] if len(weights) <= 1:
                weight = found.weight(weights[0], line) if weights else None
                found.edge(found.position(u, line), found.position(v, line), line, weight)
                is_arc.append(kind == "a")
            case ["end"]:
                if announced != len(found):
                    cause = f"the section announces {announced:,} edges, but has {len(found):,}"
                    raise source.error(line, cause)
                return (
                    found.finish()
                    if source.reading.undirected
                    else found.finish().with_arcs(is_arc)
                )
            case _:
                raise source.error(line, f"expected 'E U V WEIGHT', found {quoted(text)}")
    raise source.error(source.last_line, "the file has no complete 'SECTION Graph … END'")


FORMAT = Format(
    title="STP",
    read=_read,
    recognize=lambda preview: _BEGINNING.match(preview.code),
    suffixes=(".stp",),
)
