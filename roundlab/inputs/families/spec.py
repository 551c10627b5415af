"""The parser for `name:size,key=value`."""

import difflib
import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from roundlab.inputs.families.registry import FAMILIES, SHARED_PARAMETERS, Family, Parameter
from roundlab.inputs.files.numbers import plain_number
from roundlab.inputs.files.source import quoted
from roundlab.inputs.options import DEFAULT_READING, ReadOptions
from roundlab.text import listing, naming, printable, shortened
from roundlab_core.errors import InputError


@dataclass(frozen=True)
class Spec:
    """A family with its sizes and parameters, checked and within the limits."""

    family: Family
    sizes: tuple[int, ...]
    parameters: Mapping[str, Any]
    """The family's own, with defaults filled in."""
    weights: int | None = None
    seed: int | None = None
    """Given where the input is to stay the same whatever the seed of the run."""
    inline: Any = None
    """The graph or the array, if the text writes it out in full."""


def is_family(text: str | os.PathLike[str]) -> bool:
    """Whether the text starts with a family's name and no file is called that."""
    return isinstance(text, str) and _split(text)[0] in FAMILIES and not os.path.isfile(text)


def parse_spec(text: str, *, reading: ReadOptions = DEFAULT_READING) -> Spec:
    """Parse a family such as `regular:1000,d=4`, or raise InputError with the cause."""
    family, size, settings = _family_of(text)
    if family.parse_inline:
        with naming(shortened(text, 60)):
            n, content = family.parse_inline([size, *settings])
        reading.check_size(shortened(text, 60), nodes=n)
        return Spec(family, (n,), {}, inline=content)
    values = _parameters(text, family, settings)
    shared = {name: values.pop(name, None) for name in SHARED_PARAMETERS}
    sizes = _sizes(text, family, size)
    if sizes and min(sizes) < (least := family.least(**values)):
        raise _error(text, f"the size must be at least {least:,}")
    if family.name == "regular" and sizes[0] * values["d"] % 2:
        raise _error(text, "no such graph exists, since N and d are both odd")
    if family.name == "gnp" and None not in (values["p"], values["d"]):
        raise _error(text, "give p or d, not both")
    if max(sizes, default=0) > 10**24:  # Counting the edges could overflow a float.
        reading.check_size(printable(text), nodes=max(sizes))
    nodes, edges = family.counts(*sizes, **values)
    reading.check_size(printable(text), nodes=nodes, edges=edges)
    return Spec(family, sizes, values, **shared)


def spec_for_size(family_text: str, n: int) -> str:
    """The member of a family that has about n nodes.

    `ktree,k=3` gives `ktree:n,k=3` and `grid` a square. In `grid:8x` and `grid:8x{n}`
    the open side is chosen to fit. Anywhere else, `{n}` stands for n itself.
    """
    if n < 1:
        raise _error(family_text, f"the number of nodes must be at least 1, not {n}")
    family, size, settings = _family_of(family_text)
    if not family.sizes:
        raise _error(family_text, f"this is a single {family.input}, which has no other sizes")
    settings = [setting.replace("{n}", str(n)) for setting in settings]
    values = _parameters(family_text, family, settings)
    own = {name: values[name] for name in family.parameters}
    least = family.least(**own)
    fixed_side = re.fullmatch(r"([1-9]\d{0,17})x(?:\{n\})?|(?:\{n\})?x([1-9]\d{0,17})", size)
    if family.sizes == 2 and fixed_side:
        rows, columns = fixed_side.groups()
        other = max(least, round(n / int(rows or columns)))
        size = f"{rows or other}x{columns or other}"
    elif "{n}" in size:
        size = size.replace("{n}", str(n))
    elif size:
        raise _error(family_text, f"leave out the size, as in {family.name}, so that it can vary")
    else:
        size = "x".join([str(max(least, family.fit(n, **own)))] * family.sizes)
    return ",".join([f"{family.name}:{size}", *settings])


def closest_family(text: str) -> Family | None:
    """The family whose name the text may be a misspelling of."""
    close = difflib.get_close_matches(_split(text)[0], FAMILIES, n=1, cutoff=0.7)
    return FAMILIES[close[0]] if close else None


def _error(text: str, cause: str) -> InputError:
    return InputError(f"{printable(text)}: {cause}")


def _split(text: str) -> tuple[str, str, list[str]]:
    """The name, the size and the settings."""
    first, *settings = (part.strip() for part in text.split(","))
    name, _, size = (part.strip() for part in first.partition(":"))
    if "=" in size:
        size, settings = "", [size, *settings]
    return name.lower().replace("_", "-"), size.lower().replace("×", "x"), settings


def _family_of(text: str) -> tuple[Family, str, list[str]]:
    name, size, settings = _split(text)
    if name not in FAMILIES:
        close = closest_family(text)
        hint = f"did you mean {close.usage}?" if close else f"choose from {listing(FAMILIES, 99)}"
        raise _error(text, f"no family is called {quoted(name)}; {hint}")
    return FAMILIES[name], size, settings


def _sizes(text: str, family: Family, size: str) -> tuple[int, ...]:
    try:
        sizes = [plain_number(part.strip().replace("_", "")) for part in size.split("x") if size]
    except ValueError:
        sizes = [math.nan]
    if len(sizes) != family.sizes or not all(isinstance(part, int) for part in sizes):
        whole = ", with whole numbers" if family.sizes else ", with no size"
        raise _error(text, f"write it as {family.usage}{whole}")
    return tuple(map(int, sizes))


def _parameters(text: str, family: Family, settings: list[str]) -> dict[str, Any]:
    known = {**family.parameters, **SHARED_PARAMETERS}
    if family.input != "graph":
        del known["weights"]
    given: dict[str, Any] = {}
    for setting in settings:
        name, equals, value = (part.strip() for part in setting.partition("="))
        if name not in known or not equals:
            offered = ", ".join(f"{key}=" for key in known)
            raise _error(
                text, f"{quoted(setting)} is not understood; {family.name} takes {offered}"
            )
        if name in given:
            raise _error(text, f"{name} is given twice")
        given[name] = _value(text, name, value, known[name])
    return {name: parameter.default for name, parameter in known.items()} | given


def _value(text: str, name: str, value: str, parameter: Parameter) -> int | float:
    try:
        parsed = plain_number(value)
    except ValueError:
        parsed = math.nan
    if isinstance(parsed, int | parameter.type) and parameter.least <= parsed <= parameter.most:
        return parsed
    kind = "a whole number" if parameter.type is int else "a number"
    upper = " up" if parameter.most == math.inf else f" to {parameter.most:,}"
    raise _error(text, f"{name} must be {kind} from {parameter.least}{upper}, not {quoted(value)}")
