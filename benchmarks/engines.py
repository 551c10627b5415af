"""The speed of roundlab's engines, beside a bare loop, SimPy, PyDistSim and release 0.1.0.

    python benchmarks/engines.py [SECTION ...] [--pydistsim PYTHON]

actors   Three workloads on actors, with and without the compiled fast path, and on the others.
bundled  The bundled protocols, now and in the release.
arrays   Large workloads on arrays and the bare loop, and one in which few nodes are awake.
memory   BFS on a million nodes, on actors, now and in the release.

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
import os
import sys
import tempfile
from pathlib import Path
from subprocess import PIPE, Popen
from typing import NamedTuple

import numpy as np
import released

from congest import compiled
from roundlab.inputs import load_graph


class Simulator(NamedTuple):
    module: str
    released: bool = False
    pure_python: bool = False


SIMULATORS = {
    "bare loop": Simulator("bare"),
    "SimPy": Simulator("on_simpy"),
    "PyDistSim": Simulator("on_pydistsim"),
    "actors": Simulator("actors"),
    "on Edges": Simulator("actors"),
    "Python": Simulator("actors", pure_python=True),
    "0.1 actors": Simulator("actors", released=True),
    "arrays": Simulator("arrays"),
    "0.1 arrays": Simulator("arrays", released=True),
}
MOST_TURNS = 100


class Bench:
    def __init__(self, folder, release, budget, pydistsim):
        self.release = release
        self.folder = Path(folder)
        self.budget = budget
        self.pythons = dict.fromkeys(SIMULATORS, sys.executable)
        for name in ("SimPy", "PyDistSim"):
            if importlib.util.find_spec(name.lower()) is None:
                del self.pythons[name]
        if pydistsim:
            self.pythons["PyDistSim"] = str(Path(pydistsim).absolute())

    def race(self, workload, family, forms, turns=MOST_TURNS):
        """Print a table, and return the best runs. `forms` gives each simulator's form of input."""
        edges = load_graph(family).edge_arrays
        file = self.folder / "edges.npy"
        np.save(file, [edges.u, edges.v])
        print(f"\n{workload} on {family}")
        print(f"  {'':10} {'messages':>11} {'seconds':>8} {'M/s':>8} {'peak MB':>8} {'by run':>7}")
        runs = self.take_turns(workload, file, forms, turns)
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
        # A bundled protocol may get cheaper from one release to the next.
        if len(set(answers.values())) > 1 and not workload.startswith("bundled"):
            sys.exit(f"the simulators disagree; digests of the outputs, and messages: {answers}")
        return runs

    def take_turns(self, workload, file, forms, turns):
        """Each simulator's quickest run. One drops out when it has used up the budget."""
        with contextlib.ExitStack() as stack:
            processes = {
                name: stack.enter_context(self.start(name, workload, file, form))
                for name, form in forms.items()
                if name in self.pythons
            }
            runs = {name: [] for name in processes}
            for _ in range(turns):
                for name, process in processes.items():
                    if not runs[name] or sum(map(seconds, runs[name])) < self.budget:
                        print(file=process.stdin, flush=True)
                        line = process.stdout.readline() or sys.exit(f"{name} failed on {workload}")
                        runs[name].append(json.loads(line))
        return {name: min(own, key=seconds) for name, own in runs.items()}

    def start(self, name, workload, file, form):
        simulator, here = SIMULATORS[name], Path(__file__).resolve().parent
        tree = self.release if simulator.released else here.parent
        environment = released.environment(f"{tree}{os.pathsep}{here}")
        if simulator.pure_python:
            environment["ROUNDLAB_PURE_PYTHON"] = "1"
        arguments = simulator.module, workload.replace("-", "_"), file, form
        command = [self.pythons[name], "-m", "engines_contestants", *arguments]
        return Popen(command, env=environment, stdin=PIPE, stdout=PIPE, text=True)


def seconds(run):
    return run["seconds"]


def compare(runs, engine, targets):
    """Print how many times as fast the engine is as each rival in `targets`."""
    for rival, target in targets.items():
        if rival in runs:
            ratio = seconds(runs[rival]) / seconds(runs[engine])
            print(f"  {engine:6} / {rival:10} {ratio:8.2f}×", end="")
            print(f"   target {target}×: {verdict(ratio >= target)}" if target else "")


def verdict(met):
    return "met" if met else "MISSED"


def actors(bench):
    names = "bare loop", "SimPy", "PyDistSim", "0.1 actors", "Python", "actors"
    for workload, family, of_bare in (
        ("flood-max", "regular:1000,d=4", 0.7),
        ("tuples", "regular:1000,d=4", 0.5),
        ("bfs", "grid:100x100", 0.45),
    ):
        runs = bench.race(workload, family, dict.fromkeys(names, "networkx"))
        compare(runs, "actors", {"bare loop": of_bare, "SimPy": 1, "PyDistSim": None})
        compare(runs, "Python", {"0.1 actors": 1})


def bundled(bench):
    forms = dict.fromkeys(("0.1 actors", "Python", "actors"), "networkx")
    for name in ("flood-max", "mis", "mst"):
        runs = bench.race(f"bundled-{name}", "regular:10000,d=4", forms)
        compare(runs, "actors", {"0.1 actors": 1.7})
        compare(runs, "Python", {"0.1 actors": 1})
    forms = dict.fromkeys(("0.1 arrays", "arrays"), "edges")
    compare(
        bench.race("bundled-flood-max", "regular:100000,d=4", forms), "arrays", {"0.1 arrays": 2}
    )


def arrays(bench):
    forms = dict.fromkeys(("bare loop", "0.1 arrays", "arrays"), "edges")
    for workload, family, of_bare in (
        ("flood-max", "regular:100000,d=4", 10),
        ("tuples", "regular:100000,d=4", None),
        ("bfs", "grid:1000x1000", 1),
        ("bfs", "path:10000", None),  # Two nodes are awake in each round.
    ):
        runs = bench.race(workload, family, forms)
        compare(runs, "arrays", {"bare loop": of_bare, "0.1 arrays": None})


def memory(bench):
    forms = {"0.1 actors": "networkx", "actors": "networkx", "on Edges": "edges"}
    runs = bench.race("bfs", "grid:1000x1000", forms, turns=1)
    before = runs["0.1 actors"]
    share = runs["on Edges"]["peak"] / before["peak"]  # As the commands run it, now and then.
    print(f"  peak, as a share of 0.1's {share:7.2f}    target 0.67: {verdict(share <= 2 / 3)}")
    for name, key in (("peak", "peak"), ("growth during the run", "growth")):
        print(f"  given a NetworkX graph: {name} {runs['actors'][key] / before[key]:.2f}")


def main():
    sections = {section.__name__: section for section in (actors, bundled, arrays, memory)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("sections", nargs="*", metavar="SECTION", help="by default, all")
    parser.add_argument("--pydistsim", metavar="PYTHON", help="a Python that has PyDistSim")
    parser.add_argument("--budget", type=float, default=2, help="seconds for each simulator")
    options = parser.parse_args()
    for name in set(options.sections) - set(sections):
        parser.error(f"no section {name!r}; choose from {', '.join(sections)}")
    if options.pydistsim and not Path(options.pydistsim).is_file():
        parser.error(f"--pydistsim: no such file: {options.pydistsim}")
    with tempfile.TemporaryDirectory() as folder, released.released_tree() as release:
        print(f"engine: {compiled.status()}")
        bench = Bench(folder, release, options.budget, options.pydistsim)
        for name in options.sections or sections:
            sections[name](bench)


if __name__ == "__main__":
    main()
