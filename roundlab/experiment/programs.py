"""The job of a PRAM program or a sequential function. Both get their input by naming it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from roundlab.experiment.answering import Completer
from roundlab.experiment.calling import described
from roundlab.experiment.definition import Experiment
from roundlab.experiment.signature import CORNERS, Signature
from roundlab.experiment.verifying import numbers_in
from roundlab.jobs import Answer, DirectJob, Job, PramJob
from roundlab.output import plain
from roundlab.text import shortened
from roundlab_core.errors import InputError

_ON_THE_HOST = ("graph", "n", "seed")


def program_job(
    experiment: Experiment, instance: Any, seed: int, describe: Callable[[Any], Answer] | None
) -> Job:
    """Bind a PRAM program or a sequential function to its input; see ``bind``."""
    signature = experiment.signature
    options = experiment.options_for(_whole(instance) if experiment.reads_the_graph else None, seed)
    params, further = options.pop("params", {}), options.pop("inputs", {})
    if not isinstance(further, Mapping):
        raise InputError(f"inputs gave {described(further)}, not arrays by parameter name")
    experiment.require_callable({**params, **further})
    given = _parts(instance, signature, seed) | dict(further)
    # The function may change its input, and the check must see it as it was.
    is_examined = experiment.verify is not None or experiment.measure is not None
    before = {key: _copy(value) for key, value in given.items()} if is_examined else given
    shown = _shown_to_checks(experiment, instance, before)
    offered = {"seed": seed, **params, **{key: before[key] for key in further}}
    completer = Completer(experiment, [*shown, "value"], offered)

    def answer(value: Any, **counted: Any) -> Answer:
        found = replace((describe or _describe_value)(value), **counted)
        if signature.machine == "sequential":
            numbers = {k: number for k, number in numbers_in(value).items() if k not in found.cost}
            found = replace(found, measures={**numbers, **found.measures})
        return completer.complete(found, lambda: (*shown.values(), value))

    if signature.machine == "sequential":
        compute = partial(experiment.algorithm, **given, **params)
        return DirectJob(compute, lambda value: answer(value, cost=_own_count(value)), told=params)

    import pram

    def machines_answer(machine: pram.Machine, value: Any) -> Answer:
        phases = [phase.as_dict() for phase in machine.phases]
        caveats = [machine.unearned] if machine.unearned else []
        return answer(value, cost=machine.cost.as_dict(), phases=phases, caveats=caveats)

    on_host = {key: given.pop(key) for key in _ON_THE_HOST if key in given}
    in_place = signature.input == "array"
    program = pram.bind(experiment.algorithm, given, on_host | params, in_place=in_place)
    told = {"graph": "on the host, where work is not counted"} if "graph" in on_host else {}
    return PramJob(program, machines_answer, options | {"seed": seed}, told=told | params)


def _whole(instance: Any) -> Any:
    """The input as a function of the graph sees it: the graph, the array, or else the size."""
    if hasattr(instance, "edge_arrays"):
        return instance.graph
    return list(map(int, instance.values)) if hasattr(instance, "values") else instance.n


def _parts(instance: Any, signature: Signature, seed: int) -> dict[str, Any]:
    """The value of each parameter that names a part of the input."""
    arcs = _arcs(instance) if "tails" in signature.wanted and signature.input == "graph" else {}

    def part(name: str) -> Any:
        if name == "seed":
            return seed
        if name in ("graph", "n") or (name in CORNERS and signature.input == "trapezoids"):
            return getattr(instance, name)
        return arcs[name] if arcs else _whole(instance)

    return {name: part(name) for name in signature.wanted}


def _arcs(instance: Any) -> dict[str, Any]:
    from pram import arcs

    edges = instance.edge_arrays
    return arcs(instance.n, edges.u, edges.v, edges.weights)


def _shown_to_checks(
    experiment: Experiment, instance: Any, given: Mapping[str, Any]
) -> dict[str, Any]:
    """What ``verify`` and ``measure`` get before the value: the inputs that the function names."""
    signature = experiment.signature
    if signature.input == "array":
        return {"values": _whole(instance)}
    if "tails" in signature.wanted or (experiment.inputs is not None and signature.input == "size"):
        return {"graph": _whole(instance)}
    return {key: given[key] for key in signature.wanted if key != "seed"}


def _copy(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_copy, value))
    return value.copy() if hasattr(value, "copy") else value


def _describe_value(value: Any) -> Answer:
    shown = plain(value)
    return Answer(output={"value": shown}, summary=[("value", shortened(shown, 200))])


def _own_count(value: Any) -> dict[str, float]:
    """The cost that a sequential function gives for itself, if it gives one."""
    if isinstance(value, Mapping):
        count = value.get("operations")
    else:
        count = getattr(getattr(value, "cost", None), "operations", None)
    if count is None:
        return {}
    if type(number := plain(count)) not in (int, float):
        raise InputError(f"the function gave {shortened(count, 60)} as its operations, not a count")
    return {"operations": number}
