"""Each node's own random numbers: the very ones that `node.rng` gives an actor."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from congest.arrays import mersenne
from congest.arrays.scope import Scope
from congest.arrays.values import Operand, Values
from congest.arrays.words import Array, Indices, bit_lengths

_BUFFERED_WORDS = 1 << 22  # For all nodes together, unless that leaves each fewer than 32.
_SEEDED_AT_ONCE = 16_384


class Randomness:
    """`nodes.rng`. Each active node draws from its own generator, as `random.Random` would."""

    def __init__(self, scope: Scope, seed: int) -> None:
        self._scope = scope
        self._seed = seed
        self._block = max(32, min(mersenne.STATE_WORDS, _BUFFERED_WORDS // max(1, scope.network.n)))

    def random(self) -> Values:
        """A float from 0 up to 1, and never 1."""
        nodes = self._scope.active.nodes
        high, low = self._words(nodes) >> 5, self._words(nodes) >> 6
        return self._held((high << 26 | low) / 2.0**53)

    def getrandbits(self, k: Operand) -> Values:
        """An int of k random bits, for k up to 63."""
        bits = self._integers(k, "getrandbits")
        self._require((bits >= 0) & (bits < 64), "getrandbits takes 0 to 63 bits on arrays")
        return self._held(self._bits(self._scope.active.nodes, bits))

    def randrange(self, start: Operand, stop: Operand | None = None) -> Values:
        """An int from `range(stop)` or `range(start, stop)`."""
        if stop is not None:
            return start + self.randrange(stop - start)
        bounds = self._integers(start, "randrange")
        self._require(bounds > 0, "randrange got an empty range")
        nodes, bits = self._scope.active.nodes, bit_lengths(bounds)
        draws = self._bits(nodes, bits)
        again = np.flatnonzero(draws >= bounds)
        while len(again):
            draws[again] = self._bits(nodes[again], bits[again])
            again = again[draws[again] >= bounds[again]]
        return self._held(draws)

    def randint(self, a: Operand, b: Operand) -> Values:
        """An int from a to b, both included."""
        return self.randrange(a, b + 1)

    def _held(self, draws: Array) -> Values:
        return Values(self._scope, self._scope.active, None, draws)

    def _integers(self, argument: Operand, name: str) -> Array:
        (integers,) = self._scope.per_node([argument], name)
        if integers.dtype.kind == "f":
            self._scope.refuse(f"{name} takes ints", "Use x.astype(int).", TypeError)
        return integers.astype(np.int64)

    def _require(self, valid: Array, cause: str) -> None:
        if not valid.all():
            remedy = "Draw inside `with nodes.where(...)` to leave such nodes out."
            self._scope.refuse(cause, remedy, ValueError, node=self._scope.node_at(None, ~valid))

    def _bits(self, nodes: Indices, bits: Array) -> Array:
        """The low half comes first, and each word gives its highest bits."""
        draws = np.zeros(len(nodes), dtype=np.int64)
        for done in (0, 32):
            more = np.flatnonzero(bits > done)
            unused = np.maximum(0, done + 32 - bits[more])
            draws[more] |= self._words(nodes[more]) >> unused << done
        return draws

    @cached_property
    def _state(self) -> tuple[Array, Indices]:
        n = self._scope.network.n
        return np.empty((n, self._block), dtype=np.uint32), np.zeros(n, dtype=np.int64)

    def _words(self, nodes: Indices) -> Array:
        """The next 32 bits of each. A generator takes 2.5 kB, so only a block of words is kept."""
        buffer, used = self._state
        places = used[nodes] % self._block
        spent = nodes[places == 0]
        for start in range(0, len(spent), _SEEDED_AT_ONCE):
            some = spent[start : start + _SEEDED_AT_ONCE]
            texts = [f"{self._seed}:{id}" for id in self._scope.network.ids[some].tolist()]
            buffer[some] = mersenne.words(texts, used[some].tolist(), self._block)
        used[nodes] += 1
        words: Array = buffer[nodes, places].astype(np.int64)
        return words
