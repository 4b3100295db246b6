import json
import time
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from planner.cli.progress import ProgressLine

LEVEL = ["--service-level", "80/20"]
CONFIG = """\
demand: {file: calls.csv}
sla: {service_level: 50/60}
shifts:
  - {name: "=early", length: 30min, cost: 20/h, starts: "09:00"}
"""


@pytest.fixture(autouse=True)
def calls(tmp_path):
    (tmp_path / "calls.csv").write_text("start,calls,aht\n2026-03-16 09:00,100,180\n2026-03-16 09:30,100,180\n")


def test_a_file_and_flags_give_a_workbook(run):
    status, summary, _ = run("staff", "calls.csv", *LEVEL, "--shrinkage", "30%", "-o", "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    assert status == 0 and "Schedule 20 agents at the peak" in summary and "Volume: 'calls'" in summary
    assert book.sheetnames[:5] == ["Summary", "What if", "Peak day", "Heat map", "Intervals"]
    assert book.sheetnames[5:] == ["Notes", "Assumptions", "Workings"]
    day, clock, *figures = list(book["Intervals"].values)[-1]
    assert (datetime.combine(day, clock), figures[:4]) == (datetime(2026, 3, 16, 9, 30), [100, 180, 14, 20])


def test_flags_override_the_config_and_a_partial_plan_exits_with_1(run):
    Path("a.yaml").write_text(CONFIG)
    status, output, errors = run("staff", "a.yaml", *LEVEL, "--json", "-o", "plan.xlsx")
    plan = json.loads(output)
    assert (status, plan["schedule"]["status"], plan["schedule"]["cost"]) == (1, "partial", 140)
    assert [(row["shortfall"], row["cover_service_level"] > 0.8) for row in plan["intervals"]] == [
        (0, True),
        (14, False),
    ]
    assert "09:30" in errors
    book = openpyxl.load_workbook("plan.xlsx")
    assert "1 interval short" in book["Summary"]["A3"].value
    assert [row[5] for row in book["Summary"].values if row[0] == "Answered within 20 s"] == ["no"]
    assert (book["Shifts"]["B5"].value, book["Shifts"]["B5"].data_type) == ("=early", "s")


def test_the_demand_file_of_a_config_is_never_overwritten(run):
    Path("a.yaml").write_text(CONFIG)
    status, _, errors = run("staff", "a.yaml", "-o", "calls.csv")
    assert status == 2 and "is an input" in errors and Path("calls.csv").read_text().startswith("start")


def test_times_without_dates_show_no_made_up_date(run):
    Path("day.csv").write_text("time,calls\n09:00,100\n09:30,50\n")
    status, summary, _ = run("staff", "day.csv", *LEVEL, "--aht", "3min")
    assert status == 0 and "2001" not in summary


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--shrinkage", "30"], "--shrinkage: '30' is not a share"),
        (["--aht", "240"], "--aht: 240 has no unit. Write it like 240ms or 240s or 240min or 240h."),
        (["--service-level", "80"], "--service-level: '80'"),
        (["--column", "volumes=calls"], "'volume'"),
        (["--column", "calls"], "ROLE=HEADER"),
    ],
)
def test_a_bad_flag_is_named(run, flags, message):
    status, _, errors = run("staff", "calls.csv", *LEVEL, *flags)
    assert status == 2 and message in errors, errors


def test_progress_goes_to_standard_error(capsys):
    progress, shown = ProgressLine(delay=0.05), ""
    progress("Choosing shifts", 1, 4)
    while "Choosing shifts: 25%" not in shown:
        time.sleep(0.01)
        output, errors = capsys.readouterr()
        shown += errors
    progress.close()
    assert output == ""
