"""The inputs of a sweep: the members of its families at each size, and its files."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any, NamedTuple

from roundlab.catalog.entry import Algorithm
from roundlab.inputs.families import is_family, parse_spec, spec_for_size
from roundlab.inputs.graphs import load_graph
from roundlab.inputs.options import ReadOptions
from roundlab.sweeps.planning.grid import Family
from roundlab.text import naming, printable
from roundlab_core.errors import InputError

_USUAL_FAMILIES = {"array": "random", "trapezoids": "trapezoids"}
_PLURALS = {"graph": "graphs", "array": "arrays"}


class Input(NamedTuple):
    """One input of one algorithm."""

    spec: str
    """The INPUT of ``roundlab run``."""
    size: int
    """A guess at how large it is."""
    family: Family | None = None
    parameters: Mapping[str, Any] = {}
    is_file: bool = False


@dataclass(frozen=True)
class Inputs:
    """What the user asked to run on."""

    families: Sequence[Family]
    sizes: Sequence[int]
    others: Sequence[str]
    """Files, and single members of families."""
    reading: ReadOptions
    largest_component: bool

    def of(self, algorithm: Algorithm) -> list[Input]:
        """Those of an algorithm, once for each family. Raises InputError if they do not suit it."""
        name = printable(algorithm.name)
        if not self.sizes and (self.families or (algorithm.family and not self.others)):
            whose = "--family" if self.families else f"the family of {name}"
            raise InputError(f"{whose} needs sizes, as in --n 64,128,256,512,1024")
        if not self.sizes and not self.others:
            raise InputError("nothing to run on; give --family and --n, or a list of files")
        if self.largest_component and algorithm.input != "graph":
            raise InputError(f"--largest-component is for graphs; {name} does not take one")
        found = [*self._growing(algorithm), *(self._other(algorithm, s) for s in self.others)]
        # Two sizes may give one member. One that two families share is a point of both series.
        return list({(each.spec, each.family): each for each in found}.values())

    def _growing(self, algorithm: Algorithm) -> Iterator[Input]:
        own = algorithm.family or _USUAL_FAMILIES.get(algorithm.input)
        if self.sizes and not self.families and own is None and algorithm.input != "size":
            raise InputError(f"{printable(algorithm.name)} runs on graphs, so --n needs a --family")
        families: Sequence[Family | None] = self.families or (own,)
        for family in families:
            for size in self.sizes:
                if not isinstance(family, str):
                    yield self._bare_size(size, family)
                    continue
                with nullcontext() if self.families else naming("family"):
                    member = self._member(algorithm, spec_for_size(family, size), family)
                yield member

    def _bare_size(self, size: int, family: Family | None) -> Input:
        self.reading.check_size("--n", nodes=size)
        if family is not None and os.path.isfile(str(size)):
            raise InputError(f"--n {size} would be taken for the file called {size}; rename it")
        return Input(str(size), size, family)

    def _other(self, algorithm: Algorithm, spec: str) -> Input:
        if is_family(spec):
            return self._member(algorithm, spec, None)
        if spec != "-" and not os.path.exists(spec):
            load_graph(spec)  # It raises, and says what may have been meant.
        require_file(spec)
        return Input(spec, os.path.getsize(spec), is_file=True)

    def _member(self, algorithm: Algorithm, text: str, family: str | None) -> Input:
        spec = parse_spec(text, reading=self.reading)
        if algorithm.input not in (spec.family.input, "size"):
            wanted = _PLURALS.get(algorithm.input, algorithm.input)
            name = printable(algorithm.name)
            raise InputError(f"{name} runs on {wanted}, not on {printable(text)}")
        values = {**spec.parameters, "weights": spec.weights}
        parameters = {name: value for name, value in values.items() if value is not None}
        size = sum(spec.family.counts(*spec.sizes, **spec.parameters))
        return Input(text, size, family, parameters)


def require_file(path: str) -> None:
    """Refuse what cannot be read once for each run, such as a pipe."""
    if path == "-" or not os.path.isfile(path):
        exists = path == "-" or os.path.exists(path)
        cause = "a sweep needs a file that it can read again" if exists else "no such file"
        raise InputError(f"{printable(path)}: {cause}")


def family_name(family: Family) -> str:
    """What rows call a family."""
    if isinstance(family, str):
        return family
    name = getattr(getattr(family, "func", family), "__name__", "")
    return name if name.isidentifier() else "family"
