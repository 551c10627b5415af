"""The parts and values of ``aggregate``: from a table, or made up from the seed."""

from __future__ import annotations

import logging
import math
import random
import unicodedata
from collections.abc import Hashable
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import networkx as nx

from roundlab.inputs.formats.source import quoted
from roundlab.inputs.formats.table import Column, Row, read_table
from roundlab.inputs.graphs import GraphInput
from roundlab_core.errors import InputError

_COLUMNS = (
    Column("node", aliases=("vertex", "id", "label")),
    Column("part", aliases=("group", "cluster", "component")),
    Column("value"),
)


class Division(NamedTuple):
    """The nodes of each part by its name, and their exact values."""

    parts: dict[str, list[Hashable]]
    values: dict[Hashable, Fraction]


def family_of(instance: GraphInput) -> str | None:
    return instance.name.partition(":")[0].strip().lower() if instance.format == "family" else None


def read_division(path: str, instance: GraphInput) -> Division:
    """Nodes that the table leaves out are in no part."""
    table = read_table(path, _COLUMNS, reading=instance.reading)
    division = Division({}, {})
    rows: dict[Hashable, Row] = {}
    spellings: dict[str, str] = {}
    for row in table:
        label = instance.label(row.text("node"), row.place)
        if label in rows:
            raise row.error(f"node {quoted(str(label))} is already on line {rows[label].line}")
        rows[label] = row
        name = row.text("part")
        similar = spellings.setdefault(
            unicodedata.normalize("NFKC", name).casefold().rstrip("."), name
        )
        if name != similar and name not in division.parts:
            note = f"{row.place}: {quoted(name)} and {quoted(similar)} are taken as two parts"
            logging.getLogger("roundlab").warning("%s", note)
        division.parts.setdefault(name, []).append(label)
        division.values[label] = Fraction(Decimal(repr(row.number("value"))))
    if not rows:
        raise InputError(f"{table.name}: no rows; give the columns node, part and value")
    for name, (first, *others) in division.parts.items():
        joined = nx.node_connected_component(instance.undirected.subgraph([first, *others]), first)
        for label in others:
            if label not in joined:
                raise rows[label].error(
                    f"part {quoted(name)} is not connected: no path inside it joins node "
                    f"{quoted(str(label))} to node {quoted(str(first))}"
                )
    return division


def default_division(instance: GraphInput, seed: int) -> Division:
    """A fan's path, or else the cells round √n random nodes. Values are random, below n."""
    graph, rng = instance.undirected, random.Random(f"{seed}:parts")
    labels = list(graph)
    if family_of(instance) == "fan":
        parts = {"path": labels[:-1]}
    else:
        frontier = rng.sample(labels, math.isqrt(len(labels)))
        names = {label: str(number) for number, label in enumerate(frontier)}
        for label in frontier:
            fresh = [other for other in graph[label] if other not in names]
            names |= dict.fromkeys(fresh, names[label])
            frontier += fresh
        parts = {}
        for label, name in names.items():
            parts.setdefault(name, []).append(label)
    values = {v: Fraction(rng.randrange(len(labels))) for part in parts.values() for v in part}
    return Division(parts, values)
