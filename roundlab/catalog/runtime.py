"""The options that belong to a machine rather than to one algorithm."""

import dataclasses
import math
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from roundlab.catalog.entry import Algorithm, Option, flag_for, positive_integer
from roundlab.jobs import Answer, CongestJob, Job, PramJob
from roundlab.text import listing, printable
from roundlab_core.errors import InputError

_CONGEST_MODELS = ("congest", "local", "broadcast", "clique")
_PRAM_MODELS = ("EREW", "CREW", "CRCW-common", "CRCW-arbitrary", "CRCW-priority")
FAULTS = ("loss", "delay", "duplication", "crash")


def _limit(text: str) -> float:
    return math.inf if text == "inf" else positive_integer(text)


def _probability(text: str) -> float:
    if not 0 <= float(text) <= 1:
        raise ValueError(text)
    return float(text)


def _crashes(text: str) -> dict[str, int]:
    """A label may hold commas and @ signs: only ``@ROUND,`` ends an entry."""
    *parts, rest = re.split(r"@(\d+)\s*(?:,\s*|\Z)", text)
    if rest or not parts:
        raise ValueError(text)
    crashes: dict[str, int] = {}
    for label, round in zip(parts[::2], parts[1::2], strict=True):
        if label in crashes:
            raise InputError(f"--crash names node {printable(label)} twice")
        crashes[label] = positive_integer(round)
    return crashes


RUNTIME_OPTIONS: dict[str, tuple[Option, ...]] = {
    "congest": (
        Option("model", "Who may send what to whom.", choices=_CONGEST_MODELS),
        Option("bandwidth", "Bits per message, from 1 up, or inf.", _limit, metavar="BITS"),
        Option("max_rounds", "The last round allowed, from 1 up, or inf.", _limit, metavar="N"),
        Option("ids", "How nodes are numbered.", choices=("ordered", "shuffled", "polynomial")),
        Option("until_quiet", "End when all nodes wait and no mail is under way.", bool),
        Option("loss", "The probability that a message is lost.", _probability, metavar="P"),
        Option("delay", "The probability that a message is late.", _probability, metavar="P"),
        Option(
            "duplication", "The probability that a message comes twice.", _probability, metavar="P"
        ),
        Option("crash", "Nodes that crash, as in 3@10,7@25.", _crashes, metavar="NODE@ROUND"),
    ),
    "pram": (
        Option("model", "Which accesses may be concurrent.", choices=_PRAM_MODELS),
        Option("max_steps", "The last step allowed, from 1 up.", positive_integer, metavar="N"),
    ),
    "sequential": (),
}


def settle_runtime(algorithm: Algorithm, given: Mapping[str, object]) -> dict[str, Any]:
    """The values of the options that were given. Refuses those of another machine."""
    known = {option.name: option for option in RUNTIME_OPTIONS[algorithm.machine]}
    given = {name: value for name, value in given.items() if value is not None}
    for name in given:
        if name not in known:
            raise InputError(
                f"{flag_for(name)} does not apply to {algorithm.name}, "
                f"which is a {algorithm.machine_name} algorithm"
            )
    values = {name: known[name].value(value) for name, value in given.items()}
    if values.get("model") == "local" and values.get("bandwidth", math.inf) != math.inf:
        raise InputError("--model local has no bandwidth; leave out --bandwidth")
    return values


def with_runtime(job: Job, values: Mapping[str, Any], instance: Any, seed: int) -> Job:
    """The job with its seed and the runtime options laid over its own."""
    if isinstance(job, CongestJob):
        extra = {name: value for name, value in values.items() if name not in FAULTS}
        if any(name in values for name in FAULTS):
            extra["faults"] = _faults(values, instance)
        if "crash" in values:
            job = dataclasses.replace(job, answer=partial(_with_crashed, job.answer))
        return dataclasses.replace(job, options={"seed": seed, **job.options, **extra})
    if isinstance(job, PramJob):
        return dataclasses.replace(job, options={"seed": seed, **job.options, **values})
    for name in values:
        if name not in job.accepts:
            raise InputError(f"{flag_for(name)} needs --engine actors")
    return dataclasses.replace(job, options={**job.options, **values})


def _with_crashed(describe: Callable[[Any], Answer], result: Any) -> Answer:
    """A crashed node's output looks like any other, so the answer names them."""
    answer = describe(result)
    crashed = [str(label) for label in result.outputs if label in result.crashed]
    return dataclasses.replace(
        answer,
        output={**answer.output, "crashed": crashed},
        summary=[*answer.summary, ("crashed", listing(crashed))],
    )


def _faults(values: Mapping[str, Any], instance: Any) -> object:
    from congest import Faults

    crashes = values.get("crash", {})
    return Faults(
        loss=values.get("loss", 0),
        delay=values.get("delay", 0),
        duplication=values.get("duplication", 0),
        crashes={instance.label(text, "--crash"): round for text, round in crashes.items()},
    )
