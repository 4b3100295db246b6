import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.errors import PlannerError
from planner.inputs.changes import changed, changes_from_flags
from planner.inputs.config_files import load_document
from planner.inputs.design_config import design_config

POOL = """\
demand: {rate: 120/h, patience: 2min}
servers:
  options:
    - {name: m5.large, service_time: 4min, cost: 20/h}
    - {name: fast, service_time: {p50: 1min, p99: 1min30s}, cost: 30 per hour}
sla: {service_level: 80/20}
"""


@pytest.fixture
def config(tmp_path):
    def config(*pairs):
        (path := tmp_path / "pool.yaml").write_text(POOL)
        document = changed(load_document(path), changes_from_flags(pairs, path))
        return document.adjustment.of_design(design_config(document.data))

    return config


@pytest.mark.parametrize(
    ("pair", "costs"),
    [
        ("servers.options.m5.large.cost=25/h", [25, 30]),
        ("servers.options[m5.large].cost=25/h", [25, 30]),
        ("servers.options[1].cost = 25/h", [20, 25]),
        ("servers.options.1.cost=-50%", [20, 15]),
        ("servers.options.cost=+10%", [22, 33]),
        ("servers.options.fast=none", [20]),
        ("servers={options: {fast: {cost: 1/min}}}", [20, 60]),
        ("servers.options.m5.xl={service_time: 1min, cost: 7/h}", [20, 30, 7]),
        ("servers.options.fast={cost: 7/h}", [20, 7]),
        ("servers.options=[{service_time: 1min, cost: 7/h}]", [7]),
    ],
)
def test_items_are_found_by_name_or_number_or_all_changed(config, pair, costs):
    assert [option.cost for option in config(pair).servers.options] == pytest.approx(costs)


@pytest.mark.parametrize("key", ["demand", "volume", "demand.rate", "demand[0].rate", "demand.volume"])
def test_each_way_to_raise_demand(config, key):
    assert config(f"{key}=+20%").demand[0].rate == pytest.approx([144])


def test_percentages_compound(config):
    assert config("demand=+50%", "demand=-50%", "demand.rate=+10%", "demand.rate=+10%").demand[0].rate == pytest.approx(
        [120 * 0.75 * 1.21]
    )


@pytest.mark.parametrize("key", ["handle_time", "service_time", "servers.service_time", "servers.options.service_time"])
def test_each_way_to_shorten_service(config, key):
    slow, fast = (option.service_time for option in config(f"{key}=−25%").servers.options)
    assert [slow.mean * 60, fast.p50 * 60, fast.p99 * 60] == pytest.approx([3, 0.75, 1.125])


@pytest.mark.parametrize(
    ("pair", "target", "seconds"),
    [
        ("sla.service_level=90/15", 0.9, 15),
        ("service_level=90/15", 0.9, 15),
        ("sla.service_level.target=95%", 0.95, 20),
        ("sla.service_level.within=-50%", 0.8, 10),
        ("sla={service_level: {within: 1min}}", 0.8, 60),
    ],
)
def test_half_of_a_short_form_can_change(config, pair, target, seconds):
    level = config(pair).sla.service_level
    assert (level.target, level.within * 3600) == pytest.approx((target, seconds))


@pytest.mark.parametrize("word", ["", "none", "NULL"])
def test_a_key_can_be_removed(config, word):
    assert config(f"demand.patience={word}").demand[0].patience is None


@pytest.mark.parametrize(
    ("pair", "message"),
    [
        ("top", "'top' is not KEY=VALUE"),
        ("demnd.rate=5/h", "--set: demnd: unknown key. Did you mean 'demand'?"),
        ("demand.rate=5", "--set: demand.rate: 5 has no unit"),
        ("demand=20%", "--set: demand: '20%' is not a change. Write a percentage with its sign"),
        ("demand.rate=+500/h", "'+500/h' cannot be added"),
        ("servers.spare=+1", "'+1' cannot be added"),
        ("demnd=+20%", "Did you mean 'demand'?"),
        ("servers.service_time=1min", "every option has its own, so this changes nothing"),
        ("sla.response_time=99%/300m", "could be minutes or a slip for ms"),
        ("demand=-100%", "'-100%' is out of range"),
        ("demand.patiense=none", "no such setting to remove"),
        ("sla.max_mean_wait=-10%", "sla.max_mean_wait has no value to change by -10%"),
        ("sla.service_level.target=+5%", "could mean points or a proportion"),
        ("servers.options.fats.cost=1/h", "Did you mean 'fast'?"),
        ("servers.options[2].cost=1/h", "no item 2. Count from 0 to 1"),
        ("servers.options.m5.large.service_time.p99=1h", "is written as one value, '4min'"),
        ("servers.options=+10%", "this is a group of keys"),
        ("servers.options=[{a", "Check its brackets"),
    ],
)
def test_a_bad_change_is_named(run, pair, message):
    Path("pool.yaml").write_text(POOL)
    status, _, errors = run("design", "pool.yaml", "--set", pair)
    assert status == 2
    assert message in errors


