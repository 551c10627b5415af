import pytest

from roundlab.runner import Request, execute, prepare
from tests.reference import shared_file

MISSED = "id,a,b,c,d\n6,5,12,5,7\n1,1,2,2,6\n2,3,6,1,3\n3,4,7,8,11\n4,8,9,4,9\n5,10,11,10,12\n"


def run(input, **options):
    return execute(prepare(Request("hinge", str(input), options=options)))


def test_the_papers_file():
    report = run(shared_file("cases/trapezoids-paper.csv"))
    assert report.answer.output == {"hinge_vertices": ["2", "5", "6", "7", "10"]}
    assert report.verified


def test_the_check_names_what_the_published_steps_miss(tmp_path):
    path = tmp_path / "missed.csv"
    path.write_text(MISSED)
    corrected, published = run(path), run(path, method="published")
    assert (corrected.answer.output["hinge_vertices"], corrected.verified) == (["6"], True)
    assert (published.answer.output["hinge_vertices"], published.verified) == ([], False)
    assert published.failure == "missed hinge vertex 6"
    drawing = corrected.answer.drawing()
    assert (drawing.labels[0], drawing.corners[0], drawing.marked) == ("6", (5, 12, 5, 7), ["6"])


def test_ranking_is_reported_apart(tmp_path):
    path = tmp_path / "intervals.csv"
    path.write_text("left,right\n0,1.5\n1.5,3\n3,4\n")
    answer = run(path).answer
    assert answer.output == {"hinge_vertices": ["2"]}
    assert answer.measures["ranking_steps"] > 0 and "ranking the corners" in dict(answer.summary)
    assert answer.cost["steps"] == run("trapezoids:3").answer.cost["steps"]
    assert (
        run(path, processors="1").answer.measures["ranking_steps"]
        >= answer.measures["ranking_work"]
    )


def test_the_tables_on_request(tmp_path):
    path = tmp_path / "missed.csv"
    path.write_text(MISSED)
    answer = run(path, tables=True).answer
    tables, lines = answer.output["tables"], dict(answer.summary)
    assert (tables["TR"]["1"], tables["D_TR"]["1"], tables["P_TR"]["1"]) == ("6", [10, 11], "2")
    assert lines["D_TR(v)"].index("10..11") == lines["v"].index("1")


@pytest.mark.parametrize("n", [0, 1, 500])
def test_the_family_with_few_processors(n):
    report = run(f"trapezoids:{n}", processors="4")
    assert report.verified and report.answer.cost["processors"] <= 4
