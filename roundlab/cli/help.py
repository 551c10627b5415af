"""Plain ``--help`` with the flags in groups. Typer's own groups need Rich, which loads slowly."""

import re
from typing import Any

from typer.core import TyperCommand

_TYPE = re.compile(r" <\S+>$")
_LAST = (
    "Your own",
    "The machine",
    "Faults",
    "What to trace",
    "Options of bundled",
    "Reading",
    "Limits",
)
"""How the headings that all commands share begin, in their order."""


def _rank(heading: str) -> int:
    return next((rank for rank, start in enumerate(_LAST) if heading.startswith(start)), -1)


class GroupedHelp(TyperCommand):
    """A command whose help begins with its own flags, and ends with those that few people need."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        """Name the arguments on the line of usage."""
        arguments = [p for p in self.get_params(ctx) if p.param_type_name == "argument"]
        return ["[OPTIONS]", *(argument.metavar or "" for argument in arguments)]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        """Write the flags under their headings."""
        groups: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                heading = "Arguments" if parameter.param_type_name == "argument" else "Options"
                panel = getattr(parameter, "rich_help_panel", None)
                groups.setdefault(panel if isinstance(panel, str) else heading, []).append(record)
        for heading, records in sorted(groups.items(), key=lambda group: _rank(group[0])):
            with formatter.section(heading):
                formatter.write_dl(
                    [
                        (_TYPE.sub("", name), text.removesuffix("[required]"))
                        for name, text in records
                    ]
                )
