"""Rows grouped into series, each with its fits and its verdict."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from statistics import fmean
from typing import Any

import numpy as np

from roundlab.bounds import Bound
from roundlab.sweeps.judging import fitting
from roundlab.sweeps.judging.fitting import GrowthClass, Means, Slope
from roundlab.sweeps.judging.verdict import Finding, Verdict, judge, too_few
from roundlab.sweeps.storing.folder import Record
from roundlab.sweeps.storing.rows import variables
from roundlab.text import listing, printable
from roundlab_core.errors import InputError

_USUAL_METRIC = {"congest": "rounds", "pram": "steps", "sequential": "operations"}
_SETTINGS = {"options": "option", "params": "param", "family_parameters": "family"}

Values = Mapping[str, float]


@dataclass(frozen=True)
class Question:
    """What to judge. None stands for the algorithm's usual metric, its claim, and n."""

    metric: str | None = None
    bound: Bound | None = None
    against: str | None = None


@dataclass(frozen=True)
class Point:
    """The runs on one input. ``bound`` and ``ratio`` are None unless the bound is positive."""

    input: str
    x: float
    runs: int
    mean: float
    least: float
    most: float
    bound: float | None = None
    ratio: float | None = None
    least_ratio: float | None = None
    most_ratio: float | None = None


@dataclass
class Series:
    """One algorithm with one setting, over growing inputs. docs/sweeps.md lists the fields."""

    label: str
    algorithm: str
    metric: str
    against: str
    bound: str | None
    failed: int
    verdict: Verdict = "inconclusive"
    reason: str = "no run succeeded"
    exponent: Slope | None = None
    classes: list[GrowthClass] = field(default_factory=list)
    constant: float | None = None
    largest_constant: float | None = None
    points: list[Point] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def as_dict(self) -> dict[str, Any]:
        """The series, ready for JSON."""
        return asdict(self) | {
            "exponent": self.exponent and self.exponent._asdict(),
            "classes": [growth._asdict() for growth in self.classes],
        }


def analyse(header: Record, records: Sequence[Record], question: Question) -> list[Series]:
    """Judge each series. Raises InputError if the question names what the rows do not have."""
    records = sorted(records, key=lambda record: record["run"])
    against = question.against or _usual_axis(records)
    missing = header["runs"] - len(records)
    found = []
    for name, entry in header["algorithms"].items():
        own = [record for record in records if record["algorithm"] == name]
        metric = question.metric or _USUAL_METRIC.get(entry["machine"], "rounds")
        claim = entry["bounds"].get(metric)
        bound = question.bound or (Bound(claim) if claim else None)
        require_names(own, Question(metric, question.bound, against))
        for label, members in _labelled(own, against).items():
            good = [record for record in members if record["status"] == "ok"]
            series = Series(
                label,
                name,
                metric,
                against,
                bound.text if bound else None,
                len(members) - len(good),
            )
            _fill(series, good, bound)
            if series.verdict == "consistent" and (series.failed or missing):
                lost = "failed" if series.failed else "of the sweep are yet to be made"
                series.verdict = "inconclusive"
                series.reason = f"the finished runs are consistent, but some runs {lost}"
            found.append(series)
    return found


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


def _usual_axis(records: Sequence[Record]) -> str:
    """n, unless there is one size and a single number varies instead."""
    if len({record["input"].partition(",")[0] for record in records}) > 1:
        return "n"
    varied = []
    for group, prefix in _SETTINGS.items():
        for name in {name for record in records for name in record[group]}:
            values = [variables(record).get(f"{prefix}_{name}") for record in records]
            if None not in values and len(set(values)) > 2:
                hidden = any(variables(r)[name] != v for r, v in zip(records, values, strict=True))
                varied.append(f"{prefix}_{name}" if hidden else name)
    return varied[0] if len(varied) == 1 else "n"


def _labelled(records: Sequence[Record], against: str) -> dict[str, list[Record]]:
    """The rows of one algorithm by a label that names the settings in which they differ."""
    settings = [
        {
            (group, name): json.dumps(value, ensure_ascii=False)
            for group in ("options", "params")
            for name, value in record[group].items()
            if against not in (name, f"{_SETTINGS[group]}_{name}")
        }
        for record in records
    ]
    keys = dict.fromkeys(key for setting in settings for key in setting)
    varied = [key for key in keys if len({setting.get(key) for setting in settings}) > 1]
    own_parameter = rf"[,:] *{re.escape(against.removeprefix('family_'))} *=[^,]*"
    groups: dict[str, list[Record]] = {}
    for record, setting in zip(records, settings, strict=True):
        words = [record["algorithm"]]
        words += [f"{key[1]}={_unquoted(setting[key])}" for key in varied if key in setting]
        if record["family"]:
            words += ["on", re.sub(own_parameter, "", record["family"])]
        groups.setdefault(" ".join(words), []).append(record)
    return groups


def _unquoted(text: str) -> str:
    is_word = re.fullmatch(r'"(?!true"|false"|null")[A-Za-z][\w.-]*"', text)
    return text[1:-1] if is_word else text


