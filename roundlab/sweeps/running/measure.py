"""One run inside a worker: the facts of its input, then its costs or its error."""

from __future__ import annotations

import logging
import os
import re
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from roundlab.inputs.formats import measures as _  # noqa: F401  (SciPy loads before any run is timed.)
from roundlab.inputs.graphs import GraphInput
from roundlab.output import plain
from roundlab.runner import execute, prepare
from roundlab.sweeps.shipping import relocated, unpack
from roundlab_core.errors import InputError

_LONGEST_ERROR = 2000
_OUR_FOLDER = re.compile(
    re.escape(f"{Path(__file__).parents[3]}{os.sep}") + r"(?=(?:algorithms|congest|pram)\W)"
)
_log = logging.getLogger("roundlab.sweep")


def measure(
    packed: bytes, moved: Mapping[str, str], on_facts: Callable[[dict[str, Any]], object]
) -> dict[str, Any]:
    """The part of a row that only running can fill."""
    as_typed = partial(_as_typed, moved, "")
    try:
        request = unpack(packed)
        if isinstance(request.algorithm, str):
            as_typed = partial(_as_typed, moved, request.algorithm.rpartition(":")[0])
        prepared = prepare(relocated(request, moved))
        for note in prepared.instance.notes:
            _log.info("%s", as_typed(note))
        on_facts(_facts(prepared.instance))
        report = execute(prepared)
    except InputError as error:
        return {"status": "refused", "error": as_typed(str(error))}
    except BaseException as error:
        _log.info("the run raised an exception", exc_info=True)
        lines = [f"{type(error).__name__}: {error}", *getattr(error, "__notes__", ())]
        return {"status": "error", "error": as_typed("\n".join(lines))}
    return {
        "cost": plain(report.answer.cost),
        "measures": plain(report.answer.measures),
        "verified": report.verified,
        "status": "check-failed" if report.verified is False else "ok",
        "error": report.failure and as_typed(report.failure),
        "seconds": round(report.seconds, 6),
    }


def _as_typed(moved: Mapping[str, str], code_file: str, text: str) -> str:
    """A message whose paths do not depend on the machine that wrote it."""
    if code_file:
        here = Path(moved.get(code_file, code_file)).parent
        folders = "|".join(re.escape(f"{folder}{os.sep}") for folder in {here.resolve(), here})
        module = rf"(?<![\w./])(?:{folders})([\w/.-]+\.py)\b"
        text = re.sub(module, lambda match: str(Path(code_file).parent / match[1]), text)
    for typed, there in moved.items():
        text = text.replace(there, typed)
    return _OUR_FOLDER.sub("", text)[:_LONGEST_ERROR]


def _facts(instance: Any) -> dict[str, Any]:
    facts = {"n": plain(instance.n), "m": plain(instance.m)}
    if isinstance(instance, GraphInput):
        low, high = instance.diameter_bounds()
        facts |= {"D": low, "D_upper": high, "degree": instance.max_degree}
    return facts
