"""Completing an answer with what its experiment says: the check and the measures."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from roundlab.experiment.calling import keywords_for
from roundlab.experiment.definition import Experiment
from roundlab.experiment.verifying import measured, prepared_check
from roundlab.jobs import Answer


def completer(
    experiment: Experiment, names: Sequence[str], offered: Mapping[str, Any]
) -> Callable[[Answer, Callable[[], Sequence[Any]]], Answer]:
    """Make the function that adds the experiment's check and measures to an answer.

    ``verify`` and ``measure`` get one argument for each of ``names``, and may ask for any of
    ``offered``. One that cannot be called so is refused here, before the run. The arguments are
    fetched only if they are needed, since a large graph takes long to build.
    """
    verify, measure = experiment.verifier, experiment.measure
    place = f"--verify {experiment.verify}" if isinstance(experiment.verify, str) else "verify"
    check = verify and prepared_check(verify, place, names, offered)
    if measure is not None:
        keywords_for("measure", measure, names, offered)

    def complete(answer: Answer, arguments: Callable[[], Sequence[Any]]) -> Answer:
        if check is not None:
            answer = replace(answer, check=lambda: check(*arguments()))
        if measure is None:
            return answer
        given = dict(zip(names, arguments(), strict=True))
        numbers = measured(measure, given, offered, cost=answer.cost, check=answer.check)
        lines = [(name, f"{number:,}") for name, number in numbers.items()]
        return replace(
            answer, measures={**answer.measures, **numbers}, summary=[*answer.summary, *lines]
        )

    return complete
