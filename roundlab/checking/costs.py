"""An algorithm's costs against its experiment's bounds, by one small sweep."""

from typing import Any

from roundlab.checking.findings import Finding
from roundlab.checking.subject import Subject
from roundlab.sweeps import sweep

_FALLBACK_FAMILY = "grid"  # Here n, m and D all grow, and D differently from the others.


def costs_against_bounds(subject: Subject, sizes: Any) -> tuple[dict[str, Any], Finding | None]:
    """The verdict on each bound; and the smallest run that failed, if one did."""
    entry, request = subject.entry, subject.request
    if not entry.bounds:
        return {}, None
    first_metric = next(iter(entry.bounds))
    rows = sweep(
        request.algorithm,
        family=_FALLBACK_FAMILY if entry.input == "graph" and entry.family is None else (),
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
    for row in rows.failed:
        if row["status"] != "refused":  # A family need not have every size.
            return {}, Finding(row["status"], row["error"], row["input"], row["command"])
    for row in rows:
        if row.get("caveats"):
            return {}, Finding("check-failed", row["caveats"], row["input"], row["command"])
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
    return costs, None
