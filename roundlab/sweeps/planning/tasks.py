"""What a worker is sent for one run."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from roundlab.runner import Request
from roundlab.text import printable
from roundlab.usercode.snapshot import Snapshot
from roundlab_core.errors import InputError


class InSnapshot(NamedTuple):
    """Stands for one of the snapshot's objects: a function, an experiment or a parameter."""

    position: int


@dataclass(frozen=True)
class Task:
    """One run. It holds none of the user's code, except inside the snapshot."""

    run: int
    request: Request
    family: InSnapshot | None
    """A function that replaces the algorithm's own family."""
    snapshot: Snapshot
    files: Mapping[str, str]
    """The digest of each data file that it reads, by its path as typed."""
    timeout: float | None = None
    rehearse: bool = False
    """Whether to try the algorithm on a small input first, as is done once for each series."""
    locality: bool | None = None
    """Whether the rehearsal tests for locality. None where there is no such test."""
    moved: Mapping[str, str] = field(default_factory=dict)
    """Where the data files are on this machine, if not where they were typed."""

    def resolved(self, objects: Sequence[Any]) -> tuple[Request, Callable[..., Any] | None]:
        """The request and the family, with the snapshot's objects and this machine's paths."""

        def value(given: Any) -> Any:
            return objects[given.position] if isinstance(given, InSnapshot) else given

        def path(given: Any) -> Any:
            return self.moved.get(given, given) if isinstance(given, str) else given

        request = replace(
            self.request,
            algorithm=value(self.request.algorithm),
            input=path(self.request.input),
            options={name: path(given) for name, given in self.request.options.items()},
            params={name: value(given) for name, given in self.request.params.items()},
        )
        return request, value(self.family)


def digest_of_file(path: str) -> str:
    """The SHA-256 of a file. Raises InputError."""
    try:
        with open(path, "rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{printable(path)}: {error.strerror}") from None
