import pytest

import pram
from roundlab.runner import Request, execute, prepare
from roundlab_core.errors import InputError

INPUTS = {
    "components": "gnp:300,d=1.2",
    "euler-tour": "tree:300",
    "matrix-product": "12",
    "maximum": "few-values:300",
    "merge-sort": "40",
}


def run(name, input, **options):
    return execute(prepare(Request(name, input, options=options)))


@pytest.mark.parametrize(("name", "input"), INPUTS.items())
def test_each_is_verified_on_any_number_of_processors(name, input):
    free, few = run(name, input), run(name, input, processors="3")
    assert free.verified and few.verified and not free.caveats
    assert free.answer.output == few.answer.output
    assert free.answer.cost["work"] / 3 <= few.answer.cost["steps"]
    assert few.answer.measures["used_processors"] == 3


@pytest.mark.parametrize(("name", "input"), INPUTS.items())
@pytest.mark.slow
def test_every_step_has_a_caption(name, input):
    job, records = prepare(Request(name, input)).job, []
    pram.run(job.program, **job.options, on_step=records.append)
    assert all(record.shown["caption"] for record in records if record.duration)


def test_answers_speak_of_the_files_labels(tmp_path):
    path = tmp_path / "tree.txt"
    path.write_text("b a\nb c\nc d\n")
    report = run("euler-tour", str(path), root="c")
    assert report.verified and report.answer.drawing().groups == {"root": ["c"]}
    assert report.answer.output["values"]["b"] == {"parent": "c", "depth": 1, "size": 2}
    path.write_text("b a\nc d\n")
    answer = run("components", str(path)).answer
    assert answer.output["values"] == {"b": "b", "a": "b", "c": "c", "d": "c"}
    assert answer.drawing().groups == {"component of b": ["b", "a"], "component of c": ["c", "d"]}


@pytest.mark.parametrize(
    ("name", "input", "message"),
    [
        ("euler-tour", "cycle:5", "has a cycle"),
        ("euler-tour", "gnp:50,d=0.1", "components"),
        ("matrix-product", "401", "too much memory"),
    ],
)
def test_inputs_that_do_not_suit(name, input, message):
    with pytest.raises(InputError, match=message):
        run(name, input)
