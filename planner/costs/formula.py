"""Arithmetic formulas. The text is parsed into a tree of numpy operations and is never run as Python."""

import ast
import re
import unicodedata
import warnings
from collections.abc import Callable, Mapping
from functools import reduce
from itertools import combinations, pairwise
from typing import Any

import numpy as np

from planner.errors import InputError, closest, quoted

MOST_CHARACTERS = 2000
MOST_DEPTH = 100
_MOST_ARGUMENTS = 20

Term = Callable[[Mapping[str, Any]], Any]

_ARITHMETIC = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
}
_COMPARISONS = {
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
}
_FUNCTIONS: dict[str, np.ufunc] = {
    "min": np.minimum,
    "max": np.maximum,
    "abs": np.abs,
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
}
_SIGNS = str.maketrans(
    {
        "^": "**",
        "×": "*",
        "·": "*",
        "÷": "/",
        "−": "-",
        "–": "-",
        "≤": "<=",
        "≥": ">=",
        "μ": "mu",
        "µ": "mu",
        "“": "",
        "”": "",
    }
)
_RAISED = re.compile("[⁺⁻]?[⁰¹²³⁴-⁹]+")
_ALLOWED = f"A formula may use + - * / ^, comparisons, 'a if test else b', and {', '.join(_FUNCTIONS)}."


class Formula:
    """Call it with arrays by variable name. Overflow gives inf and an undefined value NaN."""

    def __init__(self, text: str, variables: tuple[str, ...]) -> None:
        self.text, self._variables = text, variables
        self.names: set[str] = set()
        # Terms whose sign changes where the formula may step, kink or blow up; innermost first.
        self.switches: list[Term] = []
        self._term = self._compile(_parse(text))

    def __call__(self, values: Mapping[str, Any]) -> Any:
        return self._term(values)

    def _compile(self, node: ast.expr) -> Term:
        def terms(*nodes: ast.expr) -> list[Term]:
            return [self._compile(child) for child in nodes]

        match node:
            case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
                if number > 1e300:
                    raise InputError(f"a number in {quoted(self.text)} overflows. Use numbers below 1e300.")
                constant = np.float64(number)
                return lambda _: constant
            case ast.Name(id=name):
                return self._variable(name)
            case ast.UnaryOp(op=ast.UAdd(), operand=operand):
                return terms(operand)[0]
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return _apply(np.negative, terms(operand))
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _ARITHMETIC:
                first, second = terms(left, right)
                self.switches += {ast.Div: [second], ast.Pow: [first]}.get(type(op), [])
                return _apply(_ARITHMETIC[type(op)], [first, second])
            case ast.Compare(left=left, ops=ops, comparators=rest) if all(type(op) in _COMPARISONS for op in ops):
                sides = terms(left, *rest)
                self.switches += [_apply(np.subtract, list(pair)) for pair in pairwise(sides)]
                return _chain([_COMPARISONS[type(op)] for op in ops], sides)
            case ast.BoolOp(op=op, values=operands):
                return _truth(np.logical_and if isinstance(op, ast.And) else np.logical_or, terms(*operands))
            case ast.IfExp(test=test, body=body, orelse=otherwise):
                condition, yes, no = terms(test, body, otherwise)
                return lambda values: np.where(condition(values), yes(values), no(values))
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
                function = _function(name, len(arguments))
                inputs = terms(*arguments)
                differences = [_apply(np.subtract, list(pair)) for pair in combinations(inputs, 2)]
                self.switches += differences or inputs
                return _apply(function, inputs)
            case ast.Tuple():
                raise InputError(f"{quoted(self.text)} has a stray comma. Write numbers like 1200 or 0.5.")
        raise InputError(f"{quoted(ast.unparse(node))} is not arithmetic. {_ALLOWED}")

    def _variable(self, name: str) -> Term:
        variable = name.lower()
        if variable not in self._variables:
            raise InputError(f"{quoted(name)} is not a variable here. Use {' or '.join(self._variables)}.")
        self.names.add(variable)
        return lambda values: values[variable]


def _parse(text: str) -> ast.expr:
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"the formula has {len(text):,} characters; the limit is {MOST_CHARACTERS:,}. Shorten it.")
    source = _RAISED.sub(lambda power: f"**({unicodedata.normalize('NFKC', power[0])})", text)
    # Folded like the rest, 10₂ and 10② would become 102.
    if odd := [character for character in source if character.isnumeric() and not character.isdecimal()]:
        raise InputError(f"{quoted(text)} holds {quoted(odd[0])}. Write numbers like 1200 or 0.5.")
    source = " ".join(unicodedata.normalize("NFKC", source.translate(_SIGNS)).split()).removeprefix("=").strip()
    if "#" in source:
        raise InputError(f"{quoted(text)} holds a '#'. Put comments outside the formula.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(source, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(
            f"{quoted(text)} cannot be read. Check the brackets, and write products as 5*n. {_ALLOWED}"
        ) from None
    level: list[ast.AST] = [tree]
    for _ in range(MOST_DEPTH + 1):
        # Operators and the like have no fields, and are no level of their own.
        level = [child for node in level for child in ast.iter_child_nodes(node) if child._fields]
    if level:
        raise InputError(f"the formula nests more than {MOST_DEPTH} operations deep. Shorten it.")
    return tree


def _function(name: str, arguments: int) -> np.ufunc:
    if name.lower() not in _FUNCTIONS:
        guess = "log" if name.lower() == "ln" else closest(name, _FUNCTIONS)
        raise InputError(f"{quoted(name)} is not a function here. {f'Did you mean {guess}?' if guess else _ALLOWED}")
    function = _FUNCTIONS[name.lower()]
    if function.nin == 1 and arguments != 1:
        raise InputError(f"{name} is given {arguments} values. Give it one.")
    if function.nin == 2 and not 2 <= arguments <= _MOST_ARGUMENTS:
        raise InputError(f"{name} takes 2 to {_MOST_ARGUMENTS} values and is given {arguments}. Write {name}(a, b).")
    return function


def _apply(function: np.ufunc, operands: list[Term]) -> Term:
    match operands:
        case [only]:
            return lambda values: function(only(values))
        case [first, second]:
            return lambda values: function(first(values), second(values))
    return lambda values: reduce(function, [operand(values) for operand in operands])


def _chain(comparisons: list[np.ufunc], sides: list[Term]) -> Term:
    """`a < b < c`. It works `b` out once, or chains within chains would double the work at each level."""

    def holds(values: Mapping[str, Any]) -> Any:
        pairs = pairwise([side(values) for side in sides])
        return reduce(np.logical_and, [test(*pair) for test, pair in zip(comparisons, pairs, strict=True)]) * 1.0

    return holds


def _truth(join: np.ufunc, tests: list[Term]) -> Term:
    """1.0 or 0.0, so that tests add up as numbers."""
    return lambda values: reduce(join, [test(values) for test in tests]) * 1.0
