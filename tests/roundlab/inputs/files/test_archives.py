"""Archives and workbooks: the one table inside is read, in memory and within the limits."""

import gzip
import io
import struct
import tarfile
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pytest

from roundlab import InputError
from roundlab.inputs.files import unpacking
from tests.roundlab.inputs.formats.helpers import load, spelled

EDGES = b"a b 2.5\nb c 4\n"
GRAPH = "a-b:2.5 b-c:4"
METHODS = [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA]


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(data := io.BytesIO(), "w", method) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return data.getvalue()


def tarred(files, mode="w"):
    with tarfile.open(fileobj=(data := io.BytesIO()), mode=mode) as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return data.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


def parts_of(book):
    with zipfile.ZipFile(io.BytesIO(book)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_the_one_graph_of_an_archive_is_read(tmp_path):
    files = {"d/README.txt": b"1 2", "__MACOSX/d/._g": b"", "d/meta.g": b"x", "./d/g.txt": EDGES}
    archives = [zipped(files, method) for method in METHODS]
    for archive in (*archives, tarred(files), tarred(files, "w:gz"), tarred(files, "w:bz2")):
        loaded = load(tmp_path, archive)
        assert (spelled(loaded), loaded.notes) == (GRAPH, [])
        assert loaded.name.endswith("graph (./d/g.txt)")
    assert [path.name for path in tmp_path.iterdir()] == ["graph"]


def test_the_edges_are_taken_from_beside_a_table_of_nodes(tmp_path):
    archive = zipped({"club_nodes.csv": b"Id,Label\na,Ann\n", "club_edges.csv": EDGES})
    book = workbook(Nodes=[["Id", "Label"], ["a", "Ann"]], Ties=[["a", "b", 2.5], ["b", "c", 4]])
    for content, left_out in ((archive, "club_nodes.csv"), (book, "Nodes")):
        loaded = load(tmp_path, content)
        assert spelled(loaded) == GRAPH and f"not {left_out}" in loaded.notes[0]


def test_a_member_may_be_compressed_and_its_extension_counts(tmp_path):
    archive = zipped({"g.adjlist.gz": gzip.compress(b"1 2 3\n2 4 5\n")})
    assert spelled(load(tmp_path, archive)) == "1-2 1-3 2-4 2-5"


@pytest.mark.parametrize(
    "files",
    [
        {"g.txt": b"The file has the network of a small club.\n", "g.edges": EDGES},
        {
            "g/g_coord.mtx": b"1 2\n",
            "g/g.mtx": b"%%MatrixMarket matrix array real general\n1 1\n0\n",
        },
    ],
)
def test_what_comes_with_the_graph_is_named(tmp_path, files):
    (note,) = load(tmp_path, zipped(files)).notes
    other, read = files
    assert note.endswith(f"({read}): only this file is read, not {other}")


def test_a_sheet_is_read_like_any_table(tmp_path):
    edges = [[], [None, "Roads"], [None, "From", "To", "Weight"], [None, "a,1", 'b "x"', 2.5]]
    edges += [[None, 7, "a,1", 1.234], [None, "alone"]]
    book = workbook(Nodes=[["Id"], ["a"]], Edges=edges)
    for content in (book, zipped({"book.xlsx": book})):
        loaded = load(tmp_path, content, decimal="comma")
        assert spelled(loaded) == 'a,1-b "x":2.5 7-a,1:1.234 alone'
        assert "(Edges): only this sheet is read, not Nodes" in loaded.notes[0]
        assert "(Edges), line 6: rows with one endpoint" in loaded.notes[1]
    matrix = [[None, "a", "b", "c"], ["a", None, 2.5], ["b", 2.5, None, 4], ["c", None, 4]]
    assert (
        spelled(load(tmp_path, workbook(Empty=[], Cover=[["Roads"], ["2020"]], Sheet=matrix)))
        == GRAPH
    )


def test_a_formula_without_a_value_is_reported(tmp_path):
    loaded = load(tmp_path, workbook(Sheet=[["from", "to", "weight"], [1, 2, "=1+2"]]))
    assert "formulas that have no saved value" in loaded.notes[0]


def saved_array(array):
    np.save(data := io.BytesIO(), array)
    return data.getvalue()


REFUSED = {
    "several files that could be meant: a.txt, b.gml": lambda: zipped(
        {"a.txt": EDGES, "b.gml": b""}
    ),
    "no data file": lambda: tarred({"README": b"", "LICENSE": b""}),
    "an archive in an archive": lambda: zipped({"a.tar": tarred({"g": EDGES})}),
    "zip archive is damaged": lambda: zipped({"g": EDGES})[:-30],
    "tar archive is damaged": lambda: tarred({"g": EDGES * 99})[:600],
    "over 1,000 files": lambda: zipped(dict.fromkeys(map(str, range(1001)), b"")),
    "OpenDocument": lambda: zipped({"mimetype": b"", "content.xml": b""}),
    "workbook is damaged": lambda: zipped({"xl/workbook.xml": b"<"}),
    "workbook is empty": lambda: workbook(Sheet=[]),
    "XML entity": lambda: zipped({"xl/workbook.xml": b'<!DOCTYPE a [<!ENTITY e "x">]><a/>'}),
    "allow_pickle": lambda: saved_array(np.array([{}])),
    "not a table of numbers": lambda: saved_array(np.zeros((2, 2, 2))),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_cannot_be_read_is_explained(tmp_path, cause):
    with pytest.raises(InputError, match=f"graph.*: .*{cause}"):
        load(tmp_path, REFUSED[cause]())


@pytest.fixture
def low_limit(monkeypatch):
    """Files may grow to 1 MB, not 50, so that a bomb is quick to make."""
    monkeypatch.setattr(unpacking, "_ALWAYS_ALLOWED", 10**6)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_a_zip_bomb_is_refused_without_being_held(tmp_path, low_limit, method):
    size = 30 * 10**6
    honest = zipped({"g": b"\n" * size}, method)
    lying = honest.replace(struct.pack("<I", size), struct.pack("<I", 100))
    tracemalloc.start()
    try:
        for bomb in (honest, lying):
            with pytest.raises(InputError, match=r"--max-expansion raises it|damaged"):
                load(tmp_path, bomb)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < size / 2


@pytest.mark.slow
def test_the_limits_hold_through_every_layer(tmp_path, low_limit):
    blank = b"\n" * 3 * 10**6
    parts = parts_of(workbook(Sheet=[["x" * 30_000, 1]] * 99))
    far_apart = workbook(Sheet=[{"A": 1, "XFD": 2}] * 999)
    for bomb in (
        zipped({"g.gz": gzip.compress(blank)}),
        tarred({"g": blank}, "w:xz"),
        zipped(parts | {"xl/x": blank}),
        far_apart,
    ):
        with pytest.raises(InputError, match="--max-expansion raises it"):
            load(tmp_path, bomb)
    with pytest.raises(InputError, match="--max-bytes raises it"):
        load(tmp_path, zipped({"g": EDGES * 999}), max_bytes=1000)
