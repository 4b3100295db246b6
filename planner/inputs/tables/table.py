"""Finds the header in a sheet, and with it the titles above and the columns below."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from planner.errors import InputError, closest, quoted
from planner.inputs.tables.column import Column, as_text, tidy
from planner.inputs.tables.moments import read_moments
from planner.inputs.tables.sheet import Sheet, column_index, column_letter
from planner.inputs.tables.words import TIME_UNITS, folded
from planner.wording import first_few

HEADER_WITHIN_ROWS = 100
_NUMBER = re.compile(r"[-+$€£]?[.,:]?\d[\d.,:' ]*(?:[eE][-+]?\d+)? ?%?")
_UNIT_WORDS = {*TIME_UNITS, "hh", "mm", "ss", "m", "in", "pct", "count", "yyyy", "dd", "unit", "units"}


@dataclass(frozen=True, eq=False)
class Table:
    sheet: Sheet
    header_row: int  # as the user's program numbers it; 0 when there is no header
    titles: list[str]  # the text of each row above the header
    columns: list[Column]  # those with a header or a value

    def column(self, wanted: str) -> Column:
        """The column with this header, or else with this letter."""
        for key in (str.casefold, folded):
            names = [(c, (key(c.name), key(c.header))) for c in self.columns if c.header or c.group]
            found = [column for column, spellings in names if key(wanted) and key(wanted) in spellings]
            if len(found) > 1:
                letters = " or ".join(column_letter(column.index) for column in found)
                raise InputError(
                    f"{self.sheet.place} has {len(found)} columns called {quoted(wanted)}. "
                    f"Name one by its letter: {letters}."
                )
            if found:
                return found[0]
        for column in self.columns:
            if re.fullmatch("[A-Za-z]{1,3}", wanted) and column.index == column_index(wanted.upper()):
                return column
        guess = closest(wanted, (column.name for column in self.columns))
        mend = f"Did you mean {quoted(guess)}?" if guess else f"Its columns are {self.column_list}."
        raise InputError(f"{self.sheet.place} has no column {quoted(wanted)}. {mend}")

    @property
    def column_list(self) -> str:
        return first_few([column.label for column in self.columns], 12)


def find_table(sheet: Sheet, is_heading: Callable[[str], bool]) -> Table:
    """`is_heading` recognizes the headers that the caller hopes for; others are found by their position."""
    top = _Top(sheet, is_heading)
    header = top.header_row()
    groups = headers = [""] * sheet.cells.shape[1]
    first = last = -1
    if header is not None:
        first, last = top.header_block(header)
        groups, headers = top.headings(first, last)
    body = last + 1 if header is not None else top.first_value_row()
    rows = np.arange(body, len(sheet.cells)) + 1
    columns = [
        Column(sheet.place, index, headers[index], groups[index], cells, rows)
        for index, cells in enumerate(sheet.cells[body:].T)
        if headers[index] or groups[index] or (cells != "").any()
    ]
    if sheet.separator and header is not None:
        _refuse_overflow(columns, sheet.separator)
    titles = [" ".join(filter(None, row)) for row in top.texts[: body if header is None else first]]
    return Table(sheet, last + 1, titles, columns)


def _refuse_overflow(columns: list[Column], separator: str) -> None:
    """An unquoted 1,148 moves the rest of its row to the right, where every value would be misread."""
    last_named = max(column.index for column in columns if column.header or column.group)
    for column in columns:
        if column.index == last_named + 1:
            # A footnote with commas in it is as wide, but has no cell that is a figure.
            rows = np.flatnonzero(~column.blank)[:1000]
            figures = np.sum([other.take(rows).matches(_NUMBER.fullmatch) for other in columns], axis=0)
            column.take(rows).refuse(
                figures >= 2,
                f"lies beyond the last header. Put quotes around values that hold {quoted(separator)}, "
                "or give this column a header.",
            )


class _Top:
    """The first rows of a sheet, with each cell judged to be a word, a number or a date or time."""

    def __init__(self, sheet: Sheet, is_heading: Callable[[str], bool]) -> None:
        cells = sheet.cells[: HEADER_WITHIN_ROWS + 20]
        flat = Column.of(sheet.place, [as_text(tidy(cell)) for cell in cells.ravel()])
        moments = read_moments(flat)
        number = flat.matches(_NUMBER.fullmatch) & ~moments.found
        word = ~flat.blank & ~number & ~moments.found
        # A label that ends in a colon introduces one value, not a column.
        known = flat.matches(lambda text: not text.endswith(":") and is_heading(text), among=word)
        self.texts: NDArray[np.object_] = flat.cells.reshape(cells.shape)
        self.filled, self.number, self.word, self.known, self.moment = (
            mask.reshape(cells.shape) for mask in (~flat.blank, number, word, known, moments.found)
        )
        self.value = self.number | self.moment

    def first_value_row(self) -> int:
        values = self.value.sum(axis=1)
        return int((values >= min(2, int(values.max()))).argmax()) if values.size else 0

    def header_row(self) -> int | None:
        scores = {}
        for row in range(min(len(self.texts), HEADER_WITHIN_ROWS)):
            below = self.filled[row + 1 : row + 21]
            in_use = below.sum(axis=0) * 2 > below.any(axis=1).sum()
            if not self.filled[row].any() or (self.filled[row] & in_use).sum() * 2 < in_use.sum():
                continue
            labels = self._grid_labels(row)
            values = self.value[row].sum() - labels
            known = self.known[row].sum() + labels
            if (not values or known > 2 * values) and self._may_head_a_table(row, known):
                scores[row] = (known - values, self.filled[row].sum())
        return max(scores, key=scores.__getitem__, default=None)

    def _may_head_a_table(self, row: int, known: int) -> bool:
        """A totals row or a footnote is no header: values follow a header, and few come before it."""
        above, below = self.value[:row].sum(axis=1), self.value[row + 1 : row + 21].sum(axis=1)
        if not below.any():
            return not above.any()
        return known >= 2 or int((above >= 2).sum()) < 3

    def _grid_labels(self, row: int) -> int:
        """How many dates or times in this row head columns of figures."""
        labels = self.moment[row]
        if self._counts_hours(row):
            return int(self.number[row].sum())
        if labels.sum() < 2 or self.number[row].any():
            return 0
        below = slice(row + 1, row + 21)
        figures = self.number[below][:, labels].sum()
        return int(labels.sum()) if figures > self.moment[below][:, labels].sum() / 2 else 0

    def _counts_hours(self, row: int) -> bool:
        """`Date, 8, 9, 10 ...`, as a pivot table has it."""
        texts = list(self.texts[row][self.number[row]])
        if len(texts) < 6 or self.moment[row].any() or not texts[0].isdecimal():
            return False
        return texts == [str(hour) for hour in range(int(texts[0][:3]), 25)][: len(texts)]

    def header_block(self, row: int) -> tuple[int, int]:
        """The first and last row of a header that has group names above it or units below it."""
        first = last = row
        if row + 1 < len(self.texts) and self._is_second_line(row + 1):
            last += 1
        if row and (last == row or self._holds_units(last)) and self._holds_groups(row - 1):
            first -= 1
        return first, last

    def _holds_units(self, row: int) -> bool:
        cells = [set(folded(text).split()) for text in self.texts[row] if text]
        return bool(cells) and sum(words <= _UNIT_WORDS for words in cells) * 2 >= len(cells)

    def _is_second_line(self, row: int) -> bool:
        return not self.value[row].any() and (self._holds_units(row) or self.known[row].sum() >= 2)

    def _holds_groups(self, row: int) -> bool:
        if self.number[row].any() or self._grid_labels(row + 1):
            return False
        if any(text.endswith(":") or ": " in text for text in self.texts[row]):
            return False
        leftmost = self.filled[row + 1].argmax()
        over_others = self.filled[row, leftmost + 1 :]
        # One name far from the left edge is a centred title, unless it is itself a heading.
        fills_holes = self.filled[row].sum() > 1 and (self.known[row] & ~self.filled[row + 1]).any()
        return bool(over_others.sum() >= 2 or self.known[row, leftmost + 1 :].any() or fills_holes)

    def headings(self, first: int, last: int) -> tuple[list[str], list[str]]:
        lines = [list(row) for row in self.texts[first : last + 1]]
        if len(lines) > 1 and self._holds_units(last):
            units = lines.pop()
            lines[-1] = [
                f"{name} ({unit.strip('()[]')})" if name and unit else name or unit
                for name, unit in zip(lines[-1], units, strict=True)
            ]
        headers, groups, merged = lines[-1], [""] * len(lines[-1]), ""
        for index, upper in enumerate(lines[0] if len(lines) > 1 else []):
            if headers[index]:
                groups[index] = merged = upper or merged
            else:
                headers[index], merged = upper, ""
        return groups, headers
