"""From a request's INPUT to the instance that its algorithm runs on."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from roundlab.catalog.entry import Algorithm
from roundlab.runner.request import Request
from roundlab.text import naming, printable
from roundlab_core.errors import InputError

_DEFAULT_FAMILIES = {"array": "random", "trapezoids": "trapezoids"}


@dataclass(frozen=True)
class Size:
    """The input of a function that only needs to know n."""

    name: str
    n: int
    m: None = None
    notes: tuple[str, ...] = ()


def load_instance(algorithm: Algorithm, request: Request) -> Any:
    """Read or generate the input. It has ``name``, ``n``, ``m`` and ``notes``."""
    if request.largest_component and algorithm.input != "graph":
        raise InputError(f"--largest-component is for graphs; {algorithm.name} does not take one")
    if not isinstance(request.input, str):
        instance = _from_object(algorithm, request, request.input, "the input")
    else:
        instance = _from_text(algorithm, request)
    return instance.largest_component() if request.largest_component else instance


def is_size(text: object) -> bool:
    """Whether an INPUT is a bare number."""
    return isinstance(text, str) and text.isdecimal() and len(text) < 25


def _from_text(algorithm: Algorithm, request: Request) -> Any:
    import os

    from roundlab.inputs.families import is_family, parse_spec, spec_for_size

    spec, kind = request.input, algorithm.input
    family = algorithm.family or _DEFAULT_FAMILIES.get(kind)
    # A file may be called 12, and is then meant unless the function takes nothing but a size.
    if is_size(spec) and (kind == "size" or not os.path.isfile(spec)):
        request.reading.check_size(spec, nodes=int(spec))
        if callable(family):
            return _own_member(algorithm, request, family, int(spec))
        if family is not None:
            with naming("family"):
                spec = spec_for_size(family, int(spec))
                makes = parse_spec(spec, reading=request.reading).family.input
                if kind not in (makes, "size"):
                    raise InputError(f"{printable(algorithm.name)} cannot run on {printable(spec)}")
        elif kind == "size":
            return Size(f"size {int(spec)}", int(spec))
        else:
            raise InputError(
                f"{spec}: no such file, and {printable(algorithm.name)} has no family of its own "
                f"to take that size from; name one, as in path:{spec}"
            )
    if kind == "size":
        kind = (
            parse_spec(spec, reading=request.reading).family.input if is_family(spec) else "graph"
        )
    return _loader(kind, algorithm)(spec, seed=request.seed, reading=request.reading)


def _loader(kind: str, algorithm: Algorithm) -> Callable[..., Any]:
    if kind == "trapezoids":
        from roundlab.inputs.trapezoids import load_trapezoids

        return load_trapezoids
    if kind == "array":
        from roundlab.inputs.arrays import load_array

        return load_array
    from roundlab.inputs.graphs import load_graph

    return partial(load_graph, parallel_edges=algorithm.parallel_edges)


def _own_member(algorithm: Algorithm, request: Request, family: Callable[..., Any], n: int) -> Any:
    from roundlab.experiment.calling import call_field
    from roundlab.experiment.definition import family_keywords

    made = call_field("family", family, {"n": n}, family_keywords(family, request.seed))
    name = getattr(family, "__name__", "")
    name = f"{name if name.isidentifier() else 'family'}({n})"
    return _from_object(algorithm, request, made, name, role="family returned")


def _from_object(
    algorithm: Algorithm, request: Request, given: Any, name: str, role: str = "the input is"
) -> Any:
    import numpy as np

    from roundlab.experiment.calling import described
    from roundlab.inputs import ArrayInput, GraphInput

    if algorithm.input in ("graph", "size") and hasattr(given, "adjacency"):
        return GraphInput.from_networkx(
            given, name=name, reading=request.reading, parallel_edges=algorithm.parallel_edges
        )
    if algorithm.input in ("array", "size") and isinstance(
        given, list | tuple | range | np.ndarray
    ):
        request.reading.check_size(name, nodes=len(given))
        for value in given:
            if not isinstance(value, int | np.integer) or not -(2**63) <= value < 2**63:
                raise InputError(f"{role} a list that holds {described(value)}, no 64-bit integer")
        return ArrayInput(np.array(given, dtype=np.int64), name)
    wanted = {"graph": "a NetworkX graph", "array": "a list of integers"}
    raise InputError(
        f"{role} {described(given)}, not {wanted.get(algorithm.input, 'an input of this function')}"
    )
