"""How often is a verdict right? Costs of known order are judged against bounds of known order.

The target is under 1% wrong and at least 80% right, at n = 2^4 … 2^12 with 3 seeds, both without
noise and with 2%. It applies to the sets "invented" and "real" together. The verdict's priors were
chosen on those, on "unusual" and "odd", and on another draw of "drawn"; never choose them on this
one. `--list` prints each pair that is not right, and names of sets choose among them. The figures
are counts, so any machine gives the same.
"""

import itertools
import math
import random
import sys
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

import roundlab
from roundlab.bounds import Bound
from roundlab.sweeps.judging.growth import Growth
from roundlab.sweeps.judging.verdict import judge

SIZES = [2**k for k in range(4, 13)]
SEEDS = 3
NOISES = (0, 0.02)

Runs = list[list[dict[str, float]]]


class Case(NamedTuple):
    """A cost, with bounds that it obeys and bounds that it does not."""

    name: str
    runs: Callable[[], Runs]
    true: list[str]
    false: list[str]


def formula(cost: str, true: str, false: str, **facts: str) -> Case:
    """An invented cost. Bounds are separated by semicolons, and facts such as D are formulas."""

    def runs() -> Runs:
        inputs = []
        for n in SIZES:
            run = {"n": float(n)}
            for name, text in {**facts, "cost": cost}.items():
                run[name] = Bound(text).value(run)
            inputs.append([run] * SEEDS)
        return inputs

    where = "".join(f", {name} = {text}" for name, text in facts.items())
    return Case(cost + where, runs, split(true), split(false))


def split(bounds: str) -> list[str]:
    """The bounds in a list that semicolons separate."""
    return [bound.strip() for bound in bounds.split(";") if bound.strip()]


LADDER = ["1", "log n", "log^2 n", "sqrt n", "sqrt n log n", "n", "n log n", "n^1.5", "n^2"]
PATH, GRID, EXPANDER = "n - 1", "2 ceil(sqrt n) - 2", "ceil(0.9 log n)"


def on_ladder(cost: str, rung: int) -> Case:
    """A cost of a rung's order, against the rungs nearest to it, alone and in sums."""
    true, false = LADDER[rung : rung + 2], LADDER[max(rung - 2, 0) : rung]
    true += [f"{LADDER[rung]} + 30 * {LADDER[rung - 1]}"] * (rung > 0)
    false += [f"{LADDER[rung - 1]} + {LADDER[rung - 2]}"] * (rung > 1)
    return formula(cost, ";".join(true), ";".join(false))


def invented() -> Iterator[Case]:
    """Usual orders, with lower-order terms of either sign, staircases, and bounds in D."""
    factors = itertools.cycle([10, 20, 30, 50])
    for rung, order in enumerate(LADDER):
        yield on_ladder(f"3 * {order}", rung)
        for lower in LADDER[max(rung - 3, 0) : rung]:
            yield on_ladder(f"{order} + {next(factors)} * {lower}", rung)
    for cost, rung in {
        "log n - 3": 1,
        "log^2 n - 3 log n": 2,
        "2 sqrt n - log n": 3,
        "n - 3 sqrt n": 5,
        "n - n / log n": 5,
        "n log n - 3n": 6,
        "n log n - 2n + 2": 6,
        "n (n - 1) / 2": 8,
        "1000 - 2000 / log n": 0,
        "log n - log log n": 1,
        "50 ceil(log n / 3)": 1,
        "4 floor(log n / 2) + 3": 1,
        "ceil(sqrt n)": 3,
        "2^ceil(log n / 2)": 3,
        "n ceil(log n / 2)": 6,
    }.items():
        yield on_ladder(cost, rung)
    yield formula("D + 1", "D + log^2 n; sqrt n + D; sqrt n log n + D", "sqrt n; log^2 n", D=PATH)
    yield formula("3D + 20 sqrt n", "sqrt n + D; sqrt n log n + D", "sqrt n log n", D=PATH)
    yield formula("D log n", "(sqrt n + D) log n", "sqrt n log n + D; D + log^2 n", D=PATH)
    yield formula("5D + 40", "sqrt n log n + D; D + log^2 n", "sqrt n log n", D="n / 8 + 6")
    yield formula("2D + 10 log n", "D; D + log n; sqrt n + D", "log^2 n", D=GRID)
    yield formula("sqrt n log n + 10D", "sqrt n log n + D", "sqrt n + D; D + log^2 n", D=GRID)
    yield formula("sqrt n + 10D", "sqrt n + D; sqrt n log n + D", "D; D + log n", D=EXPANDER)
    yield formula("4D + 7", "D; D + log^2 n; sqrt n + D", "1", D=EXPANDER)
    yield formula("D log n", "log^2 n + D; D^2", "D; D + log n", D=EXPANDER)


