import re
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest

from algorithms import InputError
from roundlab.drawing import layout
from roundlab.drawing import plot_answer as draw
from roundlab.drawing.layout import automatic_layout, completed
from roundlab.drawing.style import COLOURS
from roundlab.jobs import GraphDrawing, TrapezoidDrawing

ODD = ["$\\nope{$", "<b>&", "_under", "日本\x07"]


def texts_of(drawing, folder, title="title"):
    draw(drawing, folder / "plot.svg", title=title)
    return [
        node.text
        for node in ElementTree.parse(folder / "plot.svg").iter()
        if node.tag.endswith("text")
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("suffix", "start"), [("PNG", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")]
)
def test_the_suffix_chooses_the_format_and_the_file_is_repeatable(tmp_path, suffix, start):
    paths = [tmp_path / f"{name}.{suffix}" for name in "ab"]
    for path in paths:
        draw(GraphDrawing(nx.path_graph(3), {"ends": [0, 2]}), path, title="t")
    assert (
        paths[0].read_bytes().startswith(start) and paths[0].read_bytes() == paths[1].read_bytes()
    )


def test_another_suffix_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.png, \.svg, \.pdf or \.tex"):
        draw(GraphDrawing(nx.Graph()), tmp_path / "plot.gif", title="t")


def test_labels_stay_text(tmp_path):
    drawing = GraphDrawing(
        nx.path_graph(ODD), {ODD[2]: ODD[:1]}, values={ODD[1]: 2, ODD[2]: float("inf")}
    )
    texts = texts_of(drawing, tmp_path, title="$x$")
    assert {"$x$", *ODD[:3], "日本\\x07", "_under (1)"} <= {*texts}


def test_only_the_hinges_are_marked(tmp_path):
    corners = [(1, 2, 1, 3), (3, 5, 2, 5), (4, 6, 4, 6)]
    assert "hinge vertices (1)" in texts_of(TrapezoidDrawing(ODD[:3], corners, ODD[1:2]), tmp_path)
    svg = ElementTree.parse(tmp_path / "plot.svg")
    assert {
        n.text
        for n in svg.iter()
        if n.text and n.text.strip() and COLOURS["red"] in n.get("style", "")
    } == {ODD[1]}


@pytest.mark.parametrize(
    "drawing",
    [
        GraphDrawing(nx.Graph()),
        GraphDrawing(nx.empty_graph(1), {"none": []}, {0: 1}),
        GraphDrawing(nx.DiGraph([(0, 1), (1, 0), (2, 3)]), edges=[(0, 1)]),
        GraphDrawing(
            nx.path_graph(30), {str(i): [i] for i in range(30)}, edges=[(3, 4)], in_order=True
        ),
        GraphDrawing(nx.empty_graph(1), {"only": [0]}, in_order=True),
        TrapezoidDrawing([], [], []),
    ],
)
def test_unusual_answers_can_be_drawn(tmp_path, drawing):
    assert "title" in texts_of(drawing, tmp_path)


@pytest.mark.slow
def test_a_large_graph_makes_a_small_file(tmp_path):
    draw(GraphDrawing(nx.path_graph(25_000), {"middle": [12_500]}), tmp_path / "p.svg", title="t")
    assert (tmp_path / "p.svg").stat().st_size < 300_000


@pytest.mark.parametrize("refined", [0, 1500])
def test_distances_on_the_page_follow_those_in_the_graph(monkeypatch, refined):
    monkeypatch.setattr(layout, "_LARGEST_REFINED", refined)
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(8, 12))
    points = automatic_layout(96, np.array(graph.edges))
    apart = np.linalg.norm(points[:, None] - points, axis=-1)
    assert np.corrcoef(apart.ravel(), nx.floyd_warshall_numpy(graph).ravel())[0, 1] > 0.95
    assert points.min() == 0 and points.max() == 1


def test_no_two_nodes_share_a_spot():
    graph = nx.disjoint_union_all(
        [nx.star_graph(9), nx.complete_graph(4), nx.path_graph(2), nx.empty_graph(5)]
    )
    points = automatic_layout(len(graph), np.array(graph.edges))
    assert (np.linalg.norm(points[:, None] - points, axis=-1) + np.eye(len(graph))).min() > 0.03


def test_own_coordinates_are_kept_and_the_missing_lie_between_their_neighbours():
    edges = np.array([(0, 1), (1, 2), (2, 3)])
    points = completed([(10, 0), None, (30, 0), (30, 10)], edges)
    assert points.tolist() == [[0, 0], [0.5, 0], [1, 0], [1, 0.5]]
    assert len(np.unique(completed([(0, 0), (0, 0), (0, 0), (1, 1)], edges), axis=0)) == 4
    assert completed([(1, 1), None, None, None], edges) is None
    assert completed([(1, 1)] * 4, edges) is None


def test_no_two_groups_share_a_colour(tmp_path):
    groups = {f"colour {v}": [v] for v in range(30)}
    draw(GraphDrawing(nx.path_graph(30), groups), tmp_path / "plot.svg", title="t")
    assert len({*re.findall(r"<use [^>]*fill: (#\w+)", (tmp_path / "plot.svg").read_text())}) >= 30


def test_the_scale_and_the_edges_are_named(tmp_path):
    names = {"values_name": "distance", "edges_name": "tree edges"}
    drawing = GraphDrawing(nx.path_graph(2), values={0: 0, 1: 1}, edges=[(0, 1)], **names)
    assert {"distance:  0", "tree edges (1)"} <= {*texts_of(drawing, tmp_path)}
