"""Unit tests for PRAM programs: a count of what passed, or a small input on which one fails.

A program under test is `program(machine, *arrays)`. It returns an array or a tuple of them,
or nothing if it works in place.
"""

from pram.testing.counterexample import Counterexample
from pram.testing.search import Coverage, check, weakest_model

__all__ = ["Counterexample", "Coverage", "check", "weakest_model"]
