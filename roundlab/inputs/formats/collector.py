"""What every reader shares: gathering nodes, edges and weights, within the limits."""

import re
from array import array
from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from roundlab.inputs.edges import EdgeArrays, weight_array
from roundlab.inputs.files.numbers import Number, number, plain_number
from roundlab.inputs.files.source import Source, quoted
from roundlab.inputs.formats.weights import (
    WITHOUT_WEIGHTS,
    holds_numbers,
    remark_on_missing,
    remark_on_unused,
    weight_name,
    weight_title,
)
from roundlab_core.errors import InputError

_POSITION_NAMES = (
    ("x", "y"),
    *((x, "lat") for x in ("lon", "lng", "long")),
    ("longitude", "latitude"),
)
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,30}")


def typed_labels(names: Collection[str]) -> Sequence[Hashable]:
    """Integers if every name is one as Python would write it, else the names as they are."""
    return list(map(int, names)) if all(map(_INTEGER.fullmatch, names)) else list(names)


def named_by_labels(edges: EdgeArrays) -> EdgeArrays:
    """For the formats whose ids are mere numbers: if the labels tell all nodes apart, use them."""
    names = dict(edges.node_data.get("label", {}))
    if not names or len(set(names.values())) < len(edges.labels):
        return edges
    labels = typed_labels([names[node] for node in range(len(names))])
    node_data = {**edges.node_data, "id": dict(enumerate(edges.labels))}
    return replace(edges, labels=labels, node_data=node_data)


def listed_once(source: Source, edges: EdgeArrays) -> EdgeArrays:
    """Take undirected edges once if all are listed from both ends: those are no parallel edges."""
    is_directed = edges.directed or source.reading.directed
    return edges.from_earlier_end() if not is_directed and edges.is_symmetric() else edges


class Collector:
    """Edges between positions, for the formats that number their nodes from 1 to n."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.n = 0
        self.directed = False
        self.node_data: dict[str, dict[int, Any]] = {}
        self._u, self._v = array("q"), array("q")
        self._weights: list[Number | None] = []
        self._max_edges = source.reading.max_edges

    def __len__(self) -> int:
        return len(self._u)

    @property
    def last_weight(self) -> Number | None:
        """The weight of the latest edge."""
        return self._weights[-1]

    def count(self, text: str, line: int, what: str) -> int:
        """A count from a header."""
        if not (text.isdecimal() and len(text) < 300):
            raise self.source.error(line, f"the number of {what} is {quoted(text)}, not a count")
        return int(text)

    def announce(self, nodes: str, edges: str, line: int) -> int:
        """Take a header's counts, if they are within the limits. Returns that of the edges."""
        self.n, m = self.count(nodes, line, "nodes"), self.count(edges, line, "edges")
        self.source.reading.check_size(self.source.place(line), nodes=self.n, edges=m)
        return m

    def position(self, text: str, line: int) -> int:
        """The position of the node with this number."""
        if text.isdecimal() and len(text) < 19 and 0 < (node := int(text)) <= self.n:
            return node - 1
        cause = f"unknown node {quoted(text)}; the nodes are numbered from 1 to {self.n}"
        raise self.source.error(line, cause)

    def number(self, text: str, line: int, what: str = "the weight") -> Number:
        """Read a number, or raise InputError that says what it was to be."""
        try:
            return number(text, self.source.reading.decimal) if "," in text else plain_number(text)
        except ValueError as error:
            raise self.source.error(line, f"{what} {error}") from None

    def weight(self, text: str, line: int, what: str = "the weight") -> Number | None:
        """Read an edge's weight, which need not be a number if weights are not wanted."""
        if not self.source.reading.wants_weights:
            return None
        try:
            return self.number(text, line, what)
        except InputError as error:
            remedy = "" if "--" in str(error) else f"; {WITHOUT_WEIGHTS}"
            raise InputError(f"{error}{remedy}") from None

    def edge(self, u: int, v: int, line: int, weight: Number | None = None) -> None:
        """Add an edge between two positions."""
        self._u.append(u)
        self._v.append(v)
        self._weights.append(weight)
        if len(self._u) > self._max_edges:
            self.source.reading.check_size(self.source.place(line), edges=len(self._u))

    def set(self, node: int, name: str, value: object) -> None:
        """Give a node an attribute."""
        self.node_data.setdefault(name, {})[node] = value

    def check_listed(
        self, announced: int, listed: int, line: int, what: str = "edges", remedy: str = ""
    ) -> None:
        """Compare a header's count, on the given line, with what the file holds."""
        if listed < announced:
            raise self.source.error(
                self.source.last_line,
                f"the file ends after {listed:,} of the {announced:,} {what} that line {line} "
                f"announces; it may be truncated{remedy}",
            )
        if listed > announced:
            cause = f"the header announces {announced:,} {what}, but the file has {listed:,}"
            raise self.source.error(line, cause + remedy)

    def finish(self, labels: Sequence[Hashable] | None = None) -> EdgeArrays:
        """Make the arrays. The nodes are 1…n, unless `labels` names them."""
        weights = None
        if self.source.reading.wants_weights and self._weights.count(None) < len(self._weights):
            weights = weight_array([1 if weight is None else weight for weight in self._weights])
        return EdgeArrays(
            range(1, self.n + 1) if labels is None else labels,
            np.array(self._u, dtype=np.int64),
            np.array(self._v, dtype=np.int64),
            weights,
            self.directed,
            self.node_data,
        )


