"""The reader that the trapezoid, parts, limits and updates files share."""

import re

import pytest

from roundlab import InputError
from roundlab.inputs.files.table import Column, read_table

LIMITS = [Column("node", aliases=("vertex",)), Column("limit")]


@pytest.fixture
def table(tmp_path):
    def read(content, columns=LIMITS):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, columns)

    return read


def limits(rows):
    return {row.text("node"): row.number("limit") for row in rows}


@pytest.mark.parametrize(
    "content",
    [
        "node,limit\nKöln,2.5\nOslo,3\n",
        "Köln 2.5\nOslo 3",
        "\ufeff Node ; LIMIT \r\nKöln;2,5\r\n;\r\nOslo;3\r\n",
        "node\tlimit\rKöln\t2,5\rOslo\t3\r".encode("utf-16"),
        "node,limit\nKöln,2.5\nOslo,3\n".encode("cp1252"),
        '"Limit","Remark","Vertex"\n"2,5","a, b","Köln"\n"3","","Oslo"\n',
        "Run 3 of 5\n\nnode limit\nKöln 2.5\nOslo 3\n",
        "Limits,\n2024,12\nnode,limit\nKöln,2.5\nOslo,3\n",
        "Limits\nKöln,2.5\nOslo,3\n",
        "# limit node\n2.5 Köln\n3 Oslo # the hub\n",
        '"node" "limit"\n"1" "Köln" 2.5\n"2" "Oslo" 3\n',
    ],
)
def test_a_table_as_people_save_it(table, content):
    assert limits(table(content)) == {"Köln": 2.5, "Oslo": 3}


def test_optional_columns_without_a_header(table):
    columns = [Column("id", optional=True), Column("a"), Column("b"), Column("w", optional=True)]
    cells = [[row.get(c.name) for c in columns] for row in table("x 1 2\ny 3 4 5\n", columns)]
    assert cells == [["x", "1", "2", None], ["y", "3", "4", "5"]]
    assert table("1 2\n", columns).columns == ("a", "b", "w")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("node,most\na,2\n", "line 1: no column limit; the columns are node, most"),
        ("node,limit,limit\na,2,3\n", "line 1: columns 2 and 3 could each be limit"),
        ("node,limit\na,2\nb", "line 3: the value of column limit is missing"),
        ("node,limit\na,many\n", "line 2: in column limit, 'many' is not a finite number"),
        ('node,limit\na,"1,200"\n', "line 2: in column limit, '1,200' may have a decimal comma"),
        ("node limit\nLa Paz 3\n", "line 2: 3 values, but the columns are node, limit"),
        ("a,2\nb,3\nnode,limit\nc,4\n", "line 1: this looks like a row, but the header is line 3"),
    ],
)
def test_a_bad_table_is_refused_with_its_line(table, text, message):
    with pytest.raises(InputError, match=re.escape(f"table.csv, {message}")):
        limits(table(text))


def test_a_fraction_is_no_integer(table):
    whole, fraction = table("a 2.0\nb 2.5\n")
    assert whole.integer("limit") == 2
    with pytest.raises(InputError, match=r"line 2: .* not a whole number"):
        fraction.integer("limit")


@pytest.mark.parametrize(
    ("text", "value", "remark"),
    [
        ("Year,2024\nnode,limit\na,2\n", 2, "line 1: skipped as a title"),
        ("node;limit\na;1.500\n", 1.5, "--decimal comma"),
    ],
)
def test_a_choice_is_logged(table, caplog, text, value, remark):
    assert limits(table(text)) == {"a": value}
    (message,) = caplog.messages
    assert remark in message
