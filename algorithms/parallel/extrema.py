"""The maximum by a doubly logarithmic tree. CRCW-common, O(log log n) steps, O(n) processors."""

from pram import Machine, SharedArray
from pram.primitives import full
from roundlab_core.errors import InputError


def maximum(m: Machine, values: SharedArray) -> SharedArray:
    """Find the largest value, in O(log log n) steps and O(n log log n) work.

    With concurrent writes, g² processors find the largest of g values in a constant number of
    steps. So when k candidates are left, 2n processors can handle groups of 2n / k. The groups
    have 2, 4, 16, 256, … members: their size is squared in every round.

    Parameters
    ----------
    m : pram.Machine
        A CRCW machine. `CRCW-common` is enough.
    values : pram.SharedArray
        At least one value.

    Returns
    -------
    pram.SharedArray
        One cell.

    Raises
    ------
    InputError
        If there are no values.

    Examples
    --------
    >>> import pram
    >>> m = pram.Machine("CRCW-common")
    >>> maximum(m, m.array([3, 9, 4, 9, 1])).item()
    9
    """
    n, candidates = len(values), values
    if not n:
        raise InputError("an empty array has no maximum")
    while (count := len(candidates)) > 1:
        group = min(count, 2 * n // count)
        m.show(section=f"{count:,} candidates")
        candidates = _largest_of_each_group(m, candidates, group)
    m.show(caption="The last candidate is the maximum")
    return candidates


def _largest_of_each_group(m: Machine, candidates: SharedArray, group: int) -> SharedArray:
    count = len(candidates)
    m.show(caption=f"Compare all pairs within groups of {group:,}, and flag each loser")
    with m.phase("compare"):
        beaten = full(m, count, 0, name="beaten")
        with m.parallel(count, group) as (i, j):
            rival = i - i % group + j
            with m.when(rival < count), m.when(candidates[rival] > candidates[i]):
                beaten[i] = 1
    m.show(caption="The unbeaten candidate of each group goes on")
    with m.phase("advance"):
        winners = m.empty((count + group - 1) // group, name="candidates")
        with m.parallel(count) as i, m.when(beaten[i] == 0):
            winners[i // group] = candidates[i]  # Several may be unbeaten, but they are equal.
    beaten.free()
    return winners
