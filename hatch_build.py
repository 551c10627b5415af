"""Builds the optional fast path, `congest/fastpath.pyx`. Without a compiler, it builds nothing.

pip runs this as a hook of Hatchling. After editing the engine, run it yourself to build in place,
with Cython and setuptools installed:

    python hatch_build.py
"""

import os
import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).resolve().parent / "congest"

_SETUP = """
from Cython.Build import cythonize
from setuptools import setup

setup(ext_modules=cythonize("congest/fastpath.pyx", quiet=True), packages=[])
"""


def build(folder: Path) -> Path:
    """Compile the fast path into a folder, and give the file. Raises OSError if that fails."""
    target = folder / Path(runpy.run_path(str(PACKAGE / "compiled.py"))["extension_path"]()).name
    with tempfile.TemporaryDirectory() as scratch:  # No generated file lands in the source tree.
        copy = Path(scratch, "congest")
        copy.mkdir()
        (copy / "__init__.py").touch()
        shutil.copy(PACKAGE / "fastpath.pyx", copy)
        command = [sys.executable, "-c", _SETUP, "-q", "build_ext", "--build-lib", "built"]
        done = subprocess.run(
            command, cwd=scratch, capture_output=True, text=True, errors="replace"
        )
        if done.returncode:
            raise OSError((done.stdout + done.stderr).strip()[-3000:])
        (built,) = Path(scratch, "built", "congest").iterdir()
        for older in folder.glob(f"fastpath.*.{target.name.split('.', 2)[2]}"):
            older.unlink()  # Not overwritten, which would crash a process that has it loaded.
        shutil.move(built, target)
    return target


if __name__ == "__main__":
    try:
        print(f"built {build(PACKAGE)}")
    except OSError as error:
        sys.exit(str(error))
else:
    from hatchling.builders.hooks.plugin.interface import BuildHookInterface

    class FastPathHook(BuildHookInterface):
        """Adds the fast path to a wheel, or for an editable install builds it in place."""

        def initialize(self, version: str, build_data: dict[str, Any]) -> None:
            """Try to build, just before the wheel's files are gathered."""
            self._scratch = tempfile.TemporaryDirectory()
            if os.environ.get("ROUNDLAB_PURE_PYTHON", "") not in ("", "0"):
                return
            try:
                built = build(PACKAGE if version == "editable" else Path(self._scratch.name))
            except OSError as error:
                self.app.display_warning(f"The engine will run in Python alone:\n{error}")
                return
            if version != "editable":
                build_data["force_include"][str(built)] = f"congest/{built.name}"
                build_data.update(pure_python=False, infer_tag=True)

        def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
            """Remove what was built for a wheel."""
            self._scratch.cleanup()
