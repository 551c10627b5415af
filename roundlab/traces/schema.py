"""The trace format as checks, so that nothing after the reader meets a malformed record."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

from roundlab.traces.records import Record, clock_of

Test: TypeAlias = Callable[[Any], bool]


class Malformed(Exception):
    """A record breaks the format."""


def _is(*kinds: type) -> Test:
    return lambda value: type(value) in kinds


def _one_of(*words: str) -> Test:
    return lambda value: value in words


def _list(test: Test) -> Test:
    return lambda value: type(value) is list and all(map(test, value))


def _row(*tests: Test) -> Test:
    return lambda value: (
        type(value) is list
        and len(value) == len(tests)
        and all(test(item) for test, item in zip(tests, value, strict=True))
    )


def _nullable(test: Test) -> Test:
    return lambda value: value is None or test(value)


def _count(value: Any) -> bool:
    return type(value) is int and value >= 0


def _real(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e300


def _words(value: Any) -> bool:
    if type(value) is not list or not {int}.issuperset(map(type, value)):
        return False
    return not value or (min(value) >= -(2**63) and max(value) < 2**63)


def _indices(value: Any) -> bool:
    if type(value) is dict:
        ends = [value.get("start"), value.get("stop")]
        return _words(ends) and 0 <= value["start"] <= value["stop"]
    return _words(value) and min(value, default=0) >= 0


def _object(required: dict[str, Test], **optional: Test) -> Test:
    """Raises Malformed itself, since it can name the field. Unknown fields are let through."""
    tests = required | optional

    def test(value: Any) -> bool:
        if type(value) is not dict:
            return False
        for name in required:
            if name not in value:
                raise Malformed(f'the field "{name}" is missing')
        for name, item in value.items():
            if name in tests and not tests[name](item):
                raise Malformed(f'the field "{name}" is not as the trace format defines it')
        return True

    return test


def _mapping(test: Test) -> Test:
    return lambda value: type(value) is dict and all(map(test, value.values()))


def _facts(**special: Test) -> Test:
    """Any fact may be a text, or null. Some may have another shape too."""
    return lambda value: (
        type(value) is dict
        and all(
            fact is None or type(fact) is str or (name in special and special[name](fact))
            for name, fact in value.items()
        )
    )


_text, _dict = _is(str), _is(dict)
_RUN_FACTS = _facts(
    colours=_mapping(_text),
    marks=_mapping(lambda items: _text(items) or _list(_is(int))(items)),
    items=_list(_text),
)
_SELECTION = _object(
    {}, rounds=_list(_row(_count, _nullable(_count))), phases=_list(_text), nodes=_list(_text)
)
_HEADER = _object(
    {"machine": _one_of("congest", "pram"), "title": _text, "model": _text, "seed": _is(int)},
    selection=_SELECTION,
    bandwidth=_nullable(_count),
    processors=_nullable(_count),
    fault_kinds=_mapping(_object({"effect": _text, "wording": _text})),
)
_NODE = _object({"id": _count, "label": _text}, name=_text, pos=_row(_real, _real))
_PLACE = _object(
    {
        "id": _count,
        "file": _text,
        "line": _count,
        "function": _text,
        "first": _count,
        "source": _list(_text),
    }
)


class Checker:
    """Checks the records of one trace, in their order."""

    def __init__(self, header: Record) -> None:
        _HEADER(header)
        self.ended = False
        self._clock = clock_of(header)
        self._now = -1
        self._ids: set[int] = set()
        self._places: set[int] = set()
        self._depths: dict[int, int] = {}
        self._sizes: dict[str, int] = {}
        self._tests = self._congest(header) if header["machine"] == "congest" else self._pram()

    def check(self, record: Any) -> bool:
        """False for a type of record that this version does not know, and so skips."""
        if type(record) is not dict or type(record.get("type")) is not str:
            raise Malformed('a record is a JSON object with a "type"')
        kind = record["type"]
        if self.ended or kind == "header":
            raise Malformed("a second trace seems to begin here; a file holds one")
        if kind == "place":
            _PLACE(record)
            self._places.add(record["id"])
            return True
        if kind not in self._tests:
            return False
        self._tests[kind](record)
        now = record[self._clock]
        if now < self._now + (kind in ("round", "step", "gap")) or (
            kind == "gap" and record["first"] > now
        ):
            raise Malformed(f"{self._clock} {now} is out of order")
        self._now, self.ended = now, kind == "end"
        if self._clock == "step":
            self._follow_memory(record)
        return True

    def _node(self, value: Any) -> bool:
        return type(value) is int and value in self._ids

    def _place(self, value: Any) -> bool:
        return type(value) is int and value in self._places

    def _end(self, error: Test, drawing: Test, **optional: Test) -> Test:
        return _object(
            {"status": _one_of("finished", "failed", "interrupted"), self._clock: _count},
            cost=_dict,
            phases=_list(_object({"name": _text})),
            summary=_list(_row(_text, _text)),
            error=error,
            drawing=drawing,
            shown=_RUN_FACTS,
            **optional,
        )

    def _congest(self, header: Record) -> dict[str, Test]:
        node = self._node
        _object({"nodes": _list(_NODE)})(header)
        self._ids = {entry["id"] for entry in header["nodes"]}
        if len(self._ids) < len(header["nodes"]):
            raise Malformed("two nodes have the same ID")
        _object({"nodes": _list(_object({}, ports=_list(node)))})(header)
        _object({"edges": _list(_row(node, node))})(header)
        change = _object(
            {"id": node},
            status=_text,
            phase=_text,
            until=_nullable(_count),
            output=_text,
            place=_nullable(self._place),
            stack=_list(self._place),
            keep=_count,
            set=_is(list),
            unset=_list(_row(_count, _text)),
            shown=_facts(edges=_list(_row(node, _text))),
        )
        changes = _list(lambda value: change(value) and self._levels_exist(value))
        messages = _list(self._message)
        fault = _object(
            {"kind": _text, "round": _count, "nodes": _list(node)}, message=self._message
        )
        totals = {"round": _count, "totals": _row(_count, _count), "nodes": changes}
        optional = {"faults": _list(fault), "shown": _RUN_FACTS}
        error = _object(
            {"kind": _text, "message": _text},
            place=self._place,
            round=_count,
            node=node,
            edge=_row(node, node),
            pending=messages,
            nodes=changes,
        )
        drawing = _object(
            {"kind": _text},
            groups=_list(_row(_text, _list(node))),
            values=_list(_row(node, _text)),
            edges=_list(_row(node, node)),
        )
        return {
            "round": _object({**totals, "messages": messages}, phase=_text, **optional),
            "gap": _object({**totals, "first": _count}, **optional),
            "end": self._end(error, drawing, outputs=_list(_row(node, _text))),
        }

    # These two are spelled out because a trace has millions of them.

    def _message(self, value: Any) -> bool:
        return (
            type(value) is list
            and tuple(map(type, value)) == (int, int, int, str)
            and value[0] in self._ids
            and value[1] in self._ids
            and value[2] >= 0
        )

    def _levels_exist(self, change: Record) -> bool:
        if "stack" in change:
            self._depths[change["id"]] = len(change["stack"])
        depth = self._depths.get(change["id"], 0)
        for row in change.get("set", ()):
            if type(row) is not list or tuple(map(type, row)) != (int, str, str):
                raise Malformed('the field "set" is not as the trace format defines it')
            if not 0 <= row[0] < depth:
                return False
        return "unset" not in change or all(level < depth for level, _ in change["unset"])

    def _pram(self) -> dict[str, Test]:
        contents: dict[str, Test] = {"cells": _indices, "values": _words}
        step = _object(
            {
                "step": _count,
                "kind": _one_of("read", "write", "compute", "wait"),
                "operation": _text,
                "duration": _count,
                "work": _count,
                "phase": _text,
                "place": self._place,
                "processors": _indices,
            },
            array=_text,
            others=_object(contents),
            branch=_list(_count),
            time=_count,
            shown=_RUN_FACTS,
            **contents,
        )
        host = _object(
            {
                "step": _count,
                "action": _one_of("allocate", "free", "read", "write"),
                "array": _text,
                "size": _count,
            },
            shape=_row(_count, _count),
            shown=_RUN_FACTS,
            **contents,
        )
        array = _object({"array": _text, "size": _count, **contents}, shape=_row(_count, _count))
        gap = _object(
            {
                "step": _count,
                "first": _count,
                "work": _count,
                "freed": _list(_text),
                "arrays": _list(array),
            },
            shown=_RUN_FACTS,
        )
        error = _object(
            {"kind": _text, "message": _text},
            place=self._place,
            step=_count,
            array=_text,
            cell=_is(int),
            processors=_words,
            attempt=_object({"kind": _text, "processors": _words, "cells": _words}, values=_words),
        )
        drawing = _object(
            {"kind": _text},
            labels=_list(_text),
            corners=_list(_row(_real, _real, _real, _real)),
            marked=_list(_text),
        )
        return {
            "step": step,
            "host": host,
            "gap": gap,
            "end": self._end(error, drawing, value=_text),
        }

    def _follow_memory(self, record: Record) -> None:
        """Check that the cells exist, and turn spans into ranges."""
        sizes, name = self._sizes, record.get("array")
        if record["type"] == "gap":
            for freed in record["freed"]:
                sizes.pop(freed, None)
            for array in record["arrays"]:
                sizes[array["array"]] = _size_of(array)
                self._check_cells(array, array["array"])
        elif record["type"] == "host":
            if record["action"] == "allocate":
                sizes[record["array"]] = _size_of(record)
            self._check_cells(record, name, accesses=record["action"] in ("read", "write"))
            if record["action"] == "free":
                del sizes[record["array"]]
        elif record["type"] == "step":
            record["processors"] = processors = _as_range(record["processors"])
            if "values" in record and len(record["values"]) != len(processors):
                raise Malformed("the step does not have one value for each processor")
            if name is not None or record["kind"] in ("read", "write"):
                self._check_cells(record, name)
            if "others" in record:
                self._check_cells(record["others"], name)

    def _check_cells(self, record: Record, name: str | None, *, accesses: bool = True) -> None:
        if name is None or name not in self._sizes:
            raise Malformed("the record uses an array that has not been allocated")
        if not accesses:
            return
        if "cells" not in record or "values" not in record:
            raise Malformed('an access needs the fields "cells" and "values"')
        record["cells"] = cells = _as_range(record["cells"])
        if len(cells) != len(record["values"]):
            raise Malformed("the record does not have one value for each cell")
        if cells and max(cells) >= self._sizes[name]:
            raise Malformed("the record uses a cell past the end of its array")


def _size_of(array: Record) -> int:
    if array["size"] >= 2**48:
        raise Malformed("no machine has an array of this size")
    if "shape" in array and array["shape"][0] * array["shape"][1] != array["size"]:
        raise Malformed("the shape of the array does not match its size")
    return int(array["size"])


def _as_range(indices: Any) -> Any:
    return range(indices["start"], indices["stop"]) if type(indices) is dict else indices
