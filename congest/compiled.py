"""Finding the optional compiled fast path, which `hatch_build.py` builds from `fastpath.pyx`."""

import os
import zlib
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES, ExtensionFileLoader, ModuleSpec
from typing import Any

_VARIABLE = "ROUNDLAB_PURE_PYTHON"
_FOLDER = os.path.dirname(__file__)
_SOURCES = ("fastpath.pyx", "fields.py", "bits.py", "network.py", "node.py", "scheduler.py")
"""The fast path, and the Python modules whose work it repeats."""


def extension_path() -> str:
    """Give the file that holds the fast path for this source and this Python.

    Its name has a checksum of the source, so a file that was built before an edit is not found.
    """
    checksum = 0
    for name in _SOURCES:
        with open(os.path.join(_FOLDER, name), "rb") as source:
            checksum = zlib.crc32(source.read(), checksum)
    return os.path.join(_FOLDER, f"fastpath.{checksum:08x}{EXTENSION_SUFFIXES[0]}")


@cache
def _attempt() -> tuple[Any, str]:
    if os.environ.get(_VARIABLE, "") not in ("", "0"):
        return None, f"Python ({_VARIABLE} is set)"
    try:
        path = extension_path()
        if not os.path.exists(path):
            return None, "Python (the fast path is not built for this source)"
        loader = ExtensionFileLoader("congest.fastpath", path)
        module = loader.create_module(ModuleSpec(loader.name, loader, origin=path))
        loader.exec_module(module)
    except (OSError, ImportError) as error:
        return None, f"Python (the fast path does not load: {error})"
    return module, "compiled"


def load() -> Any:
    """Give the compiled module, or None if the engine is to run in Python alone."""
    return _attempt()[0]


def status() -> str:
    """Say which engine is in use: "compiled", or "Python" with the reason in brackets."""
    return _attempt()[1]
