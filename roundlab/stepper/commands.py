"""The stepper's commands, and reading a line as one of them."""

from __future__ import annotations

import difflib
import re
from collections.abc import Sequence
from typing import NamedTuple

from roundlab.text import printable
from roundlab_core.errors import InputError


class Command(NamedTuple):
    """A command. The session's method `do_NAME` carries it out."""

    name: str
    arguments: str
    help: str
    aliases: tuple[str, ...] = ()
    moves: bool = False
    """Whether an empty line repeats it."""


def commands_for(clock: str) -> tuple[Command, ...]:
    """The commands of the machine that counts time in `round`s, or in `step`s."""
    actor = "NODE" if clock == "round" else "PROCESSOR"
    return (
        Command("next", "[N]", "go forwards", ("n", "step", "s"), moves=True),
        Command("back", "[N]", "go backwards", ("b",), moves=True),
        Command("goto", "N", f"go to the end of {clock} N; 0 is the start", ("g", "go", "seek")),
        Command("jump", "", "run until there is something new to show", ("j",), moves=True),
        Command("phase", "[NAME]", "run until the next phase, or this one", ("p",), moves=True),
        Command("continue", "", "run to a break, a watch or the end", ("c", "run"), moves=True),
        *(_CONGEST if clock == "round" else _PRAM),
        Command("print", f"NAME [{actor}]", "show a variable, a part such as a.b[0], or a fact"),
        Command("watch", f"NAME [{actor}]", "report its changes, and stop at them", ("w",)),
        Command("unwatch", "[NAME]", "stop watching it, or anything"),
        Command("break", "CONDITION", "stop `continue` where it becomes true, as in depth > 2"),
        Command("unbreak", "[CONDITION]", "remove that break, or all"),
        Command("cost", "", "show the cost so far"),
        Command("help", "", "show this list", ("h", "?")),
        Command("quit", "", "leave", ("q", "exit")),
    )


_CONGEST = (
    Command("node", "NODE", "show a node: its facts, source line, variables, inbox and outbox"),
    Command("edge", "NODE NODE", "show what an edge carries in this round and the next"),
    Command("messages", "", "show every message, fault and shown fact of this round"),
)
_PRAM = (
    Command("memory", "[ARRAY]", "show the arrays, one, or cells as in a[3:8]", ("array", "cell")),
    Command("processor", "[N]", "show the program's variables, or one processor's", ("node",)),
    Command("accesses", "", "show what every processor did in this step"),
)


def parse(line: str, commands: Sequence[Command]) -> tuple[Command, str]:
    """The command that a line means, and the rest of the line. Raises InputError."""
    # People also type "go to round 5", "next phase" and "show node 3".
    line = re.sub(r"^(?:go to|goto|go)\s+(?:to\s+)?(?:round\s+|step\s+)?", "goto ", line.strip())
    line = re.sub(r"^next[ -]phase\b", "phase", re.sub(r"^show\s+(?=\S)", "", line))
    word, _, rest = " ".join(line.split(None, 1)).partition(" ")
    for command in commands:
        if word == command.name or word in command.aliases:
            if rest and not command.arguments and command.name not in ("help", "quit"):
                raise InputError(f"{command.name} takes no argument")
            return command, rest
    close = difflib.get_close_matches(word, [command.name for command in commands], n=1)
    hint = f"did you mean {close[0]}?" if close else "`help` lists them"
    raise InputError(f"there is no command '{printable(word)}'; {hint}")


def whole_number(text: str, command: str) -> int:
    """A number as the stepper prints them, with or without commas. Raises InputError."""
    if not re.fullmatch(r"\d{1,18}|\d{1,3}(,\d{3}){1,5}", text):
        raise InputError(f"{command} takes a whole number, not '{printable(text)}'")
    return int(text.replace(",", ""))
