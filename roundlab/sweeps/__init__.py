"""Sweeps: many runs over growing inputs, judged against a bound.

`driver` takes a sweep through `planning`, `running`, `storing`, `judging` and `reporting`.
"""

from typing import TYPE_CHECKING

from roundlab_core.lazy import lazy_exports

if TYPE_CHECKING:
    from roundlab.sweeps.driver import load_sweep, sweep
    from roundlab.sweeps.reporting.result import SweepResult

__all__ = ["SweepResult", "load_sweep", "sweep"]

# Lazily, so that a worker process starts without the judging and its libraries.
__getattr__ = lazy_exports(
    __name__, {"SweepResult": "reporting.result", "load_sweep": "driver", "sweep": "driver"}
)
