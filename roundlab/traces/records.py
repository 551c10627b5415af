"""What the writer and the reader of a trace agree on."""

from typing import Any, TypeAlias

FORMAT = "roundlab-trace"
VERSION = 1

Record: TypeAlias = dict[str, Any]
"""One line of a trace. docs/traces.md defines the fields."""
