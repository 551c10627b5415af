"""The statistical test for a protocol that may fail with some probability.

The claim is that on every graph and assignment of IDs, a random seed fails with probability at
most p. Each such instance gets Wald's sequential probability ratio test of p against 2p, so a
hard graph cannot hide among easy ones. Then the worst instance is measured with fresh seeds,
because a sample that was stopped or picked for its result would give a biased rate.
"""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from congest.errors import Deadlock, RoundLimitExceeded
from congest.testing.cases import Case, value_for
from congest.testing.failures import Finding

_MISS = 0.01
"""The chance that an instance which fails twice as often as claimed is passed."""

_MOST_MEASURED = 10_000


class FailureRate(NamedTuple):
    """How often a protocol failed on the graph where it did worst.

    Attributes
    ----------
    failures, runs : int
        The sample.
    low, high : float
        The exact (Clopper–Pearson) confidence interval of the failure probability.
    confidence : float
        The interval's confidence level.
    nodes : int
        The size of that graph.
    """

    failures: int
    runs: int
    low: float
    high: float
    confidence: float
    nodes: int

    @property
    def measured(self) -> float:
        """The share of the runs that failed."""
        return self.failures / self.runs

    def __str__(self) -> str:
        return (
            f"{self.failures:,} of {self.runs:,} runs failed, a rate of {self.measured:.3g} "
            f"({100 * self.confidence:.10g}% interval {self.low:.3g} to {self.high:.3g})"
        )


class Sampler:
    """Tests the claim on instances. `attempt` runs one case and says what went wrong in it."""

    def __init__(
        self,
        attempt: Callable[[Case], Finding | None],
        claim: Any,
        false_alarm: float,
        least_runs: int,
        rng: random.Random,
    ) -> None:
        if not 0 < false_alarm < 1:
            raise ValueError(f"false_alarm is {false_alarm!r}; give a probability such as 0.001")
        self.rate: FailureRate | None = None
        self._attempt = attempt
        self._claim = claim
        self._false_alarm = false_alarm
        self._least_runs = least_runs
        self._rng = rng

    def among(self, instances: Iterable[Case]) -> Finding | None:
        """Find a failing run of an instance that breaks the claim, if one does."""
        worst, worst_ratio = None, -1.0
        allowed_rates = []
        for number, instance in enumerate(instances, start=1):
            p = self._allowed_rate(instance)
            allowed_rates.append(p)
            if p >= 1:  # As 1/n is for n = 1. Only a defect that is never allowed can show.
                found = self._attempt(instance)
                if found and not _is_allowed(found):
                    return found
                continue
            # Half of the false alarms go to these tests: 1/(1·2) + 1/(2·3) + … = 1.
            level = self._false_alarm / 2 / (number * (number + 1))
            rate, found = self._sequential_test(instance, p, level)
            if found:
                return self._rejection(instance, found)
            if p and rate / p >= worst_ratio:
                worst, worst_ratio = instance, rate / p
        if allowed_rates and min(allowed_rates) >= 1:
            raise ValueError(
                "fails_at_most is 1 or more on every graph that was tried, so no protocol could "
                "fail. Try larger graphs, with min_nodes and max_nodes."
            )
        if worst is None:
            return None
        found = self._measure(worst)
        assert self.rate is not None
        if found and (not _is_allowed(found) or self.rate.low > self._allowed_rate(worst)):
            return self._with_rate(found)
        return None

    def _allowed_rate(self, instance: Case) -> float:
        p: float = value_for(self._claim, instance.graph, instance.seed)
        if not (0 <= p < 1 or (callable(self._claim) and p >= 1)):
            raise ValueError(f"fails_at_most is {p!r}; give a probability below 1")
        return p

    def _runs(self, instance: Case) -> Iterator[Finding | None]:
        while True:
            yield self._attempt(replace(instance, seed=self._rng.randrange(10**9)))

    def _sequential_test(
        self, instance: Case, p: float, level: float
    ) -> tuple[float, Finding | None]:
        """The rate that was seen, and a failing run if the claim is rejected."""
        if p == 0:
            return 0, next(filter(None, itertools.islice(self._runs(instance), 100)), None)
        worse = min(2 * p, (1 + p) / 2)
        evidence, failures = 0.0, 0  # The log of the likelihood ratio of `worse` to p.
        for runs, found in enumerate(self._runs(instance), start=1):
            failures += found is not None
            evidence += math.log(worse / p if found else (1 - worse) / (1 - p))
            if found and (not _is_allowed(found) or evidence >= -math.log(level)):
                return failures / runs, found
            if evidence <= math.log(_MISS) and runs >= self._least_runs:
                break
        return failures / runs, None

    def _rejection(self, instance: Case, found: Finding) -> Finding:
        if not _is_allowed(found) or not self._allowed_rate(instance):
            return found
        self._measure(instance)
        return self._with_rate(found)

    def _measure(self, instance: Case) -> Finding | None:
        """Set `rate` from a sample of fixed size, and return a run of it that failed."""
        from scipy.special import betaincinv

        runs = min(math.ceil(100 / self._allowed_rate(instance)), _MOST_MEASURED)
        failures, example = 0, None
        for found in filter(None, itertools.islice(self._runs(instance), runs)):
            failures += 1
            if example is None or not _is_allowed(found):
                example = found
            if not _is_allowed(found):
                break
        tail = self._false_alarm / 2  # The other half of the false alarms.
        low = betaincinv(failures, runs - failures + 1, tail) if failures else 0
        high = betaincinv(failures + 1, runs - failures, 1 - tail) if failures < runs else 1
        confidence, nodes = 1 - self._false_alarm, len(instance.graph)
        self.rate = FailureRate(failures, runs, float(low), float(high), confidence, nodes)
        return example

    def _with_rate(self, found: Finding) -> Finding:
        if not _is_allowed(found):
            return found
        return found.explained(
            before=f"It may fail with probability {self._allowed_rate(found.case):.3g}, "
            f"but on this graph {self.rate}.\n"
            f"The chance of a false alarm is at most {self._false_alarm:g}. In one of the runs:"
        )


def _is_allowed(found: Finding) -> bool:
    """Bad luck may give a wrong or late answer. It never excuses a violation or an exception."""
    if found.defect.kind in ("run", "timeout"):
        return isinstance(found.defect.error, Deadlock | RoundLimitExceeded)
    return True
