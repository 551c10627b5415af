"""The INPUT of a command: a file or a family, as one kind of object."""

from __future__ import annotations

import difflib
import os
import re
import unicodedata
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from roundlab.inputs.edges import EdgeArrays
from roundlab.inputs.families import FAMILIES, is_family, parse_spec
from roundlab.inputs.families.generate import generate_graph
from roundlab.inputs.families.spec import closest_family
from roundlab.inputs.files.source import quoted
from roundlab.inputs.formats.reading import read_edges
from roundlab.inputs.networkx_graphs import simple_copy, with_attributes
from roundlab.inputs.options import DEFAULT_READING, ReadOptions
from roundlab.text import listing, printable
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    import networkx as nx

__all__ = ["EdgeArrays", "GraphInput", "load_graph"]


class GraphInput:
    """A graph without loops or parallel edges. Its NetworkX form is built on first use.

    `name` is the file or the family, `format` the file's format or "family", `notes` the
    remarks on reading it (lines for standard error), and `reading` the options it was read with.
    """

    def __init__(
        self,
        edges: EdgeArrays,
        *,
        name: str,
        format: str,
        notes: Sequence[str] = (),
        reading: ReadOptions = DEFAULT_READING,
        parallel_edges: str = "min",
        diameter: int | None = None,
        separator_size: int | None = None,
        is_component: bool = False,
        original: nx.Graph[Any] | None = None,
    ) -> None:
        self.name = name
        self.format = format
        self.notes = list(notes)
        self.reading = reading
        self.separator_size = separator_size
        self._edges = edges
        self._original = original
        self._is_component = is_component
        self._parallel_edges = parallel_edges
        self._diameter = None if diameter is None else (diameter, diameter)

    @classmethod
    def from_networkx(
        cls,
        graph: nx.Graph[Any],
        *,
        name: str,
        reading: ReadOptions = DEFAULT_READING,
        parallel_edges: str = "min",
    ) -> GraphInput:
        """Take a NetworkX graph, such as a user's own family returns.

        Labels, their order and all attributes are kept. As in a file, loops are dropped and
        parallel edges merged, with a remark. The graph that is given is never changed.

        Parameters
        ----------
        graph : networkx.Graph
            Of any class, with any labels.
        name : str
            What results and errors call it.
        reading : ReadOptions
            Its limits apply, and so do `directed`, `undirected` and `weight`.
        parallel_edges : {"min", "sum"}
            The weight that parallel edges leave.

        Returns
        -------
        GraphInput

        Raises
        ------
        InputError
            If it is no NetworkX graph, or is past the limits.

        Examples
        --------
        >>> import networkx as nx
        >>> ladder = GraphInput.from_networkx(nx.grid_2d_graph(2, 5), name="ladder:10")
        >>> ladder.n, ladder.m, ladder.label("(0, 3)")
        (10, 13, (0, 3))
        """
        name = printable(name)
        copy, edges, notes = simple_copy(graph, name, reading, parallel_edges)
        return cls(
            edges,
            name=name,
            format="family",
            notes=notes,
            reading=reading,
            parallel_edges=parallel_edges,
            original=copy,
        )

    @property
    def is_from_networkx(self) -> bool:
        """Whether it came from a user's NetworkX graph, which may have attributes of its own."""
        return self._original is not None

    @property
    def n(self) -> int:
        """The number of nodes."""
        return len(self._edges.labels)

    @property
    def m(self) -> int:
        """The number of undirected edges: two opposite arcs count as one."""
        return len(self.edge_arrays.u)

    @property
    def directed(self) -> bool:
        """Whether `graph` is a DiGraph."""
        return self._edges.directed

    @property
    def weighted(self) -> bool:
        """Whether the edges have weights."""
        return self._edges.weights is not None

    @property
    def parts(self) -> dict[Hashable, Hashable] | None:
        """The part of each node that has the attribute `part`; None if no node has it."""
        parts = dict(self._edges.node_data.get("part", {}))
        return {self._edges.labels[node]: parts[node] for node in sorted(parts)} or None

    @property
    def as_listed(self) -> EdgeArrays:
        """The arrays behind `graph`: arcs if it is directed, else edges."""
        return self._edges

    @cached_property
    def graph(self) -> nx.Graph[Any]:
        """The Graph or DiGraph, with its nodes in the order of the file."""
        return self._edges.to_networkx() if self._original is None else self._original

    @cached_property
    def undirected(self) -> nx.Graph[Any]:
        """The graph without directions. Opposite arcs are merged as parallel edges are.

        Where that changes weights, a remark is added to `notes`.
        """
        if not self.directed:
            return self.graph
        if self.weighted and len(self._edges.u) > self.m:
            self.note_directions_ignored()
        if self._original is None:
            return self.edge_arrays.to_networkx()
        return with_attributes(self.edge_arrays, self._original)

    def note_directions_ignored(self) -> None:
        """Remark, once, that a directed graph is used without its directions."""
        note = f"{self.name}: ignored directions"
        if self.weighted and (pairs := len(self._edges.u) - self.m):
            kept = "lesser weight" if self._parallel_edges == "min" else "sum of the weights"
            note += f" and gave {pairs:,} pair{'s' * (pairs > 1)} of opposite arcs the {kept}"
        if self.directed and note not in self.notes:
            self.notes.append(note)

    @cached_property
    def edge_arrays(self) -> EdgeArrays:
        """Each undirected edge once, as NumPy arrays of positions in `labels`."""
        if not self.directed:
            return self._edges
        return replace(self._edges, directed=False).merged(self._parallel_edges)

    @cached_property
    def degrees(self) -> NDArray[np.int64]:
        """The number of neighbours of each node, by position."""
        edges = self.edge_arrays
        return np.bincount(np.append(edges.u, edges.v), minlength=self.n)

    @property
    def max_degree(self) -> int:
        """The most neighbours that a node has."""
        return int(self.degrees.max(initial=0))

    @property
    def component_sizes(self) -> list[int]:
        """The number of nodes in each component, largest first; directions are ignored."""
        return sorted(np.bincount(self._component).tolist(), reverse=True)

    def diameter_bounds(self) -> tuple[int, int]:
        """Bounds on the most hops between two connected nodes, equal unless that is slow."""
        from roundlab.inputs.measures import adjacency, diameter_bounds

        if self._diameter is None:
            self._diameter = diameter_bounds(adjacency(self.edge_arrays), self._component)
        return self._diameter

    def largest_component(self) -> GraphInput:
        """The component with the most nodes (the first of equals), with a note if it is not all."""
        sizes = np.bincount(self._component)
        if len(sizes) <= 1:
            return self
        note = (
            f"{self.name}: kept the largest of {len(sizes):,} components, "
            f"{sizes.max():,} of {self.n:,} nodes"
        )
        edges = self._edges.induced(self._component == sizes.argmax())
        original = None if self._original is None else with_attributes(edges, self._original)
        return GraphInput(
            edges,
            name=self.name,
            format=self.format,
            notes=[*self.notes, note],
            reading=self.reading,
            parallel_edges=self._parallel_edges,
            is_component=True,
            original=original,
        )

    def label(self, text: object, what: str = "node") -> Hashable:
        """The node whose `str()` is the text, or else the only one with that `label` or `id`.

        Otherwise InputError, which begins with `what`: a flag, or a file and line.
        """
        text, labels = unicodedata.normalize("NFC", str(text)), self._edges.labels
        if (node := self._written_as(text)) is not None:
            return node
        named = self._by_name.get(text, [])
        if len(named) == 1:
            return named[0]
        whole = re.fullmatch(r"(-?\d+)\.0+", text)  # As a spreadsheet may write node 7: 7.0
        if whole and not named and isinstance(node := self._written_as(whole[1]), int):
            return node
        if named:
            cause = f"{len(named)} nodes are labelled {quoted(text)}; choose from {listing(named)}"
        else:
            some = listing(labels[:5]) + (", …" if self.n > 5 else "")
            graph = "the largest component of " * self._is_component + self.name
            cause = f"{graph} has no node {quoted(text)}; its nodes are {some}"
        raise InputError(f"{what}: {cause}")

    def _written_as(self, text: str) -> Hashable | None:
        labels = self._edges.labels
        if not isinstance(labels, range):
            return self._by_text.get(text)
        is_number = text.isdecimal() and len(text) < 19 and str(int(text)) == text
        return int(text) if is_number and int(text) in labels else None

    @cached_property
    def _by_text(self) -> dict[str, Hashable]:
        return {str(label): label for label in self._edges.labels}

    @cached_property
    def _by_name(self) -> dict[str, list[Hashable]]:
        nodes: dict[str, list[Hashable]] = {}
        data = self._edges.node_data
        for position, name in dict(data.get("id", data.get("label", {}))).items():
            nodes.setdefault(str(name), []).append(self._edges.labels[position])
        return nodes

    @cached_property
    def _component(self) -> NDArray[Any]:
        from roundlab.inputs.measures import adjacency, component_of

        return component_of(adjacency(self.edge_arrays))


