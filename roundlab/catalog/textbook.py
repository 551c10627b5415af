"""What the entries of the textbook protocols share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

from roundlab.jobs import Answer, Job
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    from roundlab.inputs.graphs import GraphInput


def textbook_job(
    name: str,
    instance: GraphInput,
    seed: int,
    describe: Callable[[Any], Answer],
    *,
    engine: str = "actors",
    weights: Sequence[Any] | None = None,
    **fields: Any,
) -> Job:
    """Bind the protocol of that name in ``algorithms.classic``, with an experiment's ``fields``."""
    from roundlab.experiment import Experiment, bind

    require_nodes(instance)
    package = import_module("algorithms.classic" + ".arrays" * (engine == "arrays"))
    experiment = Experiment(getattr(package, name), engine=engine, **fields)
    return bind(experiment, instance, seed, describe, weights=weights)


def require_nodes(instance: GraphInput) -> None:
    """Refuse an empty graph."""
    if not instance.n:
        raise InputError(f"{instance.name}: the graph has no nodes")
