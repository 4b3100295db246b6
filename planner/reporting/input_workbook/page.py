"""One sheet of an input workbook: its looks, and cells that keep what is typed into them."""

import re
import textwrap
from collections.abc import Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.properties import PageSetupProperties

from planner.inputs.fields import Written
from planner.inputs.input_workbook.marks import SEPARATOR
from planner.reporting.charts import BLUE
from planner.reporting.formats import printable

_GREY = "6B6B6B"
# Size in points, boldness and color.
_STYLES = {
    "title": (16, True, BLUE),
    "heading": (12, True, BLUE),
    "header": (11, True, BLUE),
    "body": (11, False, "000000"),
    "help": (10, False, "404040"),
    "brief": (9, False, "404040"),
    "code": (8, False, _GREY),
}
_INPUT_FILL, _BAND_FILL = (PatternFill("solid", fgColor=color) for color in ("FFF8DC", "DDE7F3"))
_LINE = Side(style="thin", color="BFBFBF")
_FIGURES = ("number", "whole", "money")
# A spreadsheet leaves these as they are typed, so their cells may also hold formulas. All others are text cells,
# where 10/20 stays no date, 4:30 no time, and +20% keeps its sign.
_FORMATS = {"share": "0.0#%", **dict.fromkeys((*_FIGURES, "rate", "cost_rate", "yes_no"), "General")}


def cell_text(value: Any) -> str:
    if isinstance(value, list):
        return f"{SEPARATOR} ".join(map(cell_text, value))
    return ("yes" if value else "no") if isinstance(value, bool) else str(value)


class Page:
    """Rows are added from the top. No cell is merged, since that would stop users from sorting."""

    def __init__(self, book: Workbook, name: str, widths: Sequence[float]) -> None:
        self.sheet, self.row, self._widths = book.create_sheet(name), 0, widths
        for column, width in enumerate(widths, 1):
            self.sheet.column_dimensions[get_column_letter(column)].width = width
        self.sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        setup = self.sheet.page_setup
        setup.fitToWidth, setup.fitToHeight, setup.paperSize, setup.orientation = 1, 0, 9, "landscape"
        self._drop_downs: dict[str, DataValidation] = {}

    def next_row(self) -> None:
        self.row += 1
        self.sheet.row_dimensions[self.row].height = 18

    def line(self, text: str, style: str = "body") -> None:
        """Runs on over the empty cells to its right."""
        for line in textwrap.wrap(text, int(max(sum(self._widths), 80))):
            self.next_row()
            self.put(1, line, style).alignment = Alignment(vertical="center")
            self.sheet.row_dimensions[self.row].height = _STYLES[style][0] * 1.6

    def heading(self, text: str) -> None:
        self.line(text, "heading")
        for column in range(1, len(self._widths) + 1):
            self.sheet.cell(self.row, column).fill = _BAND_FILL

    def put(self, column: int, value: str | float | None, style: str = "body") -> Any:
        cell = self.sheet.cell(self.row, column, printable(value) if isinstance(value, str) else value)
        if isinstance(value, str):
            cell.data_type = "s"
        size, bold, color = _STYLES[style]
        cell.font = Font(name="Calibri", size=size, bold=bold, color=color)
        cell.alignment = Alignment(horizontal="left", vertical="center", wrap_text=True, indent=1)
        return cell

    def text(self, column: int, text: str, style: str) -> None:
        self.put(column, text or None, style).border = Border(bottom=_LINE)
        self._fit(column, [(text, style)])

    def header(self, column: int, parts: Sequence[tuple[str, str]]) -> None:
        """Each part is a text and its style. One cell holds them all, so that a table has one row of headers."""
        cell = self.put(column, None, "brief")
        blocks = [
            TextBlock(InlineFont(rFont="Calibri", sz=size, b=bold, color=color), text + "\n" * (index < len(parts)))
            for index, (text, style) in enumerate(parts, 1)
            for size, bold, color in [_STYLES[style]]
        ]
        cell.value = CellRichText(blocks)
        cell.fill, cell.alignment = _BAND_FILL, Alignment(horizontal="left", vertical="top", wrap_text=True, indent=1)
        cell.border = Border(left=_LINE, right=_LINE, top=_LINE, bottom=_LINE)
        self._fit(column, parts)

    def input(self, column: int, written: Written | None, value: Any = None) -> None:
        kind, text = written.kind if written else "", "" if value is None else cell_text(value)
        stored: str | float | None = text or None
        if kind == "share" and re.fullmatch(r"\d+(\.\d\d?)?%", text):
            stored = float(text[:-1]) / 100
        elif kind in _FIGURES and re.fullmatch(r"\d+(\.\d+)?", text):
            stored = float(text)
        cell = self.put(column, stored)
        cell.number_format, cell.fill = _FORMATS.get(kind, "@"), _INPUT_FILL
        cell.border = Border(left=_LINE, right=_LINE, top=_LINE, bottom=_LINE)
        self._fit(column, [(text, "body")])
        if written and written.choices:
            self.offer(column, f'"{",".join(written.choices)}"', only=kind in ("choice", "yes_no"))

    def offer(self, column: int, source: str, *, only: bool) -> None:
        """A drop-down from a quoted list or a range."""
        if source not in self._drop_downs:
            self._drop_downs[source] = DataValidation("list", formula1=source, allow_blank=True, showErrorMessage=only)
            self.sheet.add_data_validation(self._drop_downs[source])
        self._drop_downs[source].add(self.sheet.cell(self.row, column))

    def _fit(self, column: int, parts: Sequence[tuple[str, str]]) -> None:
        """Programs do not agree on fitting a row to wrapped text, so its height is set."""
        points = 5.0
        for text, style in parts:
            size, bold, _ = _STYLES[style]
            fitting = int((self._widths[column - 1] - 2) * (11 if bold else 12) / size)
            points += len(textwrap.wrap(text, fitting)) * size * 1.3
        dimensions = self.sheet.row_dimensions[self.row]
        dimensions.height = max(dimensions.height, points)
