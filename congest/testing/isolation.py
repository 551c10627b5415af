"""One node of the real engine, run on its own. All use of the engine's insides is here."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, cast

from congest.engine import Engine
from congest.ledger import Account
from congest.models import PortNode
from congest.network import Network
from congest.node import FOR_MAIL, NEVER, Node, Wait
from congest.settings import Settings
from congest.state import NodeState, outbox_of, state_of
from roundlab_core.copying import ATOMS, own_copy
from roundlab_core.timeouts import INTERRUPTS


class Links(NamedTuple):
    """A node's neighbours now, and in the port-numbering model the ID behind each port."""

    neighbors: tuple[int, ...]
    ports: tuple[int, ...] | None


@dataclass(frozen=True)
class Viewpoint:
    """All that one node is given at the start. `others` are the IDs that it may come to reach."""

    id: int
    n: int
    id_bits: int
    weights: Mapping[int, Any]
    others: Sequence[int]
    ports: Sequence[int] | None
    input: Any
    seed: int
    bandwidth: float | None
    model: str


class LoneNode:
    """A node whose caller decides when it runs and what it reads. No other node ever runs.

    The `settings` must have no inputs and no faults.
    """

    def __init__(
        self,
        protocol: Callable[..., Any],
        network: Network,
        settings: Settings,
        id: int,
        input: Any,
        *,
        inspectable: bool = False,
    ) -> None:
        self.id = id
        self._input = input
        self._engine = Engine(protocol, network, settings, inspectable=inspectable, start=False)
        self._node = self._engine.nodes[id]
        self._node.input = own_copy(input)
        self._engine.create_generators()

    @classmethod
    def given(
        cls, protocol: Callable[..., Any], viewpoint: Viewpoint, params: Mapping[str, Any] | None
    ) -> LoneNode:
        """Make a node in a network of which nothing else exists but what it can see."""
        settings = Settings(
            seed=viewpoint.seed, params=params, bandwidth=viewpoint.bandwidth, model=viewpoint.model
        )
        network = _Surroundings(viewpoint)
        return cls(protocol, network, settings, viewpoint.id, viewpoint.input, inspectable=True)

    @property
    def round(self) -> int:
        """The number of rounds completed."""
        return self._engine.round

    @property
    def bandwidth(self) -> float:
        """The most bits in a message."""
        return self._engine.bandwidth

    @property
    def error(self) -> BaseException | None:
        """What the node raised, if it has failed."""
        return self._engine.failure and self._engine.failure.error

    @property
    def halted(self) -> bool:
        """Whether the protocol has returned."""
        return not self._engine.is_running(self.id)

    @property
    def awake(self) -> bool:
        """Whether its last turn ended in a plain `yield`."""
        return self.id in self._engine.awake

    @property
    def alarm(self) -> int | None:
        """The round that it waits for, if it gave one."""
        return None if self._node._alarm == NEVER else self._node._alarm

    @property
    def outbox(self) -> dict[int, Any]:
        """What it has sent for the coming round, by the receiver's ID."""
        return outbox_of(self._engine, self._node)

    @property
    def output(self) -> Any:
        """The return value, or until then `node.output`."""
        return self._node.output

    def hears(self, sender: int) -> bool:
        """Whether a node with this ID could send to it."""
        return sender in self._engine.nodes and self._engine.is_linked(sender, self.id)

    def start(self) -> None:
        """Run it up to its first yield."""
        self.take_turn(0, {})

    def resume(self, round: int, mail: Mapping[int, Any]) -> None:
        """Run it at the end of a round in which `mail` came, by the sender's ID and in order."""
        is_anonymous = self._engine.ports is not None
        inbox = cast(PortNode, self._node)._by_port(dict(mail)) if is_anonymous else mail
        self.take_turn(round, inbox)

    def take_turn(self, round: int, inbox: Mapping[int, Any]) -> None:
        """Run it at the end of a round, with exactly this inbox."""
        self.sleep_through(round)
        try:
            self._engine.run_nodes([self.id], {self.id: dict(inbox)})
        except INTERRUPTS as interrupt:
            self._engine.annotate(interrupt)
            raise

    def sleep_through(self, round: int) -> None:
        """Go to the end of a round without running it."""
        self._engine.round = round
        self._engine.mail = defaultdict(dict)

    def connect(self, links: Links) -> None:
        """Change its edges, as a fault does."""
        if links != links_of(self._node):
            if self._engine.ports is not None:
                self._engine.ports[self.id] = list(links.ports or ())
            self._node._connect(links.neighbors)

    def restart(self) -> None:
        """Crash it and bring it back, so that its next turn begins the protocol afresh."""
        self._engine.stop(self.id)
        self._engine.restart(self.id)
        self._node.input = own_copy(self._input)

    def state(self) -> NodeState:
        """Copy its variables, as `Simulation.state` does."""
        return state_of(self._engine, self.id, copy=True)

    def state_if_crashed(self) -> NodeState:
        """Crash it, and copy its variables."""
        self._engine.stop(self.id)
        return replace(self.state(), status="crashed", outbox={})

    def holdings(self) -> list[Any]:
        """List all that it can read later and that may differ from run to run, but its output."""
        node, engine = self._node, self._engine
        weights = (engine.weight(self.id, other) for other in node._neighbors)
        changeable = [weight for weight in weights if type(weight) not in ATOMS]
        return [node._generator, node.input, node._rng, node._account.name, *changeable]

    def describe(self, value: object) -> Hashable:
        """Give all that it could learn from one of the engine's objects; None for other values."""
        if value is self._node:
            return "node"  # The rest is in `holdings`.
        if type(value) is Account:
            return "phase", value.name
        if type(value) is Wait:
            return "wait", value is FOR_MAIL, value.until
        is_compiled_method = type(value).__name__ == "cython_function_or_method"
        if is_compiled_method and value.__module__.startswith("congest."):
            return "method", id(value)
        return None

    def close(self) -> None:
        """Unwind its generator now, so that no `finally` block runs at some later time."""
        self._engine.close()


