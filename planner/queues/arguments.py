"""Checks on the plain numbers that the Python functions take."""

import math
from numbers import Real

from planner.errors import InputError, quoted
from planner.queues.kendall import MOST_CUSTOMERS

# Products and ratios of a few such numbers stay far from overflow.
_SMALLEST, _LARGEST = 1e-50, 1e50


def checked(name: str, value: object, *, zero: bool = False, infinite: bool = False) -> float:
    """`value` as a float, if it is a positive number or one of the allowed ends."""
    if isinstance(value, Real) and not isinstance(value, bool):
        if _SMALLEST <= value <= _LARGEST or (zero and value == 0) or (infinite and value == math.inf):  # type: ignore[operator]
            return float(value)
        if 0 < value < math.inf:  # type: ignore[operator]
            raise InputError(f"{name} is {quoted(value)}; it must lie between 1e-50 and 1e50.", key=(name,))
    least = "0 or more" if zero else "above 0"
    raise InputError(f"{name} is {quoted(value)}; it must be a finite number, {least}.", key=(name,))


def checked_number(name: str, value: float) -> float:
    """Of any sign, and perhaps infinite."""
    if not isinstance(value, float | Real) or math.isnan(value):
        raise InputError(f"{name} is {quoted(value)}; it must be a number.")
    return value


def checked_count(n: int) -> int:
    if not math.isfinite(checked_number("n", n)) or n != int(n):
        raise InputError(f"n is {n}; it must be a whole number.")
    return int(n)


def checked_share(p: float) -> float:
    if not 0 <= checked_number("p", p) <= 1:
        raise InputError(f"p is {p}; it must be a share from 0 to 1, such as 0.99.")
    return p


def checked_start(start: int) -> int:
    """The number in the system from which a queue is followed."""
    in_range = isinstance(start, Real) and not isinstance(start, bool) and 0 <= start <= MOST_CUSTOMERS
    if not in_range or start != int(start):
        raise InputError(
            f"start is {quoted(start)}; it must be a whole number from 0 to {MOST_CUSTOMERS:,}.", key=("start",)
        )
    return int(start)
