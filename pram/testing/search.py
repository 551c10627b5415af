"""The search for an input on which a program fails."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from pram.machine import MODELS
from pram.programs import DEFAULT_MODEL
from pram.testing.cases import Case, case_of, plain_arguments, required_parameters, size_of
from pram.testing.counterexample import Counterexample, describe
from pram.testing.generating import Arrays, Graphs
from pram.testing.trial import Bound, Fault, Trial
from roundlab_core.timeouts import Timeout


class Coverage(NamedTuple):
    """What a passing `check` tried.

    Attributes
    ----------
    runs : int
        The number of runs.
    largest : int
        The size of the largest input.
    """

    runs: int
    largest: int


def check(
    program: Callable[..., Any],
    reference: Callable[..., Any] | None = None,
    *,
    verify: Callable[..., object] | None = None,
    model: str = DEFAULT_MODEL,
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
    midrun_transfers: Bound = None,
    timeout: float | None = None,
    **options: Any,
) -> Coverage:
    """Run a program on many inputs, and raise the smallest failure that can be found.

    By default each parameter of the program gets an array, all of one length. A program that takes
    `graph`, or `n`, `tails` and `heads`, gets graphs instead. Tiny inputs come first, then
    patterns at sizes around the powers of two, then random ones.

    Parameters
    ----------
    program : callable
        `program(machine, *arrays)`, or a `roundlab.Experiment`. A violation or an exception is a
        failure.
    reference : callable, optional
        The sequential function, which gets lists (or the graph) and must give the same result.
    verify : callable, optional
        `verify(*lists, output)` raises or returns False if the output is wrong.
    model : str
        One of `pram.MODELS`.
    inputs : iterable or Hypothesis strategy, optional
        Your own cases. A case is a list, a NetworkX graph, a tuple of arguments, or a dict of them
        by name. Lists become shared arrays. A graph goes to a program that names `tails` and
        `heads` as arrays of arcs, with `n`, `offsets` and `weights` if it names those.
    where : callable, optional
        Try only the inputs for which `where(*lists)` is true.
    values : sequence of int
        What the default arrays hold.
    min_size, max_size : int
        The least and the greatest size of the default inputs.
    examples : int
        The number of random inputs, or of those from a strategy.
    seeds : int or sequence of int
        The number of runs for each input, or their seeds.
    seed : int
        Fixes the whole search.
    steps, work, processors, memory : float or callable, optional
        Bounds on the fields of the cost: numbers, or functions of n. That is the number of nodes
        of a graph, or else the length of the longest array.
    host_transfers : float or callable, optional
        A bound on the cells that the program itself has the host load or read. It is 0 unless
        given, so that no work is done off the machine unnoticed.
    midrun_transfers : float or callable, optional
        A bound on `cost.midrun_transfers`. With `host_transfers=None, midrun_transfers=0`, a
        program may load its own input and read its own output, and nothing else.
    timeout : float, optional
        A run that takes more seconds than this is a failure, which names the step and the line.
    **options
        `params` and `max_steps`, as for `pram.run`.

    Returns
    -------
    Coverage
        How much was tried.

    Raises
    ------
    Counterexample
        If a run fails.
    ValueError
        If no input met the conditions, so that nothing was checked.

    Examples
    --------
    >>> from itertools import accumulate
    >>> from pram.primitives import scan
    >>> check(lambda m, a: scan(a), accumulate, model="EREW", work=lambda n: 16 * n, max_size=9)
    Coverage(runs=512, largest=9)
    """
    __tracebackhide__ = True
    for name, function in (("reference", reference), ("verify", verify), ("where", where)):
        if function is not None and not callable(function):
            raise TypeError(f"{name} must be a function, not {type(function).__name__}")
    bounds = {
        "steps": steps,
        "work": work,
        "processors": processors,
        "memory": memory,
        "host_transfers": host_transfers,
        "midrun_transfers": midrun_transfers,
    }
    verify = verify or getattr(program, "verifier", None)  # An experiment brings its own.
    trial = Trial(program, reference, verify, model, bounds, timeout, options)
    rng = random.Random(seed)
    search = _Search(trial, range(seed, seed + seeds) if isinstance(seeds, int) else seeds, where)
    if inputs is None:
        source = _default_inputs(trial, values, range(min_size, max_size + 1))
        search.among(source.cases(examples, rng))
        while search.found and not search.timed_out:
            if not search.among(source.smaller(search.found.case)):
                break
    elif hasattr(inputs, "example"):
        search.drawn(inputs, examples, rng)
    else:
        search.among(map(case_of, inputs))
    if search.found:
        raise describe(trial, *search.found) from search.found.fault.error
    if not search.runs:
        raise ValueError("no input met the conditions, so nothing was checked")
    return Coverage(search.runs, search.largest)


def weakest_model(
    program: Callable[..., Any], reference: Callable[..., Any] | None = None, **options: Any
) -> str:
    """Find the first of `pram.MODELS` under which `check` passes.

    Without a `reference` or `verify` it cannot see that a program relies on priority.

    Parameters
    ----------
    program, reference, **options
        As for `check`, without `model`.

    Returns
    -------
    str
        The model.

    Raises
    ------
    Counterexample
        The failure under the strongest model, if the program passes under none.

    Examples
    --------
    >>> def minus_first(m, a):
    ...     with m.parallel(len(a)) as i:
    ...         a[i] = a[i] - a[0]
    >>> weakest_model(minus_first)
    'CREW'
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


