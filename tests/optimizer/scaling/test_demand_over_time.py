"""Schedules and purchases against Erlang's formulas and brute force."""

import itertools
import json
import math
import subprocess
import sys
from functools import cache

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planner
from planner.errors import InfeasibleError, InputError, UnsupportedError
from planner.optimizer.scaling.purchase import cheapest_split
from tests.reference import BruteQueue, erlang_c

MONDAY = np.datetime64("2026-03-02T00:00:00")
SMALL = {"name": "small", "service_time": "1s", "cost": "1/h"}


def counts_file(folder, volumes, seconds=3600):
    step = np.timedelta64(seconds, "s")
    rows = [f"{MONDAY + index * step},{volume}" for index, volume in enumerate(volumes) if volume is not None]
    (path := folder / "traffic.csv").write_text("\n".join(["start,requests", *rows]))
    return str(path)


def log_file(folder, seconds):
    stamps = MONDAY + (np.sort(seconds) * 1000).astype("timedelta64[ms]")
    (path := folder / "log.csv").write_text("\n".join(["timestamp", *map(str, stamps)]))
    return str(path)


def config(file, options=(SMALL,), demand=None, **servers):
    return {
        "demand": {"file": file, **(demand or {})},
        "servers": {"options": list(options), **servers},
        "sla": {"max_wait_probability": "21%"},
        "top": 1,
    }


@cache
def fewest(load, slots=1, spare=0, zones=None, routing="shared", least=1):
    for servers in itertools.count(least):
        up = servers - max(spare, math.ceil(servers / zones) if zones else 0)
        if up >= 1 and load < up * slots:
            queue = (slots, load / up) if routing == "random" else (up * slots, load)
            if not load or erlang_c(*queue) <= 0.21:
                break
    return servers


@settings(max_examples=15)
@given(
    volumes=st.lists(st.integers(0, 60_000), min_size=3, max_size=24).filter(any),
    machines=st.lists(st.tuples(st.integers(1, 6), st.integers(5, 15), st.integers(2, 12)), min_size=1, max_size=3),
    spare=st.integers(0, 2),
    zones=st.sampled_from([None, 2, 3]),
    routing=st.sampled_from(["shared", "random"]),
    least=st.integers(1, 5),
)
def test_every_plan_is_the_cheapest_of_its_kind(tmp_path, volumes, machines, spare, zones, routing, least):
    options = [
        SMALL | {"name": f"m{i}", "slots": slots, "cost": f"{price * slots}/h", "reserved_cost": f"{held * slots}/h"}
        for i, (slots, price, held) in enumerate(machines)
    ]
    keys = {"spare": spare, "zones": zones, "routing": routing, "count": {"min": least}}
    result = planner.design(config(counts_file(tmp_path, volumes), options, **keys)).to_dict()
    needs = [[fewest(v / 3600, slots, spare, zones, routing, least) for v in volumes] for slots, _, _ in machines]

    def least_cost(cost):
        return min(cost(need, p * slots, r * slots) for need, (slots, p, r) in zip(needs, machines, strict=True))

    def best_split(need, price, held):
        return min(sum(r * held + max(n - r, 0) * price for n in need) for r in range(max(need) + 1))

    costs = {plan["kind"]: plan["period_cost"] for plan in result["over_time"]["plans"]}
    assert costs["fixed"] == pytest.approx(least_cost(lambda need, price, _: max(need) * len(need) * price))
    assert costs["fixed_reserved"] == pytest.approx(least_cost(lambda need, _, held: max(need) * len(need) * held))
    assert costs["scaling"] == pytest.approx(least_cost(lambda need, price, _: sum(need) * price))
    assert costs[result["over_time"]["best"]] == pytest.approx(least_cost(best_split))
    assert sum(row["cost"] for row in result["intervals"]) == pytest.approx(least_cost(best_split))
    assert [row["servers"] for row in result["intervals"]] == needs[int(result["over_time"]["plans"][-1]["option"][1])]


