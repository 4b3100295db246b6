"""What people do to a workbook."""

from datetime import date, time, timedelta

import pytest

from planner.errors import InputError
from planner.inputs.document import leaves_by_name


def values(document):
    return dict(leaves_by_name(document.data))


def cautions(document):
    return [warning for warning in document.warnings() if "made-up" not in warning]


def test_rows_columns_sheets_and_words_may_all_change(filled):
    expected, form = filled("staff").read().data, filled("staff")
    header = form.column("setting.key", -1).row
    rows = [[cell.value for cell in row] for row in form.settings.iter_rows(min_row=header + 1)]
    form.settings.delete_rows(header + 1, len(rows))
    form.settings.delete_rows(1, header - 1)
    for _, value, _, key in sorted((row for row in rows if row[1]), key=lambda row: row[3]):
        form.settings.append(["Einstellung", value, "Eine lange Erklärung dazu.", key, None, "asked Finance"])
    form.settings["B1"] = "WERT [SETTING.VALUE]"
    for name in ("Shifts", "Breaks"):
        sheet = form.book[name]
        sheet.insert_rows(1, 3)
        sheet.insert_cols(2, 2)
        sheet.move_range("A8:A30", cols=20)
        sheet["B9"], sheet["X12"] = "agreed with the union", "check in May"
    for number, sheet in enumerate(form.book):
        sheet.title = f"Blatt {number}"
    form.book.move_sheet(form.settings, 3)
    document = form.read()
    assert (document.data["demand"].pop("sheet"), expected["demand"].pop("sheet")) == ("Blatt 1", "Calls")
    assert values(document) == {
        key: {"80%": 0.8, "88%": 0.88, "20%": 0.2, "6%": 0.06, "3%": 0.03}.get(value, value)
        for key, value in leaves_by_name(expected)
    }
    assert cautions(document) == []


@pytest.mark.parametrize(
    ("key", "stored", "number_format", "meant"),
    [
        ("shrinkage", 0.07, "0%", "7%"),
        ("shrinkage", 0.1 + 0.2, "General", 0.3),
        ("shrinkage", 30, '0"%"', "30%"),
        ("shrinkage", " 30 %\xa0", "@", "30 %"),
        ("min_agents", 2.0, "0.00", 2),
        ("pool", True, "General", "TRUE"),
        ("name", 2027.0, "General", "2027"),
        ("name", date(2027, 3, 1), "mmm-yy", "2027-03-01"),
        ("demand.handle_time", time(0, 4, 30), "h:mm:ss", "00:04:30"),
        ("demand.handle_time", time(0, 4), "mm:ss", "00:04:00"),
        ("demand.handle_time", 4, '0" min"', "4 min"),
        ("full_time_week", timedelta(hours=37, seconds=1), "[h]:mm:ss", "37:00:01"),
        ("agent_cost", 22.5, '"$"#,##0.00_);("$"#,##0.00)', 22.5),
        ("agent_cost", 22.5, "#,##0.00\\ [$€-407]", 22.5),
        ("agent_cost", 22.5, '0.00\\ "€/h"', "22.5 €/h"),
        ("demand.queues", "Sales, EU; Support", "@", ["Sales, EU", "Support"]),
        ("opening_hours", "mon 8-20; sat 9-13", "@", "mon 8-20; sat 9-13"),
    ],
)
def test_a_converted_cell_means_what_it_shows(filled, key, stored, number_format, meant):
    form = filled("staff")
    form.put(key, stored, number_format)
    section, _, name = key.rpartition(".")
    data = form.read().data
    assert (data[section] if section else data)[name] == meant


def test_times_and_lists_in_tables(filled):
    form = filled("staff")
    form.put(form.column("shift.starts.from"), time(7, 30), "h:mm AM/PM")
    form.put(form.column("shift.starts.to"), timedelta(days=1), "[h]:mm:ss")
    form.put(form.column("break.after"), "3h,3,5h, 4h")
    shift = form.read().data["shifts"][0]
    assert shift["starts"] == {"from": "07:30", "to": "24:00", "every": "30min"}
    assert shift["breaks"][0]["after"] == ["3h", "3,5h", "4h"]


