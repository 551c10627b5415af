"""What must be known of a whole run before one moment of it can be drawn.

One pass over the trace gathers it: the colours, the captions, and when things happen. The viewer
and the figures both go by it, which is why they look alike.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import defaultdict
from itertools import pairwise

from roundlab.drawing.colouring import Colouring, Values
from roundlab.drawing.style import (
    ANSWER_ORDER,
    COLOURS,
    DANGER,
    EDGE_ORDER,
    NODE_ORDER,
    Style,
    styles_for,
)
from roundlab.traces.records import Record, clock_of

ROLE = "shown.role"
_MOST_EDGE_TEXTS = 200
_STATUS_STYLES = {
    "running": Style(COLOURS["blue"]),
    "halted": Style(COLOURS["green"], 1),
    "crashed": Style(COLOURS["grey"]),
    "failed": Style(DANGER),
}


class Overview:
    """The part that both machines have. A time is a round or a step."""

    def __init__(self, header: Record) -> None:
        self.header, self.clock = header, clock_of(header)
        self.end: Record = {"status": "cut off"}
        self.places: dict[int, Record] = {}
        self.times: list[int] = []
        """Those that have a record. A round without one is silent, or in a gap."""
        self.gaps: list[tuple[int, int]] = []
        self.captions: list[tuple[int, str]] = []
        """Each new caption, with its time. One that is taken back is empty."""
        self.sections: list[tuple[int, str]] = []
        self.changes: list[int] = []
        """The times at which the picture changes: a node's fact or output, or a mark."""
        self.wishes: dict[str, str] = {}
        """The colours that the fact `colours` has asked for."""
        self.shows_things = False
        """Whether the run has shown any fact."""
        self._phase_starts: list[int] = []
        self._phase = ""

    @property
    def last(self) -> int:
        """The last time that was completed."""
        ends = [self.end.get(self.clock, 0), *self.times[-1:], *(g[1] for g in self.gaps[-1:])]
        return int(max(ends))

    def add(self, record: Record) -> None:
        """Take in the next record."""
        kind = record["type"]
        if kind == "place":
            self.places[record["id"]] = record
            return
        time = record[self.clock]
        if kind == "end":
            self.end = record
        elif kind == "gap":
            self.gaps.append((record["first"], time))
        elif kind == self.clock:
            self.times.append(time)
            if record.get("phase") and record["phase"] != self._phase:
                self._phase = record["phase"]
                self._phase_starts.append(time)
        if "shown" in record:
            # What the host shows after a step goes with the next step.
            self._note_facts(time + (kind == "host" and time > 0), record["shown"])

    def _note_facts(self, time: int, facts: Record) -> None:
        self.shows_things = True
        if "marks" in facts:
            self._note_change(time)
        for name, history in (("caption", self.captions), ("section", self.sections)):
            if name in facts:
                if history and history[-1][0] >= time:
                    history.pop()
                history.append((time, facts[name] or ""))
        if isinstance(facts.get("colours"), dict):
            self.wishes = facts["colours"] | self.wishes

    def _note_change(self, time: int) -> None:
        if not self.changes or self.changes[-1] < time:
            self.changes.append(time)

    def stops(self) -> list[int]:
        """Where the viewer's jump key stops: at each caption, and where a spell of changes ends.

        A run that shows nothing stops at the start of each phase.
        """
        headings = [time for time, _ in self.captions or self.sections]
        stops = set(headings)
        # News takes time to cross a network, so in a long run a few quiet rounds end no spell.
        pause = max(1, self.last // 200) if self.clock == "round" else 1
        for time, later in pairwise([*self.changes, math.inf]):
            # If a caption comes before the next change, the same picture can be seen there.
            is_captioned = bisect_left(headings, time) < bisect_left(headings, later)
            if later > time + pause and not is_captioned:
                stops.add(int(time))
        if not self.shows_things:
            stops.update(self._phase_starts)
        return sorted({min(time, self.last) for time in stops})


class NetworkOverview(Overview):
    """A way to colour nodes has a key: `shown.FACT`, `FUNCTION.VARIABLE`, or a plain word."""

    def __init__(self, header: Record) -> None:
        super().__init__(header)
        self._facts: defaultdict[str, Values] = defaultdict(Values)
        self._variables: defaultdict[str, Values] = defaultdict(Values)
        self._outputs, self._phases = Values(), dict[str, None]()
        self._edge_texts: dict[str, None] = {}
        self._first_output: int | None = None
        self._functions: dict[int, list[str]] = {}  # Those that each node is inside.
        self._top_level: dict[str, _TopLevelVariable] = {}

    @property
    def top_level(self) -> list[str]:
        """The keys of the protocol's own variables, as against its sub-protocols'."""
        return list(self._top_level)

    def add(self, record: Record) -> None:
        """Take in the next record."""
        super().add(record)
        if record["type"] == "end":
            for _, text in record.get("outputs", ()):
                self._outputs.add(text)
            for change in record.get("error", {}).get("nodes", ()):
                self._note_variables(record["round"], change)
        elif record["type"] != "place":
            for change in record["nodes"]:
                self._note_node(record["round"], change)
            if not self.shows_things:
                for variable in self._top_level.values():
                    variable.end_round()

    def _note_node(self, round: int, change: Record) -> None:
        if "phase" in change:
            self._phases.update(dict.fromkeys(filter(None, change["phase"].split("/"))))
        if change.get("output", "None") != "None":
            self._outputs.add(change["output"])
            self._first_output = round if self._first_output is None else self._first_output
            self._note_change(round)
        for name, fact in change.get("shown", {}).items():
            self.shows_things = True
            self._note_change(round)
            if isinstance(fact, list):
                if len(self._edge_texts) < _MOST_EDGE_TEXTS:
                    self._edge_texts.update((text, None) for _, text in fact)
            elif fact is not None and name != "label":
                self._facts[f"shown.{name}"].add(fact)
        self._note_variables(round, change)

    def _note_variables(self, round: int, change: Record) -> None:
        id = change["id"]
        if "stack" in change:
            self._functions[id] = [self.places[place]["function"] for place in change["stack"]]
        for level, name, text in change.get("set", ()):
            key = f"{self._functions[id][level]}.{name}"
            self._variables[key].add(text)
            if level == 0:
                if key not in self._top_level:
                    self._top_level[key] = _TopLevelVariable(name, round)
                self._top_level[key].set(id, text)

    def colourings(self) -> dict[str, Colouring]:
        """Every way to colour the nodes, by its key."""
        found = {key: values.as_variable() for key, values in self._variables.items()}
        for key, values in self._facts.items():
            found[key] = values.as_fact(self.wishes, is_role=key == ROLE)
        if self._phases:
            styles = styles_for(self._phases, NODE_ORDER)
            found["phase"] = Colouring({name: Style(s.colour) for name, s in styles.items()})
        found |= {"output": self._outputs.as_variable(), "status": Colouring(_STATUS_STYLES)}
        if self.answer_texts():
            groups, numbers = self.answer.get("groups", ()), Values()
            for _, text in self.answer.get("values", ()):
                numbers.add(text)
            styles = styles_for((name for name, _ in groups), ANSWER_ORDER)
            found["answer"] = Colouring(styles, numbers.scale)
        return found

    def edge_styles(self) -> dict[str, Style]:
        """The style of each text that `edges` has shown."""
        return styles_for(self._edge_texts, EDGE_ORDER, self.wishes)

    @property
    def answer(self) -> Record:
        """The picture of the answer, if the trace has one."""
        drawing: Record = self.end.get("drawing", {})
        return drawing if drawing.get("kind") == "graph" else {}

    def answer_texts(self) -> dict[int, str]:
        """The group or else the number that the answer gives each node."""
        groups = {id: name for name, ids in self.answer.get("groups", ()) for id in ids}
        return dict(self.answer.get("values", ())) | groups

    def default_key(self) -> str:
        """What to colour by during the run: what is shown, or else the most telling variable."""
        if self._facts:
            return ROLE if ROLE in self._facts else next(iter(self._facts))
        if self._first_output is not None and self._first_output <= self.last / 2:
            return "output"
        usable = {key: each for key, each in self._top_level.items() if self._is_telling(key, each)}
        if usable and not self.shows_things:  # Otherwise variables are not recorded for long.
            return max(usable, key=lambda key: usable[key].changes)
        return "phase" if len(self._phases) > 1 else "output"

    def _is_telling(self, key: str, variable: _TopLevelVariable) -> bool:
        values = self._variables[key]
        return (
            variable.differs
            and variable.since <= self.last / 2
            and not variable.name.startswith("_")
            and (values.scale is not None or values.are_categories)
        )

    def final_key(self) -> str | None:
        """What to colour by at the end, if no node has a role then."""
        if self.end["status"] != "finished":
            return None
        if self.answer_texts():
            return "answer"
        # Where edges are shown, they are the result, and outputs such as lists of them are noise.
        is_clear = not self._edge_texts or self._outputs.scale is not None
        return "output" if self._outputs.first and is_clear else None


class _TopLevelVariable:
    """Notes whether a variable is worth colouring by. A loop counter, for one, is not."""

    def __init__(self, name: str, since: int) -> None:
        self.name, self.since = name, since
        self.differs = False
        """Whether two nodes ever hold different values after the same round."""
        self.changes = False
        """Whether any node ever gives it a new value."""
        self._texts: dict[int, str] = {}
        self._touched = False

    def set(self, id: int, text: str) -> None:
        self.changes |= self._texts.get(id, text) != text
        self._texts[id], self._touched = text, True

    def end_round(self) -> None:
        if self._touched and not self.differs:
            self.differs, self._touched = len(set(self._texts.values())) > 1, False


class PramOverview(Overview):
    """Also gathers the legend of the marks on the diagram."""

    def __init__(self, header: Record) -> None:
        super().__init__(header)
        self.columns: dict[str, int] = {}
        """The length of every array of the run, or for a matrix that of a row."""
        self._mark_texts: dict[str, None] = {}
        self.latest_facts: Record = {}
        """After the last record, those that the last step is drawn with."""
        self.branches: list[tuple[int, str]] = []
        """Like `sections`: where each branch of a fork begins, as in `branch 0/branch 0.1`."""

    def add(self, record: Record) -> None:
        """Take in the next record."""
        super().add(record)
        for array in [record] if record.get("action") == "allocate" else record.get("arrays", ()):
            self.columns[array["array"]] = array.get("shape", [array["size"]])[-1]
        self.latest_facts |= record.get("shown", {})
        marks = self.latest_facts.get("marks")
        marks = marks if isinstance(marks, dict) else {}
        self._mark_texts.update(dict.fromkeys(marks))
        if record["type"] == "step":
            path = record.get("branch", ())
            numbers = (".".join(map(str, path[: n + 1])) for n in range(len(path)))
            branch = "/".join(f"branch {number}" for number in numbers)
            if branch != (self.branches[-1][1] if self.branches else ""):
                self.branches.append((record["step"], branch))
        is_write = record["type"] == "step" and record["kind"] == "write"
        if is_write and record["array"] in marks.values():
            self._note_change(record["step"])

    def mark_styles(self) -> dict[str, Style]:
        """The style of each text that `marks` has shown. Blue is left for what is being read."""
        return styles_for(self._mark_texts, ("red", "orange", "purple", "yellow"), self.wishes)

    @property
    def trapezoids(self) -> Record | None:
        """The diagram that the answer is about, if the trace has one."""
        drawing: Record = self.end.get("drawing", {})
        whole = drawing.get("kind") == "trapezoids" and {"labels", "corners"} <= drawing.keys()
        return drawing if whole else None


def overview_of(header: Record) -> NetworkOverview | PramOverview:
    """An empty overview for the machine of a trace."""
    return NetworkOverview(header) if header["machine"] == "congest" else PramOverview(header)
