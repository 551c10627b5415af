"""Run the sweeps of docs/claims.md, and write their commands, tables and plots into that page.

Name some sections to redo only those. The figures are counts, so any machine gives the same.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path
from typing import NamedTuple

from PIL import Image

from roundlab.sweeps.reporting.summary import number, rounded

DOCS = Path(__file__).resolve().parents[1] / "docs"


class Question(NamedTuple):
    flags: str
    plotted: bool = True


SECTIONS: dict[str, tuple[str, list[Question]]] = {
    "aggregate": (
        "aggregate --method fragments --family fan,grid --n 2^8..2^13",
        [Question(""), Question('--bound "sqrt(n) + D"', plotted=False)],
    ),
    "hinge": (
        "hinge --n 2^8..2^16",
        [Question('--metric steps --bound "log(n)"'), Question("--metric processors")],
    ),
    "dynamic-mst": (
        "dynamic-mst --method sqrt,enhanced-kruskal --workload tree --random-updates 128 "
        "--family gnp,p=0.5,weights=1000000 --n 32..512",
        [Question("--metric operations_per_update")],
    ),
    "degree-spt": (
        "degree-spt --method hopcroft-karp --max-degree 2 --family grid,hypercube --n 2^7..2^13 "
        "--seeds 1",
        [Question("")],
    ),
    "partition": (
        "partition --method dp,improved-dp,branch-and-bound --block-size 64 "
        "--family regular,d=6,weights=100 --n 2^9..2^14",
        [Question("")],
    ),
    "partition-blocks": (
        "partition --method dp,improved-dp,branch-and-bound --block-size 4,16,64,256 "
        "--family regular,d=6,weights=100 --n 2048",
        [Question('--metric candidates --bound "n * block_size"', plotted=False)],
    ),
}
HEADINGS = "Series | Smallest → largest | Exponent (95%) | Best fit | Constant | Verdict"


def run(command: str, folder: str) -> dict:
    jobs = ["--jobs", str(min(os.cpu_count() or 1, 8))]
    words = [sys.executable, "-m", *shlex.split(command), *jobs, "--json"]
    ended = subprocess.run(words, cwd=folder, stdout=subprocess.PIPE, check=False)
    report = json.loads(ended.stdout or "null")
    if not report or report["failed"]:
        errors = [row["error"] for row in (report or {}).get("rows", ()) if row["error"]]
        sys.exit("\n".join([f"failed: {command}", *errors[:3]]))
    return report


def table_row(series: dict) -> str:
    first, *_, last = series["points"]
    slope = series["exponent"]
    value, low, high = rounded(slope["value"], slope["low"], slope["high"])
    label = series["label"].removeprefix(series["algorithm"]).replace("method=", "").strip()
    cells = [
        label.removeprefix("on ").partition(",")[0],
        f"{number(first['mean'])} → {number(last['mean'])}",
        f"{value} ({low} to {high})",
        " or ".join(growth["name"] for growth in series["classes"] if growth["plausible"]),
        number(series["constant"]),
        series["verdict"],
    ]
    return f"| {' | '.join(cells)} |"


def wrapped(command: str) -> str:
    """The command over several lines, broken only before a flag."""
    glued = re.sub(r" (?!--)", "\0", command)
    lines = textwrap.wrap(glued, 94, break_on_hyphens=False, break_long_words=False)
    return " \\\n  ".join(lines).replace("\0", " ")


def section(name: str) -> str:
    sweep, questions = SECTIONS[name]
    commands, tables = [], []
    with tempfile.TemporaryDirectory() as folder:
        for question in questions:
            commands.append(f"roundlab sweep {sweep} --out {name} {question.flags}".strip())
            series = run(commands[-1], folder)["series"]
            metric = series[0]["metric"]
            tables += ["", f"`{metric}` against `{series[0]['bound']}`:", ""]
            tables += [f"| {HEADINGS} |", "|---" * 6 + "|", *map(table_row, series)]
            if question.plotted:
                picture = f"images/claims-{name}-{metric.replace('_', '-')}.png"
                with Image.open(Path(folder, name, "plot.png")) as plot:
                    plot.convert("RGB").quantize(64).save(DOCS / picture, optimize=True)
                tables += ["", f"![{metric} of {name} beside the bound]({picture})"]
    return "\n".join(["```sh", *map(wrapped, commands), "```", *tables])


def main() -> None:
    if unknown := set(sys.argv[1:]) - SECTIONS.keys():
        sys.exit(f"no section {', '.join(unknown)}; choose from {', '.join(SECTIONS)}")
    (DOCS / "images").mkdir(exist_ok=True)
    page = DOCS / "claims.md"
    for name in sys.argv[1:] or SECTIONS:
        text = section(name)
        print(text, end="\n\n", flush=True)
        opening, closing = f"<!-- {name} -->\n", "<!-- end -->"
        before, rest = page.read_text(encoding="utf-8").split(opening)
        after = rest.split(closing, 1)[1]
        page.write_text(f"{before}{opening}{text}\n{closing}{after}", encoding="utf-8")


if __name__ == "__main__":
    main()
