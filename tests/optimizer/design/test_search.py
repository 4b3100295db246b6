"""The search against trying every design."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq

import planner
from planner.costs.waiting import CustomerCost, StateCost
from tests import reference

MOST = 28


def meets(queue, sla):
    for key, limit in sla.items():
        if isinstance(limit, dict):
            share = queue.service_level if key == "service_level" else queue.response_cdf
            if share(limit["within"]) < limit["target"] - 1e-13:
                return False
        elif getattr(queue, key.removeprefix("max_")) > limit * (1 + 1e-12):
            return False
    return queue.stable


def every_cost(config):
    demand, waiting, centers = config["demand"], config["waiting_cost"], config["centers"]
    room, population = config["queue"]["capacity"], demand["population"]
    g, h = waiting["g"] and StateCost(waiting["g"]), waiting["h"] and CustomerCost(waiting["h"])
    for option in config["servers"]["options"]:
        for site in centers["options"]:
            count = site["count"]
            for servers in range(1, min(MOST, room or MOST) + 1):
                model = f"M/M/{servers}/{room or 'inf'}/{population // count if population else 'inf'}"
                rate = demand["rate"] if population else demand["rate"] / count
                mu = option["service_rate"]
                queue = planner.analyze(model, arrival_rate=rate, service_rate=mu, patience=demand["patience"])
                if meets(queue, config["sla"]):
                    offered = rate * (population / count - queue.mean_in_system if population else 1)
                    cost = servers * option["cost"] + centers["cost"]
                    cost += offered * site["travel_time"] * centers["travel_cost"]
                    cost += (offered - queue.throughput) * waiting["per_lost_customer"]
                    cost += g.mean(queue) if g else 0
                    cost += h.mean(queue) * offered * (1 - queue.block_probability) if h else 0
                    yield count * cost


def percentile(most):
    return st.fixed_dictionaries({"target": st.floats(0.3, 0.99), "within": st.floats(0.05, most)})


@st.composite
def configs(draw):
    population = draw(st.sampled_from([None, None, 12, 36]))
    option = st.fixed_dictionaries({"service_rate": st.floats(0.5, 3), "cost": st.floats(0.05, 10)})
    limits = {
        "service_level": percentile(1),
        "response_time": percentile(8),
        "max_wait_probability": st.floats(0.01, 0.9),
        "max_mean_wait": st.floats(0.01, 2),
        "max_mean_response": st.floats(0.3, 4),
        "max_utilization": st.floats(0.3, 0.99),
        "max_block_probability": st.floats(0.001, 0.5),
        "max_abandon_probability": st.floats(0.001, 0.5),
    }
    keys = draw(st.lists(st.sampled_from(sorted(limits)), max_size=2, unique=True))
    falling_g = ["60 if 3 <= n <= 6 else 0", "30*(n - q)", "abs(n - 8)", "5*(n - 4)"]
    falling_h = ["40 if 0 < w < 0.05 else 0", "9*exp(-r)", "-3*w"]
    return {
        "time_unit": "hour",
        "demand": {
            "rate": draw(st.floats(0.2, 14)) / (population or 1),
            "population": population,
            "patience": draw(st.sampled_from([None, None, 0.1, 0.8, 6])),
        },
        "queue": {"capacity": draw(st.sampled_from([None, None, 5, 14]))},
        "servers": {"count": {"max": MOST}, "options": draw(st.lists(option, min_size=1, max_size=2))},
        "centers": {
            "cost": draw(st.floats(0.1, 3)),
            "travel_cost": 5,
            "options": [{"count": 1, "travel_time": 0.4}, {"count": 3, "travel_time": 0.1}][: draw(st.integers(1, 2))],
        },
        "waiting_cost": {
            "g": draw(st.sampled_from([None, None, None, "8*n", "3*q^2", "2*n + 9*q", "50*(n > 5)", *falling_g])),
            "h": draw(st.sampled_from([None, None, None, "20*w", "4*r^2", "9*(w > 0.1)", *falling_h])),
            "per_lost_customer": draw(st.sampled_from([0, 2, 30])),
        },
        "sla": {key: draw(limits[key]) for key in keys},
        "top": draw(st.integers(1, 8)),
    }


@settings(max_examples=150)
@given(configs())
def test_the_ranking_is_the_true_top_n(config):
    expected = sorted(every_cost(config))[: config["top"]]
    if expected:
        assert list(planner.design(config).to_frame().total_cost) == approx(expected, rel=1e-8)
    else:
        with pytest.raises(planner.InfeasibleError, match="Mend"):
            planner.design(config)


def test_a_second_deeper_minimum_is_found_with_no_bounds_given():
    config = {
        "time_unit": "hour",
        "demand": {"rate": 20},
        "servers": {"options": {"service_rate": 1, "cost": 1}},
        "waiting_cost": {"h": "30 if 0 < w < 0.05 else 0"},
        "top": 3,
    }
    costs = {s: s + 600 * float(reference.erlang_c(s, 20)) * -math.expm1(-(s - 20) * 0.05) for s in range(21, 90)}
    assert costs[21] < costs[22] > costs[35]
    assert list(planner.design(config).to_frame().servers) == sorted(costs, key=costs.get)[:3]


@settings(max_examples=8)
@given(
    rate=st.floats(2, 40),
    price=st.sampled_from(["10 + 0.5*mu**2", "3*mu", "8 if mu <= 4 else 14 if mu <= 9 else 40", "5 + abs(mu - 6)"]),
    waiting=st.sampled_from([0, 4, 60]),
    limit=st.sampled_from([0.05, 0.4, 0.99]),
)
def test_a_continuous_speed_is_no_worse_than_a_fine_grid(rate, price, waiting, limit):
    config = {
        "time_unit": "hour",
        "demand": {"rate": rate},
        "servers": {"service_rate": {"min": 1, "max": 21, "cost": price}},
        "waiting_cost": {"g": f"{waiting}*n"},
        "sla": {"max_wait_probability": limit},
        "top": 3,
    }
    speeds = 1 + np.arange(40_001) / 2000
    prices = np.array([eval(price, {"mu": mu}) for mu in speeds])
    load, blocked, costs = rate / speeds, np.ones_like(speeds), []
    for servers in range(1, 80):
        blocked = load * blocked / (servers + load * blocked)
        idle = np.maximum(servers - load, 1e-30)
        waits = servers * blocked / (idle + load * blocked)
        total = servers * prices + waiting * (load + waits * load / idle)
        costs.append(total[(waits <= limit) & (load < servers)].min(initial=math.inf))
    found = planner.design(config).to_frame()
    assert (found.wait_probability <= limit * (1 + 1e-9)).all()
    assert list(found.total_cost) == approx(sorted(costs)[:3], rel=2e-3)
    assert (found.total_cost <= np.array(sorted(costs)[:3]) * (1 + 1e-9)).all()


@pytest.mark.parametrize(
    ("patience", "key", "limit"), [(0.1, "max_abandon_probability", 0.1), (3, "max_mean_wait", 0.02)]
)
def test_a_continuous_speed_with_patience_is_the_slowest_that_meets_the_sla(patience, key, limit):
    def excess(speed, servers):
        return reference.BruteQueue(5, speed, servers, 80, patience=patience).figures[key.removeprefix("max_")] - limit

    costs = {n: n * (3 + brentq(excess, 0.2, 60, args=(n,)) ** 2) for n in range(1, 12)}
    config = {
        "time_unit": "hour",
        "demand": {"rate": 5, "patience": patience},
        "servers": {"service_rate": {"min": 0.2, "max": 60, "cost": "3 + mu^2"}},
        "sla": {key: limit},
        "top": 3,
    }
    found = planner.design(config).to_frame()
    assert list(found.servers) == sorted(costs, key=costs.get)[:3]
    assert list(found.total_cost) == approx(sorted(costs.values())[:3])


def test_a_figure_exactly_on_its_limit_meets_it():
    config = {
        "demand": {"rate": "255/h"},
        "servers": {"options": {"service_time": "4min", "cost": "1/h"}},
        "sla": {"max_utilization": "85%"},
    }
    assert planner.design(config).to_frame().servers[0] == 20


def test_designs_with_an_infinite_cost_are_left_out_with_a_warning():
    config = {
        "time_unit": "hour",
        "demand": {"rate": 3},
        "servers": {"options": {"service_rate": 1, "cost": 100}},
        "waiting_cost": {"g": "2^n"},
    }
    plan = planner.design(config)
    assert plan.to_frame().servers.min() == 7
    assert "left out" in plan.warnings[0]
    with pytest.raises(planner.InputError, match=r"waiting_cost\.h.*no finite expectation"):
        planner.design(config | {"waiting_cost": {"h": "exp(2*r)"}})
