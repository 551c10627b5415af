"""However a file was encoded, compressed or delivered, it gives the same graph."""

import bz2
import codecs
import gc
import gzip
import io
import lzma

import networkx as nx
import pytest

from roundlab import InputError
from roundlab.inputs.formats import read_graph
from tests.roundlab.inputs.formats.helpers import FORMATS, WRITERS, edges_of, load, sample, spelled

WAYS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-le"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "blank lines around": lambda text: f"\n\n{text}\n\n".encode(),
    "trailing spaces": lambda text: text.replace("\n", " \n").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode("utf-16"), preset=0),
}


@pytest.mark.parametrize("format", FORMATS)
def test_every_way_of_saving_gives_the_same_graph(tmp_path, format):
    graph = sample(format)
    text = WRITERS[format].write(graph).replace("\r\n", "\n")
    for way, save in WAYS.items():
        loaded = load(tmp_path, save(text))
        found = (loaded.format, set(loaded.graph), edges_of(loaded.graph))
        assert found == (format, set(graph), edges_of(graph)), way


@pytest.mark.parametrize("format", FORMATS)
def test_the_content_outweighs_the_extension(tmp_path, format):
    text = WRITERS[format].write(sample(format))
    assert load(tmp_path, text, "graph.txt").format == format


def test_a_guessed_code_page_is_reported_and_can_be_named(tmp_path):
    data = "from,to\nŁódź,Gdańsk\n".encode("cp1250")
    assert "--encoding" in load(tmp_path, data).notes[0]
    named = load(tmp_path, data, encoding="cp1250")
    assert (spelled(named), named.notes) == ("Łódź-Gdańsk", [])


def test_read_graph_takes_standard_input_and_logs_its_remarks(monkeypatch, caplog):
    data = gzip.compress(b"1 2\n2 1\n3 3\n")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))
    graph = read_graph("-")
    assert (type(graph), list(graph), list(graph.edges)) == (nx.Graph, [1, 2, 3], [(1, 2)])
    assert caplog.messages == ["standard input: dropped 1 loop and merged 1 parallel edge"]
    assert gc.isenabled()


def test_read_graph_takes_options_as_python_values(tmp_path):
    (path := tmp_path / "lines.csv").write_text("id,left,right,km\n7,a,b,2.5\n")
    graph = read_graph(path, columns=["right", "left"], weight=4, directed=True)
    assert edges_of(graph) == {("b", "a"): 2.5}


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (b"", {}, "the file is empty"),
        (gzip.compress(b"1 2\n" * 99, mtime=0)[:-9], {}, "gzip data ends early"),
        (bz2.compress(b"1 2\n" * 99)[:-9], {}, "bzip2 data ends early"),
        (lzma.compress(b"1 2\n")[:30] + bytes(40), {}, "xz data is damaged"),
        (b"1 2\n2 3\n4\0 5 6 7\n", {}, "line 3: a zero byte"),
        ("1 2\n3 4".encode("utf-16")[:-1], {}, "line 2: not valid utf-16"),
        (b"<!DOCTYPE html><html>Not found</html>", {}, "neither GraphML nor GEXF"),
        (b"1 2\n", {"encoding": "klingon"}, "not a known text encoding"),
        (b"1 2\n", {"format": "excel"}, "choose from .*edgelist"),
        (b"1 2\n", {"format": "gml"}, "line 1: expected a key"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_graph_file_is_named(tmp_path, content, options, cause):
    with pytest.raises(InputError, match=cause):
        load(tmp_path, content, **options)
