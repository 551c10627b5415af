"""A PRAM that checks every access against its model and counts every step.

>>> import pram
>>> m = pram.Machine("CREW")
>>> a = m.array([3, 1, 4, 1], name="a")
>>> with m.parallel(len(a)) as i, m.when(i > 0):
...     a[i] = a[i] + a[i - 1]
>>> a.to_numpy().tolist(), m.cost.steps
([3, 4, 5, 5], 6)
"""

from importlib import import_module
from typing import TYPE_CHECKING

from pram.cost import Cost, PhaseCost
from pram.errors import (
    BranchConflict,
    ModelViolation,
    OutOfRange,
    ReadConflict,
    RegisterMisuse,
    SecondMachine,
    StepLimitExceeded,
    UnwrittenCell,
    WordError,
    WordOverflow,
    WriteConflict,
)
from pram.graphs import arcs
from pram.machine import MODELS, Machine
from pram.memory import SharedArray
from pram.programs import bind, run
from pram.records import Result, StepRecord
from pram.registers import Register, Variable, maximum, minimum, where
from pram.simulation import Simulation
from pram.state import ProgramState
from roundlab_core.source import Location

__all__ = [
    "MODELS",
    "BranchConflict",
    "Cost",
    "Location",
    "Machine",
    "ModelViolation",
    "OutOfRange",
    "PhaseCost",
    "ProgramState",
    "ReadConflict",
    "Register",
    "RegisterMisuse",
    "Result",
    "SecondMachine",
    "SharedArray",
    "Simulation",
    "StepLimitExceeded",
    "StepRecord",
    "UnwrittenCell",
    "Variable",
    "WordError",
    "WordOverflow",
    "WriteConflict",
    "arcs",
    "bind",
    "maximum",
    "minimum",
    "run",
    "where",
]

if not TYPE_CHECKING:

    def __getattr__(name):
        if name not in ("primitives", "testing"):
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return import_module(f"{__name__}.{name}")
