"""The machine: all that a program can ask of it."""

from __future__ import annotations

import math
import operator
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sized
from contextlib import AbstractContextManager
from typing import Any, TypeVar, overload

from numpy.typing import ArrayLike

from pram import blocks
from pram.access import host_words, require_host
from pram.control import RUNNING, Control, tree_levels
from pram.cost import Cost, PhaseCost
from pram.errors import ModelViolation, RegisterMisuse
from pram.memory import SharedArray, storages_in
from pram.records import Result, StepRecord
from pram.registers import Operand, Register, Variable, new_variable
from pram.showing import with_facts
from pram.storage import Storage
from pram.words import MAX
from roundlab_core.timeouts import INTERRUPTS

T = TypeVar("T")

MODELS = ("EREW", "CREW", "CRCW-common", "CRCW-arbitrary", "CRCW-priority")
"""The models, weakest first."""

_TRIVIAL_SIZE = 2
"""On an input up to this size, an honest program may know its answer without a step."""


class Machine:
    """A parallel random-access machine that checks every access and counts every step.

    Parameters
    ----------
    model : str
        One of `pram.MODELS`. Under `CRCW-priority` the lowest processor wins.
    processors : int, optional
        The number of physical processors. A step of k active ones then takes ⌈k / processors⌉
        steps (Brent's principle). By default there are as many as the program asks for.
    seed : int
        Decides `random`, and the winners under `CRCW-arbitrary`.
    max_steps : int, optional
        Raise `StepLimitExceeded` rather than run longer. By default only a loop without a limit
        is stopped, after 100,000 passes and 10 more for each cell and processor.
    on_step : callable, optional
        Called with a `StepRecord` after every step and every action of the host.
    on_progress : callable, optional
        Called with the steps and the work so far, at most ten times a second.

    Raises
    ------
    ValueError
        If the model is unknown, or a number is out of range.
    SecondMachine
        If it is made by a program that is being run on another machine.

    Examples
    --------
    >>> import pram
    >>> m = pram.Machine("CREW")
    >>> a = m.array([3, 1, 4, 1], name="a")
    >>> with m.parallel(len(a)) as i:
    ...     a[i] = a[i] - a[0]
    >>> a.to_numpy().tolist(), m.cost.steps, m.cost.work
    ([0, -2, 1, -2], 4, 16)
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
        if processors is not None:
            processors = _at_least(1, "processors", processors)
        if max_steps not in (None, math.inf):
            max_steps = _at_least(0, "max_steps", max_steps)
        self._control = Control(
            model, processors, operator.index(seed), max_steps, on_step, on_progress
        )
        self._control.require_sole_machine("made")
        self._names: Counter[str] = Counter()

    def __repr__(self) -> str:
        return f"<{self.model} machine after {self.cost.steps} steps>"

    # The run so far

    @property
    def model(self) -> str:
        """The rule for concurrent reads and writes."""
        return self._control.model

    @property
    def cost(self) -> Cost:
        """The cost so far."""
        control = self._control
        total = control.accounts.total()
        return Cost(
            steps=total.steps,
            work=total.work,
            processors=total.processors,
            memory=total.peak_cells,
            host_reads=total.host_reads,
            host_writes=total.host_writes,
            midrun_transfers=control.host.midrun_transfers(control.steps),
        )

    @property
    def phases(self) -> tuple[PhaseCost, ...]:
        """The cost of each phase so far, parents first."""
        return tuple(self._control.accounts.total().phase_costs())

    @property
    def violations(self) -> tuple[ModelViolation, ...]:
        """The refusals so far that depended on data.

        A program that catches one has learnt something for nothing, so `run` raises the first of
        them when the program returns.
        """
        return tuple(self._control.violations)

    @property
    def unearned(self) -> str | None:
        """Why the cost may be too low, with the source line and a remedy; otherwise None.

        The host's work is not counted. So there is a reason if the host moved cells in the middle
        of the run, or if `run` found that the processors had no part in the answer.
        """
        return self._control.host.unearned(self._control.steps)

    def run(self, program: Callable[..., Any], params: Mapping[str, Any] | None = None) -> Result:
        """Run a program on this machine, which must then be the only one that it uses.

        `pram.run` makes a machine and calls this.

        Parameters
        ----------
        program : callable
            Called as `program(machine, **params)`.
        params : Mapping, optional
            Its keyword arguments.

        Returns
        -------
        Result
            What the program returned, and the machine's cost.

        Raises
        ------
        ModelViolation
            If the program broke the model, even if it caught the error itself.
        """
        control, params = self._control, params or {}
        control.require_sole_machine("used")
        control.host.answer_is_judged = False
        token = RUNNING.set(control)
        try:
            output = blocks.plain_result(program(self, **params), "a PRAM program")
        except INTERRUPTS as interrupt:
            control.note_interrupt(interrupt)
            raise
        finally:
            RUNNING.reset(token)
        control.raise_swallowed()
        if not control.host.answer_is_judged:  # `bind` does it, as only it sees the input.
            judge_answer(self, output, params)
        return Result(output, self.cost, self.phases, self.unearned, control.shown)

    # Memory

    def array(self, values: ArrayLike, *, name: str = "array") -> SharedArray:
        """Make an array that the host loads with integers. They count as `cost.host_writes`.

        Parameters
        ----------
        values : array_like
            A sequence of integers, or for a matrix a sequence of equally long rows.
        name : str
            The name in errors and traces.

        Returns
        -------
        SharedArray
            The new array.

        Raises
        ------
        TypeError, ValueError, WordOverflow
            If the values are not 64-bit integers in one or two dimensions.
        RegisterMisuse
            Inside `parallel`.
        """
        require_host(self._control)
        words = host_words(self._control, values)
        array = self.empty(words.shape, name=name)
        array.load(words)
        return array

    def empty(self, size: int | tuple[int, ...], *, name: str = "array") -> SharedArray:
        """Make an array whose cells must be written before they are read. It takes no step.

        Parameters
        ----------
        size : int or tuple of int
            The number of cells, or `(rows, columns)` for a matrix.
        name : str
            The name in errors and traces. One that is taken gets a number: `a`, `a#2`, `a#3`.

        Returns
        -------
        SharedArray
            The new array.
        """
        if not isinstance(name, str) or not name:
            raise ValueError(f"an array's name is a non-empty string, not {name!r}")
        lengths = size if isinstance(size, tuple) else (size,)
        if len(lengths) not in (1, 2):
            raise ValueError(f"an array has one or two dimensions, not the shape {size}")
        shape = tuple([_at_least(0, "the size of an array", length) for length in lengths])
        unique = name
        while self._names[unique]:
            self._names[name] += 1
            unique = f"{name}#{self._names[name]}"
        self._names[unique] += 1
        storage = Storage(unique, shape)
        self._control.allocate(storage)
        return SharedArray(self, self._control, storage)

    def read(self, array: SharedArray, cell: int = 0, column: int | None = None) -> int:
        """Read one cell in a counted step, so that Python's `if` and `while` can use its value.

        Every processor then knows the value. On an EREW machine, telling them takes ⌈log₂ P⌉ more
        steps, where P is the larger of `cost.processors` and the number of cells in use.

        Parameters
        ----------
        array : SharedArray
            An array of this machine.
        cell : int
            The cell, or the row of a matrix.
        column : int, optional
            The column of a matrix.

        Returns
        -------
        int
            The value.

        Raises
        ------
        RegisterMisuse
            Inside `parallel`.

        Examples
        --------
        >>> import pram
        >>> m = pram.Machine()
        >>> x = m.array([40])
        >>> while m.read(x) % 2 == 0:
        ...     with m.parallel(1):
        ...         x[0] = x[0] // 2
        >>> x.item(), m.cost.steps, m.unearned
        (5, 13, None)
        """
        control = self._control
        if not isinstance(array, SharedArray):
            raise TypeError(f"read takes a shared array and a cell, not {type(array).__name__}")
        if control.scope is not None:
            remedy = "Do it before or after the block. Inside, processors use `a[i]`."
            raise control.error(RegisterMisuse, "`read` was used inside `parallel`", remedy)
        with self.parallel(1):
            _, value, _ = array[cell if column is None else (cell, column)]._words
        if self.model == "EREW":
            # Each listener's own use of the value is work already, so only time is charged.
            listeners = max(control.accounts.total().processors, control.cells)
            control.idle([1] * len(tree_levels(listeners)))
        control.host.told += 1
        return value

    # Processors

    @overload
    def parallel(self, count: int | range) -> AbstractContextManager[Register]: ...

    @overload
    def parallel(
        self, count: int, columns: int, /, *more: int
    ) -> AbstractContextManager[tuple[Register, ...]]: ...

    def parallel(self, count: int | range, *more: int) -> AbstractContextManager[Any]:
        """Run a `with` block on many processors, in lockstep.

        Parameters
        ----------
        count : int or range
            The number of processors, or their numbers: `range(1, n + 1)` counts from 1.
        *more : int
            Further dimensions. `parallel(n, k)` is a grid of n × k processors, numbered row by
            row. Finding their coordinates takes two steps for each further dimension.

        Returns
        -------
        context manager
            It gives each processor's number as a register; for a grid, a tuple of them.

        Raises
        ------
        RegisterMisuse
            Inside another `parallel`.

        Examples
        --------
        >>> import pram
        >>> m = pram.Machine()
        >>> table = m.empty((2, 3))
        >>> with m.parallel(2, 3) as (i, j):
        ...     table[i, j] = 10 * i + j
        >>> table.to_numpy().tolist()
        [[0, 1, 2], [10, 11, 12]]
        """
        if type(count) is int and count >= 0 and not more:  # The common case, at once.
            return blocks.Parallel(self._control, (count,))
        if isinstance(count, range) and not more:
            if count.step != 1 or not 0 <= count.start <= MAX - len(count):
                raise ValueError(f"processors have consecutive numbers from 0 up, not {count}")
            return blocks.Parallel(self._control, [len(count)], count.start)
        shape = [_at_least(0, "the number of processors", length) for length in (count, *more)]
        return blocks.Parallel(self._control, shape)

    def when(self, condition: Operand) -> AbstractContextManager[None]:
        """Run a `with` block on the active processors whose condition is not 0. The rest idle.

        Its steps are counted even if no processor takes part: none of them can know that.

        Parameters
        ----------
        condition : Register or int
            Each processor's condition.

        Returns
        -------
        context manager
            For use inside `parallel`. Such blocks nest.
        """
        return blocks.When(self._control, condition)

    def loop(self, condition: Callable[[], Operand], *, limit: int | None = None) -> Iterator[int]:
        """Give each processor its own `while`, as `for _ in machine.loop(lambda: x > 0):`.

        A processor whose condition fails idles until the loop ends.

        Parameters
        ----------
        condition : callable
            Computes each processor's condition before every pass.
        limit : int, optional
            With a limit, exactly that many passes run, needed or not. Without, the loop ends with
            its last processor, and the block's P processors take 2⌈log₂ P⌉ steps to find that out
            (2 steps on a CRCW machine).

        Returns
        -------
        iterator of int
            The number of each pass, from 0.

        Raises
        ------
        StepLimitExceeded
            If a processor wants a pass beyond the limit.

        Examples
        --------
        >>> import pram
        >>> m = pram.Machine()
        >>> a = m.array([12, 7, 40])
        >>> with m.parallel(3) as i:
        ...     for _ in m.loop(lambda: a[i] % 2 == 0):
        ...         a[i] = a[i] // 2
        >>> a.to_numpy().tolist()
        [3, 7, 5]
        """
        if not callable(condition):
            raise TypeError("loop tests its condition again and again: write `lambda: condition`")
        if limit is not None:
            _at_least(0, "the limit of a loop", limit)
        self._control.active("`loop` was used")
        return blocks.passes(self._control, condition, limit)

    def variable(self, value: Operand = 0) -> Variable:
        """Make a register that can be changed inside `when` and `loop`, in one step.

        Parameters
        ----------
        value : Register or int
            Each processor's first value.

        Returns
        -------
        Variable
            It lasts until the end of the block that it is made in.
        """
        return new_variable(self._control, value)

    def random(self, bound: int) -> Register:
        """Give each active processor its own uniform draw from `range(bound)`, in one step.

        Parameters
        ----------
        bound : int
            From 1 to 2**63 - 1.

        Returns
        -------
        Register
            The draws, which the machine's seed decides.
        """
        control = self._control
        if not 1 <= operator.index(bound) <= MAX:
            raise ValueError(f"the bound of random must be from 1 to 2**63 - 1, not {bound}")
        scope = control.begin("a random number was drawn")
        draws = control.rng.integers(bound, size=scope.count)
        control.finish("compute", "random", scope.ids, draws)
        if scope.count == 1:
            return Register(control, scope, (draws.item(), draws.item(), draws.item()))
        return Register(control, scope, (draws, 0, int(bound) - 1))

    def fork(self, *branches: Callable[[], T]) -> list[T]:
        """Call functions as parallel branches, as the halves of a divide and conquer are.

        The fork takes the steps of its longest branch. Work, processors and memory add up. On a
        machine of p processors it never takes fewer than work / p steps. If a branch uses `read`,
        bringing the news of k branches together takes ⌈log₂ k⌉ more steps.

        Parameters
        ----------
        *branches : callable
            Functions without arguments. Each may open `parallel` blocks, and fork again.

        Returns
        -------
        list
            What each branch returned.

        Raises
        ------
        BranchConflict
            If one branch writes a cell that another touches, or under EREW if two read one.
        RegisterMisuse
            Inside `parallel`.

        Examples
        --------
        >>> import pram
        >>> def add_up(m, a, start, stop):
        ...     if stop - start > 1:
        ...         middle = (start + stop) // 2
        ...         m.fork(lambda: add_up(m, a, start, middle), lambda: add_up(m, a, middle, stop))
        ...         with m.parallel(1):
        ...             a[start] = a[start] + a[middle]
        >>> m = pram.Machine("EREW")
        >>> a = m.array(range(8))
        >>> add_up(m, a, 0, 8)
        >>> a.item(0), m.cost.steps, m.cost.work
        (28, 12, 28)
        """
        for position, branch in enumerate(branches):
            if not callable(branch):
                raise TypeError(
                    f"branch {position} of the fork is a {type(branch).__name__}, not a function; "
                    "write `machine.fork(lambda: f(...), lambda: g(...))`, or `fork(*functions)`"
                )
        return blocks.fork(self._control, branches)

    # Explaining

    def phase(self, name: str) -> AbstractContextManager[None]:
        """Charge the cost of a `with` block to a phase. Phases nest, and equal names add up.

        Parameters
        ----------
        name : str
            Any text without a slash.

        Returns
        -------
        context manager
            The phase's cost is then listed in `phases`.
        """
        return blocks.phase(self._control, name)

    def show(self, **facts: Any) -> None:
        """Tell the stepper and the viewer what the program is doing. It costs nothing.

        A fact stands until it is shown again, and None takes it back. The program cannot read what
        it has shown, and a run without an observer returns at once.

        Parameters
        ----------
        **facts
            Any values. Observers get a shared array as its name, and a register as the sorted
            list of the values that the active processors have in it. These have a meaning:

            - `caption`: one line on what is happening.
            - `section`: the part of the run, such as "pass 2", which divides the timeline.
            - `marks`: `{legend: items}`, to mark items of the input, such as trapezoids. The items
              are a list or a register of their numbers, or an array whose cell k is not 0 for as
              long as item k is marked.
            - `colours`: `{legend: colour}` for the marks, with names such as red or purple.
            - `items`: the arrays whose cell k belongs to item k.
            - `first_item`: the number of the first item, if it is not 0.

        Examples
        --------
        >>> import pram
        >>> def double(m):
        ...     a = m.array([1, 2])
        ...     m.show(caption="Double every cell")
        ...     with m.parallel(2) as i:
        ...         a[i] = 2 * a[i]
        >>> pram.Simulation(double).step().shown
        {'caption': 'Double every cell'}
        """
        control = self._control
        if control.on_step is not None:
            control.shown = with_facts(control, facts)


def judge_answer(machine: Machine, output: Any, arguments: Mapping[str, Any]) -> None:
    """Have `machine.unearned` say so, if the processors had no part in a program's answer."""
    control = machine._control
    control.host.answer_is_judged = True
    sizes = [len(x) for x in arguments.values() if isinstance(x, SharedArray) or is_python_data(x)]
    size = arguments["n"] if isinstance(arguments.get("n"), int) else max(sizes, default=math.inf)
    if output is not None and size > _TRIVIAL_SIZE:
        host_had_data = any(map(is_python_data, arguments.values()))
        control.host.judge_answer(output, storages_in(output), host_had_data, control.steps)


def is_python_data(value: Any) -> bool:
    """Recognise an argument that the host could work on for free, such as a list or a graph."""
    if isinstance(value, str | SharedArray) or getattr(value, "shape", None) == ():
        return False
    return isinstance(value, Sized)


def _at_least(least: int, name: str, value: Any) -> int:
    number = operator.index(value)
    if number < least:
        raise ValueError(f"{name} must be at least {least}, not {number}")
    return number