@pytest.mark.parametrize(
    ("key", "stored", "number_format", "words"),
    [
        ("demand.handle_time", "4:30", "@", "4min30s or 4h30min"),
        ("demand.handle_time", time(4, 30), "hh:mm:ss", "4min30s or 4h30min"),
        ("demand.handle_time", time(0, 30), "h:mm", "minutes or hours"),
        ("demand.handle_time", 270, "General", "has no unit"),
        ("sla.service_level.within", date(2026, 10, 20), "d-mmm", "date 20 October 2026"),
        ("sla.service_level.within", None, "@", "this is missing"),
        ("demand.file", None, "@", "this is missing"),
        ("demand.redials", "=1/4", "0%", "never been calculated"),
        ("demand.redials", "#REF!", "0%", "shows an error"),
        ("shrinkage", 30, "General", "Write 30% or 0.3"),
        ("pool", "maybe", "@", "neither yes nor no"),
    ],
)
def test_a_bad_value_names_its_cell(filled, key, stored, number_format, words):
    form = filled("staff")
    assert words in form.refusal(form.put(key, stored, number_format))


@pytest.mark.parametrize(
    ("kind", "tag", "item", "stored", "words"),
    [
        ("staff", "shift.cost", 1, None, "shifts[1].cost: this is missing"),
        ("staff", "shift.starts.to", 0, None, "this is missing"),
        ("staff", "shift.starts.from", 0, 0.25, "not a time of day"),
        ("staff", "shift.starts", 0, "09:00", "also given in cell E6"),
        ("staff", "shift.max_per_day", 11, "#N/A", "shows an error"),
        ("staff", "break.shift", 0, "ful", "Did you mean 'full'"),
        ("staff", "break.shift", 0, None, "the shift is missing"),
        ("staff", "break.after", 0, "12:00", "Write the time since the shift's start"),
        ("staff", "break.after", 0, "3h; 4 hrz", "not a unit"),
        ("three-tiers", "option.slots", 3, 2.5, "pools[1].servers.options[1].slots"),
        ("three-tiers", "pool.demand.rate", 3, "fast", "not a rate"),
        ("priority-classes", "class.waiting_cost.h", 1, "2 * x", "'x'"),
        ("service-centers", "center.count", 1, 1, "used twice"),
    ],
)
def test_a_bad_row_names_its_cell(filled, kind, tag, item, stored, words):
    form = filled(kind)
    assert words in form.refusal(form.put(form.column(tag, item), stored))


def test_what_is_missing_altogether_points_at_the_cell_to_fill(filled):
    form = filled("design")
    assert "this is missing" in form.refusal(form.put("demand.rate", None))
    form = filled("design")
    form.book["Options"].delete_rows(6, 2)
    assert "this is missing" in form.refusal(form.column("option.name"))


def test_a_formula_typed_into_a_text_cell(filled):
    form = filled("design")
    form.put("waiting_cost.h", "=40 * w").data_type = "s"
    assert form.read().data["waiting_cost"] == {"h": "40 * w"}
    (cell := form.put("demand.patience", "=B9*2")).data_type = "s"
    assert "formatted as text" in form.refusal(cell)


def test_added_rows_and_columns_give_any_key(filled):
    form = filled("api-pool")
    form.put(form.column("option.name"), "m5.large")
    form.add("servers.options.m5.large.cv", 0.5)
    form.add("servers.options[2].cv", 2)
    form.add("servers.zones", 3)
    form.settings.append(["servers.distribution", "gamma"])
    form.book["Options"]["K5"], form.book["Options"]["K7"] = "[option.reserved_cost]", "1/h"
    servers = form.read().data["servers"]
    assert (servers["zones"], servers["distribution"]) == (3, "gamma")
    assert [(each.get("cv"), each.get("reserved_cost")) for each in servers["options"]] == [
        (0.5, None),
        (None, "1/h"),
        (2, None),
    ]


