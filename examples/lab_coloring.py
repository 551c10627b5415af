"""Greedy colouring by ID, with the number of colours as a measure.

roundlab run examples/lab_coloring.py:lab 100
roundlab sweep examples/lab_coloring.py:lab --n 16..1024 --metric colors
"""

import roundlab


def greedy(node):
    """Wait for the neighbours with larger IDs, then take the first colour that none of them has."""
    earlier, taken = {v for v in node.neighbors if v > node.id}, set()
    while earlier:
        inbox = yield node.wait()
        earlier -= inbox.keys()
        taken.update(inbox.values())
    color = min(set(range(len(taken) + 1)) - taken)
    node.broadcast(color)
    node.show(role=f"colour {color}")
    return color


lab = roundlab.Experiment(
    greedy,
    family="regular,d=4",
    verify="coloring",
    measure=lambda graph, result: {"colors": len(set(result.outputs.values()))},
    bounds={"colors": "degree + 1", "messages": "m"},
)