def load_graph(
    spec: str | os.PathLike[str],
    *,
    seed: int = 0,
    reading: ReadOptions = DEFAULT_READING,
    parallel_edges: str = "min",
) -> GraphInput:
    """Read a file (`-` is standard input) or generate a family such as `grid:8x32`.

    Parallel edges become one, with the "min" or the "sum" of their weights.
    """
    text = os.fspath(spec)
    if is_family(spec):
        parsed = parse_spec(text, reading=reading)
        diameter, separator_size = parsed.family.diameter, parsed.family.separator_size
        edges = generate_graph(parsed, seed)
        if edges.directed and reading.undirected:
            edges = replace(edges, directed=False).merged(parallel_edges)
        elif reading.directed:
            edges = replace(edges, directed=True)
        unweighted = not reading.wants_weights
        for_files = ["format", "columns", "delimiter", *([] if unweighted else ["weight"])]
        return GraphInput(
            replace(edges, weights=None) if unweighted else edges,
            name=printable(text),
            format="family",
            notes=reading.unused(printable(text), "since this is a family", *for_files),
            reading=reading,
            diameter=diameter(*parsed.sizes) if diameter else None,
            separator_size=separator_size(*parsed.sizes, **parsed.parameters)
            if separator_size
            else None,
        )
    if text != "-" and not os.path.exists(text):
        raise InputError(f"{printable(text)}: {_what_was_meant(text)}")
    edges, name, format, notes = read_edges(text, reading, parallel_edges)
    return GraphInput(
        edges, name=name, format=format, notes=notes, reading=reading, parallel_edges=parallel_edges
    )


def _what_was_meant(text: str) -> str:
    folder, name = os.path.split(text)
    try:
        files = difflib.get_close_matches(name, os.listdir(folder or "."), n=1, cutoff=0.8)
    except (OSError, ValueError):
        files = []
    if files:
        return f"no such file; did you mean {printable(os.path.join(folder, files[0]))}?"
    if folder or ("." in name and ":" not in name):
        return "no such file"
    if family := closest_family(text):
        return f"no such file or family; did you mean {family.usage}?"
    graphs = [name for name, family in FAMILIES.items() if family.input == "graph"]
    return f"no such file or family; the families of graphs are {listing(graphs, 99)}"
