"""How much room text and tables take in a workbook. Widths are in characters."""

import math
import textwrap
import unicodedata

from planner.reporting.formulas import Cell
from planner.reporting.layout import SHORT_TABLE, Column, Table

PAGE_WIDTH = 100
# Longer words wrap. Among numbers they wrap early, since such columns come many abreast.
_WIDEST_TEXT, _WIDEST_WORDS_AMONG_NUMBERS = 52, 26
# A cell that calculates needs room for what it may come to hold.
_LIVE_WIDTH = 13


def column_widths(tables: list[Table]) -> list[float]:
    widths = [0.0] * max((len(table.columns) for table in tables), default=1)
    for table in tables:
        for index, column in enumerate(table.columns):
            # Titles wrap onto two or three lines.
            title = max(*map(_shown_length, column.title.split()), min(len(column.title) / 2 + 2, len(column.title)))
            longest = _WIDEST_TEXT if column.is_text else _WIDEST_WORDS_AMONG_NUMBERS
            widths[index] = max(widths[index], needed_width(column, longest), min(title, longest) + 3.5)
    stretch = max(PAGE_WIDTH / max(sum(widths), 1), 1)
    return [(width or 1) * stretch for width in widths]


def needed_width(column: Column, longest_words: float = math.inf) -> float:
    values = column.values
    if len(values) > SHORT_TABLE:
        distinct = {value for value in values if value is not None and value == value}
        numbers = [value for value in distinct if not isinstance(value, str) and value != math.inf]
        values = [*distinct.difference(numbers), *([min(numbers), max(numbers)] if numbers else [])]
    least = _LIVE_WIDTH * any(isinstance(column.styled(value).value, Cell) for value in values)
    lengths = (
        min(
            _shown_length(column.text(value)),
            longest_words if isinstance(column.styled(value).value, str) else math.inf,
        )
        for value in values
    )
    return max([least, *lengths]) + 3.5


def _shown_length(text: str) -> float:
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1.25 if c.isupper() else 1 for c in text)


def line_count(text: str, room: float) -> int:
    characters = int(room * len(text) / max(_shown_length(text), 1))
    return max(len(textwrap.wrap(text, max(characters, 1))), 1)
