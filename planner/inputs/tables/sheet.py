"""A grid of cells, whatever kind of file it came from."""

import datetime
from dataclasses import dataclass
from typing import TYPE_CHECKING

from planner.errors import InputError, quoted

if TYPE_CHECKING:  # the process that reads workbooks does without numpy
    import numpy as np
    from numpy.typing import NDArray

Cell = str | float | datetime.date | datetime.time | datetime.timedelta

MOST_ROWS = 5_000_000
MOST_COLUMNS = 2_000
MOST_TEXT_CELLS = 60_000_000
MOST_WORKBOOK_CELLS = 10_000_000


@dataclass(frozen=True, eq=False)
class Sheet:
    place: str  # the file and sheet, as messages name them
    name: str  # empty for a text file
    cells: "NDArray[np.object_]"  # rows by columns from A1; an empty cell is ""
    separator: str = ""  # of a text file
    doubt: str = ""  # a warning, if the code page of a text file was guessed


def sheet_place(place: str, name: str) -> str:
    return f"{place}, sheet {quoted(name)}"


def column_letter(index: int) -> str:
    higher, last = divmod(index, 26)
    return (column_letter(higher - 1) if higher else "") + chr(ord("A") + last)


def column_index(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1])) - 1


def check_size(place: str, rows: int, columns: int, most_cells: int) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS or rows * columns > most_cells:
        raise InputError(
            f"{place} reaches row {rows:,} and column {column_letter(max(columns - 1, 0))}, past the limit of "
            f"{MOST_ROWS:,} rows, {MOST_COLUMNS:,} columns or {most_cells:,} cells. "
            "Delete stray cells and unused columns, or split the file."
        )


def grid(rows: list[list]) -> "NDArray[np.object_]":
    """Rows of any lengths as a rectangle."""
    import numpy as np

    cells = np.full((len(rows), max(map(len, rows), default=0)), "", dtype=object)
    for index, row in enumerate(rows):
        cells[index, : len(row)] = row
    return cells
