"""Chances and confidence, against closed forms, sampled days and trying every design."""

import json
import math

import numpy as np
import openpyxl
import pytest
from pytest import approx
from scipy import special, stats

import planner
from planner.errors import InfeasibleError, InputError, UnsupportedError
from tests.optimizer.design.test_search import meets

SPREAD = {"volume": 0.1, "handle_time": 0.05}
CALLS = {"service_level": {"target": 0.8, "within": 0.1}}
P99 = {"response_time": {"target": 0.99, "within": 5.2}, "max_wait_probability": 0.3}


def config(rate=20, sla=CALLS, spread=SPREAD, demand=None, servers=None, **rest):
    servers = {"options": [{"service_rate": 1, "cost": 1}]} | (servers or {})
    demand = {"rate": rate} | (demand or {})
    return {"time_unit": "hour", "demand": demand, "servers": servers, "sla": sla, "uncertainty": spread, **rest}


def factor(deviation):
    variance = math.log1p(deviation**2)
    return stats.lognorm(math.sqrt(variance), scale=math.exp(-variance / 2))


def days(spread, power):
    """Scrambled Sobol points, which err far less than as many random ones."""
    shares = stats.qmc.Sobol(2, seed=3).random_base2(power).T
    keys = ("volume", "handle_time")
    return [
        factor(spread[key]).ppf(u) if key in spread else np.ones(u.size) for key, u in zip(keys, shares, strict=True)
    ]


def erlang_c_holds(servers, rate, time, sla):
    """M/M/s on arrays of days, from the textbook formulas."""
    load = np.minimum(rate * time, servers - 1e-9)
    blocked = stats.poisson.pmf(servers, load) / special.pdtr(servers, load)
    waits, mu, gap = servers * blocked / (servers - load * (1 - blocked)), 1 / time, (servers - load) / time
    holds = (rate * time < servers) & (waits <= sla.get("max_wait_probability", 1))
    if level := sla.get("service_level"):
        holds &= 1 - waits * np.exp(-gap * level["within"]) >= level["target"]
    if level := sla.get("response_time"):
        t = level["within"]
        late = (1 - waits) * np.exp(-mu * t) + waits * (gap * np.exp(-mu * t) - mu * np.exp(-gap * t)) / (gap - mu)
        holds &= late <= 1 - level["target"]
    return holds


@pytest.mark.parametrize("sla", [CALLS, P99, {}])
@pytest.mark.parametrize(
    "spread",
    [
        SPREAD,
        {"volume": 0.2},
        {"handle_time": 0.08},
        {"volume": 0.3, "handle_time": 0.02},
        {"volume": 0.01, "handle_time": 0.4},
    ],
)
def test_chances_match_sampled_days(sla, spread):
    volume, time = days(spread, 16)
    for design in planner.design(config(20, sla, spread, servers={"spare": 1})).to_frame().itertuples():
        expected = erlang_c_holds(design.servers - 1, 20 * volume, time, sla).mean()
        assert design.chance == approx(expected, abs=1e-3)


def test_a_limit_on_utilization_has_a_closed_form():
    plan = planner.design(config(20, {"max_utilization": 0.8}, {"volume": 0.1, "handle_time": 0.2}, top=30))
    work = factor(math.sqrt(1.01 * 1.04 - 1))
    for design in plan.to_dict()["designs"]:
        assert design["chance"] == approx(work.cdf(design["servers"] * 0.8 / 20), abs=5e-5)


@pytest.mark.parametrize(
    ("letters", "demand", "servers", "queue", "extra"),
    [
        ("M/M/{}/12", {"patience": 2}, {}, {"capacity": 12}, {"patience": 2}),
        ("M/E2/{}", {}, {"distribution": "erlang", "cv": 0.5**0.5}, {}, {}),
    ],
)
def test_chances_of_other_models_match_sampled_days(letters, demand, servers, queue, extra):
    sla = {"max_mean_wait": 0.08, "response_time": {"target": 0.9, "within": 2.1 if servers else 2.5}}
    best = planner.design(config(4, sla, SPREAD, demand, servers, queue=queue, top=1)).to_frame().iloc[0]
    model = letters.format(best.servers)
    held = [
        meets(planner.analyze(model, arrival_rate=4 * volume, service_rate=1 / time, **extra), sla)
        for volume, time in zip(*days(SPREAD, 8), strict=True)
    ]
    assert best.chance == approx(np.mean(held), abs=0.02)


