"""Which column or attribute of the edges holds their weights, and what is said if none does."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import islice

from roundlab.inputs.files.numbers import is_number
from roundlab.inputs.files.sheet import heading_key
from roundlab.inputs.files.source import Source, quoted
from roundlab.text import listing, shortened

_DOUBTFUL_NAMES = frozenset({"count", "capacity"})  # More is better, unlike a length.
_OTHER_NAMES = _DOUBTFUL_NAMES.union(
    ("w", "wt", "weights", "edgeweight", "value", "cost", "length", "len", "distance", "dist")
)
_NEVER_WEIGHTS = frozenset(  # numbers that identify an edge, or say how to draw it
    ("id", "index", "key", "suid", "networkxkey", "penwidth", "fontsize", "arrowsize", "minlen")
)
_NO_VALUE = frozenset({"nan", "na", "n/a", "null", "none", "inf", "-inf", "infinity", "-", "?"})
_SAMPLE = 1000
# `3 ms`, and a list or a dictionary that mentions a weight.
_HIDDEN_WEIGHT = re.compile(r"\d+([.,]\d+)? ?[A-Za-zµ/]{1,6}|[({\[].*\b[Ww]eight\b.*")

WITHOUT_WEIGHTS = "--weight none reads the edges without weights"

DRAWING_PARTS = frozenset({"graphics", "labelgraphics", "style", "font", "viz", "edgeanchor"})
"""Nested parts of an edge in which no weight is looked for."""


def sounds_like_weight(name: str) -> bool:
    """Tell whether a column of this name would be taken for the weights."""
    key = heading_key(name)
    return key == "weight" or key in _OTHER_NAMES


def holds_numbers(texts: Iterable[str]) -> bool:
    """Tell whether most of the first values are numbers. A few bad ones must not hide a weight."""
    values = [text.strip() for text in islice(texts, _SAMPLE)]
    values = [text for text in values if text and text.lower() not in _NO_VALUE]
    return 2 * sum(map(is_number, values)) >= len(values) > 0


def weight_name(
    source: Source, names: Collection[str], line: int | None = None, *, nested: bool = False
) -> str | None:
    """Choose the name that holds the weights, if any does.

    With `nested`, the last part of a name such as `metadata.weight` counts too.
    """
    wanted = source.reading.weight
    if not source.reading.wants_weights:
        return None
    if wanted in names:
        return wanted

    def called(keys: Collection[str]) -> list[str]:
        whole = [name for name in names if heading_key(name) in keys]
        inner = [name for name in names if nested and _last_key(name) in keys]
        return whole or inner

    found = called([heading_key(wanted or "weight")])
    if wanted and not found:
        cause = f"--weight is {quoted(wanted)}, but the edges have only: {listing(names, 30)}"
        raise source.error(line, cause)
    found = found or called(_OTHER_NAMES)
    if len(found) > 1:
        cause = f"the weight could be any of {listing(found)}; --weight NAME or --weight none"
        raise source.error(line, f"{cause} settles it")
    if found and not wanted and _last_key(found[0]) in _DOUBTFUL_NAMES:
        source.note(f"{quoted(found[0])} is read as the weight; --weight chooses another, or none")
    return found[0] if found else None


def _last_key(name: str) -> str:
    return heading_key(name.rpartition(".")[2])


def weight_title(name: str | None) -> str:
    """Say what an error calls a value of this column or attribute."""
    return "the weight" if (name or "weight").lower() == "weight" else f"the {shortened(name, 40)}"


def remark_on_missing(source: Source, name: str, count: int) -> None:
    """Say how many edges lack the attribute that holds the weights, if any do."""
    if count:
        source.note(f"{count:,} of the edges have no {quoted(name)} and get the weight 1")


def remark_on_unused(source: Source, values: Mapping[str, Sequence[str]]) -> None:
    """For a graph that comes out unweighted, name the columns that could have been its weights."""
    if source.reading.weight:
        return
    numeric = [name for name, texts in values.items() if holds_numbers(texts)]
    usable = [name for name in numeric if _last_key(name) not in _NEVER_WEIGHTS]
    if usable == ["label"]:
        source.note("read without weights; --weight label takes them from the labels")
    elif usable:
        source.note(f"read without weights; --weight takes them from {listing(usable)}")
    elif named := [
        name for name in values if name not in numeric and _hides_weights(name, values[name])
    ]:
        source.note(f"read without weights, since {quoted(named[0])} does not hold numbers")


def _hides_weights(name: str, texts: Sequence[str]) -> bool:
    if sounds_like_weight(name.rpartition(".")[2]):
        return True
    first = list(filter(None, texts[:_SAMPLE]))
    is_usable = bool(first) and _last_key(name) not in _NEVER_WEIGHTS
    return is_usable and all(map(_HIDDEN_WEIGHT.fullmatch, first))
