"""From an experiment and an input to a job. Bundled and users' algorithms both come this way."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from roundlab.experiment.definition import Experiment
from roundlab.jobs import Answer, Job


def bind(
    experiment: Experiment,
    instance: Any,
    seed: int,
    describe: Callable[[Any], Answer] | None = None,
    *,
    inputs: Mapping[Any, Any] | None = None,
    weights: Sequence[Any] | None = None,
) -> Job:
    """Bind an experiment to one input and seed.

    Parameters
    ----------
    experiment : Experiment
    instance : GraphInput, ArrayInput, TrapezoidInput or Size
    seed : int
    describe : function, optional
        Turns the runtime's result, or the function's value, into an answer in the algorithm's own
        terms. The costs, the phases, and the experiment's check and measures are added to it. By
        default the outputs are listed as they are.
    inputs : mapping, optional
        Inputs of some nodes, which replace those that the experiment gives them.
    weights : sequence, optional
        What the nodes of a network see in place of the input's weights, one for each edge.

    Returns
    -------
    Job
    """
    if experiment.signature.machine == "congest":
        from roundlab.experiment.protocols import protocol_job

        return protocol_job(experiment, instance, seed, describe, inputs, weights)
    from roundlab.experiment.programs import program_job

    return program_job(experiment, instance, seed, describe)
