"""The commands of the stepper, which are the same on both machines."""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, ClassVar

from roundlab.jobs import Answer
from roundlab.text import listing, printable, table
from roundlab.traces.selection import Selection
from roundlab.traces.source import short_path
from roundlab.traces.values import text_of
from roundlab_core.errors import InputError

MOST_ROWS = 12
WHOLE_VALUE = 20_000
"""The room for a value that is asked for by name."""
UNSET = "(unset)"


class Session:
    """A simulation and what is being watched in it. Each `do_` method is a command.

    The first line of its docstring is its usage, and the second its help.
    """

    clock: ClassVar[str]
    """`round` or `step`."""
    commands: ClassVar[tuple[str, ...]]
    aliases: ClassVar[dict[str, str]] = {
        "n": "next", "step": "next", "s": "next", "b": "back", "g": "goto", "go": "goto",
        "seek": "goto", "p": "phase", "c": "continue", "run": "continue", "w": "watch",
        "h": "help", "?": "help", "q": "quit", "exit": "quit",
    }  # fmt: skip

    def __init__(self, simulation: Any, explain: Callable[[Exception], str]) -> None:
        self.simulation = simulation
        self.found_fault = self.over = False
        self._explain = explain
        self._watches: dict[str, tuple[str, Any]] = {}
        self._answer: list[str] | None = None

    # What a machine provides

    @property
    def now(self) -> int:
        raise NotImplementedError

    def advance(self) -> None:
        """Go on to the next moment at which anything happens."""
        raise NotImplementedError

    def phase(self) -> str:
        """The phase of the round or step just completed."""
        raise NotImplementedError

    def report(self) -> Iterator[str]:
        """What the round or step just completed did."""
        raise NotImplementedError

    def target(self, text: str) -> Any:
        """The node or processor that a text names."""
        raise NotImplementedError

    def values(self, name: str, target: Any, *, moved: bool) -> Mapping[str, str]:
        """A variable by its holder. With `moved`, those that did not just run may be left out."""
        raise NotImplementedError

    def answer(self) -> Answer:
        raise NotImplementedError

    def run(self) -> None:
        self.simulation.run()

    def go_to(self, time: int) -> None:
        self.simulation.seek(time)

    def go_on(self, count: int) -> None:
        self.go_to(self.now + count)

    def go_back(self, count: int) -> None:
        self.go_to(max(0, self.now - count))

    # Running a line

    def execute(self, line: str) -> Iterator[str]:
        """The lines that a command prints. Raises InputError if it is not understood."""
        line = re.sub(
            r"^(?:go to|goto|go)\s+(?:to\s+)?(?:round\s+|step\s+)?", "goto ", line.strip()
        )
        line = re.sub(r"^next[ -]phase\b", "phase", re.sub(r"^show\s+(?=\S)", "", line))
        word, _, rest = " ".join(line.split(None, 1)).partition(" ")
        name = self.aliases.get(word, word)
        if name not in self.commands:
            close = difflib.get_close_matches(word, self.commands, n=1)
            hint = f"did you mean {close[0]}?" if close else "`help` lists them"
            raise InputError(f"there is no command '{printable(word)}'; {hint}")
        yield from map(printable, getattr(self, f"do_{name}")(rest))

    def _moving(self, move: Callable[[], object]) -> Iterator[str]:
        before = {key: self.values(*watch, moved=False) for key, watch in self._watches.items()}
        failure = None
        try:
            move()
        except InputError:
            raise
        except KeyboardInterrupt:
            yield "interrupted"
            self.go_back(1)  # The last one may be half done.
        except Exception as error:
            failure = error
        yield from self.report()
        for key, (name, target) in self._watches.items():
            yield from _changes(name, before[key], self.values(name, target, moved=False))
        if failure is not None:
            self.found_fault = True
            yield from self._explain(failure).rstrip().split("\n")
        elif self.simulation.failure is not None:
            yield f"the next {self.clock} fails; `next` shows why"
        elif self.simulation.finished:
            yield from self._ending()

    def _ending(self) -> list[str]:
        if self._answer is None:
            answer = self.answer()
            rows = list(answer.summary)
            if answer.check is not None:
                try:
                    answer.check()
                    rows.append(("check", "verified"))
                except AssertionError as error:
                    self.found_fault = True
                    rows.append(("check", f"FAILED: {error}"))
            self._answer = [f"finished after {counted(self.now, self.clock)}", *indented(rows)]
        return self._answer

    def _until(self, condition: Callable[[], object]) -> bool:
        while not self.simulation.finished:
            self.advance()
            if condition():
                return True
        return False

    # The commands

    def do_next(self, count: str) -> Iterator[str]:
        """next [N]
        go forwards; an empty line repeats the last move"""
        number = whole_number(count or "1", "next")
        return self._moving(lambda: self.go_on(number))

    def do_back(self, count: str) -> Iterator[str]:
        """back [N]
        go backwards"""
        number = whole_number(count or "1", "back")
        return self._moving(lambda: self.go_back(number))

    def do_goto(self, time: str) -> Iterator[str]:
        """goto N
        go to the end of {clock} N; 0 is the start"""
        number = whole_number(time, "goto")
        return self._moving(lambda: self.go_to(number))

    def do_phase(self, name: str) -> Iterator[str]:
        """phase [NAME]
        run until the next phase begins, or the one with this name"""
        wanted, last = Selection.of(phases=name or None), [self.phase()]

        def begun() -> bool:
            previous, last[0] = last[0], self.phase() or last[0]
            if name:
                return wanted.has_phase(last[0]) and not wanted.has_phase(previous)
            return last[0] != previous

        found: list[bool] = []
        yield from self._moving(lambda: found.append(self._until(begun)))
        if found == [False]:
            yield f"no phase called {name} began on the way" if name else "no other phase began"

    def do_continue(self, rest: str) -> Iterator[str]:
        """continue
        run until a watched variable changes, or to the end"""
        nothing_after(rest, "continue")
        if not self._watches:
            return self._moving(self.run)
        watches = self._watches.values()
        known = [(watch, self.values(*watch, moved=False)) for watch in watches]

        def changed() -> bool:
            return any(
                before.get(holder, UNSET) != text
                for watch, before in known
                for holder, text in self.values(*watch, moved=True).items()
            )

        return self._moving(lambda: self._until(changed))

    def do_watch(self, rest: str) -> Iterator[str]:
        """watch NAME [{actor}]
        report when a variable changes, and stop `continue` there"""
        if not rest:
            yield f"watching: {listing(self._watches)}"
            return
        name, target = self._variable(rest)
        self._watches[" ".join(rest.split())] = name, target
        holders = sum(text != UNSET for text in self.values(name, target, moved=False).values())
        yield f"watching {rest}" + ("" if holders else ", which is not set anywhere yet")

    def do_unwatch(self, rest: str) -> Iterator[str]:
        """unwatch [NAME]
        stop watching a variable, or all"""
        words = rest.split()
        keys = [key for key in self._watches if key.split()[: len(words)] == words]
        if rest and not keys:
            raise InputError(
                f"{printable(rest)} is not watched; these are: {listing(self._watches)}"
            )
        for key in keys:
            del self._watches[key]
        return self.do_watch("")

    def do_print(self, rest: str) -> Iterator[str]:
        """print NAME [{actor}]
        show a variable in full"""
        name, target = self._variable(rest)
        values = self.values(name, target, moved=False)
        rows = [(holder, text) for holder, text in values.items() if text != UNSET]
        yield from indented(rows, most=200) if rows else [f"{name} is not set"]

    def do_cost(self, rest: str) -> Iterator[str]:
        """cost
        show the cost so far"""
        nothing_after(rest, "cost")
        cost = self.simulation.cost.as_dict().items()
        return indented([(key, "no limit" if n is None else f"{n:,}") for key, n in cost], most=99)

    def do_help(self, rest: str) -> Iterator[str]:
        """help
        show this list"""
        actor = "NODE" if self.clock == "round" else "PROCESSOR"
        texts = (getattr(self, f"do_{name}").__doc__ or f"{name}\n" for name in self.commands)
        rows = (text.format(clock=self.clock, actor=actor).split("\n") for text in texts)
        return indented([(usage, text.strip()) for usage, text in rows], most=99)

    def do_quit(self, rest: str) -> Iterator[str]:
        """quit
        leave"""
        self.over = True
        return iter(())

    def _variable(self, rest: str) -> tuple[str, Any]:
        name, _, target = rest.partition(" ")
        if not name:
            raise InputError("name a variable")
        return name, self.target(target.strip()) if target.strip() else None


