"""The flags ``--input NODE=VALUE`` and ``--inputs FILE``, which set ``node.input``."""

from __future__ import annotations

import json
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

from roundlab.catalog.entry import Option
from roundlab.text import parse_value, printable
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    from roundlab.inputs.files.table import Row
    from roundlab.inputs.graphs import GraphInput


def _setting(text: str) -> str:
    if "=" not in text:
        raise InputError(f"--input {printable(text)}: write it as NODE=VALUE")
    return text


INPUT = Option(
    "input",
    "A node's input, as JSON or text. The flag may be repeated.",
    _setting,
    metavar="NODE=VALUE",
    repeatable=True,
)
INPUTS = Option(
    "inputs", "The nodes' inputs: a table with the columns node and input.", metavar="FILE"
)


def flagged_inputs(
    instance: GraphInput, settings: Sequence[str] | None, path: str | None
) -> dict[Hashable, Any]:
    """The inputs that the two flags give, by label. ``--input`` overrides the file."""
    inputs: dict[Hashable, Any] = {}
    for setting in settings or ():
        node, _, text = setting.partition("=")
        label = instance.label(node.strip(), "--input")
        if label in inputs:
            raise InputError(f"--input names node {printable(label)} twice")
        inputs[label] = parse_value(text.strip())
    if path is None:
        return inputs
    read = _read_json if path.lower().endswith(".json") else _read_table
    return read(path, instance) | inputs


def _read_table(path: str, instance: GraphInput) -> dict[Hashable, Any]:
    from roundlab.catalog.node_tables import read_by_node

    return read_by_node(path, instance, "input", ("value", "vote", "state"), _cell)


def _cell(row: Row) -> Any:
    """A cell as JSON, as a spreadsheet's number or truth value, or else as text."""
    text = row.get("input")
    if text is None:
        return None
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    try:
        return row.number("input")
    except InputError:
        return parse_value(text)


def _read_json(path: str, instance: GraphInput) -> dict[Hashable, Any]:
    def once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            raise ValueError("a key stands twice in one object")
        return found

    with open(path, "rb") as file:
        try:
            found = json.load(file, object_pairs_hook=once_each)
        except (ValueError, RecursionError) as error:
            raise InputError(f"{printable(path)}: bad JSON: {printable(error)}") from None
    if not isinstance(found, dict):
        raise InputError(f'{printable(path)}: give one object from node to input: {{"a": 1}}')
    return {instance.label(node, printable(path)): value for node, value in found.items()}
