"""Draw the pictures of docs/separator-example.md. The sets in them come from the algorithm.

python docs/figures/separator_example.py
"""

from functools import partial
from itertools import pairwise
from pathlib import Path

import networkx as nx
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from algorithms.separator import disjoint_paths, next_cut, previous_cut
from algorithms.separator.paths.search import search_alone
from algorithms.separator.sequential.contraction import WholeFlow
from algorithms.separator.thesis.best_cuts import Sizes, best_cuts

IMAGES = Path(__file__).resolve().parents[1] / "images"
BLUE, ORANGE, GREEN, PURPLE, SKY, YELLOW, GREY = (
    "#4c9bd6", "#e69f00", "#4cc3a0", "#d99bbf", "#a5d8f5", "#f0e442", "#d0d0d0",
)  # fmt: skip

PATHS = [list("sabcdet"), list("sfghijt")]
GRAPH = nx.Graph()
for walk in [*PATHS, "spb", "ag", "bxyzd", "gx", "zi", "gr"]:
    nx.add_path(GRAPH, walk)
POSITIONS = {
    **{v: (column, 1) for column, v in enumerate("abcde", 1)},
    **{v: (column, -1) for column, v in enumerate("fghij", 1)},
    **{"s": (0, 0), "t": (6, 0), "x": (2.4, 0), "y": (3, 0), "z": (3.6, 0)},
    **{"p": (0.35, 1.75), "r": (2, -1.85)},
}


def draw(name, groups, paths=PATHS):
    """Save one picture. ``groups`` maps a legend entry to its colour and its nodes."""
    figure = Figure(figsize=(7, 2.7), layout="constrained")
    axes = figure.subplots()
    axes.set_axis_off()
    colors = {v: color for color, nodes in groups.values() for v in nodes}
    on_paths = [edge for path in paths for edge in pairwise(path)]
    nx.draw_networkx_edges(GRAPH, POSITIONS, ax=axes, edge_color="#909090")
    nx.draw_networkx_edges(GRAPH, POSITIONS, on_paths, ax=axes, width=3)
    fills = [colors.get(v, "white") for v in GRAPH]
    nx.draw_networkx_nodes(GRAPH, POSITIONS, ax=axes, node_color=fills, edgecolors="black")
    nx.draw_networkx_labels(GRAPH, POSITIONS, ax=axes, font_size=10)
    dot = partial(Line2D, [], [], marker="o", linestyle="", markersize=10, markeredgecolor="black")
    keys = [Line2D([], [], color="black", linewidth=3, label="path")]
    keys += [dot(color=color, label=label) for label, (color, _) in groups.items()]
    figure.legend(handles=keys, loc="outside right center", frameon=False)
    figure.savefig(IMAGES / f"separator-{name}.png", dpi=100)


def s_and_t():
    """The best cuts of the two paths, as lists of labels."""
    labels = list(GRAPH)
    neighbors = [[labels.index(w) for w in GRAPH[v]] for v in labels]
    inner_paths = [[labels.index(v) for v in path[1:-1]] for path in PATHS]
    flow = WholeFlow(neighbors, set(range(len(labels))), paths=inner_paths)
    flow.join_terminals({labels.index("s")}, {labels.index("t")})
    hops = [*flow.find_bridges(), *flow.chords()]
    cuts = search_alone(hops, len(PATHS), partial(best_cuts, sizes=Sizes(len(labels))))
    return [[path[i] for path, i in zip(PATHS, cut.at, strict=True)] for cut in cuts]


def main():
    """Draw all five."""
    off_paths = set(GRAPH).difference(*PATHS)
    draw("bridges", {"s": (BLUE, "s"), "t": (ORANGE, "t"), "bridge": (GREEN, off_paths)})
    draw("slice", {"the slice $U$": (PURPLE, "af")})

    found = next_cut(GRAPH, PATHS, "af")
    sides = {"$V_s$": (BLUE, found.source_side), "$V_t$": (ORANGE, found.target_side)}
    draw("next-cut", {"the cut $U^+$": (PURPLE, found.cut), **sides, "$V_r$": (GREY, found.rest)})

    s, t = s_and_t()
    draw("best-cuts", {"$S$": (SKY, s), "$T$": (YELLOW, t)})

    sources = next_cut(GRAPH, PATHS, s).source_side.union(s)
    targets = previous_cut(GRAPH, PATHS, t).target_side.union(t)
    paths = disjoint_paths(GRAPH, sorted(sources), sorted(targets)).paths
    draw("contraction", {"$M_s$": (BLUE, sources), "$M_t$": (ORANGE, targets)}, paths)


if __name__ == "__main__":
    main()
