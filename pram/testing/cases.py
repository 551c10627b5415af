"""Test cases, and how a program gets one.

A case is a tuple of arguments, with lists for arrays. Two kinds of lone argument are taken apart
by the names of the program's parameters: a graph, and a dict.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Collection, Mapping, Sized
from typing import Any

import numpy as np

from pram.graphs import arcs

Case = tuple[Any, ...]


def case_of(given: Any) -> Case:
    """Make a case. A tuple holds the arguments, and anything else is the only one."""
    arguments = given if isinstance(given, tuple) else (given,)
    return tuple(map(_plain, arguments))


def _plain(argument: Any) -> Any:
    if isinstance(argument, np.ndarray | np.generic):
        return argument.tolist()
    return list(argument) if isinstance(argument, list | tuple | range) else argument


def is_graph(argument: Any) -> bool:
    """Recognise a NetworkX graph, without importing the library."""
    return hasattr(argument, "adjacency") and hasattr(argument, "nodes")


def required_parameters(program: Callable[..., Any], given: Collection[str] = ()) -> list[str]:
    """List the parameters after the machine that have no default, and are not `given`."""
    parameters = list(inspect.signature(program).parameters.values())[1:]
    return [
        p.name
        for p in parameters
        if p.default is p.empty
        and p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)
        and p.name not in given
    ]


def keywords_of(program: Callable[..., Any], case: Case) -> dict[str, Any] | None:
    """Give the case by parameter name, if it is a graph or a dict that the program takes so."""
    if len(case) != 1:
        return None
    (only,), names = case, list(inspect.signature(program).parameters)[1:]
    if is_graph(only) and {"tails", "heads"} <= {*names}:
        return {name: part for name, part in _parts_of_graph(only).items() if name in names}
    if isinstance(only, Mapping) and only and all(key in names for key in only):
        return {name: _plain(argument) for name, argument in only.items()}
    return None


def _parts_of_graph(graph: Any) -> dict[str, Any]:
    """Number the nodes in their order, and list each edge but a loop as two arcs, sorted."""
    number = {node: k for k, node in enumerate(graph)}
    weights = {}  # By the edge's ends, so that two opposite arcs are one edge.
    for u, v, weight in graph.edges(data="weight", default=1):
        if u != v:
            weights[min(number[u], number[v]), max(number[u], number[v])] = weight
    arrays = arcs(
        len(number), [u for u, _ in weights], [v for _, v in weights], [*weights.values()]
    )
    return {"graph": graph, "n": len(number), **{k: array.tolist() for k, array in arrays.items()}}


def plain_arguments(program: Callable[..., Any], case: Case) -> Case:
    """Give what the sequential functions take: a dict's values in turn, but a graph whole."""
    keywords = keywords_of(program, case)
    return case if keywords is None or is_graph(case[0]) else tuple(keywords.values())


def size_of(program: Callable[..., Any], case: Case) -> int | None:
    """Find the n of a case, which its bounds are functions of; None if it has no evident size."""
    keywords = keywords_of(program, case)
    if keywords is not None and isinstance(keywords.get("n"), int):
        return int(keywords["n"])
    arguments = plain_arguments(program, case)
    nodes = [len(x) for x in arguments if is_graph(x)]
    cells = [len(x) for x in arguments if isinstance(x, list)]
    items = [len(x) for x in arguments if isinstance(x, Sized) and not isinstance(x, str)]
    stated = [x.n for x in arguments if isinstance(getattr(x, "n", None), int)]
    numbers = [x for x in arguments if isinstance(x, int)]
    letters = [len(x) for x in arguments if isinstance(x, str)]
    return max(nodes or cells or items or stated or numbers or letters, default=None)


def positional_names(program: Callable[..., Any], count: int) -> list[str]:
    """Name the arrays of a case after the parameters that take them."""
    names = required_parameters(program)[:count]
    return names + [f"input {k + 1}" for k in range(len(names), count)]
