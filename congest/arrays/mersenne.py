"""The 32-bit words that `random.Random(text)` gives, for many texts at once.

Seeding a Mersenne Twister takes 1,247 dependent steps, which is most of the time of a randomised
run at large n. Here each step is taken for thousands of generators together.
"""

import hashlib
import random
from collections.abc import Sequence
from functools import cache
from itertools import groupby

import numpy as np

from congest.arrays.words import Array

STATE_WORDS = 624
_MIDDLE = 397
_WORTHWHILE = 2048  # For fewer generators, the calls into NumPy cost more than they save.


def words(texts: Sequence[str], skipped: Sequence[int], count: int) -> Array:
    """A row for each text: the `count` words that follow the `skipped` ones."""
    if any(skipped) or count > STATE_WORDS - _MIDDLE:
        return _one_by_one(texts, skipped, count)
    parts = [list(equally_long) for _, equally_long in groupby(texts, len)]
    return np.vstack(
        [
            _first_words(_seeded(part), count)
            if len(part) >= _WORTHWHILE
            else _one_by_one(part, [0] * len(part), count)
            for part in parts
        ]
    )


def _one_by_one(texts: Sequence[str], skipped: Sequence[int], count: int) -> Array:
    generator, rows = random.Random(), []
    for text, unwanted in zip(texts, skipped, strict=True):
        generator.seed(text)
        generator.getrandbits(32 * unwanted)
        rows.append(generator.randbytes(4 * count))
    return np.frombuffer(b"".join(rows), dtype="<u4").reshape(len(texts), count)


def _keys(texts: Sequence[str]) -> Array:
    """A text and its SHA-512 are read as one integer. Row j has the j-th lowest word of each."""
    padding = bytes(-len(texts[0]) % 4)
    keys = [padding + text + hashlib.sha512(text).digest() for text in map(str.encode, texts)]
    highest_first = np.frombuffer(b"".join(keys), dtype=">u4").reshape(len(texts), -1)
    return np.ascontiguousarray(highest_first.T[::-1], dtype=np.uint32)


@cache
def _unkeyed_state() -> Array:
    state = [19650218]
    for i in range(1, STATE_WORDS):
        state.append((1812433253 * (state[-1] ^ state[-1] >> 30) + i) % 2**32)
    return np.array(state, dtype=np.uint32)


def _seeded(texts: Sequence[str]) -> Array:
    """The state of each generator, as a column."""
    keys = _keys(texts)
    keys += np.arange(len(keys), dtype=np.uint32)[:, None]
    state = _unkeyed_state()[:, None].repeat(len(texts), axis=1)
    previous, mixed = state[0], np.empty(len(texts), dtype=np.uint32)
    keyed_steps = max(STATE_WORDS, len(keys))
    for step in range(keyed_steps + STATE_WORDS - 1):
        i = 1 + step % (STATE_WORDS - 1)
        np.right_shift(previous, 30, out=mixed)
        mixed ^= previous
        mixed *= 1664525 if step < keyed_steps else 1566083941
        previous = state[i]
        previous ^= mixed
        previous += keys[step % len(keys)] if step < keyed_steps else 2**32 - i
    state[0] = 0x80000000
    return state


def _first_words(state: Array, count: int) -> Array:
    joined = state[:count] & 0x80000000 | state[1 : count + 1] & 0x7FFFFFFF
    drawn: Array = state[_MIDDLE : _MIDDLE + count] ^ joined >> 1 ^ (joined & 1) * 0x9908B0DF
    drawn ^= drawn >> 11
    drawn ^= drawn << 7 & 0x9D2C5680
    drawn ^= drawn << 15 & 0xEFC60000
    drawn ^= drawn >> 18
    return drawn.T