def _changes(name: str, old: Mapping[str, str], new: Mapping[str, str]) -> Iterator[str]:
    rows = [
        (f"{name} at {holder}:", f"{old.get(holder, UNSET)[:200]} → {text[:200]}")
        for holder, text in new.items()
        if old.get(holder, UNSET) != text
    ]
    return indented(rows)


def indented(
    rows: Sequence[Sequence[object]], most: int = MOST_ROWS, more: str = ""
) -> Iterator[str]:
    """A table, cut to its first rows."""
    if rows:
        yield from (f"  {line}" for line in table(rows[:most]).split("\n"))
    if len(rows) > most:
        yield f"  … and {len(rows) - most:,} more{more}"


def stack_lines(frames: Sequence[Any]) -> Iterator[str]:
    """Each function that a node or a program is inside, with its line and its variables."""
    for location, variables in frames:
        place = f"{short_path(location.file)}:{location.line}"
        yield f"  in {location.function}, {place}: {location.text}".rstrip(": ")
        yield from (f"    {name} = {text_of(value, 120)}" for name, value in variables.items())


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def whole_number(text: str, command: str) -> int:
    if not re.fullmatch(r"\d{1,18}|\d{1,3}(,\d{3}){1,5}", text):
        raise InputError(f"{command} takes a whole number, not '{printable(text)}'")
    return int(text.replace(",", ""))


def nothing_after(rest: str, command: str) -> None:
    if rest:
        raise InputError(f"{command} takes no argument")
