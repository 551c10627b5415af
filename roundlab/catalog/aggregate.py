"""The entry for subgraph aggregation, with its parts from a table or from the seed."""

from __future__ import annotations

import logging
import math
import random
import unicodedata
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, NamedTuple

from roundlab.catalog.entry import Algorithm, Option
from roundlab.jobs import Answer, GraphDrawing, Job
from roundlab.text import listing
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    from fractions import Fraction

    import congest
    from roundlab.inputs.files.table import Row
    from roundlab.inputs.graphs import GraphInput

SA_ROUND = "(sqrt(n) * log(n) + D)"
"""The rounds that one subgraph aggregation is claimed to take, on any graph."""

METHOD = Option(
    "method",
    "How deep parts aggregate: over shortcuts (for planar graphs and the like), over fragments "
    "(for any graph), or over whichever is built first.",
    default="auto",
    choices=("auto", "shortcuts", "fragments"),
)


class Division(NamedTuple):
    """The nodes of each part by its name, and their exact values."""

    parts: dict[str, list[Hashable]]
    values: dict[Hashable, Fraction]


def _prepare(instance: GraphInput, seed: int, *, parts: str | None, op: str, method: str) -> Job:
    """Decimals travel as whole multiples of one unit, so their sums are exact."""
    from fractions import Fraction

    from algorithms.separator.aggregation import aggregate_protocol
    from roundlab.experiment import Experiment, bind

    graph = instance.undirected
    members, values = (
        default_division(instance, seed) if parts is None else read_division(parts, instance)
    )
    scale = math.lcm(*(value.denominator for value in values.values()))
    inputs = {
        v: (number, int(values[v] * scale))
        for number, part in enumerate(members.values())
        for v in part
    }

    def describe(result: congest.Result) -> Answer:
        totals = {v: Fraction(own, scale) for v, own in result.outputs.items() if own is not None}
        shown = {v: _plain(total) for v, total in totals.items()}
        by_part = [f"{name} = {shown.get(part[0])}" for name, part in members.items()]
        longest = sum(abs(value) for _, value in inputs.values()).bit_length()

        def check() -> None:
            combine: Any = {"sum": sum, "min": min, "max": max}[op]
            expected: dict[Hashable, Fraction] = {}
            for part in members.values():
                expected |= dict.fromkeys(part, combine(values[v] for v in part))
            for v in graph:
                if totals.get(v) != expected.get(v):
                    raise AssertionError(f"node {v!r} has {totals.get(v)}, not {expected.get(v)}")

        return Answer(
            output={"values": {str(v): shown.get(v) for v in graph}},
            summary=[
                ("parts", f"{len(members):,}, with {len(values):,} of {len(graph):,} nodes"),
                (op, listing(by_part, 6)),
            ],
            check=check,
            drawing=lambda: GraphDrawing(
                graph,
                values=shown,
                edges=[edge for part in members.values() for edge in graph.subgraph(part).edges],
                values_name=f"{op} of the part",
                edges_name="inside a part",
            ),
            measures={"words": max(1, math.ceil(longest / result.cost.bandwidth))},
        )

    params = {"op": op, "method": method}
    options: dict[str, Any] = {"inputs": inputs, "params": params, "max_rounds": math.inf}
    return bind(Experiment(aggregate_protocol, **options), instance, seed, describe)


def _plain(value: Fraction) -> int | float:
    """Beyond 2⁵³ the nearest integer is closer than any float."""
    return round(value) if value.denominator == 1 or abs(value) > 2**53 else float(value)


def family_of(instance: GraphInput) -> str | None:
    """Return the name of the family that made the input, if one did."""
    return instance.name.partition(":")[0].strip().lower() if instance.format == "family" else None


def read_division(path: str, instance: GraphInput) -> Division:
    """Read the parts and values from a table. Nodes that it leaves out are in no part."""
    from decimal import Decimal
    from fractions import Fraction

    from roundlab.inputs.files.source import quoted
    from roundlab.inputs.files.table import Column, read_table

    columns = (
        Column("node", aliases=("vertex", "id", "label")),
        Column("part", aliases=("group", "cluster", "component")),
        Column("value"),
    )
    table = read_table(path, columns, reading=instance.reading)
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
    for name, members in division.parts.items():
        if (stray := _unreachable(instance, members)) is not None:
            raise rows[stray].error(_not_connected(name, stray, members[0]))
    return division


def _unreachable(instance: GraphInput, members: list[Hashable]) -> Hashable | None:
    """A member that no path inside the part joins to the first, if there is one."""
    import networkx as nx

    joined = nx.node_connected_component(instance.undirected.subgraph(members), members[0])
    return next((label for label in members if label not in joined), None)


def _not_connected(name: str, stray: Hashable, first: Hashable) -> str:
    from roundlab.inputs.files.source import quoted

    return (
        f"part {quoted(name)} is not connected: no path inside it joins node "
        f"{quoted(str(stray))} to node {quoted(str(first))}"
    )


def default_division(instance: GraphInput, seed: int) -> Division:
    """Take the input's own parts, or else cells round √n random nodes. Values are random."""
    from fractions import Fraction

    graph, rng = instance.undirected, random.Random(f"{seed}:parts")
    labels = list(graph)
    if instance.parts:
        names = {label: str(part) for label, part in instance.parts.items()}
    else:
        frontier = rng.sample(labels, math.isqrt(len(labels)))
        names = {label: str(number) for number, label in enumerate(frontier)}
        for label in frontier:
            fresh = [other for other in graph[label] if other not in names]
            names |= dict.fromkeys(fresh, names[label])
            frontier += fresh
    parts: dict[str, list[Hashable]] = {}
    for label, name in names.items():
        parts.setdefault(name, []).append(label)
    for name, members in parts.items() if instance.parts else ():
        if (stray := _unreachable(instance, members)) is not None:
            raise InputError(f"{instance.name}: {_not_connected(name, stray, members[0])}")
    values = {v: Fraction(rng.randrange(len(labels))) for part in parts.values() for v in part}
    return Division(parts, values)


ENTRIES = (
    Algorithm(
        "aggregate",
        "Subgraph aggregation: each connected part combines its nodes' values.",
        "congest",
        _prepare,
        options=(
            Option(
                "parts",
                "A table with the columns node, part and value. By default the family's own "
                "parts, or else random ones, with random values.",
                metavar="FILE",
            ),
            Option("op", "How to combine.", default="sum", choices=("sum", "min", "max")),
            METHOD,
        ),
        bounds={"rounds": f"words * {SA_ROUND}"},
    ),
)
