"""The constructs of a program: `parallel`, `when`, `loop`, `phase` and `fork`.

`Parallel` and `When` are classes because programs enter them at nearly every step, and a
generator under `contextlib` would take longer than the step itself.
"""

from __future__ import annotations

import inspect
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import ContextDecorator, contextmanager
from typing import Any

from pram.control import Control, tree_levels
from pram.errors import ModelViolation, RegisterMisuse, StepLimitExceeded
from pram.registers import Operand, Register, words_of
from pram.scope import Block, Scope
from roundlab_core.phases import phase_path
from roundlab_core.timeouts import INTERRUPTS

# A loop without a limit is taken to be endless after this many passes, and so many more for
# each cell and processor.
_MOST_PASSES, _PASSES_PER_CELL = 100_000, 10


class Parallel(ContextDecorator):
    """A block of processors, numbered from `first`, and laid out as a grid of the given shape."""

    def __init__(self, control: Control, shape: Sequence[int], first: int = 0) -> None:
        self._control, self._shape, self._first = control, shape, first

    def __enter__(self) -> Any:
        control, first = self._control, self._first
        if control.scope is not None:
            raise control.error(
                RegisterMisuse,
                "`parallel` cannot be nested",
                "Call whole-array primitives outside the block. For n × k processors use "
                "`parallel(n, k) as (i, j)`.",
            )
        control.require_sole_machine("used")
        if control.waits_owed:
            control.wait()
        control.width = count = math.prod(self._shape)
        self._block = Block("parallel", None)
        control.scope = scope = Scope(self._block, range(first, first + count))
        control.use_processors()
        ids = first if count == 1 else scope.ids
        index = Register(control, scope, (ids, first, first + count - 1) if count else (ids, 0, 0))
        if len(self._shape) == 1:
            return index
        try:
            return self._coordinates(index)
        except BaseException:  # `with` calls no __exit__ after a failed __enter__.
            control.close(self._block)
            raise

    def _coordinates(self, index: Register) -> tuple[Register, ...]:
        last_first = []
        for length in reversed(self._shape[1:]):
            index, coordinate = divmod(index, max(length, 1))
            last_first.append(coordinate)
        return (index, *reversed(last_first))

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        control = self._control
        if error is not None and isinstance(error, INTERRUPTS):
            control.note_interrupt(error)
        control.close(self._block)
        if control.waits_owed and (error is None or _is_programs_own(error)):
            control.wait()  # Raising is one more way to leave a loop.


def _is_programs_own(error: BaseException) -> bool:
    return isinstance(error, Exception) and not isinstance(error, ModelViolation)


class When(ContextDecorator):
    """A block for those of the active processors whose condition holds."""

    def __init__(self, control: Control, condition: Operand) -> None:
        self._control, self._condition = control, condition

    def __enter__(self) -> None:
        control = self._control
        outer = control.active("`when` was used")
        self._block = Block("when", outer)
        control.scope = outer.narrowed(self._block, words_of(self._condition, control, outer)[0])

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if error is not None and isinstance(error, INTERRUPTS):
            self._control.note_interrupt(error)
        self._control.close(self._block)


def passes(control: Control, condition: Callable[[], Operand], limit: int | None) -> Iterator[int]:
    """Number the passes of a loop, each with the processors whose condition has held so far."""
    scope = control.active("`loop` was used")
    block = Block("open loop" if limit is None else "loop", scope)
    control.scope = scope = scope.narrowed(block, True)
    last = limit
    if limit is None and control.max_steps is None:
        last = _MOST_PASSES + _PASSES_PER_CELL * (control.cells + control.width)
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


@contextmanager
def phase(control: Control, name: str) -> Iterator[None]:
    """Charge the cost of a block to a phase."""
    outer = control.phase
    path = phase_path(outer, name)
    control.wait()
    control.phase, tally = path, control.accounts.begin("phase", name)
    if control.scope is not None:
        control.use_processors()
    try:
        yield
        control.wait()
    except INTERRUPTS as interrupt:
        control.note_interrupt(interrupt)
        raise
    finally:
        control.phase = outer
        control.accounts.end(tally)


def fork(control: Control, branches: Sequence[Callable[[], Any]]) -> list[Any]:
    """Play the branches one after another, and charge them as if they had run side by side."""
    if control.scope is not None:
        raise control.error(
            RegisterMisuse,
            "`fork` was used inside `parallel`",
            "Fork outside the block, and let each branch open its own.",
        )
    control.wait()
    outer, start, told = control.branch, control.time, control.host.told
    results = []
    together = control.accounts.begin("fork")
    control.races.begin_fork()
    try:
        for position, branch in enumerate(branches):
            control.branch = (*outer, position)
            control.overlap = control.steps - start  # The clock goes back to the fork.
            control.races.begin_branch()
            tally = control.accounts.begin("branch")
            results.append(plain_result(branch(), "a branch"))
            control.wait()
            control.accounts.end(tally)
    except INTERRUPTS as interrupt:
        control.note_interrupt(interrupt)
        raise
    finally:
        control.races.end_fork()
        control.accounts.end(together)
        control.branch = outer
        control.overlap = control.steps - (start + together.steps)
    control.check_time(control.time)  # Sharing too few processors may have taken longer.
    if control.host.told > told:
        # Python may now add up what the branches read. Processors would need a tree for that.
        control.idle(tree_levels(len(branches)))
        control.host.told_in_fork = True
    return results


def plain_result(result: Any, what: str) -> Any:
    """Refuse what a generator or coroutine function returns: its body has not run at all."""
    if inspect.isgenerator(result) or inspect.iscoroutine(result):
        result.close()
        raise TypeError(f"{what} is a plain function, without yield or async")
    return result
