"""A user's own experiment, or bare function, as an entry of the table."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from roundlab.catalog.entry import ENGINE, PROCESSORS, Algorithm, Option
from roundlab.catalog.node_inputs import INPUT, INPUTS, flagged_inputs
from roundlab.jobs import Job

if TYPE_CHECKING:
    from roundlab.experiment import Experiment

_VERIFY = Option(
    "verify",
    "Check the answer with this function of the same file, or a ready checker such as mis.",
    metavar="FUNCTION",
)
_SUBMISSION = Option(
    "submission", "Use the function of the same name in this file instead.", metavar="FILE.py"
)
_OPTIONS = {
    "congest": (_VERIFY, INPUT, INPUTS, _SUBMISSION, ENGINE),
    "pram": (_VERIFY, _SUBMISSION, PROCESSORS),
    "sequential": (_VERIFY, _SUBMISSION),
}
USER_OPTIONS = tuple(dict.fromkeys(option for group in _OPTIONS.values() for option in group))


def user_algorithm(
    given: Experiment | Callable[..., Any], name: str | None, params: Mapping[str, Any]
) -> Algorithm:
    """Make the entry of an experiment or a function. ``params`` replace the experiment's own."""
    from roundlab.experiment import Experiment

    if isinstance(given, Experiment):
        experiment = given.replace(name=name or given.name, overrides=params)
    else:
        experiment = Experiment(given, name=name, params=params)
    signature = experiment.signature
    if not callable(experiment.params) and (
        experiment.inputs is None or signature.machine == "congest"
    ):
        experiment.require_callable(experiment.params_for(None, 0))  # Else only an input can tell.
    options = _OPTIONS[signature.machine]
    return Algorithm(
        experiment.name,
        (inspect.getdoc(experiment.algorithm) or "").partition("\n")[0],
        signature.machine,
        partial(_prepare, experiment),
        signature.input,
        tuple(replace(o, default=_engine_of(experiment)) if o is ENGINE else o for o in options),
        experiment.bounds,
        family=experiment.family,
        check=experiment.check,
        experiment=experiment,
    )


def with_flags(
    experiment: Experiment,
    *,
    verify: str | None = None,
    submission: str | None = None,
    **options: Any,
) -> Experiment:
    """Lay the flags that need no input over an experiment."""
    if verify is not None:
        experiment = experiment.replace(verify=verify)
    if submission is not None:
        experiment = _submitted(experiment, submission)
    own = {"engine": _engine_of(experiment), **experiment.options}
    changes = {key: value for key, value in options.items() if value not in (None, own.get(key))}
    return experiment.replace(**changes) if changes else experiment


def _engine_of(experiment: Experiment) -> str:
    by_signature = "arrays" if experiment.signature.on_arrays else "actors"
    return str(experiment.options.get("engine", by_signature))


def _submitted(experiment: Experiment, path: str) -> Experiment:
    from roundlab.experiment.signature import require_stand_in
    from roundlab.usercode.loading import load_function

    spec = f"{path}:{getattr(experiment.algorithm, '__name__', experiment.name)}"
    function = load_function(spec)
    require_stand_in(function, spec, experiment.algorithm, experiment.signature)
    return experiment.replace(algorithm=function, name=spec)


def _prepare(
    experiment: Experiment,
    instance: Any,
    seed: int,
    *,
    input: Sequence[str] | None = None,
    inputs: str | None = None,
    **flags: Any,
) -> Job:
    from roundlab.experiment import bind

    experiment = with_flags(experiment, **flags)
    if not input and inputs is None:
        return bind(experiment, instance, seed)
    return bind(experiment, instance, seed, inputs=flagged_inputs(instance, input, inputs))
