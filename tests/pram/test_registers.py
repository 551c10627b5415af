"""Registers against Python's own integers, one processor at a time."""

import itertools
import operator
import random

import pytest

import pram

MIN, MAX = -(2**63), 2**63 - 1
EDGES = [0, 1, -1, 2, -2, 3, 7, 62, 63, 64, 2**31, 2**32, 3037000500, 2**62, -(2**62), MAX, MIN]
NAMES = "add sub mul floordiv mod pow lshift rshift and_ or_ xor lt le eq ne ge gt"
BINARY = [(getattr(operator, name),) * 2 for name in NAMES.split()]
BINARY += [(pram.minimum, min), (pram.maximum, max)]


def exact(function, *operands):
    """The word, or None where there is none."""
    if function in (operator.pow, operator.lshift):
        x, y = operands
        if y < 0:
            return None
        operands = x, min(y, 100 + y % 2)
    try:
        result = function(*operands)
    except (ZeroDivisionError, ValueError):
        return None
    return int(result) if MIN <= result <= MAX else None


def computed(function, *columns):
    """One processor computes on Python's integers and several on NumPy's, so both are asked."""
    alone, twice = on_a_machine(function, columns), on_a_machine(function, [c * 2 for c in columns])
    assert twice == (alone if isinstance(alone, str) else alone * 2)
    return [None] if isinstance(alone, str) else alone


def on_a_machine(function, columns):
    m = pram.Machine()
    arrays, out = [m.array(column) for column in columns], m.empty(len(columns[0]))
    try:
        with m.parallel(len(out)) as i:
            out[i] = function(*(array[i] for array in arrays))
    except pram.WordError as error:
        return f"{type(error).__name__}: {str(error).splitlines()[0]}"
    return out.to_numpy().tolist()


@pytest.mark.parametrize(("ours", "python"), BINARY)
@pytest.mark.slow
def test_binary_operations_are_exact_or_refused(ours, python):
    for x in EDGES:
        for y in EDGES:
            expected = [exact(python, x, y)]
            assert computed(ours, [x], [y]) == expected, (x, y)
            assert computed(lambda r, y=y: ours(r, y), [x]) == expected, (x, y)
            assert computed(lambda r, x=x: ours(x, r), [y]) == expected, (x, y)


@pytest.mark.parametrize("function", [operator.neg, operator.pos, operator.invert, abs])
def test_unary_operations(function):
    for x in EDGES:
        assert computed(function, [x]) == [exact(function, x)]


def test_conditions_are_logical_under_invert_and_numbers_otherwise():
    assert computed(lambda x: ~(x > 1), [1, 2]) == [1, 0]
    assert computed(lambda x: (x > 0) + (x > 1) - (x > 2), [1, 2, 3]) == [1, 2, 1]
    assert computed(lambda x: -(x > 1), [1, 2]) == [0, -1]


@pytest.mark.slow
@pytest.mark.parametrize("ours", [*(ours for ours, _ in BINARY), lambda x, y: pram.where(x, x, y)])
def test_one_processor_and_several_agree_on_what_is_a_condition(ours):
    forms = [lambda r: r, lambda r: r > 0, lambda r: True, lambda r: 1]
    for left, right, x, y in itertools.product(forms[:2], forms, (0, 1), (0, 1)):
        computed(lambda p, q, left=left, right=right: ~ours(left(p), right(q)), [x], [y])
        computed(lambda p, q, left=left, right=right: ~ours(right(q), left(p)), [x], [y])
    computed(lambda p: ~abs(p > 0), [1])


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize(("assigned", "inverted"), [(False, 0), (0, -2)])
def test_a_variable_stays_a_condition_only_if_all_assignments_are(count, assigned, inverted):
    m = pram.Machine()
    out = m.empty(count)
    with m.parallel(count) as i:
        x = m.variable(i >= 0)
        with m.when(i < 0):
            x.set(assigned)
        out[i] = ~x
    assert out.to_numpy().tolist() == [inverted] * count


@pytest.mark.parametrize("seed", range(6))
def test_chains_of_operations_under_masks(seed):
    """Bounds and progressions are carried from step to step; they must never hide an overflow."""
    rng = random.Random(seed)
    for _ in range(150):
        chain = [
            (rng.choice(BINARY[:3] if rng.random() < 0.6 else BINARY), rng.choice(EDGES), flipped)
            for flipped in rng.choices([1, -1], k=4)
        ]
        active = [rng.random() < 0.6 for _ in range(5)]
        expected = [p for p in range(5) if active[p]]
        for (_, python), constant, order in chain:
            if None not in expected:
                expected = [exact(python, *(x, constant)[::order]) for x in expected]
        m = pram.Machine()
        mask, out = m.array(active), m.empty(5)
        try:
            with m.parallel(5) as i, m.when(mask[i]):
                x = i
                for (ours, _), constant, order in chain:
                    x = ours(*(x, constant)[::order])
                out[i] = x
        except pram.WordError:
            assert None in expected, chain
        else:
            assert [out.item(p) for p in range(5) if active[p]] == expected, chain


def test_overflow_names_the_processor_and_spares_the_idle():
    m = pram.Machine()
    a = m.array([1, MAX, 0])
    with m.parallel(3) as i:
        x = a[i]
        with m.when(i == 0):
            a[i] = (x + 1) // x
        with pytest.raises(pram.WordOverflow, match="on processor 1"):
            x + 1
    assert a.item(0) == 2


def test_each_processor_leaves_nested_loops_in_its_own_time():
    def odd_parts(n):
        total = 0
        while n > 1:
            n = 3 * n + 1 if n % 2 else n
            while n % 2 == 0:
                n //= 2
            total += n
        return total

    m = pram.Machine("EREW")
    out = m.empty(30)
    with m.parallel(30) as i:
        n, total = m.variable(i), m.variable(0)
        for _ in m.loop(lambda: n > 1):
            with m.when(n % 2):
                n.set(3 * n + 1)
            for _ in m.loop(lambda: n % 2 == 0, limit=10):
                n.set(n // 2)
            total += n
        out[i] = total
    assert out.to_numpy().tolist() == [odd_parts(n) for n in range(30)]


def test_values_do_not_change_behind_a_register():
    m = pram.Machine()
    a, out = m.array([1, 2]), m.empty(2)
    with m.parallel(2) as i:
        read = a[i]
        x = m.variable(read)
        y, z = m.variable(x), +x
        a[i] = 0
        x += 100
        out[i] = read + y + z
    assert out.to_numpy().tolist() == [3, 6]


def test_random_numbers_are_private_and_follow_the_seed():
    def draws(seed):
        m = pram.Machine(seed=seed)
        out = m.empty(50)
        with m.parallel(50) as i:
            out[i] = m.random(3)
        return out.to_numpy().tolist()

    assert draws(1) == draws(1) != draws(2)
    assert set(draws(1)) == {0, 1, 2}
