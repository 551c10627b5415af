"""What a function refers to, read from its bytecode."""

import dis
import importlib.util
import types
from collections.abc import Iterator
from contextlib import suppress
from typing import Any


def globals_used(function: types.FunctionType) -> dict[str, Any]:
    """The globals that a function, or one defined inside it, names."""
    namespace = function.__globals__
    names = (
        step.argval
        for steps in _instructions(function.__code__)
        for step in steps
        if step.opname in ("LOAD_GLOBAL", "STORE_GLOBAL", "LOAD_NAME")
    )
    return {name: namespace[name] for name in names if name in namespace}


def closure_of(function: types.FunctionType) -> list[Any]:
    """The values that a function has taken from the functions around it."""
    values = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # It has no value yet.
            values.append(cell.cell_contents)
    return values


def modules_imported(function: types.FunctionType) -> Iterator[str]:
    """The names of the modules that a function may need whole, mostly for its own imports."""
    package, own = function.__globals__.get("__package__"), function.__globals__.get("__name__")
    if own != "__main__" and {"globals", "eval", "modules"} & {*function.__code__.co_names}:
        yield str(own)  # It may look up any of its globals by a computed name.
    for steps in _instructions(function.__code__):
        # An import is compiled to three steps: load the level, load the names, import.
        for level, names, step in zip(steps, steps[1:], steps[2:], strict=False):
            if step.opname == "IMPORT_NAME":
                with suppress(ImportError):
                    name = importlib.util.resolve_name("." * level.argval + step.argval, package)
                    yield name
                    yield from (f"{name}.{part}" for part in names.argval or ())
                    if not names.argval:
                        yield name.partition(".")[0]


def _instructions(code: types.CodeType) -> Iterator[list[dis.Instruction]]:
    yield [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _instructions(constant)
