"""The reading options as the command line offers them. Importing this loads no reader."""

from dataclasses import dataclass, fields
from typing import Any

from roundlab.inputs.formats.registry import FORMAT_NAMES
from roundlab.inputs.options import ReadOptions


@dataclass(frozen=True)
class ReadingFlag:
    """A field of `ReadOptions`, with all that its flag needs."""

    name: str
    type: Any
    default: Any
    metavar: str | None
    help: str
    choices: tuple[str, ...]
    """What the shell should offer to complete it."""
    is_limit: bool
    """Whether it only guards against large inputs, and so can never change a result."""


def reading_flags() -> list[ReadingFlag]:
    """List a flag for each field of `ReadOptions`."""
    flags = []
    for field in fields(ReadOptions):
        help, choices = field.metadata["help"], field.metadata["choices"]
        if field.name == "format":
            choices = FORMAT_NAMES
            help = f"{help.removesuffix('.')}: {', '.join(choices)}."
        flags.append(
            ReadingFlag(
                name=field.name,
                type=field.type,
                default=field.default,
                metavar=field.metadata["metavar"] or None,
                help=help,
                choices=choices,
                is_limit=field.name.startswith("max_"),
            )
        )
    return flags
