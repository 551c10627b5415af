"""The runs of a sweep, checked and numbered before the first one starts."""

from __future__ import annotations

import dataclasses
import hashlib
import json
import math
import numbers
import os
import shlex
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from roundlab.catalog import ALGORITHMS
from roundlab.catalog.entry import Algorithm, flag_for
from roundlab.catalog.runtime import settle_runtime
from roundlab.inputs.families import is_family, parse_spec, spec_for_size
from roundlab.inputs.graphs import load_graph
from roundlab.inputs.options import DEFAULT_READING, ReadOptions
from roundlab.runner import Request, find_algorithm
from roundlab.sweeps import shipping
from roundlab.sweeps.planning import grid
from roundlab.text import printable
from roundlab.usercode.loading import load_function
from roundlab_core.errors import InputError

Named = str | Callable[..., Any]

_MOST_RUNS = 1_000_000


@dataclass(frozen=True)
class Run:
    request: Request
    record: Mapping[str, Any]
    """What its stored row says whatever happens to it."""
    files: tuple[str, ...]
    """The files it reads, as they were typed."""
    size: int
    """A guess at how large it is."""


@dataclass(frozen=True)
class _Input:
    spec: str
    family: str | None
    parameters: Mapping[str, Any]
    size: int
    is_file: bool = False


