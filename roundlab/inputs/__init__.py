"""From the INPUT of a command, a file or a family, to the instance that an algorithm runs on."""

from typing import TYPE_CHECKING

from roundlab_core.lazy import lazy_exports

if TYPE_CHECKING:
    from roundlab.inputs.graphs import GraphInput, load_graph

__all__ = ["GraphInput", "load_graph"]

__getattr__ = lazy_exports(__name__, {"GraphInput": "graphs", "load_graph": "graphs"})