def engine_for(protocol: Callable[..., Any], graph: Any, options: Mapping[str, Any]) -> Engine:
    """Set a whole run up as `congest.run` does, but run no node yet."""
    settings = Settings(**options)
    return Engine(protocol, network_for(graph, settings), settings, start=False)


def network_for(graph: Any, settings: Settings) -> Network:
    """Make the network as `congest.run` does."""
    return Network(graph, settings.ids, settings.seed, settings.weight)


def viewpoints(engine: Engine) -> Iterator[Viewpoint]:
    """Copy what each node is given. No node may have run yet, or it could have changed that."""
    network, settings = engine.network, engine.settings
    reaches_any = settings.model == "clique" or settings.faults is not None  # Edges may be added.
    for id, node in engine.nodes.items():
        yield Viewpoint(
            id=id,
            n=network.n,
            id_bits=network.id_bits,
            weights={other: own_copy(network.weight(id, other)) for other in node._neighbors},
            others=tuple(engine.order) if reaches_any else (),
            ports=links_of(node).ports,
            input=own_copy(node.input),
            seed=settings.seed,
            bandwidth=settings.bandwidth,
            model=settings.model,
        )


def id_of(node: Node) -> int:
    """Give a node's ID, also where the model hides it from the protocol."""
    return node._id


def links_of(node: Node) -> Links:
    """Give a node's edges as they are now."""
    ports = node._engine.ports
    return Links(node._neighbors, None if ports is None else tuple(ports[node._id]))


def sent_by(node: Node) -> dict[int, Any]:
    """Give what a node has sent for the coming round, by the receiver's ID."""
    return outbox_of(cast(Engine, node._engine), node)


class _Surroundings(Network):
    """As much of a network as one node can see."""

    def __init__(self, viewpoint: Viewpoint) -> None:
        self._viewpoint = viewpoint
        self.n, self.id_bits = viewpoint.n, viewpoint.id_bits
        known = sorted({viewpoint.id, *viewpoint.weights, *viewpoint.others})
        self._label_list = self._id_list = known

    def neighborhoods(self) -> Iterator[tuple[int, tuple[int, ...]]]:
        for id in self._id_list:
            yield id, tuple(sorted(self._viewpoint.weights)) if id == self._viewpoint.id else ()

    def number_ports(self, given: Mapping[Any, Any] | None, seed: int) -> dict[int, list[int]]:
        ports: dict[int, list[int]] = {id: [] for id in self._id_list}
        return ports | {self._viewpoint.id: list(self._viewpoint.ports or ())}

    def weight(self, u: int, v: int) -> Any:
        return self._viewpoint.weights.get(v, 1)