def _fill(series: Series, records: Sequence[Record], bound: Bound | None) -> None:
    inputs = _by_input(series, records)
    if not inputs:
        return
    series.points = [_point(series, name, runs, bound) for name, runs in inputs]
    sizes = [point.x for point in series.points]
    costs = [[run[series.metric] for run in runs] for _, runs in inputs]
    if min(map(min, costs)) < 0:
        series.reason = f"{series.metric} is negative in some runs, so it is no cost"
        return
    if min(map(max, costs)) > 0 and len(set(sizes)) >= 3:
        series.exponent = fitting.exponent(Means.of(sizes, costs))
        if not too_few(sizes):
            series.classes = fitting.growth_classes(Means.of(sizes, costs), series.against)
    if bound is None:
        series.reason = f"no bound on {series.metric} is claimed; give one with --bound"
        return
    usable = [i for i, point in enumerate(series.points) if point.ratio is not None]
    unusable = listing((point.input for point in series.points if point.ratio is None), 4)
    if not usable or usable[-1] < len(inputs) - 1:
        series.reason = f"the bound is zero, negative or undefined on {unusable}"
        return
    if len(usable) < len(inputs):
        series.notes.append(f"left out, as the bound is not a positive number there: {unusable}")
    points = [series.points[i] for i in usable]
    series.constant = points[-1].ratio
    series.largest_constant = max(point.most_ratio or 0 for point in points)
    series.verdict, series.reason = _verdict(series, [inputs[i][1] for i in usable], bound)
    if bound.names and len(points) > 1 and len({point.bound for point in points}) == 1:
        series.notes.append("the bound has the same value on all these inputs")


def _by_input(series: Series, records: Sequence[Record]) -> list[tuple[str, list[Values]]]:
    """The numbers of the runs on each input, smallest first."""
    groups: dict[tuple[str, float], list[Values]] = {}
    for record in records:
        values = {**variables(record), "D_upper": float(record["D_upper"] or 0)}
        is_setting = any(
            series.against in (name, f"{prefix}_{name}")
            for group, prefix in _SETTINGS.items()
            for name in record[group]
        )
        if series.metric not in values or values.get(series.against, 0) <= 0:
            note = f"left out: runs with no {series.metric}, or no positive {series.against}"
            series.notes, series.reason = [note], f"no run has {series.metric}"
            continue
        key = record["input"], values[series.against] if is_setting else 0
        groups.setdefault(key, []).append(values)
    inputs = [(name, runs) for (name, _), runs in groups.items()]
    return sorted(inputs, key=lambda pair: fmean(run[series.against] for run in pair[1]))


def _point(series: Series, name: str, runs: Sequence[Values], bound: Bound | None) -> Point:
    costs = [run[series.metric] for run in runs]
    x = fmean(run[series.against] for run in runs)
    measured = (name, x, len(runs), fmean(costs), min(costs), max(costs))
    if bound is None or not _is_positive(bound, runs):
        return Point(*measured)
    ratios = [run[series.metric] / bound.value(run) for run in runs]
    return Point(*measured, fmean(map(bound.value, runs)), fmean(ratios), min(ratios), max(ratios))


def _is_positive(bound: Bound, runs: Iterable[Values]) -> bool:
    return all(1e-100 < bound.value(run) < 1e200 for run in runs)


def _verdict(series: Series, inputs: Sequence[Sequence[Values]], bound: Bound) -> Finding:
    """Where the diameter is only bounded, both ends must give the same verdict."""
    finding = _judged(series, inputs, bound)
    inexact = any(run.get("D", math.inf) < run["D_upper"] for runs in inputs for run in runs)
    if not inexact or "D" not in (*bound.names, series.against):
        return finding
    series.notes.append("D is a lower bound on some inputs; the verdict also tried the upper one")
    upper = [[{**run, "D": run["D_upper"]} for run in runs] for runs in inputs]
    defined = all(_is_positive(bound, runs) for runs in upper)
    if defined and _judged(series, upper, bound).verdict == finding.verdict:
        return finding
    return Finding("inconclusive", "it depends on D, which is too slow to find exactly here")


def _judged(series: Series, inputs: Sequence[Sequence[Values]], bound: Bound) -> Finding:
    def size(runs: Sequence[Values]) -> float:
        return fmean(run[series.against] for run in runs)

    inputs = sorted(inputs, key=size)
    sizes = list(map(size, inputs))
    if cause := too_few(sizes):
        return Finding("inconclusive", cause)
    positive = [run[series.metric] for runs in inputs for run in runs if run[series.metric]]
    if not positive:
        return Finding("consistent", f"{series.metric} is 0 in every run")
    ratios = []
    for runs in inputs:
        # Zero has no logarithm, so a size that only has zeros counts as half the least cost.
        zero = 0 if any(run[series.metric] for run in runs) else min(positive) / 2
        ratios.append([(run[series.metric] or zero) / bound.value(run) for run in runs])
    with np.errstate(all="ignore"):
        parts = np.array([np.mean([bound.parts(run) for run in runs], axis=0) for runs in inputs])
        return judge(Means.of(sizes, ratios), list(parts.T))