@given(st.lists(st.integers(1, 30), min_size=1, max_size=20), st.integers(1, 10), st.integers(0, 12))
def test_the_split_is_the_smallest_reservation_of_least_cost(needs, price, held):
    costs = [sum(r * held + max(n - r, 0) * price for n in needs) for r in range(max(needs) + 1)]
    reserved, cost = cheapest_split(np.sort(needs), np.full(len(needs), 1 / len(needs)), price, held)
    assert (reserved, cost * len(needs)) == (costs.index(min(costs)), pytest.approx(min(costs)))


def test_many_close_rates_each_get_their_own_count(tmp_path):
    volumes = np.random.default_rng(0).integers(0, 2400, 700).tolist()
    rows = planner.design(config(counts_file(tmp_path, volumes, 300))).to_dict()["intervals"]
    assert [row["servers"] for row in rows] == [fewest(volume / 300) for volume in volumes]


def test_a_bounded_queue_with_impatience(tmp_path):
    volumes = [900, 7200, 20_000, 3000, 40_000, 12_000]
    data = config(counts_file(tmp_path, volumes), demand={"patience": "3s"})
    data |= {"queue": {"capacity": 18}, "sla": {"max_abandon_probability": "3%", "max_block_probability": "3%"}}

    def holds(volume, servers):
        figures = BruteQueue(volume / 3600, 1, servers, 18, patience=3).figures
        return max(figures["abandon_probability"], figures["block_probability"]) <= 0.03

    expected = [next(servers for servers in range(1, 19) if holds(volume, servers)) for volume in volumes]
    assert [row["servers"] for row in planner.design(data).to_dict()["intervals"]] == expected


def test_small_servers_win_for_scaling_where_large_ones_win_for_the_peak(tmp_path):
    large = SMALL | {"name": "large", "slots": 16, "cost": "12/h"}
    plan = planner.design(config(counts_file(tmp_path, [100] * 7 + [42_000]), [SMALL, large]))
    assert [each["option"] for each in plan.to_dict()["over_time"]["plans"]] == ["large", "small"]
    assert "another option than the fixed pool" in " ".join(str(plan).split())


@pytest.mark.parametrize("time_unit", ["second", "hour", "month"])
def test_closed_hours_keep_the_smallest_pool_and_reservations_run_on(tmp_path, time_unit):
    day = [36_000] * 8 + [None] * 16
    data = config(counts_file(tmp_path, day * 3), [SMALL | {"reserved_cost": "0.5/h"}], {"interval": "2h"}, spare=1)
    result = planner.design(data | {"time_unit": time_unit}).to_dict()["over_time"]
    busy = fewest(10) + 1
    expected = [56 * busy, 28 * busy, 24 * busy + 32 * 2, 56 * 2 * 0.5 + 24 * (busy - 2)]
    assert [each["period_cost"] for each in result["plans"]] == pytest.approx(expected)
    assert [each["monthly_cost"] for each in result["plans"]] == pytest.approx([cost * 730 / 56 for cost in expected])
    assert result["closed_intervals"] == 16


def test_rates_and_queues_are_added_up(tmp_path):
    rows = [f"2026-03-02 0{hour}:00,{queue},{hour + 1}" for hour in range(3) for queue in ("eu", "us")]
    (path := tmp_path / "rates.csv").write_text("\n".join(["time,queue,requests per second", *rows]))
    plan = planner.design(config(str(path)))
    assert [row["servers"] for row in plan.to_dict()["intervals"]] == [fewest(2), fewest(4), fewest(6)]
    assert "added up" in plan.warnings[0]


@pytest.mark.parametrize("seed", range(4))
def test_a_poisson_log_has_no_bursts(tmp_path, seed):
    seconds = np.random.default_rng(seed).uniform(100, 3500, 12_000)
    assert planner.design(config(log_file(tmp_path, seconds))).to_dict()["over_time"]["bursts"] is None


def test_a_log_stamped_by_the_minute_shows_no_shorter_bursts(tmp_path):
    seconds = np.random.default_rng(0).uniform(0, 3600, 9000) // 60 * 60
    plan = planner.design(config(log_file(tmp_path, seconds)))
    assert plan.to_dict()["over_time"]["bursts"] is None


