"""The options that belong to a machine rather than to one algorithm."""

import dataclasses
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from congest.faults import FLAGS, Flag, faults_from_flags
from congest.settings import MODELS, Settings
from roundlab.catalog.entry import Algorithm, Option, flag_for, positive_integer
from roundlab.jobs import Answer, CongestJob, Job, PramJob
from roundlab.text import listing, printable
from roundlab_core.errors import InputError

_PRAM_MODELS = ("EREW", "CREW", "CRCW-common", "CRCW-arbitrary", "CRCW-priority")


def _limit(text: str) -> float:
    return math.inf if text == "inf" else positive_integer(text)


def _fault_option(flag: Flag) -> Option:
    return Option(flag.name, flag.help, flag.parse, metavar=flag.metavar or "", panel="Faults")


RUNTIME_OPTIONS: dict[str, tuple[Option, ...]] = {
    "congest": (
        Option("model", "Who may send what to whom.", choices=tuple(MODELS)),
        Option("bandwidth", "Bits per message, from 1 up, or inf.", _limit, metavar="BITS"),
        Option("max_rounds", "The last round allowed, from 1 up, or inf.", _limit, metavar="N"),
        Option("ids", "How nodes are numbered.", choices=("ordered", "shuffled", "polynomial")),
        Option("until_quiet", "End when all nodes wait and no mail is under way.", bool),
        Option("synchronizer", "Run under the α synchroniser, which makes up for --delay.", bool),
        *map(_fault_option, FLAGS.values()),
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
        return _on_the_network(job, values, instance, seed)
    if isinstance(job, PramJob):
        from pram import Machine

        options = {"seed": seed, **job.options, **values}
        with _refusing():
            Machine(**options)
        return dataclasses.replace(job, options=options)
    for name in values:
        if name not in job.accepts:
            why = "needs --engine actors" if job.protocol else "does not apply: no network is run"
            raise InputError(f"{flag_for(name)} {why}")
    return dataclasses.replace(job, options={**job.options, **values})


def _on_the_network(job: CongestJob, values: Mapping[str, Any], instance: Any, seed: int) -> Job:
    options = {"seed": seed, **job.options}
    options |= {name: value for name, value in values.items() if name not in FLAGS}
    if options.pop("synchronizer", False):
        from congest.primitives import synchronized

        job = dataclasses.replace(job, protocol=synchronized(job.protocol))
        if "delay" in values:
            values = {**values, "fifo": True}  # It relies on the order of each link.
    if values.keys() & FLAGS.keys():
        from roundlab.usercode.loading import load_function

        with _refusing():
            options["faults"] = faults_from_flags(
                values, label=instance.label, load=load_function, base=options.get("faults")
            )
    _require_valid(options, instance.edge_arrays.labels)
    if options.get("faults") is None:
        return dataclasses.replace(job, options=options)
    answer = partial(_naming_the_faulty, job.answer, always="crash" in values)
    return dataclasses.replace(job, options=options, answer=answer)


def _require_valid(options: Mapping[str, Any], labels: Sequence[Any]) -> None:
    """Refuse now what the runtime would refuse, when it could be taken for the protocol's fault."""
    from congest.network import ID_SCHEMES, assign_ids

    with _refusing():
        settings = Settings(**options)
        if settings.ids not in ID_SCHEMES:  # A mapping, or a misspelt name.
            assign_ids(labels, settings.ids, settings.seed)
        named = settings.faults.labels() if settings.faults else set()
    if named and (unknown := named - set(labels)):
        raise InputError(f"faults names {printable(min(map(repr, unknown)))}, which is not a node")


@contextmanager
def _refusing() -> Iterator[None]:
    """The runtimes raise Python's own errors for a bad option. Here it is bad input."""
    try:
        yield
    except (TypeError, ValueError) as error:
        raise InputError(str(error)) from None


def _naming_the_faulty(describe: Callable[[Any], Answer], result: Any, *, always: bool) -> Answer:
    """A faulty node's output looks like any other, so the answer names them."""
    answer = describe(result)
    faulty = {
        kind: [str(label) for label in result.outputs if label in getattr(result, kind)]
        for kind in ("crashed", "restarted", "byzantine")
        if getattr(result, kind) or (always and kind == "crashed")
    }
    summary = [*answer.summary, *((kind, listing(nodes)) for kind, nodes in faulty.items())]
    return dataclasses.replace(answer, output={**answer.output, **faulty}, summary=summary)
