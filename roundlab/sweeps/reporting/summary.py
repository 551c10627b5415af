"""The report in words, for the terminal and the page."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from roundlab.sweeps.judging.series import Series
from roundlab.text import printable, shortened

CAVEAT = "A finite experiment is no proof: it speaks for these inputs and sizes only."
_FAILURES_SHOWN = 5
_STATISTICS = {"mean": "{}", "max": "{} of the worst run", "median": "median {}"}

Row = Mapping[str, Any]


def number(value: float | None) -> str:
    """Three significant digits, and all those of a whole part."""
    if value is None:
        return "-"
    return f"{value:,.0f}" if 100 <= abs(value) < 1e15 else f"{value:.3g}"


def rounded(value: float, low: float, high: float) -> list[str]:
    """A value and its interval to two places, the interval outwards."""
    hundredths = (round(100 * value), math.floor(100 * low), math.ceil(100 * high))
    return [f"{count / 100:.2f}" for count in hundredths]


def heading(series: Series) -> str:
    """What a series judges."""
    metric = _STATISTICS[series.statistic].format(series.metric)
    against = f" against {series.bound}" if series.bound else ""
    return printable(f"{series.label}: {metric}{against}")


def measurements(series: Series) -> list[list[str]]:
    """The table of a series, its headings first."""
    rows = [["input", series.against, "runs", series.metric, "least", "most", "bound", "ratio"]]
    for p in series.points:
        numbers = (p.x, p.runs, p.value, p.least, p.most, p.bound, p.ratio)
        rows.append([p.input, *map(number, numbers)])
    return [[printable(cell) for cell in row[: 8 if series.bound else 6]] for row in rows]


def findings(series: Series) -> list[tuple[str, str]]:
    """What was found about a series, as headings and lines."""
    lines = [("told", f"for free: {series.told}")] if series.told else []
    if slope := series.exponent:
        value, low, high = rounded(slope.value, slope.low, slope.high)
        sizes = f"{series.against} = {number(slope.smallest)} to {number(slope.largest)}"
        lines.append(("exponent", f"{value} (95% interval {low} to {high}), over {sizes}"))
    if plausible := [growth for growth in series.classes if growth.plausible]:
        fits = (f"{growth.formula} (off by {growth.error:.1%})" for growth in plausible)
        lines.append(("best fit", " or ".join(fits)))
    if series.constant is not None:
        most = f"at most {number(series.largest_constant)} in any run"
        lines.append(("constant", f"{number(series.constant)} at the largest size, {most}"))
    lines += [("warning", " ".join(text.split())) for text in series.caveats[:_FAILURES_SHOWN]]
    lines += [("note", note) for note in series.notes]
    lines.append(("verdict", f"{series.verdict}: {series.reason}"))
    return [(name, printable(line)) for name, line in lines]


def tally(runs: int, failed: int, planned: int) -> str:
    """How many runs were made."""
    made = f"{runs:,}" if runs == planned else f"{runs:,} of {planned:,}"
    return f"{made} run{'s' * (planned != 1)}, {failed or 'none'} failed"


def failure(row: Row) -> str:
    """Which run failed, and how."""
    return printable(f"{row['algorithm']} on {row['input']}, seed {row['seed']}: {row['status']}")


def text(
    all_series: Sequence[Series], failed: Sequence[Row], verdict: str, runs: int, planned: int
) -> str:
    """The whole report."""
    lines = []
    for series in all_series:
        lines.append(heading(series))
        if series.points:
            lines += _aligned(measurements(series))
        lines += [f"  {name:<8}  {line}" for name, line in findings(series)]
        lines.append("")
    if failed:
        wrong = sum(row["status"] == "check-failed" for row in failed)
        lines.append("Failed runs" + f", {wrong:,} with a WRONG ANSWER" * bool(wrong) + ":")
        wrong_first = sorted(failed, key=lambda row: row["status"] != "check-failed")
        for row in wrong_first[:_FAILURES_SHOWN]:
            # The second line of a timeout or a crash says where the run stood.
            causes = str(row["error"]).split("\n")[: 1 + (row["status"] in ("timeout", "crashed"))]
            lines += [f"  {failure(row)}", *(f"    {shortened(cause, 300)}" for cause in causes)]
        if len(failed) > _FAILURES_SHOWN:
            lines.append(f"  and {len(failed) - _FAILURES_SHOWN:,} more")
        if command := wrong_first[0]["command"]:
            lines.append(f"  To repeat the first: {printable(command)}")
        lines.append("")
    return "\n".join([*lines, f"Verdict: {verdict} ({tally(runs, len(failed), planned)})", CAVEAT])


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return [
        "  ".join(["", name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in rows
    ]
