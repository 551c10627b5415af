"""Stepping through a job in the terminal: what `roundlab step` is made of."""

from __future__ import annotations

from collections.abc import Callable

from roundlab.jobs import CongestJob, PramJob
from roundlab.stepper.session import Session
from roundlab.stepper.terminal import interact

__all__ = ["interact", "open_session"]


def open_session(
    job: CongestJob | PramJob, explain: Callable[[Exception], str], timeout: float | None = None
) -> Session:
    """A session on the job's machine. `explain` words an error; `timeout` limits each move."""
    if isinstance(job, CongestJob):
        from roundlab.stepper.congest_session import CongestSession

        return CongestSession(job, explain, timeout)
    from roundlab.stepper.pram_session import PramSession

    return PramSession(job, explain, timeout)
