"""Each primitive against a sequential function, under its stated model, steps and work."""

import bisect
import functools
import math
import random
from itertools import accumulate, pairwise

import pytest

import pram
from pram import primitives
from pram.testing import check, weakest_model

SIZES = [*range(19), 31, 32, 33, 100, 255, 256, 1000, 4097]
PRIME = 1_000_003


def log(n):
    return max(1, math.ceil(math.log2(n + 1)))


def cases(make, sizes=SIZES):
    rng = random.Random(0)
    return [make(rng, n) for n in sizes]


def numbers(rng, n, below=50):
    return [rng.randrange(below) for _ in range(n)]


def holds(primitive, reference, make, model, steps, work, sizes=SIZES):
    """It also leaves its arguments as they were, and no array but its result."""

    def program(m, *arrays):
        result = primitive(*arrays)
        return result, arrays

    def expected(*lists):
        return reference(*lists), lists

    bounds = {"steps": steps, "work": work, "seeds": 1}
    check(program, expected, model=model, inputs=cases(make, sizes), **bounds)
    lists = make(random.Random(1), 9)
    assert weakest_model(program, inputs=[lists]) == model
    simulation = pram.Simulation(lambda m: primitive(*map(m.array, lists)))
    output = simulation.run().output
    assert len(simulation.memory) == len(lists) + (len(output) if type(output) is tuple else 1)


def compose(f, g):
    """Affine maps: associative, not commutative, and two words each."""
    return f[0] * g[0] % PRIME, (f[1] * g[0] + g[1]) % PRIME


def one(rng, n):
    return (numbers(rng, n),)


def two(rng, n):
    return numbers(rng, n), numbers(rng, n)


def unzipped(pairs):
    pairs = list(pairs)
    return [p for p, _ in pairs], [q for _, q in pairs]


def test_full():
    check(
        lambda m, n: primitives.full(m, n, 7),
        lambda n: [7] * n,
        model="EREW",
        inputs=SIZES,
        steps=1,
        work=lambda n: n,
    )


@pytest.mark.parametrize(("model", "steps"), [("EREW", lambda n: 3 * log(n) + 2), ("CREW", 2)])
def test_broadcast(model, steps):
    def program(m, n):
        source = primitives.scan(primitives.full(m, 2, 4))
        before = m.cost
        result = primitives.broadcast(source, n, cell=1)
        assert m.cost.steps - before.steps <= (steps(n) if callable(steps) else steps)
        assert m.cost.work - before.work <= 3 * n
        return result

    check(program, lambda n: [8] * n, model=model, inputs=SIZES, seeds=1)


def test_reduce():
    holds(primitives.reduce, sum, one, "EREW", lambda n: 6 * log(n) + 4, lambda n: 8 * n + 1)
    holds(
        lambda p, q: primitives.reduce((p, q), compose, identity=(1, 0)),
        lambda p, q: functools.reduce(compose, zip(p, q, strict=True), (1, 0)),
        two,
        "EREW",
        lambda n: 13 * log(n) + 8,
        lambda n: 17 * n + 2,
    )


def test_scan():
    holds(primitives.scan, accumulate, one, "EREW", lambda n: 14 * log(n), lambda n: 16 * n)


@pytest.mark.parametrize("exclusive", [False, True])
@pytest.mark.parametrize("reverse", [False, True])
def test_scan_with_any_operator(exclusive, reverse):
    def reference(p, q):
        way = -1 if reverse else 1
        op = (lambda f, g: compose(g, f)) if reverse else compose
        folds = list(accumulate(list(zip(p, q, strict=True))[::way], op, initial=(1, 0)))
        return unzipped((folds[:-1] if exclusive else folds[1:])[::way])

    options = {"exclusive": exclusive, "reverse": reverse, "identity": (1, 0)}
    holds(
        lambda p, q: primitives.scan((p, q), compose, **options),
        reference,
        two,
        "EREW",
        lambda n: 28 * log(n),
        lambda n: 33 * n,
    )


@pytest.mark.parametrize("exclusive", [False, True])
def test_segmented_scan(exclusive):
    def reference(p, q, heads):
        folds, so_far = [], (1, 0)
        for *pair, head in zip(p, q, heads, strict=True):
            before = (1, 0) if head else so_far
            so_far = compose(before, pair)
            folds.append(before if exclusive else so_far)
        return unzipped(folds)

    options = {"exclusive": exclusive, "identity": (1, 0)}
    holds(
        lambda p, q, heads: primitives.segmented_scan((p, q), heads, compose, **options),
        reference,
        lambda rng, n: (*two(rng, n), rng.choices([0, 0, 0, 0, 1, 2], k=n)),
        "EREW",
        lambda n: 46 * log(n),
        lambda n: 57 * n,
    )


def test_segments_are_never_added_together():
    m = pram.Machine()
    sums = primitives.segmented_scan(m.array([2**62] * 4), m.array([1] * 4))
    assert sums.to_numpy().tolist() == [2**62] * 4


def test_pack():
    def reference(values, keep):
        kept = [value for value, flag in zip(values, keep, strict=True) if flag]
        return kept, len(kept)

    def make(rng, n):
        return numbers(rng, n), numbers(rng, n, 3)

    holds(
        primitives.pack, reference, make, "EREW", lambda n: 14 * log(n) + 11, lambda n: 22 * n + 3
    )


