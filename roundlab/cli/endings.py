"""How a command ends: one message and an exit status for each kind of trouble."""

import functools
import inspect
import io
import os
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from pathlib import Path
from typing import Any

import typer

from roundlab.catalog.entry import flag_for
from roundlab.text import printable
from roundlab_core.errors import InputError
from roundlab_core.timeouts import Timeout

FAULT, BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141

_ROOT = Path(__file__).parents[2]
_BENCH = tuple(
    f"{_ROOT / package}{os.sep}" for package in ("roundlab", "roundlab_core", "congest", "pram")
)


def complain(text: str) -> None:
    """Write to standard error, keeping line breaks but no other control character."""
    print("\n".join(map(printable, text.rstrip("\n").split("\n"))), file=sys.stderr)


def warn(text: str) -> None:
    """Write a warning to standard error."""
    complain(f"warning: {text}")


@contextmanager
def printing_to_stderr() -> Iterator[None]:
    """Keep what a user's function prints out of the JSON, also if a child process prints it."""
    with ExitStack() as stack, redirect_stdout(sys.stderr):
        with suppress(OSError):  # One of the two is closed.
            stack.callback(os.close, saved := os.dup(1))
            stack.callback(os.dup2, saved, 1)
            os.dup2(2, 1)
        yield


def refuse_overwriting(input: str, path: str) -> None:
    """Refuse to write to a file that the command reads."""
    if os.path.exists(input) and os.path.exists(path) and os.path.samefile(input, path):
        raise InputError(f"{printable(path)} is the input, and would be overwritten")


def ending_well(command: Callable[..., None]) -> Callable[..., None]:
    """Turn whatever a command raises into its message and exit status."""

    @functools.wraps(command)
    def guarded(**arguments: Any) -> None:
        sys.stdout = sys.stdout or io.StringIO()  # None where the shell has closed it.
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            try:
                _refuse_empty(command, arguments)
                command(**arguments)
            finally:
                sys.stdout.flush()
        except KeyboardInterrupt as interrupt:
            for note in getattr(interrupt, "__notes__", ()):  # Where the run stood.
                complain(note)
            raise typer.Exit(INTERRUPTED) from None
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            raise typer.Exit(PIPE_CLOSED) from None
        except (typer.Exit, typer.Abort, typer.BadParameter):
            raise
        except (Exception, SystemExit, Timeout) as error:  # A user's sys.exit(0) is no answer.
            status, message = explain(error)
            complain(message)
            raise typer.Exit(status) from None

    return guarded


def _refuse_empty(command: Callable[..., None], arguments: dict[str, Any]) -> None:
    """An unset shell variable must not be taken for a default, or for the current folder."""
    for name, parameter in inspect.signature(command).parameters.items():
        value = arguments.get(name)
        if value == "" or (isinstance(value, list | tuple) and "" in value):
            is_flag = parameter.kind is parameter.KEYWORD_ONLY
            raise InputError(
                f"{flag_for(name.removeprefix('flag_')) if is_flag else name.upper()} is empty"
            )


def briefly(error: BaseException) -> str:
    """An error and its notes, without a traceback."""
    return "\n".join([f"{type(error).__name__}: {error}", *getattr(error, "__notes__", ())])


def explain(error: BaseException) -> tuple[int, str]:
    """The exit status and the message for an error."""
    if isinstance(error, InputError):
        return BAD_INPUT, f"error: {error}"
    if isinstance(error, Timeout) or _is_from_a_runtime(error):
        return FAULT, briefly(error)
    if isinstance(error, MemoryError):
        return FAULT, "error: out of memory"
    report = traceback.TracebackException.from_exception(error)
    outside = [frame for frame in report.stack if not frame.filename.startswith(_BENCH)]
    if isinstance(error, OSError) and error.strerror and all(_is_library(f) for f in outside):
        place = f"{error.filename}: " if error.filename else ""
        return BAD_INPUT, f"error: {place}{error.strerror}"
    if not all(_is_library(frame) for frame in outside):  # The user's code: show only that.
        report.stack[:] = outside
    elif any(note.startswith("raised by ") for note in getattr(error, "__notes__", ())):
        return FAULT, briefly(error)  # A runtime blames a node, and has named its line.
    return FAULT, "".join(report.format())


def _is_from_a_runtime(error: BaseException) -> bool:
    bases = (("congest", "ProtocolError"), ("pram", "ModelViolation"))
    return any(
        isinstance(error, getattr(sys.modules[package], name))
        for package, name in bases
        if package in sys.modules
    )


def _is_library(frame: traceback.FrameSummary) -> bool:
    return frame.filename.startswith((sys.prefix, sys.base_prefix, "<frozen"))
