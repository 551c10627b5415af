"""The separator's sizes, rounds and CPU times on published networks, against release 0.1.0.

    python benchmarks/separator.py [GRAPH ...] [--seeds 1 2 3] [--jobs 2] [--folder FOLDER]

A GRAPH is a file in the folder, any other file, or a family such as grid:8x32. Every run has the
default options and a process of its own, and its answer is checked. The release needs about 50 s
for each seed on power.gml, and 20 s for all the other networks together.
"""

import argparse
import json
import statistics
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from released import CHECKOUT, environment, released_tree

from roundlab.text import table

GRAPHS = CHECKOUT.parent / "shared" / "graphs"
NETWORKS = (
    "zoo_Cogentco.graphml",
    "zoo_Kdl.graphml",
    "pace17_ex073.gr",
    "pace17_ex109.gr",
    "cfg_contiki_uip_process.gr",
    "power.gml",
)

# It uses only what both trees offer.
ONE_RUN = """
import json, os, sys, time
import roundlab
from algorithms import balanced_separator
from congest.testing import checkers

source, seed, method = sys.argv[1:]
graph = roundlab.read_graph(source) if os.path.exists(source) else roundlab.make_graph(source)
started = time.process_time()
found = balanced_separator(graph, seed=int(seed), method=method)
seconds = time.process_time() - started
sides = {v: "Z" if v in found.separator else "A" if v in found.a else "B" for v in graph}
checkers.separator(graph, sides, alpha=2 / 3 + 0.1)
counts = {"rounds": found.cost.rounds, "messages": found.cost.messages} if found.cost else {}
print(json.dumps({"n": len(graph), "size": len(found.separator), "seconds": seconds, **counts}))
"""


def present(folder, names):
    """The paths of those files that are in the folder."""
    for name in names:
        if not (folder / name).exists():
            print(f"skipped {name}: it is not in {folder}")
    return [str(folder / name) for name in names if (folder / name).exists()]


def one_run(tree, graph, seed, method):
    """The size and the costs of one run, by the packages in ``tree``."""
    command = [sys.executable, "-c", ONE_RUN, graph, str(seed), method]
    ended = subprocess.run(command, env=environment(tree), capture_output=True, text=True)
    if ended.returncode:
        raise SystemExit(f"{method} on {graph}, seed {seed}, in {tree}:\n{ended.stderr}")
    return json.loads(ended.stdout)


def measure(graphs, seeds, jobs):
    """For each graph and each contestant, the list of its runs."""
    with released_tree() as release, ThreadPoolExecutor(jobs) as pool:
        contestants = {
            "0.1.0": (release, "fast"),
            "fast": (CHECKOUT, "fast"),
            "gather": (CHECKOUT, "gather"),
            "sequential": (CHECKOUT, "sequential"),
        }
        started = {
            (graph, name): [pool.submit(one_run, tree, graph, seed, method) for seed in seeds]
            for graph in reversed(graphs)  # The last take longest.
            for name, (tree, method) in contestants.items()
        }
        return {
            graph: {name: [run.result() for run in started[graph, name]] for name in contestants}
            for graph in graphs
        }


def gain(runs, count):
    """How many times lower a count is than the release's, as a geometric mean over the seeds."""
    pairs = zip(runs["0.1.0"], runs["fast"], strict=True)
    return statistics.geometric_mean(old[count] / new[count] for old, new in pairs)


def report(results):
    """Print the medians, and then the gains."""
    rows = [["graph", "n", "method", "sizes", "rounds", "messages", "CPU s"]]
    for graph, contestants in results.items():
        for name, runs in contestants.items():
            sizes = " ".join(str(run["size"]) for run in runs)
            rounds, messages, seconds = (
                statistics.median_low(run.get(count, 0) for run in runs)
                for count in ("rounds", "messages", "seconds")
            )
            costs = [rounds or "", messages or "", round(seconds, 2)]
            rows.append([Path(graph).name, runs[0]["n"], name, sizes, *costs])
    print(f"Costs are medians over the seeds\n{table(rows)}\n")

    counts = ("rounds", "messages", "seconds")
    gains = {graph: [gain(runs, count) for count in counts] for graph, runs in results.items()}
    overall = [statistics.geometric_mean(column) for column in zip(*gains.values(), strict=True)]
    rows = [["graph", "rounds", "messages", "CPU time"]]
    for name, values in (*gains.items(), ("geometric mean", overall)):
        rows.append([Path(name).name, *(round(value, 1) for value in values)])
    print(f"How many times lower than in 0.1.0\n{table(rows)}")


def main():
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("graphs", nargs="*", metavar="GRAPH")
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--jobs", type=int, default=2, help="processes at once")
    parser.add_argument("--folder", type=Path, default=GRAPHS)
    arguments = parser.parse_args()
    folder = arguments.folder
    graphs = [str(folder / g) if (folder / g).exists() else g for g in arguments.graphs]
    if graphs := graphs or present(folder, NETWORKS):
        report(measure(graphs, arguments.seeds, arguments.jobs))


if __name__ == "__main__":
    main()
