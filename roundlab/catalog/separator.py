"""The entry for the distributed vertex separator."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from roundlab.catalog.aggregate import SA_ROUND
from roundlab.catalog.entry import Algorithm, Option, positive_integer
from roundlab.jobs import Answer, GraphDrawing, Job
from roundlab.text import counted, listing, texts

if TYPE_CHECKING:
    import congest
    from roundlab.inputs.graphs import GraphInput

SEARCH = Option(
    "search",
    "Find paths and cuts by sweeps, by segments, or by changing over when a sweep runs long.",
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
    from algorithms.separator import Separation, separator_protocol
    from algorithms.separator.api import separator_options
    from algorithms.separator.rules import side_limit
    from congest.testing import checkers
    from roundlab.experiment import Experiment, bind

    graph, alpha = instance.undirected, 2 / 3 if alpha is None else alpha
    options = separator_options(graph, instance.name, alpha=alpha, **given)
    balance, limit = alpha + given["epsilon"], side_limit(len(graph), alpha, given["epsilon"])

    def describe(result: congest.Result) -> Answer:
        found = Separation.from_result(result)
        z, a, b = ([v for v in graph if v in side] for side in (found.separator, found.a, found.b))
        return Answer(
            output={"separator": texts(z), "a": texts(a), "b": texts(b)},
            summary=[
                ("separator", f"{counted(len(z), 'node')}: {listing(z)}"),
                ("sides", f"{len(a):,} and {len(b):,} nodes, of at most {limit:,}"),
            ],
            check=lambda: checkers.separator(graph, result, alpha=balance),
            drawing=lambda: GraphDrawing(graph, {"separator": z, "side A": a, "side B": b}),
            measures={
                "size": len(z),
                "balance": max(len(a), len(b)) / len(graph),
                "K": given["k"] or len(z),
                "length": result.cost.counters.get("path_length", 0),
            },
        )

    return bind(Experiment(separator_protocol, **options), instance, seed, describe)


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
                "The size of that separator, from 1 up. By default 1, 2, 4, … are tried.",
                positive_integer,
                metavar="K",
            ),
            Option(
                "method",
                "The tuned procedure, or the published one, which needs --k.",
                default="fast",
                choices=("fast", "thesis"),
            ),
            SEARCH,
        ),
        bounds={"rounds": f"{_SEPARATOR_SA} * {SA_ROUND}", "sa_rounds": _SEPARATOR_SA},
    ),
)
