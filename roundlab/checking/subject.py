"""The algorithm under test, with the flags that every one of its runs gets."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from roundlab.catalog.entry import Algorithm
from roundlab.catalog.user import user_algorithm, with_flags
from roundlab.runner import Prepared, Request, find_algorithm, prepare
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

    def prepare(self, input: Any, seed: int, *, measured: bool = False) -> Prepared:
        """Bind the algorithm to one input. Raises InputError if it cannot take that one."""
        options = {k: v for k, v in self.request.options.items() if k not in _LAID_OVER}
        request = dataclasses.replace(self.request, input=input, seed=seed, options=options)
        return prepare(request, self.entry if measured else self._without_measures)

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

    def graph_class(self) -> str:
        """The small graphs that are fair to it."""
        from roundlab.checking.graph_classes import narrowest_class

        if self.entry.family is None:
            return "connected"
        members = [sample.instance.graph for sample in self.samples]
        return narrowest_class(members, is_own=callable(self.entry.family))
