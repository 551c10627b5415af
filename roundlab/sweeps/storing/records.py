"""What a sweep stores: a header, and one record for each run. docs/sweeps.md lists the fields."""

from __future__ import annotations

import numbers
import re
from collections.abc import Mapping
from typing import Any

from roundlab.output import plain
from roundlab_core.version import __version__

Record = dict[str, Any]

FORMAT, VERSION = "roundlab-sweep", 2
STATUSES = ("ok", "check-failed", "error", "refused", "timeout", "crashed")

HEADER_FIELDS: Mapping[str, Any] = {"roundlab": str, "runs": int, "plan": dict, "algorithms": dict}
ROW_FIELDS: Mapping[str, Any] = {
    "run": int,
    "algorithm": str,
    "family": str | None,
    "input": str,
    "seed": int,
    "family_parameters": dict,
    "options": dict,
    "params": dict,
    **dict.fromkeys(("n", "m", "D", "D_upper", "degree"), int | None),
    "cost": dict,
    "measures": dict,
    "verified": bool | None,
    "status": str,
    "error": str | None,
    "seconds": float | int | None,
    "command": str | None,
}
ROW_FIELDS_OF_VERSION_2: Mapping[str, Any] = {
    "other_params": dict,
    "told": dict,
    "caveats": list,
    "notes": list,
    "locality": bool | None,
    "code": str | None,
}


def make_header(plan: Mapping[str, Any], algorithms: Mapping[str, Any], runs: int) -> Record:
    """The header of a sweep that is written now."""
    fields = {"roundlab": __version__, "runs": runs, "plan": plan, "algorithms": algorithms}
    return {"format": FORMAT, "version": VERSION, **fields}


def make_record(*parts: Mapping[str, Any]) -> Record:
    """A row with every field, empty where the parts give none."""
    known = {name: value for part in parts for name, value in part.items()}
    return {
        name: known.get(name, kind() if kind in (dict, list) else None)
        for name, kind in {**ROW_FIELDS, **ROW_FIELDS_OF_VERSION_2}.items()
    }


def as_stored(value: Any) -> Any:
    """The value of an option or a parameter as a row has it."""
    inexact = isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral)
    return described(float(value) if inexact else value)


def described(value: Any) -> Any:
    """A value as JSON, the same in every process."""
    if callable(value) and hasattr(value, "__qualname__"):
        return value.__qualname__
    shown = plain(value)
    is_repr = isinstance(shown, str) and not isinstance(value, str)
    return re.sub(r" at 0x[0-9a-fA-F]+", "", shown) if is_repr else shown
