"""Side files that give a value for each node: inputs, limits, weights."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING, TypeVar

from roundlab_core.errors import InputError

if TYPE_CHECKING:
    from roundlab.inputs.files.table import Column, Row, Table
    from roundlab.inputs.graphs import GraphInput

Value = TypeVar("Value")


def read_rows(path: str, columns: Sequence[Column], instance: GraphInput) -> Table:
    """Read a table that must not be empty."""
    from roundlab.inputs.files.table import read_table

    table = read_table(path, columns, reading=instance.reading)
    if not table:
        names = ", ".join(column.name for column in columns)
        raise InputError(f"{table.name}: the table has no rows; its columns are {names}")
    return table


def read_by_node(
    path: str,
    instance: GraphInput,
    column: str,
    aliases: tuple[str, ...],
    read: Callable[[Row], Value],
) -> dict[Hashable, Value]:
    """Read a table of the columns node and ``column``. ``read`` gives a row's value."""
    from roundlab.inputs.files.source import quoted
    from roundlab.inputs.files.table import Column

    columns = (Column("node", ("vertex", "id", "name", "label")), Column(column, aliases))
    values: dict[Hashable, Value] = {}
    lines: dict[Hashable, int] = {}
    for row in read_rows(path, columns, instance):
        node, value = instance.label(row.text("node"), row.place), read(row)
        if values.setdefault(node, value) != value:
            name = quoted(row.text("node"))
            raise row.error(f"node {name} has another {column} on line {lines[node]}")
        lines.setdefault(node, row.line)
    return values


def not_negative(row: Row, column: str, value: float) -> float:
    """Pass a row's value on, or refuse it."""
    from roundlab.inputs.files.source import quoted

    if value < 0:
        node = quoted(row.text("node"))
        raise row.error(f"node {node} has {column} {value}; it cannot be negative")
    return value