@dataclass
class Plan:
    """What was asked for, and after ``add`` its runs."""

    families: Sequence[str]
    sizes: Sequence[int]
    inputs: Sequence[str]
    seeds: int
    seed: int
    reading: ReadOptions
    largest_component: bool
    runs: list[Run] = field(default_factory=list)
    algorithms: dict[str, Algorithm] = field(default_factory=dict)
    bundles: dict[str, dict[str, Path]] = field(default_factory=dict)
    """For each path typed, the files that stand behind it."""
    _grids: dict[str, dict[str, Any]] = field(default_factory=lambda: {"options": {}, "params": {}})
    _digests: dict[str, str] = field(default_factory=dict)

    @property
    def identity(self) -> dict[str, Any]:
        """All that decides the rows. Two sweeps are the same if this is."""
        reading = {k: v for k, v in self._reading.items() if not k.startswith("max_")}
        identity = {
            "algorithms": list(self.algorithms),
            "families": self.families,
            "n": self.sizes,
            "inputs": self.inputs,
            "seeds": self.seeds,
            "seed": self.seed,
            **self._grids,
            "reading": reading,
            "largest_component": self.largest_component,
            "contents": self._digests,
        }
        return dict(json.loads(json.dumps(identity)))

    def add(
        self, named: Sequence[Named], options: Mapping[str, Any], params: Mapping[str, Any]
    ) -> None:
        """Add every run of these algorithms, or raise InputError."""
        if not named:
            raise InputError("name at least one algorithm")
        functions = [_function(algorithm) for algorithm in named]
        param_grids = grid.share_params(functions, params)
        entries = [
            find_algorithm(algorithm, next(grid.combinations(share)))
            for algorithm, share in zip(named, param_grids, strict=True)
        ]
        option_grids = grid.share_options(entries, options)
        times: Counter[str] = Counter()
        for algorithm, entry, *grids in zip(named, entries, option_grids, param_grids, strict=True):
            times[entry.name] += 1
            name = entry.name if times[entry.name] == 1 else f"{entry.name} ({times[entry.name]})"
            self._add_algorithm(name, algorithm, entry, *grids)

    def _add_algorithm(
        self,
        name: str,
        algorithm: Named,
        entry: Algorithm,
        options: Mapping[str, list[Any]],
        params: Mapping[str, list[Any]],
    ) -> None:
        self.algorithms[name] = entry
        for setting, values in (*options.items(), *params.items()):
            for text, times in Counter(json.dumps(_stored(value)) for value in values).items():
                if times > 1:
                    raise InputError(f"{printable(setting)} has the value {text} twice")
        inputs = list({given.spec: given for given in self._inputs(entry)}.values())
        count = math.prod(map(len, (*options.values(), *params.values(), inputs))) * self.seeds
        if len(self.runs) + count > _MOST_RUNS:
            raise InputError(f"that is over {_MOST_RUNS:,} runs; split it into several sweeps")
        code = []
        if callable(algorithm):
            self._digests[name] = shipping.digest_of_function(algorithm)
        elif algorithm not in ALGORITHMS:
            code.append(self._file(algorithm.rpartition(":")[0], is_code=True))
        self._grids["options"][name] = {k: list(map(str, v)) for k, v in sorted(options.items())}
        self._grids["params"][name] = {k: list(map(_stored, v)) for k, v in sorted(params.items())}
        for given in grid.combinations(dict(sorted(options.items()))):
            own = {o.name: given.pop(o.name) for o in entry.options if o.name in given}
            settled = entry.settle(own) | settle_runtime(entry, given)
            tables = [own.get(o.name) for o in entry.options if o.metavar == "FILE"]
            files = (*code, *(self._file(table) for table in tables if table))
            for keywords in grid.combinations(dict(sorted(params.items()))):
                request = Request(
                    algorithm, "", 0, own, keywords, given, self.reading, self.largest_component
                )
                self._add_runs(name, request, settled, files, inputs)

    def _add_runs(
        self,
        name: str,
        template: Request,
        options: Mapping[str, Any],
        files: tuple[str, ...],
        inputs: Sequence[_Input],
    ) -> None:
        for given in inputs:
            for repeat in range(self.seeds):
                seed = _seed_of(self.seed, given.spec, repeat)
                request = dataclasses.replace(template, input=given.spec, seed=seed)
                record = {
                    "run": len(self.runs),
                    "algorithm": name,
                    "family": given.family,
                    "input": given.spec,
                    "seed": seed,
                    "family_parameters": dict(given.parameters),
                    "options": {k: _stored(v) for k, v in options.items() if v is not None},
                    "params": {k: _stored(v) for k, v in request.params.items()},
                    "command": self._command(request),
                }
                read = (*files, given.spec) if given.is_file else files
                self.runs.append(Run(request, record, read, given.size))

    def _inputs(self, entry: Algorithm) -> Iterator[_Input]:
        if self.families and not self.sizes:
            raise InputError("--family needs sizes, as in --n 64,128,256,512,1024")
        if not self.sizes and not self.inputs:
            raise InputError("nothing to run on; give --family and --n, or a list of files")
        if self.sizes and not self.families and entry.input == "graph":
            raise InputError(f"{printable(entry.name)} runs on graphs, so --n needs a --family")
        if self.largest_component and entry.input != "graph":
            raise InputError(f"--largest-component is for graphs; {entry.name} does not take one")
        for family in self.families or ["trapezoids"] * (entry.input == "trapezoids"):
            for size in self.sizes:
                yield self._member(entry, spec_for_size(family, size), family)
        if not self.families and entry.input == "size":
            for size in self.sizes:
                self.reading.check_size("--n", nodes=size)
                yield _Input(str(size), None, {}, size)
        for spec in self.inputs:
            if is_family(spec):
                yield self._member(entry, spec, None)
                continue
            if spec != "-" and not os.path.exists(spec):
                load_graph(spec)  # It raises, and says what may have been meant.
            yield _Input(self._file(spec), None, {}, os.path.getsize(spec), is_file=True)

    def _member(self, entry: Algorithm, text: str, family: str | None) -> _Input:
        spec = parse_spec(text, reading=self.reading)
        if entry.input not in (spec.family.input, "size"):
            wanted = "graphs" if entry.input == "graph" else entry.input
            raise InputError(f"{printable(entry.name)} runs on {wanted}, not on {printable(text)}")
        values = {**spec.parameters, "weights": spec.weights}
        parameters = {name: value for name, value in values.items() if value is not None}
        size = sum(spec.family.counts(*spec.sizes, **spec.parameters))
        return _Input(text, family, parameters, size)

    def _file(self, path: str, *, is_code: bool = False) -> str:
        if path not in self.bundles:
            if path == "-" or not os.path.isfile(path):
                exists = path == "-" or os.path.exists(path)
                cause = "a sweep needs a file that it can read again" if exists else "no such file"
                raise InputError(f"{printable(path)}: {cause}")
            try:
                self.bundles[path] = shipping.bundle(path, is_code=is_code)
                self._digests[path] = shipping.digest_of_files(self.bundles[path])
            except OSError as error:
                raise InputError(f"{printable(error.filename)}: {error.strerror}") from None
        return path

    @property
    def _reading(self) -> dict[str, Any]:
        return {k: v for k, v in vars(self.reading).items() if v != getattr(DEFAULT_READING, k)}

    def _command(self, request: Request) -> str | None:
        """The command that repeats one run, if its algorithm has a name there."""
        if callable(request.algorithm):
            return None
        words = ["roundlab", "run", request.algorithm, request.input, "--seed", str(request.seed)]
        switches = {"largest_component": self.largest_component}
        for name, value in {
            **request.options,
            **request.runtime,
            **self._reading,
            **switches,
        }.items():
            if value is not None and value is not False:
                words += [flag_for(name)] if value is True else [flag_for(name), str(value)]
        for name, value in request.params.items():
            words += ["--param", f"{name}={json.dumps(shipping.describe(value))}"]
        return shlex.join(words)


def _function(algorithm: Named) -> Callable[..., Any] | None:
    if callable(algorithm):
        return algorithm
    if not isinstance(algorithm, str):
        raise InputError(f"an algorithm is a name or a function, not {printable(repr(algorithm))}")
    return load_function(algorithm) if ":" in algorithm else None


def _seed_of(base: int, spec: str, repeat: int) -> int:
    """Unrelated between inputs, and shared by all algorithms so that they meet the same graphs."""
    digest = hashlib.sha256(f"{base} {repeat} {spec}".encode(errors="backslashreplace")).digest()
    return int.from_bytes(digest[:4]) >> 1


def _stored(value: Any) -> Any:
    inexact = isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral)
    return shipping.describe(float(value) if inexact else value)
