"""How time and memory grow when an edge list is read: 100,000 edges against 1,000,000.

Each reading runs in a process of its own, after the imports. Linear growth is a ratio near 10.
Last, the plain list is read into arrays by this tree and by release 0.1.0.
"""

import gzip
import logging
import multiprocessing
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import networkx as nx
import numpy as np
from released import CHECKOUT, environment, released_tree

from roundlab.inputs.formats import read_graph
from roundlab.inputs.graphs import load_graph

SIZES = (100_000, 1_000_000)

STYLES = {
    "plain.txt": ("", "{u} {v}\n"),
    "snap.txt.gz": ("# Directed graph\n# FromNodeId\tToNodeId\n", "{u}\t{v}\r\n"),
    "sheet.csv": ("Source;Target;Weight\n", '"node {u}";"node {v}";{w},5\n'),
}

READERS = {
    "arrays": lambda path: load_graph(path).m,
    "read_graph": lambda path: read_graph(path),
    "nx.read_edgelist": lambda path: nx.read_edgelist(path, nodetype=int),
}


def write(path: Path, edges: int) -> None:
    """Random edges of mean degree 10, in the style that the file's name stands for."""
    header, row = STYLES[path.name]
    rng = np.random.default_rng(0)
    columns = (rng.integers(limit, size=edges).tolist() for limit in (edges // 5, edges // 5, 9999))
    with (gzip.open if path.suffix == ".gz" else open)(path, "wt", newline="") as file:
        file.write(header)
        file.writelines(row.format(u=u, v=v, w=w) for u, v, w in zip(*columns, strict=True))


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def measure(reader: str, path: Path) -> tuple[float, float]:
    """CPU seconds, and the megabytes by which the process grew."""
    logging.disable()  # the remarks on loops and parallel edges
    before, started = peak_megabytes(), time.process_time()
    READERS[reader](path)
    return time.process_time() - started, peak_megabytes() - before


def seconds_in(tree: Path, path: Path) -> float:
    """The least CPU time in which a source tree reads the file, of three fresh processes."""
    code = (
        "import sys, time; from roundlab.inputs import load_graph; t = time.process_time(); "
        "load_graph(sys.argv[1]); print(time.process_time() - t)"
    )
    command = [sys.executable, "-c", code, str(path)]
    return min(float(subprocess.check_output(command, env=environment(tree))) for _ in range(3))


def main() -> None:
    print(f"{'file':13}{'reader':18}{'seconds':>16}{'ratio':>7}{'megabytes':>16}{'ratio':>7}")
    workers = multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1)
    with workers, tempfile.TemporaryDirectory() as folder:
        for style in STYLES:
            paths = [Path(folder, str(size), style) for size in SIZES]
            for path, size in zip(paths, SIZES, strict=True):
                path.parent.mkdir(exist_ok=True)
                workers.apply(write, (path, size))  # Workers inherit this process's peak memory.
            for reader in list(READERS)[: 3 if style == "plain.txt" else 2]:
                (t1, m1), (t2, m2) = (workers.apply(measure, (reader, path)) for path in paths)
                print(
                    f"{style:13}{reader:18}{t1:8.2f}{t2:8.2f}{t2 / t1:7.1f}"
                    f"{m1:8.0f}{m2:8.0f}{m2 / max(m1, 1):7.1f}",
                    flush=True,
                )
        with released_tree() as release:
            plain = Path(folder, str(SIZES[-1]), "plain.txt")
            now, then = seconds_in(CHECKOUT, plain), seconds_in(release, plain)
        print(f"\nplain.txt: {now:.2f} s, against {then:.2f} s in 0.1.0 (ratio {now / then:.2f})")


if __name__ == "__main__":
    main()
