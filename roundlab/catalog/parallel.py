"""Entries for the textbook PRAM algorithms."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from roundlab.catalog.entry import PROCESSORS, Algorithm, Option
from roundlab.catalog.per_node import by_label
from roundlab.jobs import Answer, GraphDrawing, Job, PramJob
from roundlab.text import listing, printable
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    from roundlab.inputs import ArrayInput, GraphInput

_MOST_ROWS = 400  # Every register then has 7 million words, and the run takes about 1 GB.


def _job(
    program: Callable[..., Any],
    instance: Any,
    seed: int,
    describe: Callable[[Any], Answer],
    **fields: Any,
) -> Job:
    """Bind a program, and measure the processors that it used, which the bounds on steps name."""
    from roundlab.experiment import Experiment, bind

    job = bind(Experiment(program, **fields), instance, seed, describe)
    assert isinstance(job, PramJob)

    def answer(machine: Any, value: Any) -> Answer:
        found = job.answer(machine, value)
        used = {"used_processors": max(1, machine.cost.processors)}
        return replace(found, measures={**found.measures, **used})

    return replace(job, answer=answer)


def _maximum(instance: ArrayInput, seed: int, processors: int | None) -> Job:
    from algorithms.parallel import check_maximum, maximum

    if not instance.n:
        raise InputError(f"{instance.name}: an empty array has no maximum")

    def describe(cells: Any) -> Answer:
        return Answer(
            output={"value": int(cells[0])},
            summary=[("maximum", str(cells[0]))],
            check=lambda: check_maximum(instance.values.tolist(), cells),
        )

    return _job(maximum, instance, seed, describe, model="CRCW-common", processors=processors)


def _merge_sort(instance: ArrayInput, seed: int, processors: int | None) -> Job:
    from algorithms.parallel import check_sorted, merge_sort

    def describe(values: Any) -> Answer:
        return Answer(
            output={"value": values.tolist()},
            summary=[("sorted", listing(values.tolist()))],
            check=lambda: check_sorted(instance.values.tolist(), values),
        )

    return _job(merge_sort, instance, seed, describe, processors=processors)


def _matrix_product(instance: Any, seed: int, processors: int | None) -> Job:
    import numpy as np

    from algorithms.parallel import check_matrix_product, matrix_product

    n = instance.n
    if n > _MOST_ROWS:
        raise InputError(
            f"{instance.name}: matrix-product emulates about n³ / log n processors, which take "
            f"too much memory past n = {_MOST_ROWS}"
        )
    left, right = np.random.default_rng([abs(seed), seed < 0]).integers(-9, 10, (2, n, n))

    def describe(product: Any) -> Answer:
        return Answer(
            output={"value": product.tolist(), "left": left.tolist(), "right": right.tolist()},
            summary=[
                ("factors", f"two {n:,} × {n:,} matrices, with random entries from -9 to 9"),
                ("first row", listing(product[:1].ravel().tolist())),
            ],
            check=partial(check_matrix_product, left, right, product),
        )

    inputs = {"left": left, "right": right}
    return _job(matrix_product, instance, seed, describe, inputs=inputs, processors=processors)


def _components(instance: GraphInput, seed: int, processors: int | None) -> Job:
    from algorithms.parallel import check_components, components

    labels = instance.edge_arrays.labels

    def describe(roots: Any) -> Answer:
        sizes = Counter(roots.tolist())

        def drawing() -> GraphDrawing:
            groups: dict[str, list[Any]] = {}
            names = {root: f"component of {labels[root]}" for root, _ in sizes.most_common(7)}
            for label, root in zip(labels, roots.tolist(), strict=True):
                groups.setdefault(names.get(root, "other components"), []).append(label)
            return GraphDrawing(instance.undirected, groups)

        return Answer(
            output={"values": by_label(instance, [str(labels[root]) for root in roots])},
            summary=[
                ("components", f"{len(sizes):,}"),
                ("their sizes", listing(sorted(sizes.values(), reverse=True))),
            ],
            check=lambda: check_components(instance.undirected, roots),
            drawing=drawing,
            measures={"components": len(sizes)},
        )

    return _job(components, instance, seed, describe, model="CRCW-arbitrary", processors=processors)


def _euler_tour(instance: GraphInput, seed: int, root: str | None, processors: int | None) -> Job:
    from algorithms.parallel import check_euler_tour, euler_tour

    labels, parts = instance.edge_arrays.labels, len(instance.component_sizes)
    if parts != 1 or instance.m != instance.n - 1:
        fault = "a cycle" if parts == 1 else f"{parts:,} components"
        raise InputError(f"{instance.name} has {fault}; euler-tour needs a tree, such as tree:100")
    start = 0 if root is None else labels.index(instance.label(root, "--root"))

    def describe(tree: Any) -> Answer:
        parent, depth, size = (array.tolist() for array in tree)
        rows = [
            {"parent": str(labels[parent[v]]), "depth": depth[v], "size": size[v]}
            for v in range(instance.n)
        ]
        return Answer(
            output={"values": by_label(instance, rows)},
            summary=[
                ("root", printable(labels[start])),
                ("depths", listing(depth)),
                ("subtree sizes", listing(size)),
            ],
            check=lambda: check_euler_tour(instance.undirected, tree, start),
            drawing=lambda: GraphDrawing(
                instance.undirected,
                {"root": [labels[start]]},
                dict(zip(labels, depth, strict=True)),
                values_name="depth",
            ),
            measures={"height": max(depth)},
        )

    params = {"root": start} if start else None
    return _job(euler_tour, instance, seed, describe, params=params, processors=processors)


def _bounds(steps: str, processors: str, memory: str) -> dict[str, str]:
    """State the claims of an algorithm. With fewer processors than it wants, it takes longer."""
    return {
        "steps": f"{steps} * max(1, {processors} / used_processors)",
        "work": f"{processors} * {steps}",
        "processors": processors,
        "memory": memory,
    }


ENTRIES = (
    Algorithm(
        "components",
        "Connected components, by hooking and shortcutting on a CRCW PRAM.",
        "pram",
        _components,
        options=(PROCESSORS,),
        bounds=_bounds("log(n)", "(n + m)", memory="n + m"),
        check={"graphs": "any"},
    ),
    Algorithm(
        "euler-tour",
        "Parents, depths and subtree sizes of a tree, by ranking its Euler tour.",
        "pram",
        _euler_tour,
        options=(
            Option("root", "The root. By default the first node.", metavar="NODE"),
            PROCESSORS,
        ),
        bounds=_bounds("log(n)", "n", memory="n"),
        family="tree",
    ),
    Algorithm(
        "matrix-product",
        "The product of two random n × n matrices, in O(log n) steps.",
        "pram",
        _matrix_product,
        input="size",
        options=(PROCESSORS,),
        bounds={
            "steps": "log(n) + n^3 / used_processors",
            "work": "n^3",
            "processors": "n^3 / log(n)",
            "memory": "n^3 / log(n)",
        },
    ),
    Algorithm(
        "maximum",
        "The largest value, in O(log log n) steps on a CRCW PRAM.",
        "pram",
        _maximum,
        input="array",
        options=(PROCESSORS,),
        bounds=_bounds("log(log(n))", "n", memory="n"),
    ),
    Algorithm(
        "merge-sort",
        "Sorting by parallel recursion, with merges by binary search.",
        "pram",
        _merge_sort,
        input="array",
        options=(PROCESSORS,),
        bounds=_bounds("log(n)^2", "n", memory="n"),
    ),
)
