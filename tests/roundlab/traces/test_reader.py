import copy
import gzip
import json
from pathlib import Path

import pytest

from algorithms import InputError
from roundlab import draw
from roundlab.traces import read_trace
from roundlab.traces.records import clock_of
from roundlab.viewer import congest_data, view
from tests.roundlab.traces.programs import memories, node_states, records_of, shown_facts

SAMPLES = Path(__file__).parent / "samples"
"""Each version as it was first written. These files must never change, and must always open."""
CONGEST, PRAM = SAMPLES / "congest-1.jsonl", SAMPLES / "pram-1.jsonl"
CONGEST_2, PRAM_2 = SAMPLES / "congest-2.jsonl", SAMPLES / "pram-2.jsonl"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.jsonl"


def write(path, records):
    path.write_text("".join(json.dumps(record) + "\n" for record in records))


def test_the_stored_congest_sample_reads_as_it_always_has():
    records = list(read_trace(CONGEST, warn=pytest.fail))
    assert {record["type"] for record in records} == {"place", "round", "gap", "end"}
    assert node_states(records)[2][0]["levels"] == [{"best": "0"}, {"best": "1", "inbox": "{1: 1}"}]
    assert records[-1]["error"]["edge"] == [1, 0]
    assert view(CONGEST).title == "largest"


def test_the_stored_pram_sample_reads_as_it_always_has():
    records = list(read_trace(PRAM, warn=pytest.fail))
    assert {record["type"] for record in records} == {"place", "host", "step", "gap", "end"}
    assert memories(records)[7] == {"a": [6, 2, 8, 2], "b": [1, 4, 1, 3]}
    assert records[-1]["error"]["processors"] == [0, 1, 2, 3]
    assert view(PRAM).title == "mirror"


def test_the_stored_samples_of_version_2_read_as_they_always_have():
    records = list(read_trace(CONGEST_2, warn=pytest.fail))
    assert shown_facts(records)[2][1] == {"role": "heard", "edges": [[0, "tree"]]}
    assert records[-1]["error"]["nodes"][1]["set"][0] == [0, "inbox", "{0: 7}"]
    records = list(read_trace(PRAM_2, warn=pytest.fail))
    assert list(memories(records).values())[-1] == {"a": [1, 2], "odd": [1, 1]}
    assert records[-1]["shown"] == {"caption": "The end"}


@pytest.mark.parametrize("sample", sorted(SAMPLES.iterdir()), ids=lambda path: path.stem)
def test_every_stored_sample_can_be_viewed_and_drawn(sample, tmp_path):
    view(sample)
    draw(sample, path=tmp_path / "end.tex")
    assert f"{clock_of(read_trace(sample).header).title()} " in (tmp_path / "end.tex").read_text()


@pytest.mark.parametrize("compress", [bytes, gzip.compress])
def test_a_trace_cut_off_anywhere_opens_with_a_warning(path, compress):
    whole, data = list(read_trace(CONGEST)), compress(CONGEST.read_bytes())
    lengths = set()
    for size in range(len(data) // 3, len(data) - 12, 7):
        path.write_bytes(data[:size])
        warnings = []
        records = list(read_trace(path, warn=warnings.append))
        assert records == whole[: len(records)]
        assert len(warnings) == 1 and "cut off" in warnings[0]
        lengths.add(len(records))
    assert len(lengths) > 4


def test_a_newer_version_is_refused_whatever_else_has_changed(path):
    write(path, [{"format": "roundlab-trace", "version": 3}])
    with pytest.raises(InputError, match=r"version 3, from a newer roundlab.*Upgrade"):
        read_trace(path)


def test_unknown_records_and_fields_are_passed_over(path):
    header, *records = records_of(CONGEST)
    write(path, [header, {"type": "remark"}, *({**record, "extra": 1} for record in records)])
    with pytest.warns(UserWarning, match="line 2: skipping the unknown type 'remark'"):
        assert len(list(read_trace(path))) == len(records)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_it_may_have_been_saved_again_on_windows(path, encoding):
    path.write_bytes(CONGEST.read_text().replace("\n", "\r\n\r\n").encode(encoding))
    assert list(read_trace(path, warn=pytest.fail)) == list(read_trace(CONGEST))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: b"", "is empty"),
        (lambda text: b"1 2\n2 3\n", "line 1: this is not a roundlab trace"),
        (lambda text: b"[" * 100_000, "line 1: this is not a roundlab trace"),
        (lambda text: text[:70], "line 1: the header is cut off"),
        (lambda text: text.replace(b"\n", b"\n{oops\n", 1), "line 2: this line is damaged"),
        (lambda text: text.replace(b"largest", b"gr\xf6\xdfte"), "line 1: this is not UTF-8"),
        (lambda text: text + text, "a second trace"),
        (lambda text: text.replace(b'"round":1', b'"round":0'), "out of order"),
        (lambda text: gzip.compress(text)[:-8] + bytes(8), "damaged"),
    ],
)
def test_damage_is_named(path, change, message):
    path.write_bytes(change(CONGEST.read_bytes()))
    with pytest.raises(InputError, match=message):
        list(read_trace(path))


def test_a_missing_file_or_a_folder_is_refused(tmp_path):
    for path in (tmp_path, tmp_path / "none.jsonl"):
        with pytest.raises(InputError, match="cannot read it"):
            read_trace(path)


def spots(value, trail=()):
    items = value.items() if isinstance(value, dict) else enumerate(value[:4] if trail else value)
    for key, item in items:
        yield (*trail, key)
        if isinstance(item, dict | list):
            yield from spots(item, (*trail, key))


@pytest.mark.filterwarnings("ignore:.*(cut off|unknown type)")
@pytest.mark.slow
@pytest.mark.parametrize("sample", [CONGEST_2, PRAM_2], ids=["congest", "pram"])
def test_a_wrong_field_anywhere_is_refused_or_harmless(path, sample, monkeypatch):
    monkeypatch.setattr(congest_data, "_WHOLE_GRAPH", 0)  # It saves the time of a layout.
    original, refused = records_of(sample), 0
    wrong = [None, -1, 77, 10**30, "x", [[]], {}, ...]
    trails = list(spots(original))
    for number, (*trail, key) in enumerate(trails):
        for value in (wrong[number % 8], wrong[(number // 8 + 3) % 8]):
            records = holder = copy.deepcopy(original)
            for step in trail:
                holder = holder[step]
            if value is ...:
                del holder[key]
            else:
                holder[key] = value
            write(path, records)
            try:
                if number % 3:
                    view(path, rounds="1-" if number % 2 else None)
                else:
                    draw(path, path=path.with_suffix(".tex"), rounds="2,end")
            except InputError:
                refused += 1
    assert refused > len(trails)
