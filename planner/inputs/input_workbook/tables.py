"""Finds the tables of an input workbook by the tags in their headers, and what stands where it is not read."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from planner.errors import quoted
from planner.inputs.forms import Setting
from planner.inputs.input_workbook.cells import Cell
from planner.inputs.input_workbook.looks import Look, Position
from planner.inputs.input_workbook.marks import LISTS, SCENARIO, SETTING, TAG, tag
from planner.inputs.tables.sheet import Sheet

MOST_CELLS = 200_000
TABLES = (SETTING, SCENARIO, *LISTS)
_FIGURE = re.compile(
    r"(?i)[-+$€£]?\s?[.,]?\d\S*( \S+){0,2}|yes|no|true|false|((mon|tue|wed|thu|fri|sat|sun|week)\w*\W*){1,7}"
)

Row = dict[str, Cell]


@dataclass(frozen=True)
class Table:
    name: str
    sheet: Sheet
    looks: dict[Position, Look]
    header: int  # its row
    end: int  # the row after its last
    columns: dict[str, int]  # by key

    def cell(self, row: int, column: int) -> Cell:
        stored = self.sheet.cells[row, column] if row < len(self.sheet.cells) else ""
        return Cell(self.sheet.name, row, column, stored, self.looks.get((row, column), Look()))

    def row(self, row: int) -> Row:
        return {key: self.cell(row, column) for key, column in self.columns.items()}

    def first_cell(self, row: int) -> Cell:
        return self.cell(row, min(self.columns.values()))

    def rows(self) -> Iterator[Row]:
        """Those that hold something."""
        rows = map(self.row, range(self.header + 1, self.end))
        return (row for row in rows if not all(cell.is_empty for cell in row.values()))

    def require(self, *keys: str) -> None:
        for key in keys:
            if key not in self.columns:
                raise self.first_cell(self.header).error(
                    f"the table has lost the column whose header ends in {tag(self.name, key)}. Put it back."
                )

    def unread(self, row: int, *also: str) -> list[Cell]:
        """The filled cells of a row in columns that have no tag, or that have one of these keys."""
        read = {column for key, column in self.columns.items() if key not in also}
        filled = (self.sheet.cells[row] != "").nonzero()[0].tolist() if row < len(self.sheet.cells) else []
        return [self.cell(row, column) for column in filled if column not in read]

    def is_astray(self, cell: Cell) -> bool:
        """Within the table, and not in a column that the user has added under a header of their own."""
        tagged = self.columns.values()
        unnamed = cell.column in tagged or self.cell(self.header, cell.column).is_empty
        return unnamed and min(tagged) <= cell.column <= max(tagged)


def looks_like_a_value(cell: Cell, setting: Setting | None = None) -> bool:
    """As against a note."""
    if not isinstance(cell.stored, str):
        return True
    text, written = cell.stored.strip()[:200], setting and setting.form.single
    if written and written.kind == "path":
        return bool(re.fullmatch(r"\S+\.[a-zA-Z]{3,4}", text))
    return bool(_FIGURE.fullmatch(text) or (written and text.lower() in map(str.lower, written.choices)))


def find_tags(sheet: Sheet) -> dict[Position, tuple[str, str]]:
    width = sheet.cells.shape[1]
    cells = enumerate(sheet.cells.ravel().tolist())
    texts = ((index, cell) for index, cell in cells if isinstance(cell, str) and "]" in cell)
    found = {divmod(index, width): match for index, text in texts if (match := TAG.search(text[-200:].lower()))}
    headers = {row for (row, _), match in found.items() if match[1] in TABLES}
    return {at: (match[1], match[2]) for at, match in found.items() if at[0] in headers}


def tables_of(sheet: Sheet, tags: dict[Position, tuple[str, str]], looks: dict[Position, Look]) -> list[Table]:
    """A table reaches down to the next header, or to the end of its sheet."""
    headers: dict[tuple[int, str], dict[str, int]] = {}
    for (row, column), (name, key) in tags.items():
        cell, columns = Cell(sheet.name, row, column, "", Look()), headers.setdefault((row, name), {})
        if name not in TABLES:
            raise cell.error(f"{quoted(name)} is not a table. Begin the tag with one of {', '.join(TABLES)}.")
        if key in columns:
            raise cell.error(f"two columns have the header {tag(name, key)}. Keep one.")
        columns[key] = column
    # calamine's grid may end before a cell that holds an error.
    end = max([len(sheet.cells), *(row + 1 for (row, _), look in looks.items() if look.fault)])
    tables = [
        Table(name, sheet, looks, row, min((other for other, _ in headers if other > row), default=end), columns)
        for (row, name), columns in headers.items()
    ]
    if end * sheet.cells.shape[1] > MOST_CELLS:
        message = f"the sheet spans more than the limit of {MOST_CELLS:,} cells. Move other data to another sheet."
        raise tables[0].first_cell(tables[0].header).error(message)
    _refuse_rows_above(tables[0])
    return tables


def _refuse_rows_above(table: Table) -> None:
    """Sorting can move the header down. The lines of a title fill one column each."""
    for row in range(table.header):
        filled = [cell for cell in table.row(row).values() if not cell.is_empty]
        if len(filled) > 1 and (
            table.name != SETTING or any(cell.column == table.columns.get("key") for cell in filled)
        ):
            raise filled[0].error(
                f"this row stands above the header in row {table.header + 1}. Move it below, or delete it."
            )
