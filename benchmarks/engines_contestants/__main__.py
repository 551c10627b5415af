"""Time one workload on one simulator: one run for each line of input, answered by a line of JSON.

It needs only NumPy, NetworkX and that simulator, so it can run in another environment.
"""

import gc
import hashlib
import importlib
import json
import resource
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np


def peak_megabytes():
    status = Path("/proc/self/status")
    if status.exists():  # On Linux, getrusage would include the process that started this one.
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def load(file, form):
    u, v = np.load(file)
    n = int(max(u.max(), v.max())) + 1
    if form == "edges":
        return SimpleNamespace(n=n, u=u, v=v)
    import networkx as nx

    graph = nx.empty_graph(n)
    graph.add_edges_from(zip(u.tolist(), v.tolist(), strict=True))
    return graph


def main(module, workload, file, form):
    run = getattr(importlib.import_module(f"engines_contestants.{module}"), workload)
    graph = load(file, form)
    gc.set_threshold(200_000)  # roundlab does this for itself, so the others get it too.
    before = peak_megabytes()
    for _ in sys.stdin:
        gc.collect()
        start = time.process_time()
        outputs, messages = run(graph)
        seconds, peak = time.process_time() - start, peak_megabytes()
        plain = outputs.tolist() if isinstance(outputs, np.ndarray) else list(outputs)
        outputs = hashlib.sha256(repr(plain).encode()).hexdigest()
        measured = {"seconds": seconds, "peak": peak, "growth": peak - before}
        print(json.dumps({"outputs": outputs, "messages": messages, **measured}), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
