import csv
import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from ruamel.yaml import YAML

from planner.inputs.design_config import design_config
from planner.inputs.design_files import with_files
from planner.reporting.fit import own_times
from tests.inputs.fitting.fit_logs import calls, renewal, stamps


@pytest.fixture
def draw():
    return np.random.default_rng(11)


def write(table):
    pd.DataFrame(table).to_csv("log.csv", index=False)


def round_trip(run, servers):
    """The config as written, and the best design once its blanks are filled in one by one."""
    status, summary, _ = run("fit", "log.csv", "-o", "pool.yaml")
    text = written = Path("pool.yaml").read_text()
    assert status == 0 and written in summary
    values = {"service_time": "1s", "cost": "1/h", "service_level": "80% within 20s"}
    for key, value in {**values, "response_time": "99% within 30s"}.items():
        if f"{key}: FILL_IN" in text:
            status, _, errors = run("design", "pool.yaml")
            assert status == 2 and key in errors and "FILL_IN" in errors
            text = text.replace(f"{key}: FILL_IN", f"{key}: {value}")
            Path("pool.yaml").write_text(text)
    # One count keeps the search short.
    Path("pool.yaml").write_text(text.replace("servers:\n", f"servers:\n  count: {servers}\n"))
    status, output, errors = run("design", "pool.yaml", "--json")
    assert status == 0, errors
    return YAML(typ="safe").load(written), json.loads(output)["designs"][0], written


def test_bursty_requests_make_a_design(run, draw):
    write({"time": stamps(renewal(draw, 9000, 50, 2)), "service_ms": draw.lognormal(4, 0.7, 9000)})
    config, design, _ = round_trip(run, 5)
    assert config["demand"]["cv"] == pytest.approx(2, rel=0.1)
    assert config["servers"]["options"][0]["distribution"] == "lognormal"
    assert design["utilization"] * design["servers"] == pytest.approx(50 * np.exp(4.245) / 1000, rel=0.1)


def test_short_patience_outweighs_the_shape_of_service(run, draw):
    write(calls(draw, 3000, 30, draw.gamma(2, 90, 3000)))
    config, design, text = round_trip(run, 16)
    assert "patience" in config["demand"] and design["abandon_probability"] > 0
    assert "# distribution: erlang" in text and "waits are too long" in text


def test_very_variable_service_outweighs_long_patience(run, draw):
    write(calls(draw, 3000, 3000, draw.gamma(0.2, 900, 3000)))
    config, _, text = round_trip(run, 16)
    assert "patience" not in config["demand"] and "# patience: " in text
    assert config["servers"]["options"][0]["cv"] == pytest.approx(5**0.5, rel=0.1)


def test_timestamps_alone_leave_the_service_time_to_fill_in(run, draw):
    write({"time": stamps(renewal(draw, 500, 3))})
    assert round_trip(run, 5)[0]["servers"]["options"][0]["service_time"] == "FILL_IN"
    assert json.loads(run("fit", "log.csv", "--aht", "80ms", "--json")[1])["service"]["mean"] == 0.08


def test_a_config_or_the_log_is_never_overwritten(run, draw):
    write(calls(draw, 50))
    Path("pool.yaml").write_text("mine")
    assert run("fit", "log.csv", "-o", "pool.yaml")[0] == run("fit", "log.csv", "-o", "log.csv")[0] == 2
    assert Path("pool.yaml").read_text() == "mine"


def test_json_workbook_and_csv(run, draw):
    write(calls(draw, 1000))
    result = json.loads(run("fit", "log.csv", "--json", "-o", "fit.xlsx")[1])
    assert (result["format"], result["time_unit"], result["method"]) == (1, "second", "estimated")
    book = openpyxl.load_workbook("fit.xlsx")
    assert book.sheetnames == ["Summary", "Estimates", "Arrivals", "Service times", "Patience", "Notes"]
    assert ("Arrivals", 1000) in [row[:2] for row in book["Estimates"].values]
    run("fit", "log.csv", "--interval", "1h", "-o", "rates.csv")
    first = next(csv.DictReader(Path("rates.csv").read_text("utf-8-sig").splitlines()))
    assert first["start"] == "09:00" and float(first["rate"]) == pytest.approx(0.05, rel=0.25)


def test_flags_name_columns_and_errors_name_flags(run, draw):
    write({"time": stamps(renewal(draw, 50, 3)), "x": 250})
    flags = ["fit", "log.csv", "--column", "service=x"]
    assert json.loads(run(*flags, "--handle-time-unit", "us", "--json")[1])["service"]["mean"] == pytest.approx(25e-5)
    status, _, errors = run(*flags)
    assert status == 2 and "--handle-time-unit" in errors and "config" not in errors
    assert "--interval: " in run(*flags, "--interval", "7min")[2]


def logged_times(config):
    """As `design` reads them from a config that `fit` wrote."""
    data = YAML(typ="safe").load(config.read_text().replace("cost: FILL_IN", "cost: 1/h"))
    del data["sla"]
    return np.array(with_files(design_config(data), config.parent)[0].servers.options[0].service_time.times)


