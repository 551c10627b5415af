"""Packing a protocol, and what each node was given, for another process."""

from __future__ import annotations

import io
import pickle
import threading
from collections import Counter
from collections.abc import Sequence
from types import FunctionType
from typing import Any, NoReturn

import cloudpickle

from congest.testing.isolation import Viewpoint

_LOCKS = (type(threading.Lock()), type(threading.RLock()))


def pickled(value: object) -> bytes:
    """Pickle a value, with closures and local classes."""
    try:
        return bytes(cloudpickle.dumps(value))
    except (TypeError, pickle.PicklingError) as error:
        raise TypeError(f"the protocol cannot be sent to a fresh process: {error}") from error


def pickled_viewpoints(viewpoints: Sequence[Viewpoint]) -> list[bytes]:
    """Pickle what each node is given, with a stand-in for each part that has no copy.

    Such a part is the same object in all nodes that were given it, so it is a way to leak. Alone,
    a node gets a lock or an output file of its own, and for anything else one that fails if used.
    """
    packed = []
    holders: Counter[int] = Counter()
    unusable: dict[int, object] = {}
    for viewpoint in viewpoints:
        pickler = _Pickler(file := io.BytesIO())
        pickler.dump(viewpoint)
        packed.append(file.getvalue())
        holders.update(pickler.unusable.keys())
        unusable |= pickler.unusable
    for key, part in unusable.items():
        if (
            holders[key] == 1
        ):  # The node has every right to use it, so a replay would prove nothing.
            raise TypeError(
                f"a node's {type(part).__name__} cannot be sent to a fresh process; "
                "give inputs that can be copied"
            )
    return packed


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.unusable: dict[int, object] = {}

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, _LOCKS):
            return _new_lock, (isinstance(value, _LOCKS[1]),)
        if isinstance(value, io.IOBase) and not value.closed and not value.readable():
            return io.StringIO if isinstance(value, io.TextIOBase) else io.BytesIO, ()
        if not isinstance(value, type | FunctionType) and type(value) not in self.dispatch_table:
            try:
                value.__reduce_ex__(pickle.HIGHEST_PROTOCOL)
            except Exception:
                self.unusable[id(value)] = value
                return _SharedPart, ()
        return super().reducer_override(value)


def _new_lock(reentrant: bool) -> object:
    return threading.RLock() if reentrant else threading.Lock()


class _SharedPart:
    """Stands for an object that several nodes hold. Any use of it shows as a difference."""

    def __getattr__(self, name: str) -> NoReturn:
        raise AttributeError(name)

    def __deepcopy__(self, memo: object) -> _SharedPart:
        return self
