"""The side files of the sequential algorithms: updates, limits and vertex weights."""

import math
import unicodedata
from collections.abc import Callable, Hashable, Sequence

from algorithms.dynamic_mst import Update
from roundlab.inputs.formats.source import quoted
from roundlab.inputs.formats.table import Column, Row, Table, read_table
from roundlab.inputs.graphs import GraphInput
from roundlab_core.errors import InputError

_UPDATE_COLUMNS = (
    Column("operation", ("op", "action", "update", "type")),
    Column("u", ("source", "from", "tail", "node1")),
    Column("v", ("target", "to", "head", "node2")),
    Column("weight", ("w", "cost", "length"), optional=True),
)
_NODE = Column("node", ("vertex", "id", "name", "label"))
_LIMIT = Column("limit", ("max degree", "degree", "capacity"))
_WEIGHT = Column("weight", ("w", "size"))
_UNLIMITED = ("inf", "infinity", "none")


def read_updates(path: str, instance: GraphInput) -> list[Update]:
    """Updates that are valid in turn, so that a bad line is refused before anything runs."""
    graph = instance.undirected
    names = {data.get("label") for data in graph.nodes.values()}
    present: dict[frozenset[Hashable], bool] = {}
    removed_on: dict[frozenset[Hashable], int] = {}

    def vertex(row: Row, column: str) -> Hashable:
        text = unicodedata.normalize("NFC", row.text(column))
        try:
            return instance.label(text, row.place)
        except InputError:
            if text in names:  # Several nodes are labelled so.
                raise
            return text  # A new vertex.

    updates = []
    for row in _rows(path, _UPDATE_COLUMNS, instance):
        operation = row.text("operation")
        adding = operation.lower() == "add"
        if not adding and operation.lower() != "remove":
            raise row.error(f"{quoted(operation)} is no update; write `add u v w` or `remove u v`")
        u, v = vertex(row, "u"), vertex(row, "v")
        ends, edge = frozenset((u, v)), f"({quoted(row.text('u'))}, {quoted(row.text('v'))})"
        if u == v:
            raise row.error(f"the edge {edge} is a loop")
        if not adding and not present.get(ends, graph.has_edge(u, v)):
            why = f"; line {removed_on[ends]} removed it" if ends in removed_on else ""
            raise row.error(f"there is no edge {edge} to remove{why}")
        updates.append(Update(u, v, row.number("weight") if adding else None))
        present[ends] = adding
        if not adding:
            removed_on[ends] = row.line
    return updates


def read_limits(path: str, instance: GraphInput) -> dict[Hashable, float]:
    """The most children of each listed node."""

    def limit(row: Row) -> float:
        return math.inf if row.text("limit").lower() in _UNLIMITED else row.integer("limit")

    return _by_node(path, instance, _LIMIT, limit)


def read_vertex_weights(
    path: str, instance: GraphInput, block_size: float
) -> dict[Hashable, float]:
    """The weight of each listed node."""

    def weight(row: Row) -> float:
        if (value := row.number("weight")) > block_size:
            node = quoted(row.text("node"))
            raise row.error(
                f"node {node} has weight {value}, more than the block size {block_size}"
            )
        return value

    return _by_node(path, instance, _WEIGHT, weight)


def _by_node(
    path: str, instance: GraphInput, column: Column, read: Callable[[Row], float]
) -> dict[Hashable, float]:
    values: dict[Hashable, float] = {}
    lines: dict[Hashable, int] = {}
    for row in _rows(path, (_NODE, column), instance):
        node, value = instance.label(row.text("node"), row.place), read(row)
        name = quoted(row.text("node"))
        if value < 0:
            raise row.error(f"node {name} has {column.name} {value}; it cannot be negative")
        if values.setdefault(node, value) != value:
            raise row.error(f"node {name} has another {column.name} on line {lines[node]}")
        lines.setdefault(node, row.line)
    return values


def _rows(path: str, columns: Sequence[Column], instance: GraphInput) -> Table:
    table = read_table(path, columns, reading=instance.reading)
    if not table:
        names = ", ".join(column.name for column in columns)
        raise InputError(f"{table.name}: the table has no rows; its columns are {names}")
    return table
