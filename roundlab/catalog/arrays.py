"""Jobs on the array engine. They go from edge arrays to their answer without NetworkX."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

import congest
from algorithms.classic import arrays as twins
from congest import arrays
from roundlab.catalog.classic_checks import UNREACHED
from roundlab.inputs.graphs import GraphInput
from roundlab.jobs import Answer, DirectJob
from roundlab_core.errors import InputError

_ACCEPTS = ("model", "bandwidth", "max_rounds", "ids", "until_quiet", "on_progress")


def protocol_job(
    protocol: Callable[..., Any],
    instance: GraphInput,
    answer: Callable[[arrays.Result], Answer],
    *,
    weights: Any = None,
    **options: Any,
) -> DirectJob:
    """Run an array protocol with the ``options`` of ``congest.arrays.run``.

    ``weights``, one for each edge, replace those of the instance.
    """
    edges = instance.edge_arrays
    weights = edges.weights if weights is None else weights
    graph = arrays.Edges(instance.n, edges.u, edges.v, weights, edges.labels)
    return DirectJob(partial(_run, protocol, graph), answer, options, _ACCEPTS)


def _run(protocol: Callable[..., Any], graph: arrays.Edges, **options: Any) -> arrays.Result:
    if options.get("model") == "clique":
        raise InputError("--model clique needs --engine actors")
    return arrays.run(protocol, graph, **options)


def job(
    name: str,
    instance: GraphInput,
    seed: int,
    answer: Callable[[Any, congest.Cost, Any], Answer],
    *,
    source: int | None = None,
    weights: Sequence[int] | None = None,
    weight_bits: int = 0,
) -> DirectJob:
    """The array twin of a textbook algorithm. ``source`` is a position and ``weights`` are whole.

    ``answer`` gets the outputs by position, the cost, and the IDs by position.
    """
    options: dict[str, Any] = {"seed": seed}
    if source is not None:
        options["inputs"] = np.arange(instance.n) == source
    if weights is not None:
        if (bits := weight_bits + instance.n.bit_length()) > 63:
            raise InputError(
                f"{instance.name}: exact distances may need {bits} bits with these weights, but "
                "arrays hold 63; use --engine actors, or round the weights"
            )
        options["weights"] = np.array(weights, dtype=np.int64)
        options["params"] = {"weight_bits": weight_bits}

    def finish(result: arrays.Result) -> Answer:
        return answer(result.to_numpy(missing=UNREACHED), result.cost, result.id_array)

    return protocol_job(getattr(twins, name.replace("-", "_")), instance, finish, **options)
