import io
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import openpyxl
import pytest

import planner
from planner.cli.init import init
from planner.inputs.config_files import load_document


@cache
def starter(kind):
    with TemporaryDirectory() as folder:
        init(kind, path := Path(folder, "in.xlsx"))
        return path.read_bytes()


class Filled:
    """A starter workbook that a test changes as a user would."""

    def __init__(self, kind, path):
        self.book, self.path, self.kind = openpyxl.load_workbook(io.BytesIO(starter(kind))), path, kind
        self.settings = self.book["Settings"]

    def setting(self, key):
        return next(row[1] for row in self.settings.iter_rows() if row[3].value == key)

    def column(self, tag, item=0):
        cells = (cell for sheet in self.book for row in sheet.iter_rows(max_row=9) for cell in row)
        return next(cell for cell in cells if str(cell.value).endswith(f"[{tag}]")).offset(item + 1)

    def put(self, key, value, number_format=None):
        cell = self.setting(key) if isinstance(key, str) else key
        cell.value = value
        cell.number_format = number_format or cell.number_format
        return cell

    def add(self, key, value):
        self.settings.append([None, value, None, key])
        return self.settings.cell(self.settings.max_row, 2)

    def scenario(self, item, *values):
        for column, value in zip(("name", "setting", "value"), values, strict=True):
            cell = self.put(self.column(f"scenario.{column}", item), value)
        return cell

    def read(self):
        self.book.save(self.path)
        return load_document(self.path)

    def plan(self):
        self.book.save(self.path)
        return (planner.staff if self.kind == "staff" else planner.design)(self.path)

    def refusal(self, cell=None):
        """The message, which must open with the file and this cell."""
        with pytest.raises(planner.InputError) as caught:
            self.plan()
        place = f", sheet {cell.parent.title}, cell {cell.coordinate}:" if cell else ""
        assert f"{self.path}{place}" in str(caught.value)
        return str(caught.value)


@pytest.fixture
def filled(tmp_path, monkeypatch):
    # Reads workbooks in this process, which saves starting another for each.
    monkeypatch.setattr("sys.frozen", True, raising=False)
    return lambda kind: Filled(kind, tmp_path / "in.xlsx")
