"""An algorithm's costs against its experiment's bounds, by one small sweep."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from roundlab.checking.findings import Finding
from roundlab.checking.subject import Subject
from roundlab.sweeps import sweep

_FAMILY_FOR = {
    None: "grid",  # Here n, m and D all grow, and D differently from the others.
    "any": "grid",
    "connected": "grid",
    "trees": "tree",
    "paths": "path",
    "rings": "cycle",
    "complete": "complete",
}
"""Where an experiment without a family is measured, by the graphs that it is checked on."""


def with_costs(
    passed: Finding, subject: Subject, keywords: Mapping[str, Any], sizes: Any
) -> Finding:
    """Add the verdict on each bound to a pass; or give the smallest run that failed, if one did."""
    entry, request = subject.entry, subject.request
    if not entry.bounds:
        return passed
    if missing := _missing_field(subject, keywords):
        note = f"The costs were not measured, since the experiment has no {missing}."
        return replace(passed, notes=(*passed.notes, note))
    first_metric = next(iter(entry.bounds))
    rows = sweep(
        request.algorithm,
        family=_FAMILY_FOR[keywords.get("graphs")] if _needs_a_family(subject) else (),
        n=sizes,
        seed=request.seed,
        # A sweep runs every value of a list, and here each setting is to be one value.
        options={
            name: value if isinstance(value, list | tuple) else [value]
            for name, value in {**request.options, **request.runtime}.items()
        },
        params={name: [value] for name, value in request.params.items()},
        metric=first_metric,
        locality=False,  # The check has tested that.
        progress=False,
    )
    for row in rows:
        # A family need not have every size, and the check has judged how often a run may fail.
        is_excused = row["status"] in ("ok", "refused") or "fails_at_most" in keywords
        if not is_excused:
            return Finding(row["status"], row["error"], row["input"], row["command"])
        if row.get("caveats"):
            return Finding("check-failed", row["caveats"], row["input"], row["command"])
    costs = {}
    for metric, bound in entry.bounds.items():
        series = (rows if metric == first_metric else rows.judged(metric=metric)).series[0]
        value, n = (series.points[-1].value, series.points[-1].x) if series.points else (None, None)
        costs[metric] = {
            "bound": bound,
            "verdict": series.verdict,
            "reason": series.reason,
            "value": value,
            "n": n and int(n),
        }
    return replace(passed, costs=costs)


def _needs_a_family(subject: Subject) -> bool:
    return subject.entry.input == "graph" and subject.entry.family is None


def _missing_field(subject: Subject, keywords: Mapping[str, Any]) -> str | None:
    """What only the search was told, so that a large run would not be a fair one."""
    if "input_values" in keywords and not subject.samples[0].job.options.get("inputs"):
        return "inputs"
    has_own_graphs = "where" in keywords or not isinstance(keywords.get("graphs", ""), str)
    return "family" if has_own_graphs and _needs_a_family(subject) else None
