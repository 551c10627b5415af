"""How version 1 of the format numbered runs and named code, so that its folders can be resumed.

These digests miss some edits, which is why version 2 has others. Do not change them.
"""

from __future__ import annotations

import ast
import dis
import functools
import hashlib
import inspect
import sys
import types
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from roundlab.sweeps.storing.records import Record, described

_INSTALLED = ("algorithms", "congest", "pram", "roundlab")


def run_numbers(planned: Iterable[Record]) -> list[int]:
    """For each run of version 1, in order, the number that it has among these.

    Version 1 ran a member of several families once: in the place of the first, as one of the last.
    """
    settings_met: Counter[tuple[Any, ...]] = Counter()
    numbers = {}
    for record in planned:
        run = record["algorithm"], record["input"], record["seed"]
        settings_met[run, record["family"]] += 1
        numbers[run, settings_met[run, record["family"]]] = record["run"]
    return list(numbers.values())


def code_digests(algorithms: Mapping[str, Any]) -> dict[str, str]:
    """The entries of ``contents`` for these algorithms, each as it was given, by name."""
    digests = {}
    for name, algorithm in algorithms.items():
        if callable(algorithm):
            digests[name] = _digest_of_function(algorithm)
        elif isinstance(algorithm, str) and (path := algorithm.rpartition(":")[0]):
            digests[path] = _digest_of_files(_with_helpers(path))
    return digests


def _with_helpers(path: str) -> dict[str, Path]:
    """A file by its name, and the modules beside it that it imports."""
    main = Path(path)
    files, unread = {main.name: main}, [main]
    while unread:
        for name in _imports(unread.pop()):
            package = main.parent / name
            inside = package.rglob("*.py") if package.is_dir() else ()
            for file in sorted({main.parent / f"{name}.py", *inside}):
                key = file.relative_to(main.parent).as_posix()
                if key not in files and file.is_file():
                    files[key] = file
                    unread.append(file)
    return files


def _imports(file: Path) -> Iterator[str]:
    try:
        nodes = ast.walk(ast.parse(file.read_bytes()))
    except (SyntaxError, ValueError):
        return
    for node in nodes:
        names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        if isinstance(node, ast.ImportFrom) and node.module and not node.level:
            names = [node.module]
        for name in (name.partition(".")[0] for name in names):
            if name not in _INSTALLED and name not in sys.stdlib_module_names:
                yield name


def _digest_of_files(files: Mapping[str, Path]) -> str:
    """The SHA-256 of a single file, or of the digests of several."""
    digests = []
    for name in sorted(files):
        with files[name].open("rb") as stream:
            digests.append(hashlib.file_digest(stream, "sha256").hexdigest())
    return digests[0] if len(digests) == 1 else _digest(digests)


def _digest_of_function(function: Callable[..., Any]) -> str:
    """A digest of a function's code, and of its module's helpers and constants that it names."""
    return _digest(list(_ingredients(function, getattr(function, "__module__", ""), set())))


def _digest(parts: list[Any]) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


def _ingredients(value: Any, module: str, seen: set[int]) -> Iterator[Any]:
    if isinstance(value, functools.partial):
        for part in (value.func, *value.args, *sorted(value.keywords.items())):
            yield from _ingredients(part, value.func.__module__, seen)
    elif isinstance(value, tuple):
        for part in value:
            yield from _ingredients(part, module, seen)
    elif isinstance(value, types.CodeType):
        yield value.co_code, value.co_names
        yield from _ingredients(value.co_consts, module, seen)
    elif inspect.isfunction(value) and value.__module__ == module and id(value) not in seen:
        seen.add(id(value))
        named = [value.__globals__.get(name) for name in _names(value.__code__)]
        for cell in value.__closure__ or ():
            with suppress(ValueError):  # An empty cell.
                named.append(cell.cell_contents)
        defaults = (value.__defaults__, *(value.__kwdefaults__ or {}).items())
        yield from _ingredients((value.__code__, defaults, *named), module, seen)
    elif not isinstance(value, types.ModuleType):
        yield described(value)


def _names(code: types.CodeType) -> Iterator[str]:
    yield from (step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL")
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)
