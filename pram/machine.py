"""The machine: memory, blocks of processors, masks, loops and phases."""

from __future__ import annotations

import inspect
import itertools
import math
import operator
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from numpy.typing import ArrayLike

from pram.control import Control
from pram.cost import Cost, PhaseCost
from pram.errors import ModelViolation, RegisterMisuse, StepLimitExceeded
from pram.memory import SharedArray, host_words, require_host
from pram.records import Result, StepRecord
from pram.registers import Operand, Register, Variable, words_of
from pram.scope import Block, Scope
from pram.words import MAX, is_condition, measured, spread

MODELS = ("EREW", "CREW", "CRCW-common", "CRCW-arbitrary", "CRCW-priority")
"""The models, weakest first."""


def _at_least(least: int, name: str, value: Any) -> int:
    number = operator.index(value)
    if number < least:
        raise ValueError(f"{name} must be at least {least}, not {number}")
    return number


class Machine:
    """A parallel random-access machine that checks every access and counts every step.

    Args:
        model: one of ``pram.MODELS``. Under ``CRCW-priority`` the lowest processor wins.
        processors: the number of physical processors. A step of k active ones then takes
            ⌈k / processors⌉ steps (Brent's principle). By default there are as many as asked for.
        seed: decides ``random`` and the winners of ``CRCW-arbitrary``.
        max_steps: raise ``StepLimitExceeded`` rather than run longer. By default only a loop
            without a limit is stopped, after 100,000 passes and 10 more per cell and processor.
        on_step: called with a ``StepRecord`` after every step and every action of the host.
        on_progress: called with the steps and work so far, at most ten times a second.
    """

    def __init__(
        self,
        model: str = "CREW",
        *,
        processors: int | None = None,
        seed: int = 0,
        max_steps: float | None = None,
        on_step: Callable[[StepRecord], object] | None = None,
        on_progress: Callable[[int, int], object] | None = None,
    ) -> None:
        if model not in MODELS:
            raise ValueError(f"the model is {model!r}; choose from {', '.join(MODELS)}")
        for name, observer in (("on_step", on_step), ("on_progress", on_progress)):
            if observer is not None and not callable(observer):
                raise TypeError(f"{name} must be a function, not {observer!r}")
        self._control = Control(
            model,
            None if processors is None else _at_least(1, "processors", processors),
            operator.index(seed),
            max_steps if max_steps in (None, math.inf) else _at_least(0, "max_steps", max_steps),
            on_step,
            on_progress,
        )
        self._names: Counter[str] = Counter()

    def __repr__(self) -> str:
        return f"<{self.model} machine after {self._control.steps} steps>"

    @property
    def model(self) -> str:
        """The rule for concurrent reads and writes."""
        return self._control.model

    @property
    def cost(self) -> Cost:
        """The cost so far."""
        total = self._control.root.phases()[0]
        return Cost(
            steps=total.steps,
            work=total.work,
            processors=total.processors,
            memory=self._control.peak_cells,
            host_reads=total.host_reads,
            host_writes=total.host_writes,
        )

    @property
    def phases(self) -> tuple[PhaseCost, ...]:
        """The cost of each phase so far, parents first."""
        return tuple(self._control.root.phases()[1:])

    @property
    def violations(self) -> tuple[ModelViolation, ...]:
        """The refusals so far that depended on data.

        A program that catches one has learnt something for nothing, so its cost is not earned.
        ``pram.run``, ``Simulation`` and ``pram.testing`` raise the first of them at the end.
        """
        return tuple(self._control.violations)

    def array(self, values: ArrayLike, *, name: str = "array") -> SharedArray:
        """A new array that the host loads with integers. They count as ``cost.host_writes``."""
        require_host(self._control)
        words = host_words(self._control, values)
        array = self.empty(len(words), name=name)
        array.load(words)
        return array

    def empty(self, size: int, *, name: str = "array") -> SharedArray:
        """A new array whose cells must be written before they are read.

        A name that is taken gets a number: ``a``, ``a#2``, ``a#3``.
        """
        if not isinstance(name, str) or not name:
            raise ValueError(f"an array's name is a non-empty string, not {name!r}")
        control, unique = self._control, name
        size = _at_least(0, "the size of an array", size)
        while self._names[unique]:
            self._names[name] += 1
            unique = f"{name}#{self._names[name]}"
        self._names[unique] += 1
        array = control.arrays[unique] = SharedArray(self, size, unique)
        control.cells += size
        control.peak_cells = max(control.peak_cells, control.cells)
        control.host("allocate", array)
        return array

    @contextmanager
    def parallel(self, count: int) -> Iterator[Register]:
        """Run the block on ``count`` processors. Gives each one's index, from 0, as a register."""
        control = self._control
        if control.scope is not None:
            raise control.error(
                RegisterMisuse,
                "`parallel` cannot be nested",
                "Call whole-array primitives outside the block. For n × m processors use "
                "`parallel(n * m)` and `divmod(i, m)`.",
            )
        control.wait()
        ids = range(_at_least(0, "the number of processors", count))
        control.scope = scope = Scope(Block("parallel", None), ids)
        control.width = len(ids)
        control.use_processors()
        try:
            yield Register(control, scope, measured(ids))
        except Exception as error:
            control.close(scope.block)
            if not isinstance(error, ModelViolation):  # Raising is one more way to leave a loop.
                control.wait()
            raise
        finally:
            control.close(scope.block)
        control.wait()

    @contextmanager
    def when(self, condition: Operand) -> Iterator[None]:
        """Run the block on the active processors whose condition is not 0. The rest idle.

        Its steps are counted even if no processor takes part: none of them can know that.
        """
        control = self._control
        outer = control.active("`when` was used")
        block = Block("when", outer)
        control.scope = outer.narrowed(block, words_of(condition, control, outer)[0])
        try:
            yield
        finally:
            control.close(block)

    def loop(self, condition: Callable[[], Operand], *, limit: int | None = None) -> Iterator[int]:
        """``for _ in machine.loop(lambda: x > 0):`` is each processor's own ``while x > 0:``.

        A processor whose condition fails idles until the loop ends. Nobody knows for free that
        the last one has left, so one of two prices is paid:

        - With a ``limit``, exactly that many passes run, needed or not. A processor that wants
          another raises ``StepLimitExceeded``.
        - Without, the loop ends with its last processor, and the block's P processors take
          2⌈log₂ P⌉ steps to find that out (2 steps on a CRCW machine).
        """
        if not callable(condition):
            raise TypeError("loop tests its condition again and again: write `lambda: condition`")
        if limit is not None:
            _at_least(0, "the limit of a loop", limit)
        self._control.active("`loop` was used")
        return self._passes(condition, limit)

    def _passes(self, condition: Callable[[], Operand], limit: int | None) -> Iterator[int]:
        control = self._control
        scope = control.active("`loop` was used")
        block = Block("open loop" if limit is None else "loop", scope)
        control.scope = scope = scope.narrowed(block, True)
        last = limit
        if limit is None and control.max_steps is None:
            last = 100_000 + 10 * (control.cells + control.width)
        try:
            for number in itertools.count():
                if control.scope is not scope:
                    raise control.error(RegisterMisuse, "a loop was continued outside its block")
                scope = scope.narrowed(block, words_of(condition(), control, scope)[0])
                control.scope = scope
                if number == last and scope.count:
                    raise control.error(
                        StepLimitExceeded,
                        f"processor {scope.ids[0]} is still in the loop after {last:,} passes",
                        "Look for a condition that never fails, or raise the loop's limit "
                        "(for a loop without one, give the machine max_steps).",
                        processors=scope.ids,
                    )
                if number == limit or (limit is None and not scope.count):
                    break
                yield number
        finally:
            control.close(block)  # After `break` this runs as a finaliser, which must not fail.
        control.wait()

    def variable(self, value: Operand = 0) -> Variable:
        """A register that can be changed under a mask, starting at ``value``. One step."""
        control = self._control
        scope = control.begin("a variable was made")
        data, low, high = words_of(value, control, scope)
        own = spread(data, scope.count)
        control.finish("compute", "set", scope.ids, own)
        return Variable(control, scope, (own != 0 if is_condition(data) else own, low, high))

    def random(self, bound: int) -> Register:
        """Each active processor's own uniform draw from ``range(bound)``. One step."""
        control = self._control
        if not 1 <= operator.index(bound) <= MAX:
            raise ValueError(f"the bound of random must be from 1 to 2**63 - 1, not {bound}")
        scope = control.begin("a random number was drawn")
        values = control.rng.integers(bound, size=scope.count)
        control.finish("compute", "random", scope.ids, values)
        return Register(control, scope, (values, 0, int(bound) - 1))

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        """Attribute the cost of the block to a phase. Phases nest, and equal names add up."""
        if not isinstance(name, str) or not name or "/" in name:
            raise ValueError(f"a phase's name is a non-empty string without '/', not {name!r}")
        control = self._control
        control.wait()
        outer, control.tally = control.tally, control.tally.child(name)
        if control.scope is not None:
            control.use_processors()
        try:
            yield
            control.wait()
        finally:
            control.tally = outer


def run(
    program: Callable[..., Any],
    model: str = "CREW",
    *,
    params: Mapping[str, Any] | None = None,
    **options: Any,
) -> Result:
    """Run ``program(machine, **params)`` on a new ``Machine(model, **options)``.

    Raises:
        ModelViolation: the program broke the model, even if it caught the error itself.
    """
    return complete(program, Machine(model, **options), params or {})


def complete(program: Callable[..., Any], machine: Machine, params: Mapping[str, Any]) -> Result:
    output = program(machine, **params)
    if inspect.isgenerator(output) or inspect.iscoroutine(output):
        output.close()
        raise TypeError("a PRAM program is a plain function, without yield or async")
    machine._control.raise_swallowed()
    return Result(output, machine.cost, machine.phases)
