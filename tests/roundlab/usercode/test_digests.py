import os
import subprocess
import sys

import pytest

from roundlab.usercode.snapshot import Snapshot

CELL = """
import enum, functools, dataclasses, networkx
from random import random

LIMIT = 3
NAMES = {"a", "b", "c", frozenset("xyz")}
GRAPH = networkx.path_graph(4)

class Colour(enum.Enum):
    RED = 1

@dataclasses.dataclass(frozen=True)
class Note:
    hops: int = 0
    def further(self):
        return Note(self.hops + 1)
    @property
    def weight(self):
        return 10

@functools.cache
def cost(n):
    return n * 7

def make(factor):
    return lambda n: factor * n

def f(n, scale=functools.partial(make(2)), *, extra=4):
    return [Note().further(), Colour.RED, cost(n), LIMIT, NAMES, GRAPH, random, n in {"p", "q"}]
"""


def digest(cell):
    namespace = {"__name__": "notebook"}
    exec(cell, namespace)
    return Snapshot.take({}, [namespace["f"]]).digest


@pytest.fixture(autouse=True)
def notebook(monkeypatch):
    monkeypatch.setitem(sys.modules, "notebook", type(sys)("notebook"))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("LIMIT = 3", "LIMIT = 4"),
        ('"c"', '"d"'),
        ("path_graph", "cycle_graph"),
        ("RED = 1", "RED = 2"),
        ("hops + 1", "hops + 2"),
        ("hops: int = 0", "hops: int = 1"),
        ("return 10", "return 11"),
        ("n * 7", "n * 8"),
        ("factor * n", "factor + n"),
        ("make(2)", "make(3)"),
        ("extra=4", "extra=5"),
    ],
)
def test_every_edit_that_a_function_can_feel_changes_the_digest(old, new):
    assert digest(CELL.replace(old, new)) != digest(CELL)


def test_moving_code_and_using_it_do_not():
    used = "\nUNUSED = 1\nf(3)\nGRAPH.degree\nrandom()"
    assert digest("# A comment\n\n" + CELL + used) == digest(CELL)


@pytest.mark.slow
def test_the_digest_is_the_same_in_every_process():
    script = CELL + "from roundlab.usercode.snapshot import *\nprint(Snapshot.take({}, [f]).digest)"
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in "12"
    )
    assert first == second
