"""An independent check of a tree or a witness, against NetworkX's distances in fractions."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any, Literal

from algorithms.degree_spt.results import DegreeSPT, Witness
from algorithms.exact import as_written, plain

if TYPE_CHECKING:
    import networkx as nx


def check_degree_spt(
    graph: nx.Graph[Any],
    source: Hashable,
    max_degree: int | Literal["min"] | None,
    result: DegreeSPT,
    *,
    limits: Mapping[Any, float] | None = None,
    weight: str = "weight",
) -> None:
    """Check a tree, or the witness that there is none.

    Parameters
    ----------
    graph, source, max_degree, limits, weight
        As they were given to `degree_constrained_spt`.
    result : DegreeSPT

    Raises
    ------
    AssertionError
        If the result is wrong.
    """
    oracle = _Oracle(graph, source, limits or {}, weight)
    if result.distance != {
        x: plain(d.numerator, d.denominator) for x, d in oracle.distance.items()
    }:
        raise AssertionError("the distances are not those of the shortest paths")
    searching = max_degree == "min" or (max_degree is None and limits is None)
    common = math.inf if max_degree is None or max_degree == "min" else max_degree
    if result.parent is None:
        oracle.verify_witness(result.witness, common)
        return
    if searching:
        if result.max_degree is None:
            raise AssertionError("the least limit is missing")
        common = result.max_degree
        if common > 0:
            oracle.verify_witness(result.lower_witness, common - 1)
    oracle.verify_tree(result.parent, common)


class _Oracle:
    def __init__(
        self, graph: nx.Graph[Any], source: Hashable, limits: Mapping[Any, float], weight: str
    ) -> None:
        import networkx as nx

        self.graph, self.source, self.limits, self.weight = graph, source, limits, weight
        self.multigraph = graph.is_multigraph()
        self.arriving = graph.pred if isinstance(graph, nx.DiGraph) else graph.adj
        self.distance: dict[Hashable, Any] = nx.single_source_dijkstra_path_length(
            graph, source, weight=lambda _u, _v, data: self._length(data)
        )

    def _length(self, data: Any) -> Any:
        given = [
            edge.get(self.weight, 1) for edge in (data.values() if self.multigraph else [data])
        ]
        return min(length if type(length) is int else as_written(length) for length in given)

    def _is_tight(self, x: Hashable, y: Hashable) -> bool:
        data = self.arriving[y].get(x)
        if data is None or x not in self.distance:
            return False
        return bool(self.distance[x] + self._length(data) == self.distance[y])

    def verify_tree(self, parent: Mapping[Hashable, Hashable], common: float) -> None:
        """Distances fall along tight arcs, so parents that are all tight cannot form a cycle."""
        if set(parent) != set(self.graph) - {self.source}:
            raise AssertionError("the vertices with a parent are not all but the source")
        for y, x in parent.items():
            if not self._is_tight(x, y):
                raise AssertionError(f"no shortest path reaches {y!r} from its parent {x!r}")
        for x, children in Counter(parent.values()).items():
            if children > (limit := self.limits.get(x, common)):
                raise AssertionError(f"{x!r} has {children} children, but its limit is {limit}")

    def verify_witness(self, witness: Witness | None, common: float) -> None:
        if witness is None or not witness.vertices:
            raise AssertionError("the witness is missing")
        vertices = set(witness.vertices)
        if witness.kind == "unreachable":
            if vertices != set(self.graph) - set(self.distance):
                raise AssertionError("the witness does not list the unreachable vertices")
            return
        if self.source in vertices or not vertices <= self.distance.keys():
            raise AssertionError("the witness has the source, or a vertex that no path reaches")
        parents = {x for y in vertices for x in self.arriving[y] if self._is_tight(x, y)}
        if parents != set(witness.parents):
            raise AssertionError("the witness does not list the possible parents of its vertices")
        capacity = sum(self.limits.get(x, common) for x in parents)
        if capacity != witness.capacity or capacity >= len(vertices):
            raise AssertionError(
                f"the witness proves nothing: {len(vertices)} vertices, and room for {capacity}"
            )
