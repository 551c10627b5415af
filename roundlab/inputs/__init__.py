"""From the INPUT of a command, a file or a family, to the instance that an algorithm runs on."""

from typing import TYPE_CHECKING

from roundlab_core.lazy import lazy_exports

if TYPE_CHECKING:
    from roundlab.inputs.arrays import ArrayInput, load_array
    from roundlab.inputs.graphs import GraphInput, load_graph

__all__ = ["ArrayInput", "GraphInput", "load_array", "load_graph"]

__getattr__ = lazy_exports(
    __name__,
    {
        "ArrayInput": "arrays",
        "load_array": "arrays",
        "GraphInput": "graphs",
        "load_graph": "graphs",
    },
)