def test_a_burst_in_a_log_is_sized(tmp_path):
    random = np.random.default_rng(0)
    seconds = np.append(random.uniform(0, 3600, 7200), random.uniform(1200, 1230, 28 * 30))
    plan = planner.design(config(log_file(tmp_path, seconds)) | {"time_unit": "s"})
    bursts = plan.to_dict()["over_time"]["bursts"]
    assert bursts["peak_rate"] == pytest.approx(30, rel=0.2)
    assert bursts["peak_servers"] == fewest(bursts["peak_rate"])
    assert any("hide bursts" in warning for warning in plan.warnings)


def test_joined_rows_show_their_bursts(tmp_path):
    file = counts_file(tmp_path, [30_000] * 17 + [60_000] + [30_000] * 18, 300)
    assert planner.design(config(file)).to_dict()["over_time"]["bursts"] is None
    bursts = planner.design(config(file, demand={"interval": "1h"})).to_dict()["over_time"]["bursts"]
    assert (bursts["peak_rate"], bursts["short_intervals"]) == (pytest.approx(60_000 * 12, rel=0.01), 1)


def test_intervals_too_short_for_a_steady_state_are_reported(tmp_path):
    plan = planner.design(config(counts_file(tmp_path, [5, 6, 7], 60), [SMALL | {"service_time": "30s"}]))
    assert "short against a service time of 30 s" in plan.warnings[0]


def test_one_outlier_is_named(tmp_path):
    plan = planner.design(config(counts_file(tmp_path, [3600] * 20 + [36_000])))
    assert plan.to_dict()["over_time"]["outlier"] == {"next_rate": 3600, "total_cost_without": fewest(1)}
    assert "One interval sets the peak: Mon 2026-03-02 20:00" in plan.warnings[0]


@pytest.mark.parametrize(
    ("demand", "more", "kind", "words"),
    [
        ({"rate": "5/s"}, {}, InputError, "demand.rate: the rates come from the file"),
        ({"intervall": "1h"}, {}, InputError, "Did you mean 'interval'"),
        ({"interval": "90min"}, {}, InputError, "Give demand.interval a multiple of 1h"),
        ({"interval": "7min"}, {}, InputError, "demand.interval: an interval is"),
        ({"columns": {"handle_time": "C"}}, {}, InputError, "demand.columns.handle_time"),
        ({"population": 5}, {}, UnsupportedError, "demand.population"),
        ({}, {"waiting_cost": {"per_lost_customer": 1}}, UnsupportedError, "waiting_cost"),
        ({"patience": "0.5s"}, {"sla": {"max_mean_response": "1s"}}, UnsupportedError, "demand.patience"),
        ({}, {"servers": {"options": SMALL, "count": {"max": 3}}}, InfeasibleError, "36,000 requests in the 60 min"),
    ],
)
def test_refusals(tmp_path, demand, more, kind, words):
    with pytest.raises(kind, match=words):
        planner.design(config(counts_file(tmp_path, [100, 36_000, 100]), demand=demand) | more)


def test_messages_name_keys_and_no_flags(tmp_path):
    (path := tmp_path / "calls.csv").write_text("start,calls\n03/04/2026 09:00,5\n03/04/2026 10:00,7\n")
    with pytest.raises(InputError, match=r"calls\.csv.*Add demand\.date_order: dmy") as refusal:
        planner.design(config(str(path)))
    assert " --" not in str(refusal.value)


@pytest.mark.parametrize(("count", "charts", "overview"), [(12, 1, False), (900, 2, True)])
def test_the_workbook(tmp_path, count, charts, overview):
    plan = planner.design(config(counts_file(tmp_path, [300 + 300 * (i % 7) for i in range(count)], 300)))
    plan.to_excel(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert (len(book["Recommendation"]._charts), "By quarter hour" in book.sheetnames) == (charts, overview)
    assert book["Recommendation"]["A2"].value.startswith(f"Scale between {fewest(1)} and {fewest(7)} × small")
    assert [cell.value for cell in book["Intervals"]["E"][-count:]] == [fewest(1 + i % 7) for i in range(count)]
    json.dumps(plan.to_dict(), allow_nan=False)
    with pytest.raises(InputError, match="is an input"):
        plan.to_csv(tmp_path / "traffic.csv")


def test_a_config_without_files_needs_no_pandas():
    data = config("") | {"demand": {"rate": "5/s"}}
    code = f"import planner, sys; planner.design({data}).to_dict(); sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
