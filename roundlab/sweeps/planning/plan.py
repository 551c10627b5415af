"""The runs of a sweep, checked and numbered before the first one starts."""

from __future__ import annotations

import hashlib
import json
import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from roundlab.catalog.entry import Algorithm
from roundlab.catalog.runtime import settle_runtime
from roundlab.catalog.user import with_flags
from roundlab.experiment import Experiment
from roundlab.inputs.options import DEFAULT_READING
from roundlab.runner import Request, find_algorithm
from roundlab.sweeps.planning import grid
from roundlab.sweeps.planning.inputs import Input, Inputs, family_name, require_file
from roundlab.sweeps.planning.tasks import InSnapshot, Task, digest_of_file
from roundlab.sweeps.storing.records import Record, as_stored
from roundlab.text import printable
from roundlab.usercode.loading import File, holding, load_object
from roundlab.usercode.snapshot import Snapshot
from roundlab_core.errors import InputError

Named = str | Experiment | Callable[..., Any]
Grid = Mapping[str, list[Any]]

_MOST_RUNS = 1_000_000


@dataclass(frozen=True)
class Run:
    """One run, as planned."""

    task: Task
    record: Record
    """What its stored row says whatever happens to it."""
    size: int
    """A guess at how large it is."""


class Subject(NamedTuple):
    """One algorithm of a sweep."""

    given: Named
    entry: Algorithm
    options: Grid
    params: Grid
    files: dict[str, File]
    """The user's files that were loaded for it."""


class Plan:
    """Every run of a sweep. Making one raises InputError for anything that cannot be run."""

    def __init__(
        self,
        algorithms: Sequence[Named],
        inputs: Inputs,
        options: Mapping[str, Any],
        params: Mapping[str, Any],
        *,
        seeds: int,
        seed: int,
    ) -> None:
        self._inputs, self._seeds, self._seed = inputs, seeds, seed
        self.subjects = _subjects(algorithms, options, params)
        """By the name that rows give each."""
        self.snapshots: dict[str, Snapshot] = {}
        self.data_files: dict[str, str] = {}
        """The digest of each input file and table, by its path as typed."""
        self.runs: list[Run] = []
        for name, subject in self.subjects.items():
            with holding(subject.files):
                self._add(name, subject)

    @property
    def identity(self) -> Record:
        """All that decides the rows. Two sweeps are the same if this is."""
        inputs, subjects = self._inputs, self.subjects.items()
        reading = {
            name: value
            for name, value in vars(inputs.reading).items()
            if value != getattr(DEFAULT_READING, name) and not name.startswith("max_")
        }
        code = {
            run.record["algorithm"]: run.task.snapshot.digest
            for run in self.runs
            if run.record["code"]
        }
        identity = {
            "algorithms": list(self.subjects),
            "families": list(map(family_name, inputs.families)),
            "n": inputs.sizes,
            "inputs": inputs.others,
            "seeds": self._seeds,
            "seed": self._seed,
            "options": {name: _each(str, subject.options) for name, subject in subjects},
            "params": {name: _each(as_stored, subject.params) for name, subject in subjects},
            "reading": reading,
            "largest_component": inputs.largest_component,
            "contents": self.data_files | code,
        }
        return dict(json.loads(json.dumps(identity)))

    def _add(self, name: str, subject: Subject) -> None:
        _require_distinct(subject.options)
        _require_distinct(subject.params)
        inputs = self._inputs.of(subject.entry)
        axes = (*subject.options.values(), *subject.params.values(), inputs)
        if len(self.runs) + math.prod(map(len, axes)) * self._seeds > _MOST_RUNS:
            raise InputError(f"that is over {_MOST_RUNS:,} runs; split it into several sweeps")
        settings = [
            self._setting(subject, options) for options in grid.combinations(subject.options)
        ]
        objects = _objects(subject, self._inputs.families)
        self.snapshots[name] = _snapshot(name, subject, objects)
        for request, options, tables in settings:
            for params in grid.combinations(subject.params):
                for given in inputs:
                    paths = [*tables, *[given.spec] * given.is_file]
                    files = {path: self._digest(path) for path in paths}
                    for repeat in range(self._seeds):
                        seed = _seed_of(self._seed, given.spec, repeat)
                        asked = replace(request, input=given.spec, seed=seed, params=params)
                        self._add_run(name, asked, options, given, files, objects)

    def _setting(
        self, subject: Subject, given: dict[str, Any]
    ) -> tuple[Request, dict[str, Any], list[str]]:
        """For one choice of options: a request, every option's value, and the tables it reads."""
        entry, inputs = subject.entry, self._inputs
        own = {o.name: given.pop(o.name) for o in entry.options if o.name in given}
        settled = entry.settle(own) | settle_runtime(entry, given)
        if entry.experiment is not None:  # This loads a submission, so that the snapshot has it.
            with_flags(entry.experiment, submission=settled.get("submission"))
        tables = [own[o.name] for o in entry.options if o.metavar == "FILE" and own.get(o.name)]
        request = Request(
            subject.given, "", 0, own, {}, given, inputs.reading, inputs.largest_component
        )
        return request, settled, tables

    def _add_run(
        self,
        name: str,
        request: Request,
        options: Mapping[str, Any],
        given: Input,
        files: Mapping[str, str],
        objects: Sequence[Any],
    ) -> None:
        snapshot, number = self.snapshots[name], len(self.runs)
        family = _reference(given.family, objects)
        family = family if isinstance(family, InSnapshot) else None
        swept = self.subjects[name].params
        params = {key: _stored_among(value, swept[key]) for key, value in request.params.items()}
        can_be_typed = family is None and not any(map(_is_only_named, request.params.values()))
        record = {
            "run": number,
            "algorithm": name,
            "family": given.family and self._family_name(given.family),
            "input": given.spec,
            "seed": request.seed,
            "family_parameters": dict(given.parameters),
            "options": {key: as_stored(v) for key, v in options.items() if v is not None},
            "params": params,
            "code": snapshot.digest[:12] if snapshot.files or objects else None,
            "command": replace(request, params=params).command() if can_be_typed else None,
        }
        sent = replace(
            request,
            algorithm=_reference(request.algorithm, objects),
            params={key: _reference(value, objects) for key, value in request.params.items()},
        )
        self.runs.append(Run(Task(number, sent, family, snapshot, files), record, given.size))

    def _family_name(self, family: grid.Family) -> str:
        """Functions of one name, such as two lambdas, are numbered."""
        name = family_name(family)
        namesakes = [other for other in self._inputs.families if family_name(other) == name]
        return f"{name} ({namesakes.index(family) + 1})" if len(namesakes) > 1 else name

    def _digest(self, path: str) -> str:
        if path not in self.data_files:
            require_file(path)
            self.data_files[path] = digest_of_file(path)
        return self.data_files[path]


