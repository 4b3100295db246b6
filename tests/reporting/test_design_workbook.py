import csv
import re
import zipfile

import openpyxl
import pytest

import planner
from planner.reporting import workbook
from tests.reporting.what_if_books import LIVE_SHEETS


def make_plan(name="a"):
    options = [{"name": name, "service_time": "1min", "cost": "5/h"}, {"service_time": "2min", "cost": "4/h"}]
    config = {"name": name, "time_unit": "hour", "demand": {"rate": 120}, "servers": {"options": options}}
    return planner.design(config | {"sla": {"max_wait_probability": 0.2}, "waiting_cost": {"g": "23*q"}})


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("book") / "new folder" / "plan.xlsx"
    make_plan().to_excel(path)
    return path


def test_the_first_sheet_gives_the_decision_and_each_target(path):
    rows = list(openpyxl.load_workbook(path).worksheets[0].values)
    assert rows[1][0] == "Use 4 × a, at a total cost of 24.00 per hour."
    assert ("Have to wait", "at most", 0.2, pytest.approx(4 / 23), "yes") in [row[:5] for row in rows]


def test_sheets_hold_formatted_values_and_print_one_page_wide(path):
    book = openpyxl.load_workbook(path)
    for sheet in book:
        assert sheet.sheet_properties.pageSetUpPr.fitToPage and sheet.page_setup.fitToHeight == 0
        cells = [cell for row in sheet.iter_rows() for cell in row if cell.value is not None]
        assert {cell.data_type for cell in cells} <= ({"s", "n", "f"} if sheet.title in LIVE_SHEETS else {"s", "n"})
        assert all(cell.number_format != "General" for cell in cells if cell.data_type == "n")
    ranked = book["Ranked designs"]
    assert (ranked.freeze_panes, ranked.auto_filter.ref[:2], ranked["A4"].value) == ("A5", "A4", "Rank")
    assert f"planner {planner.__version__}" in [row[1] for row in book["Assumptions"].values]


def test_charts_have_what_excel_needs_and_libreoffice_forgives(path):
    with zipfile.ZipFile(path) as archive:
        charts = [archive.read(name).decode() for name in archive.namelist() if "charts/chart" in name]
    assert len(charts) == 6
    for chart in charts:
        assert len(re.findall(r'<delete val="0"', chart)) == 2
        assert len(re.findall("<title>", chart)) == 3
        assert len(re.findall(r'<overlay val="0"', chart)) >= 3
        assert '<smooth val="1"' not in chart


@pytest.mark.parametrize("name", ["=1+1", "#N/A", "[bold]x[/red]", "a\x1b[2J\x00\ufffe\ud800b"])
def test_users_text_stays_text(tmp_path, name):
    plan, shown = make_plan(name), re.sub("[\x1b\x00\ufffe\ud800]", "\ufffd", name)
    plan.to_excel(tmp_path / "a.xlsx")
    plan.to_csv(tmp_path / "a.csv")
    cell = openpyxl.load_workbook(tmp_path / "a.xlsx")["Ranked designs"]["B5"]
    assert (cell.value, cell.data_type) == (shown, "s")
    first = next(csv.DictReader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines()))
    assert first["option"] == ("'" if name.startswith("=") else "") + shown
    assert shown in str(plan)


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch, failure):
    def fail_halfway(scratch, sheets):
        scratch.write_text("half")
        raise failure

    monkeypatch.setattr(workbook, "write_workbook", fail_halfway)
    (tmp_path / "a.xlsx").write_text("old")
    with pytest.raises((KeyboardInterrupt, planner.InputError)):
        make_plan().to_excel(tmp_path / "a.xlsx")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("a.xlsx", "old")]


@pytest.mark.parametrize(
    ("target", "words"),
    [("open.xlsx", "open in another program"), ("open.xlsx/a.xlsx", "folder"), ("a.pdf", "ends in .xlsx")],
)
def test_places_that_cannot_be_written(tmp_path, target, words):
    (tmp_path / "open.xlsx").touch()
    (tmp_path / "~$open.xlsx").touch()
    with pytest.raises(planner.InputError, match=words):
        make_plan().to_excel(tmp_path / target)
