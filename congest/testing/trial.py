"""Running one case, and saying what is wrong with it."""

from __future__ import annotations

import os
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from congest.errors import ProtocolError
from congest.records import Result
from congest.simulation import Simulation, run
from congest.testing.cases import fresh

if TYPE_CHECKING:
    import networkx as nx

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


class Defect(NamedTuple):
    """``stage`` is run, verify, invariant or the name of a count that went over its ``limit``."""

    stage: str
    error: BaseException
    reason: str
    limit: float | None = None

    @property
    def kind(self) -> tuple[str, type]:
        """What a smaller case must also show, to be the same failure."""
        return self.stage, type(self.error)


class _Found(Exception):
    def __init__(self, defect: Defect) -> None:
        self.defect = defect


@dataclass(frozen=True)
class Trial:
    """A protocol and all that must hold of its runs."""

    protocol: Callable[..., Any]
    verify: Callable[[Any, Result], object] | None
    invariants: Sequence[Callable[[Any, Simulation], object]]
    bounds: Mapping[str, Any]

    def defect(self, graph: nx.Graph[Any], options: Mapping[str, Any]) -> Defect | None:
        """What goes wrong in this run, if anything. Mistakes in the options are raised."""
        limits = {name: b(graph) if callable(b) else b for name, b in self.bounds.items()}
        try:
            result = self._run(graph, fresh(options))
            if self.verify is not None:
                _require("verify", "", self.verify, graph.copy(), result)
        except _Found as found:
            return found.defect
        except Exception as error:
            if not raised_in_run(error):
                raise
            return Defect("run", error, describe(error))
        for name, limit in limits.items():
            if not (count := getattr(result.cost, name)) <= limit:
                reason = f"{name} is {count}, over the bound of {limit}"
                return Defect(name, AssertionError(reason), reason, limit)
        return None

    def _run(self, graph: nx.Graph[Any], options: Mapping[str, Any]) -> Result:
        if not self.invariants:
            return run(self.protocol, graph, **options)
        simulation, view = Simulation(self.protocol, graph, **options), graph.copy()
        while True:
            for invariant in self.invariants if simulation.failure is None else ():
                _require(
                    "invariant", f" after round {simulation.round}", invariant, view, simulation
                )
            if simulation.step(skip_silent=True) is None:
                return simulation.run()


def _require(stage: str, when: str, condition: Callable[..., object], *arguments: Any) -> None:
    try:
        verdict = condition(*arguments)
        is_flag = type(verdict).__name__ == "bool"  # NumPy's too.
        if is_flag and not verdict:
            raise AssertionError("it returned False")
    except BaseException as error:
        # pytest.fail and a pytest.raises that saw nothing raise no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "Failed":
            raise
        raise _Found(Defect(stage, error, f"{stage} failed{when}: {describe(error)}")) from None
    if verdict is not None and not is_flag:  # A list of faults or a generator would count as true.
        raise TypeError(
            f"{stage} returned a {type(verdict).__name__}; it must assert, or return True or False"
        )


def raised_in_run(error: Exception) -> bool:
    """Whether the protocol is to blame. The runtime marks the errors that come from a node."""
    notes = getattr(error, "__notes__", ())
    return isinstance(error, ProtocolError) or any(n.startswith("raised by node") for n in notes)


def from_users_code(error: BaseException) -> BaseException:
    """The error, with a traceback that starts where the user's own code does."""
    entry = error.__traceback__
    while entry is not None and entry.tb_frame.f_code.co_filename.startswith(_PACKAGE):
        entry = entry.tb_next
    return error.with_traceback(entry)


def describe(error: BaseException) -> str:
    text = "".join(traceback.format_exception_only(error)).strip()
    text = text.removeprefix("congest.errors.").removeprefix("AssertionError: ")
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if not frame.filename.startswith(_PACKAGE)]
    if isinstance(error, ProtocolError) or not own:
        return text
    return f"{text}\n  at {own[-1].filename}:{own[-1].lineno}: {own[-1].line}"
