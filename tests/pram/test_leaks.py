"""No information crosses processors, and no work is done, without being refused or counted."""

import copy
import functools
import math
import operator
import pickle
import statistics

import numpy as np
import pytest

import pram

HOST = np.arange(4)

ACROSS = [
    *(np.cumsum, np.sum, np.max, np.any, np.sort, np.argsort, np.unique, np.diff, np.flip),
    *(np.nonzero, np.where, np.count_nonzero, np.bincount, np.size, np.shape, np.copy),
    *(np.array, np.asarray, np.int64, np.from_dlpack, np.add.reduce, np.add.accumulate),
    *(sum, max, any, sorted, list, tuple, set, iter, reversed, len, bool, int, float, hash),
    *(range, round, operator.index, math.floor, math.sqrt, statistics.mean),
    *(copy.copy, copy.deepcopy, pickle.dumps),
    lambda x: np.roll(x, 1),
    lambda x: np.dot(x, x),
    lambda x: np.add.outer(x, x),
    lambda x: np.add.at(HOST.copy(), x, 1),
    lambda x: np.add(x, 1, out=HOST.copy()),
    lambda x: np.concatenate([x, x]),
    lambda x: np.array([x, x], dtype=object),
    lambda x: np.take(HOST, x),
    lambda x: np.searchsorted(HOST, x),
    lambda x: np.vectorize(abs)(x),
    lambda x: np.frompyfunc(abs, 1, 1)(x),
    lambda x: np.where(x, HOST, 0),
    lambda x: pram.where(x, HOST, 0),
    lambda x: pram.where(HOST, x, 0),
    lambda x: pram.maximum(x, [1, 2, 3, 4]),
    lambda x: operator.setitem(HOST.copy(), slice(None), x),
    lambda x: operator.iadd(HOST.copy(), x),
    lambda x: HOST[x],
    lambda x: HOST + x,
    lambda x: x + HOST,
    lambda x: x < HOST,
    lambda x: x + range(4),
    lambda x: x + 0.5,
    lambda x: [5, 6, 7, 8][x],
    lambda x: {0: 1}[x],
    lambda x: x[0],
    lambda x: x[::-1],
    lambda x: x @ x,
    lambda x: x / 2,
    lambda x: x.sum(),
    lambda x: x.tolist(),
    lambda x: 1 in x,
    lambda x: x in [1, 2],
    lambda x: 1 if x > 0 else 0,
    lambda x: 0 < x < 3,
    lambda x: x and 1,
    lambda x: not x,
    lambda x: min(x, 2),
]


@pytest.mark.slow
@pytest.mark.parametrize("use", ACROSS)
@pytest.mark.parametrize("kind", ["index", "read", "variable"])
def test_computing_across_a_register_is_refused(use, kind):
    m = pram.Machine()
    a = m.array([3, 1, 2, 0])
    with m.parallel(4) as i:
        x = {"index": i, "read": a[i], "variable": m.variable(i)}[kind]
        with pytest.raises(pram.RegisterMisuse):
            use(x)


def test_a_register_shows_nothing_of_its_values():
    m = pram.Machine()
    with m.parallel(4) as i:
        assert f"{i}" == str(i + 9) == "<register>"
        with pytest.raises(TypeError):
            memoryview(i)
        with pytest.raises(pram.RegisterMisuse, match=r"machine\.when"):
            bool(i)


@pytest.mark.parametrize(
    "use",
    [
        lambda m, a, i: a.to_numpy(),
        lambda m, a, i: a.item(0),
        lambda m, a, i: a.load([1]),
        lambda m, a, i: m.array([1]),
        lambda m, a, i: a[1:3],
        lambda m, a, i: a[HOST],
        lambda m, a, i: a[[0, 1, 2, 3]],
        lambda m, a, i: operator.setitem(a, i, HOST),
        lambda m, a, i: operator.setitem(a, i, a),
        lambda m, a, i: i + a,
        lambda m, a, i: m.variable(HOST),
        lambda m, a, i: m.random(i),
        lambda m, a, i: m.when(HOST > 1).__enter__(),
        lambda m, a, i: next(m.loop(lambda: HOST > 1)),
        lambda m, a, i: m.loop(lambda: i, limit=i),
        lambda m, a, i: m.parallel(2).__enter__(),
    ],
)
def test_the_host_stays_out_of_parallel(use):
    m = pram.Machine()
    a = m.array([3, 1, 2, 0])
    with m.parallel(4) as i, pytest.raises(pram.RegisterMisuse):
        use(m, a, i)


