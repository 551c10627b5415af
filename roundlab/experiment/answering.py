"""Completing an answer with what its experiment says: the check and the measures."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from roundlab.experiment.calling import keywords_for
from roundlab.experiment.definition import Experiment
from roundlab.experiment.verifying import measured, prepared_check
from roundlab.jobs import Answer


class Completer:
    """An experiment's ``verify`` and ``measure``, ready for one run.

    They get one argument for each of ``names``, and may ask for any of ``offered``. One that cannot
    be called so is refused here, before the run.
    """

    def __init__(
        self, experiment: Experiment, names: Sequence[str], offered: Mapping[str, Any]
    ) -> None:
        self._measure, self._names, self._offered = experiment.measure, names, offered
        verify = experiment.verifier
        place = f"--verify {experiment.verify}" if isinstance(experiment.verify, str) else "verify"
        self.check = verify and prepared_check(verify, place, names, offered)
        if self._measure is not None:
            keywords_for("measure", self._measure, names, offered)

    def complete(self, answer: Answer, arguments: Callable[[], Sequence[Any]]) -> Answer:
        """Add the check and the measures to an answer.

        The arguments are fetched only if they are needed, since a large graph takes long to build.
        """
        if (check := self.check) is not None:
            answer = replace(answer, check=lambda: check(*arguments()))
        if self._measure is None:
            return answer
        given = dict(zip(self._names, arguments(), strict=True))
        numbers = measured(
            self._measure, given, self._offered, cost=answer.cost, check=answer.check
        )
        lines = [(name, f"{number:,}") for name, number in numbers.items()]
        return replace(
            answer, measures={**answer.measures, **numbers}, summary=[*answer.summary, *lines]
        )
