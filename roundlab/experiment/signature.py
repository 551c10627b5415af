"""What a function's parameters say about it: the machine it runs on, and the input it takes."""

import inspect
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Literal

from roundlab.experiment.calling import Function, is_async, parameters_of
from roundlab.text import printable
from roundlab_core.errors import InputError

Machine = Literal["congest", "pram", "sequential"]
InputKind = Literal["graph", "array", "trapezoids", "size"]

CORNERS = ("a", "b", "c", "d")
"""The four arrays of a trapezoid diagram."""
ARCS = ("tails", "heads", "offsets", "weights")
"""The arrays in which a graph is laid out in shared memory."""


@dataclass(frozen=True)
class Signature:
    """How a function is to be called."""

    machine: Machine
    input: InputKind
    on_arrays: bool = False
    """Whether it is a protocol for the array engine."""
    wanted: tuple[str, ...] = ()
    """The parameters of a PRAM program or sequential function that are parts of its input."""


def signature_of(function: Function, name: str, given: Collection[str] | None = ()) -> Signature:
    """Read a function's parameters.

    ``given`` are those that get their values elsewhere, or None if only a run can tell.
    """
    if is_async(function):
        raise InputError(f"{printable(name)} is an `async def`; write a plain `def`, with `yield`")
    parameters = parameters_of(function).parameters
    first = next(iter(parameters), None)
    if inspect.isgeneratorfunction(function) or first in ("node", "nodes"):
        return Signature("congest", "graph", on_arrays=first == "nodes")
    machine: Machine = "pram" if first in ("m", "machine") else "sequential"
    names = [key for key in list(parameters)[machine == "pram" :] if key not in (given or ())]
    required = [key for key in names if _is_required(parameters[key])]

    def taking(kind: InputKind, *parts: str) -> Signature:
        wanted = tuple(key for key in names if key in (*parts, "n", "seed"))
        return Signature(machine, kind, wanted=wanted)

    if {"tails", "heads"} <= {*required}:
        return taking("graph", "graph", *ARCS)
    if "graph" in names:
        return taking("graph", "graph")
    if {*CORNERS} <= {*names}:
        return taking("trapezoids", *CORNERS)
    if "values" in required:
        return taking("array", "values")
    if "n" in (given or ()) and "n" in parameters:
        raise InputError(f"--param n: the n of {printable(name)} is the size of its input")
    if given is not None and "n" not in names and required[:1] not in ([], ["seed"]):
        return taking("array", required[0])  # Nothing else can be its input.
    return taking("size")


def _is_required(parameter: inspect.Parameter) -> bool:
    is_variadic = parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    return parameter.default is parameter.empty and not is_variadic


def require_callable(
    function: Function, name: str, signature: Signature, keywords: Collection[str]
) -> None:
    """Refuse, before the run, a function that cannot take its input and these keywords."""
    parameters = parameters_of(function)
    leading = [] if signature.machine == "sequential" else ["the node or machine"]
    try:
        parameters.bind(*leading, **dict.fromkeys([*signature.wanted, *keywords]))
    except TypeError as error:
        how = "; give its parameters as --param NAME=VALUE, or as an experiment's params"
        hint = how if str(error).startswith("missing") else ", which the params give it"
        raise InputError(printable(f"cannot call {name}{parameters}: {error}{hint}")) from None


def require_stand_in(function: Function, name: str, original: Function, like: Signature) -> None:
    """Refuse a submission that would not be called as the ``original`` is.

    One that names more of the input, such as the ``graph`` of a PRAM program, or that takes
    ``nodes`` for ``node``, would be solving an easier problem.
    """
    theirs, ours = parameters_of(function), parameters_of(original)
    leading = 0 if like.machine == "sequential" else 1
    keywords = {
        key
        for key, parameter in list(ours.parameters.items())[leading:]
        if _is_required(parameter) and key not in like.wanted
    }
    optional = {key for key, parameter in theirs.parameters.items() if not _is_required(parameter)}
    found = signature_of(function, name, keywords | (optional - {*like.wanted, "graph"}))
    takes_any = any(p.kind is p.VAR_KEYWORD for p in theirs.parameters.values())
    if _kind(found) != _kind(like) or not (takes_any or keywords <= theirs.parameters.keys()):
        raise InputError(
            f"{printable(name)} must have the parameters {printable(ours)}, not {printable(theirs)}"
        )


def _kind(signature: Signature) -> tuple[object, ...]:
    """What two functions must share if one ``verify`` is to judge both."""
    if signature.input == "array":  # It may go by any name.
        parts: list[object] = []
    elif "tails" in signature.wanted:  # Any of the arcs' arrays may be named.
        parts = ["tails", "graph" in signature.wanted]
    else:
        parts = [key for key in signature.wanted if key != "seed"]
    return signature.machine, signature.input, signature.on_arrays, parts


def defaults_of(function: Function) -> dict[str, Any]:
    """The default value of each parameter that has one."""
    parameters = parameters_of(function).parameters.values()
    return {p.name: p.default for p in parameters if p.default is not p.empty}
