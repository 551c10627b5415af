"""Shared by the tests of sweeps."""

import time
from pathlib import Path

from roundlab.sweeps.storing.records import make_header, make_record

PROTOCOLS = Path(__file__).with_name("protocols.py")
SAMPLE = Path(__file__).with_name("version1")


def function(name):
    return f"{PROTOCOLS}:{name}"


def untimed(rows):
    return [{name: value for name, value in row.items() if name != "seconds"} for row in rows]


def wait_until(condition):
    give_up = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < give_up, "the condition never held"
        time.sleep(0.02)
    return value


def starts(folder):
    """(n, seed, pid) of each start of ``gated``."""
    path = folder / "starts"
    lines = path.read_text().splitlines() if path.exists() else []
    return [tuple(map(int, line.split())) for line in lines]


def is_running(pid):
    import psutil

    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def invented(*rows, bounds=None, missing=0):
    """A header and records for rows that give only what matters to a test."""
    base = {"algorithm": "a", "family": "f", "seed": 0, "status": "ok"}
    records = [
        make_record(base, {"run": run, "input": f"f:{row['n']}"}, row)
        for run, row in enumerate(rows)
    ]
    entry = {"machine": "congest", "bounds": bounds or {}}
    algorithms = {record["algorithm"]: entry for record in records}
    return make_header({}, algorithms, len(records) + missing), records
