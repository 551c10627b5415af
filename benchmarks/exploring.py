"""How long `explore` takes on the textbook's consensus protocols, with all binary inputs.

Times are CPU time. Each search must end as the textbook says, or the benchmark stops.
"""

import itertools
import time
from collections.abc import Callable
from typing import Any

import networkx as nx

from algorithms.consensus import eig, phase_king
from congest.testing import Counterexample, checkers, explore

BITS = (0, 1)


def least(node: Any, rounds: int) -> Any:
    """Flood the minimum."""
    value = node.input
    for _ in range(rounds):
        node.broadcast(value)
        inbox = yield
        value = min([value, *inbox.values()])
    return value


def row(name: str, protocol: Callable[..., Any], n: int, holds: bool, **keywords: Any) -> None:
    """Time one search, and print it as a row of a Markdown table."""
    started = time.process_time()
    try:
        graph = nx.complete_graph(n)
        covered = explore(protocol, graph, checkers.consensus, input_values=BITS, **keywords)
        outcome, passed = f"passes, {covered.states:,} states", True
    except Counterexample:
        outcome, passed = "fails", False
    if passed != holds:
        raise SystemExit(f"{name} at n = {n} {outcome}, against the known answer")
    print(f"| {name} | {n} | {outcome} | {time.process_time() - started:.1f} s |", flush=True)


def main() -> None:
    """Print the table."""
    print("| Protocol and faults | n | Outcome | Time |\n|---|---|---|---|")
    for n, f in ((5, 3), (6, 4)):
        for rounds in (f, f + 1):
            name = f"Flooding for {rounds} rounds, {f} crashes"
            row(name, least, n, rounds > f, crashes=f, params={"rounds": rounds})
    one_liar = {"byzantine": 1, "params": {"f": 1}}
    row("Phase king, 1 liar", phase_king, 5, True, forgeries=BITS, **one_liar)
    every_lie = [(0,), (1,), *itertools.product(BITS, repeat=3)]
    row("EIG, 1 liar", eig, 4, True, forgeries=every_lie, **one_liar)


if __name__ == "__main__":
    main()
