"""Sheets as an Excel workbook, streamed so that a year of intervals needs little memory."""

import math
from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.formatting.rule import CellIsRule, ColorScaleRule
from openpyxl.styles import Alignment, Border, Font, PatternFill, Protection, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties

from planner.reporting.charts import BLUE, Place, anchor, native_chart
from planner.reporting.formats import TEXT, UNBOUNDED, Format, printable
from planner.reporting.formulas import Cell, Formula, Input
from planner.reporting.layout import SHORT_TABLE, Chart, Column, Sheet, Styled, Table, Text
from planner.reporting.live_cells import LiveCells
from planner.reporting.measures import PAGE_WIDTH, column_widths, line_count, needed_width
from planner.version import __version__

_FONTS = {
    "title": Font(name="Calibri", size=16, bold=True, color=BLUE),
    "headline": Font(name="Calibri", size=13, bold=True),
    "heading": Font(name="Calibri", size=12, bold=True, color=BLUE),
    "body": Font(name="Calibri", size=11),
    "note": Font(name="Calibri", size=10, italic=True, color="595959"),
    "warning": Font(name="Calibri", size=11, bold=True, color="9C3A00"),
    "caution": Font(name="Calibri", size=11, color="9C3A00"),
}
_HEADER_FONT = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
_HEADER_FILL = PatternFill("solid", fgColor=BLUE)
_HEADER_GAP = Border(right=Side(style="thin", color="FFFFFF"))
_HIGHLIGHT = PatternFill("solid", fgColor="E2EFDA")
_RULE = Border(bottom=Side(style="thin", color="D9D9D9"))
_INPUT_FONT, _INPUT_FILL = Font(name="Calibri", size=11, color="0000C0"), PatternFill("solid", fgColor="FFF2CC")
_INPUT_BOX = Border(*[Side(style="thin", color="BF9000")] * 4)
_ALARM_FONT = Font(bold=True, color="C00000")
_LINE_HEIGHT = 15  # points
_CHART_ROWS = 18
_CHARACTER_CM, _ROW_CM = 0.19, 0.529
_A4_POINTS = (842, 595)
_MARGIN_INCHES = 0.5


def write_workbook(path: Path, sheets: Sequence[Sheet]) -> None:
    book = Workbook(write_only=True)
    book.properties.creator = f"planner {__version__}"
    places: dict[Column, Place] = {}
    live = LiveCells()
    writers = [_SheetWriter(book, sheet, places, live) for sheet in sheets]
    # A streamed sheet takes its settings before its first row, and formulas point ahead, so all is placed first.
    for writer in writers:
        writer.place()
    for writer in writers:
        writer.write()
        writer.add_charts()
    live.save(book, path)


