import subprocess
import sys
from datetime import datetime

import numpy as np
import pytest

from planner.errors import InputError, PlannerError
from planner.optimizer.shifts import schedule as schedule_module
from planner.optimizer.shifts.result import Shift
from planner.optimizer.shifts.schedule import plan_shifts
from tests.optimizer.shifts.shift_cases import HOUR, intervals, shift

ONE_DAY = [14, 19, 22, 27, 32, 34, 37, 40, 39, 43, 44, 43, 42, 48, 44, 40, 40, 39, 32, 28, 25, 24, 18, 15]
FULL_AND_PART = [
    shift(
        length="8h30min",
        cost="20/h",
        starts={"from": "08:00", "to": "11:30", "every": "30min"},
        breaks=[{"length": "30min", "after": ["3h30min", "4h", "4h30min"]}],
    ),
    shift("part", "4h", "23/h", starts={"from": "08:00", "to": "16:00", "every": "30min"}),
]


def test_one_day_is_proved_and_reproducible():
    first, second = (plan_shifts(intervals(8, 24, 1800), ONE_DAY, 1800, FULL_AND_PART) for _ in range(2))
    assert (first.cost, first.lower_bound, first.gap, first.status) == (8416, 8416, 0, "optimal")
    assert (first.cover >= ONE_DAY).all()
    assert first.notes == []
    assert first.shifts == second.shifts


def test_independent_days_add_up_and_progress_rises_to_its_total():
    start = np.concatenate([intervals(24 * day + 8, 24, 1800) for day in range(10)])
    steps = []
    plan = plan_shifts(start, ONE_DAY * 10, 1800, FULL_AND_PART, time_limit=600, progress=lambda *s: steps.append(s))
    assert (plan.cost, plan.status) == (84_160, "optimal")
    assert steps == sorted(steps)
    assert steps[-1][0] == steps[-1][1]


def test_a_night_shift_covers_the_next_morning_and_the_first_one_too():
    types = [shift("day", "16h", starts="06:00"), shift("night", cost="15/h", starts="22:00")]
    need = [2] * 6 + [5] * 16 + [1] * 2 + [3] * 6
    plan = plan_shifts(intervals(0, 30), need, HOUR, types)
    assert plan.shifts == [
        Shift("night", datetime(2026, 3, 15, 22), datetime(2026, 3, 16, 6), (), 2, 8, 240),
        Shift("day", datetime(2026, 3, 16, 6), datetime(2026, 3, 16, 22), (), 5, 16, 800),
        Shift("night", datetime(2026, 3, 16, 22), datetime(2026, 3, 17, 6), (), 3, 8, 360),
    ]
    assert "2 shifts from the day before" in plan.notes[0]
    assert "4 of the paid hours, costing 60.00" in plan.notes[1]


def test_days_are_those_on_which_a_shift_starts():
    friday_night = shift(starts="22:00", days="fri")
    plan = plan_shifts(intervals(4 * 24 + 5, 26), [1] + [0] * 23 + [1, 0], HOUR, [friday_night])
    assert np.flatnonzero(plan.shortfall).tolist() == [0]
    assert [worked.start for worked in plan.shifts] == [datetime(2026, 3, 20, 22)]


@pytest.mark.parametrize(("after", "people"), [(["1h", "1h15min"], 12), (["1h", "75min", "90min", "105min"], 8)])
def test_short_breaks_are_staggered_inside_an_interval(after, people):
    # With k break times, (k − 1) / k of the people are at work at the worst moment.
    short = shift(length="3h", starts="08:00", breaks=[{"length": "15min", "after": after}])
    plan = plan_shifts(intervals(8, 6, 1800), [6] * 6, 1800, [short])
    assert (plan.cost, plan.status) == (people * 27.5, "optimal")
    assert plan.cover[[0, 2]].tolist() == [people, 6]


def test_an_interval_that_a_shift_only_partly_reaches_is_not_covered():
    plan = plan_shifts(intervals(8 + 4 / 60, 8), [3] * 8, HOUR, [shift(starts="08:00")])
    assert (plan.status, plan.cost) == ("partial", 240)
    assert plan.cover.tolist() == [3] * 7 + [0]
    assert "from Mon 2026-03-16 16:00 to 16:04, which leaves 1 interval uncovered" in plan.notes[0]
    assert "partway through 1 interval" in plan.notes[1]


def test_a_handover_inside_an_interval_covers_it():
    plan = plan_shifts(intervals(15.5, 1), [3], HOUR, [shift(starts=["08:00", "16:00"])])
    assert (plan.cost, plan.cover.tolist()) == (480, [3])


