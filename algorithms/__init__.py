"""Published algorithms, written against the public names of ``congest`` and ``pram``.

Each is imported on first use, so that one does not pay for another's libraries.
"""

from typing import TYPE_CHECKING

from roundlab_core.errors import InputError
from roundlab_core.lazy import lazy_exports

if TYPE_CHECKING:
    from algorithms.degree_spt import degree_constrained_spt
    from algorithms.dynamic_mst import DynamicMST
    from algorithms.hinge import hinge_vertices
    from algorithms.partition import sequential_partition
    from algorithms.separator import balanced_separator, disjoint_paths

__all__ = [
    "DynamicMST",
    "InputError",
    "balanced_separator",
    "degree_constrained_spt",
    "disjoint_paths",
    "hinge_vertices",
    "sequential_partition",
]

_MODULES = {
    "DynamicMST": "dynamic_mst",
    "balanced_separator": "separator",
    "degree_constrained_spt": "degree_spt",
    "disjoint_paths": "separator",
    "hinge_vertices": "hinge",
    "sequential_partition": "partition",
}


__getattr__ = lazy_exports(__name__, _MODULES)


def __dir__() -> list[str]:
    return __all__
