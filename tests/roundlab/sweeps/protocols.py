"""Functions for the tests to sweep, some of which misbehave."""

import logging
import os
import signal
import subprocess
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


def spin(node, folder=None):
    yield
    if node.id == 2:
        if folder:
            Path(folder, "pids").write_text(str(os.getpid()))
        while True: pass  # fmt: skip  # noqa: E701


def stuck(n, folder):
    """Leaves an orphan in a session of its own, and then hangs where no signal is heeded."""
    shell = ["sh", "-c", "sleep 600 > /dev/null 2>&1 & echo $!"]
    orphan = subprocess.check_output(shell, start_new_session=True, text=True)
    Path(folder, "pids").write_text(f"{os.getpid()} {orphan}")
    return sum(range(10**11))


def dies_when_small(node):
    if node.n < 40:
        os._exit(1)
    yield


def greet(node):
    node.broadcast(1)
    return len((yield))