@pytest.mark.parametrize(("sla", "confidence"), [(CALLS, 0.9), (CALLS, 0.99), (P99, 0.8), (P99, 0.995)])
def test_a_confidence_gives_the_cheapest_designs_that_reach_it(sla, confidence):
    options = [{"name": str(mu), "service_rate": mu, "cost": cost} for mu, cost in ((1, 1), (1.5, 1.47), (3, 3.1))]
    volume, time = days(SPREAD, 15)
    chances = {
        (count * option["cost"], option["name"], count): erlang_c_holds(
            count, 20 * volume, time / option["service_rate"], sla
        ).mean()
        for option in options
        for count in range(7, 42)
    }

    def cheapest(level, top):
        return [design[1:] for design in sorted(chances) if chances[design] >= level][:top]

    result = planner.design(config(20, sla, servers={"options": options}, confidence=confidence, top=5)).to_dict()
    assert [(design["option"], design["servers"]) for design in result["designs"]] == cheapest(confidence, 5)
    for step in result["confidence_steps"][1:]:
        assert [(step["best"]["option"], step["best"]["servers"])] == cheapest(step["confidence"], 1)
    assert result["binding"] == ["confidence"]


def test_a_free_speed_is_raised_just_to_the_confidence():
    servers = {"options": None, "count": 1, "service_rate": {"min": 1, "max": 100, "cost": "mu"}}
    best = planner.design(config(20, {"max_utilization": 0.8}, {"volume": 0.1}, servers=servers, confidence=0.9))
    assert best.to_frame().service_rate[0] == approx(20 * factor(0.1).ppf(0.9) / 0.8, rel=2e-4)


def test_headroom_ends_where_the_chance_falls_to_the_confidence():
    result = planner.design(config(20, {"max_utilization": 0.8}, {"volume": 0.1}, confidence=0.9)).to_dict()
    assert result["demand_headroom"] == approx(29 * 0.8 / 20 / factor(0.1).ppf(0.9) - 1, abs=3e-4)


def test_a_percentile_that_slow_days_break_is_explained():
    share = factor(0.05).sf(5.2 / math.log(100))
    with pytest.raises(InfeasibleError, match=rf"(?s)More servers do not help.*limit on {share:.1%} of days"):
        planner.design(config(20, P99, confidence=0.999))


def test_a_confidence_that_the_count_rules_out_is_explained():
    with pytest.raises(InfeasibleError, match=r"set servers.count.max to 29, or lower the confidence"):
        planner.design(config(20, {"max_utilization": 0.8}, {"volume": 0.1}, servers={"count": 26}, confidence=0.9))


@pytest.mark.parametrize(
    ("changed", "error", "words"),
    [
        (config(spread=None, confidence=0.9), InputError, "confidence: .*uncertainty"),
        (config(spread={"volume": 0}, confidence=0.9), InputError, "confidence: .*uncertainty"),
        (config(sla=P99, demand={"patience": 1}), UnsupportedError, "uncertainty: .*patience"),
        (config(demand={"rate": None, "file": "week.csv"}), UnsupportedError, "uncertainty: .*demand.file"),
        (config(servers={"routing": "least-busy"}), UnsupportedError, "least-busy.*uncertainty"),
        ({"pools": [config()], "time_unit": "hour"}, UnsupportedError, "uncertainty: .*one pool"),
        ({"pools": [config(spread=None)], "confidence": 0.9}, UnsupportedError, "confidence: .*one pool"),
    ],
)
def test_what_is_not_covered_is_refused_by_name(changed, error, words):
    with pytest.raises(error, match=words):
        planner.design(changed)


def test_the_first_sheet_says_how_likely_the_plan_is_to_hold(run, tmp_path):
    def first_sheet(data, *flags):
        (tmp_path / "c.json").write_text(json.dumps(data))
        assert run("design", "c.json", "-o", "c.xlsx", *flags)[0] == 0
        book = openpyxl.load_workbook(tmp_path / "c.xlsx")
        return book.sheetnames, " ".join(str(cell) for row in book.worksheets[0].values for cell in row)

    names, text = first_sheet(config(20, {"max_utilization": 0.8}, {"volume": 0.1}), "--confidence", "90%")
    assert "Confidence" in names
    assert f"is {math.floor(factor(0.1).cdf(29 * 0.8 / 20) * 1000) / 10}% (exact)" in text
    names, text = first_sheet(config(spread=None))
    assert "Confidence" not in names
    assert "This is unknown" in text
    assert "uncertainty: {volume" in str(list(openpyxl.load_workbook(tmp_path / "c.xlsx")["Notes"].values))