def unusual() -> Iterator[Case]:
    """Other kinds of cost, most of them of no order that the fits know."""
    yield formula("n^(2/3)", "n^(2/3); n^0.75; n; Θ(n^(2/3))", "sqrt n; sqrt n log n; Ω(n)")
    yield formula("4 n^0.6 + 25", "n^0.6; n^(2/3); Ω(sqrt n)", "sqrt n; sqrt n + log^2 n")
    yield formula("n^0.85", "n; n^0.85", "n^0.75; sqrt n log n; Θ(n)")
    yield formula("3 n^log(3) - 2n", "n^log(3); n^2; Ω(n log n)", "n^1.5; n log n")
    yield formula("7 n^log(7) - 6 n^2", "n^3; n^log(7)", "n^2.5; n^2 log n; Ω(n^3)")
    yield formula("n log log n", "n log n; n log log n; Ω(n)", "n; Ω(n log n)")
    yield formula("5 log log n + 2", "log n; log log n", "1; Ω(log n)")
    yield formula("log n / log log n", "log n; log n / log log n", "1; log log n")
    yield formula("log^2.5 n", "log^3 n; sqrt n; log^2.5 n", "log^2 n; log n")
    yield formula("2^sqrt(log n)", "sqrt n; 2^sqrt(log n); n^(1/3)", "log n; 1")
    yield formula("2 log* n + 6", "log* n; log log n; log n", "1; Ω(log n)")
    yield formula("n log* n", "n log* n; n log n; Ω(n)", "n; sqrt n log n")
    yield formula("n ln n + 0.577n + 0.5", "n log n; Θ(n log n)", "n; n + log^2 n")
    yield formula("n log n - 1.44n + log n / 2", "n log n; Θ(n log n)", "n; Ω(n^1.5)")
    yield formula("10 ceil(ln n)", "log n; Θ(log n)", "1; log log n")
    yield formula("ceil(log10 n)", "log n; sqrt n", "1; Ω(sqrt n)")
    yield formula("3^ceil(ln n / ln 3)", "n; n log n; Ω(n)", "sqrt n; log^2 n")
    yield formula("64 ceil(n / 100)", "n; Θ(n)", "sqrt n; log n")
    yield formula("ceil(log n / 4) sqrt n", "sqrt n log n; n", "sqrt n; log^2 n")
    yield formula("min(n, 200)", "1; log n; n", "Ω(n); Ω(log n)")
    yield formula("100 n / (n + 50)", "1; log n; Θ(1)", "Ω(log n); Ω(sqrt n)")
    yield formula("n min(log n, 8)", "n; n log n", "sqrt n; Ω(n^1.5)")
    yield formula("40 (1 - 2^(-n / 64))", "1; log n", "Ω(log n)")
    yield formula("max(300, n)", "n; n + log n", "1; log n; sqrt n")
    yield formula("min(n^2, 100n)", "n; n log n", "sqrt n; Ω(n^2)")
    sparse, dense = {"m": "ceil(n ln n)", "D": "ceil(ln n / ln ln n)"}, {"m": "n (n - 1) / 4"}
    yield formula("2m + 5n", "m; m + n; Θ(m)", "n; n + D", **sparse)
    yield formula("m D", "m D; m log n", "m; m + n log n", **sparse)
    yield formula("m + 12 n log n", "m + n log n; m; Ω(n log n)", "n log n; n^1.5", **dense)
    yield formula("m log n", "m log n; m sqrt n", "m + n log n; m", **dense)
    yield formula("D^2 + 15D", "D^2; n; D^2 + log n", "D; D log n", D="3 ceil(n^(1/3))")
    yield formula("sqrt(n D) + D", "sqrt(n D) + D; n", "sqrt n + D; D log n", D=GRID)
    yield formula("k D + k^2", "k D; k (D + k); D", "k^2; k log n", D=GRID, k="6")
    yield formula("n / k + k", "n / k + k; sqrt n", "log^2 n; log k", k="ceil(sqrt n)")
    yield formula("Δ^2 + log* n", "Δ^2 + log* n; Δ^2", "Δ + log* n; Δ log Δ", degree="log n")


