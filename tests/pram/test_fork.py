"""Forks: their cost, their races, and stepping through them."""

import random
from functools import partial

import pytest

import pram


def add_up(m, a, start, stop):
    if stop - start > 1:
        middle = (start + stop) // 2
        m.fork(lambda: add_up(m, a, start, middle), lambda: add_up(m, a, middle, stop))
        with m.phase("add"), m.parallel(1):
            a[start] = a[start] + a[middle]


def recursive_sum(m, n):
    a = m.array(range(n), name="a")
    add_up(m, a, 0, n)
    return a.item(0)


def busy(m, processors, steps):
    with m.parallel(processors) as i:
        for _ in range(steps):
            i + 1
    return steps


@pytest.mark.parametrize("n", [1, 2, 7, 64, 1000])
def test_a_recursive_sum_takes_logarithmic_time_and_linear_work(n):
    result = pram.run(recursive_sum, "EREW", params={"n": n})
    assert (result.output, result.unearned) == (n * (n - 1) // 2, None)
    assert (result.cost.steps, result.cost.work) == (4 * (n - 1).bit_length(), 4 * (n - 1))
    assert all((p.steps, p.work) == (result.cost.steps, result.cost.work) for p in result.phases)


def test_steps_are_the_longest_branchs_and_the_rest_adds_up():
    m = pram.Machine()

    def branch(processors, steps):
        scratch = m.empty(10)
        busy(m, processors, steps)
        scratch.free()
        return steps

    with m.phase("both"):
        assert m.fork(lambda: branch(3, 5), lambda: branch(4, 2)) == [5, 2]
    assert m.fork() == []
    busy(m, 2, 1)
    assert m.cost == pram.Cost(6, 25, processors=7, memory=20, host_reads=0, host_writes=0)
    assert m.phases == (pram.PhaseCost("both", 5, 23, 7, 0, 0),)


@pytest.mark.parametrize("p", [1, 2, 3, 16, 1000])
def test_branches_share_the_processors(p):
    free = pram.run(recursive_sum, params={"n": 64}).cost
    result = pram.run(recursive_sum, params={"n": 64}, processors=p)
    cost = result.cost
    assert max(free.steps, free.work / p) <= cost.steps <= free.steps + free.work / p
    assert (cost.work, cost.processors) == (free.work, min(p, 32))
    assert result.phases[0].steps >= free.work / p


def test_max_steps_limits_the_parallel_time():
    assert pram.run(recursive_sum, params={"n": 64}, max_steps=24).cost.steps == 24
    with pytest.raises(pram.StepLimitExceeded):
        pram.run(recursive_sum, params={"n": 64}, max_steps=23)
    with pytest.raises(pram.StepLimitExceeded):
        pram.run(lambda m: m.fork(*[lambda: busy(m, 1, 2)] * 3), processors=1, max_steps=5)


def test_a_race_is_refused_with_both_lines():
    m = pram.Machine("CRCW-priority")
    a = m.array([[1, 2], [3, 4]], name="a")

    def reader():
        with m.parallel(2) as i:
            a[1, i]

    def writer():
        with m.parallel(1):
            a[1, 1] = 0

    with pytest.raises(pram.BranchConflict) as caught:
        m.fork(reader, writer)
    error = caught.value
    assert "(branch 1): processor 0 writes a[1, 1], which another branch reads" in str(error)
    assert (error.location.text, error.other_location.text) == ("a[1, 1] = 0", "a[1, i]")
    assert str(error.location) in str(error) and str(error.other_location) in str(error)
    assert (error.branch, error.cell, a.item(1, 1)) == ((1,), 3, 4)


def random_program(rng, depth):
    """A list of accesses, each (verb, cells), and of forks, each a list of such programs."""
    return [
        [random_program(rng, depth - 1) for _ in range(rng.randint(1, 3))]
        if depth and rng.random() < 0.5
        else (rng.choice("rrrrw"), rng.sample(range(12), rng.choice([1, 1, 2])))
        for _ in range(rng.randint(1, 3))
    ]


def accesses(program):
    for part in program:
        if isinstance(part, tuple):
            yield from ((part[0], cell) for cell in part[1])
        else:
            yield from (access for branch in part for access in accesses(branch))


def has_race(program, model):
    for fork in (part for part in program if isinstance(part, list)):
        for k, branch in enumerate(fork):
            others = [access for other in fork[:k] for access in accesses(other)]
            if has_race(branch, model) or any(
                cell == other_cell and (model == "EREW" or "w" in (verb, other_verb))
                for verb, cell in accesses(branch)
                for other_verb, other_cell in others
            ):
                return True
    return False


def play(m, a, program):
    for part in program:
        if isinstance(part, list):
            m.fork(*(partial(play, m, a, branch) for branch in part))
            continue
        verb, cells = part
        with m.parallel(len(cells)) as i:
            cell = pram.where(i, cells[-1], cells[0])
            a[cell] if verb == "r" else a.__setitem__(cell, 1)


@pytest.mark.parametrize("model", ["EREW", "CREW"])
@pytest.mark.slow
def test_races_are_exactly_those_of_the_definition(model):
    rng, verdicts = random.Random(0), []
    for _ in range(600):
        program, m = random_program(rng, 3), pram.Machine(model)
        try:
            play(m, m.array([0] * 12), program)
        except pram.BranchConflict:
            verdicts.append(True)
        else:
            verdicts.append(False)
        assert verdicts[-1] == has_race(program, model), program
    assert 100 < sum(verdicts) < 500


@pytest.mark.parametrize("use", [lambda a: a.load([1]), lambda a: a.free()])
def test_the_host_races_too(use):
    m = pram.Machine()
    a = m.array([5])
    with pytest.raises(pram.BranchConflict, match="the host writes"):
        m.fork(lambda: m.read(a), lambda: use(a))


def test_adding_up_what_branches_read_is_not_free():
    def flat_sum(m, n):
        a = m.array(range(n))
        return sum(m.fork(*(partial(m.read, a, k) for k in range(n))))

    result = pram.run(flat_sum, params={"n": 256})
    assert (result.output, result.cost.steps, result.unearned) == (255 * 128, 1 + 8, None)


def test_merging_in_python_what_branches_read_is_not_earned():
    def merge_sort(m, a, start, stop):
        if stop - start == 1:
            return [m.read(a, start)]
        middle = (start + stop) // 2
        halves = partial(merge_sort, m, a, start, middle), partial(merge_sort, m, a, middle, stop)
        left, right = m.fork(*halves)
        return sorted(left + right)

    result = pram.run(pram.bind(merge_sort, {"a": range(16)}, {"start": 0, "stop": 16}))
    assert "built its answer in Python" in result.unearned


def test_mistakes():
    m = pram.Machine()
    with pytest.raises(TypeError, match=r"branch 0 of the fork is a int.*lambda"):
        m.fork(busy(m, 1, 1), busy(m, 1, 1))
    with pytest.raises(TypeError, match="without yield"):
        m.fork(lambda: (yield))
    with m.parallel(2), pytest.raises(pram.RegisterMisuse, match="inside `parallel`"):
        m.fork(lambda: None)
    with pytest.raises(KeyError):
        m.fork(lambda: busy(m, 1, 3), lambda: {}[busy(m, 1, 1)])
    assert m.cost.steps == 2 + 3


def test_stepping_plays_the_branches_in_turn():
    simulation = pram.Simulation(recursive_sum, params={"n": 4})
    assert simulation.state().branch == (0,)
    seen = [(r.number, r.branch, r.time) for r in iter(simulation.step, None)]
    assert seen[3:5] == [(4, (0,), 4), (5, (1,), 1)] and seen[-1] == (12, (), 8)
    assert simulation.run() == pram.run(recursive_sum, params={"n": 4})
    simulation.seek(6)
    assert (simulation.steps, simulation.cost.steps, simulation.cost.work) == (6, 4, 6)
    assert (simulation.state().branch, simulation.memory["a"]) == ((1,), [1, 1, 2, 3])
