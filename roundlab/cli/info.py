"""`roundlab info`."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

from roundlab.cli.endings import complain
from roundlab.cli.options import InputArgument, JsonFlag, LargestComponentFlag, SeedFlag, with_flags
from roundlab.cli.progress import progress
from roundlab.inputs.options import ReadOptions
from roundlab.text import listing, table

if TYPE_CHECKING:
    from roundlab.inputs.graphs import GraphInput


@with_flags
def command(
    input: InputArgument,
    *,
    seed: SeedFlag = 0,
    as_json: JsonFlag = False,
    largest_component: LargestComponentFlag = False,
    reading: ReadOptions,
) -> None:
    """Describe a graph: its format, size, components, degrees and diameter."""
    from roundlab.inputs.graphs import load_graph

    with progress("reading"):
        graph = load_graph(input, seed=seed, reading=reading)
        graph = graph.largest_component() if largest_component else graph
    for note in graph.notes:
        complain(note)
    with progress("measuring"):
        text = json.dumps(_facts(graph)) if as_json else f"{graph.name}\n\n{table(_rows(graph))}"
    print(text)


def _facts(graph: GraphInput) -> dict[str, Any]:
    return {
        "format": graph.format,
        "nodes": graph.n,
        "edges": graph.m,
        "components": len(graph.component_sizes),
        "directed": graph.directed,
        "weighted": graph.weighted,
    }


def _rows(graph: GraphInput) -> list[tuple[str, str]]:
    arrays = graph.as_listed
    rows = [
        ("format", graph.format),
        ("nodes", f"{graph.n:,}"),
        ("edges", f"{graph.m:,}"),
        ("components", _components(graph)),
        ("directed", f"yes, {len(arrays.u):,} arcs" if graph.directed else "no"),
        ("weighted", _weights(arrays.weights)),
    ]
    if not graph.n:
        return rows
    least, most, mean = graph.degrees.min(), graph.max_degree, 2 * graph.m / graph.n
    names = listing(arrays.labels[:5]) + (", …" if graph.n > 5 else "")
    return [
        *rows,
        (
            "degrees",
            f"{least:,} to {most:,}, mean {mean:,.2f}" if least < most else f"all {most:,}",
        ),
        ("diameter", _diameter(graph)),
        ("node names", names),
        *([("node data", listing(sorted(arrays.node_data)))] if arrays.node_data else []),
    ]


def _components(graph: GraphInput) -> str:
    sizes = graph.component_sizes
    if len(sizes) < 2:
        return str(len(sizes))
    isolated = f"; {sizes.count(1):,} isolated" if sizes[-1] == 1 else ""
    return f"{len(sizes):,} (the largest has {sizes[0]:,} of the nodes{isolated})"


def _weights(weights: Any) -> str:
    if weights is None or not len(weights):
        return "no"
    least, most = (f"{weight:,}".removesuffix(".0") for weight in (weights.min(), weights.max()))
    return f"yes, {least} to {most}"


def _diameter(graph: GraphInput) -> str:
    low, high = graph.diameter_bounds()
    remarks = {
        "bounds; the exact value is slow to find": low < high,
        "in hops": graph.weighted,
        "ignoring direction": graph.directed,
        "within a component": len(graph.component_sizes) > 1,
    }
    value = f"{low:,}" if low == high else f"at least {low:,}, at most {high:,}"
    said = ", ".join(remark for remark, applies in remarks.items() if applies)
    return f"{value} ({said})" if said else value
