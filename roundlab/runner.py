"""One run from end to end: request → input → job → answer → check."""

from __future__ import annotations

import dataclasses
import difflib
import time
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from roundlab.catalog import ALGORITHMS
from roundlab.catalog.entry import Algorithm
from roundlab.catalog.runtime import settle_runtime, with_runtime
from roundlab.catalog.user import user_algorithm
from roundlab.inputs.options import DEFAULT_READING, ReadOptions
from roundlab.jobs import Answer, CongestJob, DirectJob, Job, PramJob
from roundlab.text import listing, printable
from roundlab.usercode.loading import load_function
from roundlab_core.errors import InputError


@dataclass(frozen=True)
class Request:
    """Everything that decides a run. It can be sent to another process."""

    algorithm: str | Callable[..., Any]
    """A bundled name, ``file.py:function``, or a function."""
    input: str
    """A file, a family, or a bare size for a function that needs no more."""
    seed: int = 0
    options: Mapping[str, object] = field(default_factory=dict)
    """The algorithm's options, as typed or as values. None is the default."""
    params: Mapping[str, Any] = field(default_factory=dict)
    """Keywords for a user's function."""
    runtime: Mapping[str, object] = field(default_factory=dict)
    """The machine's options, from ``catalog.runtime``."""
    reading: ReadOptions = DEFAULT_READING
    largest_component: bool = False


@dataclass(frozen=True)
class Size:
    """The input of a function that only needs to know n."""

    name: str
    n: int
    m: None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Prepared:
    """A request with its input read, ready to run."""

    request: Request
    algorithm: Algorithm
    instance: Any
    """A GraphInput, trapezoids or a Size. Each has ``name``, ``n``, ``m`` and ``notes``."""
    options: Mapping[str, Any]
    """The value of every option of the algorithm."""
    job: Job

    @property
    def title(self) -> str:
        return f"{printable(self.algorithm.name)} on {self.instance.name}"


@dataclass(frozen=True)
class Report:
    """A finished run. ``failure`` is the reason when ``verified`` is False."""

    prepared: Prepared
    answer: Answer
    seconds: float
    verified: bool | None
    failure: str | None

    def as_dict(self) -> dict[str, Any]:
        prepared, answer = self.prepared, self.answer
        return {
            "algorithm": prepared.algorithm.name,
            "seed": prepared.request.seed,
            "n": prepared.instance.n,
            "m": prepared.instance.m,
            "cost": dict(answer.cost),
            "phases": [dict(phase) for phase in answer.phases],
            "output": dict(answer.output),
            "measures": dict(answer.measures),
            "verified": self.verified,
            **({} if self.failure is None else {"failure": self.failure}),
            "seconds": round(self.seconds, 6),
        }


def find_algorithm(
    algorithm: str | Callable[..., Any], params: Mapping[str, Any] | None = None
) -> Algorithm:
    """The entry of a bundled name, of ``file.py:function`` or of a function."""
    params = params or {}
    if callable(algorithm):
        return user_algorithm(algorithm, getattr(algorithm, "__name__", "function"), params)
    if algorithm in ALGORITHMS:
        if params:
            raise InputError(f"--param is for your own functions; see `roundlab list {algorithm}`")
        return ALGORITHMS[algorithm]
    if ":" in algorithm or algorithm.endswith(".py"):
        return user_algorithm(load_function(algorithm), algorithm, params)
    close = difflib.get_close_matches(algorithm, ALGORITHMS, n=1)
    hint = (
        f"did you mean {close[0]}?"
        if close
        else f"give file.py:function, {listing(ALGORITHMS, 99)}"
    )
    raise InputError(f"no algorithm is called {printable(algorithm)}; {hint}")


def prepare(request: Request) -> Prepared:
    """Check the options, read the input and bind the algorithm to it. Raises InputError."""
    algorithm = find_algorithm(request.algorithm, request.params)
    options = algorithm.settle(request.options)
    runtime = settle_runtime(algorithm, request.runtime)
    instance = _load(algorithm, request)
    if algorithm.machine == "congest":
        instance.note_directions_ignored()  # Links work both ways.
    job = algorithm.prepare(instance, request.seed, **options)
    job = with_runtime(job, runtime, instance, request.seed)
    return Prepared(request, algorithm, instance, options, job)


def _load(algorithm: Algorithm, request: Request) -> Any:
    spec, seed, reading = request.input, request.seed, request.reading
    if request.largest_component and algorithm.input != "graph":
        raise InputError(f"--largest-component is for graphs; {algorithm.name} does not take one")
    if algorithm.input == "size" and spec.isdecimal() and len(spec) < 25:
        reading.check_size(spec, nodes=int(spec))
        return Size(f"size {int(spec)}", int(spec))
    if algorithm.input == "trapezoids" or (
        algorithm.input == "size" and spec.startswith("trapezoids:")
    ):
        from roundlab.inputs.trapezoids import load_trapezoids

        return load_trapezoids(spec, seed=seed, reading=reading)
    from roundlab.inputs.graphs import load_graph

    graph = load_graph(spec, seed=seed, reading=reading, parallel_edges=algorithm.parallel_edges)
    return graph.largest_component() if request.largest_component else graph


def run_job(job: Job) -> Answer:
    """Run a job straight through, unobserved."""
    if isinstance(job, CongestJob):
        import congest

        return job.answer(congest.run(job.protocol, job.graph, **job.options))
    if isinstance(job, PramJob):
        import pram

        machine = pram.Machine(**job.options)
        return job.answer(machine, job.program(machine))
    return job.answer(job.compute(**job.options))


def execute(
    prepared: Prepared,
    *,
    run: Callable[[Job], Answer] = run_job,
    on_progress: Callable[[int, int], object] | None = None,
) -> Report:
    """Run the job and check its answer. The runtimes' errors pass through."""
    job, finished = prepared.job, []
    if on_progress is not None and (not isinstance(job, DirectJob) or "on_progress" in job.accepts):
        job = dataclasses.replace(job, options={**job.options, "on_progress": on_progress})

    def stop_the_clock(*outcome: Any) -> Answer:
        finished.append(time.perf_counter())
        return prepared.job.answer(*outcome)

    timed: Any = job  # Each kind of job has an ``answer`` of its own type.
    started = time.perf_counter()
    answer = run(dataclasses.replace(timed, answer=stop_the_clock))
    return Report(prepared, answer, finished[-1] - started, *_verdict(answer))


def _verdict(answer: Answer) -> tuple[bool | None, str | None]:
    if answer.check is None:
        return None, None
    try:
        answer.check()
    except AssertionError as error:
        return False, str(error) or traceback.extract_tb(error.__traceback__)[-1].line or "failed"
    return True, None
