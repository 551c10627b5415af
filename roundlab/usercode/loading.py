"""Finding what ``file.py:name`` names."""

from __future__ import annotations

import importlib
import inspect
import sys
import threading
import traceback
import types
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from roundlab.text import listing, printable
from roundlab.usercode.helpers import MAIN_PREFIX, Helpers
from roundlab_core.errors import InputError

Function = Callable[..., Any]


class File(NamedTuple):
    """A file that the user named."""

    text: bytes
    helpers: Helpers


_lock = threading.RLock()
_helpers_of_folder: dict[str, Helpers] = {}
_held: list[dict[str, File]] = []


def load_object(spec: str) -> Any:
    """Whatever ``file.py:name`` names, such as an experiment. The file runs anew each time."""
    namespace, name, place = _load(spec)
    return namespace[name] if name in namespace else _function_in(namespace, name, place)


def load_function(spec: str) -> Function:
    """The function that ``file.py:function`` names. The file runs anew each time."""
    return _function_in(*_load(spec))


@contextmanager
def holding(files: dict[str, File]) -> Iterator[None]:
    """Within the block, a file is loaded from ``files``. One that is missing is added to them."""
    with _lock:
        _held.append(files)
        try:
            yield
        finally:
            _held.pop()
            for file in files.values():
                file.helpers.unload()


def read_file(path: str) -> File:
    """The file as it would be loaded now."""
    if _held and path in _held[-1]:
        return _held[-1][path]
    try:
        text = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{printable(path)}: {error.strerror}") from None
    importlib.invalidate_caches()  # A helper may have been written a moment ago.
    # Files of one folder share their helpers, so that they agree on its classes.
    folder = str(Path(path).resolve().parent)
    if _held:
        beside = [file.helpers for file in _held[-1].values() if file.helpers.folder == folder]
        return _held[-1].setdefault(path, File(text, beside[0] if beside else Helpers(folder)))
    if folder not in _helpers_of_folder or _helpers_of_folder[folder].is_stale():
        _helpers_of_folder[folder] = Helpers(folder)
    return File(text, _helpers_of_folder[folder])


def _load(spec: str) -> tuple[dict[str, Any], str, str]:
    """The file's globals, the name that is wanted, and the file as messages call it."""
    path, _, name = spec.rpartition(":")
    if not path or not name.isidentifier():
        path, name = spec.rstrip(":"), ""
    with _lock:
        return vars(_run_file(path)), name, printable(path)


def _run_file(path: str) -> types.ModuleType:
    text, helpers = read_file(path)
    module = types.ModuleType(MAIN_PREFIX + Path(path).stem)
    module.__file__ = path = str(Path(path))
    try:
        code = helpers.compiled(path, text)
    except (SyntaxError, ValueError) as error:
        line = f", line {number}" if (number := getattr(error, "lineno", None)) else ""
        raise InputError(f"{printable(path)}{line}: {getattr(error, 'msg', error)}") from None
    sys.modules[module.__name__] = module
    try:
        helpers.run(code, module)
    except InputError as error:  # Such as a mistake in an Experiment.
        frames = traceback.extract_tb(error.__traceback__)
        number = [frame.lineno for frame in frames if frame.filename == path][-1]
        raise InputError(f"{printable(path)}, line {number}: {error}") from None
    return module


def _function_in(namespace: Mapping[str, Any], name: str, place: str) -> Function:
    function: Function | None = namespace.get(name)
    if callable(function):
        return function
    defined = [
        key
        for key, value in namespace.items()
        if (inspect.isfunction(value) and value.__module__ == namespace["__name__"])
        or type(value).__name__ == "Experiment"
    ]
    cause = f"has no function {name}" if name else "needs a function's name, as in file.py:function"
    raise InputError(f"{place} {cause}; it defines {listing(defined)}")
