"""The entry for hinge vertices of a trapezoid graph."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from roundlab.catalog.entry import PROCESSORS, Algorithm, Option
from roundlab.jobs import Answer, PramJob, TrapezoidDrawing
from roundlab.text import listing, printable
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    import pram
    from algorithms.hinge import HingeResult
    from roundlab.inputs.trapezoids import TrapezoidInput

_MOST_IN_TABLES = 1000  # The sets D can hold Θ(n²) corners in all.


def _prepare(
    instance: TrapezoidInput, seed: int, method: str, tables: bool | None, processors: int | None
) -> PramJob:
    from algorithms.hinge import HingeProgram

    program = HingeProgram(instance.diagram, method, processors=processors)
    options = {"model": "CREW", "processors": processors, "seed": seed}
    if tables and instance.n > _MOST_IN_TABLES:
        raise InputError(
            f"--tables is for diagrams of up to {_MOST_IN_TABLES:,} trapezoids, not "
            f"{instance.n:,}; in Python, the tables are hinge_vertices(...).tables"
        )
    return PramJob(program, partial(_answer, with_tables=bool(tables)), options)


def _answer(machine: pram.Machine, result: HingeResult, *, with_tables: bool) -> Answer:
    from algorithms.hinge import check_hinge_vertices

    vertices = [str(vertex) for vertex in result.hinge_vertices]
    summary = [("hinge vertices", listing(vertices))]
    measures = {"size": len(vertices), "used_processors": result.cost.processors}
    if ranking := result.ranking:
        measures |= {"ranking_steps": ranking.steps, "ranking_work": ranking.work}
        spent = f"{ranking.steps:,} steps and {ranking.work:,} work, not counted below"
        summary.append(("ranking the corners", spent))
    output: dict[str, Any] = {"hinge_vertices": vertices}
    if with_tables:
        output["tables"] = tables = _plain_tables(result)
        summary += _table_lines(tables)
    return Answer(
        output=output,
        cost=result.cost.as_dict(),
        summary=summary,
        phases=[phase.as_dict() for phase in result.phases],
        check=partial(check_hinge_vertices, result.diagram, result.hinge_vertices),
        drawing=partial(_drawing, result, vertices),
        measures=measures,
    )


def _plain_tables(result: HingeResult) -> dict[str, dict[str, Any]]:
    """Give the tables for JSON: a vertex as text, and a set D as a list of corners."""
    return {
        name: {str(v): list(x) if name.startswith("D_") else str(x) for v, x in table.items()}
        for name, table in result.tables.items()
    }


def _table_lines(tables: dict[str, dict[str, Any]]) -> list[tuple[str, str]]:
    """Lay the tables out as the paper's Table 1, with a column for each trapezoid."""

    def text(entry: str | list[int]) -> str:
        if isinstance(entry, str):
            return printable(entry)
        if len(entry) > 1:  # A set D is a run of corners.
            return f"{entry[0]}..{entry[-1]}"
        return str(entry[0]) if entry else "-"

    rows = {"v": [printable(v) for v in tables["TR"]]}
    rows |= {f"{name}(v)": list(map(text, table.values())) for name, table in tables.items()}
    widths = [max(map(len, column)) for column in zip(*rows.values(), strict=True)]
    return [(name, "  ".join(map(str.ljust, row, widths)).rstrip()) for name, row in rows.items()]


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
            Option("tables", "Also give the paper's tables: TR … SBL, D and P.", bool),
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
