"""A program written against any release keeps working: its names, parameters and flags stay."""

import json
from pathlib import Path

import pytest

from tests.released_surface import surface

RELEASES = sorted((Path(__file__).parent / "released").glob("*.json"))


def accepts_every_call(now, before):
    """Whether each call that suited the parameters ``before`` suits those of ``now``."""
    if before is None:
        return True
    now, before = (now or "").split(), before.split()

    def positional(words):
        starred = [word.startswith("*") for word in words]
        return [word.rstrip("=") for word in words[: [*starred, True].index(True)]]

    def required(words):
        return {word for word in words if word[0] != "*" and word[-1] != "="}

    named = {word.rstrip("=") for word in before if word[0] != "*"}
    return (
        positional(now)[: len(positional(before))] == positional(before)
        and required(now) <= required(before)
        and (named <= {word.rstrip("=") for word in now} or any(w[:2] == "**" for w in now))
    )


@pytest.mark.parametrize(
    ("now", "accepted"),
    [
        ("graph s= * seed= more=", True),
        ("graph s= seed=", True),
        ("network s= * seed=", False),
        ("graph * s= seed=", False),
        ("graph s * seed=", False),
        ("graph s=", False),
    ],
)
def test_the_comparison_of_parameters(now, accepted):
    assert accepts_every_call(now, "graph s= * seed=") == accepted


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_nothing_released_is_lost(release):
    before, now = json.loads(release.read_text(encoding="utf-8")), surface()
    assert sorted(before["names"].keys() - now["names"].keys()) == []
    changed = {
        name: (parameters, now["names"][name])
        for name, parameters in before["names"].items()
        if not accepts_every_call(now["names"][name], parameters)
    }
    assert changed == {}
    for owner, words in before["words"].items():
        assert set(words.split()) <= set(now["words"][owner].split()), owner
