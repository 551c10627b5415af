"""Catching information that reaches a node by another way than messages."""

from __future__ import annotations

import contextlib
import dis
import gc
import os
import pickle
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import TYPE_CHECKING, Any

from congest.node import Node
from congest.simulation import run
from congest.testing.cases import check_option_names, fresh, named_nodes, options_for
from congest.testing.failures import SourceWriter, counterexample
from congest.testing.locality.transcripts import Step, Transcript, as_text, recorded
from roundlab_core.copying import own_copy

if TYPE_CHECKING:
    import networkx as nx

_REPLAYING = "CONGEST_REPLAYING"
_CAUSES = (
    "It depends on more than its input and its mail: a global, a closure, a shared parameter,\n"
    "the runtime's insides, the clock, or randomness that is not from node.rng."
)


def assert_local(
    protocol: Callable[..., Any], graph: nx.Graph[Any] | None = None, **options: Any
) -> None:
    """Raise a ``Counterexample`` if a node acts on anything but what the model lets it know.

    The protocol runs on the graph, and once more with other IDs. Then each node is replayed
    alone in a fresh process, from only its input and its inboxes, and must send, wait and return
    as it did. A protocol that holds the graph itself is refused too.

    Without a graph, a few small ones are used. ``options`` are those of ``congest.run``, and may
    be functions of the graph as in ``check``. An error in the run itself passes through.
    """
    __tracebackhide__ = True
    if _REPLAYING in os.environ:  # The protocol's module calls this as it is being imported.
        return
    check_option_names(options, "assert_local")
    graphs = [graph] if graph is not None else _small_graphs(named_nodes(options))
    runs = [(each, options_for(each, options)) for each in graphs]
    found = _holding_the_graph(protocol, runs) or _acting_otherwise_alone(protocol, runs)
    if found is not None:
        index, reason = found
        failing, settled = runs[index]
        writer = SourceWriter(sys._getframe(1), ("protocol", "graph"))
        arguments = [writer.argument("protocol", protocol), "graph"]
        arguments += filter(None, [writer.options(settled, options)])
        line = f"congest.testing.assert_local({', '.join(arguments)})"
        if reason is _HOLDS_THE_GRAPH:  # A copy of the graph would not be the one it holds.
            line = writer.line(None, f"graph = {writer.argument('graph', graph)}", line)
        else:
            line = writer.line(failing, line)
        raise counterexample(protocol, failing, settled, reason, line)


Runs = list[tuple["nx.Graph[Any]", dict[str, Any]]]
_HOLDS_THE_GRAPH = "the nodes can reach the graph, through a global, closure, parameter or input"


def _small_graphs(labels: set[Any]) -> list[nx.Graph[Any]]:
    import networkx as nx

    shapes = [nx.path_graph(2), nx.path_graph(3), nx.cycle_graph(3), nx.lollipop_graph(4, 4)]
    graphs = [graph for graph in shapes if labels <= set(graph)]
    if not graphs:
        raise ValueError("the options name nodes that the small graphs lack; pass a graph")
    return graphs


def _holding_the_graph(protocol: Callable[..., Any], runs: Runs) -> tuple[int, str] | None:
    for index, (graph, options) in enumerate(runs):
        roots = [protocol, options.get("params"), options.get("inputs")]
        if any(held is graph for held in _reachable(roots)):
            return index, _HOLDS_THE_GRAPH
    return None


def _reachable(roots: list[Any]) -> Iterator[object]:
    """The data that code can name. Modules and classes are not entered."""
    seen: dict[int, object] = {}
    while roots:
        value = roots.pop()
        if id(value) in seen or isinstance(value, ModuleType | type):
            continue
        seen[id(value)] = value
        yield value
        if isinstance(value, FunctionType):
            names = _global_names(value.__code__) & value.__globals__.keys()
            roots += [value.__closure__, value.__defaults__, value.__kwdefaults__]
            roots += [value.__globals__[name] for name in names]
        else:
            roots += gc.get_referents(value)


def _global_names(code: CodeType) -> set[str]:
    names = {op.argval for op in dis.get_instructions(code) if op.opname == "LOAD_GLOBAL"}
    return names.union(*(_global_names(c) for c in code.co_consts if isinstance(c, CodeType)))


