"""The one table of runnable algorithms, from which flags, help and ``roundlab list`` are made.

Every module here may define ``ENTRIES``, a tuple of ``Algorithm``. An entry holds all that the
commands need: options, claimed bounds, and a ``prepare`` that binds the algorithm to an input.
These modules load for ``--help``, so each imports its algorithm, NumPy and NetworkX inside its
functions.
"""

import pkgutil
from importlib import import_module

from roundlab.catalog.entry import Algorithm


def _entries() -> list[Algorithm]:
    modules = [import_module(f"{__name__}.{m.name}") for m in pkgutil.iter_modules(__path__)]
    entries = [entry for module in modules for entry in getattr(module, "ENTRIES", ())]
    return sorted(entries, key=lambda entry: (entry.machine, entry.name))


ALGORITHMS: dict[str, Algorithm] = {entry.name: entry for entry in _entries()}
