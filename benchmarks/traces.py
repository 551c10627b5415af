"""What recording a trace costs, in size and in time against the plain run.

    python benchmarks/traces.py [ALGORITHM INPUT]

By default it is `separator grid:4x14`. Each time is the least CPU time of several, taken in turns.
"""

import resource
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from roundlab.jobs import run_job
from roundlab.runner import Request, prepare
from roundlab.traces import record_job


def seconds_in_process(run):
    start = time.process_time()
    run()
    return time.process_time() - start


def seconds_of_command(*arguments):
    def spent():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    start = spent()
    subprocess.run([sys.executable, "-m", "roundlab", *arguments], check=True, capture_output=True)
    return spent() - start


def least(*timers, repeats):
    """The least time of each timer."""
    return map(min, zip(*([timer() for timer in timers] for _ in range(repeats)), strict=True))


def main():
    algorithm, input = sys.argv[1:] or ("separator", "grid:4x14")
    job = prepare(Request(algorithm, input)).job
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "run.jsonl")
        record = partial(record_job, job, path, title=algorithm)
        command = partial(seconds_of_command, "run", algorithm, input)
        kinds = {"default": (), "all variables": ("--trace-variables",)}
        for name, flags in kinds.items():
            plain, traced, plain_command, traced_command = least(
                partial(seconds_in_process, partial(run_job, job)),
                partial(seconds_in_process, partial(record, variables=bool(flags))),
                command,
                partial(command, "--trace", path, *flags),
                repeats=2 if flags else 7,
            )
            print(
                f"{name:<14} {path.stat().st_size / 1e6:5.1f} MB; "
                f"the command {traced_command / plain_command:.2f} times {plain_command:.2f} s; "
                f"the simulation {traced / plain:.2f} times {plain:.2f} s"
            )


if __name__ == "__main__":
    main()
