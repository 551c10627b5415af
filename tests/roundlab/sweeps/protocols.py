"""Functions for the tests to sweep, some of which misbehave."""

import logging
import os
import signal
import time
from pathlib import Path

log = logging.getLogger("protocols")


def nap(node, factor=1):
    """About factor × n rounds, with noise."""
    yield node.wait(until=factor * node.n + node.rng.randrange(4))
    return node.id


def unruly(node):
    """Each of the sizes 5 to 9 fails in its own way."""
    if node.id == 0:
        log.warning("warning at n=%d", node.n)
        if node.n == 5:
            raise ValueError("=five")
        if node.n == 6:
            time.sleep(600)
        if node.n == 7:
            os.kill(os.getpid(), signal.SIGKILL)
        if node.n == 8:
            node.send(1, 1 << 999)
        log.info("info at n=%d", node.n)
    yield node.wait(until=node.n + node.rng.randrange(9))
    return node.n


def not_nine(graph, result):
    assert len(graph) != 9, "nine is wrong"


def gated(n, seed, folder):
    """Notes each start, and at n = 3 waits for a file called open."""
    with Path(folder, "starts").open("a") as starts:
        print(n, seed, os.getpid(), file=starts)
    while n == 3 and not Path(folder, "open").exists():
        time.sleep(0.02)
    return {"operations": n}


def leaves(n):
    if n == 1:
        os._exit(3)
    raise SystemExit(4)


def chatter(n):
    print("chatter")
    for line in range(n):
        log.info("line %d of %d", line, n, extra={"unpicklable": (x for x in ())})
    return {"operations": n}


def doubling(m, n):
    cells = m.array(list(range(n)), name="cells")
    for _ in range(n.bit_length() - 1):
        with m.parallel(n) as i:
            cells[i] = cells[i] + 1


def total(m, values):
    with m.parallel(len(values)) as i:
        values[i] = values[i] + 1
    return values
