"""One run from end to end: request → input → job → answer → report."""

from roundlab.runner.instances import Size
from roundlab.runner.preparing import Prepared, find_algorithm, prepare
from roundlab.runner.rehearsal import rehearse
from roundlab.runner.report import Report
from roundlab.runner.request import Request
from roundlab.runner.running import execute, run, run_job

__all__ = [
    "Prepared",
    "Report",
    "Request",
    "Size",
    "execute",
    "find_algorithm",
    "prepare",
    "rehearse",
    "run",
    "run_job",
]
