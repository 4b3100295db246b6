"""A column of cells that can say where each one is. Its distinct values are tidied and parsed only once."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.errors import InputError, quoted
from planner.inputs.tables.sheet import Cell, column_letter
from planner.inputs.tables.words import NO_DATA
from planner.inputs.units import plain_characters

Mask = NDArray[np.bool_]
Floats = NDArray[np.float64]

_SAMPLE_SIZE = 300
_LONG_COLUMN = 200_000
_TYPOGRAPHY = str.maketrans("−–—‐’", "----'", "\u200b\u200e\u200f\ufeff")


@dataclass(frozen=True, eq=False)
class Column:
    place: str
    index: int
    header: str
    group: str  # the heading above the header, in a header of two rows
    cells: NDArray[np.object_]
    rows: NDArray[np.int64]  # as the user's program numbers them

    @classmethod
    def of(cls, place: str, cells: Sequence[Cell], rows: Sequence[int] | int = 1) -> "Column":
        """Cells from outside the table's body, such as headers or titles."""
        return cls(place, -1, "", "", np.array(cells, dtype=object), np.broadcast_to(rows, len(cells)))

    @property
    def name(self) -> str:
        return f"{self.group} {self.header}".strip() or column_letter(self.index)

    @property
    def label(self) -> str:
        return quoted(self.name) if self.group or self.header else f"column {self.name}"

    @cached_property
    def distinct(self) -> tuple[NDArray[np.intp], list[Cell]]:
        """For each row an index into the values, and the values. All kinds of "no data" become ""."""
        probe = self.cells[: _LONG_COLUMN // 2]
        if len(self.cells) > _LONG_COLUMN and len(set(probe)) > 0.8 * len(probe):
            # Looking for repeats among timestamps costs more than it saves.
            codes, values = np.arange(len(self.cells)), self.cells
        else:
            codes, values = pd.factorize(self.cells, use_na_sentinel=False)
        cells = values.tolist()
        return codes, cells if _all_tidy(cells) else [tidy(cell) for cell in cells]

    @cached_property
    def blank(self) -> Mask:
        codes, values = self.distinct
        return (np.array(values, dtype=object) == "")[codes]

    @cached_property
    def sample(self) -> "Column":
        """Some filled cells from the top and from all the way down, to judge what the column holds."""
        spread = np.linspace(0, len(self.cells) - 1, min(_SAMPLE_SIZE, len(self.cells))).astype(int)
        picked = self.take(np.union1d(spread, np.arange(len(spread))))
        return picked.take(~picked.blank)

    def take(self, rows: NDArray) -> "Column":
        return replace(self, cells=self.cells[rows], rows=self.rows[rows])

    def texts(self) -> NDArray[np.object_]:
        codes, values = self.distinct
        return np.array([as_text(value) for value in values], dtype=object)[codes]

    def matches(self, test: Callable[[str], object], among: Mask | None = None) -> Mask:
        """Which rows hold text that passes the test. Only rows `among` are tried."""
        codes, values = self.distinct
        passed = np.zeros(len(values), dtype=bool)
        for code in range(len(values)) if among is None else np.unique(codes[among]):
            passed[code] = isinstance(value := values[code], str) and bool(test(value))
        return passed[codes] if among is None else passed[codes] & among

    def where(self, position: int) -> str:
        if self.index < 0:
            return f"{self.place}, row {self.rows[position]}"
        named = f" ({self.label})" if self.group or self.header else ""
        return f"{self.place}, row {self.rows[position]}, column {column_letter(self.index)}{named}"

    def refuse(self, rows: Mask, problem: str) -> None:
        """Raises for the first of the rows, if there is any. The problem follows the cell's value."""
        if rows.any():
            first, others = int(rows.argmax()), int(rows.sum()) - 1
            text = as_text(self.cells[first]).strip()
            more = f" The same goes for {others:,} more." if others else ""
            raise InputError(f"{self.where(first)}: {quoted(text) if text else 'a blank'} {problem}{more}")


def _all_tidy(cells: list) -> bool:
    """A shortcut for millions of timestamps or numbers: plain ASCII text that starts with a digit."""
    try:
        text = "\0".join(cells)
    except TypeError:
        return False
    starts = np.frombuffer(b"\0" + text.encode("ascii", "replace") + b"\0", dtype=np.uint8)
    firsts = starts[1:][starts[:-1] == 0]
    is_plain = text.isascii() and not any(odd in text + "\0" for odd in ("  ", " \0", "\t", "\n", "\r"))
    return is_plain and bool((((firsts >= ord("0")) & (firsts <= ord("9"))) | (firsts == 0)).all())


def tidy(cell: Cell) -> Cell:
    if not isinstance(cell, str):
        return cell if cell == cell else ""
    if not cell.isascii():
        cell = plain_characters(cell).translate(_TYPOGRAPHY)
    cell = " ".join(cell.split())
    if cell[:1].isdigit():
        return cell
    # Exporters write ="08:00" and '08:00 to stop Excel from converting them.
    cell = cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell.strip("'")
    return "" if cell.lower() in NO_DATA or not cell.strip("-=: ") else cell


def as_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        return repr(float(cell)).removesuffix(".0")
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(abs(cell.total_seconds())), 60)
        return f"{'-' if cell.days < 0 else ''}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(cell)


def filled_down(known: Mask) -> NDArray[np.intp]:
    """For each row, the nearest known row at or above it. Rows before the first known one get themselves."""
    positions = np.arange(len(known))
    above = np.maximum.accumulate(np.where(known, positions, -1))
    return np.where(above < 0, positions, above)
