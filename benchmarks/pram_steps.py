"""The time of one PRAM step, narrow and wide, against release 0.1.0.

Both versions are loaded into one process and take turns, on an EREW machine with every check on.
Times are CPU time per counted step, the best of all turns. Both must give the same counts.
"""

import importlib
import sys
import time

import numpy as np
from released import CHECKOUT, released_tree

TURNS = 40
REPEATS = {1: 500, 16: 200, 2**18: 5}
"""By the number of processors."""


def arithmetic(m, a, b, repeats):
    with m.parallel(len(a)) as i:
        x = a[i]
        for _ in range(repeats):
            x = (x * 3 + 1) % 1009


def accesses(m, a, b, repeats):
    with m.parallel(len(a)) as i:
        for _ in range(repeats):
            a[i] = a[b[i]]


def short_blocks(m, a, b, repeats):
    """As in a recursive sum: a block of its own for two reads, an addition and a write."""
    for _ in range(repeats):
        with m.parallel(len(a)) as i:
            a[i] = a[i] + b[i]


def masks(m, a, b, repeats):
    with m.parallel(len(a)) as i:
        x = m.variable(a[i])
        for _ in range(repeats):
            with m.when(x % 3 != 0):
                x += 3
            x += 1


def pram_of(tree):
    """Import the PRAM of a source tree, under no name, so that another can be imported too."""
    sys.path.insert(0, str(tree))
    module = importlib.import_module("pram")
    del sys.path[0]
    for name in [name for name in sys.modules if name.partition(".")[0] == "pram"]:
        del sys.modules[name]
    if not module.__file__.startswith(str(tree)):
        raise AssertionError(f"{module.__file__} was imported instead of the PRAM in {tree}")
    return module


def one_turn(pram, workload, width):
    m = pram.Machine("EREW")
    a, b = m.array(np.arange(width)), m.array(np.random.default_rng(0).permutation(width))
    started = time.process_time()
    workload(m, a, b, REPEATS[width])
    return (time.process_time() - started) / m.cost.steps, (m.cost.steps, m.cost.work)


def main():
    with released_tree() as released:
        versions = pram_of(released), pram_of(CHECKOUT)
    print(f"{'processors  workload':26}{'0.1.0, µs':>12}{'now, µs':>12}{'speed-up':>10}")
    for width in REPEATS:
        for workload in (arithmetic, accesses, short_blocks, masks):
            turns = [[one_turn(pram, workload, width) for pram in versions] for _ in range(TURNS)]
            if len({counts for turn in turns for _, counts in turn}) > 1:
                raise AssertionError(f"{workload.__name__}: the counts differ")
            before, now = (min(turn[side][0] for turn in turns) * 1e6 for side in (0, 1))
            name = workload.__name__.replace("_", " ")
            print(f"{width:>10,}  {name:14}{before:12.2f}{now:12.2f}{before / now:10.2f}")


if __name__ == "__main__":
    main()