@pytest.mark.parametrize(
    "use", [list, sum, sorted, np.array, np.sum, copy.copy, lambda a: a[0], lambda a: 1 in a]
)
def test_the_host_has_no_uncounted_way_to_read(use):
    with pytest.raises(pram.RegisterMisuse):
        use(pram.Machine().array([3, 1]))


def test_work_on_the_host_shows():
    m = pram.Machine()
    given = np.array([3, 1, 2])
    a = m.array(given)
    a.load(np.cumsum(a.to_numpy()))
    given[:] = a.to_numpy()[:] = 0  # Neither is the machine's memory.
    assert a.item(2) == 6
    assert (m.cost.steps, m.cost.host_reads, m.cost.host_writes) == (0, 7, 6)


def test_registers_end_with_their_block():
    m = pram.Machine()
    a = m.array([0, 0])
    with m.parallel(2) as old:
        kept = m.variable(old)
    with pytest.raises(pram.RegisterMisuse, match="outside `parallel`"):
        old + 1
    for use in (lambda: a[old], lambda: kept + 1, lambda: kept.set(1)):
        with m.parallel(2), pytest.raises(pram.RegisterMisuse, match="after its `parallel`"):
            use()


def test_a_value_computed_under_a_mask_stays_under_it():
    m = pram.Machine()
    a = m.array([5, 6])
    with m.parallel(2) as i:
        with m.when(i == 0):
            secret = a[i]
        with pytest.raises(pram.RegisterMisuse, match="inside `when`"):
            a[i] = secret
        with m.when(i == 1), pytest.raises(pram.RegisterMisuse):
            a[i] = secret
        for _ in m.loop(lambda: i == 0):
            secret = a[i]
            break
        with pytest.raises(pram.RegisterMisuse, match="inside `loop`"):
            pram.where(i == 0, secret, 0)
    assert a.to_numpy().tolist() == [5, 6]


def test_machines_share_nothing():
    m, other = pram.Machine(), pram.Machine()
    a, b = m.array([1]), other.array([1])
    with m.parallel(1) as i:
        with pytest.raises(pram.RegisterMisuse):
            b[i]
        with other.parallel(1) as j:
            for use in (lambda: a[j], lambda: i + j):
                with pytest.raises(pram.RegisterMisuse, match="another machine"):
                    use()


def by_break(m, a):
    with m.parallel(len(a)) as i:
        for _ in m.loop(lambda: a[i]):
            break


def by_return(m, a):
    with m.parallel(len(a)) as i:
        for _ in m.loop(lambda: a[i]):
            return


def by_next(m, a):
    with m.parallel(len(a)) as i:
        passes = m.loop(lambda: a[i])
        next(passes, None)


def by_raising(m, a):
    try:
        with m.parallel(len(a)) as i:
            for _ in m.loop(lambda: a[i]):
                raise LookupError
    except LookupError:
        return


@pytest.mark.parametrize("any_set", [by_break, by_return, by_next, by_raising])
@pytest.mark.parametrize("last", [0, 1])
@pytest.mark.parametrize(("model", "wait"), [("EREW", 20), ("CREW", 20), ("CRCW-common", 2)])
def test_a_loop_test_is_no_free_or(any_set, last, model, wait):
    m = pram.Machine(model)
    any_set(m, m.array([0] * 1023 + [last]))
    assert m.cost.steps == 1 + wait


@pytest.mark.parametrize("start", [[0, 0], [0, 1], [4, 2]])
def test_a_limited_loop_and_a_mask_tell_the_host_nothing(start):
    m = pram.Machine()
    a, passes = m.array(start), []
    with m.parallel(2) as i:
        x = m.variable(a[i])
        for number in m.loop(lambda: x > 0, limit=4):
            with m.when(x):
                x.set(x - 1)
                passes.append(number)
    assert passes == [0, 1, 2, 3]
    assert m.cost.steps == 2 + 5 + 4 * 2


@pytest.mark.parametrize("run", [pram.run, lambda program: pram.Simulation(program).run()])
def test_catching_a_refusal_is_no_free_test(run):
    def all_distinct(m):
        a, seen = m.array([2, 0, 2]), m.empty(3)
        try:
            with m.parallel(3) as i:
                seen[a[i]] = 1
        except pram.WriteConflict:
            return False
        return True

    with pytest.raises(pram.WriteConflict) as caught:
        run(all_distinct)
    assert "not earned" in caught.value.__notes__[0]


def test_element_wise_numpy_is_allowed_and_counted():
    m = pram.Machine()
    a = m.empty(3)
    with m.parallel(3) as i:
        x = np.where(np.int64(1) < i, np.maximum(i, 7), np.add(i, np.int32(2)))
        a[i] = functools.reduce(operator.add, [x, x, x])
    assert a.to_numpy().tolist() == [6, 9, 21]
    assert m.cost.steps == 7
