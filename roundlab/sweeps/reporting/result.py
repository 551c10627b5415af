"""What a sweep returns: its rows, and what they say about the bound."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from roundlab.output import replacing
from roundlab.sweeps.judging.samples import Statistic
from roundlab.sweeps.judging.series import Question, Series, analyse
from roundlab.sweeps.judging.verdict import WORST_FIRST, Verdict
from roundlab.sweeps.reporting import summary
from roundlab.sweeps.storing.records import VERSION, Record
from roundlab.sweeps.storing.rows import flatten
from roundlab.text import printable
from roundlab_core.errors import InputError


class SweepResult(list[dict[str, Any]]):
    """A list of flat rows, one for each run, which ``pandas.DataFrame`` accepts.

    `sweep` and `load_sweep` make one. Printed, it is the report of ``roundlab sweep``.

    Attributes
    ----------
    series : list
        For each algorithm, setting and family: its ``label``, ``verdict``, ``reason``, ``points``
        and fits.
    """

    def __init__(self, header: Record, records: Sequence[Record], question: Question) -> None:
        super().__init__(flatten(records))
        self.series: list[Series] = analyse(header, records, question)
        self._planned: int = header["runs"]
        self._header, self._records = header, records

    @property
    def verdict(self) -> Verdict:
        """The worst verdict of any series: exceeds, below, inconclusive or consistent."""
        verdicts = [series.verdict for series in self.series]
        return min(verdicts, key=WORST_FIRST.index) if verdicts else "inconclusive"

    @property
    def failed(self) -> list[dict[str, Any]]:
        """The rows whose status is not ``ok``."""
        return [row for row in self if row["status"] != "ok"]

    def judged(
        self,
        *,
        metric: str | None = None,
        bound: str | None = None,
        statistic: Statistic = "mean",
        against: str | None = None,
    ) -> SweepResult:
        """Judge the same rows on another question. Nothing is run.

        Parameters
        ----------
        metric, bound, statistic, against
            What to judge, as for `sweep`.

        Returns
        -------
        SweepResult

        Raises
        ------
        InputError
            If the rows lack a number that is asked for.
        """
        question = Question.of(metric, bound, against, statistic)
        return SweepResult(self._header, self._records, question)

    def as_dict(self) -> dict[str, Any]:
        """Give the report as ``roundlab sweep --json`` prints it.

        Returns
        -------
        dict
        """
        return {
            "format": "roundlab-sweep-report",
            "version": VERSION,
            "verdict": self.verdict,
            "caveat": summary.CAVEAT,
            "planned": self._planned,
            "runs": len(self),
            "failed": len(self.failed),
            "series": [series.as_dict() for series in self.series],
            "rows": list(self),
        }

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the measurements and the bound, as PNG, SVG or PDF.

        Parameters
        ----------
        path : path
            Where to write. Its suffix chooses the format.

        Raises
        ------
        InputError
            For another suffix, or a place that cannot be written.
        """
        from roundlab.sweeps.reporting.plot import draw, image

        kind = Path(path).suffix.lower()[1:]
        if kind not in ("png", "svg", "pdf"):
            raise InputError(f"cannot draw {printable(path)}: name it .png, .svg or .pdf")
        with replacing(path) as draft:
            draft.write_bytes(image(draw(self.series), kind))

    def __str__(self) -> str:
        return summary.text(self.series, self.failed, self.verdict, len(self), self._planned)


def write_reports(result: SweepResult, folder: Path) -> None:
    """Write the verdict into a sweep's folder: as JSON, as a page and as a plot."""
    from roundlab.sweeps.reporting.page import page
    from roundlab.sweeps.reporting.plot import draw, image

    figure = draw(result.series)
    svg = image(figure, "svg")
    report = {name: value for name, value in result.as_dict().items() if name != "rows"}
    tally = summary.tally(len(result), len(result.failed), report["planned"])
    contents = {
        "report.json": json.dumps(report, indent=1).encode() + b"\n",
        "report.html": page(result.series, result.failed, result.verdict, tally, svg).encode(),
        "plot.svg": svg,
        "plot.png": image(figure, "png"),
    }
    for name, content in contents.items():
        with replacing(folder / name) as draft:
            draft.write_bytes(content)
