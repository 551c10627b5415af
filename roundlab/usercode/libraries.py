"""Telling the user's own modules from libraries, which are taken to be the same everywhere."""

import functools
import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

_OURS = {"algorithms", "congest", "pram", "roundlab", "roundlab_core"}
_ALWAYS_LIBRARIES = _OURS | sys.stdlib_module_names


def is_library(name: str, location: str | None) -> bool:
    """Whether the module of that name, in that file or folder, is installed rather than written."""
    if name.partition(".")[0] in _ALWAYS_LIBRARIES:
        return True
    return location is not None and _is_installed(location, depth=name.count("."))


@functools.cache
def _is_installed(location: str, depth: int) -> bool:
    path = Path(location)
    if {"site-packages", "dist-packages"} & {*path.parts}:
        return True
    if location.startswith(os.path.dirname(os.__file__) + os.sep):
        return True
    # pip leaves its records beside the packages that it puts anywhere else.
    levels = depth + (path.stem == "__init__")
    return 0 < levels < len(path.parents) and any(path.parents[levels].glob("*.dist-info"))


def location_of(namespace: Mapping[str, Any]) -> str | None:
    """The file of a module, given its globals, or the folder of a package that has none."""
    location = namespace.get("__file__")
    if location is None and (folders := namespace.get("__path__")) is not None:
        try:
            location = next(iter(folders), None)
        except (KeyError, TypeError):  # Its parent package is gone, or it is no package.
            return None
    return location if isinstance(location, str) else None


def is_users(namespace: Mapping[str, Any]) -> bool:
    """Whether these are the globals of the user's script, notebook or Python module."""
    name, location = str(namespace.get("__name__")), location_of(namespace)
    if location is None:  # Some libraries make modules at run time.
        package = sys.modules.get(name.partition(".")[0]) if "." in name else None
        return is_users(vars(package)) if package else not is_library(name, None)
    return not is_library(name, location) and not location.endswith((".so", ".pyd"))


def users_modules() -> dict[str, Any]:
    """Those entries of ``sys.modules`` that were imported from the user's files."""
    loaded = dict(sys.modules)
    namespaces = {name: getattr(m, "__dict__", {}) for name, m in loaded.items() if "." not in name}
    packages = {
        name
        for name, namespace in namespaces.items()
        if (location := location_of(namespace)) and not is_library(name, location)
    }
    return {name: module for name, module in loaded.items() if name.partition(".")[0] in packages}


def is_users_file(path: str) -> bool:
    """Whether code with this file name, as a traceback has it, is the user's."""
    root = Path(__file__).parents[2]
    is_ours = path.startswith(tuple(f"{root / package}{os.sep}" for package in _OURS))
    return not (is_ours or path.startswith("<frozen") or _is_installed(path, depth=0))
