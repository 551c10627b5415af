"""Messages per second of roundlab's engines, beside a bare loop, SimPy and PyDistSim.

    python benchmarks/engines.py [SECTION ...] [--pydistsim PYTHON]

actors   Three workloads on actors, the bare loop, SimPy and PyDistSim, from one NetworkX graph.
arrays   Three large ones on arrays and the bare loop, from the same edge arrays.
scaling  Time per message of BFS at 10⁵ and 10⁶ nodes, on both engines.

Each simulator has a process of its own, and they take turns run by run, so that all meet the same
quiet spells of a shared machine. A figure is the least CPU time of a run, and includes building the
simulator's network. The exit status is 1 if outputs or message counts differ between simulators.

PyDistSim pins old versions of NumPy and NetworkX, so give it an environment of its own:

    python -m venv pydistsim-env && pydistsim-env/bin/pip install pydistsim
    python benchmarks/engines.py --pydistsim pydistsim-env/bin/python
"""

import argparse
import contextlib
import importlib.util
import json
import sys
import tempfile
from pathlib import Path
from subprocess import PIPE, Popen

import numpy as np

from roundlab.inputs.graphs import load_graph

MODULES = {
    "bare loop": "bare",
    "SimPy": "on_simpy",
    "PyDistSim": "on_pydistsim",
    "actors": "actors",
    "arrays": "arrays",
}
MOST_TURNS = 100


class Bench:
    def __init__(self, folder, budget, pydistsim):
        self.folder = Path(folder)
        self.budget = budget
        self.pythons = dict.fromkeys(MODULES, sys.executable)
        for name in ("SimPy", "PyDistSim"):
            if importlib.util.find_spec(name.lower()) is None:
                del self.pythons[name]
        if pydistsim:
            self.pythons["PyDistSim"] = str(Path(pydistsim).absolute())

    def race(self, workload, family, forms):
        """Print a table and return the rates. ``forms`` gives each simulator's form of input."""
        edges = load_graph(family).edge_arrays
        file = self.folder / "edges.npy"
        np.save(file, [edges.u, edges.v])
        print(f"\n{workload} on {family}")
        print(f"  {'':10} {'messages':>11} {'seconds':>8} {'M/s':>8} {'peak MB':>8} {'by run':>7}")
        runs = self.take_turns(workload, file, forms)
        for name in forms:
            if name not in runs:
                print(f"  {name:10} not installed; see --help")
                continue
            run = runs[name]
            run["rate"] = run["messages"] / run["seconds"]
            print(
                f"  {name:10} {run['messages']:11,} {run['seconds']:8.3f} {run['rate'] / 1e6:8.3f}"
                f" {run['peak']:8.0f} {run['growth']:7.0f}",
                flush=True,
            )
        answers = {name: (run["outputs"][:16], run["messages"]) for name, run in runs.items()}
        if len(set(answers.values())) > 1:
            sys.exit(f"the simulators disagree; digests of the outputs, and messages: {answers}")
        return {name: run["rate"] for name, run in runs.items()}

    def take_turns(self, workload, file, forms):
        """Each simulator's quickest run. One drops out when it has used up the budget."""
        with contextlib.ExitStack() as stack:
            processes = {
                name: stack.enter_context(self.start(name, workload, file, form))
                for name, form in forms.items()
                if name in self.pythons
            }
            runs = {name: [] for name in processes}
            for _ in range(MOST_TURNS):
                for name, process in processes.items():
                    if not runs[name] or sum(map(seconds, runs[name])) < self.budget:
                        print(file=process.stdin, flush=True)
                        line = process.stdout.readline() or sys.exit(f"{name} failed on {workload}")
                        runs[name].append(json.loads(line))
        return {name: min(own, key=seconds) for name, own in runs.items()}

    def start(self, name, workload, file, form):
        arguments = MODULES[name], workload.replace("-", "_"), file, form
        command = [self.pythons[name], "-m", "engines_contestants", *arguments]
        return Popen(command, cwd=Path(__file__).parent, stdin=PIPE, stdout=PIPE, text=True)


def seconds(run):
    return run["seconds"]


def print_ratios(rates, engine, targets):
    for rival, rate in rates.items():
        if rival != engine:
            ratio, target = rates[engine] / rate, targets.get(rival)
            print(f"  {engine} / {rival:10} {ratio:8.2f}×", end="")
            print(f"   target {target}×: {verdict(ratio >= target)}" if target else "")


def verdict(met):
    return "met" if met else "MISSED"


def actors(bench):
    forms = dict.fromkeys(("bare loop", "SimPy", "PyDistSim", "actors"), "networkx")
    for workload, family, targets in (
        ("flood-max", "regular:1000,d=4", {"bare loop": 0.4, "PyDistSim": 50}),
        ("bfs", "grid:100x100", {"bare loop": 0.2, "PyDistSim": 50}),
        ("tuples", "regular:1000,d=4", {"bare loop": 0.2}),
    ):
        print_ratios(bench.race(workload, family, forms), "actors", targets)


def arrays(bench):
    forms = dict.fromkeys(("bare loop", "arrays"), "edges")
    for workload, family, targets in (
        ("flood-max", "regular:100000,d=4", {"bare loop": 10}),
        ("bfs", "grid:1000x1000", {"bare loop": 1}),
        ("tuples", "regular:100000,d=4", {}),
    ):
        print_ratios(bench.race(workload, family, forms), "arrays", targets)


def scaling(bench):
    forms = {"actors": "networkx", "arrays": "edges"}
    small, large = (bench.race("bfs", grid, forms) for grid in ("grid:316x317", "grid:1000x1000"))
    for engine in forms:
        ratio = small[engine] / large[engine]
        print(
            f"  {engine}: time per message at 10⁶ / at 10⁵ {ratio:6.2f}×"
            f"   target at most 3×: {verdict(ratio <= 3)}"
        )


def main():
    sections = {section.__name__: section for section in (actors, arrays, scaling)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("sections", nargs="*", metavar="SECTION", help="by default, all")
    parser.add_argument("--pydistsim", metavar="PYTHON", help="a Python that has PyDistSim")
    parser.add_argument("--budget", type=float, default=12, help="seconds for each simulator")
    options = parser.parse_args()
    for name in set(options.sections) - set(sections):
        parser.error(f"no section {name!r}; choose from {', '.join(sections)}")
    if options.pydistsim and not Path(options.pydistsim).is_file():
        parser.error(f"--pydistsim: no such file: {options.pydistsim}")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(folder, options.budget, options.pydistsim)
        for name in options.sections or sections:
            sections[name](bench)


if __name__ == "__main__":
    main()
