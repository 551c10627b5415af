"""Rounds and messages of one subgraph aggregation, set-up included, against release 0.1.0.

    python benchmarks/shortcuts.py [GRAPH ...] [--n 1024 4096 16384] [--seeds 1 2 3] [--jobs 2]

A GRAPH is a family with parts, with N for its size, such as rows:N,r=16. In any other family the
whole graph is one part. Both trees get the same graph, parts and shuffled IDs, every total is
checked, and the figures are medians. They are counts, so they do not depend on the machine.
"""

import argparse
import json
import statistics
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from released import CHECKOUT, environment, released_tree

import roundlab
from roundlab.text import table

GRAPHS = (
    "fan:N,parts=4",
    "hub-torus:N",
    "ktree:N",
    "rows:N",
    "leaves:N",
    "hubs:N",
    "hard:N",
    "regular:N,d=4",
)

# It uses only what both trees offer.
RUNS = """
import collections, json, sys
import networkx as nx
import congest
from algorithms.separator.aggregation import aggregate_protocol

edges, parts, seeds, params = json.load(sys.stdin)
graph = nx.Graph([tuple(edge) for edge in edges])
totals = collections.Counter()
for v, part in parts:
    totals[part] += v
expected = dict.fromkeys(graph) | {v: totals[part] for v, part in parts}
inputs = {v: (part, v) for v, part in parts}
runs = []
for seed in seeds:
    options = {"seed": seed, "ids": "shuffled", "inputs": inputs, "params": params}
    result = congest.run(aggregate_protocol, graph, **options)
    assert result.outputs == expected, "a total is wrong"
    last = next(phase.rounds for phase in result.phases if phase.name == "aggregate")
    runs.append({"rounds": result.cost.rounds, "last": last, "messages": result.cost.messages})
print(json.dumps(runs))
"""


def runs_in(tree, graph, seeds, params):
    """The costs for each seed, by the packages in ``tree``."""
    parts = [(v, part) for v, part in graph.nodes(data="part") if part is not None]
    task = [list(graph.edges), parts or [(v, 0) for v in graph], seeds, params]
    command = [sys.executable, "-c", RUNS]
    printed = subprocess.check_output(
        command, input=json.dumps(task), env=environment(tree), text=True
    )
    return json.loads(printed)


def compare(old, new):
    """The columns of one row."""

    def median(runs, name):
        return statistics.median(run[name] for run in runs)

    def rounds(runs):
        return f"{median(runs, 'rounds'):g} ({median(runs, 'last'):g})"

    fewer = median(old, "rounds") / median(new, "rounds")
    worst = max(b["rounds"] / a["rounds"] for a, b in zip(old, new, strict=True))
    price = median(new, "messages") / median(old, "messages")
    return [rounds(old), rounds(new), f"{fewer:.1f}", f"{worst:.2f}", f"{price:.1f}"]


def main():
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("graphs", nargs="*", default=GRAPHS, metavar="GRAPH")
    parser.add_argument("--n", type=int, nargs="+", default=[1024, 4096])
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--method", default="auto", choices=("auto", "shortcuts", "fragments"))
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    seeds, params = arguments.seeds, {"method": arguments.method}
    specs = [name.replace("N", str(n)) for name in arguments.graphs for n in arguments.n]
    rows = [["graph", "0.1.0", "now", "times fewer", "worst now / 0.1.0", "times the messages"]]
    with released_tree() as released, ThreadPoolExecutor(arguments.jobs) as pool:
        started = [
            (
                spec,
                pool.submit(runs_in, released, graph, seeds, {}),
                pool.submit(runs_in, CHECKOUT, graph, seeds, params),
            )
            for spec, graph in zip(specs, map(roundlab.make_graph, specs), strict=True)
        ]
        rows += [[spec, *compare(old.result(), new.result())] for spec, old, new in started]
    print(f"Rounds in all (and of the aggregation alone), medians of seeds {seeds}\n{table(rows)}")


if __name__ == "__main__":
    main()
