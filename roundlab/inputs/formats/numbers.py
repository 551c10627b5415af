"""Moved to `roundlab.inputs.files.numbers`."""

from roundlab.inputs.files.numbers import plain_number

__all__ = ["plain_number"]
