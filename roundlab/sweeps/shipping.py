"""The user's code and files: what identifies them, and how they reach another process."""

from __future__ import annotations

import ast
import dataclasses
import dis
import functools
import hashlib
import inspect
import io
import marshal
import pickle
import re
import site
import sys
import types
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from roundlab.output import plain
from roundlab.runner import Request
from roundlab.text import printable
from roundlab_core.errors import InputError

_INSTALLED = ("algorithms", "congest", "pram", "roundlab")


def describe(value: Any) -> Any:
    """A value as JSON, the same in every process."""
    if callable(value) and hasattr(value, "__qualname__"):
        return value.__qualname__
    shown = plain(value)
    unknown = isinstance(shown, str) and not isinstance(value, str)
    return re.sub(r" at 0x[0-9a-fA-F]+", "", shown) if unknown else shown


def bundle(path: str, *, is_code: bool) -> dict[str, Path]:
    """A file by its name and, for code, the modules beside it that it imports."""
    main = Path(path)
    files, unread = {main.name: main}, [main] if is_code else []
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


def digest_of_files(files: Mapping[str, Path]) -> str:
    """The SHA-256 of a single file, or of the digests of several."""
    digests = []
    for name in sorted(files):
        with files[name].open("rb") as stream:
            digests.append(hashlib.file_digest(stream, "sha256").hexdigest())
    return digests[0] if len(digests) == 1 else _digest(digests)


def digest_of_function(function: Callable[..., Any]) -> str:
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
        yield describe(value)


def _names(code: types.CodeType) -> Iterator[str]:
    yield from (step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL")
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)


def pack(request: Request) -> bytes:
    """A request for another process, with the code of a function that it could not import."""
    import cloudpickle

    function = request.algorithm
    verifier = _globals(function).get(str(request.options.get("verify")))
    module = inspect.getmodule(getattr(function, "func", function)) if callable(function) else None
    if module and _is_the_users(module):
        already = module.__name__ in cloudpickle.list_registry_pickle_by_value()
        with suppress(Exception):  # Its globals may hold what only an import can rebuild.
            cloudpickle.register_pickle_by_value(module)
            try:
                return _dumps((request, verifier))
            finally:
                if not already:
                    cloudpickle.unregister_pickle_by_value(module)
    try:
        return _dumps((request, verifier))
    except Exception as error:
        raise InputError(
            f"{printable(describe(function))} and its parameters cannot be sent to a worker "
            f"process ({printable(error)}); put it in a file and give file.py:function"
        ) from None


def _dumps(value: object) -> bytes:
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, part: object) -> Any:
            if isinstance(part, types.CodeType):  # Keeps its file's name, which errors quote.
                return marshal.loads, (marshal.dumps(part),)
            return super().reducer_override(part)

    stream = io.BytesIO()
    Pickler(stream).dump(value)
    return stream.getvalue()


def unpack(packed: bytes) -> Request:
    sent: tuple[Request, Any] = pickle.loads(packed)
    request, verifier = sent
    if verifier is not None:
        _globals(request.algorithm)[str(request.options["verify"])] = verifier
    return request


def relocated(request: Request, moved: Mapping[str, str]) -> Request:
    """The request, with its paths changed to where the files are on this machine."""
    algorithm = request.algorithm
    if isinstance(algorithm, str):
        file, colon, name = algorithm.rpartition(":")
        algorithm = moved.get(file, file) + colon + name
    options = {k: moved.get(v, v) if isinstance(v, str) else v for k, v in request.options.items()}
    spec = moved.get(request.input, request.input)
    return dataclasses.replace(request, algorithm=algorithm, input=spec, options=options)


def _globals(function: Any) -> dict[str, Any]:
    return getattr(inspect.unwrap(function), "__globals__", {})


def _is_the_users(module: types.ModuleType) -> bool:
    libraries = (*site.getsitepackages(), site.getusersitepackages())
    package, file = module.__name__.partition(".")[0], getattr(module, "__file__", None) or ""
    return package not in (*_INSTALLED, *sys.stdlib_module_names) and not file.startswith(libraries)
