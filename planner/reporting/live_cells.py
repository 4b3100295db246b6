"""What a workbook needs for cells that calculate: addresses, validation, and stored results."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.utils import quote_sheetname
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.writer.excel import ExcelWriter

from planner.reporting.formulas import Cell, Formula, Input

_FORMULA_CELL = re.compile(r'<c r="(\w+)"([^>]*)>(<f>[^<]*</f>)<v(?: ?/>|></v>)')


class LiveCells:
    def __init__(self) -> None:
        self._places: dict[Cell, tuple[Any, str]] = {}
        self._results: dict[Any, dict[str, Any]] = {}

    def place(self, cell: Cell, page: Any, coordinate: str) -> None:
        assert cell not in self._places
        self._places[cell] = page, coordinate
        self._results.setdefault(page, {})[coordinate] = cell.value
        # There is no password: this only guards formulas against a slip of the hand.
        page.protection.sheet = True
        page.protection.formatColumns = page.protection.formatRows = False
        if isinstance(cell, Input):
            page.data_validations.append(_validation(cell, coordinate))

    def formula(self, formula: Formula, page: Any) -> str:
        def address(cell: Cell) -> str:
            home, coordinate = self._places[cell]
            return coordinate if home is page else f"{quote_sheetname(home.title)}!{coordinate}"

        return f"={formula.text(address)}"

    def save(self, book: Workbook, path: Path) -> None:
        with _Archive(path, self._results) as archive:
            ExcelWriter(book, archive).write_data()


def _validation(cell: Input, coordinate: str) -> DataValidation:
    allowed = cell.allowed
    return DataValidation(
        sqref=coordinate,
        type="whole" if allowed.whole else "decimal",
        operator="between",
        formula1=f"{allowed.low:.15G}",
        formula2=f"{allowed.high:.15G}",
        allow_blank=allowed.optional,
        showInputMessage=True,
        prompt=f"{cell.hint} {allowed.words}",
        showErrorMessage=True,
        errorTitle="This value cannot be used",
        error=allowed.words,
    )


class _Archive(ZipFile):
    """openpyxl stores no result with a formula, which previews show as empty. This adds them as sheets are packed."""

    def __init__(self, path: Path, results: Mapping[Any, Mapping[str, Any]]) -> None:
        super().__init__(path, "w", ZIP_DEFLATED)
        self._results = results

    def write(self, filename: Any, arcname: Any = None, *args: Any, **options: Any) -> None:
        results = next((each for page, each in self._results.items() if page.path == f"/{arcname}"), None)
        if results is None:
            super().write(filename, arcname, *args, **options)
            return
        xml = Path(filename).read_text("utf-8")
        self.writestr(arcname, _FORMULA_CELL.sub(lambda found: _with_result(found, results[found[1]]), xml))


def _with_result(found: re.Match[str], result: Any) -> str:
    if isinstance(result, str):
        kind, text = "str", escape(result)
    elif isinstance(result, bool):
        kind, text = "b", str(int(result))
    else:
        # Excel has no subnormal numbers.
        kind, text = "n", f"{result if abs(result) > 1e-300 else 0:.17G}"
    return f'<c r="{found[1]}"{found[2]} t="{kind}">{found[3]}<v>{text}</v>'
