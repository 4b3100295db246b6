"""Columns of numbers and of durations, in the spellings of many countries."""

import datetime
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from planner.inputs.tables.column import Column, Floats, Mask
from planner.inputs.tables.sheet import Cell
from planner.inputs.tables.words import TIME_UNITS
from planner.inputs.units import SECONDS

_MARKS = {"point": ".", "comma": ","}
_OTHER = {".": ",", ",": "."}
_GROUPED = {
    # The groups of two are India's: 1,23,456.
    ".": r"(?:,\d{3})+|(?:,\d\d)+,\d{3}",
    ",": r"(?:\.\d{3})+",
}
_SPELLED_WITH = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:(?:[ ']\d{{3}})+|{grouped}))(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d{1,3})?",
        re.ASCII,
    )
    for mark, grouped in _GROUPED.items()
}
_CLOCK = re.compile(r"(-?)(?:(\d{1,6}):)?(\d{0,6})[:'](\d\d(?:[.,]\d+)?)\"?(?: ?min| ?AM)?", re.ASCII)
_AMOUNT_AND_UNIT = re.compile(r"(\d{1,9}(?:[.,]\d{1,9})?) ?([a-z]+)\.? ?", re.ASCII)
_EXCEL_DAY_ZERO = datetime.datetime(1899, 12, 31)


@dataclass(frozen=True)
class NumberStyle:
    """What is known about a table's decimal mark before one column is looked at."""

    stated: str | None = None  # "point" or "comma"
    neighbours: Iterable[Column] = ()  # other columns, which may show the mark
    separator: str = ""
    mend: str = "Write it without a thousands mark."


@dataclass(frozen=True)
class Durations:
    """Each row has `seconds` if its cell shows a unit or is a clock, or else a `bare` number."""

    seconds: Floats
    bare: Floats
    two_parts: Mask  # written 4:30, and read as minutes and seconds
    whole_minutes: Mask  # a clock of three parts that ends in :00, as Excel makes of 4:30


def is_number(cell: Cell) -> bool:
    if isinstance(cell, str):
        return any(pattern.fullmatch(cell.rstrip("% ")) for pattern in _SPELLED_WITH.values())
    return isinstance(cell, int | float)


def holds_numbers(column: Column) -> Mask:
    codes, values = column.distinct
    return np.array([is_number(value) for value in values], dtype=bool)[codes]


def read_numbers(column: Column, style: NumberStyle, *, percent: bool = False) -> Floats:
    """NaN where a cell is blank or holds no number: the caller knows in which rows that matters."""
    codes, values = column.distinct
    if (plain_numbers := _plain_numbers(values, style)) is not None:
        return plain_numbers[codes]
    if percent:
        values = [value.rstrip("% ") if isinstance(value, str) else value for value in values]
    mark = _decimal_mark(column, values, style)
    spelled = _SPELLED_WITH[mark].fullmatch
    plain = str.maketrans(mark, ".", f" '{_OTHER[mark]}")
    numbers = np.full(len(values), np.nan)
    for code, value in enumerate(values):
        if isinstance(value, int | float):
            numbers[code] = value
        elif isinstance(value, str) and spelled(value):
            numbers[code] = float(value.translate(plain))
    return _usable(numbers)[codes]


def _plain_numbers(values: list, style: NumberStyle) -> Floats | None:
    """A shortcut for millions of distinct values that are only digits and a sure decimal point."""
    if len(values) < 1000 or style.stated == "comma" or not _readings(values[:1000])[0]["."]:
        return None
    try:
        if "".join(values).encode().translate(None, b"0123456789.-+eE"):
            return None
        numbers = np.array([float(value or "nan") for value in values])
    except (TypeError, ValueError):
        return None
    return _usable(numbers)


def _usable(numbers: Floats) -> Floats:
    """What is left of a subtraction that should have given 0 is 0, or dividing by it would overflow."""
    return np.where(np.isfinite(numbers), np.where(np.abs(numbers) < 1e-18, 0.0, numbers), np.nan)


