"""Carry-over against the matrix exponential, steady states and simulation; and `--verify`."""

import numpy as np
import pytest
from pytest import approx
from scipy import linalg

from planner import InputError, staff_job
from planner.optimizer.staffing.carried_queue import EMPTY, Stretch
from planner.simulation.settings import Settings

HUMP = 20 + 70 * np.sin(np.linspace(0.1, 3, 16)) ** 2


@pytest.fixture
def staff(tmp_path):
    def staff(volumes, demand=None, hour=8, verify=False, **config):
        rows = [f"2026-03-16 {hour + i // 4:02}:{i % 4 * 15:02},{volume:.1f}" for i, volume in enumerate(volumes)]
        (tmp_path / "calls.csv").write_text("\n".join(["start,calls", *rows]))
        demand = {"file": tmp_path / "calls.csv", "handle_time": "10min", **(demand or {})}
        config = {"demand": demand, "sla": {"service_level": "80/20"}} | config
        return staff_job.run(config, [], [], lambda *_: None, Settings(precision=0.06) if verify else None)

    return staff


@pytest.mark.parametrize(("calls", "servers", "patience"), [(3, 2, None), (150, 70, None), (150, 40, 120)])
def test_an_interval_follows_the_matrix_exponential(calls, servers, patience):
    states = np.arange(300)
    down = np.minimum(states, servers) / 600 + np.maximum(states - servers, 0) / (patience or np.inf)
    rates = np.diag(np.full(299, calls / 900), -1) + np.diag(down[1:], 1)
    # One more column makes the exponential give the integral too.
    both = np.zeros((301, 301))
    both[:300, :300], both[0, 300] = 900 * (rates - np.diag(rates.sum(axis=0))), 1
    exact = linalg.expm(both)[:300]
    mean, end = Stretch(calls / 900, 600, servers, patience, 900).run(EMPTY)
    for found, expected in ((mean, exact[:, 300]), (end, exact[:, 0])):
        assert found.cumsum()[:300] == approx(expected.cumsum()[: found.size], abs=1e-3)


@pytest.mark.parametrize(
    "config",
    [
        {"min_agents": 47},
        {"concurrency": 2, "min_agents": 25},
        {"demand": {"patience": "2min"}, "sla": {"service_level": "80/20", "short_abandons": "10s"}},
    ],
)
def test_level_demand_round_the_clock_keeps_its_steady_state(staff, config):
    steady, carried = (staff([60] * 4, hour=0, carry_over=on, **config).to_dict() for on in (False, True))
    for key in ("agents", "service_level", "mean_wait", "utilization", "abandon_probability", "wait_probability"):
        assert carried["intervals"][-1][key] == approx(steady["intervals"][-1][key], rel=1e-5)


def test_the_queue_opens_empty_again_after_an_interval_without_calls(staff):
    agents = [row["agents"] for row in staff([60, 60, 0, 60], carry_over=True).to_dict()["intervals"]]
    assert agents[3] == agents[0] < agents[1]
    assert agents[2] == 0


def test_simulation_faults_the_plain_plan_and_bears_out_the_corrected_one(staff, tmp_path):
    plans = [staff(HUMP, carry_over=on, verify=True) for on in (False, True)]
    plain, carried = (plan.to_dict() for plan in plans)
    assert plain["verification"]["agents"]["intervals"]["missed"] >= 5
    assert "--carry-over staffs for it" in " ".join(str(plans[0]).split())
    assert carried["verification"]["agents"]["intervals"]["missed"] == 0
    level = carried["verification"]["agents"]["figures"]["service_level"]
    assert level["simulated"] == approx(level["predicted"], abs=0.015)
    assert carried["totals"]["agent_hours"] <= 1.02 * plain["totals"]["agent_hours"]
    plans[0].to_excel(tmp_path / "plan.xlsx")


def test_short_calls_are_simulated_as_erlang_a_predicts(staff):
    sla = {"service_level": "80/5", "service_level_of": "answered"}
    plan = staff([300] * 4, demand={"handle_time": "10s", "patience": "20s"}, sla=sla, verify=True).to_dict()
    for figure in plan["verification"]["agents"]["figures"].values():
        assert figure["simulated"] == approx(figure["predicted"], rel=0.08)


def test_a_plan_that_misses_in_simulation_says_so_under_the_headline(staff):
    plan = staff(HUMP, demand={"patience": "1min", "redials": "50%"}, verify=True)
    text = " ".join(str(plan).split())
    assert "full-time people. In simulation, this plan misses its targets overall" in text.replace("Warning: ", "")
    assert "misses its targets" in plan.to_dict()["warnings"][-1]
    assert "--carry-over" not in text


@pytest.mark.parametrize(
    "config",
    [
        {"demand": {"patience": "1min", "redials": "50%"}},
        {"concurrency": 1.5},
        {"sla": {"service_level": "80/300"}},
        {"sla": {"max_mean_response": "11min"}},
    ],
)
def test_carry_over_is_not_advised_where_it_is_refused(staff, config):
    with pytest.raises(InputError):
        staff(HUMP, carry_over=True, **config)
    warnings = " ".join(staff(HUMP, **config).warnings)
    assert "spills" in warnings
    assert "--carry-over" not in warnings
