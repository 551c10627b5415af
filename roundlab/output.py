"""Writing results: whole files or none, and values that JSON can hold."""

import dataclasses
import enum
import json
import math
import os
import reprlib
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from roundlab.text import printable
from roundlab_core.errors import InputError

_DEEPEST = 50
_LONGEST_DECIMAL = 14_000  # Bits. Python neither writes nor reads over 4,300 digits.


def require_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a place where no file can be written, before any work is spent on it."""
    target = Path(path)
    if target.is_dir():
        cause = "it is a folder"
    elif not target.parent.is_dir():
        cause = f"there is no folder {printable(target.parent)}"
    elif not os.access(target if target.exists() else target.parent, os.W_OK):
        cause = "permission denied"
    else:
        return
    raise InputError(f"cannot write {printable(target)}: {cause}")


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A temporary path with the same suffix, which takes the file's place if the block succeeds."""
    require_writable(path)
    if Path(path).exists() and not Path(path).is_file():  # A pipe or device cannot be replaced.
        yield Path(path)
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{os.getpid()}.{target.name[-100:]}")
    try:
        yield draft
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def plain(value: Any, within: tuple[int, ...] = ()) -> Any:
    """Any value as lists, dicts, strings and finite numbers. What has no such form is its repr."""
    if isinstance(value, enum.Enum):
        return value.name or repr(value)
    if isinstance(value, int) and value.bit_length() > _LONGEST_DECIMAL:
        return hex(value)
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if id(value) in within:  # It contains itself.
        return "..."
    if len(within) > _DEEPEST:
        return reprlib.repr(value)
    within = (*within, id(value))
    if type(value).__module__ == "numpy" and hasattr(value, "tolist"):
        return plain(value.tolist(), within)
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        name = str if len(set(map(str, value))) == len(value) else repr  # 1 beside "1"
        return {name(key): plain(item, within) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        value = _in_order(value)
    if isinstance(value, list | tuple | range):
        return [plain(item, within) for item in value]
    return repr(value)


def _in_order(items: set[Any] | frozenset[Any]) -> list[Any]:
    by_text = sorted(items, key=repr)
    try:
        return sorted(by_text)
    except TypeError:
        return by_text


def csv_cell(value: object) -> object:
    """A value for a CSV file. Text that a spreadsheet would run gets an apostrophe in front."""
    if value is None or isinstance(value, int | float):
        return value
    text = printable(value if isinstance(value, str) else json.dumps(value))
    return f"'{text}" if text.lstrip().startswith(tuple("=+-@＝＋－＠")) else text