def _subjects(
    algorithms: Sequence[Named], options: Mapping[str, Any], params: Mapping[str, Any]
) -> dict[str, Subject]:
    """Load the algorithms, and give each the options and parameters that it takes."""
    if not algorithms:
        raise InputError("name at least one algorithm")
    files: list[dict[str, File]] = [{} for _ in algorithms]
    functions = [_function(*pair) for pair in zip(algorithms, files, strict=True)]
    param_grids = list(map(_sorted, grid.share_params(functions, params)))
    entries = []
    for algorithm, own_files, own_params in zip(algorithms, files, param_grids, strict=True):
        with holding(own_files):
            entries.append(find_algorithm(algorithm, next(grid.combinations(own_params))))
    # By name, so that the order of the flags does not change the numbers of the runs.
    option_grids = map(_sorted, grid.share_options(entries, options))
    subjects: dict[str, Subject] = {}
    times: Counter[str] = Counter()
    for subject in map(Subject, algorithms, entries, option_grids, param_grids, files):
        times[name := subject.entry.name] += 1
        subjects[name if times[name] == 1 else f"{name} ({times[name]})"] = subject
    return subjects


def _function(algorithm: Named, files: dict[str, File]) -> Callable[..., Any] | None:
    """The user's function, or None for a bundled algorithm."""
    found: Any = algorithm
    if isinstance(algorithm, str):
        if ":" not in algorithm:
            return None
        with holding(files):
            found = load_object(algorithm)
    elif not callable(algorithm) and not isinstance(algorithm, Experiment):
        shown = printable(repr(algorithm))
        raise InputError(f"an algorithm is a name, a function or an Experiment, not {shown}")
    found = found.algorithm if isinstance(found, Experiment) else found
    return found if callable(found) else None


def _objects(subject: Subject, families: Sequence[grid.Family]) -> list[Any]:
    """What was given from Python and may hold code, and so goes into the snapshot."""
    given = [subject.given, *families, *(v for values in subject.params.values() for v in values)]
    return [value for value in given if type(value) not in (str, int, float, bool, type(None))]


def _reference(value: Any, objects: Sequence[Any]) -> Any:
    return next((InSnapshot(i) for i, other in enumerate(objects) if other is value), value)


def _snapshot(name: str, subject: Subject, objects: Sequence[Any]) -> Snapshot:
    named = []
    if not isinstance(subject.given, str) and (experiment := subject.entry.experiment):
        checks = [(experiment.algorithm, flag) for flag in subject.options.get("verify", ())]
        checks.append((experiment.original, experiment.verify))
        named = [(function, check) for function, check in checks if isinstance(check, str)]
    try:
        return Snapshot.take(subject.files, objects, named)
    except InputError as error:
        raise InputError(
            f"{printable(name)} and its parameters cannot be sent to a worker process ({error}); "
            "put it in a file and give file.py:function"
        ) from None


def _is_only_named(value: Any) -> bool:
    """Whether a row can hold no more than a name for it, as for a function or most objects."""
    return callable(value) or (not isinstance(value, str) and str(as_stored(value))[:1] == "<")


def _stored_among(value: Any, values: Sequence[Any]) -> Any:
    """A parameter as rows have it. Values of one name, such as two lambdas, are numbered."""
    stored = as_stored(value)
    if not _is_only_named(value):
        return stored
    namesakes = [id(other) for other in values if as_stored(other) == stored]
    return f"{stored} ({namesakes.index(id(value)) + 1})" if len({*namesakes}) > 1 else stored


def _require_distinct(axes: Grid) -> None:
    for name, values in axes.items():
        for text, times in Counter(json.dumps(_stored_among(v, values)) for v in values).items():
            if times > 1:
                raise InputError(f"{printable(name)} has the value {text} twice")


def _sorted(axes: Grid) -> Grid:
    return dict(sorted(axes.items()))


def _each(convert: Callable[[Any], Any], axes: Grid) -> Grid:
    return {name: list(map(convert, values)) for name, values in axes.items()}


def _seed_of(base: int, spec: str, repeat: int) -> int:
    """Unrelated between inputs, and shared by all algorithms so that they meet the same graphs."""
    digest = hashlib.sha256(f"{base} {repeat} {spec}".encode(errors="backslashreplace")).digest()
    return int.from_bytes(digest[:4]) >> 1
