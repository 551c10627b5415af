"""What the table of algorithms says about each one."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from roundlab.jobs import Job
from roundlab_core.errors import InputError

if TYPE_CHECKING:
    from roundlab.experiment import Experiment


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
    panel: str = ""
    """The heading under which ``--help`` shows it, if not that of its owner."""
    repeatable: bool = False
    """Whether the flag may stand several times. Its value is then a tuple, and never a list of
    values to sweep over."""

    @property
    def flag(self) -> str:
        """The option as it is typed."""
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
        if self.repeatable:
            texts = given if isinstance(given, list | tuple) else [given]
            return tuple(map(self._parsed, texts))
        return self._parsed(given)

    def _parsed(self, given: object) -> Any:
        try:
            return self.parse(str(given))
        except InputError:
            raise
        except (ValueError, ArithmeticError):
            raise InputError(f"{self.flag} cannot be {given!r}. {self.help}") from None


def flag_for(name: str) -> str:
    """The flag for a Python name."""
    return "--" + name.replace("_", "-")


def positive_integer(text: str) -> int:
    """Parse a whole number from 1 up."""
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def whole_number(text: str) -> int:
    """Parse a whole number from 0 up."""
    if int(text) < 0:
        raise ValueError(text)
    return int(text)


SOURCE = Option("source", "The node to start from. By default the first.", metavar="NODE")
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
    """A runnable algorithm, as ``run``, ``sweep``, ``step``, ``check`` and ``list`` see it."""

    name: str
    summary: str
    machine: Literal["congest", "pram", "sequential"]
    prepare: Callable[..., Job]
    """``prepare(instance, seed, **options)``. It imports the algorithm, so the table is light."""
    input: Literal["graph", "array", "trapezoids", "size"] = "graph"
    options: tuple[Option, ...] = ()
    bounds: Mapping[str, str] = field(default_factory=dict)
    """Claimed bound by metric, in n, m, D, degree, the options and the answer's ``measures``."""
    parallel_edges: Literal["min", "sum"] = "min"
    """How the weights of a file's parallel edges are merged."""
    family: str | Callable[..., Any] | None = None
    """Its own inputs, of which a bare number is a size: a name, or ``family(n, seed)``."""
    check: Mapping[str, Any] = field(default_factory=dict)
    """Keywords for the testing kit, as ``roundlab check`` calls it."""
    experiment: Experiment | None = None
    """The user's experiment or function. A bundled algorithm makes its own in ``prepare``."""

    @property
    def defaults(self) -> dict[str, Any]:
        """The default value of each parameter of a user's function."""
        from roundlab.experiment.signature import defaults_of

        return {} if self.experiment is None else defaults_of(self.experiment.algorithm)

    @property
    def machine_name(self) -> str:
        """The machine as a sentence names it."""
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
