"""A row comes from the code that it names. test_cluster.py repeats some of this on Dask."""

import importlib
import subprocess
import sys

import pytest

from roundlab import Experiment, InputError, sweep
from tests.roundlab.sweeps.helpers import two_folders, write_self_editing

pytestmark = pytest.mark.usefixtures("without_plots", "in_an_empty_folder")

ONCE = {"n": 1, "seeds": 1}


@pytest.fixture
def imported(tmp_path, monkeypatch):
    """Writes modules, and imports the first as a notebook would."""
    monkeypatch.syspath_prepend(tmp_path)
    names = []

    def write_and_import(**modules):
        for name, text in modules.items():
            (tmp_path / f"{name}.py").write_text(text)
        names.extend(modules)
        importlib.invalidate_caches()
        return importlib.import_module(next(iter(modules)))

    yield write_and_import
    for name in names:
        sys.modules.pop(name, None)


def operations(rows):
    assert not rows.failed, rows.failed[0]["error"]
    return [row["operations"] for row in rows]


def test_two_folders_with_helpers_of_one_name(tmp_path):
    rows = sweep(two_folders(tmp_path), n=[1, 2], seeds=1)
    assert operations(rows) == [11, 22, 55, 110]
    assert rows[0]["code"] == rows[1]["code"] != rows[2]["code"]


def test_files_edited_during_the_sweep(tmp_path):
    assert operations(sweep(write_self_editing(tmp_path), n=[1, 2, 3], seeds=1)) == [2, 4, 6]


def test_an_input_edited_during_the_sweep(tmp_path):
    def spoil(graph):
        (tmp_path / "g.txt").write_text("0 1\n1 2\n")
        return {"operations": len(graph)}

    (tmp_path / "g.txt").write_text("0 1\n")
    rows = sweep(spoil, inputs="g.txt", seeds=2)
    assert [row["error"] for row in rows] == [None, "g.txt has changed since the sweep began"]


def test_a_file_runs_with_its_helper_as_it_is_on_disk(imported, tmp_path):
    imported(tuning="K = 1", mine="import tuning\nf = lambda n: {'operations': tuning.K}")
    (tmp_path / "tuning.py").write_text("K = 2")
    assert operations(sweep("mine.py:f", **ONCE)) == [2]
    assert sys.modules["tuning"].K == 1


def test_a_function_runs_with_its_helper_as_it_is_in_memory(
    imported, tmp_path, capsys, monkeypatch
):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    mine = imported(
        mine="import tuning\ndef f(n):\n tuning.bump()\n return {'operations': tuning.K}",
        tuning="K = 1\ndef bump():\n global K\n K += 1",
    )
    mine.tuning.K = 10
    assert operations(sweep(mine.f, n=1, seeds=2, out="out")) == [11, 11]
    (tmp_path / "tuning.py").write_text("K = 100\ndef bump(): pass")
    assert operations(sweep(mine.f, n=1, seeds=2, out="out")) == [11, 11]
    assert "tuning.py was edited after it was imported" in capsys.readouterr().err
    importlib.reload(mine.tuning)
    with pytest.raises(InputError, match="f changed"):
        sweep(mine.f, n=1, seeds=2, out="out")


AWKWARD = """
import functools, importlib, multiprocessing, threading, typing
import loaded

Count = typing.NewType("Count", int)
LOCK, STATE = threading.Lock(), {"k": 1}

@functools.cache
def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)

def square(x):
    return globals()["times"](x, x)

def times(x, y, lock=threading.Lock()):
    return same(x * y)

@functools.singledispatch
def same(x):
    return x

def f(n: Count):
    import unloaded
    from loaded import K
    with LOCK, multiprocessing.Pool(1) as pool:
        parts = [*pool.map(square, [3]), same(fibonacci(10)), unloaded.K, K, STATE["k"]]
    return {"operations": sum(parts)}
"""


@pytest.mark.slow
def test_locks_caches_pools_and_late_imports(imported):
    mine = imported(mine=AWKWARD, loaded="import mine\nK = 100", unloaded="K = 1000")
    assert operations(sweep("mine.py:f", **ONCE)) == [9 + 55 + 1000 + 100 + 1]
    mine.STATE["k"], mine.loaded.K = 2, 200
    assert operations(sweep(mine.f, **ONCE)) == [9 + 55 + 1000 + 200 + 2]