def test_shifts_stay_inside_the_opening_hours_when_that_costs_no_more():
    plan = plan_shifts(intervals(8, 12), [1] * 8 + [0, 0, 0, 2], HOUR, [shift()])
    assert [(worked.start.hour, worked.count) for worked in plan.shifts] == [(8, 1), (12, 2)]


def test_a_limit_on_one_type_moves_people_to_a_dearer_one():
    types = [shift(starts="08:00", max_per_day=3), shift("agency", cost="30/h", starts="08:00")]
    plan = plan_shifts(intervals(8, 8), [5] * 8, HOUR, types)
    assert (plan.cost, plan.status) == (3 * 80 + 2 * 240, "optimal")


def test_too_few_people_cover_the_most_they_can_whatever_it_costs():
    types = [shift("short", "4h", "1/h"), shift("long", "8h", "100/h", starts="08:00")]
    plan = plan_shifts(intervals(8, 8), [5] * 8, HOUR, types, max_people_per_day=3, weekdays_known=False)
    assert (plan.status, plan.cost, plan.gap, plan.shortfall.tolist()) == ("partial", 2400, 0, [2] * 8)
    assert plan.notes == [
        "The headcount limits (3 a day over all shifts) leave 8 intervals short, by 16 agents in all: from "
        "08:00 to 16:00. No plan within the limits is short by less. Raise a limit or add a shift."
    ]


@pytest.mark.parametrize("keys", [{"starts": "20:00"}, {"days": "sun"}, {"max_per_day": 0}])
def test_no_usable_shift_gives_an_empty_partial_plan(keys):
    plan = plan_shifts(intervals(8, 2), [1, 2], HOUR, [shift(**keys)])
    assert (plan.status, plan.cost, plan.shifts, plan.shortfall.tolist()) == ("partial", 0, [], [1, 2])


@pytest.mark.parametrize("need", [[], [0, 0]])
def test_no_need_costs_nothing(need):
    plan = plan_shifts(intervals(8, len(need)), need, HOUR, [shift()])
    assert (plan.status, plan.cost, plan.shifts, plan.cover.tolist()) == ("optimal", 0, [], need)


@pytest.mark.parametrize("rate", ["1e-9/h", "1e12/h"])
def test_the_size_of_the_currency_does_not_matter(rate):
    plan = plan_shifts(intervals(8, 9), [1_000_000] * 9, HOUR, [shift(cost=rate)])
    assert plan.status == "optimal"
    assert plan.cost == pytest.approx(16e6 * float(rate[:-2]), rel=1e-11)


def test_a_wrong_answer_from_the_search_is_never_returned(monkeypatch):
    monkeypatch.setattr(schedule_module, "with_less_closed_time", lambda program, counts, *_: counts // 2)
    with pytest.raises(PlannerError, match="final check"):
        plan_shifts(intervals(8, 8), [4] * 8, HOUR, [shift()])


def many_breaks(choices):
    hours = (1, 3, 5)
    return [{"length": "5min", "after": [f"{h}h{5 * k}min" for k in range(choices)]} for h in hours]


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"shift_types": []}, ("shifts",), "0 shift types"),
        ({"shift_types": [shift(), shift()]}, ("shifts", 1, "name"), "two shifts are named 'full'"),
        ({"shift_types": [shift(days="mon")], "weekdays_known": False}, ("shifts", 0, "days"), "no dates"),
        ({"shift_types": [shift(), shift("b", cost="900/s")]}, ("shifts", 1, "cost"), "Check the units"),
        (
            {"shift_types": [shift("a"), shift(breaks=many_breaks(10))]},
            ("shifts", 1),
            "24,024 shift patterns a",
        ),
        ({"shift_types": [shift(breaks=many_breaks(5))]}, ("shifts", 0), "1,095,000 shift patterns in all"),
        ({"interval": 2 * HOUR}, (), "starts before"),
        ({"need": np.full(8760, 1.5)}, (), "needs 1.5 agents"),
        ({"need": [1]}, (), "1 needs and 8760 starts"),
        ({"max_people_per_day": -1}, (), "-1 is not"),
        ({"time_limit": 0}, (), "no time"),
    ],
)
def test_refusals(changes, key, words):
    year = {"start": intervals(0, 8760), "need": np.ones(8760), "interval": HOUR, "shift_types": [shift()]}
    with pytest.raises(InputError, match=words) as caught:
        plan_shifts(**year | changes)
    assert caught.value._key == key


def test_importing_does_not_load_the_solver():
    code = "import sys, planner.optimizer.shifts.schedule; sys.exit('pulp' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
