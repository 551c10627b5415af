"""Each model refuses what it must, and allows the rest."""

import pickle
import tracemalloc
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pram

ACCESSES = st.lists(st.tuples(st.integers(0, 5), st.integers(0, 2), st.booleans()), max_size=8)


def columns(m, accesses):
    return [m.array([access[k] for access in accesses]) for k in range(3)]


@pytest.mark.slow
@pytest.mark.parametrize("model", pram.MODELS)
@settings(max_examples=60, derandomize=True, deadline=None)
@given(ACCESSES)
def test_reads(model, accesses):
    m = pram.Machine(model)
    a, out = m.array(range(10, 16)), m.array([-1] * len(accesses))
    cell, _, active = columns(m, accesses)
    readers = Counter(c for c, _, on in accesses if on)
    try:
        with m.parallel(len(accesses)) as i, m.when(active[i]):
            out[i] = a[cell[i]]
    except pram.ReadConflict as error:
        assert model == "EREW"
        assert error.cell == min(c for c, count in readers.items() if count > 1)
    else:
        assert model != "EREW" or max(readers.values(), default=0) <= 1
        assert out.to_numpy().tolist() == [c + 10 if on else -1 for c, _, on in accesses]


@pytest.mark.slow
@pytest.mark.parametrize("model", pram.MODELS)
@settings(max_examples=60, derandomize=True, deadline=None)
@given(ACCESSES)
def test_writes(model, accesses):
    m = pram.Machine(model)
    a = m.array([-1] * 6)
    cell, value, active = columns(m, accesses)
    offers = [[v for c, v, on in accesses if on and c == k] for k in range(6)]
    distinct = {"EREW": len, "CREW": len, "CRCW-common": lambda values: len(set(values))}
    disputed = [k for k in range(6) if model in distinct and distinct[model](offers[k]) > 1]
    try:
        with m.parallel(len(accesses)) as i, m.when(active[i]):
            a[cell[i]] = value[i]
    except pram.WriteConflict as error:
        assert error.cell == disputed[0]
        writers = [p for p, (c, _, on) in enumerate(accesses) if on and c == error.cell]
        assert list(error.processors) == writers
        assert a.to_numpy().tolist() == [-1] * 6
    else:
        assert not disputed
        for stored, offered in zip(a.to_numpy(), offers, strict=True):
            allowed = offered if model == "CRCW-arbitrary" else offered[:1]
            assert stored in (allowed or [-1])


def test_the_arbitrary_winner_follows_the_seed():
    def winner(seed):
        m = pram.Machine("CRCW-arbitrary", seed=seed)
        a = m.empty(1)
        with m.parallel(4) as i:
            a[0] = i
        return a.item()

    assert [winner(seed) for seed in range(-20, 20)] == [winner(seed) for seed in range(-20, 20)]
    assert {winner(seed) for seed in range(40)} == {0, 1, 2, 3}


def test_a_conflict_says_where_and_what_was_tried():
    m = pram.Machine("CREW")
    a = m.array([7, 8], name="a")
    with pytest.raises(pram.WriteConflict) as caught, m.phase("sum"), m.parallel(3) as i:
        a[i // 2] = i
    error = pickle.loads(pickle.dumps(caught.value))
    assert "step 2 (phase sum): processors 0 and 1 write a[0]" in str(error)
    assert "test_models.py" in str(error) and "a[i // 2] = i" in str(error)
    assert (error.step, error.array, error.cell, error.processors) == (2, "a", 0, (0, 1))
    assert error.attempt.cells.tolist() == [0, 0, 1]
    assert error.attempt.values.tolist() == [0, 1, 2]
    assert m.cost.steps == 1


@pytest.mark.parametrize("index", [lambda i: i - 1, lambda i: i + 1, lambda i: i * i, lambda i: -1])
def test_indices_do_not_wrap(index):
    m = pram.Machine("CRCW-priority")
    a = m.array([1, 2, 3])
    with m.parallel(3) as i:
        with pytest.raises(pram.OutOfRange):
            a[index(i)]
        with pytest.raises(pram.OutOfRange):
            a[index(i)] = 0
    assert a.to_numpy().tolist() == [1, 2, 3]


def test_memory_starts_undefined():
    m = pram.Machine()
    a = m.empty(3, name="a")
    with m.parallel(2) as i:
        a[i] = a[1 - i] = 5
    with pytest.raises(pram.UnwrittenCell, match=r"processor 2 reads a\[2\]"), m.parallel(3) as i:
        a[i]
    with pytest.raises(pram.UnwrittenCell, match="the host"):
        a.to_numpy()
    assert a.item(1) == 5


def test_a_freed_array_is_gone():
    m = pram.Machine()
    a = m.array([1])
    a.free()
    with pytest.raises(pram.ModelViolation, match="after free"):
        a.item()


@pytest.mark.parametrize("model", ["EREW", "CRCW-arbitrary"])
def test_checking_takes_room_for_the_active_processors_only(model):
    m = pram.Machine(model)
    a, cells = m.empty(10**6), m.array([900_000, 5, 70_000])

    def touch():
        with m.parallel(3) as i:
            a[cells[i]] = i
            a[cells[i]]

    touch()
    tracemalloc.start()
    touch()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50_000


@pytest.mark.parametrize(
    ("values", "error"),
    [
        ([1.5], TypeError),
        (np.zeros(2), TypeError),
        (["1"], TypeError),
        ({3, 1}, TypeError),
        (np.ma.array([1, 2], mask=[0, 1]), TypeError),
        (np.zeros((2, 2, 2), int), ValueError),
        ([[1, 2], [3]], ValueError),
        ([[1, 2], [3, 0.5]], TypeError),
        ([2**63], pram.WordOverflow),
        (np.array([2**63], np.uint64), pram.WordOverflow),
    ],
)
def test_the_host_loads_words_only(values, error):
    m = pram.Machine()
    with pytest.raises(error):
        m.array(values)
    assert m.cost.memory == 0


@pytest.mark.parametrize("options", [{"model": "CRCW"}, {"processors": 0}, {"max_steps": -1}])
def test_bad_settings(options):
    with pytest.raises(ValueError):
        pram.Machine(**options)
