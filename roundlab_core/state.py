"""What observers see of paused code: its variables, and the facts that it has shown."""

import reprlib
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

from roundlab_core.copying import own_copy
from roundlab_core.source import Location


class Frame(NamedTuple):
    """One function that the paused code is inside.

    Attributes
    ----------
    location : Location
        The line at which the function stands.
    variables : Mapping
        Its local variables by name.
    """

    location: Location
    variables: Mapping[str, Any]


class Variables(Mapping[str, Any]):
    """The variables of all `frames` by name. A subclass supplies the frames, outermost first.

    Where two have the same name the innermost keeps it, and the other is `function.name`.
    """

    frames: tuple[Frame, ...]

    @cached_property
    def _variables(self) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        owners: dict[str, str] = {}
        for location, variables in self.frames:
            for name, value in variables.items():
                if name in merged:
                    merged[f"{owners[name]}.{name}"] = merged[name]
                merged[name], owners[name] = value, location.function
        return merged

    def __getitem__(self, name: str) -> Any:
        return self._variables[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._variables)

    def __len__(self) -> int:
        return len(self._variables)

    def __repr__(self) -> str:
        return repr(self._variables)


def copy_facts(facts: Mapping[str, Any]) -> dict[str, Any]:
    """Copy the arguments of a call of `show`, so that later changes do not reach observers."""
    copies = {}
    for name, value in facts.items():
        try:
            copies[name] = own_copy(value)
        except RecursionError:  # Being watched must never make a run fail.
            copies[name] = reprlib.repr(value)
    return copies


def update_facts(standing: dict[str, Any], facts: Mapping[str, Any]) -> None:
    """Put newly shown facts among those that stand. None takes a fact back."""
    for name, value in facts.items():
        if value is None:
            standing.pop(name, None)
        else:
            standing[name] = value
