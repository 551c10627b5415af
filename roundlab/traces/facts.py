"""What `node.show` and `m.show` were given, in the form that a trace stores.

Showing must never make a run fail. So a fact that lacks its expected shape, such as `edges=3`, is
kept as plain text, like any fact that observers do not know.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from numbers import Integral
from typing import Any

from roundlab.traces.records import Record
from roundlab.traces.values import ROOM, text_of

RUN_FACTS = frozenset({"caption", "section", "colours"})
"""These belong to the run, whichever node shows them. Every other fact belongs to its node."""


def fact_text(value: object) -> str:
    """A string as it is, without quotes, and anything else in Python's notation."""
    if isinstance(value, str):
        text = str.__str__(value)  # For a member of a string enum, this is its value.
        return text if len(text) <= ROOM else text[:ROOM] + "…"
    return text_of(value)


def node_fact(name: str, value: Any, neighbour: Callable[[Any], int | None]) -> Any:
    """A node's fact. `neighbour` gives the ID that a key of `edges` means, or None."""
    if value is None:
        return None
    if name == "edges" and isinstance(value, Mapping):
        # `{parent: "tree"}` is natural to write also at the root, whose parent is None.
        pairs = ((neighbour(key), text) for key, text in value.items() if text is not None)
        return sorted([id, fact_text(text)] for id, text in pairs if id is not None) or None
    return fact_text(value)


def run_fact(name: str, value: Any) -> Any:
    """A fact about the whole run, as all facts of a PRAM program are."""
    if value is None:
        return None
    if name == "colours" and isinstance(value, Mapping):
        return {fact_text(text): fact_text(colour) for text, colour in value.items()}
    if name == "marks" and isinstance(value, Mapping) and all(map(_is_mark, value.values())):
        return {
            fact_text(text): items if isinstance(items, str) else sorted(map(int, items))
            for text, items in value.items()
        }
    if name == "items" and _is_collection_of(str, value):
        return sorted(value)
    return fact_text(value)


def changed_facts(old: Mapping[str, Any], new: Mapping[str, Any]) -> Record:
    """Those of the `new` facts that differ from the `old`. None means taken back."""
    return {name: value for name, value in new.items() if value != old.get(name)}


def _is_mark(items: object) -> bool:
    """Whether it is the name of an array of flags, or some item numbers."""
    return isinstance(items, str) or _is_collection_of(Integral, items)


def _is_collection_of(kind: type, value: object) -> bool:
    if isinstance(value, str) or not isinstance(value, Collection):
        return False
    try:
        return all(isinstance(item, kind) for item in value)
    except TypeError:  # A NumPy array without dimensions cannot be iterated.
        return False
