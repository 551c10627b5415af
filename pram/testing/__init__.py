"""Unit tests for PRAM programs: confidence, or a small input on which one fails.

A program under test is ``program(machine, *arrays)``. It returns an array or a tuple of them,
or nothing if it works in place.
"""

from pram.testing.search import Coverage, check, weakest_model
from pram.testing.trial import Counterexample

__all__ = ["Counterexample", "Coverage", "check", "weakest_model"]
