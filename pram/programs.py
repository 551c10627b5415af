"""Running a program, and giving it its input."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from pram.blocks import plain_result
from pram.machine import Machine, judge_answer
from pram.memory import SharedArray, map_leaves, read_output, storages_in
from pram.records import Result


class _Default(str):
    """A default that can be told from the same text given on purpose."""


DEFAULT_MODEL: str = _Default("CREW")


def run(
    program: Callable[..., Any],
    model: str = DEFAULT_MODEL,
    *,
    params: Mapping[str, Any] | None = None,
    **options: Any,
) -> Result:
    """Run a program on a new machine.

    Parameters
    ----------
    program : callable
        Called as `program(machine, **params)`. It may also be a `roundlab.Experiment`.
    model : str
        One of `pram.MODELS`.
    params : Mapping, optional
        The program's keyword arguments.
    **options
        The keywords of `Machine`: `processors`, `seed`, `max_steps`, `on_step`, `on_progress`.

    Returns
    -------
    Result
        What the program returned, and what it cost.

    Raises
    ------
    ModelViolation
        If the program broke the model, even if it caught the error itself.

    Examples
    --------
    >>> import pram
    >>> def squares(m, n):
    ...     a = m.empty(n)
    ...     with m.parallel(n) as i:
    ...         a[i] = i * i
    ...     return a.to_numpy().tolist()
    >>> result = pram.run(squares, "EREW", params={"n": 4})
    >>> result.output, result.cost.steps
    ([0, 1, 4, 9], 2)
    """
    setup = set_up(program, model, params, options)
    return Machine(**setup.options).run(*setup.call())


@dataclass(frozen=True)
class Setup:
    """A function, the input that an experiment has for it, and the keywords for its machine."""

    function: Callable[..., Any]
    arrays: Mapping[str, Any]
    params: Mapping[str, Any]
    options: Mapping[str, Any]

    def call(self) -> tuple[Callable[..., Any], Mapping[str, Any]]:
        """Give the arguments of `Machine.run`."""
        if self.arrays:
            return bind(self.function, self.arrays, self.params), {}
        return self.function, self.params


def set_up(
    program: Any,
    model: str,
    params: Mapping[str, Any] | None,
    options: Mapping[str, Any],
    instance: Any = None,
) -> Setup:
    """Sort out the arguments of `run`. What they give wins over what an experiment has.

    An experiment's functions of the input get the `instance`.
    """
    own: dict[str, Any] = {}
    if hasattr(program, "options_for"):
        own = dict(program.options_for(instance, options.get("seed", 0)))
        program = program.algorithm
    if not callable(program):
        raise TypeError(f"a program is a function of the machine, not {program!r}")
    arrays = own.pop("inputs", None) or {}
    params = {**(own.pop("params", None) or {}), **(params or {})}
    if model is DEFAULT_MODEL:
        model = own.get("model", "CREW")
    return Setup(program, arrays, params, {**own, **options, "model": model})


def bind(
    program: Callable[..., Any],
    arrays: Mapping[str, ArrayLike] | None = None,
    params: Mapping[str, Any] | None = None,
    *,
    in_place: bool = False,
) -> Callable[[Machine], Any]:
    """Give a program its input in shared memory, and have its output read out.

    Parameters
    ----------
    program : callable
        Called as `program(machine, **arrays, **params)`.
    arrays : Mapping, optional
        Values by name, which are loaded into shared arrays before the first step.
    params : Mapping, optional
        Further keyword arguments, which are passed as they are.
    in_place : bool
        If the program returns None, take its array (or the tuple of its arrays) as the output.

    Returns
    -------
    callable
        A function of the machine alone, for `run`, `Simulation` or `roundlab.trace`. It returns
        what the program does, with NumPy arrays in place of shared ones.

    Examples
    --------
    >>> import pram
    >>> from pram.primitives import scan
    >>> program = pram.bind(lambda m, values: scan(values), {"values": [3, 1, 4]})
    >>> pram.run(program).output
    array([3, 4, 8])
    """
    arrays, params = arrays or {}, params or {}

    def bound(machine: Machine) -> Any:
        loaded = {name: load_input(machine, values, name) for name, values in arrays.items()}
        output = plain_result(program(machine, **loaded, **params), "a PRAM program")
        if output is None and in_place and loaded:
            output = one_or_all(tuple(loaded.values()))
        judge_answer(machine, output, {**loaded, **params})
        return map_leaves(_read_out, output) if storages_in(output) else output

    return bound


def load_input(machine: Machine, values: ArrayLike, name: str) -> SharedArray:
    """Load an array on a program's behalf. The program cannot have worked on it beforehand."""
    array = machine.array(values, name=name)
    array._storage.is_given = True
    return array


def one_or_all(arrays: Sequence[Any]) -> Any:
    """Give the output of a function that works in place: its one array, or all of them."""
    return arrays[0] if len(arrays) == 1 else arrays


def _read_out(value: Any) -> Any:
    return read_output(value) if isinstance(value, SharedArray) else value
