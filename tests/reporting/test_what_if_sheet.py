"""The sheet What if as it is written, for every kind of plan. None of this needs LibreOffice."""

import re
import zipfile

import openpyxl
import pytest

import planner
from planner.reporting.formulas import IF, Cell
from tests.reporting import what_if_books
from tests.reporting.what_if_books import NEEDED, PLAN, YOURS, Page

OPTION = {"service_time": "1min", "cost": "5/h"}
LEVEL = {"service_level": "80/20"}
CALLS = "start,queue,calls,aht\n09:00,a,60,180\n09:00,b,10,180\n09:30,a,20,180\n09:30,=b&c,100,180\n"
NAME = '=HYPERLINK("x")&\'</f><v></v>'


def design(path, **settings):
    config = {"time_unit": "hour", "demand": {"rate": 120}, "servers": {"options": [OPTION]}, "sla": LEVEL}
    plan = planner.design(config | settings)
    plan.to_excel(path / "plan.xlsx")
    return plan.to_dict(), Page(path / "plan.xlsx")


def staff(path, calls=CALLS, demand=None, **settings):
    (path / "calls.csv").write_text(calls)
    plan = planner.staff({"demand": {"file": str(path / "calls.csv"), **(demand or {})}, "sla": LEVEL} | settings)
    plan.to_excel(path / "plan.xlsx")
    return plan.to_dict(), Page(path / "plan.xlsx")


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    folder = tmp_path_factory.mktemp("what-if")
    design(folder, name=NAME, currency=NAME, servers={"options": [OPTION | {"name": NAME, "slots": 2}], "zones": 3})
    return folder / "plan.xlsx"


def test_only_inputs_are_unlocked_and_each_is_marked_and_validated(path):
    book = openpyxl.load_workbook(path)
    sheet = book.worksheets[1]
    assert (sheet.title, sheet.protection.sheet, sheet.protection.password) == ("What if", True, None)
    assert book.calculation.fullCalcOnLoad
    cells = [cell for row in sheet.rows for cell in row]
    unlocked = {cell.coordinate for cell in cells if not cell.protection.locked}
    rules = sheet.data_validations.dataValidation
    assert len(unlocked) == 13 and unlocked == {str(rule.sqref) for rule in rules}
    assert unlocked == {cell.coordinate for cell in cells if cell.fill.fgColor.rgb.endswith("FFF2CC")}
    assert all(
        sheet[cell].value == sheet[cell].offset(0, 1).value for cell in unlocked if sheet[cell].value is not None
    )
    for rule in rules:
        # Excel calls a file damaged if these are longer.
        assert 0 < len(rule.prompt) <= 255 and 0 < len(rule.error) <= 225 and len(rule.errorTitle) <= 32
        assert rule.showInputMessage and rule.showErrorMessage


def test_formulas_are_plain_have_stored_results_and_hold_no_text_of_the_user(path):
    with zipfile.ZipFile(path) as archive:
        xml = "".join(archive.read(name).decode() for name in archive.namelist() if name.endswith(".xml"))
    formulas = re.findall("<f>([^<]*)</f>", xml)
    used = set(re.findall(r"([\w.]+)\(", re.sub('"[^"]*"', "", " ".join(formulas))))
    assert used <= {"IF", "AND", "OR", "ISNUMBER", "ISBLANK", "MIN", "MAX", "INT", "ROUNDUP", "EXP", "POISSON"}
    assert "POISSON" in used and "HYPERLINK" not in "".join(formulas)
    assert len(re.findall(r't="(?:n|b|str)"><f>[^<]*</f><v>', xml)) == xml.count("</f><v") > 300
    assert f"Cost of a server ({NAME} per hour)" in Page(path).text


