"""The contraction of `fast.contraction`, with all the paths and bridges at hand."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise

from algorithms.separator.fast.contraction import SeenCut, seen_cuts
from algorithms.separator.fast.moves import Candidate, Goal, plan_move
from algorithms.separator.paths.augmenting import Leg
from algorithms.separator.paths.flow import Place
from algorithms.separator.paths.hops import TERMINALS, Contact, Hop, chord_hops
from algorithms.separator.paths.search import search_alone
from algorithms.separator.sequential.graphs import Graph, components, shortest_path
from algorithms.separator.thesis.best_cuts import Sizes


def contract(graph: Graph, region: list[int], s: int, t: int, goal: Goal) -> list[SeenCut]:
    """The cuts seen until one was balanced, there were too many paths, or M_s and M_t met."""
    flow = WholeFlow(graph, set(region))
    sizes = Sizes(len(region))
    seen: list[SeenCut] = []
    met = flow.join_terminals({s}, {t})
    while not met:
        k, bridges = len(flow.paths), flow.find_bridges()
        hops = [*bridges, *flow.chords()]
        move = search_alone(hops, k, partial(plan_move, sizes=sizes, goal=goal))
        seen += seen_cuts(move, k, flow.nodes_of(move.s), flow.nodes_of(move.t))
        if move.is_balanced(goal.limit) or k >= goal.max_paths:
            break
        sources, targets = flow.behind_s(move.s, bridges), flow.behind_t(move.t, bridges)
        if move.legs is not None:  # The legs go by the places before the contraction.
            flow.augment(move.legs)
        met = flow.join_terminals(sources, targets)
        sizes = move.grown(sizes)
    return seen


@dataclass
class WholeFlow:
    """The terminal sets, and the inner nodes of the paths between them."""

    graph: Graph
    inner: set[int]
    sources: set[int] = field(default_factory=set)
    targets: set[int] = field(default_factory=set)
    paths: list[list[int]] = field(default_factory=list)

    def join_terminals(self, sources: set[int], targets: set[int]) -> bool:
        """Let nodes join M_s and M_t, and return whether those now overlap or touch."""
        self.sources |= sources
        self.targets |= targets
        self.inner -= sources | targets
        self.paths = [[v for v in path if v in self.inner] for path in self.paths]
        return (
            not self.sources.isdisjoint(self.targets)
            or any(self._touches(v, self.targets) for v in sources)
            or any(self._touches(v, self.sources) for v in targets)
        )

    def find_bridges(self) -> dict[Hop, list[int]]:
        """The nodes of each bridge, by its hop."""
        places = self._places()
        bridges = components(self.graph, self.inner - places.keys())
        return {self._sum_up(bridge, places): bridge for bridge in bridges}

    def chords(self) -> list[Hop]:
        """The hops of all path nodes."""
        places, hops = self._places(), []
        for v, (path, position) in places.items():
            along_path = (Place(path, position - 1), Place(path, position + 1))
            others = [places[w] for w in self.graph[v] if w in places]
            hops += chord_hops(
                Contact(path, position, v),
                [place for place in others if place not in along_path],
                from_source=self._touches(v, self.sources),
                to_target=self._touches(v, self.targets),
            )
        return hops

    def nodes_of(self, candidate: Candidate | None) -> list[int]:
        """The nodes of S or T."""
        at = () if candidate is None else candidate.cut.at
        return [self.paths[path][position - 1] for path, position in enumerate(at)]

    def behind_s(self, s: Candidate | None, bridges: dict[Hop, list[int]]) -> set[int]:
        """The inner nodes of V_s(S), and the pierced node of S."""
        if s is None:
            return set()
        at = s.cut.at
        stretches = [nodes[: at[path] - 1] for path, nodes in enumerate(self.paths)]
        passed = [nodes for hop, nodes in bridges.items() if hop.entry_before(at)]
        return {self.nodes_of(s)[s.pierced]}.union(*stretches, *passed)

    def behind_t(self, t: Candidate | None, bridges: dict[Hop, list[int]]) -> set[int]:
        """The inner nodes of V_t(T), and the pierced node of T."""
        if t is None:
            return set()
        at = t.cut.at
        stretches = [nodes[at[path] :] for path, nodes in enumerate(self.paths)]
        passed = [nodes for hop, nodes in bridges.items() if hop.exit_beyond(at)]
        return {self.nodes_of(t)[t.pierced]}.union(*stretches, *passed)

    def augment(self, legs: tuple[Leg, ...]) -> None:
        """Reroute the paths along an augmenting path, into one more."""
        off_paths = self.inner - self._places().keys()
        # None stands for the sources as a key, and for the targets as a value.
        successor: dict[int | None, int | None] = {}
        for path in self.paths:
            successor.update(pairwise([*path, None]))
        for leg in legs:
            through = []
            if leg.entry.via in off_paths:
                through = shortest_path(self.graph, leg.entry.via, leg.exit.via, off_paths)
            nodes = [self._node_at(leg.entry), *through, self._node_at(leg.exit)]
            successor.update(pairwise(nodes))

        first_nodes = [*(path[0] for path in self.paths), successor[None]]
        self.paths = []
        for v in first_nodes:
            self.paths.append([])
            while v is not None:
                self.paths[-1].append(v)
                v = successor[v]

    def _places(self) -> dict[int, Place]:
        return {
            v: Place(path, position)
            for path, nodes in enumerate(self.paths)
            for position, v in enumerate(nodes, 1)
        }

    def _node_at(self, contact: Contact) -> int | None:
        if contact.path == TERMINALS:
            return None
        return self.paths[contact.path][contact.position - 1]

    def _touches(self, v: int, terminals: set[int]) -> bool:
        return not terminals.isdisjoint(self.graph[v])

    def _sum_up(self, bridge: list[int], places: dict[int, Place]) -> Hop:
        entries, exits = [], []
        for v in bridge:
            for w in self.graph[v]:
                if w in places:
                    entries.append(Contact(*places[w], v))
                    exits.append(entries[-1])
                elif w in self.sources:
                    entries.append(Contact(TERMINALS, 0, v))
                elif w in self.targets:
                    exits.append(Contact(TERMINALS, 0, v))
        first = {entry.path: entry for entry in sorted(entries, reverse=True)}
        last = {exit.path: exit for exit in sorted(exits)}
        return Hop(tuple(sorted(first.values())), tuple(last.values()), len(bridge))
