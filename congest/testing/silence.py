"""The earlier home of `silenced`."""

from roundlab_core.silence import silenced

__all__ = ["silenced"]
