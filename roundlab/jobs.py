"""A job is an algorithm bound to its input: ready to be run, traced or stepped through."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import networkx as nx

    import congest
    import pram
    from congest.arrays import Edges


@dataclass(frozen=True)
class GraphDrawing:
    """An answer as marks on a graph."""

    graph: nx.Graph[Any]
    groups: Mapping[str, Sequence[Hashable]] = field(default_factory=dict)
    """Nodes by legend entry. The first group is the one to stand out."""
    values: Mapping[Hashable, float] = field(default_factory=dict)
    """A number per node, for a colour scale."""
    edges: Sequence[tuple[Hashable, Hashable]] = ()
    """Edges to highlight."""
    in_order: bool = False
    """Lay the nodes on a line, group after group."""
    values_name: str = ""
    """What the colour scale shows."""
    edges_name: str = "marked edges"
    """What the legend calls the highlighted edges."""


@dataclass(frozen=True)
class TrapezoidDrawing:
    """An answer as marks on a trapezoid diagram."""

    labels: Sequence[str]
    corners: Sequence[tuple[float, float, float, float]]
    """a, b, c, d of each trapezoid."""
    marked: Sequence[str]


@dataclass(frozen=True)
class Answer:
    """What a finished job has to show."""

    output: Mapping[str, Any]
    """Ready for JSON, with node labels as strings."""
    cost: Mapping[str, Any] = field(default_factory=dict)
    """Flat, numbers only (None for an unlimited bandwidth)."""
    summary: Sequence[tuple[str, str]] = ()
    """The answer for people, as (heading, text) lines."""
    phases: Sequence[Mapping[str, Any]] = ()
    """Parents first, each with ``name`` (``outer/inner``) and its share of the cost."""
    check: Callable[[], None] | None = None
    """The independent sequential check. It raises AssertionError with the reason."""
    drawing: Callable[[], GraphDrawing | TrapezoidDrawing] | None = None
    measures: Mapping[str, float] = field(default_factory=dict)
    """Numbers besides the cost that a sweep may measure or bound by, such as ``size``."""
    caveats: Sequence[str] = ()
    """Reasons why the cost may not have been earned. With one, no bound is called consistent."""


class LazyGraph:
    """A graph as arrays, for a plain run. Its far larger NetworkX form is built on request."""

    def __init__(self, edges: Edges, build: Callable[[], nx.Graph[Any]]) -> None:
        self.edges = edges
        self._build = build

    @cached_property
    def networkx(self) -> nx.Graph[Any]:
        """The same graph for NetworkX."""
        return self._build()


@dataclass(frozen=True, init=False)
class CongestJob:
    """``congest.run(protocol, graph, **options)``, then ``answer(result)``."""

    protocol: Callable[..., Any]
    network: nx.Graph[Any] | LazyGraph
    answer: Callable[[congest.Result], Answer]
    options: Mapping[str, Any]
    """Keywords for ``congest.run``: seed, inputs, params and so on."""
    told: Mapping[str, Any]
    """What the algorithm is given for free: its parameters, and the nodes' ``inputs``."""
    verify: Callable[[congest.Result], None] | None
    """The answer's check by itself, if it can be had so. It reads no more than it must of the
    result, and so lets an exhaustive search merge executions that differ only in the rest."""

    def __init__(
        self,
        protocol: Callable[..., Any],
        graph: nx.Graph[Any] | LazyGraph | None = None,
        answer: Callable[[congest.Result], Answer] | None = None,
        options: Mapping[str, Any] | None = None,
        told: Mapping[str, Any] | None = None,
        *,
        network: nx.Graph[Any] | LazyGraph | None = None,
        verify: Callable[[congest.Result], None] | None = None,
    ) -> None:
        # `dataclasses.replace` reads every field, and so would build the graph if that were one.
        network = network if graph is None else graph
        if network is None or answer is None:
            raise TypeError("a CongestJob needs a graph and an answer")
        vars(self).update(
            protocol=protocol,
            network=network,
            answer=answer,
            options=options or {},
            told=told or {},
            verify=verify,
        )

    @property
    def graph(self) -> nx.Graph[Any]:
        """The network, as a NetworkX graph."""
        return self.network.networkx if isinstance(self.network, LazyGraph) else self.network


@dataclass(frozen=True)
class PramJob:
    """``value = pram.Machine(**options).run(program).output``, then ``answer(machine, value)``."""

    program: Callable[[pram.Machine], Any]
    answer: Callable[[pram.Machine, Any], Answer]
    options: Mapping[str, Any] = field(default_factory=dict)
    """Keywords for ``pram.Machine``: model, processors, seed."""
    told: Mapping[str, Any] = field(default_factory=dict)
    """What the algorithm is given for free: its parameters, and the nodes' ``inputs``."""


@dataclass(frozen=True)
class DirectJob:
    """``answer(compute(**options))``: work that has no rounds or steps to stop at."""

    compute: Callable[..., Any]
    answer: Callable[[Any], Answer]
    options: Mapping[str, Any] = field(default_factory=dict)
    """Keywords for ``compute``."""
    accepts: Sequence[str] = ()
    """The runtime options that ``compute`` takes as keywords too, such as ``bandwidth``."""
    told: Mapping[str, Any] = field(default_factory=dict)
    """What the algorithm is given for free: its parameters, and the nodes' ``inputs``."""
    protocol: Callable[..., Any] | None = None
    """The protocol, if ``compute`` runs one on the array engine."""


Job = CongestJob | PramJob | DirectJob


def run_job(job: Job) -> Answer:
    """Run a job straight through, unobserved."""
    if isinstance(job, CongestJob):
        import congest

        graph = job.network.edges if isinstance(job.network, LazyGraph) else job.network
        return job.answer(congest.run(job.protocol, graph, **job.options))
    if isinstance(job, PramJob):
        import pram

        machine = pram.Machine(**job.options)
        return job.answer(machine, machine.run(job.program).output)
    return job.answer(job.compute(**job.options))
