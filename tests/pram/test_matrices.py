"""Arrays and blocks of two dimensions."""

import numpy as np
import pytest

import pram
from pram.primitives import scan

ROWS = [[1, 2, 3], [4, 5, 6]]


@pytest.mark.parametrize("model", ["EREW", "CREW"])
def test_a_grid_costs_what_the_same_program_does_on_flat_arrays(model):
    def on_matrices(m):
        a, b = m.array(ROWS), m.empty((3, 2))
        with m.parallel(2, 3) as (i, j):
            b[j, i] = a[i, j]
        return b.to_numpy().tolist()

    def flat(m):
        a, b = m.array(np.ravel(ROWS)), m.empty(6)
        with m.parallel(6) as k:
            i, j = divmod(k, 3)
            b[j * 2 + i] = a[i * 3 + j]
        return b.to_numpy().reshape(3, 2).tolist()

    assert pram.run(on_matrices, model) == pram.run(flat, model)


@pytest.mark.parametrize("shape", [(2, 3, 4), (1, 1), (0, 3), (3, 0), (1, 5)])
def test_coordinates(shape):
    m = pram.Machine("EREW")
    out = m.empty(int(np.prod(shape)))
    with m.parallel(*shape) as coordinates:
        cell = 0
        for length, coordinate in zip(shape, coordinates, strict=True):
            cell = cell * length + coordinate
        out[cell] = coordinates[0]
    assert out.to_numpy().tolist() == np.indices(shape)[0].ravel().tolist()


@pytest.mark.parametrize("count", [0, 1, 3])
def test_processors_may_be_numbered_from_one(count):
    m = pram.Machine()
    a = m.array([0] * 4)
    with m.parallel(range(1, count + 1)) as i, m.when(i % 2):
        a[i] = i
    assert a.to_numpy(start=1).tolist() == [k * (k % 2) * (k <= count) for k in (1, 2, 3)]
    with pytest.raises(ValueError, match="consecutive"):
        m.parallel(range(0, 4, 2))


def test_a_column_past_the_end_does_not_reach_the_next_row():
    m = pram.Machine()
    a = m.array(ROWS, name="a")
    with m.parallel(3) as j:
        with pytest.raises(pram.OutOfRange, match=r"processor 2 uses a\[0, 3\].*2 rows and 3 col"):
            a[0, j + 1]
        with pytest.raises(pram.OutOfRange, match=r"a\[1, -1\]"):
            a[1, j - 1] = 0
        with pytest.raises(pram.WriteConflict, match=r"write a\[1, 2\]"):
            a[1, 2] = j
    with pytest.raises(pram.OutOfRange, match=r"the host uses a\[0, 3\]"):
        a.item(0, 3)


def test_the_number_of_indices_must_fit():
    m = pram.Machine()
    matrix, row = m.array(ROWS), m.array([1])
    with m.parallel(1) as i:
        for use in (lambda: matrix[i], lambda: matrix[i, i, i], lambda: row[i, i]):
            with pytest.raises(pram.RegisterMisuse, match="takes"):
                use()
    with pytest.raises(pram.RegisterMisuse, match="two indices"):
        matrix.item(1)
    with pytest.raises(TypeError, match="one dimension"):
        scan(matrix)


def test_the_host_and_observers_see_rows():
    def program(m):
        a = m.empty((3, 2), name="a")
        a.load([[7, 8]], start=1)
        with pytest.raises(ValueError, match="rows of 2 values"):
            a.load([1, 2])
        return m.read(a, 1, 1), len(a), a.shape

    simulation = pram.Simulation(program)
    record = simulation.step()
    assert (record.shape, record.size, record.cells.tolist()) == ((3, 2), 6, [3])
    assert simulation.memory["a"] == [[None, None], [7, 8], [None, None]]
    assert simulation.run().output == (8, 3, (3, 2))
