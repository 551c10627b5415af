"""The page, driven in Chromium."""

import re

import networkx as nx
import pytest

import congest
import pram
from roundlab.traces import read_trace, trace
from roundlab.viewer import congest_data, packing, view
from tests.command import roundlab
from tests.roundlab.traces import programs
from tests.roundlab.traces.programs import live_state

pytestmark = pytest.mark.slow

HOSTILE = "</script><b>x</b><!--"
ROWS = """selector => [...document.querySelectorAll(selector + " tr")]
    .map(row => [...row.querySelectorAll("td")].map(cell => cell.textContent))
    .filter(cells => cells.length)"""
LEVELS = """() => [...document.querySelectorAll(".variables")].reverse().map(table =>
    Object.fromEntries([...table.rows].map(row => [...row.cells].map(cell => cell.textContent))))"""
TEXTS = "all => all.map(selector => document.querySelector(selector).textContent.trim())"
PIXELS = """([id, colour]) => {
    const canvas = document.getElementById(id);
    const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
    copy.drawImage(canvas, 0, 0);
    const { data } = copy.getImageData(0, 0, canvas.width, canvas.height);
    return data.filter((_, i) => i % 4 === 0 && colour.every((c, k) => data[i + k] === c)).length;
}"""
DANGER, BLUE, HOTTEST = [0xD3, 0x30, 0x2A], [0x00, 0x72, 0xB2], [0x7E, 0x14, 0x50]


@pytest.fixture(autouse=True)
def tiny_chunks(monkeypatch):
    monkeypatch.setattr(packing, "CHUNK_ITEMS", 1)


def at(page, time):
    page.wait_for_function(f"document.body.dataset.time === '{time}'")


def press(page, key, time):
    page.keyboard.press(key)
    at(page, time)


def rows(page, selector):
    return page.evaluate(ROWS, selector)


def pixels(page, colour, canvas="stage"):
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page.evaluate(PIXELS, [canvas, colour])


def bits(count):
    return f"{count} bit{'s' * (count != 1)}"


def test_stepping_both_ways_shows_the_true_state(browse):
    graph = nx.complete_graph(5)
    simulation = congest.Simulation(programs.chatter, graph)
    last = simulation.run().cost.rounds
    html = view(programs.chatter, graph).html
    assert html.count('class="block"') > 2
    page = browse(html, "#round=0&node=3")
    moves = [("ArrowRight", r) for r in range(1, last + 1)]
    for key, number in moves + [("ArrowLeft", r) for r in reversed(range(last))]:
        press(page, key, number)
        simulation.seek(number)
        state, mail = simulation.state(3), simulation.record.messages
        assert page.evaluate(LEVELS) == live_state(simulation, 3)["levels"]
        inbox = [[f"from {u}", repr(x), bits(size)] for u, v, x, size in mail if v == 3]
        outbox = [[f"to {v}", repr(x), bits(congest.bit_size(x))] for v, x in state.outbox.items()]
        assert rows(page, "#inbox tr, #outbox") == inbox + outbox
        shown = page.evaluate(TEXTS, ["#total-bits", "#status", ".current"])
        assert shown == [f"{simulation.cost.bits:,}", state.status, state.location.text]


def test_the_controls_move_through_the_run(browse):
    page = browse(view(programs.chatter, programs.network()).html)
    at(page, 1)
    press(page, "PageDown", 6)
    assert page.inner_text("#phase") == "rest" and "asleep" in page.inner_text("#panel")
    press(page, "End", 24)
    assert page.is_disabled("#next")
    page.locator("#slider").fill("14")
    at(page, 14)
    assert page.get_attribute("#link", "href") == "#round=14"
    page.wait_for_url("**#round=14")
    page.evaluate("location.hash = '#round=3'")
    at(page, 3)
    page.fill("#time", "5")
    press(page, "Enter", 5)
    press(page, "Shift+ArrowRight", 12)
    page.click("#timeline", position={"x": 2, "y": 40})
    at(page, 0)
    page.select_option("#speed", "60")
    page.click("#play")
    at(page, 24)
    assert page.get_attribute("#play", "aria-pressed") == "false"


