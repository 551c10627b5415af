"""What a passing `check` has tried."""

from __future__ import annotations

from typing import NamedTuple

from congest.testing.failures import counted
from congest.testing.sampling import FailureRate


class _Counts(NamedTuple):
    runs: int
    largest: int


class Coverage(_Counts):
    """What a passing `check` tried. It is the pair `(runs, largest)`, with more attributes.

    Attributes
    ----------
    runs : int
        The runs, or with a budget of faults the calls of `explore`.
    largest : int
        The nodes of the largest graph.
    states : int or None
        With a budget of faults, the states that were explored in all.
    rate : FailureRate or None
        With `fails_at_most`, how often the protocol failed on its worst graph.
    """

    states: int | None = None
    rate: FailureRate | None = None

    @property
    def summary(self) -> str:
        """The same in one sentence."""
        graphs = f"graphs of up to {counted(self.largest, 'node')}"
        if self.states is not None:
            return (
                f"every execution within the budget, in {counted(self.runs, 'search', 'searches')} "
                f"on {graphs}: {counted(self.states, 'state')}, with the coins fixed by the seeds"
            )
        worst = f"; on the worst graph, {self.rate}" if self.rate else ""
        return f"{counted(self.runs, 'run')} on {graphs}{worst}"

    def __repr__(self) -> str:
        more = "".join(f", {name}={value!r}" for name, value in vars(self).items() if value)
        return f"Coverage(runs={self.runs}, largest={self.largest}{more})"