def odd() -> Iterator[Case]:
    """More of those kinds."""
    yield formula("6 n^(2/3) + 40 sqrt n", "n^(2/3); n; Ω(sqrt n)", "sqrt n; log^2 n; Ω(n)")
    yield formula("2 n^0.4 + 9", "sqrt n; n^0.4; Θ(n^0.4)", "n^(1/3); log n; Ω(sqrt n)")
    yield formula("n^1.2 + 10n", "n^1.2; n^1.5; Ω(n)", "n; n + log^2 n")
    yield formula("n^2.37", "n^2.5; n^2.37; Ω(n^2)", "n^2; n^2 log n; Θ(n^3)")
    yield formula("3n log log n + 5n", "n log log n; n log n", "n; sqrt n log n; Ω(n log n)")
    yield formula("sqrt(n log n)", "sqrt(n log n); sqrt n log n; Ω(sqrt n)", "sqrt n; log^2 n")
    yield formula("sqrt n log log n", "sqrt n log n; sqrt n log log n", "sqrt n; Ω(n)")
    yield formula("(log log n)^2 + 3", "log n; (log log n)^2", "1; Ω(log^2 n)")
    yield formula("sqrt n log* n + 4", "sqrt n log* n; sqrt n log n", "sqrt n; log^2 n")
    yield formula("n / log^2 n", "n; n / log n; n / log^2 n", "log n; Ω(n)")
    yield formula("n^2 / log n + 3n", "n^2; Θ(n^2 / log n)", "n log n; Ω(n^2)")
    yield formula("7 ceil(ln n / ln 3) + 2", "log n; Θ(log n)", "1; Ω(sqrt n)")
    yield formula("ceil(log n / 5)^2 + 1", "log^2 n; sqrt n", "1")
    yield formula("4^ceil(log n / 2)", "n; n log n; Ω(sqrt n)", "sqrt n; log^2 n")
    yield formula("n ceil(log10 n)", "n log n; Ω(n)", "n; sqrt n")
    yield formula("25 ceil(sqrt n / 6)", "sqrt n; Θ(sqrt n); n", "log n; 1")
    yield formula("min(3 log n, 21)", "1; log n", "Ω(log n); Ω(sqrt n)")
    yield formula("n min(sqrt n, 12)", "n; n log n; Ω(n)", "sqrt n log n; Ω(n^1.5)")
    yield formula("30 sqrt n / (sqrt n + 4)", "1; log n", "Ω(log n); Ω(sqrt n)")
    yield formula("n^2 / (n + 30)", "n; Θ(n); n log n", "sqrt n; Ω(n^2)")
    yield formula("max(80, 4 sqrt n)", "sqrt n; sqrt n + log n", "1; log n")
    cube, strip = {"m": "n log n / 2", "D": "log n"}, {"m": "2n - 12", "D": "ceil(n / 4) + 2"}
    yield formula("3m + 20n", "m; m + n; Θ(m)", "n; n + D", **cube)
    yield formula("D^3 + 10 D^2", "D^3; sqrt n + D", "D^2; D log n", **cube)
    yield formula("m D + 30n", "m D; n^2", "m + D; m log n", **strip)
    yield formula("2D + 15 sqrt n log n", "sqrt n log n + D; D", "sqrt n log n; sqrt n", **strip)
    yield formula("k n^(1 + 1 / k)", "n^(1 + 1 / k); n^1.5", "k n; k n log n", k="3")
    yield formula("k log n + D", "k log n + D; k D", "k + D; k", k="ceil(n^0.25)", D="log n")
    yield formula("Δ log Δ + 8", "Δ log Δ; Δ^2", "Δ; log n", degree="ceil(sqrt n)")


def drawn() -> Iterator[Case]:
    """Whole-numbered sums of two close orders, drawn at random. The leader may be very faint."""
    orders = [*LADDER[:4], "n^(2/3)", "n / log n", "n", "n log log n", "n log n", "n log^2 n"]
    orders += LADDER[-2:]
    rng = random.Random(2)
    for _ in range(60):
        rung = rng.randrange(1, len(orders))
        leader, lower = orders[rung], rng.choice(orders[max(rung - 3, 0) : rung])
        added = f"{leader} + {rng.randint(10, 50)} * {lower}"
        subtracted = f"{rng.randint(5, 9)} * {leader} - {lower}"
        yield formula(f"floor({added if rng.random() < 0.75 else subtracted})", leader, lower)


@cache
def swept(algorithm: str, family: str, sizes: str, **options: object) -> list[dict]:
    """The rows of a real sweep."""
    rows = roundlab.sweep(algorithm, family=family or (), n=sizes, seeds=SEEDS, options=options)
    assert not rows.failed, rows.failed[0]["error"]
    return rows


