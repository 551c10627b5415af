"""Readers for graph files and tables."""

from roundlab.inputs.formats.reading import FORMATS, read_graph

__all__ = ["FORMATS", "read_graph"]
