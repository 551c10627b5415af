"""The plain search against segments: what changing over saves on weaves.

python benchmarks/separator_segments.py [--plot FILE]
"""

import argparse
from pathlib import Path

from separator_gather import checked_run

from roundlab.text import table

WEAVES = (30, 60, 120, 240, 480)
SEARCHES = {"sweep": "sweep", "segments": "segments", "auto": "auto (the default)"}
Curves = dict[str, list[tuple[float, int]]]


def weaves() -> Curves:
    """Print the table, and return the SA rounds of each search by the length of the paths."""
    curves: Curves = {search: [] for search in SEARCHES}
    rows: list[list[object]] = [["L", "n", "longest path"]]
    rows[0] += [f"{search} {unit}" for unit in ("SA", "rounds") for search in SEARCHES]
    for size in WEAVES:
        answers = [checked_run("disjoint-paths", f"weave:{size}", 1, search=s) for s in SEARCHES]
        for curve, answer in zip(curves.values(), answers, strict=True):
            curve.append((answer.measures["length"], answer.cost["sa_rounds"]))
        costs = [answer.cost[name] for name in ("sa_rounds", "rounds") for answer in answers]
        rows.append([size, 9 * size + 2, answers[0].measures["length"], *costs])
    print(f"Disjoint paths between the ends of a weave's spine, seed 1\n{table(rows)}")
    growth = (f"{search} {curve[-1][1] / curve[0][1]:.2f}×" for search, curve in curves.items())
    print(f"SA rounds from L = {WEAVES[0]} to {WEAVES[-1]}: {', '.join(growth)}\n")
    return curves


def plot(curves: Curves, file: Path) -> None:
    """Draw the curves."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import NullFormatter

    figure = Figure(figsize=(6, 3.6), layout="constrained")
    axes = figure.subplots()
    for (search, curve), marker in zip(curves.items(), "os^", strict=True):
        axes.loglog(*zip(*curve, strict=True), marker=marker, label=SEARCHES[search])
    lengths = [length for length, _ in curves["sweep"]]
    axes.set_xticks(lengths, [f"{length:,}" for length in lengths])
    ticks = [100, 200, 500, 1000, 2000]
    axes.set_yticks(ticks, [f"{tick:,}" for tick in ticks])
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_minor_formatter(NullFormatter())
    axes.set(xlabel="path length (edges)", ylabel="SA rounds", title="Disjoint paths on weaves")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(file, dpi=110)


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--plot", type=Path)
    arguments = parser.parse_args()
    curves = weaves()
    if arguments.plot:
        plot(curves, arguments.plot)


if __name__ == "__main__":
    main()
