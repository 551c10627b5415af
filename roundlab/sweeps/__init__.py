"""Sweeps: many runs over growing inputs, judged against a bound."""

from roundlab.sweeps.driver import load_sweep, sweep
from roundlab.sweeps.reporting.result import SweepResult

__all__ = ["SweepResult", "load_sweep", "sweep"]