class NamedCollector:
    """Nodes and edges with names and attributes. An edge may come before its nodes."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.directed = False
        """The direction of the edges that state none."""
        self.positions: dict[str, int] = {}
        self.overwritten: dict[str, int] = {}
        """The attributes that some edge has with several values, each with that edge's line."""
        self._found = Collector(source)
        self._odd_weight: tuple[int, str] | None = None
        self._edges: list[tuple[str, str, int, bool | None, Mapping[str, str]]] = []

    def node(self, name: str, line: int, attributes: Mapping[str, str]) -> None:
        """Declare a node, once."""
        if name in self.positions:
            raise self.source.error(line, f"node {quoted(name)} is declared twice")
        self.describe(name, line, attributes)

    def mention(self, name: str, line: int) -> None:
        """Declare a node unless it is known."""
        if name not in self.positions:
            self.describe(name, line, {})

    def declare_ends(self) -> None:
        """Declare the nodes that only edges name, for a format that allows it."""
        for u, v, line, _, _ in self._edges:
            self.mention(u, line)
            self.mention(v, line)

    def describe(self, name: str, line: int, attributes: Mapping[str, str]) -> None:
        """Give a node attributes, and declare it if it is new."""
        node = self.positions.setdefault(name, len(self.positions))
        if node >= self.source.reading.max_nodes:
            self.source.reading.check_size(self.source.place(line), nodes=node + 1)
        values = {key.lower(): value.strip() for key, value in attributes.items()}
        if label := values.get("label") or values.get("name"):
            self._found.set(node, "label", label)
        if weight := values.get("weight"):
            try:
                self._found.set(node, "weight", self._found.number(weight, line))
            except InputError:
                self._odd_weight = self._odd_weight or (line, weight)
        for x, y in _POSITION_NAMES:
            if x in values and y in values and (pos := coordinates(values[x], values[y])):
                self._found.set(node, "pos", pos)
                break

    def edge(
        self, u: str, v: str, line: int, attributes: Mapping[str, str], directed: bool | None = None
    ) -> None:
        """Add an edge. `directed` is for an edge that states its own direction."""
        self._edges.append((u, v, line, directed, attributes))
        if len(self._edges) > self.source.reading.max_edges:
            self.source.reading.check_size(self.source.place(line), edges=len(self._edges))

    def finish(self, *, weight_defaults_to_one: bool = False) -> EdgeArrays:
        """The graph. If only some edges are directed, the others become two arcs each."""
        source, found = self.source, self._found
        values = self._values()
        name = self._weight_name(values)
        what = weight_title(name)
        is_arc = [self.directed if edge[3] is None else edge[3] for edge in self._edges]
        found.directed = self.directed and not is_arc
        unweighted = 0
        for u, v, line, _, attributes in self._edges:
            for end in (u, v):
                if end not in self.positions:
                    raise source.error(line, f"unknown node {quoted(end)}: it is never declared")
            text = attributes.get(name, "").strip() if name else ""
            unweighted += not text
            weight = found.weight(text, line, what) if text else None
            found.edge(self.positions[u], self.positions[v], line, weight)
        if name and not weight_defaults_to_one:
            remark_on_missing(source, name, unweighted)
        if self._odd_weight:
            line, text = self._odd_weight
            source.note(f"the nodes' weights are left out, since {quoted(text)} is no number", line)
            found.node_data.pop("weight", None)
        if name in self.overwritten:
            remark = "this edge has several weights, as for different times; the last is read"
            source.note(remark, self.overwritten[name])
        edges = found.finish(typed_labels(self.positions))
        if edges.weights is None or (edges.weights == 1).all():
            remark_on_unused(
                source,
                {
                    key: v
                    for key, v in values.items()
                    if key != name and v != values.get(name or "")
                },
            )
        return edges if source.reading.undirected else edges.with_arcs(is_arc)

    def _values(self) -> dict[str, list[str]]:
        """The values of each attribute of the edges, without the empty ones."""
        values: defaultdict[str, list[str]] = defaultdict(list)
        for *_, attributes in self._edges:
            for key, text in attributes.items():
                if text:
                    values[key].append(text)
        return values

    def _weight_name(self, values: Mapping[str, list[str]]) -> str | None:
        """Unless it is asked for or called weight, an attribute must hold numbers to count."""
        if not self._edges:
            return None
        wanted = self.source.reading.weight
        names = [
            key
            for key, texts in values.items()
            if wanted or key.lower() == "weight" or holds_numbers(texts)
        ]
        if "weight" in names and not wanted:  # Gephi can write it a second time, as Weight.
            names = [key for key in names if key == "weight" or not self._repeats_weight(key)]
        return weight_name(self.source, names, nested=True)

    def _repeats_weight(self, key: str) -> bool:
        return key.lower() == "weight" and all(
            same_value(attributes[key], attributes.get("weight", "1"))
            for *_, attributes in self._edges
            if key in attributes
        )


def same_value(first: str, second: str) -> bool:
    """Tell whether two texts are the same, or spell the same number."""
    try:
        return first == second or plain_number(first.strip()) == plain_number(second.strip())
    except ValueError:
        return False


def coordinates(x: str, y: str) -> tuple[float, float] | None:
    """A position for drawing, or None if the texts are not numbers."""
    try:
        return float(plain_number(x)), float(plain_number(y))
    except ValueError:
        return None
