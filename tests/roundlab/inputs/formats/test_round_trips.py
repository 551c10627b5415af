"""Random graphs, written in each format and read back with no flag and no extension."""

import random
import re
from unittest import mock

import networkx as nx
import pytest

from roundlab import InputError
from roundlab.inputs.formats.edge_table import reader
from roundlab.inputs.formats.registry import FORMAT_NAMES
from tests.roundlab.inputs.formats.helpers import (
    FORMATS,
    WRITERS,
    Writer,
    edges_of,
    load,
    sample,
    spelled,
)
from tests.roundlab.inputs.formats.test_formats import READ

# Hypothesis would not do here: even derandomised, it draws on the constants of whichever modules
# happen to be loaded, so its examples change with the order of the tests.
ROUNDS = 25
MUTANTS = 8
SIGNS = "abXY019 ,,;;||\"'&<>{}[]()=-é東"


def random_graph(rng, writer):
    n = rng.randint(2, 9)
    if writer.names == "text":
        names = {f"q{letters(rng, SIGNS)}z": 0 for _ in range(n)}
    elif writer.names == "words":
        names = {f"q{letters(rng, 'abcXYZ019_é東')}": 0 for _ in range(n)}
    else:
        names = range(writer.names == "from 1", n + (writer.names == "from 1"))
    if len(names) < 2:
        return random_graph(rng, writer)
    graph = nx.DiGraph() if rng.choice(writer.directed) else nx.Graph()
    graph.add_nodes_from(names if writer.isolated else ())
    weighted = writer.weights and rng.random() < 0.5
    for _ in range(rng.choice([1, 2, 5, 20])):
        weight = rng.choice([rng.randint(2, 10**9), rng.randint(-9999, 9999) / 16 + 1 / 32])
        graph.add_edge(*rng.sample(list(names), 2), **({"weight": weight} if weighted else {}))
    return graph


def letters(rng, alphabet):
    return "".join(rng.choices(alphabet, k=rng.randint(0, 6)))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("round_trips")


@pytest.mark.parametrize("format", FORMATS)
def test_a_written_graph_is_read_back(folder, format):
    rng = random.Random(format)
    for _ in range(ROUNDS * (8 if format == "csv" else 1)):
        graph = random_graph(rng, WRITERS[format])
        loaded = load(folder, text := WRITERS[format].write(graph))
        found = loaded.format, set(loaded.graph), loaded.directed, edges_of(loaded.graph)
        assert found == (format, set(graph), graph.is_directed(), edges_of(graph)), text


def test_a_table_is_read_back_however_it_is_laid_out(folder):
    rng = random.Random(0)
    numbered = Writer(None, "from 0", (False,), isolated=False)
    for _ in range(ROUNDS * 6):
        graph = random_graph(rng, rng.choice([WRITERS["edgelist"], numbered]))
        gap = rng.choice([" ", "   ", "\t", " \t", ",", ", ", " , ", ",\t", ";", "; ", "|"])
        quote, top = rng.choice(["", '"']), rng.choice(["none", "header", "title"])
        decimal = "." if "," in gap and not quote else rng.choice(".,")
        header = [("From", "To", "Weight")[: 2 + nx.is_weighted(graph)]] * (top != "none")
        rows = [*header, *((u, v, *data.values()) for u, v, data in graph.edges(data=True))]
        lines = [
            gap.join(f"{quote}{cell}{quote}".replace(".", decimal) for cell in row) for row in rows
        ]
        text = "\n".join(["Links of 2020", ""] * (top == "title") + lines) + "\n"
        assert edges_of(load(folder, text, format="csv").graph) == edges_of(graph), text


def test_the_quick_way_for_integers_agrees_with_the_slow(folder):
    rng = random.Random(0)
    options = {"format": "edgelist", "columns": "1,2"}
    for _ in range(ROUNDS * 3):
        gap, width = rng.choice([" ", "\t", ",", " ; ", "  "]), rng.choice([2, 3])
        tops = rng.choice([[9], [9, 10**6], [9, 10**17], [9, 10**19]])
        rows = [("from", "to", "weight")] * rng.randint(0, 1)
        rows += [
            [rng.randint(0, rng.choice(tops)) for _ in range(3)] for _ in range(rng.randint(1, 9))
        ]
        text = "# remark\n" + "\n".join(gap.join(map(str, row[:width])) for row in rows)
        quickly = load(folder, text, **options)
        with mock.patch.object(reader, "read_integer_rows", return_value=None):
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


def check_mutants(folder, format, original, count):
    rng = random.Random(original)
    refused = 0
    for _ in range(count):
        options = rng.choice([{}, {"format": format}, {"format": rng.choice(FORMAT_NAMES)}])
        try:
            loaded = load(folder, mutated(original, rng), max_nodes=10_000, **options)
        except InputError as error:
            assert str(error).startswith(str(folder)) and str(error).isprintable()
            refused += 1
        else:
            graph = loaded.undirected
            assert (len(graph), graph.size()) == (loaded.n, loaded.m)
            assert not nx.number_of_selfloops(graph)
    return refused


@pytest.mark.parametrize("format", FORMATS)
def test_a_mutated_file_gives_a_graph_or_one_line(folder, format):
    original = WRITERS[format].write(sample(format)).encode()
    assert 0 < check_mutants(folder, format, original, 60) < 60


@pytest.mark.slow
def test_so_does_a_mutated_sample_of_any_other_layout(folder):
    texts = [text for text, _ in READ.values()]
    refused = sum(check_mutants(folder, load(folder, t).format, t.encode(), MUTANTS) for t in texts)
    assert 0 < refused < MUTANTS * len(texts)


# Plain edge lists, Pajek and sparse6 say nothing of their length.
@pytest.mark.parametrize("format", sorted(set(FORMATS) - {"edgelist", "csv", "pajek", "sparse6"}))
def test_a_file_cut_short_is_refused(folder, format):
    text = WRITERS[format].write(sample(format)).rstrip()
    start = text.index("\n", text.index("\n") + 1) if format in ("snap", "konect") else 0
    ends = [end.start() for end in re.finditer("\n", text[start:])] or [len(text) - 1]
    for end in ends:
        with pytest.raises(InputError, match=r", line \d+: "):
            load(folder, text[: start + end], "cut.graph" if format == "metis" else "cut")
