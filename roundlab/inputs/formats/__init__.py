"""Graph files: the table of formats (`registry`), their `readers`, and what those share."""

from typing import TYPE_CHECKING

from roundlab_core.lazy import lazy_exports

if TYPE_CHECKING:
    from roundlab.inputs.formats.reading import read_graph

__all__ = ["read_graph"]

__getattr__ = lazy_exports(__name__, {"read_graph": "reading"})
