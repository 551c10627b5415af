"""Merge sort by parallel recursion. CREW, O(log² n) steps, O(n) processors."""

from pram import Machine, SharedArray
from pram.primitives import merge


def merge_sort(m: Machine, values: SharedArray) -> SharedArray:
    """Sort the two halves side by side, and merge them: O(log² n) steps, O(n log² n) work.

    In a merge, every value finds its place by a binary search in the other half.

    Parameters
    ----------
    m : pram.Machine
        A machine that allows concurrent reads.
    values : pram.SharedArray
        The values, which are left as they are.

    Returns
    -------
    pram.SharedArray
        The values in increasing order.

    Examples
    --------
    >>> import pram
    >>> m = pram.Machine("CREW")
    >>> merge_sort(m, m.array([3, 9, 4, 9, 1])).to_numpy().tolist()
    [1, 3, 4, 9, 9]
    """

    def sort(start: int, stop: int) -> SharedArray:
        name = f"sorted {start}:{stop}"
        if stop - start <= 1:
            m.show(caption=f"Cell {start} alone is sorted already")
            result = m.empty(stop - start, name=name)
            with m.parallel(stop - start):
                result[0] = values[start]
            return result
        middle = (start + stop) // 2
        left, right = m.fork(lambda: sort(start, middle), lambda: sort(middle, stop))
        m.show(caption=f"Merge {start}:{middle} and {middle}:{stop}, by ranking each in the other")
        result = merge(left, right, name=name)
        left.free()
        right.free()
        return result

    return sort(0, len(values))
