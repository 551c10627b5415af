"""The entry for hinge vertices of a trapezoid graph."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from roundlab.catalog.entry import PROCESSORS, Algorithm, Option
from roundlab.jobs import Answer, PramJob, TrapezoidDrawing
from roundlab.text import listing

if TYPE_CHECKING:
    import pram
    from algorithms.hinge import HingeResult
    from roundlab.inputs.trapezoids import TrapezoidInput


def _prepare(instance: TrapezoidInput, seed: int, method: str, processors: int | None) -> PramJob:
    from algorithms.hinge import HingeProgram

    options = {"model": "CREW", "processors": processors, "seed": seed}
    return PramJob(HingeProgram(instance.diagram, method, processors=processors), _answer, options)


def _answer(machine: pram.Machine, result: HingeResult) -> Answer:
    from algorithms.hinge import check_hinge_vertices

    vertices = [str(vertex) for vertex in result.hinge_vertices]
    summary = [("hinge vertices", listing(vertices))]
    measures = {"size": len(vertices), "used_processors": result.cost.processors}
    if ranking := result.ranking:
        measures |= {"ranking_steps": ranking.steps, "ranking_work": ranking.work}
        spent = f"{ranking.steps:,} steps and {ranking.work:,} work, not counted below"
        summary.append(("ranking the corners", spent))
    return Answer(
        output={"hinge_vertices": vertices},
        cost=result.cost.as_dict(),
        summary=summary,
        phases=[phase.as_dict() for phase in result.phases],
        check=partial(check_hinge_vertices, result.diagram, result.hinge_vertices),
        drawing=partial(_drawing, result, vertices),
        measures=measures,
    )


def _drawing(result: HingeResult, marked: list[str]) -> TrapezoidDrawing:
    """By rank, which shows the same graph with every corner apart."""
    a, b, c, d = (rank.tolist() for rank in result.diagram.ranks)
    labels = [str(label) for label in result.diagram.labels]
    return TrapezoidDrawing(labels, list(zip(a, b, c, d, strict=True)), marked)


ENTRIES: tuple[Algorithm, ...] = (
    Algorithm(
        name="hinge",
        summary="Hinge vertices of a trapezoid graph on a CREW PRAM (Honma and Masuyama).",
        machine="pram",
        prepare=_prepare,
        input="trapezoids",
        options=(
            Option(
                "method",
                "The repaired algorithm, or the paper's steps, which can miss vertices.",
                default="corrected",
                choices=("corrected", "published"),
            ),
            PROCESSORS,
        ),
        bounds={
            "steps": "log(n) * max(1, n / used_processors)",
            "work": "n * log(n)",
            "processors": "n",
            "memory": "n",
        },
    ),
)
