"""Graphviz DOT, by recursive descent over the grammar in its documentation."""

import re
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.files.source import Source, quoted
from roundlab.inputs.formats.collector import NamedCollector
from roundlab.inputs.formats.format import Format
from roundlab_core.errors import InputError

# The last part rules out NetworkX's edge list `graph x {'weight': 2}`, whose first node is "graph".
_BEGINNING = re.compile(
    r'(strict\s+)?(di)?graph\b\s*("(?:[^"\\]|\\.)*"|[^\s{}"]+)?\s*\{(?!\s*[\'}].*\n\s*[^\s#/])',
    re.IGNORECASE,
)
_TOKEN = re.compile(
    r"""(?P<skip> \s+ | (?://|\#)[^\n]* | /\*.*?\*/ )
      | (?P<sign> -- | -> | [{}\[\];,=:+] )
      | (?P<word> -?(?:\.\d+|\d+\.?\d*)(?:[eE][+-]?\d+)?(?!\w) | [\w\x80-\U0010ffff]+ )
      | "(?P<string> (?:[^"\\]|\\.)*+ )"
    """,
    re.VERBOSE | re.DOTALL,
)
_ANGLE = re.compile("[<>]")
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")

_Attributes = dict[str, str]
_Defaults = dict[str, _Attributes]  # for "node" and for "edge"
_Nodes = dict[str, None]  # an ordered set


class _Token(NamedTuple):
    kind: str
    """`id`, `end`, or the keyword or sign itself."""
    text: str
    line: int


def _read(source: Source) -> EdgeArrays:
    try:
        return _Parser(source).graph()
    except RecursionError:
        raise source.error(None, "the braces are nested too deeply to be read") from None


def _tokens(source: Source) -> Iterator[_Token]:
    text, start, line = source.text, 0, 1
    while start < len(text):
        if match := _TOKEN.match(text, start):
            end, value = match.end(), match[0]
            if match.lastgroup == "string":
                yield _Token("id", match["string"].replace("\\\n", "").replace('\\"', '"'), line)
            elif match.lastgroup == "sign" or value.lower() in _KEYWORDS:
                yield _Token(value.lower(), value, line)
            elif match.lastgroup == "word":
                yield _Token("id", value, line)
        elif text[start] == "<":
            end = _end_of_html(source, start, line)
            yield _Token("id", text[start + 1 : end - 1], line)
        elif text.startswith(('"', "/*"), start):
            raise source.error(line, "a quote or a comment opens here and is never closed")
        else:
            raise source.error(line, f"unexpected {quoted(text[start])}; put such a name in quotes")
        line += text.count("\n", start, end)
        start = end
    yield _Token("end", "", source.last_line)


def _end_of_html(source: Source, start: int, line: int) -> int:
    depth = 0
    for angle in _ANGLE.finditer(source.text, start):
        depth += 1 if angle[0] == "<" else -1
        if not depth:
            return angle.end()
    raise source.error(line, "a '<' opens here and is never closed")