def test_colours_heat_zoom_and_clicks(browse):
    def protocol(node):
        parity = "odd" if node.id % 2 else "even"  # noqa: F841
        node.broadcast(2 ** (8 * node.id))
        yield
        return node.id * 10

    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, {0: (0, 5), 1: (1, 6), 2: (2, 7)}, "pos")
    page = browse(view(protocol, graph).html)
    page.select_option("#colour", "protocol.parity")
    assert page.locator("#legend .key").all_text_contents() == ["'even'2", "'odd'1"]
    page.select_option("#colour", "final")
    assert page.locator("#legend .key").all_text_contents() == ["020"]
    assert pixels(page, HOTTEST) == 0
    page.select_option("#edges", "so-far")
    assert "26 bits" in page.inner_text("#hint")
    before = pixels(page, HOTTEST)
    page.click("#zoom-out")
    assert 0 < pixels(page, HOTTEST) < 0.8 * before
    page.click("#zoom-fit")
    size = page.locator("#stage").bounding_box()
    corner = {"x": (size["width"] + size["height"]) / 2 - 42, "y": 42}  # The file's top right.
    page.click("#stage", position=corner)
    assert (page.inner_text("#label"), page.inner_text("#output")) == ("2", "20")


def test_labels_payloads_and_names_stay_text(browse):
    def protocol(node):
        with node.phase("<b>"):
            note = HOSTILE  # </script>
            node.broadcast(note)
            yield
        raise ValueError(note)

    graph = nx.Graph([(HOSTILE, "{{script}}"), (HOSTILE, "__proto__")])
    page = browse(view(protocol, graph, model="local", title=HOSTILE).html, "#round=1")
    assert page.title() == page.inner_text("#title") == HOSTILE
    assert rows(page, "#messages")[0][:2] == [f"{HOSTILE} → {{{{script}}}}", repr(HOSTILE)]
    page.fill("#find", "</script>")
    page.keyboard.press("Enter")
    assert page.inner_text("#label") == HOSTILE
    assert page.evaluate(LEVELS) == [{"note": repr(HOSTILE)}]
    assert HOSTILE in page.inner_text("#notices")
    page.click("role=tab[name='Result']")
    assert "x" not in page.locator("b").all_text_contents()


def test_a_violation_is_shown_where_it_happened(browse):
    page = browse(view(programs.overflowing, nx.path_graph(4)).html)
    at(page, 2)
    assert "101 bits" in page.inner_text(".error")
    assert "2**100" in page.inner_text(".failed .current")
    assert pixels(page, DANGER) > 100
    press(page, "ArrowLeft", 1)
    assert pixels(page, DANGER) == 0
    page.click("text=Show where")
    at(page, 2)


def test_faults_are_shown_and_the_inbox_holds_what_arrived(browse):
    def adversary(turn):
        if turn.round == 1:
            turn.drop(turn.messages[0])
            turn.delay(turn.messages[1])

    faults = congest.Faults(adversary=adversary, crashes={2: 2})
    html = view(programs.overflowing, nx.path_graph(3), faults=faults).html
    page = browse(html, "#round=1")
    assert [row[1] for row in rows(page, "#messages")] == ["1lost", "1delayed, due 2", "1", "1"]
    assert "2crashed" in page.text_content("#panel")
    page.click("#messages >> text='0'")
    assert rows(page, "#inbox") == []
    press(page, "ArrowRight", 2)
    assert rows(page, "#inbox") == [["from 1", "1late", "1 bit"]]


def test_rounds_left_out_are_stepped_over(browse):
    graph = programs.network()
    page = browse(view(programs.chatter, graph, rounds="3,14-15", nodes=[2]).html, "#node=2")
    at(page, 3)
    assert "rounds 3, 14–15; nodes 2" in page.inner_text("#notices")
    press(page, "ArrowRight", 14)
    simulation = congest.Simulation(programs.chatter, graph)
    simulation.seek(14)
    assert page.evaluate(LEVELS) == live_state(simulation, 2)["levels"]
    press(page, "End", 15)


@pytest.mark.parametrize("graph", [nx.Graph(), nx.empty_graph(1), nx.empty_graph(5)], ids=len)
def test_graphs_without_edges_open(browse, graph):
    page = browse(view(lambda node: node.id, graph).html)
    assert page.inner_text("#last") == "of 0"


