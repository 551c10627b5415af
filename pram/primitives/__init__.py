"""The usual building blocks, each written against the machine like any other program.

Call them outside `parallel`. They take shared arrays, leave them as they were and return new
ones, and the host moves no cell. An operator `op(x, y)` works on registers and must be
associative; it need not be commutative. Where an element is several words, pass a tuple of
arrays: `op` then takes and returns tuples.
"""

from pram.primitives.filling import broadcast, full
from pram.primitives.ordering import binary_search, merge, sort
from pram.primitives.pointers import find_roots, list_rank, pointer_jump
from pram.primitives.prefix import pack, reduce, scan, segmented_scan
from pram.primitives.ranges import RangeMaximum, range_maximum

__all__ = [
    "RangeMaximum",
    "binary_search",
    "broadcast",
    "find_roots",
    "full",
    "list_rank",
    "merge",
    "pack",
    "pointer_jump",
    "range_maximum",
    "reduce",
    "scan",
    "segmented_scan",
    "sort",
]
