"""Time and peak memory of whole commands: start, reading, run and check.

    python benchmarks/commands.py [--graphs FOLDER] [--runs N]

Each figure is the median of N runs, by default one. The time is CPU time, which on a quiet machine
is the time that you wait. Published networks are skipped if the folder lacks them.
"""

import argparse
import os
import re
import statistics
import subprocess
import sys
from pathlib import Path

from separator import GRAPHS, present

COMMANDS = """
--help
run flood-max regular:10000,d=4
run mis regular:10000,d=4
run mst regular:10000,d=4
run flood-max regular:100000,d=4 --engine arrays
run bfs grid:1000x1000 --engine arrays
run bfs grid:1000x1000 --engine actors
run hinge trapezoids:1048576
run degree-spt {graphs}/rome99.gr --max-degree min
run degree-spt grid:300x300 --max-degree min
run partition regular:100000,d=6,weights=100 --block-size 64
"""


def measure(arguments: list[str]) -> tuple[float, float]:
    """Seconds and megabytes."""
    command = [sys.executable, "-m", "roundlab", *arguments]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"roundlab {' '.join(arguments)} failed")
    megabyte = 2**20 if sys.platform == "darwin" else 2**10
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / megabyte


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--graphs", type=Path, default=GRAPHS)
    parser.add_argument("--runs", type=int, default=1)
    options = parser.parse_args()
    graphs = options.graphs
    print(f"{'seconds':>8} {'peak MB':>8}  roundlab …")
    for line in COMMANDS.strip().splitlines():
        shown = line.replace("{graphs}/", "")
        if (file := re.search(r"{graphs}/(\S+)", line)) and not present(graphs, (file[1],)):
            continue
        arguments = [word.format(graphs=graphs) for word in line.split()]
        runs = [measure(arguments) for _ in range(options.runs)]
        seconds, peak = map(statistics.median, zip(*runs, strict=True))
        print(f"{seconds:8.2f} {peak:8.0f}  {shown}", flush=True)


if __name__ == "__main__":
    main()