def test_a_pram_run_steps_both_ways(browse):
    simulation = pram.Simulation(programs.sums)
    last = simulation.run().cost.steps
    page = browse(view(programs.sums).html, f"#step={last - 12}")
    moves = [("ArrowRight", step) for step in range(last - 11, last + 1)]
    for key, number in moves + [("ArrowLeft", step) for step in range(last - 1, last - 13, -1)]:
        press(page, key, number)
        simulation.seek(number)
        record, shown = simulation.record, rows(page, "#accesses")
        assert [row[0] for row in shown] == [f"P{p}" for p in record.processors]
        assert [int(row[2].split()[-1]) for row in shown] == record.values.tolist()
        cells = [f"{record.array}[{cell}]" for cell in record.cells]
        assert [row[1].partition("×")[0] for row in shown if row[1]] == cells
        shared = len(set(cells)) < len(cells)
        assert page.locator("#shared").count() == shared
    page.click("#stage", position={"x": 180, "y": 88})  # The first cell of the first array.
    for key, number in (("End", last), ("Home", 0)):
        press(page, key, number)
        simulation.seek(number)
        assert [int(row[2]) for row in rows(page, "#cells")] == simulation.memory["a"]


def test_a_conflict_is_highlighted(browse):
    page = browse(view(programs.colliding).html)
    at(page, 2)
    assert [row[1] for row in rows(page, "#accesses")] == ["a[1]at fault"] * 2 + ["a[2]", "a[3]"]
    assert pixels(page, DANGER) > 300
    page.click("role=tab[name='Array']")
    assert [row[2] for row in rows(page, "#cells")] == ["5", "6", "7", "8"]


def test_a_hinge_run_shows_its_diagram(browse, tmp_path):
    path = tmp_path / "run.jsonl"
    table = tmp_path / "chain.csv"  # A path of three, whose middle one is the hinge.
    table.write_text("id,a,b,c,d\nx,1,3,1,3\ny,2,5,2,5\nz,4,6,4,6\n")
    ended = roundlab("run", "hinge", table, "--processors", 2, "--json", "--trace", path)
    page = browse(view(path).html)
    assert page.inner_text("#diagram-caption").endswith("read now: 1 (x), 2 (y), 3 (z)")
    press(page, "End", ended.json["cost"]["steps"])
    assert "hinge vertex: 2 (y)" in page.inner_text("#diagram-caption")
    dot = page.locator("#diagram-caption .dot").first.get_attribute("style")
    colour = [int(channel) for channel in re.findall(r"\d+", dot)]
    assert pixels(page, colour, "trapezoids") > 0
    press(page, "Home", 0)
    assert pixels(page, colour, "trapezoids") == 0


def test_a_cut_trace_says_so(browse, tmp_path):
    path = tmp_path / "run.jsonl"
    trace(programs.chatter, programs.network(), path=path)
    path.write_bytes(path.read_bytes()[:9000])
    with pytest.warns(UserWarning, match="cut off"):
        page = browse(view(path).html)
    assert "Cut off" in page.inner_text("#notices")


def test_selected_nodes_of_a_large_graph_are_shown_with_their_neighbours(browse, monkeypatch):
    def greet(node):
        node.send((node.id + 4) % node.n, node.id)  # The clique reaches past the neighbours.
        return (yield)

    monkeypatch.setattr(congest_data, "_WHOLE_GRAPH", 5)
    page = browse(view(greet, nx.cycle_graph(20), nodes=[7], model="clique").html, "#node=7")
    assert page.inner_text("#output") == "{3: 3}"
    for label, found in (("8", True), ("11", True), ("15", False)):
        page.fill("#find", label)
        page.keyboard.press("Enter")
        assert (page.inner_text("#label") == label) == found
    assert "not selected" in page.inner_text("#panel")


def test_it_works_inline_as_in_a_notebook(browse):
    inline = view(programs.chatter, programs.network(), height=500)._repr_html_()
    frame = browse(f'<meta charset="utf-8">{inline}', ready="iframe").frame_locator("iframe")
    frame.locator("body[data-time='1']").wait_for()
    frame.locator("#next").click()
    frame.locator("body[data-time='2']").wait_for()
    assert frame.locator("#link").is_hidden()


def legend(page):
    return page.locator("#legend .key").all_text_contents()


def test_captions_the_legend_and_jumps(browse):
    page = browse(view(programs.wave, nx.path_graph(4)).html)
    assert page.evaluate(TEXTS, ["#section", "#caption"]) == ["one › search", "Search"]
    assert legend(page) == ["reached2", "tree"] and pixels(page, BLUE) > 300
    press(page, "ArrowDown", 3)  # The tree has stopped growing.
    press(page, "ArrowDown", 20)
    assert page.evaluate(TEXTS, ["#section", "#caption"]) == ["two", "Done"]
    assert legend(page) == ["root1", "tree"] and pixels(page, BLUE) == 0
    assert page.inner_text("#captions .present").split() == ["20", "Done"]
    press(page, "j", 25)
    press(page, "ArrowUp", 20)
    page.click("#previous-stop")
    at(page, 3)
    page.locator("#captions .link").first.click()
    at(page, 0)
    page.evaluate("location.hash = '#round=2&node=2&colour=shown.depth'")
    at(page, 2)
    assert rows(page, ".facts") == [["role", "reached"], ["edges", "1: tree"], ["depth", "2"]]
    assert legend(page) == ["03", "tree"] and "--trace-variables" in page.inner_text("#panel")


