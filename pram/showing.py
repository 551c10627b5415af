"""What a program shows to its observers."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from pram.control import Control
from pram.memory import SharedArray, map_leaves
from pram.registers import Register, words_of
from pram.words import numbers
from roundlab_core.state import copy_facts, update_facts


def with_facts(control: Control, facts: Mapping[str, Any]) -> dict[str, Any]:
    """Give the facts that stand once these are shown. Earlier records keep the old mapping."""

    def opened(value: Any) -> Any:
        if isinstance(value, SharedArray):
            return value.name
        if isinstance(value, Register):
            return _values_of(value, control)
        return value

    standing = dict(control.shown)
    update_facts(standing, copy_facts({k: map_leaves(opened, v) for k, v in facts.items()}))
    return standing


def _values_of(register: Register, control: Control) -> list[int]:
    words = register._words
    # Being watched must never make a run fail, so one that has ended shows all that it had.
    if control.scope is not None and register._control is control and register._scope.block.open:
        words = words_of(register, control, control.scope)
    return list(np.unique(numbers(words[0])).tolist())
