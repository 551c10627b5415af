"""Random protocols with odd payloads, violations and faults, and all that their runs give.

python -m tests.congest.random_runs COUNT    prints a line for each of the first COUNT seeds
"""

import collections
import dataclasses
import enum
import math
import random
import sys
import traceback

import networkx as nx
import numpy as np

import congest

Pair = collections.namedtuple("Pair", "a b")
Color = enum.Enum("Color", "RED GREEN BLUE")
Level = enum.IntEnum("Level", "LOW HIGH")


class Noted(Pair):
    """A named tuple that can hide an attribute."""


@dataclasses.dataclass(frozen=True)
class Box:
    content: object


def payload(rng, depth=0):
    kind = rng.random()
    if kind < 0.45:
        return rng.randint(-3, 40)
    if kind < 0.55:  # On either side of what a machine word holds.
        return rng.choice([1, -1]) * 2 ** rng.choice([30, 31, 62, 63, 64, 200]) + rng.randint(-1, 1)
    if kind < 0.75 or depth > 2:
        return rng.choice([None, True, 0.5, "é", b"", (), Color.RED, Level.HIGH, np.int8(-128)])
    a, b = payload(rng, depth + 1), payload(rng, depth + 1)
    return rng.choice([(a,), (a, b), (a, b, 0), Pair(a, b), Noted(a, b), Box(a)])


def nested(depth):
    return (nested(depth - 1), 1) if depth else 0


def mistake(node, rng, near):
    smuggler = Noted(1, 2)
    smuggler.more = []
    rng.choice(
        [
            lambda: node.send(node.n**2, 0),
            lambda: node.send([near], 0),
            lambda: node.send(near, (1, [2])),
            lambda: node.send(near, Box({})),
            lambda: node.send(near, smuggler),
            lambda: node.send(near, nested(40)),
            lambda: node.send(near),
            lambda: node.send(near, 1, 2),
            lambda: node.broadcast(),
            lambda: node.broadcast(2**2000),
            lambda: node.broadcast(1, to=[near, near]),
            lambda: node.broadcast(1, to=iter([near, -1])),
            lambda: node.broadcast(1, to=3),
            lambda: (node.send(near, 1), node.send(near, 1)),
            lambda: (node.send(near, 1), node.broadcast(1)),
            lambda: (node.broadcast(1), node.send(neighbor=near, message=2**9)),
            lambda: node.wait(1.5),
            lambda: node.missing,
            lambda: setattr(node, "round", 3),
            lambda: next(iter(())),
        ]
    )()


def turn(node, rng, carelessness):
    """Sends something, and gives what to yield."""
    some = [v for v in node.neighbors if rng.random() < 0.5]
    if node.neighbors and rng.random() < carelessness:
        mistake(node, rng, node.neighbors[0])
    elif rng.random() < 0.3:
        node.broadcast(payload(rng))
    elif rng.random() < 0.3:
        node.broadcast(payload(rng), to=rng.choice([list, tuple, iter])(some))
    else:
        for v in some:
            node.send(rng.choice([v, v, v, np.int64(v)]), payload(rng))
    node.count("turns")
    if hasattr(node, "show"):
        node.show(some=some)
    if rng.random() < carelessness / 5:
        return rng.choice([7, node.wait(), node.wait(math.inf)])
    later = node.round + rng.choice([-1, 0, 1, 2, 5, 2**70])
    return rng.choice([None, None, node.wait(later), node.wait(until=later)])


def protocol(node, carelessness, forgiving):
    rng, node.output = node.rng, []
    for _ in range(rng.randrange(9)):
        with node.phase(rng.choice("ab")):
            try:
                request = turn(node, rng, carelessness)
            except (congest.ModelViolation, TypeError) as error:
                if not forgiving:
                    raise
                node.output.append(str(error))
                request = None
            inbox = yield request
            node.output.append((node.round, list(inbox.items())))
    return node.output


def case(seed):
    rng = random.Random(seed)
    graph = nx.gnp_random_graph(rng.choice([1, 3, 6, 14]), rng.choice([0.3, 0.9]), seed=seed)
    options = {
        "seed": seed,
        "params": {"carelessness": rng.choice([0, 0.05, 0.3]), "forgiving": rng.random() < 0.6},
        "ids": rng.choice(["ordered", "ordered", "polynomial", {v: 2**62 - v for v in graph}]),
        "model": rng.choice(["congest"] * 5 + ["broadcast", "clique"]),
        "bandwidth": rng.choice([None, 300, 1500]),
        "until_quiet": rng.random() < 0.5,
    }
    if rng.random() < 0.3:
        crashes = {0: rng.randint(1, 4)}
        options["faults"] = congest.Faults(loss=0.1, delay=0.2, duplication=0.1, crashes=crashes)
    return graph, options


def outcome(run):
    try:
        result = run()
    except Exception as error:
        lines = [(frame.name, frame.line) for frame in traceback.extract_tb(error.__traceback__)]
        own = [line for line in lines if line[0] in ("protocol", "turn", "mistake", "send")]
        return type(error).__name__, str(error), vars(error), own
    return result.outputs, result.cost.as_dict(), result.phases, result.crashed, result.waiting


def transcript(seed):
    """A plain run and an observed one, as one line of text."""
    graph, options = case(seed)
    seen = []

    def observe():
        simulation = congest.Simulation(protocol, graph, **options)
        while record := simulation.step(skip_silent=True):
            state = simulation.state(0, copy=False)
            seen.append((record, state.status, state.location, state.until, state.outbox))
            seen.append((simulation.cost.messages, simulation.cost.bits))
        return simulation.run()

    plain = outcome(lambda: congest.run(protocol, graph, **options))
    return ascii((plain, outcome(observe), seen))


if __name__ == "__main__":
    for seed in range(int(sys.argv[1])):
        print(transcript(seed))
