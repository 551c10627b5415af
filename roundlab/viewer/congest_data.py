"""A CONGEST trace as columns, which compress far better than its records."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from roundlab.drawing.layout import automatic_layout, completed
from roundlab.traces.nodes import NodeView
from roundlab.traces.records import Record
from roundlab.traces.selection import Selection
from roundlab.viewer.packing import FAILURE, FAULTY, GAP, PLAIN, Numbering, Packer, exact

_WHOLE_GRAPH = 3000  # In a larger graph, selected nodes are shown with their neighbours only.
_FEW_VALUES = 10
_OUTPUT = 0  # The variable that stands for a node's output.

# What may stand in a variable's column in place of a text:
_INBOX = 0  # The node's inbox of this round, which the page has anyway.
_LONG = 1  # A long text, kept beside the same node's earlier ones, which it probably resembles.
_SHORT_TEXT = 24


class _Range:
    """The values that a variable takes in the whole run, so that colours can stay put."""

    def __init__(self) -> None:
        self._few: set[str] = set()
        self._low, self._high = math.inf, -math.inf
        self._numeric = self._countable = True

    def extend(self, texts: Sequence[str | int]) -> None:
        for text in set(texts) - {"None"}:
            if not isinstance(text, str):  # Neither a number nor one of a few words.
                self._numeric = self._countable = False
                continue
            if len(self._few) <= _FEW_VALUES:
                self._few.add(text)
            elif not self._numeric:
                return
            try:
                number = float(text)
            except ValueError:
                self._numeric = False
                continue
            if math.isfinite(number):
                self._low, self._high = min(self._low, number), max(self._high, number)

    def as_json(self) -> Record:
        numeric = self._numeric and self._low <= self._high
        return {
            "few": sorted(self._few) if self._countable and len(self._few) <= _FEW_VALUES else None,
            "range": [self._low, self._high] if numeric else None,
        }


class CongestPacker(Packer):
    """Nodes are numbered by their position in the page, and a link is a pair of nodes."""

    clock, actors = "round", "nodes"

    def __init__(self, header: Record, selection: Selection, room: float) -> None:
        super().__init__(header, selection, room)
        self._nodes: Numbering[int] = Numbering()
        self._links: Numbering[tuple[int, int]] = Numbering()
        self._arcs: dict[tuple[int, int], tuple[int, int, int]] = {}
        self._receivers: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        self._loads: defaultdict[int, int] = defaultdict(int)
        self._views: defaultdict[int, NodeView] = defaultdict(NodeView)
        self._variables = Numbering({("", "output"): _OUTPUT})
        self._ranges: defaultdict[int, _Range] = defaultdict(_Range)
        self._shapes: Numbering[tuple[Any, ...]] = Numbering()
        self._shape_variables: list[list[int]] = []
        self._edge_changes: list[tuple[int, int, bool]] = []
        self._totals = [0, 0]
        self._first_output: int | None = None
        self._chosen = self._choose(selection)
        nodes = header["nodes"]
        shown = self._chosen if self._chosen and len(nodes) > _WHOLE_GRAPH else None
        for node in nodes:
            if shown is None or node["id"] in shown:
                self._nodes[node["id"]]
        for u, v in header["edges"]:
            if shown is None or u in shown or v in shown:
                self._link(u, v)
        self._edge_count = len(self._links)

    def _choose(self, selection: Selection) -> set[int] | None:
        earlier = Selection(nodes=tuple(self.header.get("selection", {}).get("nodes", ())))
        choices = [s.node_ids(self.header["nodes"]) for s in (earlier, selection) if s.nodes]
        return set.intersection(*filter(None, choices)) if choices else None

    def _link(self, u: int, v: int) -> int:
        a, b = self._nodes[u], self._nodes[v]
        return self._links[min(a, b), max(a, b)]

    def pack(self, record: Record) -> None:
        faults, messages = record.get("faults", ()), record.get("messages", ())
        if record["type"] == "gap":
            self.note_gap(record)
        kind = GAP if record["type"] == "gap" else FAULTY if faults else PLAIN
        self._totals = record["totals"]
        phase = record.get("phase", "")
        self.begin_entry(record["round"], kind, phase, len(messages), *self._totals)
        self._pack_faults(faults)
        self._pack_changes(record["nodes"], self._pack_messages(messages))

    def _pack_messages(self, messages: Sequence[Any], *, sent: bool = True) -> dict[int, list[str]]:
        """Returns each receiver's inbox, as its items would be written."""
        chunk, previous = self._chunk, 0
        inboxes: dict[int, list[str]] = {}
        for u, v, bits, text in messages:
            sender, slot, link = self._arcs.get((u, v)) or self._new_arc(u, v)
            chunk["senders"].append(sender - previous)
            chunk["slots"].append(slot)
            chunk["bits"].append(bits)
            chunk["payloads"].append(text)
            self._loads[link] += bits * sent
            inboxes.setdefault(v, []).append(f"{u}: {text}")
            previous = sender
        self.items += 2 * len(messages)
        return inboxes

    def _new_arc(self, u: int, v: int) -> tuple[int, int, int]:
        sender, link = self._nodes[u], self._link(u, v)
        self._arcs[u, v] = arc = sender, len(self._receivers[sender]), link
        self._receivers[sender].append((self._nodes[v], link))
        return arc

    def _pack_faults(self, faults: Sequence[Record]) -> None:
        for fault in faults:
            kind, ids = fault["kind"], fault["nodes"]
            row = {"kind": kind, "round": fault["round"], "nodes": [self._nodes[id] for id in ids]}
            if "message" in fault:
                u, v, bits, text = fault["message"]
                ends = {"from": self._nodes[u], "to": self._nodes[v], "link": self._link(u, v)}
                row["message"] = {**ends, "bits": bits, "text": text}
            elif kind in ("edge-up", "edge-down") and len(ids) == 2:
                self._edge_changes.append((fault["round"], self._link(*ids), kind == "edge-up"))
            self._chunk["faults"].setdefault(len(self.times) - 1, []).append(row)
        self.items += 4 * len(faults)

    def _pack_changes(self, changes: Sequence[Record], inboxes: dict[int, list[str]]) -> None:
        chunk, previous, values = self._chunk, 0, self._chunk["values"]
        chunk["changes"].append(len(changes))
        for change in changes:
            id = change["id"]
            view, node, rows = self._views[id], self._nodes[id], change.get("set", ())
            view.apply(change)
            shape = self._shape(change, view)
            chunk["nodes"].append(node - previous)
            chunk["shapes"].append(shape)
            if change.get("until") is not None:
                chunk["alarms"].append(exact(change["until"]))
            if "output" in change:
                values[_OUTPUT].append(change["output"])
                if self._first_output is None and change["output"] != "None":
                    self._first_output = self.times[-1]
            inbox = f"{{{', '.join(inboxes[id])}}}" if id in inboxes else None
            for variable, row in zip(self._shape_variables[shape], rows, strict=True):
                text = row[2]
                if text == inbox:
                    text = _INBOX
                elif len(text) > _SHORT_TEXT:
                    chunk["long"][node].append(text)
                    text = _LONG
                values[variable].append(text)
            previous = node
            self.items += 2 + len(rows)

    def _shape(self, change: Record, view: NodeView) -> int:
        """The number of all that a change says besides its values. A program has few of these."""
        rows = change.get("set", ())
        key = (
            change.get("status"),
            self.phases[change["phase"]] if "phase" in change else None,
            view.place,
            tuple(view.stack),
            change.get("keep"),
            None if "until" not in change else change["until"] is not None,
            "output" in change,
            tuple(map(tuple, change.get("unset", ()))),
            tuple([(row[0], row[1]) for row in rows]),
        )
        shape = self._shapes[key]
        if shape == len(self._shape_variables):
            functions = [self.places[place]["function"] for place in view.stack]
            self._shape_variables.append([self._variables[functions[r[0]], r[1]] for r in rows])
        return shape

    def open_chunk(self) -> None:
        columns = ("senders", "slots", "bits", "payloads", "changes", "nodes", "shapes", "alarms")
        self._chunk: Record = {name: [] for name in columns}
        loads = [self._loads.get(link, 0) for link in range(len(self._links))]
        self._chunk |= {"values": defaultdict(list), "long": defaultdict(list)}
        self._chunk |= {"faults": {}, "loads": loads}
        self.items += len(loads) // 4
        self._pack_changes([{"id": id, **view.restated()} for id, view in self._views.items()], {})

    def close_chunk(self) -> Record:
        for variable, texts in self._chunk["values"].items():
            self._ranges[variable].extend(texts)
        return self._chunk

    def conclude(self) -> Record:
        error, details = self.end.get("error", {}), None
        if not self.times:
            self.pack({"type": "round", "round": 0, "totals": [0, 0], "nodes": []})
        if "round" in error:
            pending, time = error.get("pending", ()), max(error["round"], self.times[-1] + 1)
            failed = self._views.get(error.get("node", -1), NodeView())
            self.begin_entry(time, FAILURE, failed.phase, len(pending), *self._totals)
            self._pack_messages(pending, sent=False)
            self._pack_changes([], {})
            details = {
                "node": self._nodes[error["node"]] if "node" in error else None,
                "edge": [self._nodes[id] for id in error["edge"]] if "edge" in error else None,
            }
        self.close_chunk()
        nodes = self._nodes
        return {
            "failure": details,
            "firstOutput": self._first_output,
            "graph": self._graph(),
            "receivers": [self._receivers.get(node, ()) for node in range(len(nodes))],
            "loads": [self._loads.get(link, 0) for link in range(len(self._links))],
            "edgeChanges": self._edge_changes,
            "variables": [
                {"function": function, "name": name, **self._ranges[number].as_json()}
                for (function, name), number in self._variables.items()
            ],
            "shapes": [
                [*shape[:-1], [level for level, _ in shape[-1]], variables]
                for shape, variables in zip(self._shapes, self._shape_variables, strict=True)
            ],
            "outputs": [
                (nodes[id], text) for id, text in self.end.get("outputs", ()) if id in nodes
            ],
            "answer": self._answer(),
        }

    def _graph(self) -> Record:
        described = {node["id"]: node for node in self.header["nodes"]}
        nodes = [described[id] for id in self._nodes]
        edges = np.array(list(self._links)[: self._edge_count], np.int64).reshape(-1, 2)
        layouts = {}
        if (own := completed([node.get("pos") for node in nodes], edges)) is not None:
            layouts["own"] = own
        if own is None or len(nodes) <= _WHOLE_GRAPH:
            layouts["automatic"] = automatic_layout(len(nodes), edges)
        chosen = self._chosen
        return {
            "size": [len(described), len(self.header["edges"])],
            "ids": [str(node["id"]) for node in nodes],
            "labels": [node["label"] for node in nodes],
            "names": [node.get("name") for node in nodes],
            "recorded": None if chosen is None else [self._nodes[id] for id in sorted(chosen)],
            "links": [end for link in self._links for end in link],
            "edgeCount": self._edge_count,
            "layouts": {name: points.round(6).ravel().tolist() for name, points in layouts.items()},
        }

    def _answer(self) -> Record | None:
        drawing, nodes = self.end.get("drawing", {}), self._nodes
        if drawing.get("kind") != "graph":
            return None
        edges = ((nodes.get(u, -1), nodes.get(v, -1)) for u, v in drawing.get("edges", ()))
        links = (self._links.get((min(edge), max(edge))) for edge in edges)
        return {
            "groups": [
                (name, [nodes[id] for id in ids if id in nodes])
                for name, ids in drawing.get("groups", ())
            ],
            "values": [(nodes[id], text) for id, text in drawing.get("values", ()) if id in nodes],
            "links": [link for link in links if link is not None],
        }

    def sample_actors(self) -> str:
        return ",".join(node["label"] for node in self.header["nodes"][:3])
