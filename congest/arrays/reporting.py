"""Refusals: where in the protocol they arose, and why they cannot be taken back."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from types import FrameType
from typing import Any, NoReturn

import numpy as np

from congest.arrays.network import Network
from congest.errors import ModelViolation, ProtocolError
from roundlab_core.source import Location, locate

_LIBRARIES = sys.stdlib_module_names | {"congest", "numpy"}


class Reporter:
    """Words the errors of a run, with their round and line, and keeps the first.

    A protocol that could catch an error and go on would learn that *some* node caused it. So the
    engine raises `failure` again as soon as it has control.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        self.round = 0
        """The number of rounds completed."""
        self.failure: BaseException | None = None

    def refuse(
        self,
        cause: str,
        remedy: str,
        kind: type[Exception] = ModelViolation,
        *,
        node: int | np.integer | None = None,
        to: int | None = None,
    ) -> NoReturn:
        """End the run. `to` is the ID at the other end of the edge at fault."""
        self.fail(self.error(cause, remedy, kind, node=node, to=to))

    def fail(self, error: BaseException) -> NoReturn:
        """End the run with this error."""
        if self.failure is None:
            self.failure = error
        raise error from None

    def error(
        self,
        cause: str,
        remedy: str,
        kind: type[Exception] = ModelViolation,
        *,
        node: int | np.integer | None = None,
        to: int | None = None,
        location: Location | None = None,
    ) -> Exception:
        """Make an error that names the round, any node and edge, and the protocol's line."""
        round, location = self.round + 1, location or running_line()
        place, id, edge = f"round {round}", None, None
        if node is not None:
            id = int(self.network.ids[node])
            place += f", {self.network.describe(int(node))}"
            if to is not None:
                edge = id, to
                place += f", edge {id} -> {to}"
        message = "\n  ".join([f"{place}: {cause}", *[f"at {location}"] * bool(location), remedy])
        if issubclass(kind, ProtocolError):
            return kind(message, round=round, node=id, edge=edge, location=location)
        return kind(message)


def is_library(namespace: Mapping[str, Any]) -> bool:
    """Whether a module's globals are those of the runtime, NumPy or the standard library."""
    return str(namespace.get("__name__")).partition(".")[0] in _LIBRARIES


def running_line() -> Location | None:
    """The line of the protocol that is calling into the engine now, if any is."""
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__name__") != "congest.arrays.engine":
        if not is_library(frame.f_globals):
            return locate((frame, frame.f_lineno))
        frame = frame.f_back
    return None
