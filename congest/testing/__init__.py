"""Unit tests for protocols: confidence, or the smallest graph on which one fails.

``check`` searches for a failing run, ``Harness`` drives a single node, and ``assert_local``
looks for information that bypasses the messages. ``checkers`` verifies common outputs, and
``strategies`` makes inputs for Hypothesis.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from congest.testing import checkers
from congest.testing.checking import Coverage, check
from congest.testing.failures import Counterexample
from congest.testing.harness import Harness
from congest.testing.locality.asserting import assert_local

if TYPE_CHECKING:
    from congest.testing import strategies

__all__ = [
    "Counterexample",
    "Coverage",
    "Harness",
    "assert_local",
    "check",
    "checkers",
    "strategies",
]


def __getattr__(name: str) -> object:
    if name != "strategies":  # It alone needs Hypothesis in order to be imported.
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module(f"{__name__}.{name}")
