"""What planners type that could be read in a way they did not mean."""

from pathlib import Path

import pytest

import planner

SHIFT = {"name": "early", "length": "4h", "cost": "20/h", "starts": "09:00"}


@pytest.fixture
def staff(tmp_path):
    (path := tmp_path / "calls.csv").write_text("start,calls,aht\n2026-03-02 09:00,100,180\n2026-03-02 09:30,40,180\n")
    return lambda **keys: planner.staff({"demand": {"file": str(path)}, "sla": {"service_level": "80/20"}} | keys)


@pytest.mark.parametrize("pay", ["160/day", "800 per week", "3500/month", "$45000 a year"])
def test_pay_for_calendar_time_is_refused(staff, pay):
    for keys in ({"agent_cost": pay}, {"shifts": [SHIFT | {"cost": pay}]}):
        with pytest.raises(planner.InputError, match="how many hours it pays for"):
            staff(**keys)


def test_the_summary_gives_the_people_that_the_shifts_take(staff):
    summary = " ".join(str(staff(shifts=[SHIFT | {"cost": "800 per 40h"}])).split())
    # 14 people for 4 hours, on a day that is a fifth of a 40-hour week.
    assert "costs 1,120 for 1 day. That equals 7.0 full-time people. Up to 14 work on one day" in summary


def test_an_afternoon_without_pm_is_not_taken_for_the_night(staff):
    with pytest.raises(planner.InputError, match="closes before it opens"):
        staff(opening_hours="9:00-5:00")
    assert staff(opening_hours="09:00-02:00").to_dict()["totals"]["volume"] == 140
    (warning,) = staff(shifts=[SHIFT | {"starts": {"from": "8:00", "to": "4:00"}}]).warnings
    assert "may start until after midnight" in warning


@pytest.mark.parametrize(("stated", "warned"), [("0.5%", True), ("30%", False)])
def test_an_uncertainty_below_the_measured_one_gets_a_warning(staff, stated, warned):
    history = {"file": str(Path(__file__).parents[3] / "examples/sample-history.csv")}
    plan = staff(demand=history, forecast=True, uncertainty={"volume": stated})
    assert any("too hopeful" in warning for warning in plan.warnings) == warned
