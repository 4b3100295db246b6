import math
from pathlib import Path

import openpyxl
import pytest

import planner
from planner.inputs.scenarios import MOST_SCENARIOS
from tests.reference import erlang_c

CONFIGS = Path(__file__).parents[1] / "configs"
POOL = {
    "demand": {"rate": "200/h"},
    "servers": {"options": [{"name": "agent", "service_time": "3min", "cost": "20/h"}]},
    "sla": {"service_level": "80/20"},
}
BUSY = {"name": "Busy", "demand": "+50%"}


def level(servers, load, handle_time=180, within=20):
    if servers <= load:
        return 0.0
    return 1 - float(erlang_c(servers, load)) * math.exp(-(servers - load) * within / handle_time)


def fewest(load, target=0.8, **times):
    return next(servers for servers in range(1, 999) if level(servers, load, **times) >= target)


def scenarios(config, *given, job=planner.design):
    return job(config | {"scenarios": list(given)}).to_dict()["scenarios"]


@pytest.fixture
def calls(tmp_path):
    (path := tmp_path / "calls.csv").write_text("start,calls,aht\n2026-03-02 09:00,100,180\n2026-03-02 09:30,40,180\n")
    return {"demand": {"file": str(path)}, "sla": {"service_level": "80/20"}}


@pytest.mark.parametrize(
    ("change", "load", "target", "times"),
    [
        ({"demand": "+20%"}, 12, 0.8, {}),
        ({"demand": "+50%"}, 15, 0.8, {}),
        ({"handle_time": "-10%"}, 9, 0.8, {"handle_time": 162}),
        ({"service_level.target": "95%"}, 10, 0.95, {}),
        ({"sla.service_level": "95/10"}, 10, 0.95, {"within": 10}),
    ],
)
def test_a_scenario_is_planned_anew_and_the_base_plan_judged(calls, change, load, target, times):
    kept = level(fewest(10), load, **times)
    (design,) = scenarios(POOL, {"name": "x", **change})
    assert design["best"]["servers"] == fewest(load, target, **times)
    assert design["base_plan"]["service_level"] == pytest.approx(kept, abs=1e-9)
    assert design["base_plan"]["holds"] == (kept >= target)

    (staffing,) = scenarios(calls, {"name": "x", **change}, job=planner.staff)
    quiet = level(fewest(4), load * 0.4, **times)
    assert staffing["totals"]["peak_agents"] == fewest(load, target, **times)
    assert staffing["base_plan"]["service_level"] == pytest.approx((100 * kept + 40 * quiet) / 140)
    assert staffing["base_plan"]["missed_intervals"] == (kept < target) + (quiet < target)


def test_the_base_plan_is_untouched():
    plan = planner.design(POOL | {"scenarios": [BUSY]})
    assert plan.to_dict() | {"scenarios": None} == planner.design(POOL).to_dict() | {"scenarios": None}
    assert plan.to_frame()["servers"][0] == fewest(10)
    assert plan.to_frame("scenarios")["best.servers"].tolist() == [fewest(15)]


def test_names_may_be_keys():
    plan = planner.design(POOL | {"scenarios": {"Busy": {"demand": "+50%"}}})
    assert plan.to_dict()["scenarios"] == scenarios(POOL, BUSY)


def test_a_scenario_with_no_plan_does_not_stop_the_others():
    capped, busy = scenarios(POOL, {"name": "Capped", "servers.count.max": 11}, BUSY)
    assert "No design meets sla.service_level" in capped["failure"]
    assert "best" not in capped
    assert capped["base_plan"] == {"holds": False}
    assert (busy["failure"], busy["best"]["servers"]) == (None, fewest(15))


def test_a_base_plan_that_is_not_on_offer_is_not_judged():
    other = {"name": "x", "servers.options": [{"name": "robot", "service_time": "1min", "cost": "5/h"}]}
    assert scenarios(POOL, other)[0]["base_plan"] is None


def test_a_base_plan_with_more_servers_than_allowed_does_not_hold():
    fast = {"name": "fast", "service_time": "1min", "cost": "99/h"}
    pool = POOL | {"servers": {"options": [*POOL["servers"]["options"], fast]}}
    (capped,) = scenarios(pool, {"name": "x", "servers.count.max": 10})
    assert (capped["base_plan"]["meets_sla"], capped["base_plan"]["holds"]) == (True, False)
    (capped,) = scenarios({"pools": [pool | {"name": "a"}]}, {"name": "x", "pools.a.servers.count.max": 10})
    assert capped["base_plan"] == {"holds": False, "short_pools": ["a"]}


def test_shifts_that_are_gone_are_not_judged(calls):
    shifts = [
        {"name": name, "length": "1h", "cost": cost, "starts": "09:00"} for name, cost in (("a", "20/h"), ("b", "30/h"))
    ]
    dearer, gone, unused = scenarios(
        calls | {"shifts": shifts},
        {"name": "dearer", "shifts.cost": "+10%"},
        {"name": "gone", "shifts.a": "none"},
        {"name": "unused", "shifts.b": "none"},
        job=planner.staff,
    )
    assert dearer["schedule"]["cost"] == pytest.approx(fewest(10) * 22)
    assert [dearer["base_plan"]["holds"], gone["base_plan"], unused["base_plan"]["holds"]] == [True, None, True]


