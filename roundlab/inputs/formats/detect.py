"""Which format a text is in. The content decides; the extension only breaks ties."""

import re
from dataclasses import replace
from itertools import islice

from roundlab.inputs.files.sheet import Sheet
from roundlab.inputs.files.source import Source, quoted
from roundlab.inputs.formats.metis import looks_like_metis

_XML_ROOT = re.compile(r"<(?:[\w.-]+:)?(graphml|gexf)[\s>/]")
_DOT = re.compile(
    r'(strict\s+)?(di)?graph\b\s*("(?:[^"\\]|\\.)*"|[^\s{}"]+)?\s*\{(?!\s*[\'}].*\n\s*[^\s#/])',
    re.IGNORECASE,
)
_C_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|^[ \t]*(?://|#)[^\n]*", re.DOTALL | re.MULTILINE)
_GML = re.compile(r'(?:\w+\s+(?:"[^"]*"|[\d.+-]+)\s+){0,20}graph\s*\[', re.IGNORECASE)
_PROBLEM = re.compile(r"p\s+([A-Za-z]\w*)\s+\d+\s+\d+")
_PAJEK = re.compile(r"\*(vertices|network)\b", re.IGNORECASE)
_KONECT = re.compile(r"\s*%\s*(sym|asym|bip)\b")
_SNAP = re.compile(r"^#\s*(nodes:\s*\d|(un)?directed graph|fromnodeid)", re.I | re.MULTILINE)
_BY_SUFFIX = {
    ".graphml": "graphml",
    ".gexf": "gexf",
    ".gml": "gml",
    ".mtx": "matrix-market",
    ".dot": "dot",
    ".gv": "dot",
    ".g6": "graph6",
    ".s6": "sparse6",
    ".json": "node-link-json",
    ".col": "dimacs-col",
    ".gr": "pace-gr",
}


def detect_format(source: Source) -> str:
    start = source.text[:100_000].lstrip()
    lines = (line.strip() for line in source.lines())
    content = list(islice((line for line in lines if line and line[0] not in "#%"), 50))
    first = content[0] if content else ""
    if re.match(r"%+\s*MatrixMarket", start, re.IGNORECASE):
        return "matrix-market"
    if re.match(r"<[?!]|<[\w:.-]+(\s+[\w:]+\s*=|\s*/?>\s*(<|$))", start):
        return _xml_format(source, start)
    if format := _six_bit_format(content):
        return format
    if re.match(r'\{\s*("|\}|$)|\[\s*[\[{]', start):
        return "node-link-json"
    if _PAJEK.match(first):
        return "pajek"
    if format := _dimacs_format(source):
        return format
    code = _C_COMMENT.sub("", start).lstrip()
    if _GML.match(code):
        return "gml"
    if _DOT.match(code):
        return "dot"
    if _KONECT.match(start):
        return "konect"
    if _SNAP.search(start):
        return "snap"
    if looks_like_metis(source):
        return "metis"
    # A damaged file of another format must not pass for an edge list.
    if source.suffix in _BY_SUFFIX and not _is_plain_edge_list(source.suffix, content):
        return _BY_SUFFIX[source.suffix]
    delimiter = Sheet(replace(source, notes=[])).delimiter
    is_numeric_tsv = delimiter == "\t" and not any(re.search("[A-Za-z]", line) for line in content)
    return "edgelist" if delimiter is None or is_numeric_tsv else "csv"


def _xml_format(source: Source, start: str) -> str:
    if root := _XML_ROOT.search(start):
        return root[1]
    if source.suffix in (".graphml", ".gexf") and "<html" not in start.lower():
        return source.suffix[1:]
    tag = re.search(r"<([\w:.-]+)", start)
    found = f"its root element is {quoted(tag[1])}" if tag else "it has no root element"
    raise source.error(1, f"this is XML or HTML, but neither GraphML nor GEXF: {found}")


def _six_bit_format(content: list[str]) -> str | None:
    """graph6 and sparse6 have one word a line, of the characters from ``?`` to ``~``."""
    if content and all(re.fullmatch(r"(>>\w+6<<)?[:&;]?[?-~]+", line) for line in content):
        first = content[0]
        if first.startswith((":", ">>sparse6")):
            return "sparse6"
        pairs = (ord(first[0]) - 63) * (ord(first[0]) - 64) // 2
        if first[0] in ">~&" or len(first) == 1 + -(-pairs // 6):
            return "graph6"
    return None


def _dimacs_format(source: Source) -> str | None:
    """The format that the problem line names, if only comments come before it."""
    for line in source.lines():
        line = line.strip()
        if problem := _PROBLEM.match(line):
            kind = problem[1].lower()
            if kind in ("sp", "max", "min", "asn"):
                return "dimacs-sp"
            return "dimacs-col" if kind in ("edge", "edges", "col", "clq") else "pace-gr"
        if line and line[0] not in "c#%":
            break
    return None


def _is_plain_edge_list(suffix: str, content: list[str]) -> bool:
    """Numbers in these two may be what is left when the header is lost."""
    return (
        suffix not in (".mtx", ".gr")
        and bool(content)
        and all(
            re.fullmatch(r"[\w.-]+[\s,;]+[\w.-]+([\s,;]+[\d.]+)?", line)
            and not re.match(r"(strict|graph|digraph|creator|[cpe])\s", line, re.IGNORECASE)
            for line in content
        )
    )
