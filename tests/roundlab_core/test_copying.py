import collections
import dataclasses
import sys
import threading
import types

import numpy as np
import pytest

from roundlab_core.copying import own_copy

Pair = collections.namedtuple("Pair", "box other")


@dataclasses.dataclass(frozen=True, slots=True)
class Slotted:
    box: list
    other: object


HOLDERS = [
    (lambda box, other: {"box": box, "other": other}, lambda v: (v["box"], v["other"])),
    (lambda box, other: [(box, [other])], lambda v: (v[0][0], v[0][1][0])),
    (Pair, tuple),
    (Slotted, lambda v: (v.box, v.other)),
    (lambda box, other: types.SimpleNamespace(a=box, b=other), lambda v: (v.a, v.b)),
    (lambda *both: collections.deque(both), tuple),
    (lambda *both: collections.OrderedDict(enumerate(both)), lambda v: (v[0], v[1])),
    (lambda *both: types.MappingProxyType(dict(enumerate(both))), lambda v: (v[0], v[1])),
    (lambda *both: dict(enumerate(both)).values(), tuple),
    (lambda *both: np.fromiter(both, dtype=object), tuple),
]


@pytest.mark.parametrize("other", [threading.Lock(), sys, (x for x in "ab")])
@pytest.mark.parametrize(("hold", "take"), HOLDERS)
def test_only_what_has_no_copy_is_shared(hold, take, other):
    box = [1]
    copied_box, copied_other = take(own_copy(hold(box, other)))
    assert copied_box == box and copied_box is not box and copied_other is other


def test_a_cycle_stays_a_cycle():
    value = [threading.Lock()]
    value.append(value)
    copied = own_copy(value)
    assert copied is not value and copied[1] is copied
