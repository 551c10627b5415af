"""Finding the function that ``file.py:function`` names."""

import inspect
import sys
import types
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from roundlab.text import listing, printable
from roundlab_core.errors import InputError

Function = Callable[..., Any]


def load_function(spec: str) -> Function:
    """The function that ``file.py:function`` names. The file runs as it would on import."""
    file, _, name = spec.rpartition(":")
    if not file or not name.isidentifier():
        file, name = spec.rstrip(":"), ""
    return _function_in(vars(_run_file(Path(file))), name, printable(file))


def load_object(spec: str) -> Any:
    """Whatever ``file.py:name`` names, such as a function or an experiment."""
    file, _, name = spec.rpartition(":")
    if not file or not name.isidentifier():
        file, name = spec.rstrip(":"), ""
    namespace = vars(_run_file(Path(file)))
    return namespace[name] if name in namespace else _function_in(namespace, name, printable(file))


def function_beside(function: Function, name: str | None) -> Function | None:
    """The function of that name, if one is given, in the file of another."""
    if name is None:
        return None
    namespace = getattr(inspect.unwrap(function), "__globals__", {})
    return _function_in(namespace, name, f"--verify: {printable(namespace.get('__file__', 'it'))}")


def _run_file(path: Path) -> types.ModuleType:
    try:
        code = compile(path.read_bytes(), str(path), "exec", dont_inherit=True)
    except OSError as error:
        raise InputError(f"{printable(path)}: {error.strerror}") from None
    except (SyntaxError, ValueError) as error:
        line = f", line {number}" if (number := getattr(error, "lineno", None)) else ""
        raise InputError(f"{printable(path)}{line}: {getattr(error, 'msg', error)}") from None
    module = types.ModuleType(f"_roundlab_user_{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    if (folder := str(path.resolve().parent)) not in sys.path:
        sys.path.append(folder)  # Last, so that a file called queue.py hides nothing.
    exec(code, vars(module))
    return module


def _function_in(namespace: Mapping[str, Any], name: str, place: str) -> Function:
    function: Function | None = namespace.get(name)
    if callable(function):
        return function
    defined = [
        key
        for key, value in namespace.items()
        if inspect.isfunction(value) and value.__module__ == namespace["__name__"]
    ]
    cause = f"has no function {name}" if name else "needs a function's name, as in file.py:function"
    raise InputError(f"{place} {cause}; it defines {listing(defined)}")
