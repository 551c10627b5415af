"""The entry for the distributed vertex separator."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from roundlab.catalog.aggregate import METHOD, SA_ROUND
from roundlab.catalog.entry import Algorithm, Option, positive_integer
from roundlab.jobs import Answer, DirectJob, GraphDrawing, Job
from roundlab.text import counted, listing, texts

if TYPE_CHECKING:
    from algorithms.separator import Separation
    from roundlab.inputs.graphs import GraphInput

SEARCH = Option(
    "search",
    "Find paths and cuts in whichever way is cheap, by the thesis's iteration, or by segments.",
    default="auto",
    choices=("auto", "sweep", "segments"),
)
_ITERATIONS = "K * log(n) / max(epsilon, 1 / n)"
_SEPARATOR_SA = f"{_ITERATIONS} * K^2 * (K^2 * log(n) + length) * log(n)"


def _fraction(text: str) -> float:
    from fractions import Fraction

    numerator, slash, denominator = text.partition("/")
    return float(Fraction(int(numerator), int(denominator))) if slash else float(text)


def _prepare(instance: GraphInput, seed: int, *, alpha: float | None, **given: Any) -> Job:
    from algorithms.separator import Separation, balanced_separator, separator_protocol
    from algorithms.separator.options import check_options, side_limit
    from algorithms.separator.running import require_connected
    from roundlab.experiment import Experiment, bind

    graph, params = instance.undirected, {"alpha": 2 / 3 if alpha is None else alpha, **given}
    check_options(params["k"], params["method"], params["search"], params["aggregation"])
    limit = side_limit(len(graph), params["alpha"], params["epsilon"])
    require_connected(graph, instance.name)
    answer = partial(_answer, instance, params, limit)
    if params["method"] == "sequential":
        return DirectJob(partial(balanced_separator, graph, seed=seed, **params), answer)
    told = {name: value for name, value in {"alpha": alpha, **given}.items() if value is not None}
    experiment = Experiment(separator_protocol, params=told, max_rounds=math.inf)
    return bind(experiment, instance, seed, lambda result: answer(Separation.from_result(result)))


def _answer(instance: GraphInput, params: dict[str, Any], limit: int, found: Separation) -> Answer:
    from congest.testing import checkers

    graph = instance.undirected
    z, a, b = ([v for v in graph if v in side] for side in (found.separator, found.a, found.b))
    sides = dict.fromkeys(z, "Z") | dict.fromkeys(a, "A") | dict.fromkeys(b, "B")
    measures = {"size": len(z), "balance": max(len(a), len(b)) / len(graph)}
    if found.cost is not None and "path_length" in found.cost.counters:
        measures["length"] = found.cost.counters["path_length"]
    if (k := _assumed_size(instance, params)) is not None:
        measures["K"] = k
    return Answer(
        output={"separator": texts(z), "a": texts(a), "b": texts(b)},
        summary=[
            ("separator", f"{counted(len(z), 'node')}: {listing(z)}"),
            ("sides", f"{len(a):,} and {len(b):,} nodes, of at most {limit:,}"),
        ],
        check=lambda: checkers.separator(graph, sides, alpha=params["alpha"] + params["epsilon"]),
        drawing=lambda: GraphDrawing(graph, {"separator": z, "side A": a, "side B": b}),
        measures=measures,
    )


def _assumed_size(instance: GraphInput, params: dict[str, Any]) -> int | None:
    """The K of the claimed bounds. None, and so no claim, unless it is known before the run."""
    if params["method"] not in ("fast", "thesis"):
        return None
    known = instance.separator_size if params["alpha"] >= 2 / 3 else None
    k: int | None = params["k"] or known
    return k


ENTRIES = (
    Algorithm(
        "separator",
        "A small balanced vertex separator, by disjoint paths and contraction.",
        "congest",
        _prepare,
        options=(
            Option(
                "alpha",
                "The balance of the separator assumed to exist, such as 0.7. Default: 2/3.",
                _fraction,
                metavar="A",
            ),
            Option(
                "epsilon",
                "The slack: each side has at most (alpha + epsilon)·n nodes.",
                _fraction,
                0.1,
                metavar="E",
            ),
            Option(
                "k",
                "The size of that separator, from 1 up. By default ever larger ones are tried.",
                positive_integer,
                metavar="K",
            ),
            Option(
                "method",
                "The thesis's algorithm with savings or as published (which needs --k), the "
                "baseline that sends the graph to one node, or no network at all.",
                default="fast",
                choices=("fast", "thesis", "gather", "sequential"),
            ),
            SEARCH,
            replace(METHOD, name="aggregation"),
        ),
        bounds={
            "rounds": f"{_SEPARATOR_SA} * {SA_ROUND}",
            "sa_rounds": _SEPARATOR_SA,
            "size": f"{_ITERATIONS} * K",
        },
    ),
)
