"""Work that is done off the machine is noticed: on the host, or on a second machine."""

import contextlib

import numpy as np
import pytest

import pram
from pram.primitives import full, reduce, scan, sort

VALUES = [3, 1, 4, 1, 5]


def touch(m, a):
    with m.parallel(len(a)) as i:
        a[i] = a[i]
    return a


def sorted_and_loaded_back(m, a):
    a.load(np.sort(a.to_numpy()))
    return a


def between_steps(m, a):
    return touch(m, m.array(sorted(touch(m, a).to_numpy())))


def after_the_last_step(m, a):
    return m.array(sorted(touch(m, a).to_numpy()))


def never_loaded_back(m, a):
    return sorted(a.to_numpy())


def cell_by_cell(m, a):
    return sorted(a.item(k) for k in range(len(a)))


def as_a_constant(m, a):
    return full(m, 1, max(touch(m, a).to_numpy()))


def steered_for_free(m, a):
    while reduce(a, pram.maximum).item():
        with m.parallel(len(a)) as i:
            a[i] = a[i] >> 1
    return a


def steered_in_steps(m, a):
    while m.read(reduce(a, pram.maximum)):
        with m.parallel(len(a)) as i:
            a[i] = a[i] >> 1
    return a


@pytest.mark.parametrize(
    ("program", "cells"),
    [
        (sorted_and_loaded_back, 10),
        (between_steps, 10),
        (after_the_last_step, 10),
        (never_loaded_back, 5),
        (cell_by_cell, 5),
        (as_a_constant, 5),
        (steered_for_free, 3),
    ],
)
def test_transfers_in_mid_run_are_counted_and_located(program, cells):
    result = pram.run(pram.bind(program, {"a": VALUES}))
    assert result.cost.midrun_transfers == result.cost.as_dict()["midrun_transfers"] == cells
    assert "test_host.py" in result.unearned and "midrun_transfers" in repr(result.cost)


@pytest.mark.parametrize(
    "program",
    [
        lambda m, a: sort(a),
        lambda m, a: a,
        lambda m, a: sort(a).to_numpy().tolist(),
        lambda m, a: {"both": (scan(m.array([1, 2])), a)},
        lambda m, a: [column.to_numpy() for column in sort((a, a))],
        lambda m, a: m.read(reduce(a)),
        lambda m, a: len(touch(m, a)),
        steered_in_steps,
    ],
)
@pytest.mark.parametrize("values", [VALUES, [7]])
def test_input_before_the_first_step_and_output_after_the_last_are_fine(program, values):
    result = pram.run(pram.bind(program, {"a": values}))
    assert (result.cost.midrun_transfers, result.unearned) == (0, None)


@pytest.mark.parametrize(
    "program",
    [
        lambda m, values: sorted(values),
        lambda m, values: m.array(sorted(values)),
        lambda m, values: m.array([max(values)]),
        lambda m, values: m.array(sorted(values)).to_numpy(),
        lambda m, values: (full(m, 5), sorted(values))[1],
    ],
)
def test_an_answer_made_from_python_data_is_not_earned(program):
    params = {"values": VALUES}
    assert "costs no steps" in pram.run(program, params=params).unearned
    assert "costs no steps" in pram.run(pram.bind(program, params=params)).unearned


def test_a_tiny_input_may_need_no_step():
    def prefix_sums(m, n):
        a = m.array(range(n))
        return scan(a) if n > 1 else a

    assert pram.run(prefix_sums, params={"n": 1}).unearned is None
    assert pram.run(pram.bind(lambda m, a: 0, {"a": [7]})).unearned is None
    assert pram.run(lambda m, n: m.array([n * n]), params={"n": 9}).unearned


def test_python_data_may_be_loaded_and_worked_on():
    assert not pram.run(lambda m, values: sort(m.array(values)), params={"values": VALUES}).unearned


@pytest.mark.parametrize(("model", "steps"), [("EREW", 1 + 10), ("CREW", 1), ("CRCW-common", 1)])
def test_read_is_no_free_broadcast(model, steps):
    m = pram.Machine(model)
    assert (m.read(m.array(range(1024)), 5), m.cost.steps, m.cost.host_reads) == (5, steps, 0)


def test_bind_reads_the_output_out():
    def negate(m, a):
        with m.parallel(len(a)) as i:
            a[i] = -a[i]

    assert pram.run(pram.bind(negate, {"a": [1, 2]})).output is None
    result = pram.run(pram.bind(negate, {"a": [1, 2]}, in_place=True))
    assert (result.output.tolist(), result.cost.host_reads) == ([-1, -2], 2)


def on_a_new_machine(m):
    return sort(pram.Machine().array(VALUES))


def catching_the_error(m):
    with contextlib.suppress(Exception):
        pram.Machine()


@pytest.mark.parametrize(
    "run", [pram.run, lambda p: pram.Machine().run(p), lambda p: pram.Simulation(p).run()]
)
def test_a_second_machine_is_a_violation(run):
    earlier = pram.Machine().array(VALUES)
    for program in (
        on_a_new_machine,
        catching_the_error,
        lambda m: pram.run(lambda other: None),
        lambda m: pram.Simulation(lambda other: None),
        lambda m: sort(earlier),
    ):
        with pytest.raises(pram.SecondMachine, match=r"test_host\.py"):
            run(program)


def test_machines_outside_a_program_are_fine():
    def program(m):
        return scan(m.array(VALUES)).item(4)

    paused = pram.Simulation(program)
    paused.step()
    observed = pram.run(program, on_step=lambda record: pram.run(lambda m: full(m, 1)))
    assert observed == pram.Machine().run(program) == paused.run()


SHUFFLED = [7, 2, 11, 0, 5, 9, 3, 10, 1, 8, 6, 4]


@pytest.mark.parametrize(
    "finish",
    [
        sorted,
        lambda cells: cells.sort() or cells,
        lambda cells: sorted(cells, reverse=True),
        np.cumsum,
        sum,
        lambda cells: int(cells.max()),
    ],
)
def test_an_answer_that_the_host_finishes_is_unearned(finish):
    program = pram.bind(lambda m, a: finish(touch(m, a).to_numpy()), {"a": SHUFFLED})
    assert "Work on the host" in pram.run(program).unearned


@pytest.mark.parametrize(
    "program",
    [
        lambda m, a: sort(a).to_numpy().tolist(),
        lambda m, a: [value + 1 for value in sort(a).to_numpy()[::-1]],
        lambda m, a: int(scan(a).to_numpy()[-1]),
        lambda m, a: int(sort(a).to_numpy()[6]),
        lambda m, a: np.flatnonzero(touch(m, a).to_numpy()),
        lambda m, a: [-1 if value > 9 else value for value in touch(m, a).to_numpy()],
        lambda m, a: touch(m, a).item(2),
    ],
)
def test_the_host_may_pick_from_the_output_and_reword_it(program):
    assert pram.run(pram.bind(program, {"a": SHUFFLED})).unearned is None
