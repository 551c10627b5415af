"""From what the user asked for to lists of sizes, families and settings."""

from __future__ import annotations

import inspect
import itertools
import numbers
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from roundlab.catalog.entry import Algorithm, Option, flag_for
from roundlab.catalog.runtime import RUNTIME_OPTIONS
from roundlab.text import listing, printable, shortened
from roundlab_core.errors import InputError

Family = str | Callable[..., Any]

_FOR_AN_EXPERIMENT = "; if they depend on the graph, sweep roundlab.Experiment(function, params=…)"
_SIZE = r"(2(?:\^|\*\*))?([0-9][0-9_]{0,17})"


def as_list(value: Any) -> list[Any]:
    """A list, tuple, range, array or generator as a list, and anything else as a list of one."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    several = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
    return list(value) if several else [value]


def whole_number(value: object, flag: str) -> int:
    """The value as an int, if it is one from 1 up."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < 1:
        raise InputError(f"{flag} must be a whole number from 1 up, not {printable(value)}")
    return int(value)


def by_name(given: object, keyword: str) -> Mapping[str, Any]:
    """The value of a keyword that takes a mapping, such as ``params``."""
    if given is None or (isinstance(given, Mapping) and all(isinstance(k, str) for k in given)):
        return given or {}
    hint = _FOR_AN_EXPERIMENT if callable(given) and keyword == "params" else ""
    raise InputError(f"{keyword} takes a dict by name, not {shortened(repr(given), 60)}{hint}")


def parse_inputs(given: object) -> list[str]:
    """The files and family members, each once."""
    if callable(given) or isinstance(given, Mapping):
        raise InputError(
            "inputs are the files to run on, not the nodes' inputs; "
            "for those, sweep roundlab.Experiment(function, inputs=…)"
        )
    for spec in (specs := as_list(given)):
        if not isinstance(spec, str | os.PathLike):
            raise InputError(
                f"an input is a file or a family such as grid:8x8, not a {type(spec).__name__}; "
                "write a graph to a file first"
            )
    return list(dict.fromkeys(map(os.fspath, specs)))


def parse_sizes(given: str | int | Iterable[int]) -> list[int]:
    """Sizes in order, from numbers or from text such as ``100,300`` and ``2^6..2^10``."""
    if not isinstance(given, str):
        return sorted({whole_number(size, "--n") for size in as_list(given)})
    sizes = set()
    for part in given.split(","):
        ends = [_size(end.strip(), given) for end in part.split("..", 1)]
        if ends[0] > ends[-1]:
            raise InputError(f"--n {printable(part)}: the smaller size comes first")
        sizes |= {ends[0] << times for times in range((ends[-1] // ends[0]).bit_length())}
    return sorted(sizes)


def _size(text: str, whole: str) -> int:
    match = re.fullmatch(_SIZE, text)
    digits = int(match[2].replace("_", "")) if match else 0
    if not match or (digits > 62 if match[1] else digits < 1):
        raise InputError(
            f"--n {printable(whole)}: {text!r} is not a size; write 100,200,400 or, "
            "for sizes that double, 64..1024 or 2^6..2^10"
        )
    return 1 << digits if match[1] else digits


def parse_families(given: Family | Iterable[Family]) -> list[Family]:
    """``path,ktree,k=2,3`` is three families: ``path``, ``ktree,k=2`` and ``ktree,k=3``."""
    families: list[Family] = []
    for item in as_list(given):
        families += [item] if callable(item) else _spelled_out(str(item))
    return list(dict.fromkeys(families))


def _spelled_out(text: str) -> list[str]:
    # A family is a list of axes: its name, then the values of each parameter.
    families: list[list[list[str]]] = []
    for part in map(str.strip, text.split(",")):
        last = families[-1][-1][-1] if families else ""
        if "=" in last and re.match(r"[0-9.]", part):  # Another value of the last parameter.
            families[-1][-1].append(f"{last.rpartition('=')[0]}={part}")
        elif families and re.match(r"\w+ *=", part):
            families[-1].append([part])
        else:
            families.append([[part]])
    return [",".join(parts) for axes in families for parts in itertools.product(*axes)]


def combinations(grid: Mapping[str, Sequence[Any]]) -> Iterator[dict[str, Any]]:
    """Each way of choosing one value for every name."""
    for values in itertools.product(*grid.values()):
        yield dict(zip(grid, values, strict=True))


def options_of(algorithm: Algorithm) -> dict[str, Option]:
    """The algorithm's options and those of its machine."""
    return {o.name: o for o in (*RUNTIME_OPTIONS[algorithm.machine], *algorithm.options)}


def share_options(
    algorithms: Sequence[Algorithm], given: Mapping[str, Any]
) -> list[dict[str, list[Any]]]:
    """For each algorithm, the values that it takes. Every value must suit some algorithm."""
    shares: list[dict[str, list[Any]]] = [{} for _ in algorithms]
    for spelled, value in given.items():
        name = spelled.lstrip("-").replace("-", "_")
        takers = [
            (share, option)
            for share, algorithm in zip(shares, algorithms, strict=True)
            if (option := options_of(algorithm).get(name))
        ]
        if not takers:
            offered = {option.flag for a in algorithms for option in options_of(a).values()}
            raise InputError(
                f"{listing(a.name for a in algorithms)}: no option {printable(flag_for(name))}; "
                f"choose from {listing(sorted(offered), 99)}"
            )
        values = _values(takers[0][1], value)
        for share, option in takers:
            suited = [v for v in values if v is None or v in (option.choices or [v])]
            share[name] = suited or values  # If none suits, the option itself says why.
        for unused in (v for v in values if all(v not in share[name] for share, _ in takers)):
            takers[0][1].value(unused)
    return shares


def _values(option: Option, value: Any) -> list[Any]:
    if option.repeatable:  # The flag's several values make one setting.
        return [tuple(as_list(value))]
    # The commas in a list of faults, as in --crash 3@10,7@25, are its own.
    is_a_list = option.panel == "Faults" and ("NODE" in option.metavar or ">" in option.metavar)
    if isinstance(value, str) and not is_a_list and not os.path.isfile(value):
        return [part.strip() for part in value.split(",")]
    values = _filled(option.flag, value)
    if any(map(callable, values)):
        raise InputError(f"{option.flag} takes a name or a value, not a function. {option.help}")
    return [os.fspath(v) if isinstance(v, os.PathLike) else v for v in values]


def share_params(
    functions: Sequence[Callable[..., Any] | None], given: Mapping[str, Any]
) -> list[dict[str, list[Any]]]:
    """For each of the user's functions, the parameters that it names."""
    shares: list[dict[str, list[Any]]] = [{} for _ in functions]
    for name, value in given.items():
        pairs = zip(shares, functions, strict=True)
        takers = [share for share, function in pairs if function and _takes(function, name)]
        for share in takers or shares:  # If none takes it, the runner says why.
            share[name] = _filled(f"--param {printable(name)}", value)
    return shares


def _takes(function: Callable[..., Any], name: str) -> bool:
    parameters = inspect.signature(function).parameters.values()
    return any(p.name == name or p.kind is p.VAR_KEYWORD for p in parameters)


def _filled(flag: str, value: Any) -> list[Any]:
    if not (values := as_list(value)):
        raise InputError(f"{flag} has no values to sweep")
    return values
