"""The report as one HTML page, which needs no other file and runs no script."""

from __future__ import annotations

import base64
from collections.abc import Sequence
from html import escape

from roundlab.sweeps.judging.series import Series
from roundlab.sweeps.reporting import summary
from roundlab.text import printable

_FAILURES_SHOWN = 200
_HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 16px/1.5 system-ui, sans-serif; max-width: 58rem; margin: 2rem auto; padding: 0 1rem;
  color: #1b1b1b; background: #fff; overflow-wrap: anywhere }
img { width: 100% }
h2 { font-size: 1.15rem; margin-top: 2rem }
.table { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; white-space: nowrap }
th, td { padding: .15rem .8rem; text-align: right; border-bottom: 1px solid #ddd }
th:first-child, td:first-child { text-align: left; padding-left: 0 }
dl { display: grid; grid-template-columns: 6rem 1fr }
dt { color: #555 } dd { margin: 0 }
pre { white-space: pre-wrap; background: #f4f4f4; padding: .5rem; margin: .25rem 0 }
.consistent { color: #00694d } .inconclusive { color: #7a5a00 }
.exceeds, .below, .failed { color: #b3261e }
</style>"""


def page(
    all_series: Sequence[Series],
    failed: Sequence[summary.Row],
    verdict: str,
    tally: str,
    svg: bytes,
) -> str:
    """The page, with the plot inside it."""
    picture = base64.b64encode(svg).decode()
    parts = [
        _HEAD,
        f"<title>roundlab sweep: {verdict}</title>",
        f'<h1>Verdict: <span class="{verdict}">{verdict}</span></h1>',
        f'<p><strong class="{"failed" * bool(failed)}">{tally}.</strong> {summary.CAVEAT}</p>',
        f'<img alt="The costs and the bound, as in the tables below" '
        f'src="data:image/svg+xml;base64,{picture}">',
        *map(_section, all_series),
    ]
    if failed:
        parts.append('<h2 class="failed">Failed runs</h2>')
        wrong_first = sorted(failed, key=lambda row: row["status"] != "check-failed")
        parts += map(_failure, wrong_first[:_FAILURES_SHOWN])
        if len(failed) > _FAILURES_SHOWN:
            parts.append(f"<p>{len(failed) - _FAILURES_SHOWN:,} more are in results.csv.</p>")
    return "\n".join([*parts, "</html>", ""])


def _section(series: Series) -> str:
    headings, *rows = summary.measurements(series)
    table = _row("th", headings) + "".join(_row("td", row) for row in rows)
    findings = "".join(
        f'<dt>{name}</dt><dd class="{series.verdict * (name == "verdict")}">{escape(line)}</dd>'
        for name, line in summary.findings(series)
    )
    return (
        f"<h2>{escape(summary.heading(series))}</h2>\n<dl>{findings}</dl>\n"
        f'<div class="table"><table>{table}</table></div>'
    )


def _row(tag: str, cells: Sequence[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>\n"


def _failure(row: summary.Row) -> str:
    lines = [*str(row["error"]).split("\n"), *filter(None, [row["command"]])]
    details = escape("\n".join(map(printable, lines)))
    return f"<p>{escape(summary.failure(row))}</p><pre>{details}</pre>"
