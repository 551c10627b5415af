import itertools
import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import pytest

import pram
from pram.primitives import scan
from roundlab_core.timeouts import Timeout


def neighbours(m):
    a = m.array([3, 1, 4, 1], name="a")
    with m.phase("add"), m.parallel(len(a)) as i, m.when(i > 0):
        total = a[i] + a[i - 1]
        a[i] = total
    return a


def shuffle(m, log):
    log.append(len(log))
    a = m.array([*log, *range(7)], name="a")
    for _ in range(3):
        with m.parallel(8) as i:
            a[m.random(8)] = a[i] + i
    return scan(a).to_numpy().tolist()


def standing(simulation):
    state, record = simulation.state(), simulation.record
    seen = record and (record.number, record.cells.tolist(), record.values.tolist())
    return dict(simulation.memory), state.frames[0], state.location, simulation.cost, seen


def test_it_stands_between_steps():
    simulation = pram.Simulation(neighbours)
    assert (simulation.steps, simulation.record, simulation.finished) == (0, None, False)
    before = simulation.memory
    simulation.seek(4)
    record = simulation.record
    assert (record.kind, record.array, record.cells.tolist()) == ("read", "a", [0, 1, 2])
    assert simulation.step().values.tolist() == [4, 5, 5]
    state = simulation.state()
    assert state == {"a": [3, 1, 4, 1], "i": {0: 0, 1: 1, 2: 2, 3: 3}, "total": {1: 4, 2: 5, 3: 5}}
    assert (state.location.text, state.phase, state.active) == ("a[i] = total", "add", (1, 2, 3))
    assert (simulation.state(2)["total"], simulation.state(0)["total"]) == (5, None)
    simulation.seek(99)
    assert (simulation.steps, simulation.finished, simulation.step()) == (6, True, None)
    state = simulation.state()
    assert (state.status, state.output, state["a"]) == ("halted", [3, 4, 5, 5], [3, 4, 5, 5])
    assert before == {"a": [3, 1, 4, 1]}
    assert simulation.cost == pram.run(neighbours).cost


@pytest.mark.slow
@pytest.mark.parametrize("processors", [None, 3])
def test_seeking_back_and_running_on_is_running_straight_through(processors):
    options = {"params": {"log": []}, "seed": 4, "processors": processors}
    simulation = pram.Simulation(shuffle, "CRCW-arbitrary", **options)
    history = {0: standing(simulation)}
    while simulation.step():
        history[simulation.steps] = standing(simulation)
    for step in random.Random(0).choices(range(max(history) + 2), k=25):
        simulation.seek(step)
        assert simulation.steps == max(k for k in history if k <= step)
        assert standing(simulation) == history[simulation.steps]
    assert simulation.run() == pram.run(shuffle, "CRCW-arbitrary", **options)


def test_variables_of_the_functions_it_is_inside():
    def inner(m, n):
        with m.parallel(n) as i:
            pair = (i, [i])
            return i + pair[0]

    def outer(m, n=5):
        inner(m, n - 3)

    state = pram.Simulation(outer).state(1)
    assert state == {"outer.n": 5, "inner": inner, "n": 2, "i": 1, "pair": (1, [1])}
    assert [frame.location.function for frame in state.frames] == ["outer", "inner"]


def test_run_until_and_the_observer():
    heard = []
    simulation = pram.Simulation(neighbours, on_step=lambda record: heard.append(record.number))
    assert simulation.run_until(lambda s: "total" in s.state())
    simulation.seek(3)
    assert not simulation.run_until(lambda s: False)
    assert heard == [0, 0, 1, 2, 3, 4, 5, 4, 5, 6]


def test_a_conflict_can_be_looked_at_and_rewound():
    simulation = pram.Simulation(shuffle, "CREW", params={"log": []})
    for _ in range(2):
        with pytest.raises(pram.WriteConflict):
            simulation.run()
    failure, state = simulation.failure, simulation.state()
    assert (simulation.steps, failure.step, state.status) == (3, 4, "failed")
    assert len(failure.processors) > 1 and "m.random" in state.location.text
    assert state["a"] == simulation.memory["a"] == [0, *range(7)]
    simulation.seek(2)
    assert simulation.failure is None
    with pytest.raises(pram.WriteConflict):
        simulation.seek(4)


def test_the_step_before_an_exception_is_completed():
    def program(m):
        neighbours(m)
        raise KeyError("mine")

    simulation = pram.Simulation(program)
    simulation.seek(6)
    assert simulation.memory["a"] == [3, 4, 5, 5]
    assert simulation.failure.location.text == 'raise KeyError("mine")'
    with pytest.raises(KeyError):
        simulation.step()


def test_an_abandoned_run_is_unwound_at_once():
    events = []

    def program(m):
        events.append("start")
        try:
            neighbours(m)
        finally:
            events.append("end")
            neighbours(m)
            events.append("went on")

    simulation = pram.Simulation(program)
    simulation.seek(3)
    simulation.seek(1)
    assert events == ["start", "end", "start"]
    del simulation
    assert events == ["start", "end", "start", "end"]


def test_a_replay_that_differs_is_refused():
    counter = itertools.count()
    simulation = pram.Simulation(lambda m: scan(m.array([next(counter), 1])))
    simulation.seek(3)
    with pytest.raises(RuntimeError, match="replay differs"):
        simulation.seek(1)


def test_it_goes_on_after_an_interrupt_or_on_another_thread():
    interrupts = [KeyboardInterrupt]

    def program(m):
        neighbours(m)
        if interrupts:
            raise interrupts.pop()
        return neighbours(m).item(3)

    simulation = pram.Simulation(program)
    with pytest.raises(KeyboardInterrupt):
        simulation.run()
    simulation.seek(8)
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(simulation.run).result() == pram.run(program)


def test_a_program_without_steps():
    simulation = pram.Simulation(lambda m: 7)
    assert (simulation.finished, simulation.step(), simulation.run().output) == (True, None, 7)
    with pytest.raises(ValueError, match="starts at 0"):
        simulation.seek(-1)


def test_a_simulation_says_why_it_cannot_be_pickled():
    with pytest.raises(TypeError, match=r"paused program.*seek"):
        pickle.dumps(pram.Simulation(neighbours))


@pytest.mark.parametrize("kind", [KeyboardInterrupt, Timeout])
@pytest.mark.parametrize("run", [pram.run, lambda program: pram.Simulation(program).run()])
def test_an_interrupt_names_the_step_and_the_line(kind, run):
    def branch(m):
        with m.phase("spin"), m.parallel(4) as i, m.when(i > 0):
            raise kind

    with pytest.raises(kind) as caught:
        run(lambda m: m.fork(lambda: neighbours(m), lambda: branch(m)))
    (note,) = caught.value.__notes__
    assert note.startswith("stopped in step 8 (phase spin, branch 1), with 3 of 4 processors")
    assert "test_simulation.py" in note and note.endswith("raise kind")
