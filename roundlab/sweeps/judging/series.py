"""Rows grouped into series, each with its fits and its verdict."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from roundlab.bounds import Bound
from roundlab.sweeps.judging.grouping import by_input, labelled, usual_axis
from roundlab.sweeps.judging.growth import Growth, Values
from roundlab.sweeps.judging.samples import STATISTICS, Sample, Statistic, deciding_runs
from roundlab.sweeps.judging.slopes import Slope, exponent
from roundlab.sweeps.judging.verdict import Finding, Rival, Verdict, judge, too_few
from roundlab.sweeps.storing.records import Record
from roundlab.sweeps.storing.rows import told_text, variables
from roundlab.text import listing, printable
from roundlab_core.errors import InputError

_USUAL_METRIC = {"congest": "rounds", "pram": "steps", "sequential": "operations"}
_PLAUSIBLE = 1 / 8
"""A growth class is plausible with this share of the best one's probability."""


@dataclass(frozen=True)
class Question:
    """What to judge. None stands for the algorithm's usual metric, its claim, and n."""

    metric: str | None = None
    bound: Bound | None = None
    against: str | None = None
    statistic: Statistic = "mean"

    @classmethod
    def of(
        cls, metric: str | None, bound: str | None, against: str | None, statistic: Statistic
    ) -> Question:
        """The question as a user asks it. Raises InputError."""
        if bound is not None and not isinstance(bound, str | int | float):
            raise InputError('the bound is an expression in a string, such as "sqrt(n) + D"')
        if statistic not in STATISTICS:
            shown = printable(statistic)
            raise InputError(f"--statistic is {shown}; choose from {listing(STATISTICS)}")
        return cls(metric, None if bound is None else Bound(str(bound)), against, statistic)


@dataclass(frozen=True)
class Point:
    """The runs on one input. ``bound`` and the ratios are None unless the bound is positive."""

    input: str
    x: float
    runs: int
    value: float
    """The statistic that is judged."""
    mean: float
    least: float
    most: float
    bound: float | None = None
    ratio: float | None = None
    least_ratio: float | None = None
    most_ratio: float | None = None


class GrowthClass(NamedTuple):
    """An order of growth that fits the cost."""

    name: str
    error: float
    """The typical relative distance of the values from its best curve."""
    plausible: bool
    """Whether it fits about as well as the best."""
    formula: str
    """Its best curve."""


@dataclass
class Series:
    """One algorithm with one setting, over growing inputs. docs/sweeps.md lists the fields."""

    label: str
    algorithm: str
    metric: str
    against: str
    bound: str | None
    failed: int
    statistic: Statistic = "mean"
    verdict: Verdict = "inconclusive"
    reason: str = "no run succeeded"
    exponent: Slope | None = None
    classes: list[GrowthClass] = field(default_factory=list)
    rivals: Sequence[Rival] = ()
    constant: float | None = None
    largest_constant: float | None = None
    points: list[Point] = field(default_factory=list)
    told: str | None = None
    caveats: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def as_dict(self) -> dict[str, Any]:
        """The series, ready for JSON."""
        return asdict(self) | {
            "exponent": self.exponent and self.exponent._asdict(),
            "classes": [growth._asdict() for growth in self.classes],
            "rivals": [rival._asdict() for rival in self.rivals],
        }


def analyse(header: Record, records: Sequence[Record], question: Question) -> list[Series]:
    """Judge each series. Raises InputError if the question names what the rows do not have."""
    records = sorted(records, key=lambda record: record["run"])
    against = question.against or usual_axis(records)
    found = []
    for name, entry in header["algorithms"].items():
        own = [record for record in records if record["algorithm"] == name]
        metric = question.metric or _usual_metric(entry)
        require_names(own, Question(metric, question.bound, against))
        claim = entry["bounds"].get(metric)
        bound = question.bound or (Bound(claim) if claim else None)
        for label, members in labelled(own, against).items():
            good = [record for record in members if record["status"] == "ok"]
            failed = len(members) - len(good)
            series = Series(label, name, metric, against, None, failed, question.statistic)
            _add_remarks(series, good)
            _fill(series, good, bound)
            _withhold_if_unearned(series, is_unfinished=len(records) < header["runs"])
            others = [other for other in entry["bounds"] if other != metric]
            if others and entry.get("own") and question.metric is None:
                series.notes.append(f"--metric judges its other claims: {listing(others)}")
            found.append(series)
    return found