@pytest.mark.parametrize("side", ["left", "right"])
def test_binary_search(side):
    find = getattr(bisect, f"bisect_{side}")
    holds(
        functools.partial(primitives.binary_search, side=side),
        lambda ordered, keys: [find(ordered, key) for key in keys],
        lambda rng, n: (sorted(numbers(rng, n)), [-1, 99, *numbers(rng, n // 2)]),
        "CREW",
        lambda n: 5 * log(n) + 3,
        lambda n: n * (5 * log(n) + 3),
    )


def test_merge_is_stable():
    def make(rng, n):
        k = rng.randint(n // 3, n)
        return sorted(numbers(rng, n)), list(range(n)), sorted(numbers(rng, k)), [n] * k

    holds(
        lambda a, p, b, q: primitives.merge((a, p), (b, q)),
        lambda a, p, b, q: unzipped(sorted(zip(a + b, p + q, strict=True))),
        make,
        "CREW",
        lambda n: 10 * log(n) + 12,
        lambda n: n * (10 * log(n) + 12),
    )


def test_sort_is_stable():
    holds(
        lambda keys, carried: primitives.sort((keys, carried)),
        lambda keys, carried: unzipped(sorted(zip(keys, carried, strict=True), key=lambda r: r[0])),
        two,
        "EREW",
        lambda n: 9 * log(n) * (log(n) + 1) + 8,
        lambda n: 5 * n * log(n) * (log(n) + 1),
    )


@pytest.mark.slow
def test_sort_on_all_zeros_and_ones():
    inputs = [[bits >> k & 1 for k in range(n)] for n in (5, 6, 7) for bits in range(2**n)]
    check(lambda m, a: primitives.sort(a), sorted, model="EREW", inputs=inputs, seeds=1)


def lists(rng, n):
    successor = [rng.choice([-1, k]) for k in range(n)]
    for cell, following in pairwise(rng.sample(range(n), n)):
        if n % 2 or rng.random() < 0.9:
            successor[cell] = following
    return (successor,)


def forest(rng, n):
    return ([max(0, k - rng.choice([0, 1, 1, 2, 2, 3])) for k in range(n)],)


def path(successor, cell):
    cells = [cell]
    while successor[cells[-1]] not in (-1, cells[-1]):
        cells.append(successor[cells[-1]])
    return cells


@pytest.mark.parametrize(("make", "model"), [(lists, "EREW"), (forest, "CREW")])
def test_pointer_jumping(make, model):
    def folds(successor, p, q):
        ways = (path(successor, cell) for cell in range(len(p)))
        return unzipped(functools.reduce(compose, [(p[k], q[k]) for k in way]) for way in ways)

    bounds = (lambda n: 8 * log(n) + 13, lambda n: n * (8 * log(n) + 13), SIZES[:-2])
    ranks = lambda s: [len(path(s, cell)) - 1 for cell in range(len(s))]  # noqa: E731
    roots = lambda s: [path(s, cell)[-1] for cell in range(len(s))]  # noqa: E731
    holds(primitives.list_rank, ranks, make, model, *bounds)
    holds(primitives.find_roots, roots, make, model, *bounds)
    holds(
        lambda successor, p, q: primitives.pointer_jump(successor, (p, q), compose),
        folds,
        lambda rng, n: (*make(rng, n), *two(rng, n)),
        model,
        lambda n: 15 * log(n) + 10,
        lambda n: n * (15 * log(n) + 10),
        SIZES[:-2],
    )


@pytest.mark.parametrize("successor", [[1, 0], [1, 2, 0], [0, 2, 3, 4, 1]])
def test_a_cycle_is_refused(successor):
    with pytest.raises(pram.StepLimitExceeded) as caught:
        primitives.find_roots(pram.Machine().array(successor))
    assert "cycle" in caught.value.__notes__[0]


def test_range_maximum():
    def make(rng, n):
        ends = range(-1, n + 2)
        ranges = [(s, t) for s in ends for t in ends] if n < 20 else []
        ranges += [(rng.choice(ends), rng.choice(ends)) for _ in range(n)]
        return [-value for value in numbers(rng, n, 999)], *unzipped(ranges)

    def reference(values, starts, stops):
        ranges = zip(starts, stops, strict=True)
        return [max(values[max(s, 0) : max(t, 0)], default=5) for s, t in ranges]

    holds(
        functools.partial(primitives.range_maximum, default=5),
        reference,
        make,
        "CREW",
        lambda n: 22 * log(n) + 20,
        lambda n: n * (15 * log(n) + 30),
        SIZES[:-1],
    )


def test_misuse_is_explained():
    m = pram.Machine()
    a, short = m.array([1, 2]), m.array([1])
    with pytest.raises(TypeError, match=r"machine\.array"):
        primitives.scan([1, 2])
    with pytest.raises(ValueError, match="same length"):
        primitives.pack(a, short)
    with pytest.raises(ValueError, match="different machines"):
        primitives.merge(a, pram.Machine().array([1]))
    with pytest.raises(ValueError, match="identity"):
        primitives.scan(a, pram.maximum, exclusive=True)
    with pytest.raises(TypeError, match="tuple of 2"):
        primitives.scan((a, a), lambda x, y: x[0])
