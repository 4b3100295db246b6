"""Spreadsheet formulas as Python expressions. Each gives its text, and its value for viewers that do not calculate.

Only what Excel 2010 and LibreOffice both have is offered. A string becomes part of the formula, so it must never
be a user's.
"""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

Term: TypeAlias = "Formula | float | str"
Address = Callable[["Cell"], str]
# How tightly each kind of formula binds.
_COMPARISON, _JOINING, _SUM, _PRODUCT, _ATOM = range(5)


def _operator(sign: str, binding: int, compute: Callable[[Any, Any], Any], *, flipped: bool = False) -> Any:
    def apply(left: Term, right: Term) -> "Formula":
        return _Operation(sign, binding, compute, *((right, left) if flipped else (left, right)))

    return apply


def _joined(*parts: Any) -> str:
    return "".join(part if isinstance(part, str) else f"{part:.15G}" for part in parts)


class Formula:
    binding = _ATOM

    def text(self, address: Address) -> str:
        raise NotImplementedError

    def evaluate(self) -> Any:
        raise NotImplementedError

    __add__, __radd__ = (_operator("+", _SUM, operator.add, flipped=flipped) for flipped in (False, True))
    __sub__, __rsub__ = (_operator("-", _SUM, operator.sub, flipped=flipped) for flipped in (False, True))
    __mul__, __rmul__ = (_operator("*", _PRODUCT, operator.mul, flipped=flipped) for flipped in (False, True))
    __truediv__, __rtruediv__ = (_operator("/", _PRODUCT, operator.truediv, flipped=each) for each in (False, True))
    __lt__, __le__ = _operator("<", _COMPARISON, operator.lt), _operator("<=", _COMPARISON, operator.le)
    __gt__, __ge__ = _operator(">", _COMPARISON, operator.gt), _operator(">=", _COMPARISON, operator.ge)
    __and__, __rand__ = (_operator("&", _JOINING, _joined, flipped=flipped) for flipped in (False, True))
    equals = _operator("=", _COMPARISON, operator.eq)

    def __neg__(self) -> "Formula":
        return _Call("-", operator.neg, self)


class Cell(Formula):
    """Stands once in some table of the workbook. Formulas that use it refer to that place."""

    def __init__(self, content: "Term | None") -> None:
        self.content, self.value = content, _value(content)

    def text(self, address: Address) -> str:
        return address(self)

    def evaluate(self) -> Any:
        return self.value


@dataclass(frozen=True)
class Allowed:
    low: float
    high: float
    whole: bool
    optional: bool
    words: str  # the same, as an instruction


class Input(Cell):
    """A cell for the reader to change."""

    def __init__(self, value: float | None, allowed: Allowed, hint: str) -> None:
        super().__init__(value)
        self.allowed, self.hint = allowed, hint


class _Operation(Formula):
    def __init__(self, sign: str, binding: int, compute: Callable[[Any, Any], Any], left: Term, right: Term) -> None:
        self._sign, self.binding, self._compute, self._left, self._right = sign, binding, compute, left, right

    def text(self, address: Address) -> str:
        left = _text(self._left, address, self.binding)
        if self.binding == _PRODUCT and self._right == 1:
            return left
        return left + self._sign + _text(self._right, address, self.binding + 1)

    def evaluate(self) -> Any:
        return self._compute(_value(self._left), _value(self._right))


class _Call(Formula):
    def __init__(self, name: str, compute: Callable[..., Any], *arguments: Term) -> None:
        self._name, self._compute, self._arguments = name, compute, arguments

    def text(self, address: Address) -> str:
        return f"{self._name}({','.join(_text(argument, address) for argument in self._arguments)})"

    def evaluate(self) -> Any:
        if self._name == "IF":
            # The branch that is not taken may hold an error.
            return _value(self._compute(_value(self._arguments[0]), *self._arguments[1:]))
        return self._compute(*map(_value, self._arguments))


def _value(term: "Term | None") -> Any:
    return term.evaluate() if isinstance(term, Formula) else term


def _text(term: Term, address: Address, binding: int = _COMPARISON) -> str:
    if isinstance(term, Formula):
        return term.text(address) if term.binding >= binding else f"({term.text(address)})"
    if isinstance(term, str):
        return '"' + term.replace('"', '""') + '"'
    return str(term).upper() if isinstance(term, bool) else f"{term:.15G}"


def _function(name: str, compute: Callable[..., Any]) -> Callable[..., Formula]:
    return lambda *arguments: _Call(name, compute, *arguments)


def _gamma(x: float, shape: float, scale: float, cumulative: bool) -> float:
    from scipy.special import gammainc

    if cumulative:
        return float(gammainc(shape, x / scale))
    return math.exp((shape - 1) * math.log(x / scale) - x / scale - math.lgamma(shape)) / scale


def _poisson(count: float, mean: float, cumulative: bool) -> float:
    chance = _gamma(mean, int(count) + 1, 1, cumulative)
    return 1 - chance if cumulative else chance


IF = _function("IF", lambda test, then, otherwise: then if test else otherwise)
AND = _function("AND", lambda *tests: all(tests))
OR = _function("OR", lambda *tests: any(tests))
ISNUMBER = _function("ISNUMBER", lambda value: isinstance(value, int | float))
ISBLANK = _function("ISBLANK", lambda value: value is None)
MIN = _function("MIN", min)
MAX = _function("MAX", max)
ABS = _function("ABS", abs)
INT = _function("INT", math.floor)
EXP = _function("EXP", math.exp)
POISSON = _function("POISSON", _poisson)
GAMMADIST = _function("GAMMADIST", _gamma)


def rounded_up(amount: Formula) -> Formula:
    """Of an amount that is not negative. 21 / (1 − 0.3) is 30.000000000000004, and gives 30."""
    return _Call("ROUNDUP", lambda value, _: math.ceil(value), amount * (1 - 1e-12), 0)


def first_of(*cases: tuple[Term, Term], otherwise: Term) -> Term:
    """The result of the first (test, result) whose test holds."""
    for test, result in reversed(cases):
        otherwise = IF(test, result, otherwise)
    return otherwise
