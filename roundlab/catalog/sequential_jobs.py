"""The sequential algorithms bound to an input, with what each has to show."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, Literal

import networkx as nx

from algorithms.degree_spt import DegreeSPT, Witness, check_degree_spt, degree_constrained_spt
from algorithms.dynamic_mst import Change, DynamicMST, check_dynamic_mst
from algorithms.dynamic_mst import random_updates as draw_updates
from algorithms.partition import Partition, check_partition, sequential_partition
from roundlab.catalog.sequential_files import read_limits, read_updates, read_vertex_weights
from roundlab.inputs.graphs import GraphInput
from roundlab.jobs import Answer, DirectJob, GraphDrawing
from roundlab.text import listing
from roundlab_core.errors import InputError

_MOST_RANDOM_UPDATES = 1024
_ORDERS = {
    "numeric": "numeric, since every label is an integer",
    "input": "that of the file, since not every label is an integer",
}


def _dynamic_mst(
    instance: GraphInput,
    seed: int,
    *,
    updates: str | None,
    method: str,
    random_updates: int | None,
    workload: str | None,
) -> DirectJob:
    graph = instance.undirected
    if updates is None:
        default = min(instance.n, _MOST_RANDOM_UPDATES) if instance.n > 1 else 0
        count, workload = default if random_updates is None else random_updates, workload or "mixed"
        if count > instance.reading.max_edges:
            limit = f"{instance.reading.max_edges:,}; --max-edges raises it"
            raise InputError(f"--random-updates is past the limit of {limit}")
        with _naming(instance):
            steps = draw_updates(graph, count, seed=seed, workload=workload)
        origin = f"random ({workload})"
    elif random_updates is not None or workload is not None:
        raise InputError("--random-updates and --workload cannot be given with --updates")
    else:
        steps, origin = read_updates(updates, instance), f"from {updates}"

    def compute() -> tuple[DynamicMST, int | float, list[Change]]:
        mst = DynamicMST(graph, method=method)
        return mst, mst.weight, [mst.apply(update) for update in steps]

    def drawing(mst: DynamicMST) -> GraphDrawing:
        final = graph.copy()
        for u, v, weight in steps:
            if weight is None:
                final.remove_edge(u, v)
            else:
                final.add_edge(u, v, weight=weight)
        return GraphDrawing(
            final, edges=[(u, v) for u, v, _ in mst.edges], edges_name="forest edges"
        )

    def answer(outcome: tuple[DynamicMST, int | float, list[Change]]) -> Answer:
        mst, first_weight, changes = outcome
        edges, cost = mst.edges, mst.cost
        swaps = sum(bool(change.entered or change.left) for change in changes)
        per_update = cost.update_operations / max(1, len(steps))
        summary = [
            ("method", method),
            ("updates", f"{len(steps):,} {origin}; {swaps:,} changed the forest's edges"),
            ("weight", f"{first_weight:,} at first, {mst.weight:,} at the end"),
            ("forest", f"{_some(len(edges), 'edge')} in {_some(mst.components, 'tree')}"),
        ]
        if new := dict.fromkeys(x for step in steps for x in step[:2] if x not in graph):
            summary.append(("new nodes", listing(new)))
        return Answer(
            output={
                "initial_weight": first_weight,
                "weights": [change.weight for change in changes],
                "edges": [[str(u), str(v), weight] for u, v, weight in edges],
            },
            cost=cost.as_dict(),
            summary=[
                *summary,
                ("per update", f"{per_update:,.1f} operations; a sort counts one per edge"),
            ],
            check=partial(check_dynamic_mst, graph, steps, changes, edges),
            drawing=partial(drawing, mst),
            measures={"update_count": len(steps), "operations_per_update": per_update},
        )

    return DirectJob(compute, answer)


def _degree_spt(
    instance: GraphInput,
    seed: int,
    *,
    source: str | None,
    max_degree: int | Literal["min"] | None,
    limits: str | None,
    method: str,
) -> DirectJob:
    graph = instance.graph
    if not instance.n:
        raise InputError(f"{instance.name}: the graph has no node to be the source")
    root = next(iter(graph)) if source is None else instance.label(source, "--source")
    own = None if limits is None else read_limits(limits, instance)

    def compute() -> DegreeSPT:
        with _naming(instance):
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
            shape = f"{_some(len(result.parent), 'edge')}, at most {most:,} down from a node"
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
        uncounted = "SciPy's, whose steps are not counted; --method hopcroft-karp counts them"
        return Answer(
            output=output,
            cost=result.cost.as_dict(),
            summary=[*summary, ("matching", uncounted if method == "scipy" else "Hopcroft–Karp")],
            check=partial(check_degree_spt, graph, root, max_degree, result, limits=own),
            drawing=partial(drawing, result),
            measures={"largest_limit": max(1, result.largest_limit)},
        )

    return DirectJob(compute, answer)


def _witness_output(witness: Witness) -> dict[str, Any]:
    output: dict[str, Any] = {"kind": witness.kind, "vertices": _texts(witness.vertices)}
    if witness.kind == "hall":
        output |= {"parents": _texts(witness.parents), "capacity": witness.capacity}
    return output


def _witness_text(witness: Witness) -> str:
    nodes = f"{_some(len(witness.vertices), 'node')} ({listing(witness.vertices, 6)})"
    if witness.kind == "unreachable":
        return f"no path from the source reaches {nodes}"
    parents = listing(witness.parents, 6)
    return f"{nodes} can only hang from {parents}, with room for {witness.capacity:,}"


def _partition(
    instance: GraphInput, seed: int, *, block_size: float, method: str, vertex_weights: str | None
) -> DirectJob:
    graph = instance.graph
    if vertex_weights is not None:
        graph = graph.copy()
        weights = read_vertex_weights(vertex_weights, instance, block_size)
        nx.set_node_attributes(graph, weights, "weight")

    def compute() -> Partition:
        with _naming(instance):
            return sequential_partition(graph, block_size, method=method)

    def drawing(result: Partition) -> GraphDrawing:
        block_of = {x: b for b, block in enumerate(result.blocks) for x in block}
        groups = {f"block {b}": block for b, block in enumerate(result.blocks, 1)}
        cut = [(u, v) for u, v in graph.edges if block_of[u] != block_of[v]]
        return GraphDrawing(graph, groups, edges=cut, in_order=True, edges_name="cut edges")

    def answer(result: Partition) -> Answer:
        spans = (f"{block[0]}…{block[-1]}" if block[1:] else block[0] for block in result.blocks)
        return Answer(
            output={
                "blocks": [_texts(block) for block in result.blocks],
                "cut_cost": result.cut_cost,
                "order": result.order,
            },
            cost=result.cost.as_dict(),
            summary=[
                ("method", method),
                ("order", _ORDERS[result.order]),
                ("blocks", f"{len(result.blocks):,}: {listing(spans, 6)}"),
                ("cut cost", f"{result.cut_cost:,}"),
            ],
            check=partial(check_partition, graph, block_size, result),
            drawing=partial(drawing, result),
            measures={"span": result.span, "block_count": len(result.blocks)},
        )

    return DirectJob(compute, answer)


@contextmanager
def _naming(instance: GraphInput) -> Iterator[None]:
    """Put the input's name before an algorithm's complaint about it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{instance.name}: {error}") from None


def _texts(labels: Iterable[Hashable]) -> list[str]:
    return [str(label) for label in labels]


def _some(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


PREPARERS: dict[str, Callable[..., DirectJob]] = {
    "dynamic-mst": _dynamic_mst,
    "degree-spt": _degree_spt,
    "partition": _partition,
}