class _SheetWriter:
    def __init__(self, book: Workbook, sheet: Sheet, places: dict[Column, Place], live: LiveCells) -> None:
        self._page = book.create_sheet(sheet.name)
        self._blocks, self._places, self._live = sheet.blocks, places, live
        self._widths = column_widths([block for block in sheet.blocks if isinstance(block, Table)])
        self._rows: list[tuple[list[tuple[Any, Any]], float] | Table] = []
        self._next_row, self._filled_points = 1, 0.0
        self._charts: list[tuple[Chart, int]] = []

    def place(self) -> None:
        self._set_up_page()
        previous: object = None
        for block, following in zip_longest(self._blocks, self._blocks[1:]):
            if isinstance(block, Text) and block.style == "heading" and isinstance(following, Chart):
                self._keep_on_one_page(_CHART_ROWS + 2)
            under_heading = isinstance(previous, Text) and previous.style == "heading"
            if isinstance(block, Text):
                if previous is not None and (block.style == "heading" or not isinstance(previous, Text)):
                    self._add_row([], 8)
                self._place_text(block)
            else:
                if not under_heading:
                    self._add_row([], 8)
                if isinstance(block, Table) and isinstance(previous, Chart) and block.length <= 30:
                    self._keep_on_one_page(block.length + 4)
                self._place_table(block) if isinstance(block, Table) else self._place_chart(block)
            previous = block

    def write(self) -> None:
        row = 1
        for item in self._rows:
            if isinstance(item, Table):
                self._stream_table(item, row)
                row += item.length
            else:
                self._page.row_dimensions[row].height = item[1]
                self._page.append([self._fill(cell, value) for cell, value in item[0]])
                row += 1

    def add_charts(self) -> None:
        for chart, row in self._charts:
            drawn = native_chart(chart, self._places)
            drawn.width = min(sum(self._widths), 1.4 * PAGE_WIDTH) * _CHARACTER_CM * 0.98
            drawn.height = (_CHART_ROWS - 0.3) * _ROW_CM
            anchor(drawn, row)
            self._page.add_chart(drawn)

    def _set_up_page(self) -> None:
        page = self._page
        for index, width in enumerate(self._widths, 1):
            page.column_dimensions[get_column_letter(index)].width = width
        page.sheet_view.showGridLines = False
        page.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        page.page_setup.fitToWidth, page.page_setup.fitToHeight, page.page_setup.paperSize = 1, 0, 9
        wide = sum(self._widths) > 1.35 * PAGE_WIDTH
        page.page_setup.orientation = "landscape" if wide else "portrait"
        margins = page.page_margins
        margins.left = margins.right = margins.top = margins.bottom = _MARGIN_INCHES
        across, down = (side - 144 * _MARGIN_INCHES for side in (_A4_POINTS if wide else _A4_POINTS[::-1]))
        self._page_points = down * max(sum(self._widths) * _CHARACTER_CM * 28.35 / across, 1)

    def _add_row(self, cells: list[tuple[Any, Any]], height: float) -> None:
        self._rows.append((cells, height))
        self._next_row += 1
        self._filled_points += height

    def _place_text(self, block: Text) -> None:
        font = _FONTS[block.style]
        cell = self._cell(TEXT, Alignment(wrap_text=True, vertical="top"))
        cell.font = font
        if block.live:
            self._live.place(block.live, self._page, f"A{self._next_row}")
        # Prose keeps to a page's width on screen, however wide the table below it.
        span = next(
            (n for n in range(1, len(self._widths)) if sum(self._widths[:n]) >= PAGE_WIDTH),
            len(self._widths),
        )
        if span > 1:
            self._page.merged_cells.add(f"A{self._next_row}:{get_column_letter(span)}{self._next_row}")
        room = sum(self._widths[:span]) * 11 / font.size * (0.98 if font.bold else 1.06)
        self._add_row([(cell, block.live or block.text)], line_count(block.text, room) * font.size * 1.36 + 3)

    def _keep_on_one_page(self, rows: int) -> None:
        if self._filled_points + rows * _LINE_HEIGHT > self._page_points:
            self._page.row_breaks.append(Break(id=self._next_row - 1))
            self._filled_points = 0

    def _place_chart(self, chart: Chart) -> None:
        self._keep_on_one_page(_CHART_ROWS)
        self._charts.append((chart, self._next_row))
        for _ in range(_CHART_ROWS):
            self._add_row([], _LINE_HEIGHT)

    def _place_table(self, table: Table) -> None:
        page, header_row = self._page, self._next_row
        cells, lines = [], 1
        for index, column in enumerate(table.columns):
            # A filter button covers the bottom right corner, so titles sit at the top.
            cell = self._cell(TEXT, _alignment(column, wrap=True))
            cell.font, cell.fill, cell.border = _HEADER_FONT, _HEADER_FILL, _HEADER_GAP
            cells.append((cell, column.title))
            lines = max(lines, line_count(column.title, self._widths[index] - 2))
            self._places[column] = Place(page, index + 1, header_row, table.length)
            for row, value in enumerate(column.values if table.length <= SHORT_TABLE else (), header_row + 1):
                if isinstance(live := column.styled(value).value, Cell):
                    self._live.place(live, page, f"{get_column_letter(index + 1)}{row}")
        self._add_row(cells, (lines + table.filtered) * _LINE_HEIGHT + 2)
        last = f"{get_column_letter(len(table.columns))}{header_row + table.length}"
        if table.filtered or table.heat_from is not None:
            page.freeze_panes = f"{'B' if table.heat_from else 'A'}{header_row + 1}"
            page.print_title_rows = f"{header_row}:{header_row}"
        if table.filtered:
            page.auto_filter.ref = f"A{header_row}:{last}"
        if table.heat_from is not None:
            scale = ColorScaleRule(start_type="min", start_color="FFFFFF", end_type="max", end_color="F08A4B")
            page.conditional_formatting.add(f"{get_column_letter(table.heat_from + 1)}{header_row + 1}:{last}", scale)
        for word in table.alarms:
            rule = CellIsRule("equal", [f'"{word}"'], font=_ALARM_FONT)
            page.conditional_formatting.add(f"B{header_row + 1}:{last}", rule)
        self._rows.append(table)
        self._next_row += table.length
        self._filled_points += table.length * _LINE_HEIGHT

    def _stream_table(self, table: Table, first_row: int) -> None:
        columns, short = table.columns, table.length <= SHORT_TABLE
        wrapped = [
            i for i, each in enumerate(columns) if (short or each.is_text) and needed_width(each) > self._widths[i]
        ]

        def body_cell(index: int, shown: Format, highlighted: bool, value: Any = None) -> Any:
            cell = self._cell(shown, _alignment(columns[index], wrap=index in wrapped))
            cell.border = _RULE
            if highlighted:
                cell.fill = _HIGHLIGHT
            if isinstance(value, Cell):
                # A number too long for its cell would show as ###.
                cell.alignment = Alignment(horizontal="right", vertical="top", shrink_to_fit=True)
            if isinstance(value, Input):
                cell.font, cell.fill, cell.border = _INPUT_FONT, _INPUT_FILL, _INPUT_BOX
                cell.protection = Protection(locked=False)
            return cell

        # Styling a cell is slow, so one cell a column is filled again for each row.
        plain = [
            body_cell(i, column.format, False, next(iter(column.values), None)) for i, column in enumerate(columns)
        ]
        for number, values in enumerate(zip(*(column.values for column in columns), strict=True)):
            cells = plain
            if number == table.highlight or (short and any(isinstance(value, Styled) for value in values)):
                styled = list(map(Column.styled, columns, values))
                cells = [
                    body_cell(i, each.format, number == table.highlight, each.value) for i, each in enumerate(styled)
                ]
                values = tuple(each.value for each in styled)
            if wrapped:
                lines = max(line_count(columns[i].text(values[i]), self._widths[i] - 1) for i in wrapped)
                self._page.row_dimensions[first_row + number].height = min(lines * _LINE_HEIGHT, 409)
            self._page.append(list(map(self._fill, cells, values)))

    def _cell(self, shown: Format, alignment: Alignment) -> Any:
        cell = WriteOnlyCell(self._page)
        cell.number_format, cell.alignment = shown.excel, alignment
        return cell

    def _fill(self, cell: Any, value: Any) -> Any:
        if isinstance(value, Cell):
            value = value.content
        if value == math.inf:
            value = UNBOUNDED
        if isinstance(value, Formula):
            cell.value = self._live.formula(value, self._page)
        elif isinstance(value, str):
            cell.value = printable(value)
            # Else `=1+1` would become a formula, and `#N/A` an error.
            cell.data_type = "s"
        else:
            cell.value = value if value == value else None
        return cell


def _alignment(column: Column, *, wrap: bool) -> Alignment:
    if column.is_text:
        return Alignment(horizontal="left", vertical="top", wrap_text=wrap, indent=1)
    # With an indent on the right, LibreOffice draws a column of numbers ragged.
    return Alignment(horizontal="right", vertical="top", wrap_text=wrap)
