"""The three sequential algorithms in the table."""

from functools import partial
from typing import Any

from roundlab.catalog.entry import Algorithm, Option
from roundlab.jobs import Job


def _prepare(name: str, /, instance: Any, seed: int, **options: Any) -> Job:
    from roundlab.catalog.sequential_jobs import PREPARERS

    return PREPARERS[name](instance, seed, **options)


def _count(text: str) -> int:
    if (value := int(text)) < 0:
        raise ValueError(text)
    return value


def _count_or_min(text: str) -> int | str:
    return "min" if text.strip().lower() == "min" else _count(text)


def _positive(text: str) -> float:
    from roundlab.inputs.formats.numbers import plain_number

    if (value := plain_number(text.strip())) <= 0:
        raise ValueError(text)
    return value


_DYNAMIC_MST = Algorithm(
    "dynamic-mst",
    "A minimum spanning forest under updates, by square-root decomposition.",
    "sequential",
    partial(_prepare, "dynamic-mst"),
    options=(
        Option(
            "updates",
            "A file of lines `add u v w` and `remove u v`. Without it the updates are random.",
            metavar="FILE",
        ),
        Option(
            "method",
            "The paper's method or one of its baselines.",
            default="sqrt",
            choices=("sqrt", "prim", "kruskal", "enhanced-kruskal"),
        ),
        Option(
            "random_updates",
            "How many random updates, from 0 up. By default n, but at most 1,024.",
            _count,
            metavar="N",
        ),
        Option(
            "workload",
            "Random updates of any edges (the default), or of the forest's own.",
            choices=("mixed", "tree"),
        ),
    ),
    bounds={
        "operations_per_update": "n * sqrt(n)",
        "operations": "m + n * log(n) + update_count * n * sqrt(n)",
    },
)

_DEGREE_SPT = Algorithm(
    "degree-spt",
    "A shortest-path tree with a limit on each node's children, or why there is none.",
    "sequential",
    partial(_prepare, "degree-spt"),
    options=(
        Option("source", "The node to start from. By default the first.", metavar="NODE"),
        Option(
            "max_degree",
            "The most children of a node: a whole number from 0 up, or min for the least that "
            "works. By default min, or no limit if --limits is given.",
            _count_or_min,
            metavar="N|min",
        ),
        Option(
            "limits",
            "A table with the columns node and limit, which overrides --max-degree.",
            metavar="FILE",
        ),
        Option(
            "method",
            "The matching. Only that of hopcroft-karp has its steps counted.",
            default="scipy",
            choices=("scipy", "hopcroft-karp"),
        ),
    ),
    bounds={"operations": "largest_limit^1.5 * m * sqrt(n)"},
)

_PARTITION = Algorithm(
    "partition",
    "The cheapest cut of the ordered nodes into consecutive blocks of bounded weight.",
    "sequential",
    partial(_prepare, "partition"),
    options=(
        Option(
            "block_size",
            "The most that the nodes of a block may weigh, a positive number.",
            _positive,
            required=True,
            metavar="P",
        ),
        Option(
            "method",
            "Kernighan's dynamic program or one of the paper's two methods.",
            default="improved-dp",
            choices=("dp", "improved-dp", "branch-and-bound"),
        ),
        Option(
            "vertex_weights",
            "A table with the columns node and weight, which overrides the graph's own.",
            metavar="FILE",
        ),
    ),
    bounds={"operations": "m + n * span"},
    parallel_edges="sum",
)

ENTRIES: tuple[Algorithm, ...] = (_DYNAMIC_MST, _DEGREE_SPT, _PARTITION)
