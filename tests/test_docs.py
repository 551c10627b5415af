"""Runs the examples in the README and the docs.

Each page runs in a fresh process and an empty folder, block after block:

- ``python`` is executed and ``pycon`` is a doctest, all in one namespace;
- a block with ``title="name"`` is written to that file;
- in ``console``, lines after ``$`` run in bash and must print the rest, where ``...`` is anything;
- ``sh`` (installs, clusters, long benchmarks) and ``text`` are not run.
"""

import doctest
import os
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^ *```(\w*)(?: title="([^"]+)")?\n(.*?)^ *```$', re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_page(page):
    text, namespace = page.read_text(encoding="utf-8"), globals_of_a_script()
    for block in BLOCK.finditer(text):
        language, title, body = block.groups()
        body = textwrap.dedent(body) if block[0].startswith(" ") else body  # Inside a list
        line = text.count("\n", 0, block.start(3))
        if title:
            Path(title).write_text(body, encoding="utf-8")
        elif language == "python":
            exec(compile("\n" * line + body, str(page), "exec"), namespace)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(body, {}, page.name, str(page), line)
            test.globs = namespace
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
        elif language == "console":
            run_console(body)
        else:
            assert language in ("sh", "text", "json"), f"line {line}: what is a {language!r} block?"


def globals_of_a_script():
    sys.modules["__main__"] = module = type(sys)("__main__")
    return vars(module)


def run_console(body):
    for session in re.split(r"^\$ ", body, flags=re.MULTILINE)[1:]:
        command, expected = re.split(r"(?<!\\)\n", session, maxsplit=1)
        shown = subprocess.run(
            ["bash", "-c", command], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        ).stdout
        assert "Traceback" in expected or "Traceback" not in shown, f"$ {command}\n{shown}"
        assert doctest.OutputChecker().check_output(expected, shown, FLAGS), f"$ {command}\n{shown}"


def has_examples(page):
    return BLOCK.search(page.read_text(encoding="utf-8"))


def outcome(page, folder):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("PYTEST")}
    program = f"import runpy; runpy.run_path({__file__!r})['run_page'](pathlib.Path({str(page)!r}))"
    return subprocess.run(
        [sys.executable, "-c", f"import pathlib; {program}"],
        cwd=folder,
        env=inherited | {"PATH": path, "PYTHONUNBUFFERED": "1"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )


@pytest.mark.slow
@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)), ids=lambda page: page.name)
def test_the_examples_work_as_printed(page, tmp_path):
    ended = outcome(page, tmp_path)
    assert ended.returncode == 0, ended.stdout + ended.stderr


@pytest.mark.parametrize(
    "block", ["python\nassert 1 == 2", "pycon\n>>> 1\n2", "console\n$ echo 1\n2", "pyton\n1"]
)
def test_a_wrong_example_is_noticed(block, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(f"```{block}\n```\n")
    assert "AssertionError" in outcome(page, tmp_path).stderr


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", BLOCK.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_manual_names_every_algorithm():
    from roundlab.catalog import ALGORITHMS

    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES if "docs" in page.parts)
    assert [name for name in ALGORITHMS if not re.search(f"(`|run ){name}[` ]", manual)] == []