def real_case(asked: str, metric: str, true: str, false: str, **options: object) -> Case:
    """A bundled algorithm, written as "name family", on a metric whose order is known."""
    algorithm, _, family = asked.partition(" ")

    def numbers(row: dict) -> dict[str, float]:
        return {name: v for name, v in row.items() if v is not None} | {"cost": row[metric]}

    def runs() -> Runs:
        rows = swept(algorithm, family, f"{SIZES[0]}..{SIZES[-1]}", **options)
        by_input = itertools.groupby(rows, key=lambda row: row["input"])
        return [[numbers(row) for row in group] for _, group in by_input]

    return Case(f"{metric} of {asked}", runs, split(true), split(false))


def real() -> Iterator[Case]:
    """Bundled algorithms on families where their order is a theorem."""
    yield real_case("bfs path", "rounds", "D; D + log^2 n; sqrt n + D; Θ(n)", "sqrt n log n")
    yield real_case("bfs path", "bits", "m log n; Ω(m)", "m; m + D")
    yield real_case("bfs grid:8x", "rounds", "D; sqrt n log n + D", "sqrt n; log^2 n")
    yield real_case("bfs grid", "rounds", "D; sqrt n; D + log^2 n; Θ(D)", "log n; log^2 n; Ω(n)")
    yield real_case("bfs grid", "messages", "m; n; Θ(m)", "sqrt n log n + D; Ω(n log n)")
    yield real_case("bfs regular", "rounds", "D; log n; sqrt n + D", "1; Ω(sqrt n)")
    yield real_case("bfs tree", "rounds", "D; D + log n; n", "log n; 1")
    yield real_case("bfs binary-tree", "rounds", "D; log n; Θ(log n)", "1; log log n")
    yield real_case("mis regular", "rounds", "log n; log^2 n + D", "Ω(sqrt n)")
    yield real_case("mis grid", "messages", "m; m log n; Ω(n)", "sqrt n + D")
    yield real_case("coloring path", "rounds", "log n; log n + D", "1; Ω(D)")
    yield real_case("matching path", "messages", "m + n log n; n", "sqrt n log n")
    yield real_case("cole-vishkin path", "rounds", "log* n; log n", "Ω(log n)")
    yield real_case("hinge", "steps", "log n; Θ(log n)", "1; log log n")
    yield real_case("hinge", "work", "n log n; Ω(n)", "sqrt n log n")
    yield real_case("partition path", "operations", "m + n; Θ(n)", "sqrt n", block_size=8)
    yield real_case("aggregate path", "rounds", "sqrt n log n + D; D", "sqrt n log n")
    yield real_case("aggregate grid:8x", "rounds", "sqrt n log n + D; n", "sqrt n; log^2 n")


SETS = {"invented": invented, "real": real, "unusual": unusual, "odd": odd, "drawn": drawn}


def outcomes(case: Case, noise: float) -> Iterator[tuple[str, str]]:
    """For each bound of the case, whether the verdict is right, wrong or inconclusive."""
    rng = np.random.default_rng(zlib.crc32(case.name.encode()))
    inputs = [
        [run | {"cost": run["cost"] * math.exp(rng.normal(0, noise))} for run in runs]
        for runs in case.runs()
    ]
    growth = Growth(inputs, "cost", "n")
    for bound in case.true + case.false:
        verdict = judge(growth, Bound(bound)).verdict
        is_right = (verdict == "consistent") == (bound in case.true)
        yield bound, verdict if verdict == "inconclusive" else "right" if is_right else "wrong"


def main() -> int:
    """Print the table, and return 1 if the target is missed."""
    chosen = [name for name in SETS if name in sys.argv[1:]] or SETS
    lines, met = [], True
    for noise in NOISES:
        targeted: Counter[str] = Counter()
        for name in chosen:
            tally: Counter[str] = Counter()
            for case in SETS[name]():
                for bound, outcome in outcomes(case, noise):
                    tally[outcome] += 1
                    if outcome != "right" and "--list" in sys.argv:
                        print(f"{outcome:12}  {noise:.0%}  {case.name}  against  {bound}")
            shares = (f"{tally[key] / tally.total():.1%}" for key in ("right", "inconclusive"))
            wrong = f"{tally['wrong']} ({tally['wrong'] / tally.total():.1%})"
            lines.append(
                f"| {name} | {noise:.0%} | {tally.total()} | {' | '.join(shares)} | {wrong} |"
            )
            targeted += tally if name in ("invented", "real") else Counter()
        total = targeted.total() or math.inf
        met &= targeted["wrong"] / total < 0.01 and targeted["inconclusive"] / total < 0.19
    print("| Costs | Noise | Pairs | Right | Inconclusive | Wrong |", "|---" * 6 + "|", sep="\n")
    print(*sorted(lines), sep="\n")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
