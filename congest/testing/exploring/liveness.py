"""Live-variable analysis of bytecode: which variables may be read before they are next assigned.

Last round's `inbox` is the usual dead variable. Leaving it out of a node's snapshot is what lets
different histories meet in one state. Every doubt is settled towards "live", which costs only time.
"""

from __future__ import annotations

import dis
from functools import lru_cache
from types import CodeType

_READ_ANY_VARIABLE = {"locals", "vars", "dir", "super", "eval", "exec", "f_locals", "gi_frame"}
_NO_FALL_THROUGH = {
    "JUMP_BACKWARD", "JUMP_BACKWARD_NO_INTERRUPT", "JUMP_FORWARD", "RAISE_VARARGS", "RERAISE",
    "RETURN_CONST", "RETURN_VALUE",
}  # fmt: skip
_JUMPS = {*dis.hasjrel, *dis.hasjabs}
_ON_VARIABLES = {*dis.haslocal, *dis.hasfree}


def live_variables(code: CodeType, offset: int) -> frozenset[str]:
    """Find the variables that a frame may still read, if it stands at this offset."""
    # Code objects compare by content, and that includes everything the analysis reads.
    return _analyse(code).get(offset, frozenset(code.co_varnames))


@lru_cache(maxsize=1024)
def _analyse(code: CodeType) -> dict[int, frozenset[str]]:
    """The variables that are live before each instruction, by its offset."""
    if _READ_ANY_VARIABLE.intersection(code.co_names):
        return {}
    bytecode = dis.Bytecode(code)
    steps = list(bytecode)
    handlers = bytecode.exception_entries  # type: ignore[attr-defined]
    live: dict[int, frozenset[str]] = {step.offset: frozenset() for step in steps}
    changed = True
    while changed:
        changed = False
        for step, following in reversed(list(zip(steps, [*steps[1:], None], strict=True))):
            after: set[str] = set()
            if following is not None and step.opname not in _NO_FALL_THROUGH:
                after |= live[following.offset]
            if step.opcode in _JUMPS:
                after |= live[step.argval]
            read, assigned = _effect(step)
            before = (after - assigned) | read
            for handler in handlers:  # An instruction may raise before it assigns.
                if handler.start <= step.offset < handler.end:
                    before |= live[handler.target]
            if before != live[step.offset]:
                live[step.offset], changed = frozenset(before), True
    return live


def _effect(step: dis.Instruction) -> tuple[set[str], set[str]]:
    """The variables that an instruction reads, and those that it assigns."""
    if step.opcode not in _ON_VARIABLES:
        return set(), set()
    names = step.argval if isinstance(step.argval, tuple) else (step.argval,)
    if step.opname in ("STORE_FAST", "STORE_FAST_STORE_FAST"):
        return set(), set(names)
    if step.opname == "STORE_FAST_LOAD_FAST":
        assigned, read = names
        return {read} - {assigned}, {assigned}
    return set(names), set()
