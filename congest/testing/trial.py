"""Running one case, and saying what is wrong with it."""

from __future__ import annotations

import os
import traceback
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

from congest.errors import ProtocolError
from congest.records import Result
from congest.simulation import Simulation, run
from congest.testing.cases import fresh, value_for
from roundlab_core.timeouts import Timeout, time_limit

if TYPE_CHECKING:
    import networkx as nx

Verify: TypeAlias = Callable[[Any, Result], object]
Invariant: TypeAlias = Callable[[Any, Simulation], object]
Kind: TypeAlias = Literal["run", "timeout", "verify", "invariant", "bound"]

_OWN_CODE = tuple(f"{Path(__file__).parents[2] / name}{os.sep}" for name in ("congest", "roundlab"))


class Defect(NamedTuple):
    """What is wrong with a run. `bound` is the name and limit of a count that went over it."""

    kind: Kind
    error: BaseException
    reason: str
    bound: tuple[str, float] | None = None

    def is_like(self, other: Defect) -> bool:
        """Whether the two are the same failure, so that one may be shrunk to the other."""
        counts = [defect.bound and defect.bound[0] for defect in (self, other)]
        same_error = type(self.error) is type(other.error)
        return self.kind == other.kind and same_error and counts[0] == counts[1]


@dataclass(frozen=True)
class Trial:
    """A protocol and all that must hold of its runs."""

    protocol: Callable[..., Any]
    verify: Verify | None
    invariants: Sequence[Invariant] = ()
    bounds: Mapping[str, Any] = field(default_factory=dict)
    timeout: float | None = None
    engine: str = "actors"

    def __post_init__(self) -> None:
        if self.verify is not None and not callable(self.verify):
            raise TypeError(f"verify must be a function, not {type(self.verify).__name__}")
        if self.engine not in ("actors", "arrays"):
            raise ValueError(f"engine is {self.engine!r}; choose actors or arrays")
        if self.engine == "arrays" and self.invariants:
            raise ValueError("invariants read a node's variables, so they need engine='actors'")

    def defect(self, graph: nx.Graph[Any], options: Mapping[str, Any]) -> Defect | None:
        """Say what goes wrong in this run, if anything. Mistakes in the options are raised."""
        outcome = self.run(graph, options)
        return outcome if isinstance(outcome, Defect) else self.judge(graph, outcome)

    def run(self, graph: nx.Graph[Any], options: Mapping[str, Any]) -> Result | Defect:
        """Run the protocol to its result, or to the error or broken invariant that ends it."""
        options = fresh(options)
        runtime = self._runtime()  # Its import is not part of the run's time.
        try:
            with time_limit(self.timeout):
                if self.invariants:
                    return self._step_through(graph, options)
                return runtime(self.protocol, graph, **options)
        except Timeout as error:
            if self.timeout is None or error.seconds != self.timeout:  # It is the caller's limit.
                raise
            return Defect("timeout", error, "\n".join([str(error), *_notes(error)]))
        except Exception as error:
            if not raised_in_run(error):
                raise
            return Defect("run", error, _describe(error))

    def judge(self, graph: nx.Graph[Any], result: Result) -> Defect | None:
        """Say what is wrong with a result or its cost, if anything."""
        error = _objection(self.verify, graph.copy(), result) if callable(self.verify) else None
        if error is not None:
            return Defect("verify", error, f"verify failed: {_describe(error)}")
        for name, bound in self.bounds.items():
            count, limit = getattr(result.cost, name), value_for(bound, graph, result.seed)
            if not count <= limit:
                reason = f"{name} is {count}, over the bound of {limit}"
                return Defect("bound", AssertionError(reason), reason, (name, limit))
        return None

    def broken_invariant(self, graph: nx.Graph[Any], simulation: Simulation) -> Defect | None:
        """Say which invariant does not hold now, if one does not."""
        for invariant in self.invariants:
            error = _objection(invariant, graph, simulation, role="invariant")
            if error is not None:
                reason = f"invariant failed after round {simulation.round}: {_describe(error)}"
                return Defect("invariant", error, reason)
        return None

    def _runtime(self) -> Callable[..., Result]:
        if self.engine == "actors":
            return run
        from congest import arrays

        return arrays.run  # type: ignore[return-value]

    def _step_through(self, graph: nx.Graph[Any], options: Mapping[str, Any]) -> Result | Defect:
        simulation, view = Simulation(self.protocol, graph, **options), graph.copy()
        try:
            while True:
                if not simulation.failure and (defect := self.broken_invariant(view, simulation)):
                    return defect
                if simulation.step(skip_silent=True) is None:
                    return simulation.run()
        except Timeout as error:
            simulation.annotate(error)
            raise


def listed(invariants: Invariant | Iterable[Invariant]) -> list[Invariant]:
    """Turn one invariant or several into a list."""
    return [invariants] if callable(invariants) else list(invariants)


def _objection(
    condition: Callable[..., object], *arguments: Any, role: str = "verify"
) -> BaseException | None:
    """The error with which a `verify` or an invariant rejects its arguments, if it does."""
    try:
        verdict = condition(*arguments)
    except BaseException as error:
        # pytest.fail, and a pytest.raises that saw nothing, raise no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "Failed":
            raise
        return error
    if verdict is None:
        return None
    if type(verdict).__name__ != "bool":  # By name, to admit NumPy's. A list would count as true.
        raise TypeError(
            f"{role} returned a {type(verdict).__name__}; it must assert, or return True or False"
        )
    return None if verdict else ReturnedFalse("it returned False")


class ReturnedFalse(AssertionError):
    """A `verify` or an invariant returned False instead of raising."""


def raised_in_run(error: BaseException) -> bool:
    """Whether the protocol is to blame. The runtime marks the errors that come from a node."""
    marked = any(note.startswith("raised by ") for note in _notes(error))
    return marked or isinstance(error, ProtocolError)


def from_users_code(error: BaseException) -> BaseException:
    """Start an error's traceback where the user's own code does."""
    entry = error.__traceback__
    while entry is not None and entry.tb_frame.f_code.co_filename.startswith(_OWN_CODE):
        entry = entry.tb_next
    return error.with_traceback(entry)


def _notes(error: BaseException) -> list[str]:
    return getattr(error, "__notes__", [])


def _describe(error: BaseException) -> str:
    if isinstance(error, ReturnedFalse):
        return str(error)
    text = "".join(traceback.format_exception_only(error)).strip()
    text = text.removeprefix("congest.errors.").removeprefix("AssertionError: ")
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if not frame.filename.startswith(_OWN_CODE)]
    if isinstance(error, ProtocolError) or not own:
        return text
    return f"{text}\n  at {own[-1].filename}:{own[-1].lineno}: {own[-1].line}"
