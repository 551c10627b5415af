"""Odd–even transposition sort on an EREW PRAM: n steps on n/2 processors.

roundlab run examples/lab_pram_sort.py:lab reversed:16
roundlab sweep examples/lab_pram_sort.py:lab --n 8..256 --metric work
"""

import pram
import roundlab


def odd_even_sort(m, values):
    """Put the pairs that start at even places in order, then those at odd places, and so on."""
    n = len(values)
    for phase in range(n):
        with m.parallel((n - phase % 2) // 2) as i:
            place = 2 * i + phase % 2
            left, right = values[place], values[place + 1]
            values[place] = pram.minimum(left, right)
            values[place + 1] = pram.maximum(left, right)
    return values


lab = roundlab.Experiment(
    odd_even_sort,
    family="random",
    model="EREW",
    verify=lambda values, output: list(output) == sorted(values),
    bounds={"steps": "Θ(n)", "work": "n^2"},
)
