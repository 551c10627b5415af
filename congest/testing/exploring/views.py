"""What `verify` and the invariants are shown of a state.

A state stands for many executions, which agree on the nodes' states but not on, say, the phases'
costs. Handing out one execution's value would let the others pass unseen. So reading anything that
the state does not fix raises, and the search starts again in a way that does fix it.
"""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Hashable, Iterator, Mapping
from typing import Any, NoReturn

from congest.records import Result
from congest.state import NodeState
from congest.testing.exploring.local_steps import CannotMerge, LocalSteps
from congest.testing.exploring.problem import Inputs, Problem
from congest.testing.exploring.rounds import State, Traffic


class NeedsTraffic(BaseException):
    """The test reads a count of messages or bits, which must then be a part of every state."""


class _Partial:
    """Refuses to show any attribute that it was not given, also by printing or comparing."""

    _name = ""
    _views: Views

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("__"):
            raise AttributeError(attribute)
        self._views.refuse(f"{self._name}.{attribute}")

    def __repr__(self) -> str:
        if not self._views.showing:  # As when a debugger lists the variables of a test.
            return f"<a {self._name} of explore>"
        self._views.refuse(self._name)

    def __eq__(self, other: object) -> bool:
        self._views.refuse(self._name)


class _Cost(_Partial):
    _name = "cost"

    def __init__(self, views: Views, state: State, round: int) -> None:
        self._views, self._traffic, self._round = views, state.traffic, round
        self.bandwidth = views.problem.settings.bandwidth_for(len(state.steps))

    @property
    def rounds(self) -> int:
        self._views.round_was_read = True
        return self._round

    def __getattr__(self, attribute: str) -> Any:
        if attribute not in Traffic._fields:
            return super().__getattr__(attribute)
        if self._traffic is None:
            self._views.refuse(f"cost.{attribute}", NeedsTraffic)
        return getattr(self._traffic, attribute)


class _Result(_Partial, Result):
    _name = "result"

    def __init__(self, views: Views, **known: Any) -> None:
        vars(self).update(known, _views=views)

    def __getattribute__(self, name: str) -> Any:
        known = object.__getattribute__(self, "__dict__")
        if name in _RESULT_FIELDS and name not in known:  # Else the field's default would show.
            known["_views"].refuse(f"result.{name}")
        return object.__getattribute__(self, name)


_RESULT_FIELDS = {field.name for field in dataclasses.fields(Result)}


class _Simulation(_Partial):
    _name = "simulation"

    def __init__(self, views: Views, state: State, round: int, finished: bool) -> None:
        self._views, self._round = views, round
        self._steps = {step.state.id: step for step in state.steps}
        self.ids = dict(views.problem.network.ids)
        self.cost = _Cost(views, state, round)
        self.finished, self.failure = finished, None

    @property
    def round(self) -> int:
        self._views.round_was_read = True
        return self._round

    def state(self, label: Hashable, *, copy: bool = True) -> NodeState:
        if label not in self.ids:
            raise KeyError(f"{label!r} is not a node of the graph")
        step = self._steps[self.ids[label]]
        if step.state.view is None or not copy:
            self._views.refuse(f"simulation.state({label!r})")
        outbox = {receiver: payload.value for receiver, payload in step.outbox.items()}
        return self._views.copied(step.state.view, outbox)


class Views:
    """Makes stand-ins for a `Result` and a `Simulation`."""

    def __init__(self, problem: Problem, local: LocalSteps) -> None:
        self.problem = problem
        self.round_was_read = False
        self.showing = False
        """Whether a `verify` or an invariant is running."""
        self._copy = local.copy_of
        self._refusal: BaseException | None = None

    @contextlib.contextmanager
    def on_show(self) -> Iterator[None]:
        """Surround a call of the user's test. A refusal gets out even past a bare `except:`."""
        self.showing, self._refusal = True, None
        try:
            yield
        finally:
            self.showing = False
        if self._refusal is not None:
            raise self._refusal

    def refuse(self, name: str, signal: type[BaseException] = CannotMerge) -> NoReturn:
        """Raise, because something was read that the state does not fix."""
        if not self.showing:
            raise AttributeError(
                f"`{name}` cannot be read from what was kept of a search: one result stands for "
                "many executions. Read it inside verify or the invariant."
            )
        self._refusal = signal(f"the test reads `{name}`, which depends on the whole execution")
        raise self._refusal

    def result(self, state: State, round: int, inputs: Inputs) -> Result:
        """Show a state in which the run has ended."""
        problem, ids = self.problem, self.problem.network.ids
        states = {step.state.id: step.state for step in state.steps}

        def having(status: str) -> frozenset[Hashable]:
            return frozenset(label for label, id in ids.items() if states[id].status == status)

        return _Result(
            self,
            outputs={label: self._copy(states[id].output) for label, id in ids.items()},
            cost=_Cost(self, state, round),
            ids=dict(ids),
            seed=problem.settings.seed,
            inputs={label: self._copy(inputs.get(label)) for label in ids},
            ports=problem.ports,
            crashed=having("crashed"),
            byzantine=having("byzantine"),
            waiting=having("running"),
            restarted=frozenset(),
        )

    def simulation(self, state: State, round: int, *, finished: bool) -> Any:
        """Show a state between two rounds."""
        return _Simulation(self, state, round, finished)

    def copied(self, view: NodeState, outbox: Mapping[int, Any]) -> NodeState:
        """Copy a node's variables, so that one call of an invariant cannot affect the next."""
        frames = tuple(
            frame._replace(variables={k: self._copy(v) for k, v in frame.variables.items()})
            for frame in view.frames
        )
        return dataclasses.replace(
            view, frames=frames, outbox=outbox, output=self._copy(view.output)
        )
