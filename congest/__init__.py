"""A round-based runtime for the CONGEST model: an actor per node, and every bit counted.

A protocol is a generator function, run once per node::

    def bfs(node):
        depth = 0
        if node.id != 0:
            inbox = yield node.wait()
            depth = min(inbox.values()) + 1
        node.broadcast(depth)
        return depth

    congest.run(bfs, networkx.path_graph(5)).cost.rounds

`Protocol[T]` is the type of such a generator that returns a T, and `Inbox` that of the
mapping from sender to message which a yield gives back.
"""

from typing import TYPE_CHECKING

from congest.bits import bit_size
from congest.cost import Cost, PhaseCost
from congest.errors import (
    BandwidthExceeded,
    Deadlock,
    ModelViolation,
    ProtocolError,
    RoundLimitExceeded,
)
from congest.node import Inbox, Node, Protocol
from congest.records import FaultEvent, Message, Result, RoundRecord
from roundlab_core.lazy import lazy_exports
from roundlab_core.source import Location

if TYPE_CHECKING:
    from congest.faults import Faults, Turn
    from congest.simulation import Simulation, run
    from congest.state import NodeState
else:
    # Writing a protocol needs neither the engine nor the faults, so they load on first use.
    _find = lazy_exports(
        __name__,
        {
            "Faults": "faults",
            "NodeState": "state",
            "Simulation": "simulation",
            "Turn": "faults",
            "run": "simulation",
        },
    )

    def __getattr__(name):
        return globals().setdefault(name, _find(name))

    def __dir__():
        return sorted({*globals(), *__all__})


__all__ = [
    "BandwidthExceeded",
    "Cost",
    "Deadlock",
    "FaultEvent",
    "Faults",
    "Inbox",
    "Location",
    "Message",
    "ModelViolation",
    "Node",
    "NodeState",
    "PhaseCost",
    "Protocol",
    "ProtocolError",
    "Result",
    "RoundLimitExceeded",
    "RoundRecord",
    "Simulation",
    "Turn",
    "bit_size",
    "run",
]
