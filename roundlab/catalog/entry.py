"""What the table of algorithms says about each one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from roundlab.jobs import Job
from roundlab_core.errors import InputError


@dataclass(frozen=True)
class Option:
    """One option of an algorithm: ``block_size`` is the flag ``--block-size``."""

    name: str
    help: str
    parse: Callable[[str], Any] = str
    """Turns the typed text into a value, or raises ValueError. ``bool`` makes a switch."""
    default: Any = None
    choices: tuple[str, ...] = ()
    required: bool = False
    metavar: str = "VALUE"

    @property
    def flag(self) -> str:
        return flag_for(self.name)

    @property
    def described(self) -> str:
        """The help, with the choices and the default."""
        choices = f" One of {', '.join(self.choices)}." if self.choices else ""
        unset = self.default is None or self.default is False
        default = "" if unset else f" Default: {self.default}."
        return self.help + choices + (" Required." if self.required else default)

    def value(self, given: object) -> Any:
        """The value of the option, from typed text, a Python value or None for the default."""
        if given is None:
            return self.default
        if self.choices and given not in self.choices:
            raise InputError(f"{self.flag} is {given!r}; choose from {', '.join(self.choices)}")
        if self.parse is bool:
            return str(given).lower() not in ("false", "no", "0")
        try:
            return self.parse(str(given))
        except InputError:
            raise
        except (ValueError, ArithmeticError):
            raise InputError(f"{self.flag} cannot be {given!r}. {self.help}") from None


def flag_for(name: str) -> str:
    return "--" + name.replace("_", "-")


def positive_integer(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


ENGINE = Option(
    "engine",
    "Run a generator per node, or all nodes at once over NumPy.",
    default="actors",
    choices=("actors", "arrays"),
)
PROCESSORS = Option(
    "processors",
    "Physical processors, from 1 up. By default, as many as are asked for.",
    positive_integer,
    metavar="P",
)


@dataclass(frozen=True)
class Algorithm:
    """A runnable algorithm, as ``run``, ``sweep``, ``step`` and ``list`` see it."""

    name: str
    summary: str
    machine: Literal["congest", "pram", "sequential"]
    prepare: Callable[..., Job]
    """``prepare(instance, seed, **options)``. It imports the algorithm, so the table is light."""
    input: Literal["graph", "trapezoids", "size"] = "graph"
    options: tuple[Option, ...] = ()
    bounds: Mapping[str, str] = field(default_factory=dict)
    """Claimed bound by metric, in n, m, D, degree, the options and the answer's ``measures``."""
    parallel_edges: Literal["min", "sum"] = "min"
    """How the weights of a file's parallel edges are merged."""

    @property
    def machine_name(self) -> str:
        return self.machine if self.machine == "sequential" else self.machine.upper()

    def settle(self, given: Mapping[str, object]) -> dict[str, Any]:
        """Every option's value, with defaults filled in. Refuses unknown and missing ones."""
        known = {option.name: option for option in self.options}
        for name, value in given.items():
            if name not in known and value is not None:
                offered = ", ".join(option.flag for option in self.options) or "no options"
                raise InputError(f"{self.name} has no option {flag_for(name)}; it takes {offered}")
        for option in self.options:
            if option.required and given.get(option.name) is None:
                raise InputError(f"{self.name} needs {option.flag}. {option.help}")
        return {name: option.value(given.get(name)) for name, option in known.items()}
