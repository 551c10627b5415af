"""The entry for the dynamic minimum spanning forest, and its file of updates."""

from __future__ import annotations

import unicodedata
from collections.abc import Hashable
from functools import partial
from typing import TYPE_CHECKING

from roundlab.catalog.entry import Algorithm, Option, whole_number
from roundlab.catalog.node_tables import read_rows
from roundlab.jobs import Answer, DirectJob, GraphDrawing
from roundlab.text import counted, listing, naming
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    from algorithms.dynamic_mst import Change, Update
    from roundlab.inputs.files.table import Row
    from roundlab.inputs.graphs import GraphInput

_MOST_RANDOM_UPDATES = 1024


def _prepare(
    instance: GraphInput,
    seed: int,
    *,
    updates: str | None,
    method: str,
    random_updates: int | None,
    workload: str | None,
) -> DirectJob:
    from algorithms.dynamic_mst import DynamicMST, check_dynamic_mst
    from algorithms.dynamic_mst import random_updates as draw_updates

    graph = instance.undirected
    if updates is None:
        default = min(instance.n, _MOST_RANDOM_UPDATES) if instance.n > 1 else 0
        count, workload = default if random_updates is None else random_updates, workload or "mixed"
        if count > instance.reading.max_edges:
            limit = f"{instance.reading.max_edges:,}; --max-edges raises it"
            raise InputError(f"--random-updates is past the limit of {limit}")
        with naming(instance.name):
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
            ("forest", f"{counted(len(edges), 'edge')} in {counted(mst.components, 'tree')}"),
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


def read_updates(path: str, instance: GraphInput) -> list[Update]:
    """Updates that are valid in turn, so that a bad line is refused before anything runs."""
    from algorithms.dynamic_mst import Update
    from roundlab.inputs.files.source import quoted
    from roundlab.inputs.files.table import Column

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

    columns = (
        Column("operation", ("op", "action", "update", "type")),
        Column("u", ("source", "from", "tail", "node1")),
        Column("v", ("target", "to", "head", "node2")),
        Column("weight", ("w", "cost", "length"), optional=True),
    )
    updates = []
    for row in read_rows(path, columns, instance):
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


ENTRIES = (
    Algorithm(
        "dynamic-mst",
        "A minimum spanning forest under updates, by square-root decomposition.",
        "sequential",
        _prepare,
        options=(
            Option(
                "updates",
                "A file of lines `add u v w` and `remove u v`. Without it the updates are random.",
                metavar="FILE",
            ),
            Option(
                "method",
                "The paper's method corrected; as published, which can lose edges; or a baseline.",
                default="sqrt",
                choices=("sqrt", "published", "prim", "kruskal", "enhanced-kruskal"),
            ),
            Option(
                "random_updates",
                "How many random updates, from 0 up. By default n, but at most 1,024.",
                whole_number,
                metavar="N",
            ),
            Option(
                "workload",
                "Random updates of any edges (the default), or of the forest's own.",
                choices=("mixed", "tree"),
            ),
        ),
        bounds={
            "operations_per_update": "n * sqrt(n)",
            "operations": "m + n * log(n) + update_count * n * sqrt(n)",
        },
    ),
)
