"""The search for an input on which a program fails."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from pram.machine import MODELS
from pram.testing.cases import Case, arrays_taken, case_of, generated, shrunk, size_of
from pram.testing.trial import Bound, Counterexample, Fault, Trial


class Coverage(NamedTuple):
    """What a passing ``check`` tried: the ``runs``, and the size of the ``largest`` input."""

    runs: int
    largest: int


def check(
    program: Callable[..., Any],
    reference: Callable[..., Any] | None = None,
    *,
    verify: Callable[..., object] | None = None,
    model: str = "CREW",
    inputs: Any = None,
    where: Callable[..., object] | None = None,
    values: Sequence[int] = range(-9, 10),
    min_size: int = 1,
    max_size: int = 65,
    examples: int = 100,
    seeds: int | Sequence[int] = 2,
    seed: int = 0,
    steps: Bound = None,
    work: Bound = None,
    processors: Bound = None,
    memory: Bound = None,
    host_transfers: Bound = 0,
    **options: Any,
) -> Coverage:
    """Run a program on many inputs, and raise a shrunk ``Counterexample`` if one run fails.

    Args:
        program: ``program(machine, *arrays)``. A violation or an exception is a failure.
        reference: The sequential function, which gets lists and must give the same result.
        verify: ``verify(*lists, output)`` raises or returns False if the output is wrong.
        model: One of ``pram.MODELS``.
        inputs: Your own cases or a Hypothesis strategy for them. A case is a list, or a tuple of
            arguments, whose lists become arrays. By default each parameter of the program gets
            an array, all of one length: tiny ones, awkward ones, then random ones.
        where: Only inputs for which ``where(*lists)`` is true.
        values: What the default inputs hold.
        min_size: Their least length.
        max_size: Their greatest length.
        examples: The number of random inputs, or of those from a strategy.
        seeds: The runs per input, or a list of their seeds.
        seed: Fixes the whole search.
        steps: A bound on ``cost.steps``: a number, or a function of n, the longest array's length.
        work: Likewise for ``cost.work``.
        processors: Likewise for ``cost.processors``.
        memory: Likewise for ``cost.memory``.
        host_transfers: Likewise for the cells that the program itself has the host load or read.
            It is 0 unless given, so that no work is done off the machine unnoticed.
        **options: ``params`` and ``max_steps``, as for ``pram.run``.
    """
    __tracebackhide__ = True
    for name, function in (("reference", reference), ("verify", verify), ("where", where)):
        if function is not None and not callable(function):
            raise TypeError(f"{name} must be a function, not {type(function).__name__}")
    bounds = {"steps": steps, "work": work, "processors": processors, "memory": memory}
    trial = Trial(
        program, reference, verify, model, {**bounds, "host_transfers": host_transfers}, options
    )
    rng = random.Random(seed)
    if isinstance(seeds, int):
        seeds = [seed + k for k in range(seeds)]
    search = _Search(trial, seeds, where)
    if inputs is None:
        sizes, arrays = range(min_size, max_size + 1), len(arrays_taken(program))
        if min_size < 0 or not sizes or not len(values):
            raise ValueError("no inputs can be made: check min_size, max_size and values")
        if not arrays:
            raise TypeError("a program under test takes the machine and then its arrays")
        if search.among(generated(arrays, values, sizes, examples, rng)):
            shrunk(
                search.found[0], values, lambda case: size_of(case) in sizes and search.fails(case)
            )
    elif hasattr(inputs, "example"):
        search.drawn(inputs, examples, rng)
    else:
        search.among(map(case_of, inputs))
    if search.findings:
        raise _counterexample(trial, *search.found) from search.found[2].error
    if not search.runs:
        raise ValueError("no input met the conditions, so nothing was checked")
    return Coverage(search.runs, search.largest)


def weakest_model(
    program: Callable[..., Any], reference: Callable[..., Any] | None = None, **options: Any
) -> str:
    """The first of ``pram.MODELS`` under which ``check`` passes. It takes the same options.

    Without a ``reference`` or ``verify`` it cannot see that a program relies on priority.

    Raises:
        Counterexample: the failure under the strongest model, if the program passes under none.
    """
    __tracebackhide__ = True
    for model in MODELS[:-1]:
        try:
            check(program, reference, model=model, **options)
        except Counterexample:
            continue
        return model
    check(program, reference, model=MODELS[-1], **options)
    return MODELS[-1]


class _Search:
    """``found`` is the latest failing run whose fault is of the same kind as the first."""

    found: tuple[Case, int, Fault]

    def __init__(
        self, trial: Trial, seeds: Sequence[int], where: Callable[..., object] | None
    ) -> None:
        self.trial, self.seeds, self.where = trial, seeds, where
        self.runs = self.largest = self.findings = 0

    def fails(self, case: Case) -> bool:
        if self.where is not None and not self.where(*case):
            return False
        for seed in self.seeds:
            self.runs, self.largest = self.runs + 1, max(self.largest, size_of(case))
            fault = self.trial.fault(case, seed)
            if fault and (not self.findings or fault.kind == self.found[2].kind):
                self.found, self.findings = (case, seed, fault), self.findings + 1
                return True
        return False

    def among(self, cases: Iterable[Case]) -> bool:
        return any(map(self.fails, cases))

    def drawn(self, strategy: Any, examples: int, rng: random.Random) -> None:
        """Hypothesis shrinks within the strategy, so the input stays a fair one."""
        from hypothesis import errors, find, settings

        limits = settings(max_examples=examples, database=None, deadline=None)
        try:
            smallest = find(strategy.map(case_of), self.fails, settings=limits, random=rng)
        except errors.NoSuchExample:
            return
        self.fails(smallest)


def _counterexample(trial: Trial, case: Case, seed: int, fault: Fault) -> Counterexample:
    keywords = {"inputs": [case], "model": trial.model, "seeds": [seed], **trial.options}
    functions = [_spell(trial.program, "program")]
    if fault.kind == "answer":
        functions.append(_spell(trial.reference, "reference"))
    spelt = [f"{name}={_spell(value, name)}" for name, value in (keywords | fault.stage).items()]
    line = f"pram.testing.check({', '.join(functions + spelt)})"
    given = ", ".join(map(repr, case))
    details = "".join(f"  {text}\n" for text in fault.reason.splitlines())
    failure = Counterexample(
        f"{functions[0]} fails on {given} under {trial.model}, with seed {seed}:\n"
        f"{details}To reproduce:\n  {line}"
    )
    failure.inputs, failure.model, failure.seed, failure.line = case, trial.model, seed, line
    return failure


def _spell(value: Any, role: str) -> str:
    if not callable(value):
        return repr(value)
    name = getattr(value, "__name__", "")
    return name if name.isidentifier() else role
