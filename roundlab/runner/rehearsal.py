"""Trying a user's algorithm on a small input before the real run.

It finds mistakes in an experiment before any long work, and tests a protocol for locality: nodes
that share a global can pass news in no rounds, and their count is not earned.
"""

from __future__ import annotations

import contextlib
import dataclasses
import functools
import inspect
import itertools
import time
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any, NamedTuple

from roundlab.experiment.calling import MISSPELT, FieldError
from roundlab.jobs import Answer, CongestJob, run_job
from roundlab.runner.instances import is_size
from roundlab.runner.preparing import Prepared, prepare
from roundlab.text import listing, printable
from roundlab_core.errors import InputError
from roundlab_core.silence import silenced
from roundlab_core.timeouts import Timeout, time_limit

_SMALL = 16
_SECONDS = 2.0
_CACHE = type(functools.cache(len))
_FACTS = ("n", "m", "D", "degree")


class Rehearsal(NamedTuple):
    """What a rehearsal found."""

    caveats: tuple[str, ...] = ()
    """Reasons why the real run's cost may not be earned."""
    notes: tuple[str, ...] = ()
    """Remarks for standard error."""


def rehearse(
    prepared: Prepared, *, locality: bool = True, seconds: float | None = None
) -> Rehearsal:
    """Try a user's algorithm on a small input. Call this before the real run.

    Raises InputError for a mistake in ``verify``, ``measure`` or ``bounds``. The algorithm's own
    faults are left for the real run to show. ``seconds`` is the real run's time limit, of which a
    protocol that hangs should not use much here.
    """
    experiment = prepared.algorithm.experiment
    if experiment is None:
        return Rehearsal()
    has_claims = experiment.measure is not None or bool(experiment.bounds)
    # On a small input, the real run shows a mistake in ``verify`` as soon as a rehearsal would.
    has_claims |= callable(experiment.verify) and prepared.instance.n > 2 * _SMALL
    limit = _SECONDS if seconds is None else min(_SECONDS, max(0.25, seconds / 8))
    locality = locality and isinstance(prepared.job, CongestJob)
    small = _smaller(prepared) if has_claims or locality else None
    # Locality comes first: a run may fill a shared global, and so hide that it is written.
    found = try_locality(prepared, limit, small) if locality else Rehearsal()
    if has_claims and small is not None:
        try_claims(small, limit)
    return found


def _smaller(prepared: Prepared) -> Prepared | None:
    """The same request on a small input of the same kind, if there is one."""
    request = prepared.request
    for spec in [request.input] if prepared.instance.n <= 2 * _SMALL else _small_inputs(prepared):
        with contextlib.suppress(InputError), silenced():
            return prepare(dataclasses.replace(request, input=spec), prepared.algorithm)
    return None


def _small_inputs(prepared: Prepared) -> Iterator[Any]:
    from roundlab.inputs.families import is_family, spec_for_size

    spec = prepared.request.input
    if isinstance(spec, str) and not is_size(spec) and is_family(spec):
        with contextlib.suppress(InputError):
            yield spec_for_size(spec.partition(":")[0], _SMALL)
    yield str(_SMALL)
    if hasattr(prepared.instance, "edge_arrays"):
        yield _neighborhood(prepared.instance.undirected, ())


def _neighborhood(graph: Any, centres: Collection[Any]) -> Any:
    """A small connected piece of the graph, around the first of the centres or of its nodes."""
    import networkx as nx

    first = next(itertools.chain(centres, graph))
    near = {first, *(v for _, v in itertools.islice(nx.bfs_edges(graph, first), _SMALL - 1))}
    piece: nx.Graph[Any] = nx.Graph()
    piece.add_nodes_from((v, data) for v, data in graph.nodes(data=True) if v in near)
    piece.add_edges_from(edge for edge in graph.edges(piece, data=True) if edge[1] in near)
    return piece


def try_locality(prepared: Prepared, seconds: float, small: Prepared | None) -> Rehearsal:
    """Test whether a protocol's nodes share memory, on ``small`` first."""
    from congest.testing import examine_locality

    end, reason = time.monotonic() + seconds, "there was no time for it"
    for job in _locality_jobs(prepared, small):
        if (left := round(end - time.monotonic(), 3)) <= 0:
            break
        found = examine_locality(job.protocol, job.graph, timeout=left, **job.options)
        if found.verdict == "leaks":
            return Rehearsal(caveats=(f"the protocol is not local: {found.reason}",))
        if found.verdict == "local":
            return Rehearsal()
        reason = found.reason.partition("\n")[0]
    return Rehearsal(notes=(f"could not test whether the nodes share memory: {reason}",))


def _locality_jobs(prepared: Prepared, small: Prepared | None) -> Iterator[CongestJob]:
    """Ever larger runs, since a protocol may work only on the input that it was written for."""
    job = prepared.job
    assert isinstance(job, CongestJob)
    if small is not None and isinstance(small.job, CongestJob):
        yield small.job
    if prepared.instance.n > 2 * _SMALL:
        inputs = job.options.get("inputs") or {}
        piece = _neighborhood(job.graph, [label for label in inputs if inputs[label] is True])
        options = {k: v for k, v in job.options.items() if k not in ("faults", "ids", "ports")}
        options["inputs"] = {label: inputs[label] for label in piece if label in inputs}
        yield dataclasses.replace(job, network=piece, options=options)
        yield job


def try_claims(small: Prepared, seconds: float) -> bool:
    """Raise a mistake in ``verify``, ``measure`` or ``bounds``. True if the run was right."""
    assert small.algorithm.experiment is not None
    try:
        with (
            _leaving_no_trace(small.algorithm.experiment.algorithm),
            time_limit(seconds),
            silenced(),
        ):
            answer = run_job(small.job)
            if answer.check is not None:
                answer.check()
    except FieldError as error:
        # A measure may name a node that the small input lacks; that is no mistake.
        if isinstance(error.__cause__, (*MISSPELT, TypeError, AttributeError, type(None))):
            raise
    except Timeout as timeout:
        if timeout.seconds != seconds:  # The limit of whoever called us.
            raise
    except (Exception, SystemExit):
        pass
    else:
        require_known_names(small, answer)
        return True
    return False


def require_known_names(prepared: Prepared, answer: Answer) -> None:
    """Refuse an experiment's bound on, or in terms of, something that its runs do not have."""
    from roundlab.bounds import Bound

    metrics: Mapping[str, Any] = {**answer.cost, **answer.measures}
    variables = [*_FACTS, *prepared.parameters, *answer.measures]
    for metric, text in prepared.algorithm.bounds.items():
        if metric not in metrics:
            raise FieldError(
                f"bounds: there is no cost or measure {printable(metric)}; "
                f"there are {listing(metrics, 99)}"
            )
        for name in sorted(Bound(text).names - {*variables, *metrics}):
            raise FieldError(
                f"bounds: the bound on {metric} names {printable(name)}, which is unknown; "
                f"it may name {listing(variables, 99)}"
            )


@contextlib.contextmanager
def _leaving_no_trace(function: Callable[..., Any]) -> Iterator[None]:
    """A function may count in a global, or fill a cache. The real run must find neither changed."""
    from congest.testing.shared_memory import SharedMemory

    memory = SharedMemory({"the algorithm": function})
    beside = [function, *getattr(inspect.unwrap(function), "__globals__", {}).values()]
    empty_caches = [c for c in beside if isinstance(c, _CACHE) and not c.cache_info().currsize]
    try:
        yield
    finally:
        memory.restore()
        for cache in empty_caches:
            cache.cache_clear()
