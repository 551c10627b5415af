"""Moved to `roundlab.inputs.files.source`."""

from roundlab.inputs.files.source import Source, open_source, quoted

__all__ = ["Source", "open_source", "quoted"]
