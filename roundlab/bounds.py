"""Bounds such as ``sqrt(n) * log(n) + D``: parsed into a tree, never run as code."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Mapping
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
class Expression:
    """A number, a name, or an operator or function (``"+"``, ``"log"``) with its operands."""

    head: float | str
    operands: tuple[Expression, ...] = ()

    @property
    def names(self) -> set[str]:
        """The names of the quantities in it."""
        if not self.operands:
            return {self.head} if isinstance(self.head, str) else set()
        return {name for operand in self.operands for name in operand.names}

    def value(self, variables: Mapping[str, float]) -> float:
        """The value, or NaN where it is undefined or one of its names has no value."""
        if not isinstance(self.head, str):
            return self.head
        if not self.operands:
            return variables.get(self.head, math.nan)
        values = [operand.value(variables) for operand in self.operands]
        if any(map(math.isnan, values)):
            return math.nan
        try:
            return float((_OPERATORS.get(self.head) or _FUNCTIONS[self.head])(*values))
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
        self.notation, self.expression = _Parser(self.text, place).parse()
        self.names = self.expression.names

    def value(self, variables: Mapping[str, float]) -> float:
        """The value, or NaN where it is undefined or one of its names has no value."""
        return self.expression.value(variables)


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

    def parse(self) -> tuple[Notation, Expression]:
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

    def _sum(self) -> Expression:
        term = self._product()
        while sign := self._take("+", "-"):
            term = Expression(sign, (term, self._product()))
        return term

    def _product(self) -> Expression:
        term = self._factor()
        while (sign := self._take("*", "/")) or re.fullmatch(rf"{_NAME}|\(", self._next):
            term = Expression(sign or "*", (term, self._factor()))
        return term

    def _factor(self) -> Expression:
        self._depth += 1
        if self._depth > _MOST_NESTING:
            raise self._error(f"it is nested more than {_MOST_NESTING} deep")
        if self._take("-"):
            term = Expression("*", (Expression(-1.0), self._factor()))
        else:
            term = self._atom()
            if self._take("^"):
                term = Expression("^", (term, self._factor()))
        self._depth -= 1
        return term

    def _atom(self) -> Expression:
        if self._at_notation():
            raise self._error(f"{_NOTATIONS[self._next]}(…) must enclose the whole bound")
        if self._take("("):
            return self._closed(self._sum())
        if re.fullmatch(_NUMBER, self._next):
            return Expression(float(self._tokens.pop()))
        if not re.fullmatch(_NAME, self._next):
            raise self._unexpected("a number, a name or '('")
        name = self._tokens.pop()
        return self._call(name) if name in _FUNCTIONS else Expression(name)

    def _call(self, name: str) -> Expression:
        """``log(n)``, ``log n`` or ``log^2 n``."""
        power = self._factor() if self._take("^") else None
        if self._take("("):
            arguments = [self._sum()]
            while self._take(","):
                arguments.append(self._sum())
            term = self._closed(Expression(name, tuple(arguments)))
        else:
            term = Expression(name, (self._factor(),))
        several = name in ("min", "max")
        if several != (len(term.operands) > 1):
            raise self._error(f"{name} takes {'two or more values' if several else 'one value'}")
        return Expression("^", (term, power)) if power else term

    def _closed(self, term: Expression) -> Expression:
        if not self._take(")"):
            raise self._unexpected("')'")
        return term

    def _unexpected(self, wanted: str) -> InputError:
        found = repr(self._next) if self._next else "the end"
        return self._error(f"expected {wanted} but found {found}")

    def _error(self, cause: str) -> InputError:
        return InputError(f'{self._place} "{printable(self._text)}": {cause}')
