"""Runs to trace, and a reader written from docs/traces.md alone to check them with."""

import copy
import json
import random

import networkx as nx

import congest
import pram


def gossip(node, rounds):
    """Changes a list and a dict in place, sleeps, and deletes a variable."""
    heard, stop = {}, node.round + rounds
    while node.round < stop:
        if node.rng.random() < 0.5:
            node.broadcast((node.id, node.round))
        inbox = yield node.wait(until=min(stop, node.round + node.rng.randint(1, 4)))
        for sender in inbox:
            heard.setdefault(sender, []).append(node.round % 3)
        del inbox
    return len(heard)


def pause(node, rounds):
    stop = node.round + rounds
    while node.round < stop:
        inbox = yield node.wait(until=stop)  # noqa: F841


def chatter(node):
    counts, flag = [], 1
    for lap in range(2):
        with node.phase("talk"), node.phase(f"lap {lap}"):
            counts.append((yield from gossip(node, 5)))
        flag = True if lap else 1.0  # noqa: F841  Equal to 1, but not the same.
        with node.phase("rest"):
            yield from pause(node, 7)
    return sum(counts)


def overflowing(node):
    node.broadcast(1)
    yield
    node.broadcast(2**100 if node.id == 2 else 2)
    yield


def sums(m):
    a = m.array([3, 1, 4, 1, 5, 9, 2, 6], name="a")
    for distance in (1, 2, 4):
        with m.phase("scan"), m.phase(f"by {distance}"):
            spare = m.empty(8, name="spare")
            with m.parallel(8) as i, m.when(i >= distance):
                spare[i] = a[i - distance]
                a[i] = a[i] + spare[i]
            spare.free()
    with m.phase("spread"), m.parallel(8) as i:
        a[7 - i] = a[7] * 2**57 + i
    return a.to_numpy().tolist()


def colliding(m):
    a = m.array([5, 6, 7, 8], name="a")
    with m.parallel(4) as i:
        a[pram.maximum(i, 1)] = i


def wave(node):
    """Shows a BFS tree as it grows, and then, after a long silence, who is a leaf."""
    secret, parent = 4711, None  # noqa: F841
    node.show(caption="Search", section="one/search")
    if node.id != 0:
        parent = min((yield node.wait()))
    node.show(role="reached", edges={parent: "tree"}, label="r" if parent is None else None)
    node.broadcast(parent == node.id)
    node.show(depth=node.round)
    yield from pause(node, 20 - node.round)
    node.show(caption="Done", section="two", role="root" if parent is None else None)
    yield from pause(node, 5)
    return parent


def transposing(m):
    """Has matrices, a fork, and marks of both kinds."""
    a = m.array([[1, 2, 3], [4, 5, 6]], name="a")
    b, odd = m.empty((3, 2), name="b"), m.empty(3, name="odd")
    m.show(caption="Transpose", marks={"odd": odd, "first": [0]}, items=[odd])

    def transpose():
        with m.parallel(2, 3) as (i, j):
            b[j, i] = a[i, j]

    def test():
        m.show(caption="Test", section="right")
        with m.parallel(3) as j:
            odd[j] = a[0, j] % 2

    m.fork(transpose, test)
    m.show(caption="The end")


def least(node):
    best = node.id
    for _ in range(3):
        node.broadcast(best)
        best = min([best, *(yield).values()])
    return best


def hanging(node, when=2):
    for count in range(5):
        while (node.id, count) == (1, when):
            pass
        node.broadcast(count)
        yield


def hanging_host(m):
    a = m.array([1, 2], name="a")
    with m.parallel(2) as i:
        a[i] = a[i] + 1
    while True:
        pass


LIARS = congest.Faults(
    crashes={0: (1, [1])}, restarts={0: 3}, byzantine={3: "silent"}, forged={2: [(3, 2, -7)]}
)
FAULTS = congest.Faults(
    loss=0.1,
    delay=0.1,
    duplication=0.1,
    crashes={1: 4},
    remove_edges={3: [(2, 3)]},
    add_edges={9: [(0, 3)]},
)


def network(seed=0):
    return nx.connected_watts_strogatz_graph(7, 2, 0.1 * (seed % 5), seed=random.Random(seed))


def records_of(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def node_states(records):
    """The state of each node after every round or gap that has a record."""
    start = {"status": "running", "phase": "", "until": None, "output": "None", "levels": []}
    nodes, states = {}, {}
    for record in records:
        if record["type"] not in ("round", "gap"):
            continue
        for change in record["nodes"]:
            node = nodes.setdefault(change["id"], copy.deepcopy(start))
            node.update(
                {k: change[k] for k in ("status", "phase", "until", "output") if k in change}
            )
            depth = len(change.get("stack", node["levels"]))
            kept = node["levels"][: change.get("keep")]
            node["levels"] = (kept + [{} for _ in range(depth)])[:depth]
            for level, name in change.get("unset", ()):
                del node["levels"][level][name]
            for level, name, text in change.get("set", ()):
                node["levels"][level][name] = text
        states[record["round"]] = copy.deepcopy(nodes)
    return states


def shown_facts(records):
    """The facts of each node, and under None the run's, after every round or gap."""
    facts, found = {}, {}
    for record in records:
        if record["type"] in ("round", "gap"):
            for holder in [record, *record["nodes"]]:
                facts.setdefault(holder.get("id"), {}).update(holder.get("shown", {}))
            standing = ({k: v for k, v in own.items() if v is not None} for own in facts.values())
            found[record["round"]] = {
                id: own for id, own in zip(facts, standing, strict=True) if own
            }
    return found


def live_state(simulation, label):
    state = simulation.state(label)
    return {
        "status": state.status,
        "phase": state.phase,
        "until": state.until,
        "output": repr(state.output),
        "levels": [{k: repr(v) for k, v in frame.variables.items()} for frame in state.frames],
    }


def numbers(column):
    return list(range(column["start"], column["stop"]) if isinstance(column, dict) else column)


def memories(records):
    """The memory as each step leaves it."""
    memory, found = {}, {}

    def store(name, access):
        for cell, value in zip(numbers(access["cells"]), access["values"], strict=True):
            memory[name][cell] = value

    for record in records:
        verb = record.get("action") or record.get("kind")
        if record["type"] == "gap":
            for name in record["freed"]:
                memory.pop(name, None)
            for array in record["arrays"]:
                memory[array["array"]] = [None] * array["size"]
                store(array["array"], array)
        elif verb == "allocate":
            memory[record["array"]] = [None] * record["size"]
        elif verb == "free":
            del memory[record["array"]]
        elif verb == "write":
            store(record["array"], record)
            store(record["array"], record.get("others", {"cells": [], "values": []}))
        if record["type"] == "step":
            found[record["step"]] = copy.deepcopy(memory)
    return found
