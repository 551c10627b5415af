"""A failing run, told so that it can be repeated."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from pram.machine import Machine
from pram.testing.cases import Case, is_graph
from pram.testing.trial import Call, Fault, Trial


class Counterexample(AssertionError):
    """A run in which a program fails.

    Attributes
    ----------
    inputs : tuple
        The arguments, with lists for arrays.
    model : str
        The machine's model.
    seed : int
        The machine's seed.
    reason : str
        What went wrong.
    line : str
        Python that fails in the same way, wherever the functions' names are visible.
    program : callable
        The program with these inputs, as a function of the machine alone.
    options : dict
        With them, `pram.run(program, **options)` repeats the run, and `pram.Simulation` or
        `roundlab.trace` steps through it.
    """

    # Pickling leaves slots out, so a failure can cross processes even if the functions cannot.
    __slots__ = ("options", "program")

    inputs: tuple[Any, ...]
    model: str
    seed: int
    reason: str
    line: str
    program: Callable[[Machine], Any]
    options: dict[str, Any]


def describe(trial: Trial, case: Case, seed: int, fault: Fault) -> Counterexample:
    """Make the exception for a fault."""
    setup = trial.setup(case, seed)
    model = setup.options["model"]
    functions = [_spell(trial.subject, "program")]
    if fault.kind == "answer":
        functions.append(_spell(trial.reference, "reference"))
    given = ", ".join(_spell(argument, "input") for argument in case)
    keywords = {"model": model, "seeds": [seed], **trial.options, **fault.keywords}
    spelt = [
        f"inputs=[({given}{',' if len(case) == 1 else ''})]",
        *(f"{name}={_spell(value, name)}" for name, value in keywords.items()),
    ]
    line = f"pram.testing.check({', '.join(functions + spelt)})"
    details = "".join(f"  {text}\n" for text in fault.reason.splitlines())
    failure = Counterexample(
        f"{_spell(trial.program, 'program')} fails on {given} under {model}, with seed {seed}:\n"
        f"{details}To reproduce:\n  {line}"
    )
    failure.inputs, failure.model, failure.seed = case, model, seed
    failure.reason, failure.line = fault.reason, line
    failure.program, failure.options = Call(setup, case), dict(setup.options)
    return failure


def _spell(value: Any, role: str) -> str:
    """Write a value as Python. A function without a name of its own is called by its role."""
    if is_graph(value):
        import networkx as nx

        has_data = any(data for *_, data in value.edges(data=True))
        neighbours = nx.to_dict_of_dicts(value) if has_data else nx.to_dict_of_lists(value)
        return f"nx.{type(value).__name__}({neighbours!r})"
    if hasattr(value, "options_for"):
        return "experiment"
    if not callable(value):
        return repr(value)
    name = getattr(value, "__name__", "")
    return name if name.isidentifier() else role
