import pytest

collect_ignore = ["version1_own"]  # A stored sweep with its program, not a test.


@pytest.fixture
def without_plots(monkeypatch):
    """Drawing is most of the time of a small sweep."""
    monkeypatch.setattr("roundlab.sweeps.driver.write_reports", lambda result, folder: None)


@pytest.fixture
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
