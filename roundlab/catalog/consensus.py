"""Entries for consensus on a complete network: `flood-set`, `phase-king` and `eig`."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from roundlab.catalog.entry import Algorithm, Option, whole_number
from roundlab.catalog.node_inputs import INPUT, INPUTS, flagged_inputs
from roundlab.catalog.textbook import require_nodes
from roundlab.jobs import Answer, GraphDrawing, Job
from roundlab.text import listing, printable
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    from roundlab.inputs.graphs import GraphInput

_MOST_CHAINS = 5_000_000  # Held by all nodes of eig together, at some 200 bytes each.

_F = Option(
    "f", "Faulty nodes to allow for. By default as many as it can.", whole_number, metavar="F"
)


def _prepare(
    name: str,
    default_f: Callable[[int], int],
    instance: GraphInput,
    seed: int,
    *,
    f: int | None,
    input: Sequence[str] | None,
    inputs: str | None,
) -> Job:
    from algorithms import consensus
    from roundlab.experiment import Experiment, bind

    require_nodes(instance)
    n = instance.n
    if (instance.degrees != n - 1).any():
        raise InputError(f"{instance.name} is not a complete graph; try complete:{n}")
    f = default_f(n) if f is None else f
    if f >= n:
        raise InputError(f"--f is {f}, but {instance.name} has only {n} nodes")
    if name == "eig" and _chains(n, f) > _MOST_CHAINS:
        raise InputError(f"eig would need gigabytes at n = {n} and f = {f}; try phase-king")
    coins = random.Random(f"{seed}:votes")
    votes = {label: coins.randrange(2) for label in instance.edge_arrays.labels}
    votes |= flagged_inputs(instance, input, inputs)
    _require_votes(votes, any_number=name == "flood_set")
    experiment = Experiment(getattr(consensus, name), params={"f": f}, verify="consensus")
    return bind(experiment, instance, seed, partial(_describe, instance, f), inputs=votes)


def _require_votes(votes: dict[Hashable, Any], *, any_number: bool) -> None:
    for label, vote in votes.items():
        is_number = isinstance(vote, int | float) and not math.isnan(vote)
        if not (is_number if any_number else vote in (0, 1)):
            wanted = "a number" if any_number else "0 or 1"
            raise InputError(
                f"the input of node {printable(label)} is {printable(vote)}, not {wanted}"
            )


def _describe(instance: GraphInput, f: int, result: Any) -> Answer:
    faulty = result.crashed | result.byzantine
    groups: dict[str, list[Hashable]] = {}
    for label, output in result.outputs.items():
        if label not in faulty:
            groups.setdefault(str(output), []).append(label)
    drawn = {f"decides {decision}": labels for decision, labels in groups.items()}
    return Answer(
        output={"values": {str(label): output for label, output in result.outputs.items()}},
        summary=[("decision", listing(list(groups)) if groups else "none: no node is correct")],
        drawing=lambda: GraphDrawing(instance.undirected, groups=drawn),
        measures={"f": f},
    )


def _chains(n: int, f: int) -> int:
    """The leaves in the trees of all nodes of eig. Past 20 levels they are too many anyway."""
    return n * math.perm(n, min(f + 1, 20))


def _most_liars_for_eig(n: int) -> int:
    return max(f for f in range((n + 2) // 3) if f == 0 or _chains(n, f) <= _MOST_CHAINS // 10)


def _entry(name: str, summary: str, default_f: Callable[[int], int], **bounds: str) -> Algorithm:
    prepare = partial(_prepare, name.replace("-", "_"), default_f)
    options = _F, INPUT, INPUTS
    return Algorithm(
        name, summary, "congest", prepare, options=options, bounds=bounds, family="complete"
    )


ENTRIES = (
    _entry(
        "flood-set",
        "Consensus with f < n crashes, by flooding for f + 1 rounds.",
        lambda n: n - 1,
        rounds="f + 1",
        messages="(f + 1) * n^2",
    ),
    _entry(
        "phase-king",
        "Consensus with f < n/4 liars, by a king for each of f + 1 phases.",
        lambda n: (n - 1) // 4,
        rounds="f + 1",
        messages="(f + 1) * n^2",
    ),
    _entry(
        "eig",
        "Consensus with f < n/3 liars, by exponential information gathering.",
        _most_liars_for_eig,
        rounds="f + 1 + n^f / log(n)",
        bits="n^(f + 2)",
    ),
)
