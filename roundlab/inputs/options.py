"""How input files are read, and how large an input may be."""

from dataclasses import dataclass, field, fields
from typing import Any

from roundlab_core.errors import InputError

__all__ = ["ReadOptions"]

_DELIMITERS = {"tab": "\t", "space": " ", "comma": ",", "semicolon": ";", "bar": "|"}


def _option(default: object, metavar: str, help: str, choices: tuple[str, ...] = ()) -> Any:
    return field(default=default, metadata={"help": help, "metavar": metavar, "choices": choices})


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The settings of the readers. Each field is a flag: `max_nodes` is `--max-nodes`."""

    format: str | None = _option(None, "NAME", "Format of the file, if not the one detected.")
    columns: str | None = _option(
        None, "U,V", "The endpoint columns of an edge table, by name or by number from 1."
    )
    weight: str | None = _option(
        None, "NAME", "The column or attribute that holds the edge weights, or 'none'."
    )
    directed: bool = _option(False, "", "Read each edge as an arc from its first node.")
    undirected: bool = _option(False, "", "Ignore the direction of arcs.")
    encoding: str | None = _option(None, "NAME", "Text encoding, such as cp1250 or shift_jis.")
    delimiter: str | None = _option(
        None,
        "SIGN",
        "What parts the cells of a table: a sign, 'tab' or 'space'.",
        tuple(_DELIMITERS),
    )
    decimal: str | None = _option(
        None, "point|comma", "The decimal mark of numbers in tables.", ("point", "comma")
    )
    max_nodes: int = _option(10_000_000, "N", "Refuse an input with more nodes.")
    max_edges: int = _option(50_000_000, "N", "Refuse an input with more edges or rows.")
    max_bytes: int = _option(1_000_000_000, "N", "Refuse a file that is larger, decompressed.")
    max_expansion: int = _option(
        500, "N", "Refuse a compressed file that grows past 50 MB and N times its size."
    )
    max_nesting: int = _option(100, "N", "Refuse XML, JSON, GML or DOT that is nested deeper.")

    def __post_init__(self) -> None:
        if self.directed and self.undirected:
            raise InputError("--directed and --undirected contradict each other; give one")
        if self.decimal not in (None, "point", "comma"):
            raise InputError(f"--decimal is {self.decimal!r}; choose from point, comma")
        sign = self.delimiter_sign
        if sign is not None and (len(sign) != 1 or sign.isalnum() or sign in '"\r\n\0'):
            choices = f"give one punctuation mark, or {', '.join(_DELIMITERS)}"
            raise InputError(f"--delimiter is {self.delimiter!r}; {choices}")
        for name in (entry.name for entry in fields(self) if entry.name.startswith("max_")):
            value = getattr(self, name)
            if not isinstance(value, int) or value < 1:
                flag = name.replace("_", "-")
                raise InputError(f"--{flag} must be a positive integer, not {value!r}")

    @property
    def delimiter_sign(self) -> str | None:
        """`delimiter` as a character. A space stands for any run of white space."""
        if self.delimiter is None:
            return None
        text = str(self.delimiter).replace("\\t", "\t")  # A shell passes '\t' as two characters.
        return _DELIMITERS.get(text.lower(), text)

    @property
    def wants_weights(self) -> bool:
        """False if `weight` is "none"."""
        return (self.weight or "").lower() != "none"

    def unused(self, place: str, why: str, *names: str) -> list[str]:
        """A remark for each of these options that was given."""
        return [f"{place}: --{name} is ignored, {why}" for name in names if getattr(self, name)]

    def check_bytes(self, size: int) -> None:
        """Raise InputError if a file of this size is past the limit."""
        if size > self.max_bytes:
            cause = f"larger than the limit of {self.max_bytes:,} bytes"
            raise InputError(f"{cause}; --max-bytes raises it")

    def check_size(self, place: str, *, nodes: int = 0, edges: int = 0) -> None:
        """Raise InputError, starting with `place`, if a count is past its limit."""
        counts = (("nodes", nodes, self.max_nodes), ("edges", edges, self.max_edges))
        for what, count, limit in counts:
            if count > limit:
                shown = f"{count:,}" if count < 10**24 else "over 10^24"
                raise InputError(
                    f"{place}: {shown} {what} is past the limit of {limit:,}; "
                    f"--max-{what} raises it"
                )


DEFAULT_READING = ReadOptions()
