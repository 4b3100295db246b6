import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.errors import InputError
from planner.inputs.fitting.variability import estimate_variability
from tests.inputs.fitting.fit_logs import DAY, daily_cycle, fitted, renewal, said, stamps


@pytest.fixture
def draw():
    return np.random.default_rng(5)


def test_a_daily_cycle_is_not_burstiness(tmp_path, draw):
    result = fitted(tmp_path, {"timestamp": stamps(daily_cycle(draw, 3, 0.2))})
    arrivals = result["arrivals"]
    assert arrivals["cv"] == pytest.approx(1, abs=0.025)
    assert arrivals["mean_rate"] == pytest.approx(0.1, rel=0.02)
    assert arrivals["peak_rate"] == pytest.approx(0.2, rel=0.07) and "10:30" <= arrivals["peak_start"] <= "13:30"
    assert arrivals["by_time_of_day"][12]["rate"] == pytest.approx(0.1, rel=0.15)
    assert "close to Poisson" in said(result) and len(result["warnings"]) == 1


@pytest.mark.parametrize("rate", [0.02, 0.25, 0.5, 2, 30])
@pytest.mark.parametrize("cv", [0.5, 1, 2])
def test_whole_seconds_fake_neither_bursts_nor_regularity(draw, rate, cv):
    found = estimate_variability(np.floor(renewal(draw, 100_000, rate, cv)), 1800, None)
    assert found.cv.value == pytest.approx(cv, rel=0.08)
    assert found.is_poisson == (cv == 1)


@pytest.mark.parametrize("rate", [0.1, 0.37, 7.3])
def test_clockwork_stays_regular_in_whole_seconds(draw, rate):
    assert estimate_variability(np.floor(renewal(draw, 20_000, rate, 0)), 1800, None).cv.value < 0.12


def test_times_in_whole_minutes_show_poisson_arrivals(draw):
    starts = daily_cycle(draw, 20, 0.2) // 60 * 60
    assert estimate_variability(starts, 1800, None).cv.value == pytest.approx(1, abs=0.07)


@settings(max_examples=30)
@given(st.floats(0.2, 3), st.floats(0.1, 1000), st.integers(0, 10**6))
def test_the_true_cv_lies_within_the_error(cv, rate, seed):
    found = estimate_variability(renewal(np.random.default_rng(seed), 5000, rate, cv), 1800, None)
    assert abs(found.cv.value - cv) < 4 * found.cv.error + 0.03 * cv


def test_clusters_that_gaps_hide_are_found(draw):
    # The rate is 5 or 15 by chance each second: variance over mean is 1 + 25/10 over many seconds.
    counts = draw.poisson(draw.choice([5, 15], 10_000))
    starts = np.sort(np.repeat(np.arange(10_000), counts) + draw.random(counts.sum()))
    found = estimate_variability(starts, 300, 1.0)
    assert found.clustered and found.cv.value == pytest.approx(3.5**0.5, rel=0.1)


def test_bursts_too_slow_for_the_interval_are_reported(tmp_path, draw):
    log = {"time": stamps(np.cumsum(draw.exponential(np.where(draw.random(9000) < 0.1, 500, 500 / 9))))}
    assert "cv may be well above" in said(fitted(tmp_path, log))
    assert fitted(tmp_path, log, interval="4h")["arrivals"]["cv"] == pytest.approx(41**0.5 / 3, rel=0.12)


def test_weekends_do_not_dilute_the_peak(tmp_path, draw):
    rates = [0.1] * 5 + [0.01] * 2
    days = [day * DAY + 9 * 3600 + draw.uniform(0, 7200, draw.poisson(r * 7200)) for day, r in enumerate(rates)]
    arrivals = fitted(tmp_path, {"timestamp": stamps(np.concatenate(days))})["arrivals"]
    assert arrivals["peak_rate"] == pytest.approx(0.1, rel=0.08)
    assert arrivals["by_time_of_day"][19]["all_days_rate"] == pytest.approx(0.52 / 7, rel=0.1)


def test_a_log_that_starts_inside_an_interval_keeps_its_rate(tmp_path, draw):
    arrivals = fitted(tmp_path, {"timestamp": stamps(200 + renewal(draw, 4000, 2, 0))})["arrivals"]
    assert [row["rate"] for row in arrivals["by_time_of_day"]] == pytest.approx([2] * 8, rel=0.01)


def test_a_stretch_of_missing_rows_and_a_surge_are_reported(tmp_path, draw):
    starts = renewal(draw, 5000, 1)
    assert "falls silent" not in said(fitted(tmp_path, {"time": stamps(starts)}))
    assert "falls silent" in said(fitted(tmp_path, {"time": stamps(np.delete(starts, range(2000, 2200)))}))
    surge = np.append(daily_cycle(draw, 5, 0.03), draw.uniform(20 * 3600, 20.5 * 3600, 150))
    assert "at 2026-03-02 20:00" in said(fitted(tmp_path, {"time": stamps(surge)}))


def test_the_hour_that_clocks_repeat_is_no_peak(tmp_path, draw):
    utc = np.datetime64("2026-10-24T22:00") + (np.arange(2160) * 10 + 3).astype("m8[s]")
    summer = utc < np.datetime64("2026-10-25T01:00")
    local = utc + np.where(summer, 2, 1).astype("m8[h]")
    times = np.char.add(np.datetime_as_string(local), np.where(summer, "+02:00", "+01:00"))
    assert fitted(tmp_path, {"time": times})["arrivals"]["peak_rate"] == pytest.approx(0.1, rel=0.01)


def test_counts_per_interval_give_rates_and_a_mean(tmp_path):
    result = fitted(tmp_path, {"start": stamps([32400, 34200], "m"), "calls": [90, 270], "aht": [100, 200]})
    assert (result["arrivals"]["peak_rate"], result["arrivals"]["cv"]) == (0.15, None)
    assert (result["service"]["mean"], result["service"]["distribution"]) == (175, None)
    assert "counts per interval" in said(result)


def test_the_last_minute_of_a_log_stamped_by_the_minute_counts_as_covered(tmp_path):
    minutes = np.repeat(np.arange(40), 60)
    log = {"call_id": np.arange(minutes.size), "start": stamps(9 * 3600 + 60 * minutes, "m")}
    assert fitted(tmp_path, log)["arrivals"]["peak_rate"] == pytest.approx(1)


def test_rows_that_count_no_call_are_no_arrivals(tmp_path):
    log = {"start": stamps(renewal(np.random.default_rng(0), 100, 0.1)), "calls": [1, 0] * 50}
    assert fitted(tmp_path, log)["arrivals"]["count"] == 50


def test_counts_per_second_with_a_far_date_are_refused(tmp_path):
    seconds = [20, 21, 22, 23, 100 * DAY]
    with pytest.raises(InputError, match="past the limit"):
        fitted(tmp_path, {"start": stamps(seconds, "s"), "calls": [5, 3, 6, 2, 4]})
