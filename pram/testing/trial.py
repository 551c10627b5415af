"""One run of a program under test, and what is wrong with it."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from pram.blocks import plain_result
from pram.machine import Machine, is_python_data, judge_answer
from pram.memory import SharedArray
from pram.programs import Setup, load_input, one_or_all, set_up
from pram.records import Result
from pram.state import snapshot
from pram.testing.cases import (
    Case,
    is_graph,
    keywords_of,
    plain_arguments,
    positional_names,
    size_of,
)
from roundlab_core.copying import own_copy
from roundlab_core.timeouts import Timeout, time_limit

Bound: TypeAlias = float | Callable[[int], float] | None

_HOST_WORK = (
    "Work on the host costs no steps. Return arrays without reading them, and fill new ones with "
    "pram.primitives.full"
)


class Fault(NamedTuple):
    """Shrinking keeps to one `kind`. `keywords` are those that make `check` see the fault."""

    kind: object
    reason: str
    keywords: dict[str, Any]
    error: BaseException | None = None


class Call:
    """A program with one case, as a function of the machine alone."""

    def __init__(self, setup: Setup, case: Case) -> None:
        self._setup, self._case = setup, case
        self.started = False
        self.had_data = False
        """Whether some of the case reached the program as Python data, not in shared memory."""
        self.cells_loaded = 0

    def __call__(self, machine: Machine) -> Any:
        """Load the case, and give what the program returned or changed in place."""
        program, case = self._setup.function, self._case

        def passed(name: str, argument: Any) -> Any:
            if isinstance(argument, list):
                return load_input(machine, argument, name)
            return own_copy(argument) if is_graph(argument) else argument  # It may be changed.

        by_name = keywords_of(program, case)
        by_position = dict(zip(positional_names(program, len(case)), case, strict=True))
        given = {name: passed(name, x) for name, x in (by_name or by_position).items()}
        further = {name: load_input(machine, x, name) for name, x in self._setup.arrays.items()}
        self.had_data = any(map(is_python_data, given.values()))
        self.started, self.cells_loaded = True, machine.cost.host_writes
        params = own_copy(dict(self._setup.params))
        if by_name:
            output = program(machine, **given, **further, **params)
        else:
            output = program(machine, *given.values(), **further, **params)
        judge_answer(machine, plain_result(output, "a PRAM program"), given)
        if output is None:
            return one_or_all([x for x in given.values() if isinstance(x, SharedArray)])
        return output


@dataclass(frozen=True)
class Trial:
    """A program or an experiment, and all that a run of it is held to."""

    subject: Any
    reference: Callable[..., Any] | None
    verify: Callable[..., object] | None
    model: str
    bounds: Mapping[str, Bound]
    timeout: float | None
    options: Mapping[str, Any]

    @property
    def program(self) -> Any:
        """The function under test."""
        return self.subject.algorithm if hasattr(self.subject, "options_for") else self.subject

    def setup(self, case: Case, seed: int) -> Setup:
        """Work out the keywords of the program and of its machine."""
        options = {**self.options, "seed": seed}
        params = options.pop("params", None)
        return set_up(self.subject, self.model, params, options, case[0] if case else None)

    def fault(self, case: Case, seed: int) -> Fault | None:
        """Run the program, and say what is wrong, if anything is."""
        setup = self.setup(case, seed)
        machine, call = Machine(**setup.options), Call(setup, case)
        limit = time_limit(self.timeout)
        try:
            with limit:
                result = machine.run(call)
        except Timeout as error:
            if self.timeout is None or error.seconds != self.timeout:  # A caller's own limit.
                raise
            reason = "\n".join([f"it {error}", *getattr(error, "__notes__", ())])
            return Fault(Timeout, reason, {"timeout": self.timeout}, error)
        except Exception as error:
            if not call.started:  # The case could not be loaded, which is no fault of the program.
                raise
            return Fault(type(error), f"{type(error).__name__}: {error}", {}, error)
        output = _plain(snapshot(result.output, None))
        arguments = plain_arguments(self.program, case)
        return self._wrong_answer(arguments, output) or self._too_costly(result, call, case)

    def _wrong_answer(self, arguments: Case, output: Any) -> Fault | None:
        if self.reference is not None:
            copies = copy.deepcopy(arguments)
            expected = self.reference(*copies)
            if expected is None:  # It works in place.
                expected = one_or_all([x for x in copies if isinstance(x, list)])
            expected = _plain(expected)
            if not _same(output, expected):
                return Fault("answer", f"it gave {output}, but the reference gave {expected}", {})
        if self.verify is None:
            return None
        keywords = {"verify": self.verify}
        try:
            verdict = self.verify(*copy.deepcopy(arguments), output)
        except Exception as error:
            reason = f"it gave {output}, and verify raised {error!r}"
            return Fault("verify", reason, keywords, error)
        if verdict is not None and not isinstance(verdict, bool | np.bool_):
            kind = type(verdict).__name__
            raise TypeError(f"verify returned a {kind}; it must assert, or return True or False")
        if verdict is not None and not verdict:
            return Fault("verify", f"it gave {output}, and verify returned {verdict}", keywords)
        return None

    def _too_costly(self, result: Result, call: Call, case: Case) -> Fault | None:
        spent, n = result.cost.as_dict(), size_of(self.program, case)
        spent["host_transfers"] = spent["host_reads"] + spent["host_writes"] - call.cells_loaded
        limits = {}
        for name, bound in self.bounds.items():
            if callable(bound) and n is None:
                raise ValueError(
                    f"the bound on {name} is a function of n, but the input {case!r} has no size; "
                    "give a number as the bound, or arrays, a graph or a size as the input"
                )
            limits[name] = limit = bound(n or 0) if callable(bound) else bound
            if limit is not None and not spent[name] <= limit:
                at_n = "" if n is None else f" at n = {n}"
                reason = f"{name} is {spent[name]:,}{at_n}, above the bound of {limit}"
                if name == "host_transfers":
                    reason += f"\n{_HOST_WORK}; or give host_transfers."
                elif name == "midrun_transfers" and result.unearned:
                    reason += f"\n{result.unearned}"
                return Fault(name, reason, {**self._allowance(limits), name: limit})
        # Transfers have their own bounds. What remains is an answer made from Python data.
        claims = {name: limits[name] for name in ("steps", "work") if limits[name] is not None}
        if claims and call.had_data and result.unearned and not spent["midrun_transfers"]:
            return Fault("unearned", result.unearned, self._allowance(limits) | claims)
        return None

    @staticmethod
    def _allowance(limits: Mapping[str, float | None]) -> dict[str, Any]:
        """The keyword without which `check` would stop at the transfers, and miss a later fault."""
        allowed = limits.get("host_transfers", 0)
        return {} if allowed == 0 else {"host_transfers": allowed}


def _plain(value: Any) -> Any:
    """Make nested lists of Python's numbers, without the unwritten cells at the end of an array."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if not (isinstance(value, list | tuple | range) or hasattr(value, "__next__")):
        return value
    items = [_plain(item) for item in value]
    while items and items[-1] is None:
        items.pop()
    return items


def _same(output: Any, expected: Any) -> bool:
    """Compare two results, where an array of one cell may stand for a number."""
    if isinstance(output, list) and isinstance(expected, list):
        return len(output) == len(expected) and all(map(_same, output, expected))
    return bool(output == expected or output == [expected])
