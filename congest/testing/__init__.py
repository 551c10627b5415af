"""Unit tests for protocols: confidence, or the smallest case in which one fails.

`check` runs a protocol on many graphs, and `explore` tries every execution under faults on one.
`Harness` drives a single node. `assert_local` and `examine_locality` look for information that
bypasses the messages. `checkers` verifies common outputs, and `strategies` makes inputs for
Hypothesis. Only `strategies` needs Hypothesis, and nothing needs pytest.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from congest.testing import checkers
from roundlab_core.lazy import lazy_exports

if TYPE_CHECKING:
    from congest.testing import strategies
    from congest.testing.checking import check
    from congest.testing.coverage import Coverage
    from congest.testing.exploring.search import Exploration, explore
    from congest.testing.failures import Counterexample, IncompleteSearch
    from congest.testing.harness import Harness
    from congest.testing.locality.asserting import assert_local
    from congest.testing.locality.examining import Locality, examine_locality
    from congest.testing.sampling import FailureRate

__all__ = [
    "Counterexample",
    "Coverage",
    "Exploration",
    "FailureRate",
    "Harness",
    "IncompleteSearch",
    "Locality",
    "assert_local",
    "check",
    "checkers",
    "examine_locality",
    "explore",
    "strategies",
]

# Commands import the checkers for every run, and should not pay for the rest.
_import_on_use = lazy_exports(
    __name__,
    {
        "Counterexample": "failures",
        "Coverage": "coverage",
        "Exploration": "exploring.search",
        "FailureRate": "sampling",
        "Harness": "harness",
        "IncompleteSearch": "failures",
        "Locality": "locality.examining",
        "assert_local": "locality.asserting",
        "check": "checking",
        "examine_locality": "locality.examining",
        "explore": "exploring.search",
    },
)


def __getattr__(name: str) -> object:
    return import_module(f"{__name__}.{name}") if name == "strategies" else _import_on_use(name)


def __dir__() -> list[str]:
    return __all__
