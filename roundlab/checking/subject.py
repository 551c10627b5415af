"""The algorithm under test, with the flags that every one of its runs gets."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from roundlab.catalog.entry import Algorithm
from roundlab.catalog.user import user_algorithm, with_flags
from roundlab.experiment.calling import FieldError
from roundlab.runner import Prepared, Request, find_algorithm, prepare
from roundlab.runner.instances import load_instance
from roundlab.text import listing
from roundlab_core.errors import InputError

_LAID_OVER = ("verify", "submission")
_SAMPLE_SIZES = (8, 12, 16, 9, 6, 36)


@dataclass(frozen=True)
class Subject:
    """A request without its input."""

    request: Request

    @cached_property
    def entry(self) -> Algorithm:
        """The algorithm. A submission and ``--verify`` are laid over its experiment once, here."""
        request = self.request
        entry = find_algorithm(request.algorithm, request.params)
        settled = entry.settle(request.options)
        if entry.experiment is None:
            return entry
        changed = with_flags(entry.experiment, **{name: settled[name] for name in _LAID_OVER})
        return user_algorithm(changed, None, request.params)

    @cached_property
    def _without_measures(self) -> Algorithm:
        experiment = self.entry.experiment
        if experiment is None:
            return self.entry
        return user_algorithm(experiment.replace(measure=None), None, self.request.params)

    def _request(self, input: Any, seed: int) -> Request:
        options = {k: v for k, v in self.request.options.items() if k not in _LAID_OVER}
        return dataclasses.replace(self.request, input=input, seed=seed, options=options)

    def load(self, input: Any, seed: int) -> Any:
        """Make one input. Raises InputError if there is no such one."""
        return load_instance(self.entry, self._request(input, seed))

    def prepare(
        self, input: Any, seed: int, *, measured: bool = False, instance: Any = None
    ) -> Prepared:
        """Bind the algorithm to one input. Raises InputError if it cannot take that one."""
        entry = self.entry if measured else self._without_measures
        return prepare(self._request(input, seed), entry, instance)

    def command(self, input: str, seed: int) -> str | None:
        """The command that makes one run."""
        return dataclasses.replace(self.request, input=input, seed=seed).command()

    @cached_property
    def samples(self) -> list[Prepared]:
        """A few small runs, on the algorithm's own family if it has one.

        If none can be made, the reason is a mistake in the experiment or the flags, and is raised.
        """
        entry, found, refusals = self.entry, [], []
        if entry.family is None and entry.input == "graph":
            inputs = ["ktree:12,k=2", "cycle:8", "path:8", "complete:5"]
        else:
            inputs = list(map(str, _SAMPLE_SIZES))
        for input in inputs:
            try:
                found.append(self.prepare(input, self.request.seed, measured=True))
            except InputError as error:
                refusals.append(error)
        if not found:
            raise refusals[0]
        return found

    def graph_class(self, asked: str | None) -> str:
        """The small graphs that were asked for, or else those that are fair to it."""
        from roundlab.checking.graph_classes import CLASSES, narrowest_class

        if asked is not None and asked not in CLASSES:
            raise FieldError(f"--graphs is {asked!r}; choose from {listing(CLASSES)}")
        if asked == "family" and self.entry.family is None:
            raise FieldError(f"--graphs family: {self.entry.name} has no family of its own")
        if asked is not None:
            return asked
        if self.entry.family is None:
            return "connected"
        members = [sample.instance.graph for sample in self.samples]
        return narrowest_class(members, is_own=callable(self.entry.family))

    def weights(self) -> range | Literal["distinct"] | None:
        """The weights for the small graphs. They tie only if those of the family do."""
        instances = [sample.instance for sample in self.samples]
        if not all(instance.weighted for instance in instances):
            return None
        columns = [instance.edge_arrays.weights for instance in instances]
        return "distinct" if all(len({*c}) == len(c) for c in columns) else range(1, 10)
