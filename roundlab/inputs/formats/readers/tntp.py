"""TNTP road networks: metadata in angle brackets, then one link a line, in fixed columns."""

import re

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.source import Source, quoted
from roundlab.inputs.formats.collector import Collector
from roundlab.inputs.formats.format import Format
from roundlab.inputs.formats.weights import weight_name

_COLUMNS = ("capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type")
_METADATA = re.compile(r"<(NUMBER OF \w+|END OF METADATA)>[ \t]*(\S*)")


def _read(source: Source) -> EdgeArrays:
    stated = {match[1]: match for match in _METADATA.finditer(source.text)}
    if not {"NUMBER OF NODES", "NUMBER OF LINKS"} <= stated.keys():
        cause = "this TNTP file states no <NUMBER OF NODES> and <NUMBER OF LINKS>"
        raise source.error(None, f"{cause}; the network is in the one called *_net.tntp")
    found = Collector(source)
    found.directed = True
    header = source.line_at(stated["NUMBER OF LINKS"].start())
    announced = found.announce(stated["NUMBER OF NODES"][2], stated["NUMBER OF LINKS"][2], header)
    name = weight_name(source, _COLUMNS) if source.reading.weight else None
    if not source.reading.weight:
        source.note("the lengths are the weights; --weight free_flow_time takes the times")
    column = 2 + _COLUMNS.index(name or "length")
    for line, text in enumerate(source.lines(), 1):
        words = text.replace(";", " ").split()
        if not words or words[0][0] in "<~":
            continue
        if len(words) <= column:
            raise source.error(line, f"expected at least {column + 1} values, found {quoted(text)}")
        u, v = found.position(words[0], line), found.position(words[1], line)
        found.edge(u, v, line, found.weight(words[column], line))
    found.check_listed(announced, len(found), header, "links")
    return found.finish()


FORMAT = Format(
    title="TNTP",
    read=_read,
    recognize=lambda preview: any(map(_METADATA.match, preview.lines)),
    suffixes=(".tntp",),
    options=("weight",),
)