@pytest.mark.parametrize("from_memory", [False, True])
def test_a_package_reads_its_own_data_files(from_memory, imported, tmp_path):
    (tmp_path / "tables").mkdir()
    (tmp_path / "tables" / "__init__.py").write_text("")
    (tmp_path / "tables" / "k.txt").write_text("7")
    text = (
        "import importlib.resources, pkgutil, tables\n"
        "def f(n):\n"
        " first = importlib.resources.files(tables).joinpath('k.txt').read_bytes()\n"
        " return {'operations': int(first + pkgutil.get_data(tables.__name__, 'k.txt'))}"
    )
    mine = imported(mine=text, tables="")  # The package hides the module of its name.
    assert operations(sweep(mine.f if from_memory else "mine.py:f", **ONCE)) == [77]


def test_lambdas_and_objects_of_one_name_are_series_of_their_own():
    class Scale:
        def __init__(self, factor):
            self.factor = factor

    def cost(n, shape, scale):
        return {"operations": scale.factor * shape(n)}

    params = {"shape": [lambda n: n, lambda n: n * n], "scale": [Scale(1), Scale(10)]}
    rows = sweep(cost, n=3, seeds=1, params=params)
    assert operations(rows) == [3, 9, 30, 90]
    assert [row["shape"][-12:] for row in rows[:2]] == ["<lambda> (1)", "<lambda> (2)"]
    assert len(rows.series) == 4


def test_a_module_imported_by_a_computed_name(tmp_path):
    (tmp_path / "plan_1.py").write_text("K = 7")
    (tmp_path / "mine.py").write_text(
        "import importlib\nf = lambda n: {'operations': importlib.import_module(f'plan_{n}').K}"
    )
    assert operations(sweep("mine.py:f", **ONCE, out="out")) == [7]
    (tmp_path / "plan_1.py").write_text("K = 8")
    with pytest.raises(InputError, match="changed"):
        sweep("mine.py:f", **ONCE, out="out")


NOTEBOOK = """
class Pace:
    def of(self, n): return 2 * n
def f(n, shape=abs): return {"operations": shape(Pace().of(n))}
def right(n, value): assert value["operations"] > 0
shape = lambda x: x + 1
measure = lambda n, value: {"half": n / 2}
"""


@pytest.mark.parametrize(
    "edit", [("2 * n", "3 * n"), ("> 0", "> 1"), ("x + 1", "x + 2"), ("/ 2", "/ 3")]
)
def test_resuming_notices_an_edit_to_a_method_a_check_or_a_lambda(edit):
    def run(cell):
        exec(cell, names := {"__name__": "notebook"})
        lab = Experiment(names["f"], measure=names["measure"])
        asked = {"params": {"shape": names["shape"]}, "options": {"verify": "right"}}
        return sweep(lab, **ONCE, **asked, out="out")

    first = run(NOTEBOOK)
    assert (first[0]["verified"], run(NOTEBOOK)) == (True, first)
    with pytest.raises(InputError, match="f changed"):
        run(NOTEBOOK.replace(*edit))


def test_a_global_of_a_notebook_that_cannot_be_sent_is_named():
    exec("rest = (k for k in [1])\ndef f(n): return next(rest)", names := {"__name__": "notebook"})
    with pytest.raises(InputError, match=r"cannot be sent .*the global rest"):
        sweep(names["f"], **ONCE)


SCRIPT = """
import dataclasses, multiprocessing, os, sys, threading, roundlab

@dataclasses.dataclass
class Square:
    side: int

def area(square):
    return square.side ** 2

def f(n):
    with multiprocessing.Pool(1) as pool:
        return {"operations": pool.apply(area, [Square(n)])}

os.register_at_fork(before=lambda: threading.active_count() > 1 and print("forked with a thread"))
print("once", flush=True)
for method in (None, "spawn", "forkserver"):
    jobs = 1 if method else 2
    rows = roundlab.sweep(f, n=3, seeds=jobs, jobs=jobs, start_method=method, progress=True)
    print(rows[0]["error"] or rows[0]["operations"], flush=True)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it forks")
def test_a_script_needs_no_main_guard_and_no_process_forks_with_a_thread(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    ended = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
    assert ended.stdout.split() == ["once", "9", "9", "9"], ended.stderr
    assert "thread" not in ended.stderr
    assert "Warning" not in ended.stderr
