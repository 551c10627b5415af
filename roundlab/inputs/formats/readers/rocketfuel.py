"""Rocketfuel's router maps (.cch): `uid @place … -> <neighbour> … {-external} … =name`.

Its files of link weights and latencies are plain edge lists.
"""

import re

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.source import Source, quoted
from roundlab.inputs.formats.collector import NamedCollector, listed_once
from roundlab.inputs.formats.format import Format
from roundlab.text import counted

_ROUTER = re.compile(r"(\d+)\s+@[^>]*->([\s\d<>{}-]*)=([^\s!]*)")
_EXTERNAL = re.compile(r"-\d+\s+=")


def _read(source: Source) -> EdgeArrays:
    found = NamedCollector(source)
    external = 0
    for line, text in enumerate(map(str.strip, source.lines()), 1):
        if not text or text[0] == "#" or _EXTERNAL.match(text):
            continue
        if not (router := _ROUTER.match(text)):
            cause = f"expected 'UID @PLACE … -> <UID> … =NAME', found {quoted(text)}"
            raise source.error(line, cause)
        uid, links, name = router.groups()
        found.node(uid, line, {"label": name})
        external += links.count("{")
        for neighbor in re.findall(r"<(\d+)>", links):
            found.edge(uid, neighbor, line, {})
    if external:
        source.note(f"left out {counted(external, 'link')} to other networks")
    found.declare_ends()
    return listed_once(source, found.finish())


FORMAT = Format(
    title="a Rocketfuel map",
    read=_read,
    recognize=lambda preview: any(map(_ROUTER.match, preview.lines)),
    suffixes=(".cch",),
)