@pytest.mark.parametrize("slow", [100, 53])  # 53 of 5,000 leave the p99 itself in doubt
def test_the_config_passes_no_p99_that_the_log_rules_out(run, draw, slow):
    times = draw.permutation(draw.normal(np.where(np.arange(5000) < slow, 800, 20), 2).round())
    write({"timestamp": stamps(renewal(draw, 5000, 50)), "service_ms": times})
    _, summary, errors = run("fit", "log.csv", "-o", "pool.yaml")
    text = Path("pool.yaml").read_text()
    assert "understates the slow" in errors and text in summary and f"p99 {np.quantile(times, 0.99):.0f} ms" in text
    filled = text.replace("cost: FILL_IN", "cost: 1/h").replace("FILL_IN  #", "99% within 700ms  #")
    Path("pool.yaml").write_text(filled)
    status, _, errors = run("design", "pool.yaml")
    assert status == 1 and "even with no waiting" in errors


def test_saved_times_are_those_fitted_and_replace_no_file(run, draw):
    start, times = renewal(draw, 300, 0.01), np.array([0, 20, 20, 20, 20] * 58 + [5000] * 10)
    write({"job_id": range(300), "arrival": stamps(start), "wait_s": 3, "departure": stamps(start + 3 + times)})
    assert "service_time: FILL_IN" in run("fit", "log.csv")[1]
    Path("out").mkdir()
    Path("out/a # b-times.csv").write_text("mine")
    run("fit", "log.csv", "-o", "out/a # b.yaml")
    assert Path("out/a # b-times.csv").read_text() == "mine"
    assert logged_times(Path("out/a # b.yaml")) == pytest.approx(np.sort(times))


def test_many_times_are_thinned_without_moving_the_mean_or_the_tail(run, draw, monkeypatch):
    monkeypatch.setattr(own_times, "_MOST_TIMES", 700)
    times = draw.normal(np.where(draw.random(5000) < 0.03, 0.8, 0.02), 0.002)
    write({"timestamp": stamps(renewal(draw, 5000, 50)), "service_s": times})
    run("fit", "log.csv", "-o", "pool.yaml")
    saved = logged_times(Path("pool.yaml"))
    assert saved.size == 700 and saved.mean() == pytest.approx(times.mean())
    assert np.quantile(saved, 0.99) == pytest.approx(np.quantile(times, 0.99), rel=0.001)


@pytest.mark.parametrize(("header", "scale", "mean"), [("service_ms", 1e-3, 100), ("talk_s", 1, 150)])
def test_fit_and_design_count_the_same_times(run, draw, header, scale, mean):
    outcomes = ["answered", "answered", "answered", "abandoned", "abandoned"] * 20
    write({"arrival": stamps(renewal(draw, 100, 1)), "outcome": outcomes, header: [0, 100, 200, 0, 7] * 20})
    assert json.loads(run("fit", "log.csv", "--json")[1])["service"]["mean"] == pytest.approx(mean * scale)
    option = f"{{service_time: {{file: log.csv, column: {header}}}, cost: 1/h}}"
    Path("pool.yaml").write_text(f"demand: {{rate: 1/s}}\nservers: {{options: [{option}]}}\nsla:")
    assert logged_times(Path("pool.yaml")).mean() == pytest.approx(mean * scale)


def test_each_command_speaks_its_own_words_and_leaves_the_users_alone(run):
    Path("a call log.csv").write_text("time,calls (config: x),calls forecast\n09:00,2,1\n09:05,3,1\n09:10,1,1\n")
    assert 'volume="calls (config: x)", or repeat the flag' in run("fit", "a call log.csv")[2]
    rest = "servers: {options: [{name: a, service_time: 1s, cost: 1/h}]}"
    Path("pool.yaml").write_text("demand: {file: a call log.csv}\n" + rest)
    errors = run("design", "pool.yaml")[2]
    assert "a call log.csv" in errors and 'demand.columns.volume: "calls (config: x)", or give a list' in errors


def test_an_upper_bound_is_worded_once(run, draw):
    write({"timestamp": stamps(renewal(draw, 500, 50)), "latency_ms": draw.exponential(50, 500)})
    summary = run("fit", "log.csv")[1]
    assert "peak, at most" in summary and "offered call" not in summary


def test_every_command_takes_the_kind_of_volume(run):
    Path("rates.csv").write_text("time,request_rate\n09:00,2\n09:05,3\n09:10,1\n")
    for command in (["fit", "rates.csv"], ["staff", "rates.csv", "--aht", "1s", "--service-level", "80/20"]):
        status, _, errors = run(*command)
        assert status == 2 and "--volume-is per_second" in errors
        assert "1,800 calls" in " ".join(run(*command, "--volume-is", "per_second", "--json")[1].split())
    rest = "servers: {options: [{name: a, service_time: 1s, cost: 1/h}]}\nsla: {max_wait_probability: 20%}"
    Path("pool.yaml").write_text("demand: {file: rates.csv}\n" + rest)
    assert "demand.volume_is: per_second" in run("design", "pool.yaml")[2]
    Path("pool.yaml").write_text("demand: {file: rates.csv, volume_is: per_second}\n" + rest)
    assert [row["volume"] for row in json.loads(run("design", "pool.yaml", "--json")[1])["intervals"]] == [
        600,
        900,
        300,
    ]
