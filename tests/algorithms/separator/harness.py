"""Running single stages on given paths, and sequential oracles for them."""

import itertools
import math
from typing import NamedTuple

import networkx as nx

import congest
from algorithms.separator.fast import best_cuts as fast_best_cuts
from algorithms.separator.fast import contraction as fast_contraction
from algorithms.separator.fast.moves import Goal
from algorithms.separator.paths.bridges import find_bridges
from algorithms.separator.paths.flow import Flow
from algorithms.separator.paths.lemma import search_hops
from algorithms.separator.slices import Given, path_inputs, take_place
from algorithms.separator.thesis.best_cuts import Sides, Sizes, best_cuts
from algorithms.separator.thesis.contraction import contract, join_terminals
from algorithms.separator.thesis.cut_search import least_cut_from
from congest.primitives import bfs_tree
from tests.congest.primitives.networks import networks


def edges(text):
    """A graph from the likes of "s-a a-t"."""
    return nx.Graph(edge.split("-") for edge in text.split())


def on_paths(graph, paths, body, **options):
    """Run ``body(flow)`` with these paths, ends included, in place."""

    def protocol(node):
        given = node.input or Given()
        flow = Flow((yield from bfs_tree(node)), list(node.neighbors), k=len(paths))
        yield from join_terminals(flow, given.ends)
        yield from take_place(flow, given.place)
        return (yield from body(flow))

    inputs = path_inputs(graph, paths)
    return congest.run(protocol, graph, inputs=inputs, max_rounds=math.inf, **options)


class Kept(NamedTuple):
    """Any value as the findings of a search."""

    value: object

    def outline(self):
        return Kept(None)

    def show(self, flow):
        pass


def searched(graph, paths, task, search="sweep"):
    """What ``task(search)`` finds on the hops of these paths, and the phases of the run."""

    def kept(search):
        return Kept((yield from task(search)))

    def body(flow):
        findings, _ = yield from search_hops(flow, (yield from find_bridges(flow)), kept, search)
        return findings.value

    result = on_paths(graph, paths, body)
    (value,) = {result.outputs[v] for path in paths for v in path[1:-1]}
    return value, [phase.name for phase in result.phases]


def search_cuts(graph, paths, slices, *, mirrored=False, segments=False):
    """For each slice, U⁺ (or U⁻) as labels with the inner nodes on its near side, or None."""

    def task(search):
        search, found = search.mirrored() if mirrored else search, []
        for labels in slices:
            at = tuple(path.index(v) for path, v in zip(paths, labels, strict=True))
            cut = yield from least_cut_from(search, search.from_sources(at))
            found.append(cut and (at_indices(paths, search.from_sources(cut.at)), cut.nodes_before))
        return tuple(found)

    return list(searched(graph, paths, task, "segments" if segments else "sweep")[0])


def best_cuts_task(graph, paths, *, fast):
    """A task that gives S and T as labels, or None."""
    sizes = Sizes(len(graph))

    def published(search):
        cuts = yield from best_cuts(search, sizes)
        return tuple(cut and at_indices(paths, cut.at) for cut in cuts)

    def with_savings(search):
        found = []
        for seen in (search, search.mirrored()):
            cut = yield from fast_best_cuts.best_cut(seen, sizes)
            found.append(cut and at_indices(paths, seen.from_sources(cut.at)))
        return tuple(found)

    return with_savings if fast else published


def search_best(graph, paths, *, fast=True, search="sweep"):
    return searched(graph, paths, best_cuts_task(graph, paths, fast=fast), search)[0]


def from_ends(graph, s, t, body, **options):
    """Each node's result of ``body(flow, ends)``, before any path is found."""

    def protocol(node):
        flow = Flow((yield from bfs_tree(node)), list(node.neighbors))
        return (yield from body(flow, Sides(node.input == "s", node.input == "t")))

    return congest.run(protocol, graph, inputs={s: "s", t: "t"}, **options).outputs


