"""Any file gives the right cells or our own error."""

import csv
import io
import sys
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planner
from planner import InputError
from planner.inputs.tables.column import Column
from planner.inputs.tables.dates import DateStyle, resolve_dates
from planner.inputs.tables.moments import read_moments
from planner.inputs.tables.numbers import NumberStyle, read_durations, read_numbers
from planner.inputs.tables.source import read_sheets
from planner.inputs.tables.table import find_table
from tests.fuzz.mutation import ODD_BYTES, ODD_TEXT, mutated
from tests.fuzz.workbooks import SAMPLES, packed

PAGE = b'<html><table><tr><th rowspan=2>Time<th colspan="2">Calls</tr><tr><td>a<td>b<tr><td>08:00<td>5<br>0</td><td>7'
TEXTS = [PAGE, *(path.read_bytes()[:600] for path in sorted(SAMPLES.iterdir()) if path.suffix in (".csv", ".txt"))]
CELLS = ["2026-03-12T08:30:00.5-05:00", "Tue 3 Mar 26 8:30-9:00 PM", "12/03/2026", "20260312 0830", "46093.35", "8-9"]
CELLS += ["1.234,5", "0:04:17", "4m 17s", "1773304200", "830", "12.03."]
FEW = settings(max_examples=settings().max_examples // 3)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "calls"


def cells(path, content):
    path.write_bytes(content)
    return next(read_sheets(path, "calls")).cells.tolist()


def read_or_refuse(path, content):
    path.write_bytes(content)
    try:
        for sheet in read_sheets(path, "calls"):
            table = find_table(sheet, lambda text: "call" in text.lower())
            assert all(len(column.cells) == len(column.rows) for column in table.columns)
    except InputError as error:
        assert str(error).startswith("calls")


@given(content=mutated(TEXTS, ODD_BYTES) | st.binary())
def test_any_text_file(path, content):
    read_or_refuse(path, content)


@st.composite
def damaged_workbooks(draw):
    content = (SAMPLES / f"date-given-once.{draw(st.sampled_from(['xlsx', 'ods', 'xls']))}").read_bytes()
    if not content.startswith(b"PK") or draw(st.integers(0, 4)) == 4:
        return draw(mutated([content], ODD_BYTES))
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    name = draw(st.sampled_from([name for name in parts if name.startswith(("xl/", "content"))]))
    return packed(parts | {name: draw(mutated([parts[name]], ODD_BYTES))})


@given(content=damaged_workbooks())
def test_any_workbook(path, monkeypatch, content):
    monkeypatch.setattr(sys, "frozen", True, raising=False)  # saves starting a process for each
    read_or_refuse(path, content)


@given(
    rows=st.lists(st.lists(st.text("ab1,;\t|\"'\né", max_size=4), min_size=3, max_size=3), max_size=6),
    separator=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_what_the_csv_module_writes_comes_back(path, rows, separator, encoding):
    rows = [["date", "time", "calls"], *rows]
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    found = cells(path, f"sep={separator}\n{text.getvalue()}".encode(encoding))[1:]
    assert [row[:3] for row in found] == rows
    assert not any(cell for row in found for cell in row[3:])


@given(st.lists(mutated(CELLS, ODD_TEXT) | st.sampled_from(CELLS) | st.floats(), min_size=1, max_size=4))
def test_any_column(values):
    column = Column.of("calls", values)
    with suppress(InputError):
        assert not (abs(read_durations(column, NumberStyle()).bare) == float("inf")).any()
    for expected in (None, "date", "clock"):
        moments = read_moments(column, expected)
        assert not ((moments.clock < 0) | (moments.clock > 86_400)).any()
        with suppress(InputError):
            days = resolve_dates(moments, ~column.blank, DateStyle()).days
            assert not ((days < -7305) | (days > 66_108)).any()  # 1950 to 2150


@FEW
@given(content=mutated(TEXTS, ODD_BYTES))
def test_any_file_gives_a_plan_or_our_error(path, content):
    path.write_bytes(content)
    config = {"demand": {"file": str(path)}, "sla": {"service_level": {"target": "80%", "within": "20s"}}}
    with suppress(planner.PlannerError):
        assert planner.staff(config).to_dict()["intervals"]


def test_a_footnote_mark_does_not_become_a_digit():
    assert (
        str(read_numbers(Column.of("calls", ["120¹", "１２０", "١٢٠"]), NumberStyle()).tolist())
        == "[nan, 120.0, 120.0]"
    )


@pytest.mark.parametrize(
    "row",
    [
        "<font><tr><td>{}</td><td>2</td></tr>",
        "<tr><td><b>{}<td><b>2",
        "<tr><form><td>{}</td><td>2</td></form></tr>",
        "<tr><td><table><tr><td>{}<td>2</table></td></tr>",
    ],
)
def test_a_sloppy_web_page_loses_no_row(path, row):
    page = "<table>" + "".join(map(row.format, range(1000)))
    assert cells(path, page.encode()) == [[str(number), "2"] for number in range(1000)]
