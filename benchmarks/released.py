"""Release 0.1.0, unpacked from git history, for benchmarks that compare against it."""

import contextlib
import os
import subprocess
import tempfile
from pathlib import Path

COMMIT = "93d34b1"
CHECKOUT = Path(__file__).resolve().parents[1]


@contextlib.contextmanager
def released_tree():
    """A temporary folder with the source of the release."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", COMMIT], cwd=CHECKOUT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield Path(folder)


def environment(tree):
    """The environment in which a child process imports the packages of ``tree``."""
    # PYTHONSAFEPATH keeps the current folder, which may be the other tree, off the path.
    return {**os.environ, "PYTHONPATH": str(tree), "PYTHONSAFEPATH": "1"}
