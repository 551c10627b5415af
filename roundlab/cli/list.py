"""``roundlab list``."""

import json
from typing import Annotated, Any

import typer

from roundlab.catalog import ALGORITHMS
from roundlab.catalog.entry import Algorithm
from roundlab.cli.options import JsonFlag, algorithm_names
from roundlab.runner import find_algorithm
from roundlab.text import table


def command(
    algorithm: Annotated[
        str | None,
        typer.Argument(
            metavar="[ALGORITHM]",
            help="Show this one's options and claimed bounds.",
            autocompletion=algorithm_names,
        ),
    ] = None,
    *,
    as_json: JsonFlag = False,
) -> None:
    """List the algorithms and the families of inputs."""
    if algorithm is not None:
        entry = find_algorithm(algorithm)
        print(json.dumps(_as_dict(entry)) if as_json else _details(entry))
        return
    from roundlab.inputs.families import FAMILIES

    families = [(family.usage, family.summary) for family in FAMILIES.values()]
    if as_json:
        described = [
            {"name": name, "usage": usage, "summary": summary}
            for name, (usage, summary) in zip(FAMILIES, families, strict=True)
        ]
        entries = [_as_dict(entry) for entry in ALGORITHMS.values()]
        print(json.dumps({"algorithms": entries, "families": described}))
        return
    rows = [(entry.name, entry.machine_name, entry.summary) for entry in ALGORITHMS.values()]
    print(table([("ALGORITHM", "MACHINE", ""), *rows]), end="\n\n")
    print(table([("FAMILY", ""), *families]), end="\n\n")
    print("`roundlab list ALGORITHM` shows an algorithm's options and claimed bounds.")


def _details(entry: Algorithm) -> str:
    parts = [f"{entry.name} ({entry.machine_name}): {entry.summary}"]
    if entry.options:
        parts.append(table([(option.flag, option.described) for option in entry.options]))
    if entry.bounds:
        rows = [(metric, _with_notation(bound)) for metric, bound in entry.bounds.items()]
        parts.append("Claimed bounds:\n" + table(rows))
    return "\n\n".join(parts)


def _with_notation(bound: str) -> str:
    return bound if bound.startswith(("O(", "Ω(", "Θ(", "Omega(", "Theta(")) else f"O({bound})"


def _as_dict(entry: Algorithm) -> dict[str, Any]:
    return {
        "name": entry.name,
        "summary": entry.summary,
        "machine": entry.machine,
        "input": entry.input,
        "options": {option.flag: option.described for option in entry.options},
        "bounds": dict(entry.bounds),
    }
