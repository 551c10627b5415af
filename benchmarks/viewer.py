"""What it takes to trace a whole separator run and browse it.

    python benchmarks/viewer.py [INPUT]

INPUT is ../shared/graphs/zoo_Cogentco.graphml by default. It needs Playwright, and Chromium on
PATH. A move is timed from the key press to the frame after the new round is in the page.
"""

import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

DEFAULT = Path(__file__).resolve().parents[2] / "shared/graphs/zoo_Cogentco.graphml"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-gpu"]
MOVES = """async ([key, count]) => {
    const slider = document.getElementById("slider");
    const milliseconds = [];
    for (let i = 1; i <= count; i++) {
        const [before, start] = [document.body.dataset.time, performance.now()];
        if (key) document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
        else {
            slider.value = ((i * 0.618) % 1) * slider.max;
            slider.dispatchEvent(new Event("input"));
        }
        do await new Promise(requestAnimationFrame);
        while (document.body.dataset.time === before && performance.now() < start + 5000);
        milliseconds.push(performance.now() - start);
    }
    return milliseconds;
}"""


def timed(*arguments):
    start = time.perf_counter()
    command = [sys.executable, "-m", "roundlab", *map(str, arguments)]
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return time.perf_counter() - start, output


def browse(page_file, middle):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_page(viewport={"width": 1360, "height": 820})
        page.on("pageerror", lambda error: print("error in the page:", error))
        start = time.perf_counter()
        page.goto(f"{page_file.as_uri()}#round={middle}&node=0")
        page.wait_for_selector("body[data-time]")
        print(f"opening     {time.perf_counter() - start:6.2f} s")
        for name, key in (("forwards", "ArrowRight"), ("backwards", "ArrowLeft"), ("jumping", "")):
            times = page.evaluate(MOVES, [key, min(100, middle) if key else 30])
            print(
                f"{name:<10}  {statistics.median(times):6.0f} ms a move, {max(times):.0f} at most"
            )


def main():
    source = sys.argv[1] if len(sys.argv) > 1 else DEFAULT
    with tempfile.TemporaryDirectory() as folder:
        trace, page = Path(folder, "run.jsonl.gz"), Path(folder, "run.html")
        plain, output = timed("run", "separator", source, "--json")
        cost = json.loads(output)["cost"]
        print(f"{cost['rounds']:,} rounds, {cost['messages']:,} messages")
        print(f"running     {plain:6.2f} s")
        seconds, _ = timed("run", "separator", source, "--trace", trace)
        size = trace.stat().st_size / 1e6
        print(f"tracing     {seconds:6.2f} s, {seconds / plain:.1f} times as long, {size:.1f} MB")
        seconds, _ = timed("view", trace, "-o", page)
        print(f"packing     {seconds:6.2f} s, {page.stat().st_size / 1e6:.1f} MB")
        browse(page, cost["rounds"] // 2)


if __name__ == "__main__":
    main()
