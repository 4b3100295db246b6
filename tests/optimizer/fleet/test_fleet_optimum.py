"""Several pools against trying every combination, with queues from the reference formulas."""

import math
import re
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.errors import InfeasibleError
from planner.fleet_job import design_fleet
from planner.inputs.config_files import load_document
from tests.reference import BruteQueue, erlang_c

RATE = 2
KEYS = ("budget", "quota.servers", "quota.slots", "sla.max_mean_response")


def solved(config):
    return design_fleet(load_document({"time_unit": "hour", **config})).to_dict()


@cache
def queue(rate, mu, slots, patience=None):
    """The chance of waiting, the mean response time and the mean number in the system; None under overload."""
    if patience:
        figures = BruteQueue(rate, mu, slots, 150, patience=patience).figures
        return figures["wait_probability"], figures["mean_response"], figures["mean_in_system"]
    if rate >= slots * mu * (1 - 1e-9):
        return None
    waits = float(erlang_c(slots, rate / mu))
    response = 1 / mu + waits / (slots * mu - rate)
    return waits, response, rate * response


def every_design(pool, most):
    """Rows of total cost, paid, servers, slots and time per request."""
    servers, visits = pool["servers"], pool.get("visits", 0)
    demand = pool.get("demand", {"rate": RATE * visits})
    rows = []
    for option in servers["options"]:
        for count in range(1, servers.get("count", {}).get("max", most) + 1):
            states = []
            zone = math.ceil(count / servers["zones"]) if servers.get("zones") else 0
            for up in (count, count - max(servers.get("spare", 0), zone)):
                ways = up if servers.get("routing") == "random" else 1
                mu, patience = option["service_rate"], demand.get("patience")
                state = up > 0 and queue(demand["rate"] / ways, mu, option["slots"] * up // ways, patience)
                states.append(state and (*state[:2], state[2] * ways))
            if all(states) and states[1][0] <= pool.get("sla", {}).get("max_wait_probability", 1):
                paid = count * option["cost"]
                waiting = float(pool.get("waiting_cost", {"g": "0 *"})["g"].split()[0]) * states[0][2]
                rows.append((paid + waiting, paid, count, count * option["slots"], visits * states[1][1]))
    return np.array(rows).reshape(-1, 5)


def every_fleet(pools, most):
    fleets = np.zeros((1, 5))
    for pool in pools:
        fleets = (fleets[:, None] + every_design(pool, most)).reshape(-1, 5)
    return fleets


def least(fleets, column, limits):
    for key, limit in limits.items():
        fleets = fleets[fleets[:, 1 + KEYS.index(key)] <= limit * (1 + 1e-12)]
    return fleets[:, column].min(initial=math.inf)


def with_limits(pools, limits):
    config = {"pools": pools, "demand": {"rate": RATE}}
    for key, limit in limits.items():
        section, _, name = key.partition(".")
        config[section] = {**config.get(section, {}), name: limit} if name else limit
    return config


@st.composite
def pools(draw, count):
    def pick(*values):
        return draw(st.sampled_from(values))

    drawn = []
    for index in range(draw(st.integers(2, 3))):
        options = [
            {"name": f"o{n}", "service_rate": pick(0.7, 1, 1.9, 3), "slots": pick(1, 2, 4), "cost": pick(0.1, 0.3, 1.3)}
            for n in range(draw(st.integers(1, 3)))
        ]
        traits = pick({}, {"spare": 1}, {"zones": 3}, {"routing": "random"}, {"routing": "random", "spare": 1})
        own = [{"demand": {"rate": 3}}] + [{"demand": {"rate": 3, "patience": 0.6}}] * ("routing" not in traits)
        drawn.append(
            {
                "name": f"p{index}",
                "servers": {"options": options, **traits, **count},
                **pick({"visits": 1}, {"visits": 0.4}, {"visits": 2}, *own * bool(index)),
                **pick({}, {"sla": {"max_wait_probability": 0.45}}),
                **pick({}, {"waiting_cost": {"g": "0.3 * n"}}, {"waiting_cost": {"g": "4 * n"}}),
            }
        )
    return drawn


def drawn_limits(data, fleets):
    """Near or exactly at what some fleet uses, so that limits bind, clash and are just met."""
    limits = {}
    for key in data.draw(st.lists(st.sampled_from(KEYS), min_size=1, max_size=4, unique=True)):
        used = np.sort(fleets[:, 1 + KEYS.index(key)])
        value = used[int(data.draw(st.sampled_from([0, 0.003, 0.03, 0.1, 0.3, 0.6])) * len(used))]
        if key == "sla.max_mean_response":
            limits[key] = float(value) * data.draw(st.sampled_from([1 + 1e-7, 1 - 1e-7, 1.01]))
        else:
            limits[key] = float(value) * data.draw(st.sampled_from([1, 1 - 1e-9])) if key == "budget" else int(value)
    return limits


def check_against_brute_force(drawn, fleets, limits):
    best = least(fleets, 0, limits)
    if best == math.inf:
        with pytest.raises(InfeasibleError) as failure:
            solved(with_limits(drawn, limits))
        return check_mends(str(failure.value), fleets, limits)
    plan = solved(with_limits(drawn, limits))
    assert plan["status"] == "optimal"
    assert plan["totals"]["total_cost"] == pytest.approx(best, rel=1e-9)
    assert plan["totals"]["cost_alone"] == pytest.approx(fleets[:, 0].min(), rel=1e-9)
    for each in plan["limits"]:
        others = {key: limit for key, limit in limits.items() if key != each["key"]}
        assert each["used"] <= limits[each["key"]] * (1 + 1e-12)
        assert each["cost"] == pytest.approx(best - least(fleets, 0, others), abs=1e-8 * best)
    return None


def check_mends(message, fleets, limits):
    hours = {"min": 1 / 60, "s": 1 / 3600, "days": 24}
    for mend in message.split("Mend: ")[1].split("; or "):
        found = re.findall(r"(budget|\w+\.\w+) to ([\d.]+)(min|s|days|)", mend)
        raised = {key: float(value) * hours.get(unit, 1) for key, value, unit in found}
        assert least(fleets, 0, limits | raised) < math.inf or "faster options" in mend
        if "the least" in mend:
            ((key, value),) = raised.items()
            others = {other: limit for other, limit in limits.items() if other != key}
            assert value == pytest.approx(least(fleets, 1 + KEYS.index(key), others), rel=2e-5)


@settings(max_examples=80)
@given(pools({"count": {"max": 12}}), st.data())
def test_plans_and_mends_match_every_combination(drawn, data):
    if len(fleets := every_fleet(drawn, 12)):
        check_against_brute_force(drawn, fleets, drawn_limits(data, fleets))
    else:
        with pytest.raises(InfeasibleError, match="fails on its own"):
            solved(with_limits(drawn, {}))


@settings(max_examples=25)
@given(pools({}), st.data())
def test_lists_with_no_upper_count_stop_late_enough(drawn, data):
    fleets = every_fleet(drawn, 28)
    limits = drawn_limits(data, fleets)
    plan_cost = least(fleets, 0, limits)
    if plan_cost < math.inf:
        plan = solved(with_limits(drawn, limits))
        # The search may go past the counts tried here, but only for something cheaper.
        assert plan["totals"]["total_cost"] <= plan_cost * (1 + 1e-9)
        if max(pool["servers"] for pool in plan["pools"]) <= 28:
            assert plan["totals"]["total_cost"] == pytest.approx(plan_cost, rel=1e-9)


def test_the_best_design_can_lie_thousands_of_servers_above_a_pools_own():
    # With a queue per server each is M/M/1, and the time is 1 / (μ − λ/n).
    costs, counts = (1, 7), np.arange(201, 9000)
    drawn = [
        {
            "name": f"p{cost}",
            "visits": 100,
            "servers": {"routing": "random", "options": [{"service_rate": 1, "cost": cost}]},
        }
        for cost in costs
    ]
    left = (215.5 - 100 / (1 - 200 / counts)) / 100
    second = np.ceil(200 / (1 - 1 / left[left > 1]) - 1e-9)
    plan = solved(with_limits(drawn, {"sla.max_mean_response": 215.5}))
    assert plan["totals"]["total_cost"] == (counts[left > 1] + 7 * second).min()
    assert plan["status"] == "optimal" and plan["pools"][0]["servers"] > 3000


@pytest.mark.parametrize(("budget", "servers"), [(0.3, 3), (0.3 - 1e-11, 2)])
def test_a_budget_is_held_to_the_last_digit(budget, servers):
    pool = {"visits": 0.25, "servers": {"options": [{"service_rate": 1, "cost": 0.1}]}, "waiting_cost": {"g": "9 * n"}}
    plan = solved(with_limits([{"name": name, **pool} for name in "ab"], {"budget": budget}))
    assert plan["totals"]["servers"] == servers


def test_ten_pools_of_twenty_options_match_dynamic_programming():
    random = np.random.default_rng(5)
    drawn = [
        {
            "name": f"p{index}",
            "visits": float(random.integers(3, 12)),
            "servers": {
                "options": [
                    {"service_rate": float(mu), "slots": 2, "cost": int(4 * mu**1.5 + random.integers(1, 4))}
                    for mu in random.choice([1, 1.5, 2, 2.5, 3, 4], 20)
                ]
            },
        }
        for index in range(10)
    ]
    # The least time for each whole cost, one pool at a time.
    times = np.append(0, np.full(1500, np.inf))
    for pool in drawn:
        before, times = times, np.full(len(times), np.inf)
        for cost, *_, time in every_design(pool, 30):
            times[int(cost) :] = np.minimum(times[int(cost) :], before[: len(times) - int(cost)] + time)
    plan = solved(with_limits(drawn, {"sla.max_mean_response": 30.01}))
    assert (plan["status"], plan["totals"]["total_cost"]) == ("optimal", np.flatnonzero(times <= 30.01)[0])
