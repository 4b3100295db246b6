"""Designs by simulation and their verification, against exact twins and a plain simulation of the test's own."""

import heapq
import json

import numpy as np
import openpyxl
import pytest
from pytest import approx

import planner
from planner import design_job
from planner.errors import InfeasibleError, InputError, UnsupportedError
from planner.optimizer.design import simulated
from planner.simulation.settings import Settings
from tests import reference

ONE = {"options": [{"service_rate": 1, "cost": 1}]}
# Gamma times with this cv are as good as exponential, yet no formula here takes them with a patience.
NEARLY_EXPONENTIAL = {"cv": 1.0001}
CALLS = {"service_level": {"target": 0.8, "within": 0.2}}


def config(demand, servers, sla=CALLS, **rest):
    return {"time_unit": "hour", "demand": demand, "servers": ONE | servers, "sla": sla, "top": 3, **rest}


def design(data, *, verify=False, seed=0):
    return design_job.run(data, [], [], Settings(seed, precision=0.1, workers=1), checked=verify)


def ranking(result):
    return [(each["option"], each["servers"], each["centers"]) for each in result["designs"]]


def mean_wait(gaps, services, servers):
    free, total, now = [0.0] * servers, 0.0, 0.0
    for gap, service in zip(gaps, services, strict=True):
        now += gap
        start = max(free[0], now)
        heapq.heapreplace(free, start + service)
        total += start - now
    return total / len(services)


TWO = {"options": [{"name": "a", "service_rate": 1, "cost": 1}, {"name": "b", "service_rate": 2, "cost": 2.3}]}
SITES = {"cost": 0.4, "options": [{"count": 1}, {"count": 2}]}


@pytest.mark.parametrize(
    ("demand", "servers", "rest"),
    [
        ({"rate": 6, "patience": 2}, TWO | {"spare": 1}, {"centers": SITES}),
        ({"rate": 6, "patience": 2}, TWO, {"sla": None, "waiting_cost": {"h": "3*w", "per_lost_customer": 4}}),
        ({"rate": 6, "patience": 0.2}, {}, {"sla": CALLS | {"max_mean_response": 0.95}}),
        ({"rate": 3}, {}, {"queue": {"capacity": 9}, "sla": {"max_block_probability": 0.05}}),
        ({"rate": 0.3, "population": 12}, {}, {"sla": {"max_mean_wait": 0.2}}),
    ],
)
def test_the_search_finds_what_formulas_find_for_an_exponential_twin(demand, servers, rest):
    exact = planner.design(config(demand, servers, **rest)).to_dict()
    found = design(config(demand, servers | NEARLY_EXPONENTIAL, **rest)).to_dict()
    assert ranking(found) == ranking(exact)
    assert found["designs"][0]["method"] == "simulated"
    assert found["designs"][0]["total_cost"] == approx(exact["designs"][0]["total_cost"], rel=0.02)
    assert not set(found["simulation"]["left_out"]) & set(found)
    json.dumps(found, allow_nan=False)


def test_round_robin_gives_each_server_erlang_arrivals():
    def waits(count):
        """E_k/M/1: the root of σ = (λ / (λ + 1 − σ))^k."""
        share = 0.5
        for _ in range(500):
            share = (3 / (4 - share)) ** count
        return share

    result = design(config({"rate": 3}, {"routing": "round-robin"}, {"max_wait_probability": 0.2})).to_dict()
    best = result["designs"][0]
    assert best["servers"] == next(count for count in range(4, 20) if waits(count) <= 0.2)
    assert best["wait_probability"] == approx(waits(best["servers"]), rel=0.05)
    assert best["throughput"] == approx(3)


def test_least_busy_lies_between_one_queue_and_round_robin():
    def wait(routing):
        data = config({"rate": 2}, {"routing": routing, "count": 3}, {"max_mean_wait": 5})
        return design(data).to_frame().mean_wait[0]

    assert float(reference.erlang_c(3, 2)) < wait("least-busy") < wait("round-robin") < 2


