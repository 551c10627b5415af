"""Where the separator overtakes the baseline that sends the whole graph to one node.

    python benchmarks/separator_gather.py [FAMILY ...] [--n 256 1024 4096] [--seed 1]

A FAMILY has {n} where its size goes. The figures are rounds, so they do not depend on the machine.
"""

import argparse

import roundlab
from roundlab.text import table

FAMILIES = ("fan:{n}", "ktree:{n}", "dumbbell:{n},k=4", "tree:{n}", "cycle:{n}")


def checked_run(algorithm, graph, seed, **options):
    """The answer of a run that has passed its check."""
    report = roundlab.run(algorithm, graph, seed=seed, **options)
    if not report.verified:
        raise SystemExit(f"{algorithm} on {graph}, seed {seed}: {report.failure}")
    return report.answer


def main():
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("families", nargs="*", metavar="FAMILY", default=FAMILIES)
    parser.add_argument("--n", nargs="+", type=int, default=[256, 1024, 4096])
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    rows = [["graph", "fast", "gather", "fast / gather"]]
    for family in arguments.families:
        for graph in (family.format(n=n) for n in arguments.n):
            fast, gather = (
                checked_run("separator", graph, arguments.seed, method=method).cost["rounds"]
                for method in ("fast", "gather")
            )
            rows.append([graph, fast, gather, round(fast / gather, 2)])
    print(f"Rounds, seed {arguments.seed}\n{table(rows)}")


if __name__ == "__main__":
    main()
