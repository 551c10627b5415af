"""Moved to `roundlab.inputs.measures`."""

from roundlab.inputs.measures import diameter_bounds

__all__ = ["diameter_bounds"]
