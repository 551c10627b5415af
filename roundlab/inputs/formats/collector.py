"""What every reader shares: gathering nodes, edges and weights, within the limits."""

import re
from array import array
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from roundlab.inputs.edges import EdgeArrays, weight_array
from roundlab.inputs.files.numbers import Number, is_number, number, plain_number
from roundlab.inputs.files.sheet import heading_key
from roundlab.inputs.files.source import Source, quoted
from roundlab.text import listing
from roundlab_core.errors import InputError

_DOUBTFUL_WEIGHT_NAMES = frozenset({"count", "capacity"})  # More is better, unlike a length.
_WEIGHT_NAMES = _DOUBTFUL_WEIGHT_NAMES.union(
    ("w", "wt", "weights", "edgeweight", "value", "cost", "length", "len", "distance", "dist")
)
_POSITION_NAMES = (
    ("x", "y"),
    *((x, "lat") for x in ("lon", "lng", "long")),
    ("longitude", "latitude"),
)
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,30}")


def sounds_like_weight(name: str) -> bool:
    key = heading_key(name)
    return key == "weight" or key in _WEIGHT_NAMES


def weight_name(source: Source, names: Collection[str], line: int | None = None) -> str | None:
    """Which of a file's columns or edge attributes holds the weights, if any."""
    wanted = source.reading.weight
    if not source.reading.wants_weights:
        return None
    if wanted in names:
        return wanted
    found = [name for name in names if heading_key(name) == heading_key(wanted or "weight")]
    if wanted and not found:
        cause = f"--weight is {quoted(wanted)}, but the edges have only: {listing(names, 30)}"
        raise source.error(line, cause)
    found = found or [name for name in names if heading_key(name) in _WEIGHT_NAMES]
    if len(found) > 1:
        cause = f"the weight could be any of {listing(found)}; --weight NAME or --weight none"
        raise source.error(line, f"{cause} settles it")
    if found and not wanted and heading_key(found[0]) in _DOUBTFUL_WEIGHT_NAMES:
        source.note(f"{quoted(found[0])} is read as the weight; --weight chooses another, or none")
    return found[0] if found else None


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
        try:
            return number(text, self.source.reading.decimal) if "," in text else plain_number(text)
        except ValueError as error:
            raise self.source.error(line, f"{what} {error}") from None

    def weight(self, text: str, line: int) -> Number | None:
        """An edge's weight, which need not be a number if weights are not wanted."""
        if not self.source.reading.wants_weights:
            return None
        try:
            return self.number(text, line)
        except InputError as error:
            remedy = "" if "--" in str(error) else "; --weight none reads the edges without weights"
            raise InputError(f"{error}{remedy}") from None

    def edge(self, u: int, v: int, line: int, weight: Number | None = None) -> None:
        self._u.append(u)
        self._v.append(v)
        self._weights.append(weight)
        if len(self._u) > self._max_edges:
            self.source.reading.check_size(self.source.place(line), edges=len(self._u))

    def set(self, node: int, name: str, value: object) -> None:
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
        self._found = Collector(source)
        self._odd_weight: tuple[int, str] | None = None
        self._edges: list[tuple[str, str, int, bool | None, Mapping[str, str]]] = []

    def node(self, name: str, line: int, attributes: Mapping[str, str]) -> None:
        """Declare a node, once."""
        if name in self.positions:
            raise self.source.error(line, f"node {quoted(name)} is declared twice")
        self.describe(name, line, attributes)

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
        self._edges.append((u, v, line, directed, attributes))
        if len(self._edges) > self.source.reading.max_edges:
            self.source.reading.check_size(self.source.place(line), edges=len(self._edges))

    def finish(self, *, weight_defaults_to_one: bool = False) -> EdgeArrays:
        """The graph. If only some edges are directed, the others become two arcs each."""
        source, found = self.source, self._found
        name = self._weight_name()
        is_arc = [self.directed if edge[3] is None else edge[3] for edge in self._edges]
        found.directed = self.directed and not is_arc
        unweighted = 0
        for u, v, line, _, attributes in self._edges:
            for end in (u, v):
                if end not in self.positions:
                    raise source.error(line, f"unknown node {quoted(end)}: it is never declared")
            text = attributes.get(name, "").strip() if name else ""
            unweighted += not text
            weight = found.weight(text, line) if text else None
            found.edge(self.positions[u], self.positions[v], line, weight)
        if name and unweighted and not weight_defaults_to_one:
            source.note(f"{unweighted:,} of the edges have no {quoted(name)} and get the weight 1")
        if self._odd_weight:
            line, text = self._odd_weight
            source.note(f"the nodes' weights are left out, since {quoted(text)} is no number", line)
            found.node_data.pop("weight", None)
        edges = found.finish(typed_labels(self.positions))
        return edges if source.reading.undirected else edges.with_arcs(is_arc)

    def _weight_name(self) -> str | None:
        """Unless it is asked for or called weight, an attribute must hold numbers to count."""
        samples = {key: text for edge in self._edges for key, text in edge[4].items() if text}
        names = [
            key
            for key, text in samples.items()
            if self.source.reading.weight or key.lower() == "weight" or is_number(text.strip())
        ]
        if not self._edges:
            return None
        name = weight_name(self.source, names)
        if name is None and "label" in names and self.source.reading.wants_weights:
            self.source.note("read without weights; --weight label takes them from the labels")
        return name


def coordinates(x: str, y: str) -> tuple[float, float] | None:
    """A position for drawing, or None if the texts are not numbers."""
    try:
        return float(plain_number(x)), float(plain_number(y))
    except ValueError:
        return None
