"""The fresh process in which nodes are replayed. It is run as a module, with a folder.

It reads only the files that `assert_local` has just written for it.
"""

from __future__ import annotations

import importlib.abc
import importlib.machinery
import importlib.util
import os
import pickle
import signal
import subprocess
import sys
import traceback
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from congest.testing.locality.transcripts import Transcript, difference

SAME, BROKEN, DIFFERENT = 0, 1, 3


class _FromFiles(importlib.abc.MetaPathFinder):
    """Finds the modules that the caller loaded by file name, as pytest does with tests."""

    def __init__(self, files: Mapping[str, str | None]) -> None:
        self._files = files

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> Any:
        if name not in self._files:
            return None
        if self._files[name] is None:
            return importlib.machinery.ModuleSpec(name, None, is_package=True)
        return importlib.util.spec_from_file_location(name, self._files[name])


def _give_up(*details: object) -> None:
    """End the turn of a node that loops for ever when alone. It shows as the difference."""
    raise TimeoutError


def main(folder: Path, only: int | None) -> int:
    """Replay every node, or only one, and give the exit status."""
    job = pickle.loads((folder / "job").read_bytes())
    sys.path[:], files, replays, programs, time_allowed = job
    sys.meta_path.append(_FromFiles(files))
    transcripts = [
        (run, Transcript(pickle.loads(viewpoint), turns, output))
        for run, viewpoint, turns, output in pickle.loads(replays)
    ]
    # Last, so that classes sent by value get the attributes they had before any run.
    protocol, params = pickle.loads(programs)

    def replay(index: int) -> int:
        run, transcript = transcripts[index]
        if hasattr(signal, "alarm"):
            signal.signal(signal.SIGALRM, _give_up)
            signal.alarm(time_allowed)
        found = difference(protocol, params[run], transcript)
        if found is None:
            return SAME
        (folder / "difference").write_text(f"{index}\n{found}", "utf-8", "backslashreplace")
        return DIFFERENT

    if only is not None:
        return replay(only)
    for index in range(len(transcripts)):  # Each in a process of its own, or they would share too.
        if not hasattr(os, "fork"):
            status = subprocess.call([*sys.orig_argv, str(index)])
        elif child := os.fork():
            status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        else:
            status = BROKEN
            try:
                status = replay(index)
            except BaseException:
                traceback.print_exc()
            finally:
                os._exit(status)
        if status != SAME:
            return status
    return SAME


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else None))
