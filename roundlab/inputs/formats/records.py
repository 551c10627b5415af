"""Moved to `roundlab.inputs.edges`."""

from roundlab.inputs.edges import EdgeArrays

__all__ = ["EdgeArrays"]
