import ast
import inspect
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from tests.released_surface import PUBLIC_MODULES

ROOT = Path(__file__).resolve().parents[1]
RUNTIME_MODULES = [name for name in PUBLIC_MODULES if name.startswith(("congest", "pram"))]


def is_public(name):
    module, _, attribute = name.rpartition(".")
    return name in RUNTIME_MODULES or (
        module in RUNTIME_MODULES and attribute in import_module(module).__all__
    )


def runtime_names_in(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.Attribute):
            owner = ast.unparse(node.value)
            if owner in RUNTIME_MODULES:
                yield f"{owner}.{node.attr}"
            elif node.attr.startswith("_") and owner in ("node", "nodes", "m", "machine"):
                yield f"congest.{owner}.{node.attr}"


def private_uses(source):
    names = runtime_names_in(source)
    return [n for n in names if n.partition(".")[0] in ("congest", "pram") and not is_public(n)]


@pytest.mark.slow
def test_algorithms_use_only_the_runtimes_public_names():
    assert len(private_uses("from congest.engine import Engine; pram.machine; node._engine")) == 3
    for path in (ROOT / "algorithms").rglob("*.py"):
        assert private_uses(path.read_text(encoding="utf-8")) == [], path


@pytest.mark.parametrize("name", PUBLIC_MODULES)
def test_every_public_name_has_a_docstring(name):
    module = import_module(name)
    found = {key: getattr(module, key) for key in module.__all__}
    for key, value in list(found.items()):
        if inspect.isclass(value):
            members = vars(value).items()
            found |= {f"{key}.{n}": m for n, m in members if not n.startswith("_")}
    kinds = (inspect.isclass, inspect.isfunction, lambda value: isinstance(value, property))
    described = {key: v for key, v in found.items() if any(kind(v) for kind in kinds)}
    assert [key for key, value in described.items() if not inspect.getdoc(value)] == []


@pytest.mark.parametrize("name", PUBLIC_MODULES)
def test_every_public_function_explains_its_parameters(name):
    module = import_module(name)
    functions = [f for key in module.__all__ if inspect.isfunction(f := getattr(module, key))]
    unexplained = [
        f.__name__
        for f in functions
        if inspect.signature(f).parameters and "Parameters\n----------" not in inspect.getdoc(f)
    ]
    assert unexplained == []


def test_the_reference_has_every_public_module():
    pages = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs/api").glob("*.md"))
    assert set(re.findall(r"^::: (\S+)", pages, re.MULTILINE)) == set(PUBLIC_MODULES)


def test_importing_congest_loads_no_heavy_library():
    program = "import sys, congest, congest.primitives, algorithms, roundlab; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "congest" in loaded and not {"numpy", "networkx", "scipy"} & set(loaded)
