"""A failing execution in words: the inputs, each fault by round, and who decided what."""

from __future__ import annotations

import reprlib
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from congest.testing.exploring.adversary import Absent, Crash, Delayed, Forged, Liar, Lost, Move
from congest.testing.exploring.problem import Failing

Labels = Mapping[int, Hashable]


def tell(failing: Failing, labels: Labels) -> str:
    """Write one line for each thing that happened. Nodes go by their labels."""
    inputs, schedule = failing.execution
    lines = [f"Inputs: {_by_value(inputs, 'has', 'have')}."] if inputs else []
    lies: defaultdict[tuple[int, int], dict[Hashable, Any]] = defaultdict(dict)
    for move in schedule:
        if isinstance(move, Forged):
            lies[move.round, move.sender][labels[move.receiver]] = move.payload
    for move in schedule:
        when = f"Round {move.round}" if move.round else "From the start"
        if not isinstance(move, Forged):
            lines.append(f"{when}: {_event(move, labels, {liar for _, liar in lies})}.")
        elif sent := lies.pop((move.round, move.sender), None):
            told = listing([f"{value} to {_nodes(them)}" for value, them in _grouped(sent).items()])
            lines.append(f"{when}: {_nodes([labels[move.sender]])} sends {told}.")
    if not schedule:
        lines.append("No fault is needed.")
    if (result := failing.result) is not None:
        faulty = result.crashed | result.byzantine
        outputs = {label: value for label, value in result.outputs.items() if label not in faulty}
        if outputs:
            lines.append(f"Outputs: {_by_value(outputs, 'outputs', 'output')}.")
        last_words = {
            v: o for v, o in result.outputs.items() if v in result.crashed and o is not None
        }
        if last_words:
            lines.append(f"Before crashing, {_by_value(last_words, 'had output', 'had output')}.")
    return "\n".join(lines)


def listing(items: Sequence[str]) -> str:
    """Write `a, b and c`."""
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def _event(move: Move, labels: Labels, speaking_liars: set[int]) -> str:
    def name(*ids: int) -> str:
        return _nodes([labels[id] for id in ids])

    match move:
        case Liar(node):
            says = "only what is listed here" if node in speaking_liars else "nothing"
            return f"{name(node)} is Byzantine, and sends {says}"
        case Absent(node):
            return f"{name(node)} is crashed"
        case Crash(_, node, reached):
            whom = f"only {name(*reached)}" if reached else "nobody"
            return f"{name(node)} crashes, and its messages reach {whom}"
        case Lost(_, sender, receiver) | Delayed(_, sender, receiver):
            fate = "is lost" if isinstance(move, Lost) else "is a round late"
            return f"the message from {name(sender)} to {name(receiver)} {fate}"
    raise TypeError(move)


def _grouped(values: Mapping[Hashable, Any]) -> dict[str, list[Hashable]]:
    groups = defaultdict(list)
    for label, value in values.items():
        groups[reprlib.repr(value)].append(label)
    return groups


def _by_value(values: Mapping[Hashable, Any], singular: str, plural: str) -> str:
    return "; ".join(
        f"{_nodes(labels)} {singular if len(labels) == 1 else plural} {value}"
        for value, labels in _grouped(values).items()
    )


def _nodes(labels: Sequence[Hashable]) -> str:
    return f"node{'s' * (len(labels) > 1)} {listing([repr(label) for label in labels])}"
