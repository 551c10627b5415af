"""The product of two matrices. CREW, O(log n) steps, O(n³ / log n) processors."""

from pram import Machine, SharedArray
from roundlab_core.errors import InputError


def matrix_product(m: Machine, left: SharedArray, right: SharedArray) -> SharedArray:
    """Multiply two matrices, in O(log n) steps and O(n³) work.

    Each entry is a sum of n products. One processor adds up each run of log n of them, and a
    binary tree adds up the runs. That takes no longer, but for a constant factor, than a tree
    with a processor for every product.

    Parameters
    ----------
    m : pram.Machine
        A machine that allows concurrent reads.
    left, right : pram.SharedArray
        Matrices, of which the first has as many columns as the second has rows.

    Returns
    -------
    pram.SharedArray
        Their product.

    Raises
    ------
    InputError
        If the shapes do not fit.

    Examples
    --------
    >>> import pram
    >>> m = pram.Machine("CREW")
    >>> matrix_product(m, m.array([[1, 2], [3, 4]]), m.array([[5], [6]])).to_numpy().tolist()
    [[17], [39]]
    """
    if len(left.shape) != 2 or len(right.shape) != 2 or left.shape[1] != len(right):
        raise InputError(f"cannot multiply the shapes {left.shape} and {right.shape} as matrices")
    (rows, terms), columns = left.shape, right.shape[1]
    run_length = max(1, (terms - 1).bit_length())
    runs = max(1, (terms + run_length - 1) // run_length)
    sums = m.empty((rows * columns, runs), name="partial sums")  # A row for each entry.

    m.show(
        section="multiply", caption=f"Each processor adds up {run_length} of an entry's products"
    )
    with m.phase("multiply"), m.parallel(rows, columns, runs) as (i, j, run):
        total, first = m.variable(0), run * run_length
        for offset in range(run_length):
            k = first + offset
            with m.when(k < terms):
                total += left[i, k] * right[k, j]
        sums[i * columns + j, run] = total

    while runs > 1:
        m.show(section="add", caption=f"Add each entry's {runs:,} partial sums in pairs")
        pairs = runs // 2
        runs -= pairs
        with m.phase("add"), m.parallel(rows * columns, pairs) as (entry, k):
            sums[entry, k] = sums[entry, k] + sums[entry, k + runs]

    m.show(caption="The one sum that is left of each entry is the result")
    product = m.empty((rows, columns), name="product")
    with m.phase("add"), m.parallel(rows, columns) as (i, j):
        product[i, j] = sums[i * columns + j, 0]
    sums.free()
    return product
