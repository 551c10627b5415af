"""Writing values as Python source, for the line that repeats a failure."""

from __future__ import annotations

import ast
import dataclasses
import enum
import functools
import inspect
import linecache
import sys
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from types import FrameType
from typing import TYPE_CHECKING, Any

from congest.testing.cases import takes_seed

if TYPE_CHECKING:
    import networkx as nx


class SourceWriter:
    """Writes values as Python source that is valid in the frame that called the kit."""

    def __init__(self, caller: FrameType, positional: tuple[str, ...]) -> None:
        self._names = {**caller.f_globals, **caller.f_locals}
        self._typed = _typed_arguments(caller, positional)
        self._modules = {"congest.testing"}
        self._unknown: list[str] = []

    def need(self, module: str) -> None:
        """Have the line import a module."""
        self._modules.add(module)

    def line(self, graph: nx.Graph[Any] | None, *statements: str) -> str:
        """Write the imports, the graph and the statements as one line."""
        body = [*(() if graph is None else self._graph(graph)), *statements]
        parents = {module.rpartition(".")[0] for module in self._modules}
        modules = ", ".join(sorted(self._modules - parents))
        text = "; ".join([f"import {modules}, networkx as nx", *body])
        return f"{text}  # with your own {', '.join(self._unknown)}" if self._unknown else text

    def argument(self, name: str, value: Any) -> str:
        """Write a value; failing that, the argument as the caller typed it."""
        try:
            return self._source(value)
        except (LookupError, RecursionError):
            if name in self._typed:
                return self._typed[name]
        self._unknown.append(name)
        return name

    def options(self, settled: Mapping[str, Any], given: Mapping[str, Any]) -> str:
        """Write run options. One that has no source is made again by the function that made it."""
        texts = []
        for name, value in settled.items():
            if value is given.get(name, value) or not callable(given[name]):
                texts.append(f"{name}={self.argument(name, value)}")
                continue
            try:
                texts.append(f"{name}={self._source(value)}")
            except (LookupError, RecursionError):
                seed = f", seed={settled.get('seed', 0)}" if takes_seed(given[name]) else ""
                texts.append(f"{name}=({self.argument(name, given[name])})(graph{seed})")
        return ", ".join(texts)

    def _graph(self, graph: nx.Graph[Any]) -> list[str]:
        rank = {label: i for i, label in enumerate(graph)}
        later = {v: {u: d for u, d in graph[v].items() if rank[u] > rank[v]} for v in graph}
        plain = not any(data for *_, data in graph.edges(data=True))
        adjacency = {v: sorted(us, key=rank.__getitem__) for v, us in later.items()}
        statements = [f"graph = nx.Graph({self._data(adjacency if plain else later)})"]
        if node_data := {v: data for v, data in graph.nodes(data=True) if data}:
            statements.append(f"nx.set_node_attributes(graph, {self._data(node_data)})")
        if graph.graph:
            statements.append(f"graph.graph.update({self._data(graph.graph)})")
        return statements

    def _data(self, value: Any) -> str:
        return self.argument("graph_data", value)

    def _source(self, value: Any) -> str:
        kind, source = type(value), self._source
        if kind is float and value - value != 0:
            return f"float('{value}')"
        if value is None or kind in (bool, int, float, str, bytes, range):
            return repr(value)
        if kind is dict:
            return "{" + ", ".join(f"{source(k)}: {source(v)}" for k, v in value.items()) + "}"
        if kind is tuple:
            return f"({', '.join(map(source, value))}{',' * (len(value) == 1)})"
        if kind in (list, set, frozenset):
            items = f"[{', '.join(map(source, value))}]"
            return items if kind is list else f"{kind.__name__}({items})"
        if kind in (Fraction, Decimal):
            return f"{self._by_name(kind)}('{value}')"
        if kind.__module__ == "numpy" and getattr(value, "shape", None) == ():
            return source(value.item())
        if isinstance(value, enum.Enum) and value.name in kind.__members__:
            return f"{self._by_name(kind)}.{value.name}"
        if kind is functools.partial:
            return self._call(kind, (value.func, *value.args), value.keywords)
        if isinstance(value, tuple) and hasattr(value, "_fields"):
            return self._call(kind, value, {})
        if dataclasses.is_dataclass(kind):
            return self._call(kind, (), _fields_given(value))
        return self._by_name(value)

    def _call(self, function: Any, args: tuple[Any, ...], keywords: Mapping[str, Any]) -> str:
        named = (f"{name}={self._source(value)}" for name, value in keywords.items())
        return f"{self._by_name(function)}({', '.join([*map(self._source, args), *named])})"

    def _by_name(self, value: Any) -> str:
        module, name = getattr(value, "__module__", None), getattr(value, "__name__", "")
        if module and module != self._names.get("__name__") and _importable(module):
            parts = module.split(".")
            for home in (".".join(parts[: i + 1]) for i in range(len(parts))):
                if getattr(sys.modules[home], name, None) is value and self._is_free(parts[0]):
                    self._modules.add(home)
                    return f"{home}.{name}"
        for name in (value_name for value_name, v in self._names.items() if v is value):
            if name.isidentifier() and name not in ("graph", "result", "nx", "congest"):
                return name
        raise LookupError

    def _is_free(self, package: str) -> bool:
        """Whether importing a package would leave the caller's names as they are."""
        return self._names.get(package, sys.modules[package]) is sys.modules[package]


def _importable(module: str) -> bool:
    parts = module.split(".")
    paths = (".".join(parts[: i + 1]) for i in range(len(parts)))
    known = all(path in sys.modules for path in paths)
    return known and module != "__main__" and all(part.isidentifier() for part in parts)


def _fields_given(instance: Any) -> dict[str, Any]:
    """The arguments that make a dataclass, without those that are at their defaults."""
    given = {}
    for field in dataclasses.fields(instance):
        value, make = getattr(instance, field.name), field.default_factory
        default = field.default if make is dataclasses.MISSING else make()
        if field.init and not (type(value) is type(default) and repr(value) == repr(default)):
            given[field.name] = value
    return given


def _typed_arguments(caller: FrameType, positional: tuple[str, ...]) -> dict[str, str]:
    """The source of each argument of the call that a frame is making, if it can be found."""
    place = inspect.getframeinfo(caller, context=0).positions
    try:
        tree = ast.parse("".join(linecache.getlines(caller.f_code.co_filename, caller.f_globals)))
    except SyntaxError:
        return {}
    for call in ast.walk(tree):
        if isinstance(call, ast.Call) and place == (
            call.lineno,
            call.end_lineno,
            call.col_offset,
            call.end_col_offset,
        ):
            plain = [] if any(isinstance(a, ast.Starred) for a in call.args) else call.args
            named = [(keyword.arg, keyword.value) for keyword in call.keywords if keyword.arg]
            pairs = [*zip(positional, plain, strict=False), *named]
            return {name: ast.unparse(node) for name, node in pairs}
    return {}