def test_the_chart_has_no_bounds_that_changed_inputs_could_leave(path):
    (chart,) = openpyxl.load_workbook(path)["What if"]._charts
    assert (chart.grouping, chart.overlap, chart.x_axis.tagname) == ("stacked", 100, "catAx")
    assert (chart.x_axis.scaling.max, chart.y_axis.scaling.min, chart.y_axis.scaling.max) == (None, 0, 1)
    assert chart.x_axis.title and chart.y_axis.title


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"demand": {"rate": 120, "patience": "2min"}}, "Giving up"),
        ({"demand": {"rate": 10, "population": 12}}, "Take care: the plan is for a fixed set of 12"),
        ({"demand": {"rate": 120, "cv": 0.5}}, "How evenly customers arrive"),
        ({"queue": {"capacity": 6}}, "Limited room"),
        ({"queue": {"discipline": "LCFS"}}, "The order of service"),
        ({"servers": {"options": [OPTION | {"cv": 0}]}}, "How much handle times vary"),
        (
            {"servers": {"options": [OPTION], "routing": "least-busy"}, "top": 1, "sla": {"max_utilization": 0.3}},
            "A queue at each server",
        ),
        ({"servers": {"service_rate": {"min": 30, "max": 90, "cost": "mu^2"}}}, "The price of speed"),
        ({"demand": {"classes": [{"name": "a", "rate": 50}, {"name": "b", "rate": 70}]}}, "Priorities"),
        ({"waiting_cost": {"g": "500*q"}}, "The cost of waiting"),
        ({"uncertainty": {"volume": 0.3}, "confidence": 0.95}, "on 95% of days"),
    ],
)
def test_a_design_says_what_is_left_out_and_shows_its_own_figures(tmp_path, settings, words):
    plan, page = design(tmp_path, **settings)
    best = plan["designs"][0]
    assert words in page.text
    planned = [page.result(label)[PLAN] for label in ("Servers", "Chance of")]
    assert planned == pytest.approx([best[key] for key in ("servers", "wait_probability")])
    need = page.result("Servers")[NEEDED]
    assert (f"this sheet asks for {need} server" in page.text) == (need != best["servers"])


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"demand": {"patience": "2min", "redials": 0.3}}, "Redials"),
        ({"demand": {"patience": "2min"}, "sla": LEVEL | {"service_level_of": "answered"}}, "way of counting"),
        ({"carry_over": True}, "Carry-over"),
        ({"uncertainty": {"volume": 0.2}, "confidence": 0.9}, "on 90% of days"),
    ],
)
def test_staffing_says_what_is_left_out_and_shows_its_own_figures(tmp_path, settings, words):
    plan, page = staff(tmp_path, **settings)
    peak = max(plan["intervals"], key=lambda row: row["volume"])
    assert words in page.text
    planned = [page.result(label)[PLAN] for label in ("Agents on", "Service level")]
    assert planned == pytest.approx([peak["agents"], peak["service_level"]])


def test_staffing_starts_from_the_busiest_interval_and_queue_at_the_pay_of_its_shifts(tmp_path):
    _, page = staff(tmp_path, shifts=[{"name": "all", "length": "1h", "cost": "21/h", "starts": "09:00"}])
    assert "busiest interval, 09:30, in its largest queue, =b&c." in page.text and "leave out" not in page.text
    assert [page.input(label)[0] for label in ("Volume (calls per 30 min)", "Agents on", "Cost of")] == [100, 14, 21]


@pytest.mark.parametrize("routing", ["shared", "random"])
def test_a_fixed_set_of_customers_starts_at_the_volume_that_keeps_the_servers_as_busy(tmp_path, routing):
    servers, demand = {"options": [OPTION], "routing": routing, "spare": 1}, {"rate": 10, "population": 12}
    _, page = design(tmp_path, demand=demand, servers=servers, sla={"max_utilization": 0.7}, top=1)
    assert page.result("Occupancy")[YOURS] == pytest.approx(page.result("Occupancy")[PLAN], rel=0.02)


def test_demand_over_time_starts_from_its_peak(tmp_path):
    (tmp_path / "load.csv").write_text("time,requests\n09:00,36000\n10:00,72000\n11:00,3600\n")
    servers = {"options": [{"service_time": "80ms", "cost": "1/h"}]}
    _, page = design(tmp_path, demand={"file": str(tmp_path / "load.csv")}, servers=servers)
    assert [page.input(label)[0] for label in ("Volume (requests per second)", "Handle time (ms)")] == [20, 80]
    assert "from 10:00" in page.text


def test_plans_with_no_demand_or_past_the_limit(tmp_path):
    _, page = staff(tmp_path, "start,calls,aht\n09:00,0,0\n09:30,0,0\n")
    assert (page.result("Service level")[YOURS], page.result("Agents on")[NEEDED]) == ("no demand", 0)
    plan, page = design(tmp_path, demand={"rate": 360_000})
    assert f"up to 5,000 servers, and the plan has {plan['designs'][0]['servers']:,}" in page.text


def test_formulas_keep_their_brackets():
    a, b = Cell(6), Cell(2)
    formula = IF(a - (b - 1) > a / (b * b), "x" & -(a + b), 'say "no"')
    assert formula.text({a: "A1", b: "B1"}.get) == 'IF(A1-(B1-1)>A1/(B1*B1),"x"&-(A1+B1),"say ""no""")'
    assert formula.evaluate() == "x-8"


@pytest.mark.parametrize(("ci", "outcome"), [("", pytest.skip.Exception), ("true", pytest.fail.Exception)])
def test_only_outside_ci_may_libreoffice_be_missing(monkeypatch, tmp_path, ci, outcome):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("CI", ci)
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception)) as raised:
        what_if_books.require_libreoffice()
    assert raised.type is outcome
