from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planner
from planner.cli.init import KINDS
from planner.inputs.config_files import holds_config, load_document
from planner.inputs.forms import MODELS, Group, settings_of
from planner.inputs.validation import validated_config
from planner.reporting.input_workbook.write import write_input_workbook

CONFIGS, FILES = Path(__file__).parents[3] / "configs", Path(__file__).parent / "files"


@pytest.mark.parametrize("kind", KINDS)
def test_a_workbook_gives_the_plan_of_its_yaml_starter(filled, kind):
    ours = filled(kind).plan().to_dict()
    theirs = (planner.staff if kind == "staff" else planner.design)(CONFIGS / f"{kind}.yaml").to_dict()
    # Only the account of what was read differs, and the reminder that a sheet is made up.
    ours["warnings"] = [warning for warning in ours["warnings"] if "made-up sample" not in warning]
    assert ours | {"account": None} == theirs | {"account": None}


def test_the_hint_runs_and_the_input_is_never_overwritten(run):
    status, _, message = run("init", "call-center", "-o", "input.xlsx")
    content = Path("input.xlsx").read_bytes()
    assert (status, run(*message.split("planner ")[-1].split())[0]) == (0, 0)
    assert sorted(path.name for path in Path().iterdir()) == ["input-plan.xlsx", "input.xlsx"]
    assert "is an input" in run("design", "input.xlsx", "-o", "input.xlsx")[2]
    assert "already exists" in run("init", "-o", "input.xlsx")[2]
    assert run("init", "-o", "input.yaml")[2].endswith("-o input-plan.xlsx\n")
    with pytest.raises(planner.InputError, match="is an input"):
        planner.design("input.xlsx").to_excel("input.xlsx")
    assert Path("input.xlsx").read_bytes() == content
    assert "input-plan.xlsx is a report" in run("design", "input-plan.xlsx")[2]


@pytest.mark.parametrize(("kind", "wrong", "right"), [("staff", "design", "staff"), ("three-tiers", "staff", "design")])
def test_the_wrong_command_names_the_right_one(run, filled, kind, wrong, right):
    form = filled(kind)
    for name in set(form.book.sheetnames) - {"Settings", "Calls"}:
        del form.book[name]
    form.book.save(form.path)
    for config in (form.path, CONFIGS / f"{kind}.yaml"):
        status, _, errors = run(wrong, config)
        assert status == 2 and f"`planner {right}`" in errors


@pytest.mark.parametrize("name", ["clean.csv", "date-given-once.xlsx", "date-given-once.ods", "date-given-once.xls"])
def test_an_export_is_no_config(run, name):
    export = FILES.parents[1] / "demand/files" / name
    assert not holds_config(export)
    assert "give it to `planner staff`" in run("design", export)[2]


@pytest.mark.parametrize("command", ["design", "staff"])
def test_a_missing_or_damaged_workbook_is_called_so(run, command):
    assert "input.xlsx: no such file" in run(command, "input.xlsx")[2]
    Path("input.xlsx").write_bytes((FILES / "format-1.xlsx").read_bytes()[:9000])
    assert "input.xlsx is damaged" in run(command, "input.xlsx")[2]


@pytest.mark.parametrize("suffix", ["xlsx", "ods", "xls"])
def test_a_stored_workbook_of_format_1_is_read(suffix):
    path = FILES / f"format-1.{suffix}"
    data = load_document(path).data
    config = validated_config(MODELS["staff"][0], data, result_unit="second")
    assert (config.name, config.demand.handle_time, config.demand.patience) == ("Café line", 180, 150)
    assert (config.shrinkage, config.min_agents, config.pool, config.concurrency) == (0.3, 2, True, 1)
    assert [(shift.cost * 3600, shift.start_times(1800)) for shift in config.shifts] == [
        (pytest.approx(20), [28800, 30600, 32400]),
        (pytest.approx(25), []),
    ]
    assert config.shifts[0].breaks[0].after == (1800, 3600)
    assert data["scenarios"] == [
        {"name": "Busy", "demand": "+20%", "shrinkage": "35%"},
        {"name": "Quick", "handle_time": "-10%"},
    ]
    # The textbook case of Erlang C: 100 calls of 3 minutes in half an hour need 14 agents for 80/20.
    demand = data["demand"] | {"file": path, "patience": None}
    plan = planner.staff({"demand": demand, "sla": data["sla"]}).to_dict()
    assert [interval["agents"] for interval in plan["intervals"]] == [14] * 4


@pytest.mark.parametrize("suffix", ["ods", "xls"])
def test_an_error_cell_is_found_in_every_format(suffix):
    with pytest.raises(planner.InputError, match="sheet Settings, cell B16: the cell shows an error"):
        planner.staff(FILES / f"error-cell.{suffix}")


def test_a_newer_format_is_refused_by_name(filled):
    form = filled("staff")
    form.settings["F1"] = "planner input workbook, format 2, for rosters"
    assert "format 2" in form.refusal() and "newer planner" in form.refusal()


def every_key(group, choice):
    """Each key with its example, whether or not they make sense together."""
    data = {}
    for key, setting in settings_of(group).items():
        if groups := setting.form.groups:
            inner = every_key(groups[choice % len(groups)], choice)
            data[key] = [inner, inner | {"name": "b"}] if setting.form.item and "cost_per" not in inner else inner
        elif key != "scenarios":
            example = setting.example
            data[key] = "yes" if example is True else example
    return data


@pytest.mark.parametrize("choice", [0, 1])
@pytest.mark.parametrize(("command", "model"), [(name, model) for name in MODELS for model in MODELS[name]])
def test_every_key_can_be_written_and_read_back(tmp_path, command, model, choice):
    data = every_key(Group(model), choice) | {"scenarios": [{"name": "a", "demand": "+5%", "top": "none"}]}
    write_input_workbook(tmp_path / "all.xlsx", data, command, everything=True)
    assert load_document(tmp_path / "all.xlsx").data == data


@settings(max_examples=6)
@given(st.sampled_from(["=1+1", "#N/A", "+20%", "10/20", "007", "a; b", "TRUE"]) | st.text("aé=@,;'<&呼", min_size=1))
def test_names_stay_text(tmp_path, name):
    data = {"name": name, "servers": {"options": [{"name": name, "cost": "1/h"}]}}
    write_input_workbook(tmp_path / "a.xlsx", data, "design")
    assert load_document(tmp_path / "a.xlsx").data == data
    assert openpyxl.load_workbook(tmp_path / "a.xlsx")["Options"]["A6"].data_type == "s"


def test_cells_are_ready_for_what_is_typed(filled):
    form = filled("staff")
    menus = {str(cell): rule.formula1 for rule in form.settings.data_validations.dataValidation for cell in rule.sqref}
    assert menus[form.setting("pool").coordinate] == '"yes,no"'
    assert menus[form.setting("demand.date_order").coordinate] == '"dmy,mdy,ymd"'
    keep_text = (form.setting("demand.handle_time"), form.column("scenario.value"), form.column("shift.starts.from", 5))
    assert {cell.number_format for cell in keep_text} == {"@"}
