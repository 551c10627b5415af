"""The compiled fast path gives exactly what the Python engine gives."""

import gc
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from congest import compiled
from tests.congest import random_runs

ROOT = Path(__file__).resolve().parents[2]
needs_fast_path = pytest.mark.skipif(compiled.load() is None, reason=compiled.status())
STATUS = "from congest import compiled; print(compiled.status())"


def python(*arguments, folder=ROOT, **variables):
    environment = {**os.environ, "PYTHONPATH": str(folder), **variables}
    return subprocess.check_output(
        [sys.executable, *arguments], cwd=folder, env=environment, text=True
    )


def test_a_variable_forces_python():
    assert (
        python("-c", STATUS, ROUNDLAB_PURE_PYTHON="1") == "Python (ROUNDLAB_PURE_PYTHON is set)\n"
    )


@needs_fast_path
@pytest.mark.slow
def test_random_runs_are_the_same_on_both_engines():
    seeds = 400
    expected = python("-m", random_runs.__name__, str(seeds), ROUNDLAB_PURE_PYTHON="1").splitlines()
    for seed, line in zip(range(seeds), expected, strict=True):
        assert random_runs.transcript(seed) == line, seed
    for ending in ("{", "'BandwidthExceeded", "'ModelViolation", "'TypeError", "'RuntimeError"):
        assert any(line.startswith(f"(({ending}") for line in expected), ending


@needs_fast_path
@pytest.mark.slow
def test_the_fast_path_leaks_no_objects():
    def blocks_after_runs():
        for seed in range(60):
            random_runs.transcript(seed)
        gc.collect()
        (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()
        return sys.getallocatedblocks()

    blocks = [blocks_after_runs() for _ in range(4)]
    assert min(blocks[2] - blocks[1], blocks[3] - blocks[2]) < 50


@needs_fast_path
@pytest.mark.slow
def test_a_build_is_not_used_once_the_source_has_changed_or_it_is_broken(tmp_path):
    for package in ("congest", "roundlab_core"):
        shutil.copytree(ROOT / package, tmp_path / package)
    assert python("-c", STATUS, folder=tmp_path) == "compiled\n"
    (tmp_path / "congest" / Path(compiled.extension_path()).name).write_bytes(b"junk")
    assert "does not load" in python("-c", STATUS, folder=tmp_path)
    with open(tmp_path / "congest" / "node.py", "a", encoding="utf-8") as source:
        source.write("# A new rule.\n")
    assert "not built for this source" in python("-c", STATUS, folder=tmp_path)