def contracted(graph, s, t, max_paths):
    """The last S and T of the thesis's contraction, together."""
    outputs = from_ends(graph, s, t, lambda *own: contract(*own, len(graph), max_paths, "auto"))
    return {label for label, in_cut in outputs.items() if in_cut}


def cuts_seen(graph, s, t, max_paths, search="auto", limit=-1):
    """The cuts of the fast contraction, each with all its labels. No cut is balanced by default."""
    goal = Goal(limit, max_paths)
    outputs = from_ends(
        graph, s, t, lambda *own: fast_contraction.contract(*own, len(graph), goal, search)
    )
    return [
        cut._replace(nodes={v for v in graph if outputs[v][number].nodes})
        for number, cut in enumerate(outputs[s])
    ]


def at_indices(paths, at):
    return tuple(path[i] for path, i in zip(paths, at, strict=True))


def all_slices(paths):
    return list(itertools.product(*(path[1:-1] for path in paths)))


def all_cuts(graph, paths):
    """Each slice that separates the ends, with the number of nodes on the first one's side."""
    s, t, cuts = paths[0][0], paths[0][-1], {}
    for labels in all_slices(paths):
        side = nx.node_connected_component(nx.restricted_view(graph, labels, []), s)
        if t not in side:
            cuts[labels] = len(side)
    return cuts


def precedes(paths, first, second):
    return all(p.index(u) <= p.index(v) for p, u, v in zip(paths, first, second, strict=True))


def path_sets(count, largest):
    """Graphs with a largest set of disjoint paths between two nodes that are not adjacent."""
    for graph, _, rng in networks(count, largest):
        if pairs := sorted(nx.non_edges(graph)):
            yield graph, list(nx.node_disjoint_paths(graph, *rng.choice(pairs)))


def braid(n, rng):
    """A long thin graph, where searches between the first and the last node take many steps."""
    graph = nx.path_graph(n)
    for _ in range(rng.randint(1, 3)):
        graph.add_edges_from((v, min(n - 1, v + rng.randint(2, 6))) for v in range(n - 1))
    for u, v in rng.sample(sorted(graph.edges), n // 2):
        graph.remove_edge(u, v)
        nx.add_path(graph, [u, len(graph), v])
    return graph


def rails(rng):
    """Paths with random links between them, on which segments merge over several phases."""
    k, length = rng.randint(2, 4), rng.randint(5, 25)
    paths = [["s", *((i, j) for j in range(length)), "t"] for i in range(k)]
    graph = nx.Graph()
    for path in paths:
        nx.add_path(graph, path)
    for _ in range(int(k * length * rng.choice([0.3, 0.5, 0.8]))):
        j = rng.randrange(length)
        u, v = (rng.randrange(k), j), (rng.randrange(k), min(length - 1, j + rng.randint(0, 4)))
        if u != v:
            nx.add_path(graph, [u, v] if rng.random() < 0.6 else [u, len(graph), v])
    for _ in range(2):
        nx.add_path(graph, ["s", len(graph), (rng.randrange(k), rng.randint(1, 3))])
        nx.add_path(graph, ["t", len(graph), (rng.randrange(k), length - rng.randint(2, 4))])
    return graph, paths


def spiral(length, k):
    """The graph and its k straight paths; one more winds round them."""
    paths = [["s", *((i, j) for j in range(length)), "t"] for i in range(k)]
    graph = nx.Graph()
    for path in [*paths, ["s", "in", (0, 1)], [(k - 1, length - 2), "out", "t"]]:
        nx.add_path(graph, path)
    graph.add_edges_from(((i, j), (i + 1, j + 1)) for i in range(k - 1) for j in range(length - 1))
    graph.add_edges_from(((k - 1, j), (0, j + 2)) for j in range(length - 2))
    return graph, paths


def weave(length):
    """The graph and its spine."""
    graph = nx.path_graph(3 * length + 2)
    for a in range(0, 3 * length, 3):
        nx.add_path(graph, [a, *range(len(graph), len(graph) + 6), a + 4])
    return graph, [list(range(3 * length + 2))]