def test_shown_texts_stay_text(browse):
    def protocol(node):
        text = HOSTILE if node.id else "__proto__"
        node.show(role=text, label=text, edges={1 - node.id: text}, **{HOSTILE: text})
        node.show(caption=HOSTILE * 9, section=f"<img src=x>/{HOSTILE}", colours={text: "url(x)"})
        yield

    page = browse(view(protocol, nx.path_graph(2)).html, "#round=0")
    assert page.inner_text("#caption") == page.inner_text("#captions .link") == HOSTILE * 9
    assert page.inner_text("#section").startswith("<img src=x> › <")
    assert sorted(legend(page)) == [HOSTILE, f"{HOSTILE}1", "__proto__", "__proto__1"]
    page.hover("#timeline")
    assert HOSTILE in page.inner_text("#tooltip")
    page.fill("#find", "1")
    page.keyboard.press("Enter")
    assert [HOSTILE, HOSTILE] in rows(page, ".facts")
    assert "x" not in page.locator("b").all_text_contents() and page.locator("img").count() == 0


def test_a_protocol_that_shows_nothing_ends_with_its_outputs(browse):
    page = browse(view(programs.least, nx.path_graph(5)).html)
    assert page.is_hidden("#story") and page.input_value("#colour") == "least.best"
    assert page.locator("#colour optgroup").first.get_attribute("label") == "least"
    press(page, "End", 3)
    assert (page.input_value("#colour"), legend(page)) == ("output", ["04", "11"])


def test_liars_partial_crashes_and_a_kind_of_fault_yet_to_come(browse, tmp_path):
    path = tmp_path / "run.jsonl"
    trace(programs.least, nx.complete_graph(4), path=path, faults=programs.LIARS)
    assert "forged" in read_trace(path).header["fault_kinds"]
    path.write_text(path.read_text().replace('"forged"', '"garbled"'))
    page = browse(view(path).html, "#round=1&node=2")
    assert [row[0] for row in rows(page, "#inbox")] == ["from 1"] and "Byzantine" in legend(page)
    press(page, "ArrowRight", 2)
    assert ["from 3", "-7garbled", "4 bits"] in rows(page, "#inbox")
    press(page, "Escape", 2)
    assert "0restarted" in page.text_content("#panel")


def test_ports_are_shown(browse):
    def greet(node):
        node.send(0, 1)
        yield

    ports = {0: [1], 1: [2, 0], 2: [1]}
    page = browse(
        view(greet, nx.path_graph(3), model="port-numbering", ports=ports).html, "#node=1"
    )
    assert page.inner_text("#ports") == "0 → 2, 1 → 0"
    assert [row[0] for row in rows(page, "#inbox")] == ["from 0, port 1", "from 2, port 0"]


def test_matrices_branches_and_a_prams_captions(browse):
    simulation = pram.Simulation(programs.transposing)
    simulation.run_until(lambda now: now.record and now.record.kind == "write")
    page = browse(view(programs.transposing).html, f"#step={simulation.steps}")
    assert [row[1] for row in rows(page, "#accesses")][:2] == ["b[0, 0]", "b[1, 0]"]
    assert page.evaluate(TEXTS, ["#branch", "#caption"]) == ["branch 0", "Transpose"]
    press(page, "j", simulation.steps + 1)
    assert page.evaluate(TEXTS, ["#branch", "#caption"]) == ["branch 1", "Test"]
    steps = simulation.run().cost.steps
    press(page, "End", simulation.steps)
    assert page.inner_text("#caption") == "The end" and ["odd", "0, 2"] in rows(page, ".facts")
    page.click("#stage", position={"x": 240, "y": 116})  # The second row of a, its second cell.
    assert page.inner_text("#cells .changed").split() == ["a[1,", "1]", "5"]
    page.click("role=tab[name='Result']")
    assert f"Finished after {steps} steps" in page.inner_text("#panel")
