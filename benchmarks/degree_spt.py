"""``degree-spt`` on a road network and on a large grid, with each matching.

Times are CPU seconds: of the whole request (reading, running, checking), and of the run alone as a
multiple of one Dijkstra search by NetworkX.
"""

import time
from pathlib import Path

import networkx as nx

from roundlab.runner import Request, prepare, run_job
from roundlab.text import table

ROME = Path(__file__).resolve().parents[2] / "shared" / "graphs" / "rome99.gr"
CASES = [
    (str(ROME), "1", "min"),
    ("grid:300x300", "0", "1"),
    ("grid:300x300", "0", "2"),
    ("grid:300x300", "45150", "min"),
    ("grid:300x300,weights=3", "45150", "min"),
]


def timed(function, *arguments):
    started = time.process_time()
    return function(*arguments), time.process_time() - started


def measure(input: str, source: str, limit: str, method: str) -> list:
    options = {"source": source, "max_degree": limit, "method": method}
    prepared, reading = timed(prepare, Request("degree-spt", input, options=options))
    answer, running = timed(run_job, prepared.job)
    _, checking = timed(answer.check)
    graph = prepared.instance.graph
    _, dijkstra = timed(nx.single_source_dijkstra_path_length, graph, int(source))
    found = f"limit {answer.output['max_degree']}" if answer.output["feasible"] else "no tree"
    figures = (round(reading + running + checking, 2), round(running / dijkstra, 1))
    return [Path(input).name, source, limit, method, found, *figures, answer.cost["operations"]]


def main() -> None:
    prepare(Request("degree-spt", "path:2"))  # The imports.
    rows = [["input", "source", "limit", "method", "answer", "seconds", "× Dijkstra", "operations"]]
    for case in CASES:
        if case[0] == str(ROME) and not ROME.exists():
            print(f"{ROME.name} is not beside the checkout; skipped")
            continue
        rows += [measure(*case, method) for method in ("dinic", "hopcroft-karp", "scipy")]
    print(table(rows))


if __name__ == "__main__":
    main()
