"""Volumes that are rates, running totals or thousands."""

import numpy as np
import pandas as pd
import pytest

COUNTS = [40, 62, 85, 110, 90, 70, 75, 50, 45, 30]


def table(header, figures, start="2026-03-12 08:00"):
    times = pd.date_range(start, periods=len(figures), freq="5min")
    rows = "".join(f"{time};{figure}\n" for time, figure in zip(times, figures, strict=True))
    return f"Start;{header}\n{rows}" if header else rows


def volumes(read, header, **keys):
    return read(table(header, [2, 1]), aht=60, columns={"volume": "B"}, **keys).volume.tolist()


@pytest.mark.parametrize("header", ["request_rate", "rate(http_requests_total[5m])", "Throughput", "Tasa de llamadas"])
def test_a_rate_with_no_period_needs_one(read, header):
    assert "--volume-is per_second" in read.refusal(table(header, [2, 1]), aht=60, columns={"volume": "B"})
    for kind, factor in {"per_second": 300, "/min": 5, "per 5min": 1, "count": 1}.items():
        assert volumes(read, header, volume_is=kind) == [2 * factor, factor]


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        ("RequestsPerSecond", 300),
        ("Llamadas por minuto", 5),
        ("rpm", 5),
        ("Calls per 10 min", 0.5),
        ("increase(requests[1m])", 5),
        ("Requests (thousands)", 1e3),
        ("Calls ('000s)", 1e3),
        ("Calls 000s", 1e3),
        ("Calls (x1,000)", 1e3),
        ("Requests (k)", 1e3),
        ("Requests (k/s)", 3e5),
        ("Llamadas (miles)", 1e3),
        ("Chamadas em milhões", 1e6),
        ("Anrufe in Tsd.", 1e3),
        ("Appels (en milliers)", 1e3),
        ("Requests (x 1,000,000)", 1e6),
        ("Calls (hundreds)", 100),
        ("Calls line 1000", 1),
        ("Calls (100)", 1),
        ("Calls 2000", 1),
        ("Air Miles Calls", 1),
    ],
)
def test_periods_and_scales_in_headers(read, header, factor):
    assert volumes(read, header) == [2 * factor, factor]


@pytest.mark.parametrize("header", ["Requests (M)", "requests_k", "Llamadas (mil)", "Calls per thousand", "Calls/day"])
def test_headers_that_read_two_ways(read, header):
    assert "--volume-is count" in read.refusal(table(header, [2, 1]), aht=60)
    assert volumes(read, header, volume_is="count") == [2, 1]


def test_a_scale_in_a_title(read):
    assert read("Figures in thousands\n" + table("Calls", [2, 1]), aht=60).volume.tolist() == [2000, 1000]
    assert read("Our first million calls\n" + table("Calls", [2, 1]), aht=60).volume.tolist() == [2, 1]


def test_nameless_fractions_may_be_rates(read):
    assert "--volume-is per_second" in read.warnings(table("value", [2.5, 1.25]), aht=60)


def test_daily_rates_are_converted_too(read):
    profile = read.save("time,share\n08:00,1\n09:00,1", "shape.csv")
    demand = read("Date,Requests per second\n2026-03-12,2\n2026-03-13,1", aht=60, profile=profile)
    assert demand.volume.sum() == 3 * 86400


def test_a_counter(read):
    text = table("Requests", 5_000_000 + np.cumsum([0, *COUNTS]))
    assert "--volume-is running_total" in read.refusal(text, aht=60)
    demand = read(text, aht=60, volume_is="running_total")
    assert demand.volume.tolist() == COUNTS and str(demand.start[0]) == "2026-03-12T08:00:00"


def test_a_reset_is_a_gap(read):
    text = table("Requests", [*(9000 + np.cumsum([0, *COUNTS])), *np.cumsum([7, *COUNTS])])
    assert "running total" in read.refusal(text, aht=60)
    demand = read(text, aht=60, volume_is="running_total")
    assert demand.volume.tolist() == [*COUNTS, 35, *COUNTS] and demand.filled.sum() == 1


def test_calls_that_count_up_within_each_day(read):
    text = table("Calls", np.cumsum(COUNTS)) + table("", np.cumsum(COUNTS), "2026-03-13 08:00")
    assert "within each day" in read.refusal(text, aht=60)
    demand = read(text, aht=60, volume_is="running_total")
    assert demand.volume.tolist() == COUNTS * 2 and str(demand.start[0]) == "2026-03-12T08:00:00"


def test_statements_that_the_file_contradicts(read):
    assert "falls too often" in read.refusal(table("Calls", COUNTS), aht=60, volume_is="running_total")
    assert "single calls" in read.refusal("Start\n08:01:10\n08:07:31\n08:20:02", aht=60, volume_is="per_second")


def test_a_daily_rate_on_every_other_day_is_not_doubled(read):
    profile = read.save("time,share\n08:00,1\n09:00,3", "profile.csv")
    text = "date,calls per day\n2026-03-16,400\n2026-03-18,800\n2026-03-20,400"
    assert read(text, aht=60, profile=profile).volume.tolist() == [100, 300, 200, 600, 100, 300]
