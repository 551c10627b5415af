import re
import shutil
import subprocess
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from PIL import Image

import congest
from roundlab import InputError, draw, trace
from roundlab.drawing import figures, times
from roundlab.drawing.picture import Lines, Markers, Polygons, Text
from roundlab.drawing.style import CAUTION, COLOURS, DANGER, INK, WRITE, styles_for
from roundlab.drawing.tikz import escaped
from tests.command import roundlab
from tests.roundlab.traces import programs

HOSTILE = ["a_b%", r"\input{x}", "$x$ & #1", "<b>}{", "^^5c~", "Zürich ≤ 日本", "a\n\x00b"]


def hostile(node):
    text = HOSTILE[node.id]
    node.show(role=text, caption=HOSTILE[1], section=HOSTILE[0], edges={node.neighbors[0]: text})
    node.broadcast(text)
    yield
    return text


@pytest.fixture
def wave(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    trace(programs.wave, nx.path_graph(4), path="wave.jsonl")
    return "wave.jsonl"


@pytest.fixture
def shapes_of(tmp_path, monkeypatch):
    """Draws a figure, and gives the shapes of each kind that its file would have."""

    def run(*arguments, **options):
        pictures = []
        monkeypatch.setattr(figures, "save", lambda picture, path: pictures.append(picture))
        draw(*arguments, path=tmp_path / "figure.svg", **options)
        shapes = [shape for _, _, shape in pictures[0].shapes]
        found = {
            kind: [s for s in shapes if type(s) is kind] for kind in (Lines, Markers, Polygons)
        }
        return found | {Text: [shape.text for shape in shapes if type(shape) is Text]}

    return run


def arrowheads(shapes, colour):
    """How many there are in this colour, besides the one in the legend."""
    return sum(len(shape.paths) for shape in shapes[Polygons] if shape.fill == colour) - 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("suffix", "start"),
    [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml"), ("tex", b"% "), ("gif", b"GIF89")],
)
def test_every_format_is_written_the_same_each_time(wave, tmp_path, suffix, start):
    assert roundlab("draw", wave, "--rounds", 2, "-o", f"a.{suffix}") == (
        0,
        f"wrote a.{suffix}\n",
        "",
    )
    draw(wave, path=f"b.{suffix}", rounds=2)
    first, second = ((tmp_path / f"{name}.{suffix}").read_bytes() for name in "ab")
    assert first.startswith(start) and first == second


def test_a_round_has_the_facts_that_stand_in_it(wave, shapes_of):
    for round, reached in ((1, 2), (2, 3), (11, 4)):
        shapes = shapes_of(wave, rounds=round, messages=False)
        assert {f"Round {round}", "one › search", "Search", "reached", "tree", "r"} <= {
            *shapes[Text]
        }
        blue = [len(shape.points) for shape in shapes[Markers] if shape.fill == COLOURS["blue"]]
        assert sum(blue) - 1 == reached == arrowheads(shapes, INK) + 2
    texts = shapes_of(wave, rounds="1,end")[Text]
    assert {"Round 1", "Round 25", "Done", "root"} <= {*texts} and texts.count("tree") == 1
    texts = shapes_of(wave, rounds="captions")[Text]
    assert [text for text in texts if text.startswith("Round")] == ["Round 0", "Round 20"]


def test_without_facts_a_variable_is_shown_and_at_the_end_the_outputs(shapes_of):
    graph = nx.path_graph(5)
    assert "best:  0" in shapes_of(programs.least, graph, rounds=1)[Text]
    assert "output:" in shapes_of(programs.least, graph)[Text]
    assert "halted" in shapes_of(programs.least, graph, colour="status")[Text]


def test_a_space_time_diagram_has_an_arrow_for_each_message(shapes_of):
    graph = nx.cycle_graph(4)
    shapes = shapes_of(programs.least, graph, space_time=True)
    assert arrowheads(shapes, INK) == congest.run(programs.least, graph).cost.messages
    shapes = shapes_of(programs.least, graph, space_time=True, nodes="0,1", rounds="2-3")
    assert arrowheads(shapes, INK) == 4 and "round 1" not in shapes[Text]


def test_a_delayed_message_is_one_arrow_to_the_round_in_which_it_arrives(shapes_of):
    def once(node):
        node.broadcast(node.id)
        yield from programs.pause(node, 4)

    faults = congest.Faults(delayed={1: [(0, 1, 2)]})
    shapes = shapes_of(once, nx.path_graph(2), faults=faults, space_time=True)
    assert arrowheads(shapes, CAUTION) == arrowheads(shapes, INK) == 1
    late, prompt = (next(s for s in shapes[Lines] if s.colour == c) for c in (CAUTION, INK))
    assert np.ptp(late.paths[0][:, 0]) / np.ptp(prompt.paths[0][:, 0]) == pytest.approx(3, abs=0.4)


@pytest.mark.parametrize("options", [{"rounds": "1-3"}, {"space_time": True}])
def test_faults_are_named_as_in_the_runtimes_table(shapes_of, options):
    shapes = shapes_of(programs.least, nx.complete_graph(4), faults=programs.LIARS, **options)
    assert {"cut off by a crash", "crashed", "Byzantine", "forged", "-7"} <= {*shapes[Text]}
    assert arrowheads(shapes, DANGER) == 2


def test_pram_memory_is_drawn_as_it_stands(shapes_of):
    shapes = shapes_of(programs.transposing, arrays="b,odd")
    assert "".join(shapes[Text]).count("b142536odd101") == 1 and "a" not in shapes[Text]
    assert "The end" in shapes[Text] and "branch 1" in shapes[Text][0]
    assert [len(shape.paths) for shape in shapes[Polygons] if shape.fill == WRITE] == [3, 1]
    assert "refused in the next step" in shapes_of(programs.colliding)[Text]


@pytest.mark.slow
def test_the_hinge_diagram_moves(tmp_path, shapes_of):
    table, path = tmp_path / "chain.csv", tmp_path / "run.jsonl"
    table.write_text("id,a,b,c,d\nx,1,3,1,3\ny,2,5,2,5\nz,4,6,4,6\n")
    roundlab("run", "hinge", table, "--trace", path)
    for rounds, marked in ((1, 0), ("end", 1)):
        shapes = shapes_of(path, rounds=rounds)[Polygons]
        assert sum(len(s.paths) for s in shapes if s.fill == COLOURS["red"]) == marked


@pytest.mark.slow
def test_an_animation_has_a_frame_for_each_round_that_is_not_silent(wave, monkeypatch):
    draw(wave, path="all.gif", seconds=0.1)
    with Image.open("all.gif") as animation:
        durations = [
            animation.seek(n) or animation.info["duration"] for n in range(animation.n_frames)
        ]
    assert durations == [300, 100, 100, 100, 100, 300, 500]  # Rounds 0 to 4, 20 and 25.
    monkeypatch.setattr(times, "MOST_FRAMES", 2)
    with pytest.warns(UserWarning, match="only 2 of"):
        draw(wave, path="few.gif")


def test_categories_differ_without_colour_and_may_choose_theirs():
    styles = styles_for("abcde", ["blue", "red"], {"c": "blue", "d": "#bad}"})
    assert (styles["c"].colour, styles["a"].colour) == (COLOURS["blue"], COLOURS["red"])
    assert (
        len({s.colour for s in styles.values()})
        == len({str(s.shape) for s in styles.values()})
        == 5
    )


@pytest.fixture(scope="module")
def hostile_trace(tmp_path_factory):
    path = tmp_path_factory.mktemp("hostile") / "run.jsonl"
    trace(hostile, nx.cycle_graph(HOSTILE), path=path, model="local", title=HOSTILE[1])
    return path


def test_labels_stay_text_in_svg(hostile_trace, tmp_path):
    draw(hostile_trace, path=tmp_path / "figure.svg", rounds=1)
    texts = {node.text for node in ElementTree.parse(tmp_path / "figure.svg").iter()}
    assert {*HOSTILE[:-1], r"a\n\x00b"} <= texts


def test_labels_stay_text_in_tikz(hostile_trace, tmp_path):
    assert escaped("a_b%") == r"a\_b\%" and escaped("é日") == r"\'{e}[U+65E5]"
    assert escaped(r"\input{x}") == r"\textbackslash{}input\{x\}"
    for character in map(chr, range(128)):
        bare = re.sub(r"\\[a-zA-Z]+|\\.", "", escaped(character * 2))
        assert not set(bare) & set("\\%#$&_~^\n") and bare.count("{") == bare.count("}")
    draw(hostile_trace, path=tmp_path / "figure.tex", rounds=1)
    picture = (tmp_path / "figure.tex").read_text("ascii").partition("\n")[2]
    assert escaped(HOSTILE[1]) in picture and r"\input" not in picture and "a_b" not in picture


@pytest.mark.slow
def test_tikz_compiles_alone_and_inside_a_document(hostile_trace, tmp_path):
    def tool(*command):
        return subprocess.run(
            command, cwd=tmp_path, capture_output=True, text=True, errors="replace"
        )

    if (
        not all(map(shutil.which, ["pdflatex", "kpsewhich"]))
        or not tool("kpsewhich", "tikz.sty").stdout
    ):
        pytest.skip("there is no pdflatex with TikZ")
    draw(hostile_trace, path=tmp_path / "graph.tex", rounds=1)
    draw(hostile_trace, path=tmp_path / "time.tex", space_time=True)
    draw(programs.transposing, path=tmp_path / "memory.tex")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{tikz}\begin{document}"
        r"\input{graph}\par\input{time}\par\input{memory}\par The text goes on.\end{document}"
    )
    for name in ("graph", "paper"):
        ended = tool(
            "pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", name
        )
        assert ended.returncode == 0, ended.stdout
    if shutil.which("pdftotext"):
        text = tool("pdftotext", "paper.pdf", "-").stdout
        assert all(words in text for words in [*HOSTILE[:3], "The text goes on."])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["-o", "x.jpg"], ".png, .svg, .pdf, .tex or .gif"),
        (["-o", "missing/x.svg"], "no folder"),
        (["--rounds", "26"], "the trace ends at round 25"),
        (["--rounds", "0-"], "26 rounds are too many"),
        (["--rounds", "soon"], "cannot select"),
        (["--colour", "rol"], "it has role"),
        (["--columns", "0"], "0 columns"),
        (["--seconds", "nan"], "nan seconds"),
        (["--nodes", "1"], "only for a space-time"),
        (["--arrays", "a"], "has no arrays"),
        (["--space-time", "--rounds", "1,5"], "one range"),
        (["--space-time", "--nodes", "x"], "no node is called 'x'"),
        (["--space-time", "-o", "x.gif"], "does not move"),
    ],
)
def test_bad_flags_write_nothing(wave, tmp_path, flags, cause):
    ended = roundlab("draw", wave, "-o", "x.svg", *flags)
    assert ended.status == 2 and cause in ended.err
    assert [path.name for path in tmp_path.iterdir()] == [wave]


def test_rounds_that_a_trace_left_out_are_not_made_up(tmp_path, shapes_of):
    path = tmp_path / "part.jsonl"
    trace(programs.wave, nx.path_graph(4), path=path, rounds="2-3")
    for options in ({"rounds": 1}, {"rounds": "2-4", "space_time": True}):
        with pytest.raises(InputError, match="left out of the trace"):
            shapes_of(path, **options)
    assert "Round 3" in shapes_of(path)[Text]


@pytest.mark.parametrize("graph", [nx.Graph(), nx.empty_graph(1), nx.empty_graph(3)], ids=len)
def test_graphs_without_edges_can_be_drawn(shapes_of, graph):
    assert "Round 0" in shapes_of(lambda node: node.id, graph)[Text]