class _Parser:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.found = NamedCollector(source)
        self.tokens = _tokens(source)
        self.next = next(self.tokens)
        self.subgraphs: dict[str, _Nodes] = {}
        self.subgraph_defaults: dict[str, _Defaults] = {}
        """What each named subgraph has set. It holds again when the subgraph is reopened."""
        self.edges = 0
        self.strict: dict[tuple[str, ...], _Attributes] | None = None
        """In a strict graph, the attributes of each edge so far."""

    def graph(self) -> EdgeArrays:
        self.strict = {} if self.accept("strict") else None
        self.found.directed = bool(self.accept("digraph"))
        if not self.found.directed:
            self.expect("graph")
        if self.next.kind == "id":
            self.name()
        self.block({"node": {}, "edge": {}}, {}, 1)
        self.accept(";")
        if self.next.kind in ("strict", "graph", "digraph"):
            self.source.note("the file holds several graphs; the first is read")
        elif self.next.kind != "end":
            raise self.unexpected("the end of the file")
        return self.found.finish()

    def block(self, inherited: _Defaults, own: _Defaults, depth: int) -> _Nodes:
        """`{ statements }`; returns the nodes that they mention."""
        line = self.expect("{").line
        if depth > self.source.reading.max_nesting:
            raise self.source.too_deep(line)
        defaults = {kind: values | own.get(kind, {}) for kind, values in inherited.items()}
        members: _Nodes = {}
        while not self.accept("}"):
            if keyword := self.accept("graph", "node", "edge"):
                attributes = self.attributes()
                for scope in (defaults, own):
                    scope.setdefault(keyword.kind, {}).update(attributes)
            elif not self.accept(";"):
                members |= self.statement(defaults, depth)
        return members

    def statement(self, defaults: _Defaults, depth: int) -> _Nodes:
        line, is_subgraph = self.next.line, self.next.kind != "id"
        name = None if is_subgraph else self.name()
        if name is not None and self.accept("="):
            self.name()
            return {}
        ends = [self.end(name, defaults, depth)]
        while operator := self.accept("--", "->"):
            if (operator.kind == "->") != self.found.directed:
                kind = "a digraph" if self.found.directed else "an undirected graph"
                raise self.source.error(
                    operator.line, f"'{operator.kind}' is not allowed in {kind}"
                )
            ends.append(self.end(None, defaults, depth))
        attributes = self.attributes()
        if len(ends) == 1 and not is_subgraph:
            for node in ends[0]:
                self.describe(node, line, attributes)
        for tails, heads in pairwise(ends):
            self.join(tails, heads, line, defaults["edge"], attributes)
        return {node: None for nodes in ends for node in nodes}

    def end(self, name: str | None, defaults: _Defaults, depth: int) -> _Nodes:
        """One end of an edge: a subgraph, or nodes parted by commas, perhaps with ports."""
        if name is None and self.next.kind in ("subgraph", "{"):
            named = self.accept("subgraph") and self.next.kind == "id"
            members: _Nodes = {}
            own: _Defaults = {}
            if named:
                title = self.name()
                members = self.subgraphs.setdefault(title, members)
                own = self.subgraph_defaults.setdefault(title, own)
            if not named or self.next.kind == "{":
                members |= self.block(defaults, own, depth + 1)
            return members
        nodes: _Nodes = {}
        while not nodes or self.accept(","):
            line = self.next.line
            node = self.name() if name is None or nodes else name
            while self.accept(":"):
                self.name()
            if node not in self.found.positions:
                self.describe(node, line, defaults["node"])
            nodes[node] = None
        return nodes

    def describe(self, node: str, line: int, attributes: _Attributes) -> None:
        axes = dict(zip("xy", attributes.get("pos", "").rstrip("!").split(","), strict=False))
        label = attributes.get("label", "").replace("\\N", node)
        self.found.describe(node, line, attributes | axes | {"label": label})

    def join(
        self, tails: _Nodes, heads: _Nodes, line: int, defaults: _Attributes, own: _Attributes
    ) -> None:
        self.edges += len(tails) * len(heads)
        self.source.reading.check_size(self.source.place(line), edges=self.edges)
        attributes = defaults | own
        for tail, head in product(tails, heads):
            if self.strict is None:
                self.found.edge(tail, head, line, attributes)
                continue
            # A strict graph has each edge once; naming it again changes its attributes.
            key = (tail, head) if self.found.directed else tuple(sorted((tail, head)))
            if key not in self.strict:
                self.found.edge(tail, head, line, self.strict.setdefault(key, dict(defaults)))
            self.strict[key].update(own)

    def attributes(self) -> _Attributes:
        values = {}
        while self.accept("["):
            while not self.accept("]"):
                key = self.name()
                values[key] = self.name() if self.accept("=") else "true"
                self.accept(",", ";")
        return values

    def name(self) -> str:
        parts = [self.expect("id").text]
        while self.accept("+"):
            parts.append(self.expect("id").text)
        return "".join(parts)

    def accept(self, *kinds: str) -> _Token | None:
        if self.next.kind not in kinds:
            return None
        token, self.next = self.next, next(self.tokens)
        return token

    def expect(self, kind: str) -> _Token:
        if token := self.accept(kind):
            return token
        raise self.unexpected("a name" if kind == "id" else f"'{kind}'")

    def unexpected(self, wanted: str) -> InputError:
        cause = f"expected {wanted}, found {quoted(self.next.text)}"
        if self.next.kind == "end":
            cause = "the file ends before the graph's closing brace; it may be truncated"
        return self.source.error(self.next.line, cause)


FORMAT = Format(
    title="DOT",
    read=_read,
    recognize=lambda preview: _BEGINNING.match(preview.code),
    suffixes=(".dot", ".gv"),
    options=("weight",),
)
