"""Random graphs, written in each format and read back with no flag and no extension."""

import random
import re
from unittest import mock

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from roundlab import InputError
from tests.roundlab.inputs.formats.helpers import (
    FORMATS,
    WRITERS,
    Writer,
    edges_of,
    load,
    sample,
    spelled,
)

quick = settings(max_examples=25, deadline=None, derandomize=True, database=None)

NAMES = {
    "text": st.text("abcXYZ019 ,;\"'&<>{}[]=-é東", max_size=6).map(lambda text: f"q{text}z"),
    "words": st.text("abcXYZ019_é東", max_size=6).map(lambda text: f"q{text}"),
}
WEIGHTS = st.integers(2, 10**9) | st.integers(-9999, 9999).map(lambda k: k / 16 + 1 / 32)


@st.composite
def graphs(draw, writer):
    n = draw(st.integers(2, 9))
    if writer.names in NAMES:
        names = draw(st.lists(NAMES[writer.names], min_size=n, max_size=n, unique=True))
    else:
        names = range(writer.names == "from 1", n + (writer.names == "from 1"))
    graph = nx.DiGraph() if draw(st.sampled_from(writer.directed)) else nx.Graph()
    graph.add_nodes_from(names if writer.isolated else ())
    pairs = st.sampled_from([(u, v) for u in names for v in names if u != v])
    weighted = writer.weights and draw(st.booleans())
    for u, v in draw(st.lists(pairs, min_size=1, max_size=20)):
        graph.add_edge(u, v, **({"weight": draw(WEIGHTS)} if weighted else {}))
    return graph


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("round_trips")


@pytest.mark.parametrize("format", FORMATS)
@quick
@given(data=st.data())
def test_a_written_graph_is_read_back(folder, format, data):
    graph = data.draw(graphs(WRITERS[format]))
    loaded = load(folder, WRITERS[format].write(graph))
    assert loaded.format == format
    assert set(loaded.graph) == set(graph)
    assert loaded.directed == graph.is_directed()
    assert edges_of(loaded.graph) == edges_of(graph)


@settings(quick, max_examples=150)
@given(
    graph=graphs(WRITERS["edgelist"]) | graphs(Writer(None, "from 0", (False,), isolated=False)),
    gap=st.sampled_from([" ", "   ", "\t", " \t", ",", ", ", " , ", ",\t", ";", "; ", "|"]),
    quote=st.sampled_from(["", '"']),
    top=st.sampled_from(["none", "header", "title"]),
    decimal=st.sampled_from(".,"),
)
def test_a_table_is_read_back_however_it_is_laid_out(folder, graph, gap, quote, top, decimal):
    decimal = "." if "," in gap and not quote else decimal
    header = [("From", "To", "Weight")[: 2 + nx.is_weighted(graph)]] * (top != "none")
    rows = [*header, *((u, v, *data.values()) for u, v, data in graph.edges(data=True))]
    lines = [
        gap.join(f"{quote}{cell}{quote}".replace(".", decimal) for cell in row) for row in rows
    ]
    text = "\n".join(["Links of 2020", ""] * (top == "title") + lines) + "\n"
    assert edges_of(load(folder, text, format="csv").graph) == edges_of(graph)


@settings(quick, max_examples=80)
@given(
    rows=st.lists(st.tuples(*[st.integers(0, 9) | st.integers(0, 10**19)] * 3), min_size=1),
    gap=st.sampled_from([" ", "\t", ",", " ; ", "  "]),
    width=st.sampled_from([2, 3]),
    header=st.booleans(),
)
def test_the_quick_way_for_integers_agrees_with_the_slow(folder, rows, gap, width, header):
    rows = [("from", "to", "weight")] * header + rows
    text = "# remark\n" + "\n".join(gap.join(map(str, row[:width])) for row in rows)
    options = {"format": "edgelist", "columns": "1,2"}
    quickly = load(folder, text, **options)
    with mock.patch(
        "roundlab.inputs.formats.edge_table.reader.read_integer_rows", return_value=None
    ):
        slowly = load(folder, text, **options)
    assert (spelled(quickly), quickly.notes) == (spelled(slowly), slowly.notes)
    assert list(quickly.graph) == list(slowly.graph)


SPLINTERS = [
    *(bytes([byte]) for byte in b"\"'[]{}<>#%*,;:-.&\\ \t\n\r\0\xff01"),
    *(b"9" * 30, b"9" * 5000, b"1e999", b"nan", b"null", b"-1", "²".encode(), "٣".encode()),
]


def mutated(data, rng):
    for _ in range(rng.randint(1, 3)):
        pieces = re.findall(rb"\w+|\W", data) if rng.random() < 0.7 else data.splitlines(True)
        if pieces:
            at = rng.randrange(len(pieces))
            new = [b"", pieces[at] * 2, rng.choice(pieces), *rng.sample(SPLINTERS, 3)]
            pieces[at] = rng.choice(new)
        data = b"".join(pieces)
    return data[: rng.randrange(len(data) + 1)] if rng.random() < 0.1 else data


def check_mutants(folder, format, count):
    rng, original = random.Random(format), WRITERS[format].write(sample(format)).encode()
    refused = 0
    for _ in range(count):
        options = rng.choice([{}, {"format": format}, {"format": rng.choice(FORMATS)}])
        try:
            loaded = load(folder, mutated(original, rng), max_nodes=10_000, **options)
        except InputError as error:
            assert str(error).startswith(str(folder)) and str(error).isprintable()
            refused += 1
        else:
            graph = loaded.undirected
            assert (len(graph), graph.size()) == (loaded.n, loaded.m)
            assert not nx.number_of_selfloops(graph)
    assert 0 < refused < count


@pytest.mark.parametrize("format", FORMATS)
def test_a_mutated_file_gives_a_graph_or_one_line(folder, format):
    check_mutants(folder, format, 150)


# Plain edge lists, Pajek and sparse6 say nothing of their length.
@pytest.mark.parametrize("format", sorted(set(FORMATS) - {"edgelist", "csv", "pajek", "sparse6"}))
def test_a_file_cut_short_is_refused(folder, format):
    text = WRITERS[format].write(sample(format)).rstrip()
    start = text.index("\n", text.index("\n") + 1) if format in ("snap", "konect") else 0
    ends = [end.start() for end in re.finditer("\n", text[start:])] or [len(text) - 1]
    for end in ends:
        with pytest.raises(InputError, match=r", line \d+: "):
            load(folder, text[: start + end], "cut.graph" if format == "metis" else "cut")
