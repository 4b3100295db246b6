"""How much room text and tables take in a workbook. Widths are in characters."""

import math
import textwrap
import unicodedata

from planner.reporting.formulas import Cell
from planner.reporting.layout import Column, Table

PAGE_WIDTH, _WIDEST_COLUMN = 100, 70
# A cell that calculates needs room for what it may come to hold.
_LIVE_WIDTH = 13


def column_widths(tables: list[Table]) -> list[float]:
    widths = [0.0] * max((len(table.columns) for table in tables), default=1)
    for table in tables:
        for index, column in enumerate(table.columns):
            # Titles wrap onto two or three lines.
            title = max(*map(_shown_length, column.title.split()), min(len(column.title) / 2 + 2, len(column.title)))
            widths[index] = max(widths[index], min(needed_width(column), _WIDEST_COLUMN), title + 3.5)
    stretch = max(PAGE_WIDTH / max(sum(widths), 1), 1)
    return [(width or 1) * stretch for width in widths]


def needed_width(column: Column) -> float:
    values = column.values
    if len(values) > 200:
        distinct = {value for value in values if value is not None and value == value}
        numbers = [value for value in distinct if not isinstance(value, str) and value != math.inf]
        values = [*distinct.difference(numbers), *([min(numbers), max(numbers)] if numbers else [])]
    least = _LIVE_WIDTH * any(isinstance(column.styled(value).value, Cell) for value in values)
    return max([least, *(_shown_length(column.text(value)) for value in values)]) + 3.5


def _shown_length(text: str) -> float:
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1.25 if c.isupper() else 1 for c in text)


def line_count(text: str, room: float) -> int:
    characters = int(room * len(text) / max(_shown_length(text), 1))
    return max(len(textwrap.wrap(text, max(characters, 1))), 1)
