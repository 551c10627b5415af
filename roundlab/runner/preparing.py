"""From a request to a job that is ready to run."""

from __future__ import annotations

import difflib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from roundlab.catalog import ALGORITHMS
from roundlab.catalog.entry import Algorithm
from roundlab.catalog.runtime import settle_runtime, with_runtime
from roundlab.catalog.user import user_algorithm
from roundlab.jobs import Job
from roundlab.output import plain
from roundlab.runner.instances import load_instance
from roundlab.runner.request import Request
from roundlab.text import listing, printable, shortened
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    from roundlab.experiment import Experiment

_MOST_LISTED = 4


@dataclass(frozen=True)
class Prepared:
    """A request with its input read, ready to run."""

    request: Request
    algorithm: Algorithm
    instance: Any
    """A graph, an array, trapezoids or a Size. Each has ``name``, ``n``, ``m`` and ``notes``."""
    options: Mapping[str, Any]
    """The value of every option of the algorithm."""
    job: Job

    @property
    def title(self) -> str:
        """The algorithm and its input."""
        return f"{printable(self.algorithm.name)} on {self.instance.name}"

    @property
    def told(self) -> dict[str, Any]:
        """What the algorithm is given for free, ready for JSON: numbers, and the rest in brief."""
        return {name: _in_brief(value) for name, value in self.job.told.items()}

    @property
    def parameters(self) -> dict[str, Any]:
        """The numbers among its parameters, also those left at their defaults."""
        values = {**self.algorithm.defaults, **self.job.told}
        return {key: plain(v) for key, v in values.items() if type(plain(v)) in (int, float)}


def _in_brief(value: Any) -> Any:
    if not isinstance(value, Mapping):
        shown = plain(value)
        return shown if isinstance(shown, int | float | None) else shortened(shown, 60)
    first = [item for item, _ in zip(value.items(), range(_MOST_LISTED), strict=False)]
    pairs = [f"{shortened(key, 20)}: {shortened(item, 20)}" for key, item in first]
    rest = [f"… {len(value):,} in all"] * (len(value) > len(first))
    return "{" + ", ".join(pairs + rest) + "}"


def find_algorithm(
    algorithm: str | Experiment | Callable[..., Any], params: Mapping[str, Any] | None = None
) -> Algorithm:
    """The entry of a bundled name, of ``file.py:name``, of an experiment or of a function."""
    params = params or {}
    if not isinstance(algorithm, str):
        return user_algorithm(algorithm, None, params)
    if algorithm in ALGORITHMS:
        if params:
            raise InputError(f"--param is for your own functions; see `roundlab list {algorithm}`")
        return ALGORITHMS[algorithm]
    if ":" in algorithm or algorithm.endswith(".py"):
        return user_algorithm(_load(algorithm), algorithm, params)
    close = difflib.get_close_matches(algorithm, ALGORITHMS, n=1)
    hint = (
        f"did you mean {close[0]}?"
        if close
        else f"give file.py:function, {listing(ALGORITHMS, 99)}"
    )
    raise InputError(f"no algorithm is called {printable(algorithm)}; {hint}")


def _load(spec: str) -> Experiment | Callable[..., Any]:
    from roundlab.experiment import Experiment
    from roundlab.usercode.loading import load_function, load_object

    found = load_object(spec)
    return found if isinstance(found, Experiment) or callable(found) else load_function(spec)


def prepare(request: Request, algorithm: Algorithm | None = None, instance: Any = None) -> Prepared:
    """Check the options, read the input and bind the algorithm to it. Raises InputError.

    ``algorithm`` and ``instance`` are the request's entry and input, if they are at hand already.
    """
    algorithm = algorithm or find_algorithm(request.algorithm, request.params)
    options = algorithm.settle(request.options)
    runtime = settle_runtime(algorithm, request.runtime)
    if instance is None:
        instance = load_instance(algorithm, request)
    if algorithm.machine == "congest":
        instance.note_directions_ignored()  # Links work both ways.
    job = algorithm.prepare(instance, request.seed, **options)
    job = with_runtime(job, runtime, instance, request.seed)
    return Prepared(request, algorithm, instance, options, job)
