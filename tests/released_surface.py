"""Describes the public surface of the roundlab on the path: names, parameters and flags.

Run at a release to write the file that later versions are held to:

    python tests/released_surface.py > tests/released/VERSION.json
"""

import contextlib
import dataclasses
import inspect
import io
import json
import re
from importlib import import_module

PUBLIC_MODULES = (
    "algorithms",
    "algorithms.classic",
    "algorithms.classic.arrays",
    "algorithms.consensus",
    "algorithms.degree_spt",
    "algorithms.dynamic_mst",
    "algorithms.hinge",
    "algorithms.parallel",
    "algorithms.partition",
    "algorithms.separator",
    "congest",
    "congest.arrays",
    "congest.primitives",
    "congest.testing",
    "congest.testing.checkers",
    "congest.testing.strategies",
    "pram",
    "pram.primitives",
    "pram.testing",
    "roundlab",
)
SHOWN_IN_THE_DOCS = {
    "roundlab.catalog.entry": ["Algorithm"],
    "roundlab.inputs": ["load_graph"],
    "roundlab.jobs": ["Answer", "CongestJob"],
    "roundlab.runner": ["run_job"],
}
# Only the runtimes make these, from private parts. Their attributes are public, not their making.
HANDED_OUT = {
    "congest": ("NodeState", "Turn"),
    "congest.arrays": ("Inbox", "Nodes", "Result", "Values", "Variable"),
    "congest.primitives": ("Parts", "Tree"),
    "pram": ("SharedArray",),
}


def parameters(value):
    """As a signature has them, with `=` after the optional ones; None if it has none."""
    if not callable(value):
        return None
    try:
        found = inspect.signature(value).parameters.values()
    except ValueError:
        return None
    words = []
    for p in found:
        if p.kind is p.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        stars = {p.VAR_POSITIONAL: "*", p.VAR_KEYWORD: "**"}.get(p.kind, "")
        words.append(stars + p.name + "=" * (p.default is not p.empty))
    return " ".join(words)


def members(cls):
    inherited = {name for base in (Exception, tuple, dict) for name in dir(base)}
    fields = (
        [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    )
    return sorted(name for name in {*dir(cls), *fields} - inherited if not name.startswith("_"))


def names():
    exported = dict(SHOWN_IN_THE_DOCS)
    for module in PUBLIC_MODULES:
        with contextlib.suppress(ModuleNotFoundError):  # It came with a later release.
            exported[module] = import_module(module).__all__
    surface = {}
    for module, keys in exported.items():
        for key in keys:
            value = getattr(import_module(module), key)
            is_handed_out = key in HANDED_OUT.get(module, ())
            surface[f"{module}:{key}"] = None if is_handed_out else parameters(value)
            for member in members(value) if inspect.isclass(value) else ():
                surface[f"{module}:{key}.{member}"] = parameters(getattr(value, member, None))
    return surface


def printed(*arguments):
    from roundlab.cli import main

    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        main(arguments)
    return out.getvalue()


def commands():
    listed = re.findall(r"^  (\w+)  ", printed("--help").partition("Commands:")[2], re.MULTILINE)
    flag = re.compile(r"^  (?:-\w, )?(--[\w-]+)", re.MULTILINE)
    return {name: " ".join(sorted(flag.findall(printed(name, "--help")))) for name in listed}


def algorithms():
    from roundlab.catalog import ALGORITHMS

    return {
        name: " ".join(f"{o.flag}={choice}" for o in entry.options for choice in o.choices or [""])
        for name, entry in ALGORITHMS.items()
    }


def surface():
    families = [family["name"] for family in json.loads(printed("list", "--json"))["families"]]
    words = {"families": " ".join(families), **commands(), **algorithms()}
    return {"names": names(), "words": words}


if __name__ == "__main__":
    print(json.dumps(surface(), indent=0, sort_keys=True))
