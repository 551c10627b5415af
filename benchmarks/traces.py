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

REPEATS = 5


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


def least(*timers):
    """The least time of each timer."""
    return map(min, zip(*([timer() for timer in timers] for _ in range(REPEATS)), strict=True))


def main():
    algorithm, input = sys.argv[1:] or ("separator", "grid:4x14")
    job = prepare(Request(algorithm, input)).job
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "run.jsonl")
        record = partial(record_job, job, path, title=algorithm)
        command = partial(seconds_of_command, "run", algorithm, input)
        plain, traced, plain_command, traced_command = least(
            partial(seconds_in_process, partial(run_job, job)),
            partial(seconds_in_process, record),
            command,
            partial(command, "--trace", path),
        )
        print(f"plain run       {plain:6.2f} s; the whole command {plain_command:.2f} s")
        print(
            f"default trace   {traced / plain:6.2f} times as long; the whole command "
            f"{traced_command / plain_command:.2f} times; {path.stat().st_size / 1e6:.2f} MB"
        )
        ratio = seconds_in_process(partial(record, variables=True)) / plain
        print(f"all variables   {ratio:6.2f} times as long; {path.stat().st_size / 1e6:.2f} MB")


if __name__ == "__main__":
    main()