def _usual_metric(entry: Record) -> str:
    """That of the machine, unless the user's experiment makes claims about others only."""
    usual = _USUAL_METRIC.get(entry["machine"], "rounds")
    claimed = list(entry["bounds"]) if entry.get("own") else []
    return str(claimed[0]) if claimed and usual not in claimed else usual


def require_names(records: Sequence[Record], question: Question) -> None:
    """Refuse a question about a number that none of one algorithm's good rows has."""
    known = dict.fromkeys(name for r in records if r["status"] == "ok" for name in variables(r))
    asked = [("--metric", question.metric), ("--against", question.against)]
    asked += [("--bound", name) for name in sorted(question.bound.names if question.bound else ())]
    for flag, name in asked:
        if known and name is not None and name not in known:
            plain = [k for k in known if k.partition("_")[2] not in known or k == "sa_rounds"]
            raise InputError(
                f"{flag}: the runs of {printable(records[0]['algorithm'])} have no number called "
                f"{printable(name)}; they have {listing(plain, 99)}"
            )


def _add_remarks(series: Series, records: Sequence[Record]) -> None:
    for key, texts in (("caveats", series.caveats), ("notes", series.notes)):
        # The same remark tends to come from every run, with other numbers and plurals in it.
        remarks = [str(text) for record in records for text in record[key]]
        texts += {re.sub(r"[\d,]+|s\b", "", text): text for text in remarks}.values()
    if any(record["locality"] is False for record in records):
        series.notes.append("the test for nodes that share memory was skipped")
    if told := [record for record in records if record["told"]]:
        largest = max(told, key=lambda record: record["n"] or 0)
        varies = any(record["told"] != largest["told"] for record in told)
        series.told = told_text(largest) + f" (at n = {largest['n']})" * varies


def _withhold_if_unearned(series: Series, *, is_unfinished: bool) -> None:
    """Missing runs may be the costly ones, and a count with a caveat may be too low."""
    if series.verdict not in ("consistent", "below"):
        return
    if series.caveats:
        cause = "the counts may not be earned: " + series.caveats[0].partition("\n")[0]
    elif series.failed:
        cause = "some runs failed"
    elif is_unfinished:
        cause = "some runs of the sweep are yet to be made"
    else:
        return
    seems = "are below the bound" if series.verdict == "below" else "obey the bound"
    series.verdict, series.reason = "inconclusive", f"the finished runs {seems}, but {cause}"


def _fill(series: Series, records: Sequence[Record], bound: Bound | None) -> None:
    numbers = [variables(record) for record in records]
    known = {name for run in numbers for name in run}
    no_bound = f"no bound on {series.metric} is claimed"
    if bound and records and (lacking := sorted(bound.names - known)):
        bound, no_bound = None, f"its claim needs {listing(lacking)}, which these runs lack"
    series.bound = bound.text if bound else None
    usable = [
        record
        for record, run in zip(records, numbers, strict=True)
        if series.metric in run and run.get(series.against, 0) > 0
    ]
    if len(usable) < len(records):
        note = f"left out: runs with no {series.metric}, or no positive {series.against}"
        series.notes.append(note)
        series.reason = f"no run has {series.metric}"
    if not usable:
        return
    inputs = by_input(usable, series.against)
    series.points = [_point(series, name, runs, bound) for name, runs in inputs]
    if min(point.least for point in series.points) < 0:
        series.reason = f"{series.metric} is negative in some runs, so it is no cost"
        return
    all_runs = [runs for _, runs in inputs]
    _add_fits(series, all_runs)
    if bound is None:
        series.reason = f"{no_bound}; give one with --bound"
    else:
        _add_verdict(series, all_runs, bound)


