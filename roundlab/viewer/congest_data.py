"""A CONGEST trace as columns, which compress far better than its records."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from roundlab.drawing.layout import automatic_layout, completed
from roundlab.drawing.overview import NetworkOverview
from roundlab.traces.faults import fault_effects, fault_kinds
from roundlab.traces.nodes import NodeView
from roundlab.traces.records import Record
from roundlab.traces.selection import Selection
from roundlab.viewer.packing import (
    FAILURE,
    FAULTY,
    GAP,
    PLAIN,
    Numbering,
    Packer,
    exact,
    style_rows,
)

_WHOLE_GRAPH = 3000  # In a larger graph, selected nodes are shown with their neighbours only.
_OUTPUT = 0  # The variable that stands for a node's output.

# What may stand in a variable's column in place of a text:
_INBOX = 0  # The node's inbox of this round, which the page has anyway.
_LONG = 1  # A long text, kept beside the same node's earlier ones, which it probably resembles.
_SHORT_TEXT = 24


class CongestPacker(Packer):
    """Nodes are numbered by their position in the page, and a link is a pair of nodes."""

    clock, actors = "round", "nodes"

    def __init__(self, header: Record, selection: Selection, room: float) -> None:
        self.overview = NetworkOverview(header)
        super().__init__(self.overview, selection, room)
        self._effects = fault_effects(header)
        self._marked: list[tuple[int, int, str]] = []
        self._nodes: Numbering[int] = Numbering()
        self._links: Numbering[tuple[int, int]] = Numbering()
        self._arcs: dict[tuple[int, int], tuple[int, int, int]] = {}
        self._receivers: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        self._loads: defaultdict[int, int] = defaultdict(int)
        self._views: defaultdict[int, NodeView] = defaultdict(NodeView)
        self._variables = Numbering({("", "output"): _OUTPUT})
        self._shapes: Numbering[tuple[Any, ...]] = Numbering()
        self._shape_variables: list[list[int]] = []
        self._edge_changes: list[tuple[int, int, bool]] = []
        self._totals = [0, 0]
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
        """Add a round or a gap."""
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
            effect = self._effects.get(kind)
            row = {"kind": kind, "round": fault["round"], "nodes": [self._nodes[id] for id in ids]}
            if "message" in fault:
                u, v, bits, text = fault["message"]
                ends = {"from": self._nodes[u], "to": self._nodes[v], "link": self._link(u, v)}
                row["message"] = {**ends, "bits": bits, "text": text}
            elif effect in ("edge-up", "edge-down") and len(ids) == 2:
                self._edge_changes.append((fault["round"], self._link(*ids), effect == "edge-up"))
            elif effect == "node-marked":
                self._marked += [(fault["round"], self._nodes[id], kind) for id in ids]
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
            if "shown" in change:
                chunk["facts"].append([self._fact(*fact) for fact in change["shown"].items()])
                self.items += 2 * len(change["shown"])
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

    def _fact(self, name: str, value: Any) -> tuple[str, Any]:
        if isinstance(value, list):  # The edges.
            return name, [(self._nodes[id], text) for id, text in value]
        return name, value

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
            "shown" in change,
            tuple(map(tuple, change.get("unset", ()))),
            tuple([(row[0], row[1]) for row in rows]),
        )
        shape = self._shapes[key]
        if shape == len(self._shape_variables):
            functions = [self.places[place]["function"] for place in view.stack]
            self._shape_variables.append([self._variables[functions[r[0]], r[1]] for r in rows])
        return shape

    def open_chunk(self) -> None:
        """Begin a chunk with the state of every node."""
        columns = ("senders", "slots", "bits", "payloads", "changes", "nodes", "shapes", "alarms")
        self._chunk: Record = {name: [] for name in columns}
        loads = [self._loads.get(link, 0) for link in range(len(self._links))]
        self._chunk |= {"values": defaultdict(list), "long": defaultdict(list)}
        self._chunk |= {"faults": {}, "facts": [], "loads": loads}
        self.items += len(loads) // 4
        self._pack_changes([{"id": id, **view.restated()} for id, view in self._views.items()], {})

    def close_chunk(self) -> Record:
        """Give the chunk's columns."""
        return self._chunk

    def conclude(self) -> Record:
        """Add the round that failed, if one did, and describe the graph and the colours."""
        error, details = self.end.get("error", {}), None
        if not self.times:
            self.pack({"type": "round", "round": 0, "totals": [0, 0], "nodes": []})
        if "round" in error:
            pending, time = error.get("pending", ()), max(error["round"], self.times[-1] + 1)
            failed = self._views.get(error.get("node", -1), NodeView())
            self.begin_entry(time, FAILURE, failed.phase, len(pending), *self._totals)
            self._pack_messages(pending, sent=False)
            self._pack_changes(error.get("nodes", ()), {})
            details = {
                "node": self._nodes[error["node"]] if "node" in error else None,
                "edge": [self._nodes[id] for id in error["edge"]] if "edge" in error else None,
            }
        nodes, overview = self._nodes, self.overview
        return {
            "failure": details,
            "faultKinds": list(fault_kinds(self.header).items()),
            "marked": self._marked,
            "colourings": [
                (key, style_rows(colouring.styles), colouring.scale)
                for key, colouring in overview.colourings().items()
            ],
            "edgeStyles": style_rows(overview.edge_styles()),
            "topLevel": overview.top_level,
            "defaultKey": overview.default_key(),
            "finalKey": overview.final_key(),
            "graph": self._graph(),
            "receivers": [self._receivers.get(node, ()) for node in range(len(nodes))],
            "loads": [self._loads.get(link, 0) for link in range(len(self._links))],
            "edgeChanges": self._edge_changes,
            "variables": [
                {"function": function, "name": name} for function, name in self._variables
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
            "ports": [[self._nodes.get(id) for id in node.get("ports", ())] for node in nodes],
            "recorded": None if chosen is None else [self._nodes[id] for id in sorted(chosen)],
            "links": [end for link in self._links for end in link],
            "edgeCount": self._edge_count,
            "layouts": {name: points.round(6).ravel().tolist() for name, points in layouts.items()},
        }

    def _answer(self) -> Record | None:
        drawing, nodes = self.overview.answer, self._nodes
        if not drawing:
            return None
        edges = ((nodes.get(u, -1), nodes.get(v, -1)) for u, v in drawing.get("edges", ()))
        texts = self.overview.answer_texts()
        links = (self._links.get((min(edge), max(edge))) for edge in edges)
        return {
            "texts": [(nodes[id], text) for id, text in texts.items() if id in nodes],
            "links": [link for link in links if link is not None],
        }

    def sample_actors(self) -> str:
        """The labels of the first nodes."""
        return ",".join(node["label"] for node in self.header["nodes"][:3])
