"""Counts, phases, scheduling and the observer."""

import pytest

import pram
from pram.primitives import scan


def neighbours(m):
    a = m.array([3, 1, 4, 1], name="a")
    with m.parallel(len(a)) as i, m.when(i > 0):
        a[i] = a[i] + a[i - 1]
    return a.to_numpy().tolist()


def test_every_operation_is_a_step_and_work_for_the_active():
    result = pram.run(neighbours)
    assert result.output == [3, 4, 5, 5]
    assert result.cost == pram.Cost(
        steps=6, work=4 + 5 * 3, processors=4, memory=4, host_reads=4, host_writes=4
    )


@pytest.mark.parametrize(("p", "steps"), [(1, 19), (2, 12), (3, 7), (4, 6), (99, 6)])
def test_brent_scheduling(p, steps):
    result = pram.run(neighbours, processors=p)
    assert result.output == [3, 4, 5, 5]
    assert (result.cost.steps, result.cost.work) == (steps, 19)
    assert result.cost.processors == min(p, 4)


def test_few_processors_do_not_hide_a_conflict():
    m = pram.Machine("EREW", processors=1)
    a = m.array([1])
    with pytest.raises(pram.ReadConflict), m.parallel(2):
        a[0]


def test_memory_is_the_peak():
    m = pram.Machine()
    m.empty(10).free()
    m.empty(4)
    m.empty(3)
    assert m.cost.memory == 10


def test_phases_nest_and_add_up():
    m = pram.Machine()
    for width in (2, 3):
        with m.phase("outer"), m.parallel(width) as i:
            i + 1
            with m.phase("inner"):
                i * i
    with m.phase("load"):
        m.array([1])
    assert [tuple(phase.as_dict().values()) for phase in m.phases] == [
        ("outer", 4, 10, 3, 0, 0),
        ("outer/inner", 2, 5, 3, 0, 0),
        ("load", 0, 0, 0, 0, 1),
    ]


@pytest.mark.slow
def test_runaways_are_stopped():
    def spin(m, limit=None):
        with m.parallel(2) as i:
            for _ in m.loop(lambda: i, limit=limit):
                pass

    with pytest.raises(pram.StepLimitExceeded, match="after 3 passes"):
        pram.run(spin, params={"limit": 3})
    with pytest.raises(pram.StepLimitExceeded, match="processor 1 is still in the loop"):
        pram.run(spin)
    with pytest.raises(pram.StepLimitExceeded, match="max_steps=5"):
        pram.run(neighbours, max_steps=5)
    assert pram.run(neighbours, max_steps=6).cost.steps == 6


def test_a_generator_is_not_taken_for_a_program_that_costs_nothing():
    def program(m):
        yield neighbours(m)

    with pytest.raises(TypeError, match="plain function"):
        pram.run(program)


def busy(m):
    a, b = m.array([5, 2, 9], name="a"), m.empty(4, name="a")
    b.load([1], start=3)
    with m.phase("sums"):
        scan(a).free()
    with m.parallel(3) as i:
        b[i // 2] = a[i]
        x = m.variable(i)
        for _ in m.loop(lambda: x > 0):
            x.set(x - 1)
    return a.item(1)


@pytest.mark.parametrize("processors", [None, 2])
def test_the_records_rebuild_memory_and_cost_at_every_step(processors):
    records, memory = [], {}

    def rebuild(record):
        records.append(record)
        if record.kind == "allocate":
            memory[record.array] = [None] * record.size
        elif record.kind == "free":
            del memory[record.array]
        for cell, value in zip(record.cells, record.values, strict=False):
            if record.kind.endswith("write"):
                memory[record.array][cell] = value
            assert memory[record.array][cell] == value

    simulation = pram.Simulation(busy, "CRCW-arbitrary", processors=processors, on_step=rebuild)
    while simulation.step():
        assert simulation.memory == memory
    cost = simulation.cost
    assert list(memory) == ["a", "a#2"]
    assert cost == pram.run(busy, "CRCW-arbitrary", processors=processors).cost
    assert sum(record.duration for record in records) == cost.steps == records[-1].number
    assert sum(len(record.processors) for record in records) == cost.work
    assert len({record.kind for record in records}) == 8
    assert {r.location.text for r in records if r.phase == "sums"} == {"scan(a).free()"}


def test_an_observer_cannot_change_the_run():
    def scribble(record):
        for numbers in (record.processors, record.cells, record.values):
            numbers[:] = 0

    heard = []
    observed = pram.run(neighbours, on_step=scribble, on_progress=lambda *n: heard.append(n))
    assert observed == pram.run(neighbours)
    assert heard[0] == (1, 4)