def _point(series: Series, name: str, runs: Sequence[Values], bound: Bound | None) -> Point:
    costs = [run[series.metric] for run in runs]
    deciding = deciding_runs(costs, series.statistic)

    def statistic(values: Sequence[float]) -> float:
        return fmean(values[position] for position in deciding)

    x = fmean(run[series.against] for run in runs)
    measured = (name, x, len(runs), statistic(costs), fmean(costs), min(costs), max(costs))
    if bound is None or not _is_positive(bound, runs):
        return Point(*measured)
    limits = [bound.value(run) for run in runs]
    ratios = [cost / limit for cost, limit in zip(costs, limits, strict=True)]
    return Point(*measured, statistic(limits), statistic(ratios), min(ratios), max(ratios))


def _is_positive(bound: Bound, runs: Iterable[Values]) -> bool:
    return all(1e-100 < bound.value(run) < 1e200 for run in runs)


def _add_fits(series: Series, inputs: Sequence[Sequence[Values]]) -> None:
    sizes = [point.x for point in series.points]
    if min(point.value for point in series.points) <= 0 or len(set(sizes)) < 3:
        return
    costs = [[run[series.metric] for run in runs] for runs in inputs]
    series.exponent = exponent(Sample.of(sizes, costs, series.statistic))
    if too_few(sizes):
        return
    growth = Growth(inputs, series.metric, series.against, series.statistic)
    for curve in growth.curves[:3]:
        error = np.sqrt(np.mean((curve.at(growth.cost.sizes) / growth.cost.values - 1) ** 2))
        plausible = curve.probability >= _PLAUSIBLE * growth.curves[0].probability
        name, formula = curve.leader.order.name(growth.variable), curve.formula(growth.variable)
        series.classes.append(GrowthClass(name, float(error), plausible, formula))


def _add_verdict(series: Series, inputs: Sequence[Sequence[Values]], bound: Bound) -> None:
    points = [point for point in series.points if point.ratio is not None]
    undefined = listing((point.input for point in series.points if point.ratio is None), 4)
    if series.points[-1].ratio is None:
        series.reason = f"the bound is zero, negative or undefined on {undefined}"
        return
    if len(points) < len(inputs):
        series.notes.append(f"left out, as the bound is not a positive number there: {undefined}")
    if bound.names and len(points) > 1 and len({point.bound for point in points}) == 1:
        series.notes.append("the bound has the same value on all these inputs")
    series.constant = points[-1].ratio
    series.largest_constant = max(point.most_ratio or 0 for point in points)
    inputs = [runs for runs in inputs if _is_positive(bound, runs)]
    finding = _judged(series, inputs, bound)
    inexact = any(run.get("D", math.inf) < run["D_upper"] for runs in inputs for run in runs)
    if inexact and "D" in (*bound.names, series.against):
        series.notes.append(
            "D is a lower bound on some inputs; the verdict also tried the upper one"
        )
        upper = [[{**run, "D": run["D_upper"]} for run in runs] for runs in inputs]
        is_defined = all(_is_positive(bound, runs) for runs in upper)
        if not is_defined or _judged(series, upper, bound).verdict != finding.verdict:
            finding = Finding(
                "inconclusive", "it depends on D, which is too slow to find exactly here"
            )
    series.verdict, series.reason, series.rivals = finding


def _judged(series: Series, inputs: Sequence[Sequence[Values]], bound: Bound) -> Finding:
    if cause := too_few([fmean(run[series.against] for run in runs) for runs in inputs]):
        return Finding("inconclusive", cause)
    growth = Growth(inputs, series.metric, series.against, series.statistic)
    if not growth.cost.values.any():
        reason = f"{series.metric} is 0 at every size"
        return Finding("consistent" if bound.notation == "O" else "below", reason)
    return judge(growth, bound)
