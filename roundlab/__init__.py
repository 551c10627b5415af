"""The bench around the runtimes: graph files, traces, the viewer and sweeps.

The names here are the whole public interface; the modules below them are private.
"""

from typing import TYPE_CHECKING

from roundlab_core.errors import InputError
from roundlab_core.lazy import lazy_exports
from roundlab_core.version import __version__ as __version__

if TYPE_CHECKING:
    from roundlab.checking import check, grade
    from roundlab.drawing.figures import draw
    from roundlab.experiment import Experiment
    from roundlab.inputs.families import make_graph
    from roundlab.inputs.formats import read_graph
    from roundlab.runner import Report, run
    from roundlab.sweeps import load_sweep, sweep
    from roundlab.traces import read_trace, trace
    from roundlab.viewer import view

__all__ = [
    "Experiment",
    "InputError",
    "Report",
    "check",
    "draw",
    "grade",
    "load_sweep",
    "make_graph",
    "read_graph",
    "read_trace",
    "run",
    "sweep",
    "trace",
    "view",
]

_MODULES = {
    "Experiment": "experiment",
    "Report": "runner",
    "run": "runner",
    "draw": "drawing.figures",
    "check": "checking",
    "grade": "checking",
    "load_sweep": "sweeps",
    "make_graph": "inputs.families",
    "read_graph": "inputs.formats",
    "read_trace": "traces",
    "sweep": "sweeps",
    "trace": "traces",
    "view": "viewer",
}


__getattr__ = lazy_exports(__name__, _MODULES)


def __dir__() -> list[str]:
    return __all__
