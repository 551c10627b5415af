"""Real networks as their authors published them, against independently made counts."""

import csv

import pytest

from roundlab import InputError
from roundlab.inputs.graphs import load_graph
from roundlab.inputs.options import ReadOptions
from tests.reference import shared_file


def rows_of(name):
    with shared_file(name).open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    assert rows
    return rows


@pytest.mark.slow
def test_every_published_file_gives_its_counts():
    for row in rows_of("graphs/MANIFEST.tsv"):
        graph = load_graph(shared_file(f"graphs/{row['file']}"))
        found = (graph.format, graph.n, graph.m, len(graph.component_sizes))
        counts = (int(row[key]) for key in ("nodes", "edges", "components"))
        assert found == (row["format"].split()[0], *counts), row["file"]
        kinds = (row["directed"] == "yes", row["weighted"] == "yes")
        assert (graph.directed, graph.weighted) == kinds, row["file"]


def test_every_quirk_gives_its_result():
    for row in rows_of("graphs/quirks/EXPECTED.tsv"):
        path = shared_file(f"graphs/quirks/{row['file']}")
        if row["edges"].startswith("error: "):
            with pytest.raises(InputError, match=" ".join(row["edges"].split()[1:3])):
                load_graph(path)
        else:
            graph = load_graph(path)
            assert (graph.n, graph.m) == (int(row["nodes"]), int(row["edges"])), row["file"]


def test_one_network_is_the_same_in_three_formats():
    weights = [
        sorted(load_graph(shared_file(f"graphs/{name}")).edge_arrays.weights)
        for name in ("lesmis.gml", "lesmis.graph", "miserables.json")
    ]
    assert weights == [sorted(load_graph("les-miserables").edge_arrays.weights)] * 3


def outcome(row):
    """The graph's counts (None if the file is refused), and all that is said about it."""
    weight = None if row["weight_flag"] == "-" else row["weight_flag"]
    path = shared_file(f"graphs/layouts/{row['file']}")
    try:
        graph = load_graph(path, reading=ReadOptions(weight=weight))
    except InputError as error:
        return None, str(error).replace(str(path), "")
    counts = {"nodes": graph.n, "edges": graph.m, "total_weight": graph.undirected.size("weight")}
    return counts, " ".join(graph.notes).replace(str(path), "")


def test_every_layout_gives_its_outcome():
    for row in rows_of("graphs/layouts/EXPECTED.tsv"):
        counts, said = outcome(row)
        may_read, says, word = row["must"].partition("say ")
        is_right = counts and all(row[key] in ("-", f"{counts[key]:g}") for key in counts)
        is_said = bool(says) and word in said
        if may_read:
            assert is_right or is_said, (row["file"], counts, said)
        else:
            assert is_said and (is_right or not counts), (row["file"], counts, said)