@pytest.mark.parametrize(
    ("scaling", "value"),
    [("demand=+50%", "demand.rate=100/h"), ("handle_time=+50%", "servers.options.service_time=1s")],
)
def test_a_new_value_is_not_scaled_by_an_earlier_change(config, scaling, value):
    with pytest.raises(PlannerError, match="would scale this new value too"):
        config(scaling, value)
    assert config(value, scaling) != config(value)


def test_the_uncertainty_of_a_scaled_time_can_still_be_set(config):
    assert config("handle_time=+50%", "uncertainty.handle_time=5%").uncertainty.handle_time == 0.05


def test_the_first_shift_can_be_added():
    document = changed(load_document({"demand": {}}), changes_from_flags(["shifts.day={length: 8h, cost: 9/h}"], None))
    assert document.data["shifts"] == [{"name": "day", "length": "8h", "cost": "9/h"}]


@pytest.mark.parametrize(
    "pair", ["servers.options={file: p.csv}", 'servers.options="p.csv"', "servers.options=~/p.csv"]
)
def test_a_path_in_any_form_is_not_taken_from_the_configs_folder(run, monkeypatch, pair):
    monkeypatch.setenv("HOME", str(Path.cwd()))
    Path("configs").mkdir()
    Path("configs/pool.yaml").write_text("demand: {rate: 9/h}\nservers: {options: p.csv}\nsla: {service_level: 80/20}")
    for folder, name in ((".", "meant"), ("configs", "other")):
        Path(folder, "p.csv").write_text(f"name,service time,cost\n{name},1min,20/h\n")
    assert "× meant" in run("design", "configs/pool.yaml", "--set", pair)[1]


def test_a_default_that_no_option_uses_gets_a_warning(run):
    Path("pool.yaml").write_text(
        POOL.replace("servers:", "servers:\n  service_time: 1min").replace(", patience: 2min", "")
    )
    assert "servers.service_time is not used" in run("design", "pool.yaml")[2]


def test_a_path_starts_from_the_working_folder_and_the_change_is_reported(run):
    Path("configs").mkdir()
    Path("configs/plan.yaml").write_text("demand: {file: gone.csv, handle_time: 3min}\nsla: {service_level: 80/20}")
    Path("calls.csv").write_text("start,calls\n2026-03-02 09:00,50\n2026-03-02 09:30,0\n")
    status, printed, errors = run(
        "staff", "configs/plan.yaml", "--set", "demand.file=calls.csv", "--set", "demand=+100%", "--json"
    )
    assert status == 0
    # The textbook case: 100 calls of 3 minutes in half an hour need 14 agents.
    assert [row["agents"] for row in json.loads(printed)["intervals"]] == [14, 0]
    assert "All demand is raised by 100%" in errors


PARTS = ["demand", "servers", "options", "fast", "0", "7", "cost", "sla", "service_level", "target", "rate", "", "²"]
VALUES = ["+10%", "-1,000%", "none", "5/h", "{cost: +5%}", "{a: {b: []}}", "[]", "[1, 2]", "{}", "'+'", "{'': 1}"]


@given(st.lists(st.tuples(st.lists(st.sampled_from(PARTS), max_size=5), st.sampled_from(VALUES)), max_size=3))
def test_any_changes_give_a_config_or_our_error(changes):
    base = {
        "demand": [{"rate": ["1/h", "2/h"]}],
        "servers": {"options": [{"name": "fast", "service_time": "1s", "cost": "1/h"}]},
        "sla": {"service_level": "80/20"},
    }
    document = load_document(base)
    try:
        pairs = [f"{'.'.join(parts)}={value}" for parts, value in changes]
        assert design_config(changed(document, changes_from_flags(pairs, None)).data).servers
    except PlannerError as error:
        assert str(error)
    assert document.data == base