def _acting_otherwise_alone(protocol: Callable[..., Any], runs: Runs) -> tuple[int, str] | None:
    programs = _pickled((protocol, [options.get("params") for _, options in runs]))
    transcripts: list[tuple[int, Transcript]] = []
    remarks = []
    started = time.monotonic()
    for index, (graph, options) in enumerate(runs):
        first: list[Transcript] = []
        second: list[Transcript] = []
        rounds = _record(protocol, graph, options, first)
        # What an earlier run left in a closure can make a cheat look like a constant. Other IDs
        # make it stale. The protocol need not work with them: it must only fail locally.
        others = {"ids": _other_ids(graph), "max_rounds": 2 * rounds + 10, "on_round": None}
        with contextlib.suppress(Exception):
            _record(protocol, graph, options | others, second)
        transcripts += [(index, transcript) for transcript in first + second]
        remarks += [""] * len(first) + [f" with the IDs {others['ids']}"[:200]] * len(second)
    found = _replay(transcripts, programs, time_allowed=20 + int(20 * (time.monotonic() - started)))
    if found is None:
        return None
    position, difference = found
    index, transcript = transcripts[position]
    who = f"node {transcript.start['id']} acts otherwise when replayed alone{remarks[position]}"
    return index, f"{who}:\n  {difference}\n{_CAUSES}"


def _other_ids(graph: nx.Graph[Any]) -> dict[Any, int]:
    """0 stays in use, since many protocols start from it, but the largest ID is a new one."""
    n, rng = len(graph), random.Random(0)
    ids = [*rng.sample(range(n, 2 * n), max(0, n - 1)), 0]
    return dict(zip(graph, ids, strict=False))


def _record(
    protocol: Callable[..., Any],
    graph: nx.Graph[Any],
    options: Mapping[str, Any],
    transcripts: list[Transcript],
) -> int:
    """Run, adding each node's transcript to the list. Returns the rounds taken."""
    nodes: list[Node] = []

    def open_transcript(node: Node) -> list[Step]:
        start = {name: getattr(node, name) for name in ("id", "n", "id_bits", "bandwidth")}
        start |= {name: options[name] for name in ("seed", "model") if name in options}
        start["neighbors"] = {other: node.weight(other) for other in node.neighbors}
        start["input"] = own_copy(node.input)
        start["peers"] = node.peers
        weights = {}
        if options.get("faults"):  # Any other node may become a neighbour.
            engine = node._engine
            start["peers"] = tuple(engine.order)
            weights = {other: engine.network.weight(node.id, other) for other in engine.order}
        nodes.append(node)
        transcripts.append(Transcript(start, weights))
        return transcripts[-1].steps

    result = run(recorded(protocol, open_transcript), graph, **fresh(options))
    for node, transcript in zip(nodes, transcripts, strict=True):
        transcript.output = as_text(node.output)
    return result.cost.rounds


def _pickled(value: object) -> bytes:
    try:
        import cloudpickle
    except ImportError as error:
        raise ImportError("assert_local needs cloudpickle: install roundlab[testing]") from error
    try:
        return bytes(cloudpickle.dumps(value))
    except (TypeError, pickle.PicklingError) as error:
        raise TypeError(f"the protocol cannot be sent to a fresh process: {error}") from error


def _replay(
    transcripts: list[tuple[int, Transcript]], programs: bytes, *, time_allowed: int
) -> tuple[int, str] | None:
    """The position of the first transcript that its node does not live up to, and how."""
    files = {
        name: getattr(module, "__file__", None)
        for name, module in list(sys.modules.items())
        if type(module) is ModuleType and ({"__file__", "__path__"} & vars(module).keys())
    }
    root = str(Path(__file__).parents[3])
    paths = os.pathsep.join(filter(None, [root, os.environ.get("PYTHONPATH")]))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "job").write_bytes(
            pickle.dumps((sys.path, files, _pickled(transcripts), programs, time_allowed))
        )
        process = subprocess.run(
            [sys.executable, "-P", "-m", "congest.testing.locality.replay", name],
            env={**os.environ, _REPLAYING: "1", "PYTHONPATH": paths},
            stdin=subprocess.DEVNULL,
            capture_output=True,
        )
        with contextlib.suppress(FileNotFoundError):
            position, difference = (folder / "difference").read_text("utf-8").split("\n", 1)
            return int(position), difference
    if process.returncode:
        details = process.stderr.decode(errors="replace")
        raise RuntimeError(f"the nodes could not be replayed in a fresh process:\n{details}")
    return None
