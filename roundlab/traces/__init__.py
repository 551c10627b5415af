"""Traces: a run written down as JSON Lines, for the viewer and for your own tools.

docs/traces.md defines the format.
"""

from roundlab.traces.reader import Trace, read_trace
from roundlab.traces.recording import record_job, temporary_trace, trace
from roundlab.traces.selection import Selection
from roundlab.traces.writer import check_trace_path

__all__ = [
    "Selection",
    "Trace",
    "check_trace_path",
    "read_trace",
    "record_job",
    "temporary_trace",
    "trace",
]
