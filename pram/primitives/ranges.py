"""Range maximum."""

from pram.memory import SharedArray
from pram.primitives.rows import machine_of
from pram.registers import Operand, Register, maximum, minimum, where
from pram.words import MIN


class RangeMaximum:
    """A tree of maxima over a copy of the values, for processors to query.

    Building it is EREW, and takes O(log n) steps, O(n) work and 2n cells.

    Parameters
    ----------
    values : SharedArray
        The values.
    name : str
        The name of the tree in errors and traces.
    """

    def __init__(self, values: SharedArray, *, name: str = "maxima") -> None:
        m, n = machine_of(values), len(values)
        self._tree = tree = m.empty(2 * n, name=name)  # Node k has the children 2k and 2k + 1.
        with m.parallel(n) as i:
            tree[i + n] = values[i]
        known = n
        while known > 1:
            first = (known + 1) // 2
            with m.parallel(known - first) as i:
                node = i + first
                child = node * 2
                tree[node] = maximum(tree[child], tree[child + 1])
            known = first

    def query(self, start: Operand, stop: Operand, *, default: Operand = MIN) -> Register:
        """Find each active processor's own range maximum. CREW, O(log n) steps.

        Call this inside `parallel`.

        Parameters
        ----------
        start, stop : Register or int
            The range is the cells with `start <= cell < stop`.
        default : Register or int
            The result where the range has no cell. By default the least word.

        Returns
        -------
        Register
            Each processor's maximum.
        """
        tree = self._tree
        m, n = machine_of(tree), len(tree) // 2
        left, right = m.variable(start), m.variable(stop)
        for end in (left, right):
            end.set(minimum(maximum(end, 0), n) + n)
        best = m.variable(where(left < right, MIN, default))
        # Both ends climb the tree. A node whose parent reaches outside the range is taken in.
        for _ in m.loop(lambda: left < right, limit=n.bit_length()):
            with m.when(left & 1):
                best.set(maximum(best, tree[left]))
            with m.when(right & 1):
                best.set(maximum(best, tree[right - 1]))
            left.set((left + 1) >> 1)
            right.set(right >> 1)
        return best

    def free(self) -> None:
        """Give the tree's cells back."""
        self._tree.free()


def range_maximum(
    values: SharedArray,
    starts: SharedArray,
    stops: SharedArray,
    *,
    default: int = MIN,
    name: str = "range maximum",
) -> SharedArray:
    """Find the maximum of each of k ranges. CREW, O(log n) steps, O(n + k log n) work.

    Parameters
    ----------
    values : SharedArray
        The values.
    starts, stops : SharedArray
        Range i is the cells with `starts[i] <= cell < stops[i]`.
    default : int
        The result for an empty range. By default the least word.
    name : str
        The name of the result in errors and traces.

    Returns
    -------
    SharedArray
        The maximum of each range.

    Examples
    --------
    >>> import pram
    >>> m = pram.Machine()
    >>> range_maximum(m.array([3, 1, 4]), m.array([0, 1]), m.array([2, 3])).to_numpy().tolist()
    [3, 4]
    """
    m = machine_of(starts, stops)
    machine_of(values, starts, same_length=False)
    maxima, result = RangeMaximum(values), m.empty(len(starts), name=name)
    with m.parallel(len(starts)) as i:
        result[i] = maxima.query(starts[i], stops[i], default=default)
    maxima.free()
    return result