def test_restarts_on_several_servers_leave_the_top_class_an_erlang_queue():
    classes = [{"name": "high", "rate": 1, "sla": {"max_wait_probability": 0.05}}, {"name": "low", "rate": 0.5}]
    best = design(config({"classes": classes}, {}, None, queue={"discipline": "PR-restart"}, top=1)).to_dict()[
        "designs"
    ][0]
    assert best["servers"] == 4  # Erlang C gives 9.1% at 3 servers, and 2.0% at 4
    assert best["classes"][0]["wait_probability"] == approx(float(reference.erlang_c(4, 1)), rel=0.25)


def test_a_log_gives_its_own_service_times(tmp_path):
    times = [30] * 900 + [330] * 100
    (tmp_path / "log.csv").write_text("id,service_ms\n" + "".join(f"{i},{t}\n" for i, t in enumerate(times)))
    source = {"file": str(tmp_path / "log.csv"), "column": "service_ms"}
    servers = {"options": [{"service_time": source, "cost": 1}], "count": 1}
    plan = design(config({"rate": "10/s"}, servers, {"max_mean_wait": "1s"}))
    pollaczek_khinchine = 10 * np.mean(np.square(times)) / 1e6 / (2 * (1 - 0.6))
    assert plan.to_frame().mean_wait[0] * 3600 == approx(pollaczek_khinchine, rel=0.1)
    with pytest.raises(InfeasibleError, match="even with no waiting, it takes 330 ms"):
        design(config({"rate": "10/s"}, servers | {"count": None}, {"response_time": "95%/300ms"}))


@pytest.mark.parametrize(
    ("text", "keys", "words"),
    [
        ("took\n" + "5\n" * 40, {}, "has no unit"),
        ("took\n" + "5\n" * 10, {"unit": "s"}, "at least 30"),
        ("took\n" + "5\n" * 40 + "soon\n", {"unit": "s"}, "'soon' is not a length"),
        ("took\n" + "5\n" * 40 + "-1\n", {"unit": "s"}, "cannot be a service time"),
        ("took\n" + "04:30:00\n" * 40, {}, "took for hours"),
        ("other\n" + "5\n" * 40, {}, "no column 'took'"),
        ("took\n5\n", {"column": None}, "file and column"),
    ],
)
def test_bad_logs_are_refused(tmp_path, text, keys, words):
    (tmp_path / "log.csv").write_text(text)
    source = {"file": str(tmp_path / "log.csv"), "column": "took"} | keys
    with pytest.raises(InputError, match=f"service_time: .*{words}"):
        design(config({"rate": 1}, {"options": [{"service_time": source, "cost": 1}]}))


def test_a_seed_fixes_the_result():
    data = config({"rate": 3, "patience": 1}, {"cv": 0.5}, top=1)
    assert design(data).to_dict() == design(data).to_dict() != design(data, seed=1).to_dict()


def test_a_design_on_the_edge_is_not_called_feasible():
    edge = planner.analyze("M/M/4", arrival_rate=3, service_rate=1, patience=1).wait_probability
    plan = design(config({"rate": 3, "patience": 1}, NEARLY_EXPONENTIAL, {"max_wait_probability": edge}))
    result = plan.to_dict()
    assert result["designs"][0]["servers"] == 5
    assert [each["servers"] for each in result["simulation"]["too_close_to_call"]] == [4]
    assert "too close to call" in plan.warnings[0]


def test_a_known_utilization_just_on_its_limit_meets_it():
    result = design(config({"rate": 4}, {"routing": "round-robin"}, {"max_utilization": 0.5})).to_dict()
    assert result["designs"][0]["servers"] == 8


def test_a_search_that_runs_out_says_so(monkeypatch):
    monkeypatch.setattr(simulated, "_WHOLE_SEARCH", 1)
    plan = design(config({"rate": 3, "patience": 1}, {"cv": 0.5}))
    assert not plan.to_dict()["simulation"]["finished"]
    assert any("stopped at its limit" in warning for warning in plan.warnings)


