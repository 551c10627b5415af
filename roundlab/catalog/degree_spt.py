"""The entry for the degree-constrained shortest-path tree, and its file of limits."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

from roundlab.catalog.entry import SOURCE, Algorithm, Option, whole_number
from roundlab.catalog.node_tables import not_negative, read_by_node
from roundlab.jobs import Answer, DirectJob, GraphDrawing
from roundlab.text import counted, listing, naming, texts
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    from algorithms.degree_spt import DegreeSPT, Witness
    from roundlab.inputs.files.table import Row
    from roundlab.inputs.graphs import GraphInput

_UNLIMITED = ("inf", "infinity", "none")


def _prepare(
    instance: GraphInput,
    seed: int,
    *,
    source: str | None,
    max_degree: int | Literal["min"] | None,
    limits: str | None,
    method: str,
) -> DirectJob:
    from algorithms.degree_spt import check_degree_spt, degree_constrained_spt

    graph = instance.graph
    if not instance.n:
        raise InputError(f"{instance.name}: the graph has no node to be the source")
    root = next(iter(graph)) if source is None else instance.label(source, "--source")
    own = None if limits is None else read_limits(limits, instance)

    def compute() -> DegreeSPT:
        with naming(instance.name):
            return degree_constrained_spt(graph, root, max_degree, limits=own, method=method)

    def drawing(result: DegreeSPT) -> GraphDrawing:
        if result.witness is not None:
            crowd, parents = result.witness.vertices, result.witness.parents
            inside = set(crowd)
            groups = {
                "unreachable" if result.witness.kind == "unreachable" else "too many": crowd,
                "their possible parents": [x for x in parents if x not in inside],
                "source": [] if root in parents else [root],
            }
            return GraphDrawing(graph, {name: nodes for name, nodes in groups.items() if nodes})
        arcs = [(x, y) for y, x in (result.parent or {}).items()]
        return GraphDrawing(graph, {"source": [root]}, edges=arcs, edges_name="tree edges")

    def answer(result: DegreeSPT) -> Answer:
        output: dict[str, Any] = {
            "feasible": result.feasible,
            "source": str(root),
            "max_degree": result.max_degree,
        }
        summary = [("source", str(root)), ("feasible", "yes" if result.feasible else "no")]
        if result.max_degree is not None:
            least = (
                ", the least that works" if result.feasible and max_degree in ("min", None) else ""
            )
            summary.append(
                ("limit of the others" if own else "limit", f"{result.max_degree:,}{least}")
            )
        if result.parent is not None:
            output["parent"] = {str(y): str(x) for y, x in result.parent.items()}
            most = max(Counter(result.parent.values()).values(), default=0)
            shape = f"{counted(len(result.parent), 'edge')}, at most {most:,} down from a node"
            summary.append(
                ("tree", f"{shape}, greatest distance {max(result.distance.values()):,}")
            )
        for key, heading, witness in (
            ("witness", "reason", result.witness),
            ("lower_witness", "with one less", result.lower_witness),
        ):
            if witness is not None:
                output[key] = _witness_output(witness)
                summary.append((heading, _witness_text(witness)))
        uncounted = "the steps of SciPy's matching are not counted; the default method counts them"
        return Answer(
            output=output,
            cost=result.cost.as_dict(),
            summary=[*summary, ("matching", method)],
            caveats=[uncounted] if method == "scipy" else [],
            check=partial(check_degree_spt, graph, root, max_degree, result, limits=own),
            drawing=partial(drawing, result),
            measures={"largest_limit": max(1, result.largest_limit)},
        )

    return DirectJob(compute, answer)


def _witness_output(witness: Witness) -> dict[str, Any]:
    output: dict[str, Any] = {"kind": witness.kind, "vertices": texts(witness.vertices)}
    if witness.kind == "hall":
        output |= {"parents": texts(witness.parents), "capacity": witness.capacity}
    return output


def _witness_text(witness: Witness) -> str:
    nodes = f"{counted(len(witness.vertices), 'node')} ({listing(witness.vertices, 6)})"
    if witness.kind == "unreachable":
        return f"no path from the source reaches {nodes}"
    parents = listing(witness.parents, 6)
    return f"{nodes} can only hang from {parents}, with room for {witness.capacity:,}"


def read_limits(path: str, instance: GraphInput) -> dict[Hashable, float]:
    """The most children of each listed node."""

    def limit(row: Row) -> float:
        return (
            math.inf
            if row.text("limit").lower() in _UNLIMITED
            else not_negative(row, "limit", row.integer("limit"))
        )

    return read_by_node(path, instance, "limit", ("max degree", "degree", "capacity"), limit)


def _count_or_min(text: str) -> int | str:
    return "min" if text.strip().lower() == "min" else whole_number(text)


ENTRIES = (
    Algorithm(
        "degree-spt",
        "A shortest-path tree with a limit on each node's children, or why there is none.",
        "sequential",
        _prepare,
        options=(
            SOURCE,
            Option(
                "max_degree",
                "The most children of a node: a whole number from 0 up, or min for the least that "
                "works. By default min, or no limit if --limits is given.",
                _count_or_min,
                metavar="N|min",
            ),
            Option(
                "limits",
                "A table with the columns node and limit, which overrides --max-degree.",
                metavar="FILE",
            ),
            Option(
                "method",
                "The matching. The steps of scipy are not counted.",
                default="dinic",
                choices=("dinic", "hopcroft-karp", "scipy"),
            ),
        ),
        bounds={"operations": "largest_limit^1.5 * m * sqrt(n)"},
    ),
)
