"""Shared by the tests of sweeps."""

import signal
import subprocess
import sys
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


def two_folders(root):
    """Two programs of the same text, whose helpers make them cost 11 n and 55 n."""
    for folder, k in (("old", 1), ("new", 5)):
        (root / folder).mkdir()
        (root / folder / "config.py").write_text(f"K = {k}")
        (root / folder / "late.py").write_text(f"K = {10 * k}")
        (root / folder / "p.py").write_text(
            "import config\n"
            "def p(n):\n import late\n return {'operations': n * (config.K + late.K)}"
        )
    return ["old/p.py:p", "new/p.py:p"]


def write_self_editing(root):
    """A program of cost 2 n, whose every run rewrites both of its files."""
    (root / "late.py").write_text("K = 2")
    (root / "p.py").write_text(
        "from pathlib import Path\n"
        "def p(n):\n"
        f" Path({str(root / 'late.py')!r}).write_text('K = 0')\n"
        f" Path({str(root / 'p.py')!r}).write_text('p = lambda n: 0')\n"
        " import late\n"
        " return {'operations': n * late.K}"
    )
    return "p.py:p"


def pids(folder):
    """Those that ``stuck`` has noted: its own, and its children's."""
    path = folder / "pids"
    return [int(pid) for pid in path.read_text().split()] if path.exists() else []


def sweeping(name, folder, *flags):
    """The process of a sweep of one run, once that run is under way."""
    asked = ["--family", "path", "--n", "40", "--seeds", "1", "--param", f"folder={folder}"]
    command = [sys.executable, "-m", "roundlab", "sweep", function(name), *asked, *flags]
    # A shell that runs the tests in the background has them ignore Ctrl-C.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    process = subprocess.Popen([*command, "--skip-locality"], stderr=subprocess.PIPE, text=True)
    signal.signal(signal.SIGINT, before)
    wait_until(lambda: pids(folder) or process.poll() is not None)
    return process