@pytest.mark.parametrize(
    ("key", "column", "words"),
    [
        ("shrinkage", 0, "shrinkage is also given in cell B"),
        ("sla.service_level", 0, "sla.service_level is also given in cell B"),
        ("shifts.full.cost", 0, "also given in sheet Shifts, cell C6"),
        ("shifts.cost", 0, "also given in sheet Shifts"),
        ("shifts[5].cost", 0, "has no item [2]"),
        ("shifts.night.cost", 2, "no row called 'night'"),
        ("shrinkge", 0, "Did you mean 'shrinkage'"),
        (None, 0, "row with no key"),
        ("...", 2, "not a key"),
    ],
)
def test_an_added_row_is_never_passed_over(filled, key, column, words):
    form = filled("staff")
    assert words in form.refusal(form.add(key, "25%").offset(0, column))


def test_a_value_in_the_wrong_column_is_never_passed_over(filled):
    form = filled("staff")
    target = form.setting("demand.redials")
    assert f"Move it to cell {target.coordinate}" in form.refusal(form.put(target.offset(0, 1), "30%"))
    form = filled("staff")
    assert "column of keys" in form.refusal(form.put(form.setting("min_agents").offset(0, 2), 2))
    form = filled("staff")
    form.book["Shifts"].insert_cols(3)
    assert "no header" in form.refusal(form.put(form.book["Shifts"]["C6"], 12))
    form = filled("staff")
    strays = [form.put(form.setting("demand.queues").offset(0, 1), "Sales"), form.put(form.settings["F15"], 0.3)]
    form.book["Shifts"]["D5"] = "Working days"
    found = " ".join(cautions(form.read()))
    assert all(f"cell {address}:" in found for address in ("D6", *(cell.coordinate for cell in strays)))


def test_a_time_without_a_unit_gets_a_warning(filled):
    form = filled("design")
    cell = form.put("sla.service_level.within", "20")
    assert cautions(form.read()) == [
        f"{form.path}, sheet Settings, cell {cell.coordinate}: Answered within: 20 has no unit, and is taken to be "
        "in the plan's time unit: hour."
    ]


@pytest.mark.parametrize("key", ["sla.max_mean_wait", "max_mean_wait", "patience"])
def test_so_does_one_in_a_scenario(filled, key):
    form = filled("design")
    form.scenario(0, "Strict", key, "20")
    assert "20 has no unit" in "".join(cautions(form.read()))


@pytest.mark.parametrize(
    ("kind", "typed", "rows"),
    [
        ("staff", {"uncertainty.volume": None, "uncertainty.handle_time": None, "confidence": 0.9}, ["forecast"]),
        ("staff", {"demand.growth": "2%/month"}, ["forecast"]),
        ("staff", {"demand.patience": None, "demand.redials": 0.3}, ["demand.patience"]),
        ("staff", {"demand.handle_time": "270"}, []),
        ("staff", {"sla.service_level.target": "80/20"}, ["sla.service_level.within"]),
        ("call-center", {"uncertainty.volume": None, "confidence": 0.9}, ["uncertainty.volume"]),
        ("repair-crew", {"time_unit": None}, ["time_unit"]),
    ],
)
def test_a_mend_names_the_cell_to_fill_and_no_flag(filled, kind, typed, rows):
    form = filled(kind)
    for key, value in typed.items():
        form.put(key, value)
    message = form.refusal().removeprefix(str(form.path))
    assert "--" not in message and "config" not in message and "set time_unit" not in message
    for key in rows:
        assert f"{key} (sheet Settings, cell {form.setting(key).coordinate})" in message


def test_a_mend_of_the_export_names_its_cell_or_a_new_row(filled):
    form = filled("staff")
    form.book["Calls"].delete_cols(4)
    cell = form.setting("demand.handle_time")
    with pytest.raises(InputError, match=rf"4min as demand.handle_time \(sheet Settings, cell {cell.coordinate}\)"):
        form.plan()
    form.settings.delete_rows(cell.row)
    with pytest.raises(InputError, match=r"4min as demand.handle_time \(a new row under More settings\)"):
        form.plan()


