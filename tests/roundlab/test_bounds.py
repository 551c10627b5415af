import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms import InputError
from roundlab.bounds import Bound
from roundlab.catalog import ALGORITHMS

VALUES = {"n": 256, "m": 1000, "D": 5, "degree": 3, "block_size": 7, "epsilon": 0.5}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("sqrt(n) * log(n) + D", 133),
        ("O(√n log n + D)", 133),
        ("n log n", 2048),
        ("n·log² n", 16384),
        ("log^2 n", 64),
        ("log(n)^2", 64),
        ("log(n)**2", 64),
        ("log n^2", 16),
        ("log log n", 3),
        ("n / log n", 32),
        ("2n + 3(D + 1)", 530),
        ("2^3^2", 512),
        ("-2^2 + n^-1", -4 + 1 / 256),
        ("10 - 4 - 3", 3),
        ("64 / 4 / 2", 8),
        ("logstar(n) + log* n", 8),
        ("min(n, m, D) * max(Δ, 1)", 15),
        ("block_size / ε", 14),
        ("ceil(ln n) + floor(log10(m + 1)) + 1e2", 109),
    ],
)
def test_values(text, value):
    assert Bound(text).value(VALUES) == pytest.approx(value)


@pytest.mark.parametrize(
    "text", ["log(0)", "1/0", "sqrt(-1)", "(-8)^0.5", "9^9^9^9", "x", "min(1, x)", "ceil(1e999)"]
)
def test_what_is_undefined_is_nan(text):
    assert math.isnan(Bound(text).value(VALUES))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "found the end"),
        ("n +", "found the end"),
        ("log(n", r"expected '\)'"),
        ("n)", "expected an operator"),
        ("n 2", "expected an operator"),
        ("log(n, 2)", "takes one value"),
        ("min(n)", "two or more"),
        ("Õ(√n)", "hides logarithms"),
        ("Ω̃(√n)", "hides logarithms"),
        ("Ω(n) + D", "must enclose the whole"),
        ("D + Theta(n)", "must enclose the whole"),
        ("(" * 40 + "n" + ")" * 40, "nested"),
        ("n+" * 200 + "n", "the limit is"),
        ("__import__('os').getcwd()", "found '_'"),
        ("n.real", "found '.'"),
        ("[n for n in m]", r"found '\['"),
    ],
)
def test_errors_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        Bound(text)


@pytest.mark.slow
@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.lists(st.sampled_from([*"n()^*/-+,²√0", "log", "max", "1e308", " "]), max_size=14))
def test_any_text_gives_a_number_or_one_error(tokens):
    try:
        bound = Bound("".join(tokens))
    except InputError:
        return
    assert isinstance(bound.value({"n": 3.0}), float)


def test_every_claim_in_the_table_parses():
    claims = [claim for entry in ALGORITHMS.values() for claim in entry.bounds.values()]
    assert any(Bound(claim).names for claim in claims)
    assert [Bound(claim).text for claim in claims] == claims


@pytest.mark.parametrize(
    ("text", "notation"),
    [
        ("n + D", "O"),
        ("O(n) + O(D)", "O"),
        ("Ω(n + D)", "Ω"),
        ("\N{OHM SIGN}(n + D)", "Ω"),
        ("Omega (n + D)", "Ω"),
        ("Θ(n + D)", "Θ"),
        ("Theta(n + D)", "Θ"),
    ],
)
def test_upper_lower_and_tight_bounds(text, notation):
    bound = Bound(text)
    assert (bound.notation, bound.value(VALUES), bound.names) == (notation, 261, {"n", "D"})


def test_an_error_starts_with_the_place():
    with pytest.raises(InputError, match=r'^bounds\["rounds"\] "n \+": expected'):
        Bound("n +", 'bounds["rounds"]')
