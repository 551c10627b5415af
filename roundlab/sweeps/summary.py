"""The former place of `roundlab.sweeps.reporting.summary`."""

from roundlab.sweeps.reporting.summary import number, rounded

__all__ = ["number", "rounded"]
