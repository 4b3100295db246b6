import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from jsonschema import Draft7Validator
from pydantic import TypeAdapter
from ruamel.yaml import YAML

from planner.inputs.forms import MODELS, Group, settings_of
from planner.inputs.schema import config_schema
from planner.inputs.units import Units

ROOT = Path(__file__).parents[2]
ANY, DESIGN, STAFF = (Draft7Validator(config_schema(command)) for command in (None, "design", "staff"))
SERVERS = "servers: {options: {service_time: 1min, cost: 5/h}}"
POOL = f"demand: {{rate: 1/s}}\n{SERVERS}\n"
CALLS = "demand: {file: a.csv}\n"


def parsed(text):
    """With typed scalars, as an editor reads YAML."""
    return json.loads(json.dumps(YAML(typ="safe", pure=True).load(text), default=str))


def groups_below(group):
    yield group
    for setting in settings_of(group).values():
        for each in setting.form.groups:
            yield from groups_below(each)


GROUPS = {group for models in MODELS.values() for model in models for group in groups_below(Group(model))}


@pytest.mark.parametrize("words", [[], ["design"], ["Staff"]])
def test_the_command_prints_a_valid_schema(run, words):
    status, output, errors = run("schema", *words)
    assert (status, errors) == (0, "")
    Draft7Validator.check_schema(json.loads(output))


def test_an_unknown_schema_is_refused(run):
    status, _, errors = run("schema", "fit")
    assert status == 2 and "design or staff" in errors


@pytest.mark.parametrize("path", sorted((ROOT / "configs").glob("*.yaml")), ids=lambda path: path.stem)
def test_each_starter_fits_its_own_command_only(path):
    data, is_staff = parsed(path.read_text("utf-8")), path.stem == "staff"
    ANY.validate(data)
    assert (STAFF.is_valid(data), DESIGN.is_valid(data)) == (is_staff, not is_staff)


@pytest.mark.parametrize("name", ["design", "staff"])
def test_the_commented_keys_of_a_starter_fit_too(name):
    text = (ROOT / "configs" / f"{name}.yaml").read_text("utf-8")
    data = parsed(re.sub(r"(?m)^( *)# (?= *(\w+:|- \{))", r"\1", text))
    assert len(data["scenarios"]) == 3
    ANY.validate(data)


def test_whole_configs_in_the_docs_fit():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    blocks = [
        parsed(block) for page in pages for block in re.findall(r"(?s)```yaml\n(.*?)```", page.read_text("utf-8"))
    ]
    whole = [b for b in blocks if "pools" in b or ("demand" in b and ("servers" in b or "file" in b["demand"]))]
    assert len(whole) >= 3
    assert [block for block in whole if not ANY.is_valid(block)] == []


@pytest.mark.parametrize(
    "text",
    [
        POOL + "sla: {service_level: 80/20, response_time: 99% in 300ms, max_utilization: 0.8, max_mean_wait: }",
        POOL + "queue:\ntime_unit: Hours\ntop: '5'",
        POOL + "queue: {discipline: fifo}",
        POOL + "scenarios: [{name: a, demand: +20%}, {name: b, sla: {service_level: 90/15}}]",
        POOL + "scenarios: {a: {servers.spare: none}}",
        "demand: [{rate: [2000 rps, 100 per 30min]}, {rate: 3, growth: 60% a year}]\n" + SERVERS,
        "demand: {file: a.csv, sheet: [A, B], volume_is: per_5min, columns: {volume: B}}\n" + SERVERS,
        "demand: {rate: 1/s}\nservers: {count: 4, options: prices.csv, service_time: {p50: '0:00:04', p99: 1min}}",
        "demand: {rate: 1/s}\nservers: {options: {file: prices.csv, cost_per: mo}}",
        "demand: {rate: 1/s, message_size: 1.5kB}\nservers: {options: [{bandwidth: 1Gbps, cost: $730 per month}]}",
        CALLS + "forecast: yes\nopening_hours: {mon-fri: 8-20}",
        CALLS + "shifts: {name: 1, length: 8h, cost: 20 EUR/h, days: [mon], starts: [8am, {from: '9:00', to: 1pm}]}",
    ],
)
def test_short_forms_fit(text):
    ANY.validate(parsed(text))


@pytest.mark.parametrize(
    "text",
    [
        POOL + "slaa: {}",
        POOL + "sla: {max_utilisation: 80%}",
        POOL + "sla: {max_utilization: 80}",
        POOL + "sla: {service_level: 80%}",
        POOL + "sla: {service_level: {target: 80%}}",
        POOL + "sla: {max_mean_wait: '4:30'}",
        POOL + "sla: [max_mean_wait]",
        POOL + "queue: {discipline: FSFC}",
        POOL + "time_unit: huor",
        POOL + "top: 0",
        POOL + "top: 1001",
        POOL + "top: 2.5",
        POOL + "shrinkage: 30%",
        POOL + "scenarios: [{demand: +20%}]",
        POOL + "scenarios: [" + "{name: a, demand: +1%}, " * 21 + "]",
        POOL.replace("1/s", "fast"),
        POOL.replace("1/s", "5min"),
        POOL.replace("1/s", "[]"),
        POOL.replace("1/s", "1/s, sheet: A"),
        POOL.replace("rate: 1/s", "file: a.csv, columns: {agents: B}"),
        POOL.replace(", cost: 5/h", ""),
        POOL.replace("5/h", ""),
        f"pools: [{{name: a, visits: 1, top: 3, {SERVERS}}}]",
        f"sla: {{service_level: 80/20}}\npools: [{{name: a, visits: 1, {SERVERS}}}]",
        CALLS + "pool: maybe",
        CALLS + "shifts: {name: a, length: 8h, cost: 20/h, starts: {first: '08:00', last: '09:00'}}",
        "sla: {service_level: 80/20}",
    ],
)
def test_typos_and_wrong_shapes_do_not(text):
    assert not ANY.is_valid(parsed(text))


def test_every_key_is_explained_in_one_line_with_an_example_that_fits():
    schema = config_schema()
    keys = [key for group in schema["definitions"].values() for key in group.get("properties", {}).values()]
    assert len(keys) > 150
    for key in keys:
        assert key["title"] and re.fullmatch(r"[A-Z0-9].{10,110}\.", key["description"]), key
        Draft7Validator({**key, "definitions": schema["definitions"]}).validate(key["examples"][0])


@pytest.mark.parametrize("model", sorted({group.model for group in GROUPS}, key=str), ids=lambda model: model.__name__)
def test_the_models_take_their_examples_and_their_defaults_as_shown(model):
    for field in model.model_fields.values():
        if field.examples != ["traffic.csv"]:  # which its section gathers first
            adapter, units = TypeAdapter(field.rebuild_annotation()), Units("second", "second")
            assert adapter.validate_python(field.examples[0], context=units)
            if shown := field.json_schema_extra:
                assert adapter.validate_python(shown["default"], context=units) == field.default


def test_a_yaml_design_loads_nothing_of_the_schema_or_the_input_workbook():
    command = [sys.executable, "-X", "importtime", "-m", "planner", "design", ROOT / "configs/call-center.yaml"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert [name for name in ("inputs.schema", "inputs.forms", "input_workbook", "calamine") if name in imports] == []