@pytest.mark.parametrize("typed", ["p50 40ms, p99 250ms", "40ms / 250ms", "{p50: 40ms, p99: 250ms}"])
def test_the_hint_for_percentiles_can_be_followed(filled, typed):
    form, key = filled("api-pool"), "servers.options[0].service_time"
    cell = form.put(form.column("option.service_time"), typed)
    assert f"give {key}.p50 and {key}.p99 under More settings" in form.refusal(cell)
    cell.value = None
    form.add(f"{key}.p50", "40ms")
    form.add("servers.options.0.service_time.p99", "250ms")
    assert form.read().data["servers"]["options"][0]["service_time"] == {"p50": "40ms", "p99": "250ms"}


@pytest.mark.parametrize("pair", ["sla=5", "demand.rate=none", "zzz=5", "servers.service_rate=5"])
def test_an_error_of_set_speaks_of_no_cells_or_lines(filled, run, pair):
    form = filled("design")
    form.read()
    status, _, errors = run("design", form.path, "--set", pair)
    assert status == 2
    assert not any(word in errors for word in (" row", "cell", "Fill in", "indentation"))


def test_a_table_is_never_passed_over(filled):
    form = filled("staff")
    assert "also in sheet Shifts" in form.refusal(form.book.copy_worksheet(form.book["Shifts"])["A5"])
    form = filled("staff")
    form.book["Shifts"].move_range("A6:I6", rows=-2)
    assert "above the header" in form.refusal(form.book["Shifts"]["A4"])
    form = filled("staff")
    form.book["Breaks"].delete_rows(5)
    assert "sheet Breaks: the table has lost its row of headers" in form.refusal()
    form = filled("staff")
    form.settings.delete_cols(4)
    assert "[setting.key]" in form.refusal()


def test_scenarios_gather_their_rows_and_keep_their_signs(filled):
    form = filled("call-center")
    form.scenario(0, "Busy", "demand", "+20%")
    form.put(form.scenario(1, "Strict", "sla.max_utilization", 0.8), 0.8, "0%")
    last = form.put(form.scenario(3, "Busy", "servers.options.generalist.cost", -0.1), -0.1, "0%")
    document = form.read()
    assert document.data["scenarios"] == [
        {"name": "Busy", "demand": "+20%", "servers.options.generalist.cost": "-10%"},
        {"name": "Strict", "sla.max_utilization": "80%"},
    ]
    key = ("scenarios", 0, "servers.options.generalist.cost")
    assert document.place_of(key) == f"sheet Scenarios, cell {last.coordinate}"
    assert "with its sign" in form.refusal(form.put(form.column("scenario.value"), 0.2, "0%"))
    assert "also given in cell C6" in form.refusal(form.scenario(4, "Busy", "demand", "+5%"))
    assert "new value is missing" in form.refusal(form.scenario(4, "Busy", "top", None))


CALLS = [("Date", "Time", "Calls", "AHT (s)"), *(("2026-05-04", f"{hour}:00", 200, 180) for hour in (10, 11, 12))]


def test_calls_come_from_a_sheet_or_from_another_file(filled, run):
    form = filled("staff")
    del form.book["Shifts"], form.book["Breaks"]
    for number, row in enumerate(CALLS, 1):
        for column, value in enumerate(row, 1):
            form.book["Calls"].cell(number, column, value)
    assert "made-up sample are still there, down to cell D137" in form.read().warnings()[0]
    form.book["Calls"].delete_rows(5, 200)
    form.book.create_sheet("Notes")["A1"] = "Ask about the [call.id] column"
    assert (form.read().warnings(), form.plan().to_dict()["totals"]["volume"]) == ([], 600)

    form.path.with_name("may.csv").write_text("\n".join(",".join(map(str, row)) for row in CALLS[:3]))
    assert '"volume": 400' in run("staff", form.path, "--set", "demand.file=may.csv", "--json")[1]
    form.book["Calls"].title = "May"
    assert "'May', 'Notes'" in form.refusal(form.setting("demand.sheet"))
    form.put("demand.file", "may.csv")
    assert form.plan().to_dict()["totals"]["volume"] == 400
