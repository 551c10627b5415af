"""A finished run, as JSON and as text for people."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from roundlab.jobs import Answer
from roundlab.runner.preparing import Prepared
from roundlab.text import printable, table

_NAMES = {"sa_rounds": "SA rounds", "max_message_bits": "largest message"}
_PHASE_COLUMNS = ("rounds", "sa_rounds", "messages", "bits", "steps", "work", "processors")
_PHASE_DEPTH = 2


@dataclass(frozen=True, repr=False)
class Report:
    """A finished run. Printed, it is what ``roundlab run`` shows.

    Attributes
    ----------
    verified : bool or None
        Whether the answer passed its check; None if there is no check.
    failure : str or None
        Why it did not.
    seconds : float
        The time of the run alone, without reading or checking.
    """

    prepared: Prepared
    answer: Answer
    seconds: float
    verified: bool | None
    failure: str | None

    @property
    def cost(self) -> dict[str, Any]:
        """The machine's counts by name, such as ``rounds`` or ``steps``."""
        return dict(self.answer.cost)

    @property
    def measures(self) -> dict[str, float]:
        """The numbers that describe the answer, by name."""
        return dict(self.answer.measures)

    @property
    def output(self) -> dict[str, Any]:
        """The answer as JSON holds it, with node labels as strings."""
        return dict(self.answer.output)

    @property
    def caveats(self) -> list[str]:
        """The reasons, if any, why the cost may not have been earned."""
        return list(self.answer.caveats)

    def as_dict(self) -> dict[str, Any]:
        """Give the report as ``roundlab run --json`` prints it.

        Returns
        -------
        dict
        """
        prepared = self.prepared
        if_any = {"told": prepared.told, "caveats": self.caveats, "failure": self.failure}
        return {
            "algorithm": prepared.algorithm.name,
            "seed": prepared.request.seed,
            "n": prepared.instance.n,
            "m": prepared.instance.m,
            "cost": self.cost,
            "phases": [dict(phase) for phase in self.answer.phases],
            "output": self.output,
            "measures": self.measures,
            "verified": self.verified,
            **{key: value for key, value in if_any.items() if value},
            "seconds": round(self.seconds, 6),
        }

    def __repr__(self) -> str:
        prepared, instance = self.prepared, self.prepared.instance
        size = f"n = {instance.n:,}" + ("" if instance.m is None else f", m = {instance.m:,}")
        heading = f"{prepared.title} ({size}, seed {prepared.request.seed})"
        checks = {None: "none", True: "verified", False: f"FAILED: {self.failure}"}
        told = "; ".join(f"{name} = {value}" for name, value in prepared.told.items())
        rows = [
            *self.answer.summary,
            *[("told for free", told)] * bool(told),
            ("check", checks[self.verified]),
            *_costs(self.answer.cost),
            *[("these counts", "may not be earned; see the warning")] * bool(self.caveats),
            ("time", f"{self.seconds:.2f} s"),
        ]
        return "\n\n".join(filter(None, [heading, table(rows), _phases(self.answer.phases)]))


def _name(key: str) -> str:
    return _NAMES.get(key, key.replace("_", " "))


def _costs(cost: Mapping[str, Any]) -> list[tuple[str, str]]:
    texts = {key: f"{n:,}" if isinstance(n, int) else printable(n) for key, n in cost.items()}
    if cost.get("midrun_transfers") == 0:  # The usual case needs no line.
        del texts["midrun_transfers"]
    if "bandwidth" in texts:
        limit = "no limit" if cost["bandwidth"] is None else f"bandwidth {texts['bandwidth']}"
        texts["max_message_bits"] += f" bit{'s' * (cost['max_message_bits'] != 1)} ({limit})"
        del texts["bandwidth"]
    return [(_name(key), text) for key, text in texts.items()]


def _phases(phases: Sequence[Mapping[str, Any]]) -> str:
    """The outer phases as a table; ``--json`` has them all."""
    shown = [phase for phase in phases if phase["name"].count("/") < _PHASE_DEPTH]
    keys = dict.fromkeys(key for phase in shown for key in phase if key != "name")
    columns = [key for key in _PHASE_COLUMNS if key in keys] or list(keys)
    rows = [
        ["  " * p["name"].count("/") + p["name"].rpartition("/")[2]]
        + [p.get(key, 0) for key in columns]
        for p in shown
    ]
    return table([["phase", *map(_name, columns)], *rows]) if rows else ""