def _readings(values: Iterable[Cell]) -> tuple[Counter[str], list[str]]:
    """How many values fit only one decimal mark, by mark, and the values that fit both: 1,148."""
    votes: Counter[str] = Counter()
    either = []
    for value in values:
        if isinstance(value, str) and ("." in value or "," in value):
            marks = [mark for mark, pattern in _SPELLED_WITH.items() if pattern.fullmatch(value.rstrip("% "))]
            if len(marks) == 2:
                either.append(value)
            else:
                votes.update(marks)
            if votes.total() >= 1000:
                break
    return votes, either


def _decimal_mark(column: Column, values: list[Cell], style: NumberStyle) -> str:
    if style.stated:
        return _MARKS[style.stated]
    votes, either = _readings(values)
    if not either:
        return max(".,", key=votes.__getitem__)
    shown = "." if "." in either[0] else ","
    largest_as_decimal = max(abs(float(value.rstrip("% ").replace(",", "."))) for value in either)
    whole = [
        float(value)
        for value in values
        if isinstance(value, int | float) or (isinstance(value, str) and value.isdecimal())
    ]
    if votes:
        return max(".,", key=votes.__getitem__)
    # Beside 870 and 940, 1.148 is a thousand: were it a fraction, the larger values would have one too.
    if max(whole, default=0) > 5 * largest_as_decimal:
        return _OTHER[shown]
    elsewhere, _ = _readings(value for other in style.neighbours for value in other.sample.distinct[1])
    if len(elsewhere) == 1:
        return next(iter(elsewhere))
    if style.separator != ",":
        column.refuse(
            column.matches(lambda text: text.rstrip("% ") == either[0].rstrip("% ")),
            f"can be read with a decimal mark or a thousands mark. {style.mend}",
        )
    return "."


def read_durations(column: Column, style: NumberStyle) -> Durations:
    codes, values = column.distinct
    bare = read_numbers(column, style)
    parsed = np.full((len(values), 2), np.nan)
    for code in np.unique(codes[np.isnan(bare)]):
        parsed[code] = _duration(values[code])
    seconds, parts = parsed[codes].T
    return Durations(seconds, bare, parts == 2, (parts == 3) & (seconds % 60 == 0))


def _duration(cell: Cell) -> tuple[float, int]:
    """Seconds, and the number of parts if the cell is a clock."""
    if isinstance(cell, str):
        if clock := _CLOCK.fullmatch(cell):
            hours, minutes = int(clock[2] or 0), int(clock[3] or 0)
            seconds = float(clock[4].replace(",", "."))
            # Excel shows 0:04:17 as 12:04:17 AM when the cell has a time-of-day format.
            hours = hours % 12 if cell.endswith("AM") else hours
            if seconds < 60 and (clock[2] is None or minutes < 60):
                total = hours * 3600 + minutes * 60 + seconds
                return -total if clock[1] else total, 2 if clock[2] is None else 3
        return _with_units(cell), 0
    if isinstance(cell, datetime.time):
        cell = datetime.datetime.combine(_EXCEL_DAY_ZERO, cell)
    elif type(cell) is datetime.date:
        cell = datetime.datetime.combine(cell, datetime.time())
    if isinstance(cell, datetime.datetime) and cell.year <= 1900:
        cell = cell - _EXCEL_DAY_ZERO
    return (round(cell.total_seconds(), 3), 3) if isinstance(cell, datetime.timedelta) else (np.nan, 0)


def _with_units(text: str) -> float:
    """`257 s`, `4m 17s` or `PT4M17S`."""
    text = text.lower().removeprefix("pt")
    if not text[-1:].isalpha() or _AMOUNT_AND_UNIT.sub("", text):
        return np.nan
    total = 0.0
    for amount, spelling in _AMOUNT_AND_UNIT.findall(text):
        if (unit := "minute" if spelling == "m" else TIME_UNITS.get(spelling)) is None:
            return np.nan
        total += float(amount.replace(",", ".")) * SECONDS[unit]
    return total
