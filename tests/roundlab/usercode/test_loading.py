import importlib
import sys

import pytest

from roundlab import InputError
from roundlab.usercode.loading import load_function, load_object

PROGRAM = """
import config
from parts.deep import twice

def early():
    return twice(config.K)

def late():
    import lazy
    return lazy.K
"""


@pytest.fixture(autouse=True)
def leaving_imports_as_they_were(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.chdir(tmp_path)
    yield
    for name in ("config", "lazy", "parts", "parts.deep", "parts.factor"):
        sys.modules.pop(name, None)


def write(folder, k):
    (folder / "parts").mkdir(parents=True, exist_ok=True)
    (folder / "p.py").write_text(PROGRAM)
    (folder / "parts/deep.py").write_text("from . import factor\ntwice = lambda k: factor.K + k")
    for name in ("config", "lazy", "parts/factor"):
        (folder / f"{name}.py").write_text(f"K = {k}")


def test_two_folders_keep_their_own_helpers_however_their_calls_interleave(tmp_path):
    write(tmp_path / "old", 1)
    write(tmp_path / "new", 5)
    functions = [
        load_function(f"{f}/p.py:{name}") for name in ("early", "late") for f in ("old", "new")
    ]
    assert [function() for function in functions * 2] == [2, 10, 1, 5] * 2


def test_a_helper_of_another_folder_is_not_found(tmp_path):
    write(tmp_path / "old", 1)
    (tmp_path / "new").mkdir()
    (tmp_path / "new/p.py").write_text("import config")
    load_function("old/p.py:early")
    with pytest.raises(ModuleNotFoundError):
        load_object("new/p.py:config")


def test_an_edit_is_seen_at_once_and_the_callers_own_module_stays(tmp_path):
    write(tmp_path, 1)
    sys.path.insert(0, str(tmp_path))
    own = importlib.import_module("config")
    assert load_function("p.py:early")() == 2
    write(tmp_path, 2)  # Of the same size and date, so Python's cache would miss it.
    assert load_function("p.py:early")() == 4
    assert (sys.modules["config"], own.K) == (own, 1)


def test_files_of_one_folder_share_their_helpers(tmp_path):
    write(tmp_path, 1)
    (tmp_path / "q.py").write_text("import config")
    assert load_object("p.py:config") is load_object("q.py:config")


def test_a_file_hides_no_library(tmp_path):
    for name in ("queue", "networkx"):
        (tmp_path / f"{name}.py").write_text("raise ValueError")
    (tmp_path / "p.py").write_text("import queue, networkx\nboth = queue.Queue, networkx.Graph")
    assert [kind.__name__ for kind in load_object("p.py:both")] == ["Queue", "Graph"]


def test_a_mistake_in_an_experiment_names_its_line(tmp_path):
    (tmp_path / "p.py").write_text("import roundlab\n\nlab = roundlab.Experiment(len, family=3)")
    with pytest.raises(InputError, match=r"^p.py, line 3: family is"):
        load_object("p.py:lab")
