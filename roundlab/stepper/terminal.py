"""Reading commands, from a person or from a pipe."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Callable, Iterator

from roundlab.stepper.commands import parse
from roundlab.stepper.session import Session
from roundlab.text import printable
from roundlab_core.errors import InputError


def interact(session: Session, complain: Callable[[str], None]) -> bool:
    """Run commands until `quit` or the end of the input. False if a piped one was refused."""
    interactive = sys.stdin is not None and sys.stdin.isatty()
    understood = True
    for text in session.start():
        print(text)
    for line in _typed(session) if interactive else _piped(session):
        try:
            for text in session.execute(line):
                print(text)
        except InputError as error:
            sys.stdout.flush()
            complain(f"error: {error}")
            understood = interactive
        except KeyboardInterrupt:
            if not interactive:
                raise
        sys.stdout.flush()
        if session.over:
            break
    return understood


def _prompt(session: Session) -> str:
    return f"({session.clock} {session.now}) "


def _piped(session: Session) -> Iterator[str]:
    """Each command is echoed, so that the output reads like a session."""
    for raw in sys.stdin.buffer if sys.stdin is not None else ():
        line = raw.decode("utf-8-sig", "replace").strip()
        if line and not line.startswith("#"):
            print(_prompt(session) + printable(line))
            yield line


def _typed(session: Session) -> Iterator[str]:
    with contextlib.suppress(ImportError):
        import readline  # With it, input() has editing, history and completion.

        names = [command.name for command in session.commands]
        readline.set_completer(lambda text, i: [*(n for n in names if n.startswith(text)), None][i])
        readline.parse_and_bind("tab: complete")
    print("Type `help` for the commands.")
    last_move = "next"
    while True:
        try:
            line = input(_prompt(session)).strip() or last_move
        except KeyboardInterrupt:
            print()
            continue
        except EOFError:
            print()
            return
        with contextlib.suppress(InputError):  # Running the line will report it.
            if parse(line, session.commands)[0].moves:
                last_move = line
        yield line
