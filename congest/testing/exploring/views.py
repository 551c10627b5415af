"""What `verify` and the invariants are shown of a state.

A state stands for many executions, which agree on the nodes' states but not on, say, the phases'
costs. Handing out one execution's value would let the others pass unseen. So reading anything that
the state does not fix raises, and the search starts again in a way that does fix it.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable, Mapping
from typing import Any, NoReturn

from congest.records import Result
from congest.state import NodeState
from congest.testing.exploring.local_steps import CannotMerge, LocalSteps
from congest.testing.exploring.problem import Inputs, Problem
from congest.testing.exploring.rounds import State, Traffic


class NeedsTraffic(BaseException):
    """The test reads a count of messages or bits, which must then be a part of every state."""


def _refuse(name: str) -> NoReturn:
    raise CannotMerge(f"the test reads `{name}`, which depends on the whole execution")


class _Partial:
    """Refuses to show any attribute that it was not given, also by printing or comparing."""

    _name = ""

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("__"):
            raise AttributeError(attribute)
        _refuse(f"{self._name}.{attribute}")

    def __repr__(self) -> str:
        _refuse(self._name)

    def __eq__(self, other: object) -> bool:
        _refuse(self._name)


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
            raise NeedsTraffic(f"explore knows cost.{attribute} only if verify itself reads it")
        return getattr(self._traffic, attribute)


class _Result(_Partial, Result):
    _name = "result"

    def __init__(self, **known: Any) -> None:
        vars(self).update(known)

    def __getattribute__(self, name: str) -> Any:
        known = object.__getattribute__(self, "__dict__")
        if name in _RESULT_FIELDS and name not in known:  # Else the field's default would show.
            _refuse(f"result.{name}")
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
            _refuse(f"simulation.state({label!r})")
        outbox = {receiver: payload.value for receiver, payload in step.outbox.items()}
        return self._views.copied(step.state.view, outbox)


class Views:
    """Makes stand-ins for a `Result` and a `Simulation`."""

    def __init__(self, problem: Problem, local: LocalSteps) -> None:
        self.problem = problem
        self.round_was_read = False
        self._copy = local.copy_of

    def result(self, state: State, round: int, inputs: Inputs) -> Result:
        """Show a state in which the run has ended."""
        problem, ids = self.problem, self.problem.network.ids
        states = {step.state.id: step.state for step in state.steps}

        def having(status: str) -> frozenset[Hashable]:
            return frozenset(label for label, id in ids.items() if states[id].status == status)

        return _Result(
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
