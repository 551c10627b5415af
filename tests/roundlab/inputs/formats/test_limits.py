"""Inputs past the limits are refused before they take up memory, and the limits can be raised."""

import gzip
import tracemalloc

import pytest

from roundlab import InputError
from tests.roundlab.inputs.formats.helpers import FORMATS, WRITERS, load, sample

HUGE = 10**12


@pytest.mark.parametrize(
    "text",
    [
        f"p tw {HUGE} 1\n1 2\n",
        f"p sp 2 {HUGE}\na 1 2 3\n",
        f"{HUGE} 1\n2\n1\n",
        f"{HUGE} 1\n",
        f"%%MatrixMarket matrix coordinate pattern general\n{HUGE} {HUGE} 1\n1 2\n",
        f"*Vertices {HUGE}\n*Edges\n1 2\n",
        f"# Nodes: {HUGE} Edges: 1\n1 2\n",
        f"% sym unweighted\n% 1 {HUGE} {HUGE}\n1 2\n",
        ":~~~~~~~~\n",
        "~~~~~~~~\n",
    ],
)
def test_a_header_is_checked_before_anything_is_allocated(tmp_path, text):
    with pytest.raises(InputError, match=r"line \d: .* past the limit .* --max-(nodes|edges)"):
        load(tmp_path, text, "huge.graph")


@pytest.mark.parametrize("format", FORMATS)
def test_every_reader_keeps_to_the_limits(tmp_path, format):
    graph = sample(format)
    text = WRITERS[format].write(graph)
    arcs = graph.size() * (2 if format == "metis" else 1)
    limits = {"max_nodes": len(graph), "max_edges": arcs, "max_bytes": len(text.encode())}
    assert load(tmp_path, text, **limits).n == len(graph)
    for name, limit in limits.items():
        with pytest.raises(InputError, match=f"--{name.replace('_', '-')} raises it"):
            load(tmp_path, text, **{name: limit - 1})


def test_a_file_that_swells_is_refused_without_being_held(tmp_path):
    bomb = gzip.compress(b"\n" * 10**7) * 300
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="--max-expansion raises it"):
            load(tmp_path, bomb)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 20 * 10**6


@pytest.mark.parametrize(
    "nested",
    [
        lambda k: "graph [ " + "a [ " * k + "] " * k + "]",
        lambda k: "graph { " + "{ " * k + "} " * k + "}",
        lambda k: "<graphml><graph>" + "<a>" * k + "</a>" * k + "</graph></graphml>",
        lambda k: '{"nodes": [], "links": [], "a": ' + "[" * k + "]" * k + "}",
    ],
    ids=["gml", "dot", "graphml", "json"],
)
def test_nesting_is_limited(tmp_path, nested):
    for depth in (150, 50_000):
        with pytest.raises(InputError, match="--max-nesting raises it"):
            load(tmp_path, nested(depth))
    assert load(tmp_path, nested(150), max_nesting=160).n == 0