def test_other_intervals_are_not_judged(calls):
    assert scenarios(calls, {"name": "x", "demand.interval": "1h"}, job=planner.staff)[0]["base_plan"] is None


@pytest.mark.parametrize("change", [{"confidence": "95%"}, {"min_agents": 12}])
def test_a_plan_that_meets_the_targets_may_still_not_hold(calls, change):
    same, stricter = scenarios(
        calls | {"uncertainty": {"volume": "10%"}, "confidence": "60%"},
        {"name": "same", "demand": "+0%"},
        {"name": "stricter", **change},
        job=planner.staff,
    )
    assert same["base_plan"]["holds"]
    assert (stricter["base_plan"]["missed_intervals"], stricter["base_plan"]["holds"]) == (0, False)


def test_shifts_that_break_a_new_limit_on_people_do_not_hold(calls):
    shifts = [{"name": "hour", "length": "1h", "cost": "20/h", "starts": ["09:00"]}]
    limits = ({"name": f"{most}", "scheduling.max_people_per_day": most} for most in (fewest(10), fewest(10) - 1))
    enough, too_few = scenarios(calls | {"shifts": shifts}, *limits, job=planner.staff)
    assert (enough["base_plan"]["holds"], too_few["base_plan"]["holds"]) == (True, False)


def test_demand_from_a_file_and_all_pools_scale(calls):
    traffic = POOL | {"demand": {"file": calls["demand"]["file"]}}
    assert scenarios(traffic, BUSY)[0]["over_time"]["peak_rate"] == pytest.approx(300)
    pool = {"servers": POOL["servers"], "sla": POOL["sla"]}
    fleet = {
        "demand": {"rate": "100/h"},
        "pools": [{"name": "a", "visits": 2, **pool}, {"name": "b", "demand": {"rate": "80/h"}, **pool}],
    }
    (busy,) = scenarios(fleet, BUSY)
    assert [each["servers"] for each in busy["pools"]] == [fewest(15), fewest(6)]
    assert busy["base_plan"] == {"holds": False, "short_pools": ["a", "b"]}


def test_a_forecast_is_scaled_and_its_errors_are_not():
    history = {"file": str(CONFIGS.parent / "examples/sample-history.csv")}
    config = {"demand": history, "sla": {"service_level": "80/20"}, "forecast": True, "scenarios": [BUSY]}
    result = planner.staff(config).to_dict()
    assert result["scenarios"][0]["totals"]["volume"] == pytest.approx(1.5 * result["totals"]["volume"])


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("  - {name: A, demand.rate: 5}", "in the scenario 'A': pool.yaml, line 5: demand.rate: 5 has no unit"),
        ("  - {name: A, sla: {servce_level: 90/15}}", "line 5: sla.servce_level: unknown key. Did you mean"),
        ("  - {name: A, demand: 20%}", "in the scenario 'A': pool.yaml, line 5: demand: '20%' is not a change"),
        ("  - {name: A, currency: EUR}", "all scenarios share this"),
        ("  - {name: A, pools: [{name: b}]}", "another kind of plan"),
        ("  - {name: A, top: }", "line 5: scenarios[0].top: it has no value"),
        ("  - {name: A}", "at least one change"),
        ("  - {demand: +5%}", "needs a name"),
        ("  - {name: A, top: 1}\n  - {name: A, top: 2}", "line 6: scenarios[1].name: 'A' is in use"),
        ("  busy", "expected a list"),
        ("  - {name: A, top: 1}\n" * (MOST_SCENARIOS + 1), f"the limit is {MOST_SCENARIOS}"),
    ],
)
def test_a_bad_scenario_is_named(run, lines, message):
    head = "demand: {rate: 200/h}\nservers: {options: {service_time: 3min, cost: 20/h}}\nsla: {service_level: 80/20}\n"
    Path("pool.yaml").write_text(f"{head}scenarios:\n{lines}")
    status, _, errors = run("design", "pool.yaml")
    assert status == 2
    assert message in errors


def test_terminal_workbook_and_notebook_show_them_side_by_side(tmp_path):
    name = "=1+1 <b>[red]"
    plan = planner.design(POOL | {"scenarios": [BUSY | {"name": name}]})
    counts = [fewest(10), fewest(15)]
    assert ["Servers", *map(str, counts)] in [line.split() for line in str(plan).splitlines()]
    plan.to_excel(tmp_path / "plan.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Scenarios"].iter_rows())
    assert ["Servers", *counts] in [[cell.value for cell in row] for row in rows]
    assert {cell.data_type for row in rows for cell in row if cell.value == name} == {"s"}
    page = plan._repr_html_()
    assert "=1+1 &lt;b&gt;[red]</th>" in page
    assert "<b>" not in page


@pytest.mark.parametrize("target", ["80/20", "100/20"])
def test_a_file_that_only_a_scenario_names_is_not_overwritten(calls, tmp_path, target):
    (other := tmp_path / "other.csv").write_text(Path(calls["demand"]["file"]).read_text())
    plan = planner.staff(calls | {"scenarios": [{"name": "x", "demand.file": str(other), "service_level": target}]})
    with pytest.raises(planner.InputError, match="is an input"):
        plan.to_csv(other)


def test_an_unknown_table_lists_those_there_are(calls):
    with pytest.raises(planner.InputError, match="intervals, days, queues"):
        planner.staff(calls).to_frame("weeks")
