"""The options of a run, checked once."""

from __future__ import annotations

import functools
import math
import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar, cast

from congest.bits import default_bandwidth
from congest.errors import brief
from congest.models import MODELS as MODELS
from congest.records import RoundRecord

if TYPE_CHECKING:
    from congest.faults import Faults

P = ParamSpec("P")
T = TypeVar("T")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The keywords of `congest.run`, which documents them."""

    seed: int = 0
    inputs: Mapping[Any, Any] | None = None
    params: Mapping[str, Any] | None = None
    bandwidth: float | None = None
    max_rounds: float | None = None
    on_round: Callable[[RoundRecord], object] | None = None
    on_progress: Callable[[int, int], object] | None = None
    ids: str | Mapping[Any, int] = "ordered"
    until_quiet: bool = False
    model: str = "congest"
    faults: Faults | None = None
    loads: bool = False
    weight: str = "weight"
    ports: Mapping[Any, Sequence[Any]] | None = None

    def __post_init__(self) -> None:
        if not hasattr(self.seed, "__index__"):
            raise TypeError(f"seed is {self.seed!r}, not an integer")
        object.__setattr__(self, "seed", int(operator.index(self.seed)))
        for name, least in (("bandwidth", 1), ("max_rounds", 0)):
            object.__setattr__(self, name, _limit(name, getattr(self, name), least))
        for name in ("inputs", "params", "ports"):
            if not isinstance(getattr(self, name), Mapping | None):
                raise TypeError(
                    f"{name} must be a mapping, not {type(getattr(self, name)).__name__}"
                )
        for name in ("on_round", "on_progress"):
            if not (getattr(self, name) is None or callable(getattr(self, name))):
                raise TypeError(f"{name} must be a function, not {brief(getattr(self, name))}")
        if self.faults:
            from congest.faults import Faults

            if not isinstance(self.faults, Faults):
                raise TypeError(f"faults must be a congest.Faults(...), not {brief(self.faults)}")
        if self.ports is not None and self.model != "port-numbering":
            raise ValueError('ports are given, but the model is not "port-numbering"')
        if not isinstance(self.model, str) or self.model not in MODELS:
            raise ValueError(f"model is {self.model!r}; choose from {', '.join(MODELS)}")
        if self.model == "local" and self.bandwidth not in (None, math.inf):
            raise ValueError(f"the local model has no bandwidth, but it is set to {self.bandwidth}")

    def bandwidth_for(self, n: int) -> float:
        """Give the most bits of a message in a network of n nodes."""
        if self.model == "local":
            return math.inf
        return default_bandwidth(n) if self.bandwidth is None else self.bandwidth


def busy_round_limit(n: int) -> int:
    """Say how many rounds that are not silent a run without `max_rounds` may have."""
    return 100_000 + 1_000 * n


def accepts_experiment(entry: Callable[P, T]) -> Callable[P, T]:
    """Let a function of `(protocol, graph, **options)` take an experiment for the protocol."""

    @functools.wraps(entry)
    def unwrapping(protocol: Any, graph: Any, **options: Any) -> T:
        protocol, options = unwrap_experiment(protocol, graph, options)
        return entry(protocol, graph, **options)

    return cast(Callable[P, T], unwrapping)


def unwrap_experiment(
    protocol: Any, graph: Any, options: dict[str, Any]
) -> tuple[Any, dict[str, Any]]:
    """Give a `roundlab.Experiment`'s own protocol and options. Those given here win."""
    if not hasattr(protocol, "options_for"):
        return protocol, options
    return protocol.algorithm, {**protocol.options_for(graph, options.get("seed", 0)), **options}


def _limit(name: str, value: Any, least: int) -> float | None:
    if value is None or value == math.inf:
        return None if value is None else math.inf
    whole = hasattr(value, "__index__") or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not whole or value < least:
        raise ValueError(f"{name} is {value!r}; give an integer from {least} up, or math.inf")
    return int(value)
