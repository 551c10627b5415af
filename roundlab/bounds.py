"""Bounds such as ``sqrt(n) * log(n) + D``: parsed into a tree, never run as code."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from roundlab.text import printable
from roundlab_core.errors import InputError

Notation = Literal["O", "Ω", "Θ"]

_LONGEST = 300
_MOST_NESTING = 30


def _log_star(value: float) -> float:
    times = 0
    while 1 < value < math.inf:
        value, times = math.log2(value), times + 1
    return times


_FUNCTIONS: Mapping[str, Callable[..., float]] = {
    "log": math.log2,
    "log2": math.log2,
    "lg": math.log2,
    "ln": math.log,
    "log10": math.log10,
    "logstar": _log_star,
    "sqrt": math.sqrt,
    "ceil": math.ceil,
    "floor": math.floor,
    "min": min,
    "max": max,
}
_OPERATORS: Mapping[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
}
_SPELLINGS = {"**": "^", "·": "*", "×": "*", "−": "-", "√": "sqrt", "log*": "logstar"}
_SPELLINGS |= {"Δ": "degree", "α": "alpha", "ε": "epsilon"}
_NOTATIONS: Mapping[str, Notation] = {
    "Ω": "Ω",
    "\N{OHM SIGN}": "Ω",  # What some keyboards and PDF files give for it.
    "Omega": "Ω",
    "Θ": "Θ",
    "Theta": "Θ",
}
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_NAME = r"[A-Za-z][A-Za-z0-9_]*"
_TOKEN = re.compile(rf"log\*(?!\*)|\*\*|{_NUMBER}|{_NAME}|\S")


@dataclass(frozen=True)
class _Term:
    """A number, a name, or a function applied to terms."""

    head: float | str | Callable[..., float]
    arguments: tuple[_Term, ...] = ()

    def walk(self) -> Iterator[_Term]:
        yield self
        for argument in self.arguments:
            yield from argument.walk()

    def value(self, variables: Mapping[str, float]) -> float:
        if not callable(self.head):
            return variables.get(self.head, math.nan) if isinstance(self.head, str) else self.head
        arguments = [argument.value(variables) for argument in self.arguments]
        if any(map(math.isnan, arguments)):
            return math.nan
        try:
            return float(self.head(*arguments))
        except (ValueError, ArithmeticError):
            return math.nan


class Bound:
    """A parsed bound: an upper one, unless it is written as ``Ω(…)`` or ``Θ(…)``.

    Parameters
    ----------
    text
        The bound, as docs/sweeps.md describes it.
    place
        Where the user wrote it. Error messages start with this.

    Raises
    ------
    InputError
        If the text is no bound.
    """

    def __init__(self, text: str, place: str = "--bound") -> None:
        self.text = " ".join(text.split())
        self.notation, self._root = _Parser(self.text, place).parse()
        self.names = {term.head for term in self._root.walk() if isinstance(term.head, str)}

    def value(self, variables: Mapping[str, float]) -> float:
        """The value, or NaN where it is undefined or one of its names has no value."""
        return self._root.value(variables)

    def parts(self, variables: Mapping[str, float]) -> tuple[float, ...]:
        """The value of every subexpression, the whole first."""
        return tuple(term.value(variables) for term in self._root.walk())


class _Parser:
    """Recursive descent. Factors side by side multiply, as in ``n log n``."""

    def __init__(self, text: str, place: str) -> None:
        self._text, self._place = text, place
        self._depth = 0
        if len(text) > _LONGEST:
            raise InputError(f"{place} has {len(text):,} characters; the limit is {_LONGEST}")
        if re.match(r"Õ|~[OΩΘ]|[OΩΘ][~\u0303]", text):
            raise self._error("a tilde hides logarithms; write them out, as in sqrt(n) * log(n)^2")
        digits = str.maketrans(_SUPERSCRIPTS, "0123456789")
        plain = re.sub(f"[{_SUPERSCRIPTS}]+", lambda m: f"^{m[0].translate(digits)} ", text)
        plain = re.sub(r"\bO ?\(", "(", plain)
        # Reversed, so that the next token is popped from the end.
        self._tokens = [_SPELLINGS.get(token, token) for token in _TOKEN.findall(plain)][::-1]

    def parse(self) -> tuple[Notation, _Term]:
        if self._at_notation():
            notation = _NOTATIONS[self._tokens.pop()]
            term = self._atom()
            if self._next:
                raise self._error(f"{notation}(…) must enclose the whole bound")
            return notation, term
        term = self._sum()
        if self._next:
            raise self._unexpected("an operator")
        return "O", term

    def _at_notation(self) -> bool:
        return self._next in _NOTATIONS and self._tokens[-2:-1] == ["("]

    @property
    def _next(self) -> str:
        return self._tokens[-1] if self._tokens else ""

    def _take(self, *wanted: str) -> str:
        return self._tokens.pop() if self._next in wanted else ""

    def _sum(self) -> _Term:
        term = self._product()
        while sign := self._take("+", "-"):
            term = _Term(_OPERATORS[sign], (term, self._product()))
        return term

    def _product(self) -> _Term:
        term = self._factor()
        while (sign := self._take("*", "/")) or re.fullmatch(rf"{_NAME}|\(", self._next):
            term = _Term(_OPERATORS[sign or "*"], (term, self._factor()))
        return term

    def _factor(self) -> _Term:
        self._depth += 1
        if self._depth > _MOST_NESTING:
            raise self._error(f"it is nested more than {_MOST_NESTING} deep")
        if self._take("-"):
            term = _Term(operator.neg, (self._factor(),))
        else:
            term = self._atom()
            if self._take("^"):
                term = _Term(math.pow, (term, self._factor()))
        self._depth -= 1
        return term

    def _atom(self) -> _Term:
        if self._at_notation():
            raise self._error(f"{_NOTATIONS[self._next]}(…) must enclose the whole bound")
        if self._take("("):
            return self._closed(self._sum())
        if re.fullmatch(_NUMBER, self._next):
            return _Term(float(self._tokens.pop()))
        if not re.fullmatch(_NAME, self._next):
            raise self._unexpected("a number, a name or '('")
        name = self._tokens.pop()
        return self._call(name) if name in _FUNCTIONS else _Term(name)

    def _call(self, name: str) -> _Term:
        """``log(n)``, ``log n`` or ``log^2 n``."""
        power = self._factor() if self._take("^") else None
        if self._take("("):
            arguments = [self._sum()]
            while self._take(","):
                arguments.append(self._sum())
            term = self._closed(_Term(_FUNCTIONS[name], tuple(arguments)))
        else:
            term = _Term(_FUNCTIONS[name], (self._factor(),))
        several = name in ("min", "max")
        if several != (len(term.arguments) > 1):
            raise self._error(f"{name} takes {'two or more values' if several else 'one value'}")
        return _Term(math.pow, (term, power)) if power else term

    def _closed(self, term: _Term) -> _Term:
        if not self._take(")"):
            raise self._unexpected("')'")
        return term

    def _unexpected(self, wanted: str) -> InputError:
        found = repr(self._next) if self._next else "the end"
        return self._error(f"expected {wanted} but found {found}")

    def _error(self, cause: str) -> InputError:
        return InputError(f'{self._place} "{printable(self._text)}": {cause}')