def _default_inputs(trial: Trial, values: Sequence[int], sizes: range) -> Arrays | Graphs:
    if sizes.start < 0 or not sizes or not len(values):
        raise ValueError("no inputs can be made: check min_size, max_size and values")
    names = required_parameters(trial.program, trial.options.get("params") or ())
    if signature := getattr(trial.subject, "signature", None):  # An experiment fills in the rest.
        names = [name for name in names if name in signature.wanted]
    if names == ["graph"] or {"n", "tails", "heads"} <= {*names}:
        return Graphs(sizes)
    if not names:
        raise TypeError("a program under test takes the machine and then its arrays")
    return Arrays(len(names), values, sizes)


class _Failing(NamedTuple):
    case: Case
    seed: int
    fault: Fault


class _Search:
    """`found` is the latest failing run whose fault is of the same kind as the first."""

    def __init__(
        self, trial: Trial, seeds: Sequence[int], where: Callable[..., object] | None
    ) -> None:
        self.trial, self.seeds, self.where = trial, seeds, where
        self.runs = self.largest = 0
        self.found: _Failing | None = None

    @property
    def timed_out(self) -> bool:
        """Whether to stop here: each step of shrinking would take the whole time limit again."""
        return self.found is not None and self.found.fault.kind is Timeout

    def fails(self, case: Case) -> bool:
        if self.timed_out:
            return True
        if self.where is not None and not self.where(*plain_arguments(self.trial.program, case)):
            return False
        for seed in self.seeds:
            self.runs += 1
            self.largest = max(self.largest, size_of(self.trial.program, case) or 0)
            fault = self.trial.fault(case, seed)
            if fault and (not self.found or fault.kind == self.found.fault.kind):
                self.found = _Failing(case, seed, fault)
                return True
        return False

    def among(self, cases: Iterable[Case]) -> bool:
        return any(map(self.fails, cases))

    def drawn(self, strategy: Any, examples: int, rng: random.Random) -> None:
        """Let Hypothesis search. It shrinks within the strategy, so the input stays a fair one."""
        from hypothesis import errors, find, settings

        limits = settings(max_examples=examples, database=None, deadline=None)
        try:
            smallest = find(strategy.map(case_of), self.fails, settings=limits, random=rng)
        except errors.NoSuchExample:
            return
        self.fails(smallest)
