import json
import math
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

from planner.cli.init import KINDS

CONFIGS = Path(__file__).parents[2] / "configs"
QUEUE = ["analyze", "M/M/3", "--arrival-rate", "120/h", "--service-time", "1min"]


def test_every_shipped_config_is_a_starter():
    assert sorted(path.stem for path in CONFIGS.glob("*.yaml")) == sorted(KINDS)


@pytest.mark.parametrize("kind", KINDS)
def test_each_starter_runs_as_its_message_says(run, kind):
    status, _, message = run("init", kind)
    assert status == 0
    status, summary, errors = run(*message.split("planner ")[-1].split())
    assert (status, errors.splitlines()[-1]) == (0, f"Wrote {kind}.xlsx")
    assert openpyxl.load_workbook(f"{kind}.xlsx").worksheets[0]["A2"].value[:60] in summary


def test_init_keeps_an_existing_file(run):
    Path("design.yaml").write_text("mine")
    assert run("init", "design")[0] == 2
    assert Path("design.yaml").read_text() == "mine"


def test_analyze_as_json_and_as_a_workbook(run):
    status, output, _ = run(*QUEUE, "--within", "30s", "--time-unit", "min", "--json", "-o", "q.xlsx")
    figures = json.loads(output)
    assert (status, figures["time_unit"], figures["method"]) == (0, "minute", "exact")
    assert (figures["mean_wait"], figures["service_level"]) == pytest.approx((4 / 9, 0.7304308179054961))
    assert "Waits" in openpyxl.load_workbook("q.xlsx").sheetnames


def test_overload_gives_nulls_and_the_servers_that_would_do(run):
    status, output, errors = run(*QUEUE[:3], "300/h", *QUEUE[4:], "--json", "-o", "q.xlsx")
    assert (status, json.loads(output)["mean_wait"]) == (0, None)
    assert "unstable" in errors and "6 servers would do" in errors


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([*QUEUE, "--patience", "2"], "--patience: 2 has no unit"),
        (QUEUE[:4], "--service-time or --service-rate"),
        (["design", "missing.yaml"], "missing.yaml: no such file"),
        (["init", "repair"], "repair-crew"),
    ],
)
def test_bad_input_exits_with_2(run, words, message):
    status, output, errors = run(*words)
    assert (status, output) == (2, "")
    assert message in errors


def test_nothing_feasible_exits_with_1_and_writes_nothing(run):
    Path("a.yaml").write_text((CONFIGS / "api-pool.yaml").read_text().replace("300ms", "100ms"))
    status, output, errors = run("design", "a.yaml", "-o", "a.xlsx", "--json")
    assert (status, output, Path("a.xlsx").exists()) == (1, "", False)
    assert "No number of servers can meet sla.response_time" in errors


def test_an_input_is_never_overwritten_even_under_another_name(run):
    run("init", "design")
    Path("link.xlsx").hardlink_to("design.yaml")
    status, _, errors = run("design", "design.yaml", "-o", "link.xlsx")
    assert status == 2 and "is an input" in errors


def test_help_loads_no_heavy_library():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "planner", "--help"], capture_output=True, text=True
    )
    assert "design" in done.stdout
    assert [name for name in ("numpy", "pydantic", "openpyxl", "pandas") if name in done.stderr] == []


def test_analyze_follows_a_backlog_over_time(run):
    status, output, _ = run(*QUEUE, "--start", "43", "--time-unit", "min", "--json", "-o", "q.xlsx")
    course = json.loads(output)["transient"]
    # While all three servers are busy, the backlog of 40 shrinks by one a minute.
    assert (status, course["time_to_clear"]) == (0, pytest.approx(40))
    assert course["path"][1]["mean_in_system"] == pytest.approx(43 - course["path"][1]["time"])
    assert {"Waits", "Number in system", "Over time"} <= set(openpyxl.load_workbook("q.xlsx").sheetnames)


def test_analyze_priority_classes_as_a_table(run):
    rates = ["--arrival-rate", "30/h", "--arrival-rate", "45/h", "--service-time", "1min"]
    status, output, errors = run("analyze", "M/M/1/PR-resume", *rates, "--json", "-o", "q.csv")
    high, low = json.loads(output)["classes"]
    assert (status, high["mean_in_system"], low["stable"]) == (0, pytest.approx(1), False)
    assert "unstable" in errors and "classes[0].mean_wait" in Path("q.csv").read_text()


def test_an_unstable_queue_is_not_reported_as_verified(run):
    _, output, errors = run(*QUEUE[:3], "300/h", *QUEUE[4:], "--verify", "--json")
    assert "verification" not in json.loads(output) and "Nothing was simulated" in errors


def test_a_report_never_replaces_an_input_workbook(run):
    run("init", "design", "-o", "other.xlsx")
    before = Path("other.xlsx").read_bytes()
    status, _, errors = run(*QUEUE, "-o", "other.xlsx")
    assert (status, Path("other.xlsx").read_bytes()) == (2, before)
    assert "is an input workbook" in errors


def test_a_list_in_place_of_a_time_is_named(run):
    Path("a.yaml").write_text("demand: {rate: 1/h}\nservers: {options: [{service_time: [], cost: 1/h}]}")
    status, _, errors = run("design", "a.yaml")
    assert status == 2
    assert "line 2: servers.options[0].service_time" in errors


def test_a_vanishing_handle_time_counts_as_none(run):
    def agents(tiny):
        Path("a.csv").write_text(f"start,calls,aht\n2026-03-02 09:00,100,180\n2026-03-02 09:30,100,{tiny}\n")
        return [
            row["agents"]
            for row in json.loads(run("staff", "a.csv", "--service-level", "80/20", "--json")[1])["intervals"]
        ]

    assert agents("1e-320") == agents("0") == [14, 14]


def test_the_percentile_reached_is_given_as_a_time(run):
    config = {
        "$schema": "planner.schema.json",
        "time_unit": "second",
        "demand": {"rate": "5/s"},
        "servers": {"options": [{"service_time": "100ms", "cost": "1/h"}]},
        "sla": {"response_time": "99%/1s"},
    }
    Path("a.json").write_text(json.dumps(config))
    # In M/M/1 the response time is exponential with the rate μ − λ.
    assert json.loads(run("design", "a.json", "--json")[1])["sla"][0]["time_reached"] == pytest.approx(
        math.log(100) / 5
    )
    summary = " ".join(run("design", "a.json")[1].split())
    assert "sized for 5 arrivals per second, with 100 ms" in summary
    assert "99% finish within 921 ms" in summary
