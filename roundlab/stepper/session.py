"""What the stepper's commands do, as far as that is the same on both machines."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, ClassVar, NamedTuple

from roundlab.jobs import Answer
from roundlab.stepper.commands import commands_for, parse, whole_number
from roundlab.stepper.expressions import Expression, Scope, Unset
from roundlab.stepper.printing import WHOLE_VALUE, indented
from roundlab.text import counted, listing, printable
from roundlab.traces.facts import fact_text
from roundlab.traces.selection import Selection
from roundlab.traces.values import text_of
from roundlab_core.errors import InputError
from roundlab_core.timeouts import INTERRUPTS, Timeout, time_limit

UNSET = "(unset)"

# An expression ends at the first space outside brackets. What follows names a node or processor.
_EXPRESSION_AND_TARGET = re.compile(r"((?:\[[^\]]*\]|\([^)]*\)|\S)+)\s*(.*)")


class Watch(NamedTuple):
    """An expression at one node or processor, or at all if `target` is None."""

    name: str
    target: int | None


class Session:
    """A simulation, and what is being watched in it. Each `do_` method is a command."""

    clock: ClassVar[str]
    """`round` or `step`."""

    def __init__(
        self, simulation: Any, explain: Callable[[Exception], str], timeout: float | None
    ) -> None:
        self.simulation = simulation
        self.commands = commands_for(self.clock)
        self.found_fault = self.over = False
        self._explain, self._timeout = explain, timeout
        self._watches: dict[str, Watch] = {}
        self._breaks: dict[str, Expression] = {}
        self._answer: list[str] | None = None

    # What a machine provides

    @property
    def now(self) -> int:
        """The rounds or steps completed."""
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

    def target(self, text: str) -> int:
        """The node or processor that a text names."""
        raise NotImplementedError

    def scopes(self, target: int | None, *, moved: bool) -> Mapping[str, Scope]:
        """The names of each holder. With `moved`, those that did not just run may be left out."""
        raise NotImplementedError

    def shown(self, *, moved: bool) -> Mapping[tuple[int | None, str], Any]:
        """The facts, by holder and name. The run's own have the holder None."""
        raise NotImplementedError

    def interrupted(self, interrupt: BaseException) -> Iterator[str]:
        """Make the simulation usable after a timeout or Ctrl-C, and say where it had stopped."""
        raise NotImplementedError

    def answer(self) -> Answer:
        """The answer of the finished run."""
        raise NotImplementedError

    def begin(self) -> None:
        """Run up to the first round or step."""
        self.simulation.seek(0)

    def run(self) -> None:
        """Go to the end."""
        self.simulation.run()

    def go_to(self, time: int) -> None:
        """Go to the end of a round or step, in either direction."""
        self.simulation.seek(time)

    def go_on(self, count: int) -> None:
        """Go forwards by some rounds or steps."""
        self.go_to(self.now + count)

    def values(self, name: str, target: int | None, *, moved: bool) -> Mapping[str, str]:
        """The text of an expression for each holder, or `UNSET`."""
        expression, texts = Expression(name), {}
        for holder, scope in self.scopes(target, moved=moved).items():
            try:
                texts[holder] = text_of(expression.value(scope), WHOLE_VALUE)
            except Unset:
                texts[holder] = UNSET
        return texts

    # Running a line

    def start(self) -> Iterator[str]:
        """Go to the start. It prints only if the code hangs before it gets there."""
        try:
            with time_limit(self._timeout):
                self.begin()
        except INTERRUPTS as interrupt:
            yield from map(printable, self._stopped_by(interrupt))

    def execute(self, line: str) -> Iterator[str]:
        """The lines that a command prints. Raises InputError if it is not understood."""
        command, rest = parse(line, self.commands)
        yield from map(printable, getattr(self, f"do_{command.name}")(rest))

    def _moving(self, move: Callable[[], object]) -> Iterator[str]:
        """Make a move, and report where it ended."""
        before = {key: self.values(*watch, moved=False) for key, watch in self._watches.items()}
        trouble: list[str] = []
        try:
            with time_limit(self._timeout):
                move()
        except InputError:
            raise
        except INTERRUPTS as interrupt:
            trouble = self._stopped_by(interrupt)
        except Exception as error:
            self.found_fault = True
            trouble = self._explain(error).rstrip().split("\n")
        yield from self.report()
        for key, watch in self._watches.items():
            yield from _changes(watch.name, before[key], self.values(*watch, moved=False))
        if trouble:
            yield from trouble
        elif self.simulation.failure is not None:
            yield f"the next {self.clock} fails; `next` shows why"
        elif self.simulation.finished:
            yield from self._ending()

    def _stopped_by(self, interrupt: BaseException) -> list[str]:
        self.found_fault |= isinstance(interrupt, Timeout)
        details = list(self.interrupted(interrupt))  # This may add the note.
        return [str(interrupt) or "interrupted", *getattr(interrupt, "__notes__", ()), *details]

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
            length = self.simulation.cost.as_dict()[f"{self.clock}s"]
            self._answer = [f"finished after {counted(length, self.clock)}", *indented(rows)]
        return self._answer

    def _until(self, condition: Callable[[], object], *, skip_silent: bool = True) -> bool:
        while not self.simulation.finished:
            if skip_silent:
                self.advance()
            else:
                self.go_on(1)
            if condition():
                return True
        return False

    # Commands that move

    def do_next(self, count: str) -> Iterator[str]:
        """Go forwards."""
        number = whole_number(count or "1", "next")
        return self._moving(lambda: self.go_on(number))

    def do_back(self, count: str) -> Iterator[str]:
        """Go backwards."""
        number = whole_number(count or "1", "back")
        return self._moving(lambda: self.go_to(max(0, self.now - number)))

    def do_goto(self, time: str) -> Iterator[str]:
        """Go to a round or step."""
        number = whole_number(time, "goto")
        return self._moving(lambda: self.go_to(number))

    def do_jump(self, rest: str) -> Iterator[str]:
        """Run to the next caption or, where there is none, to the next change of any fact."""
        known = {key: fact_text(value) for key, value in self.shown(moved=False).items()}
        caption = None, "caption"

        def has_news() -> bool:
            facts = self.shown(moved=True)
            if caption in known:
                facts = {caption: facts.get(caption)}
            return any(fact_text(value) != known.get(key, "None") for key, value in facts.items())

        return self._moving(lambda: self._until(has_news))

    def do_phase(self, name: str) -> Iterator[str]:
        """Run until a phase begins. If none with this name does, stay put."""
        wanted, start, current = Selection.of(phases=name or None), self.now, self.phase()
        missing = False

        def has_begun() -> bool:
            nonlocal current
            previous, current = current, self.phase() or current
            if name:
                return wanted.has_phase(current) and not wanted.has_phase(previous)
            return current != previous

        def search() -> None:
            nonlocal missing
            try:
                missing = not self._until(has_begun)
            except Exception:
                if not (name and self._is_set(name)):
                    raise
                missing = True  # The user wanted a variable, and not to run into an error.
            if missing and name:
                self.go_to(start)

        lines = list(self._moving(search))
        if missing and name:
            yield f"no phase called {name} is to come, so this is still {self.clock} {self.now:,}"
            yield f"to see a variable, type `print {name}`"
        else:
            yield from lines
            yield from ["no other phase began"] if missing else []

    def _is_set(self, name: str) -> bool:
        return any(name in scope for scope in self.scopes(None, moved=False).values())

    def do_continue(self, rest: str) -> Iterator[str]:
        """Run until a watched value changes or a condition becomes true, or to the end."""
        if not self._watches and not self._breaks:
            yield from self._moving(self.run)
            return
        known = {watch: self.values(*watch, moved=False) for watch in self._watches.values()}
        names = {name for condition in self._breaks.values() for name in condition.names}
        # These change for a node while it sleeps, so all must be asked, and in every round.
        everywhere = not names.isdisjoint([self.clock, "caption", "section"])
        holding = self._conditions(moved=False)
        hits: dict[str, list[str]] = {}

        def must_stop() -> bool:
            for (text, holder), holds in self._conditions(moved=not everywhere).items():
                if holds and not holding.get((text, holder)):
                    hits.setdefault(text, []).append(holder)
                holding[text, holder] = holds
            return bool(hits) or any(
                before.get(holder, UNSET) != text
                for watch, before in known.items()
                for holder, text in self.values(*watch, moved=True).items()
            )

        yield from self._moving(lambda: self._until(must_stop, skip_silent=self.clock not in names))
        yield from (f"break: {text} at {listing(holders, 6)}" for text, holders in hits.items())

    def _conditions(self, *, moved: bool) -> dict[tuple[str, str], bool]:
        """Whether each condition holds, by its text and its holder."""
        scopes = self.scopes(None, moved=moved) if self._breaks else {}
        return {
            (text, holder): condition.holds(scope)
            for text, condition in self._breaks.items()
            for holder, scope in scopes.items()
        }

    # Commands that stay

    def do_break(self, rest: str) -> Iterator[str]:
        """Add a condition to stop at."""
        text = re.sub(r"^(if|when)\s+", "", rest)
        if not text:
            yield f"breaks: {listing(self._breaks)}"
            return
        self._breaks[text] = condition = Expression(text)
        unset = [name for name in condition.names if not self._is_set(name)]
        remark = f"; not set anywhere yet: {listing(unset)}" if unset else ""
        yield f"`continue` will stop where {text} becomes true{remark}"

    def do_unbreak(self, rest: str) -> Iterator[str]:
        """Remove a condition, or all."""
        if rest and rest not in self._breaks:
            raise InputError(f"{printable(rest)} is no break; these are: {listing(self._breaks)}")
        for text in [rest] if rest else list(self._breaks):
            del self._breaks[text]
        return self.do_break("")

    def do_watch(self, rest: str) -> Iterator[str]:
        """Report an expression's changes from now on."""
        if not rest:
            yield f"watching: {listing(self._watches)}"
            return
        watch = self._watch(rest)
        is_set = any(text != UNSET for text in self.values(*watch, moved=False).values())
        self._watches[" ".join(rest.split())] = watch
        yield f"watching {rest}" + ("" if is_set else ", which is not set anywhere yet")

    def do_unwatch(self, rest: str) -> Iterator[str]:
        """Stop watching an expression, or all."""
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
        """Show an expression's value wherever it has one."""
        watch = self._watch(rest)
        values = self.values(*watch, moved=False)
        rows = [(holder, text) for holder, text in values.items() if text != UNSET]
        yield from indented(rows, most=200) if rows else [f"{watch.name} is not set"]

    def do_cost(self, rest: str) -> Iterator[str]:
        """Show the cost so far."""
        cost = self.simulation.cost.as_dict().items()
        return indented([(key, "no limit" if n is None else f"{n:,}") for key, n in cost], most=99)

    def do_help(self, rest: str) -> Iterator[str]:
        """List the commands."""
        rows = [(f"{c.name} {c.arguments}".rstrip(), c.help) for c in self.commands]
        yield from indented(rows, most=len(rows))
        yield "At the terminal, an empty line repeats the last move."

    def do_quit(self, rest: str) -> Iterator[str]:
        """End the session."""
        self.over = True
        return iter(())

    def _watch(self, rest: str) -> Watch:
        if (match := _EXPRESSION_AND_TARGET.fullmatch(rest)) is None:
            raise InputError("name a variable")
        return Watch(match[1], self.target(match[2]) if match[2] else None)


def _changes(name: str, old: Mapping[str, str], new: Mapping[str, str]) -> Iterator[str]:
    rows = [
        (f"{name} at {holder}:", f"{old.get(holder, UNSET)[:200]} → {text[:200]}")
        for holder, text in new.items()
        if old.get(holder, UNSET) != text
    ]
    return indented(rows)