BUSY = {"routing": "least-busy"}
MANY = [{"service_rate": 1 + index, "cost": 1} for index in range(41)]
SPEEDS = {"options": None, "service_rate": {"min": 1, "max": 2, "cost": "mu"}}


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (config({"rate": 1}, BUSY | {"options": MANY}), "limit is 40"),
        (config({"rate": 1e5}, BUSY), "--simulation-time"),
        (config({"rate": 1}, BUSY | SPEEDS), "least-busy.*range of speeds"),
        (config({"rate": 1}, BUSY, {"max_wait_probability": 0}), "without exception"),
        (config({"rate": 1}, BUSY, waiting_cost={"h": "exp(w)"}), "exponential cost"),
        (config({"rate": 0}, BUSY), "rate of 0"),
        (config({"classes": [{"name": n, "rate": 1} for n in "ab"]}, {}, queue={"discipline": "FCFS"}), "Name PR"),
        ({"time_unit": "hour", "pools": [{"name": "a", "demand": {"rate": 1}, "servers": ONE | BUSY}]}, "with pools"),
    ],
)
def test_what_simulation_does_not_cover_is_refused_by_name(data, words):
    with pytest.raises(UnsupportedError, match=words):
        design(data)


def test_a_demand_file_is_neither_simulated_nor_verified(tmp_path):
    (tmp_path / "day.csv").write_text("time,requests\n" + "".join(f"2027-01-04 {h}:00,3\n" for h in range(10, 20)))
    demand = {"file": str(tmp_path / "day.csv")}
    with pytest.raises(UnsupportedError, match=r"least-busy.*demand\.file"):
        design(config(demand, BUSY))
    with pytest.raises(UnsupportedError, match=r"--verify.*demand\.file"):
        design(config(demand, {}), verify=True)


def test_verification_is_of_the_state_with_the_spare_lost():
    check = design(config({"rate": 3}, {"spare": 1}, {"max_wait_probability": 0.3}), verify=True).to_dict()[
        "verification"
    ]
    figure = check["figures"]["max_wait_probability"]
    assert (check["verdict"], check["replaced"], check["design"]["servers"]) == ("met", False, 6)
    assert figure["predicted"] == approx(float(reference.erlang_c(5, 3)))
    assert figure["simulated"] == approx(figure["predicted"], rel=0.1)


def test_noise_does_not_overturn_exact_figures(monkeypatch):
    monkeypatch.setattr(simulated, "verdict", lambda *_, **__: "missed")
    plan = design(config({"rate": 3}, {}), verify=True)
    assert ranking(plan.to_dict()) == ranking(planner.design(config({"rate": 3}, {})).to_dict())
    assert "exact, so they stand" in " ".join(repr(plan).split())


def test_a_design_that_an_approximation_flatters_gives_way(run, tmp_path):
    rate, shape = 1.8, {"distribution": "erlang", "cv": 20**-0.5}
    predicted = planner.analyze("D/E20/2", arrival_rate=rate, service_rate=1).mean_wait
    services = np.random.default_rng(1).gamma(20, 1 / 20, 200_000)
    true = mean_wait([1 / rate] * services.size, services.tolist(), 2)
    assert true > 1.15 * predicted
    options = [{"name": "a", "service_rate": 1, "cost": 1}, {"name": "b", "service_rate": 1.2, "cost": 1.3}]
    data = config({"rate": rate, "cv": 0}, shape | {"options": options}, {"max_mean_wait": 1.02 * predicted})
    assert ranking(planner.design(data).to_dict())[0] == ("a", 2, 1)

    (tmp_path / "c.json").write_text(json.dumps(data | {"uncertainty": {"volume": 0.05}}))
    flags = "--verify", "--precision", "10%", "--workers", "1"
    status, out, errors = run("design", "c.json", *flags, "--json", "-o", "c.xlsx")
    result = json.loads(out)
    assert (status, ranking(result)) == (0, [("b", 2, 1), ("a", 3, 1), ("b", 3, 1)])
    assert (result["verification"]["verdict"], result["verification"]["replaced"]) == ("missed", True)
    assert result["verification"]["figures"]["max_mean_wait"]["simulated"] == approx(true, rel=0.1)
    assert "chance" not in result["designs"][0]
    assert "No chances" in errors
    text = " ".join(str(cell) for row in openpyxl.load_workbook(tmp_path / "c.xlsx").active.values for cell in row)
    assert "Use 2 × b" in text
    assert "The approximation chose 2 × a" in text

    with pytest.raises(InfeasibleError, match=r"(?s)approximation chose.*servers\.count\.max"):
        design(data | {"servers": shape | {"options": options[:1], "count": 2}}, verify=True)
