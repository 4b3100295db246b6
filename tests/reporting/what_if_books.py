"""Reads and changes the sheet What if by its labels, as a person would, and has LibreOffice recalculate it."""

import os
import shutil
import subprocess
from collections import defaultdict

import openpyxl
import pytest

LIVE_SHEETS = ("What if", "Workings")
YOURS, PLAN, NEEDED, TARGET = range(4)


class Page:
    """The values of a workbook's live sheets."""

    def __init__(self, path):
        book = openpyxl.load_workbook(path, data_only=True, read_only=True)
        sheets = {name: list(book[name].rows) for name in LIVE_SHEETS}
        book.close()
        filled = [
            (name, cell)
            for name, rows in sheets.items()
            for row in rows
            for cell in row
            if cell.value not in (None, "")
        ]
        self.cells = {(name, cell.coordinate): cell.value for name, cell in filled}
        self.errors = [cell.value for _, cell in filled if cell.data_type == "e"]
        self.rows, self.workings = (
            [(*(cell.value for cell in row), *[None] * 5) for row in rows] for rows in sheets.values()
        )
        self.headline = self.rows[1][0]
        self.text = " ".join(str(row[0]) for row in self.rows)
        self._inputs, self._results = defaultdict(list), defaultdict(list)
        table = self._results
        for row in self.rows:
            if row[0] in ("Input", "Result", "All pools together"):
                table = self._inputs if row[0] == "Input" else self._results
            table[str(row[0])].append(row[1:5])

    def result(self, label, nth=0):
        return _starting(self._results, label)[nth]

    def input(self, label, nth=0):
        return _starting(self._inputs, label)[nth]

    def bars(self):
        """Servers, and the heights of the bars that miss and that meet."""
        return [row[1:4] for row in self.workings if str(row[0]).startswith("Chart, bar")][-15:]


def _starting(rows, label):
    return [row for name, each in rows.items() if name.startswith(label) for row in each]


def save_changed(source, variants, folder):
    """`variants` gives each file's name its {start of a label, or that and which one: value}. No result is saved."""
    book = openpyxl.load_workbook(source)
    for name in set(book.sheetnames) - set(LIVE_SHEETS):
        del book[name]
    inputs = [(row[0].value, row[1]) for row in book["What if"].rows if not row[1].protection.locked]
    before = [cell.value for _, cell in inputs]
    for name, changes in variants.items():
        for key, value in changes.items():
            start, nth = (key, 0) if isinstance(key, str) else key
            [cell for label, cell in inputs if label.startswith(start)][nth].value = value
        book.save(folder / f"{name}.xlsx")
        for (_, cell), value in zip(inputs, before, strict=True):
            cell.value = value


def require_libreoffice():
    if not (program := shutil.which("soffice")):
        message = "LibreOffice (soffice) is not installed, so the what-if formulas were not recalculated"
        if os.environ.get("CI", "").lower() in ("true", "1"):
            pytest.fail(message)
        pytest.skip(message, allow_module_level=True)
    return program


def recalculate(folder):
    """Every workbook of a folder in one run, by name."""
    books, profile = sorted(folder.glob("*.xlsx")), f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [require_libreoffice(), profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out"]
    subprocess.run([*command, *books], check=True, capture_output=True, timeout=300)
    return {book.stem: Page(folder / "out" / book.name) for book in books}
