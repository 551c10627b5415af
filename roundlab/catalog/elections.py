"""Entries for leader election: in any network, in a ring, and without IDs."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from roundlab.catalog import per_node
from roundlab.catalog.entry import ENGINE, Algorithm
from roundlab.catalog.per_node import NO_OUTPUT, Array, by_label, refuse
from roundlab.catalog.textbook import textbook_job
from roundlab.jobs import Answer, GraphDrawing, Job
from roundlab.text import listing, printable, texts
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    from roundlab.inputs.graphs import EdgeArrays, GraphInput


def _flood_max(instance: GraphInput, seed: int, *, engine: str) -> Job:
    return textbook_job("flood_max", instance, seed, partial(_describe, instance), engine=engine)


def _in_a_ring(protocol: str, instance: GraphInput, seed: int) -> Job:
    if (strays := instance.degrees != 2).any():
        first = int(strays.argmax())
        raise InputError(
            f"{instance.name} is not a ring: node {printable(instance.edge_arrays.labels[first])} "
            f"has degree {instance.degrees[first]}; try cycle:N, or flood-max for any graph"
        )
    return textbook_job(protocol, instance, seed, partial(_describe, instance))


def _anonymous(instance: GraphInput, seed: int) -> Job:
    if len(instance.component_sizes) > 1:
        raise InputError(
            f"{instance.name} is not connected, so no wave could reach all n nodes; "
            "try --largest-component"
        )

    def describe(result: Any) -> Answer:
        outputs = result.outputs
        leaders = [v for v in outputs if outputs[v]]

        def check() -> None:
            for v in (v for v in outputs if outputs[v] is None):
                raise AssertionError(f"node {v!r} has not decided")
            if len(leaders) != 1:
                raise AssertionError(f"the leaders are {listing(leaders)}, not exactly one")

        return Answer(
            output={"values": by_label(instance, [*outputs.values()]), "leaders": texts(leaders)},
            summary=[("leader", listing(leaders))],
            check=check,
            drawing=lambda: GraphDrawing(instance.undirected, groups={"leader": leaders}),
        )

    return textbook_job("anonymous_election", instance, seed, describe, model="port-numbering")


def _describe(instance: GraphInput, result: Any) -> Answer:
    found, ids = per_node.outputs_of(result), per_node.ids_of(result)
    leaders = per_node.labels_where(instance, found == ids)
    heading = "leader" if len(leaders) == 1 else "leaders"
    return Answer(
        output={
            "values": by_label(instance, per_node.listed(found)),
            "leaders": list(map(str, leaders)),
        },
        summary=[(heading, listing(leaders))],
        check=partial(check_leaders, instance.edge_arrays, ids, found),
        drawing=lambda: GraphDrawing(instance.undirected, groups={heading: leaders}),
    )


def check_leaders(edges: EdgeArrays, ids: Array, found: Array) -> None:
    """Check that every node has the largest ID of its component."""
    import numpy as np
    from scipy.sparse import csgraph

    matrix = per_node.arc_matrix(edges.u, edges.v, len(found))
    count, component = csgraph.connected_components(matrix, directed=False)
    largest = np.zeros(count, dtype=ids.dtype)
    np.maximum.at(largest, component, ids)
    true = largest[component]
    refuse(found == NO_OUTPUT, lambda v: f"node {edges.labels[v]!r} has not decided")
    refuse(found != true, lambda v: f"node {edges.labels[v]!r} elects {found[v]}, not {true[v]}")


ENTRIES = (
    Algorithm(
        "flood-max",
        "Leader election by flooding the largest ID.",
        "congest",
        _flood_max,
        options=(ENGINE,),
        bounds={"rounds": "D", "messages": "m * D"},
    ),
    Algorithm(
        "anonymous-election",
        "Leader election without IDs, by random tickets and echo with extinction.",
        "congest",
        _anonymous,
        bounds={"rounds": "D", "messages": "m * log(n)"},
    ),
    Algorithm(
        "lcr",
        "Leader election in a ring, by LeLann, Chang and Roberts.",
        "congest",
        partial(_in_a_ring, "lcr"),
        bounds={"rounds": "n", "messages": "n^2"},
        family="cycle",
    ),
    Algorithm(
        "hirschberg-sinclair",
        "Leader election in a ring, by probes of doubling reach.",
        "congest",
        partial(_in_a_ring, "hirschberg_sinclair"),
        bounds={"rounds": "n", "messages": "n * log(n)"},
        family="cycle",
    ),
)
