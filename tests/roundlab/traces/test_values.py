import enum
from collections import defaultdict, deque
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from roundlab.traces.values import ROOM, Rendering, text_of

atoms = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5)
values = st.recursive(
    atoms,
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.lists(inner, max_size=3).map(tuple)
        | st.dictionaries(st.integers(0, 99), inner, max_size=3)
    ),
    max_leaves=5,
)


class Kind(enum.IntEnum):
    PING = 1


class Pair(NamedTuple):
    kind: Kind
    items: list


@dataclass(slots=True)
class Box:
    value: object
    hidden: int = field(default=0, repr=False)


class Plain:
    def __init__(self):
        self.x = 1


class Slotted:
    __slots__ = ("x", "y")


class Broken:
    def __repr__(self):
        raise RuntimeError


@pytest.mark.slow
@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(values)
def test_small_values_are_written_as_python_writes_them(value):
    assert text_of(value, 10_000) == repr(value)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (Pair(Kind.PING, [1]), "Pair(kind=Kind.PING, items=[1])"),
        (Box({"b", "c", "a"}), "Box(value={'a', 'b', 'c'})"),
        ([frozenset({10, 9}), set()], "[{9, 10}, set()]"),
        (defaultdict(list, {1: deque([2])}), "{1: deque([2])}"),
        ([Plain(), Slotted(), Broken()], "[Plain(x=1), Slotted(), <Broken>]"),
        ((np.int64(3), np.True_, np.arange(2)), "(3, True, array([0, 1]))"),
        ([text_of, iter([])], "[<function text_of>, <list_iterator object>]"),
        pytest.param(2**20_000, "<int of 20,001 bits>", id="huge"),
    ],
)
def test_other_values_have_a_text_without_addresses(value, text):
    assert text_of(value) == text


def test_large_and_circular_values_are_cut_short():
    circle = []
    circle += [circle] * 50
    for value in (circle, "x" * 10**6, dict.fromkeys(range(10**4), "y" * 999), {*range(10**4)}):
        assert "…" in text_of(value) and len(text_of(value)) < 2 * ROOM
    assert text_of(list(range(1000)), 10) == "[0, 1, 2, 3, … 996 more]"


@pytest.mark.parametrize(
    ("value", "change"),
    [
        ([1], lambda v: v.__setitem__(0, True)),
        (([], [1]), lambda v: v[0].append(v[1].pop())),
        ({"a": 1}, lambda v: v.update(b=v.pop("a"))),
        ({1: {2: [3]}}, lambda v: v[1][2].clear()),
        ({1}, lambda v: v.symmetric_difference_update({1, 2})),
        (Pair(Kind.PING, []), lambda v: v.items.append(1)),
        (Box(1), lambda v: setattr(v, "value", 2)),
        (Plain(), lambda v: setattr(v, "y", 2)),
        (Slotted(), lambda v: setattr(v, "y", 2)),
        (deque([1, 2]), lambda v: v.rotate()),
        (list(range(1000)), lambda v: v.reverse()),
        ([np.zeros(1)], lambda v: v[0].fill(1)),
    ],
)
def test_a_change_in_place_is_noticed(value, change):
    rendering = Rendering(value)
    change(value)
    assert text_of(value) != rendering.text
    assert not rendering.constant and not rendering.holds()


def test_an_unchanged_value_is_not_written_again():
    assert Rendering(Box({1: [2, Plain()]})).holds() and Rendering((1, ("a",))).constant
