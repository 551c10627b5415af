"""The table of file formats. Detection, `--format`, its help and its errors all read it.

Its rows are the `FORMAT` of each module in `readers/`. The names are known without importing
those modules, which keeps NumPy out of `--help`.
"""

from __future__ import annotations

import pkgutil
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

from roundlab.inputs.formats import readers
from roundlab.text import shortened
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    from roundlab.inputs.formats.format import Format

FORMAT_NAMES = tuple(
    module.name.replace("_", "-") for module in pkgutil.iter_modules(readers.__path__)
)
"""What `--format` takes, in alphabetical order."""


@cache
def formats() -> Mapping[str, Format]:
    """Load every format, by name."""
    return {
        name: import_module(f"{readers.__name__}.{name.replace('-', '_')}").FORMAT
        for name in FORMAT_NAMES
    }


def format_named(text: str) -> str:
    """Find the format that a name, an alias or an extension stands for, or raise InputError."""
    wanted = text.lower().lstrip(".").replace("_", "-")
    for name, format in formats().items():
        if wanted in (name, *format.aliases) or f".{wanted}" in format.suffixes:
            return name
    raise InputError(f"--format is '{shortened(text, 40)}'; choose from {', '.join(FORMAT_NAMES)}")
