"""What a manager sees: a first sheet without the language of configs and commands, and charts that are labelled."""

import re
from pathlib import Path

import openpyxl
import pytest

from planner.cli.app import main
from planner.inputs.schema import config_schema
from planner.reporting.plain import plainly
from planner.reporting.setting_words import KEY, changes_text

ROOT = Path(__file__).parents[2]
# Flags, keys, YAML, Kendall's notation and terms of the trade. It shares nothing with the code that removes them.
JARGON = re.compile(
    r"--[a-z]|\b[a-z]+_[a-z]|\b[a-z]{2,}\.[a-z]{2,}|[{}\[\]]|\b[MGDEH]\d*/[MGDEH]\d*/|"
    r"\b(?:config|yaml|sla|cv|erlang|poisson|exponential|lognormal|seed|replications|steady state|[LW]q)\b",
    re.IGNORECASE,
)
LOSSY = """
demand: {rate: 200/h, patience: 2min}
servers: {options: [{name: agent, service_time: 3min, cost: 20/h}]}
sla: {max_mean_wait: 10s}
scenarios:
  - {name: Busy, demand: +20%, servers.options.agent.cost: -5%}
  - {name: Freeze, servers.count.max: 5}
"""
CALLS = "start,calls,aht\n2026-03-02 09:00,10,1200\n2026-03-02 09:30,40,1200\n2026-03-02 10:00,2,1200\n"
SHORT = """
demand: {file: calls.csv}
sla: {service_level: 80/20}
shifts: [{name: early, length: 1h, cost: 20/h, starts: ["09:00"]}]
"""
QUICK, ALONE = "--precision 20% --workers 1", "design lossy.yaml --set scenarios=none"
COMMANDS = {
    "changed": "design lossy.yaml --set demand=+20% --set servers.spare=1",
    "confident": f"{ALONE} --set uncertainty.volume=10% --confidence 90%",
    "simulated": f"{ALONE} --set servers.routing=least-busy --set top=1 {QUICK}",
    "partial": "staff short.yaml --set handle_time=-10%",
    "verified": f"staff calls.csv --service-level 80/20 --verify {QUICK}",
    "queue": "analyze G/G/2 --arrival-rate 90/h --service-time 1min --arrival-cv 0.7 --service-cv 2",
}
RUNS = {
    **{
        path.stem: ["staff" if path.stem == "staff" else "design", path] for path in sorted(ROOT.glob("configs/*.yaml"))
    },
    **{name: command.split() for name, command in COMMANDS.items()},
    "fit": ["fit", ROOT / "examples/sample-requests.csv"],
    "forecast": ["staff", ROOT / "examples/sample-history.csv", "--service-level", "80/20", "--forecast"],
}


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    folder = tmp_path_factory.mktemp("books")
    for name, text in {"lossy.yaml": LOSSY, "calls.csv": CALLS, "short.yaml": SHORT}.items():
        (folder / name).write_text(text)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for name, words in RUNS.items():
            with pytest.raises(SystemExit):
                main([*map(str, words), "-o", f"{name}.xlsx"])
    return {name: openpyxl.load_workbook(folder / f"{name}.xlsx") for name in RUNS}


def text_of(sheet):
    return "\n".join(cell for row in sheet.values for cell in row if isinstance(cell, str))


@pytest.mark.parametrize("name", RUNS)
def test_the_first_sheet_has_no_jargon(books, name):
    text = text_of(books[name].worksheets[0]).replace("sample-requests.csv", "")
    assert JARGON.findall(text) == []
    assert "slot" not in text.lower() or "A slot is" in text


@pytest.mark.parametrize(
    ("name", "finding", "mend"),
    [
        ("call-center", "This is unknown.", "uncertainty: {volume"),
        ("changed", "Customers who give up cost nothing here.", "per_lost_customer"),
        ("simulated", "is not proved", "seed"),
        ("partial", "No shift can be at work", "Widen 'starts'"),
        ("verified", "work spills into the next one", "--carry-over"),
        ("forecast", "To hold on 90% of days takes", "--confidence 90%"),
    ],
)
def test_a_doubt_stays_on_the_first_sheet_and_its_mend_is_in_the_notes(books, name, finding, mend):
    first, notes = text_of(books[name].worksheets[0]), text_of(books[name]["Notes"])
    assert finding in first
    assert mend in notes
    assert mend not in first


def test_the_check_for_jargon_can_fail(books):
    sheets = [book["Assumptions"] for name, book in books.items() if name != "fit"]
    found = {word.lower() for sheet in sheets for word in JARGON.findall(text_of(sheet))}
    assert {"demand.rate", "service_t", "m/m/", "erlang", "cv", "["} <= found
    assert "--c" in JARGON.findall(text_of(books["forecast"]["Notes"]))


def test_what_qualifies_the_decision_comes_right_after_it(books):
    changed, partial = ([cell.value for cell in books[name].worksheets[0]["A"]] for name in ("changed", "partial"))
    assert changed[2] == "All demand is raised by 20% for this plan."
    assert changed[3].startswith("Changed for this run only: number of spare servers.")
    assert partial[1].startswith("The peak needs")
    assert partial[2].startswith("The shifts leave 1 interval short")
    assert partial[3] == "All service times are lowered by 10% for this plan."


def test_the_first_sheet_points_to_the_two_that_follow(books):
    assert books["changed"].sheetnames[:3] == ["Recommendation", "Scenarios", "What if"]
    assert re.search("sheet Scenarios .* sheet What if", text_of(books["changed"].worksheets[0]))
    assert "sheet What if" in text_of(books["staff"].worksheets[0])
    assert "Scenarios" not in text_of(books["staff"].worksheets[0])


def test_scenarios_are_put_plainly(books):
    text = text_of(books["changed"]["Scenarios"])
    assert JARGON.findall(text) == []
    assert "Busy (demand up 20%; cost for agent down 5%): Use" in text
    assert "Freeze (most servers allowed set to 5): No design meets the limit on the average wait. Closest: 5" in text
    assert "Set servers.count.max to" in text_of(books["changed"]["Notes"])


@pytest.mark.parametrize("name", RUNS)
def test_every_chart_has_a_title_and_titled_axes(books, name):
    def words(title):
        return title and "".join(run.t for paragraph in title.tx.rich.p for run in paragraph.r).strip()

    charts = [chart for sheet in books[name] for chart in sheet._charts]
    assert charts
    for chart in charts:
        axes = [axis for plot in chart._charts for axis in (plot.x_axis, plot.y_axis) if not axis.delete]
        assert len(axes) > len(chart._charts)
        assert all(words(each.title) for each in (chart, *axes))


@pytest.mark.parametrize(
    ("message", "plain"),
    [
        ("Found 3 gaps (the first: 09:00). Change the rule with --gaps RULE (config: demand.gaps).", "Found 3 gaps."),
        ("a.yaml, line 4: sla.max_mean_wait has no value.", "The limit on the average wait has no value."),
        ("There is no sla and no waiting_cost.", "There is no service target and no cost of waiting."),
        ("It is new. It may vary more: to state how, use --queue.", "It is new. It may vary more."),
        ("None fits.\nMend: 9 would do. Set servers.count.max to 9.", "None fits. 9 would do."),
        ("None fits.\nMend: raise queue.capacity, or loosen the target.", "None fits."),
        ("/data/2026/calls.csv: 80/20 is read as a date.", "calls.csv: 80/20 is read as a date."),
        # A full stop in a name must not cost the finding.
        ("St. Louis: per_lost_customer adds nothing.", "St. Louis: the cost of a lost customer adds nothing."),
    ],
)
def test_a_message_keeps_its_finding_and_the_terminal_its_mend(message, plain):
    text = plainly(message)
    assert (text.text, text.in_full) == (plain, message.replace("\n", " "))


@pytest.mark.parametrize("name", ["sales_en", "'service_time'", "demand.csv", "handle_time.xlsx", "m5.large"])
def test_a_users_names_are_not_taken_for_keys(name):
    message = f"{name} has gaps. Give {name} a second look."
    assert plainly(message).text == message


def test_changes_in_words():
    changes = {"sla.service_level": "90/15", "pools.web.servers.spare": "none", "shifts[1].cost": "-2.5%"}
    assert changes_text(changes.items()).split("; ") == [
        "service level target set to 90% within 15 s",
        "number of spare servers for web removed",
        "shift pay for no. 2 down 2.5%",
    ]


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("sla.service_level", "0.9/20", "service level target set to 0.9/20"),
        ("demand.columns.volume", "Offered", "column for volume set to Offered"),
        ("demand.classes[0]", "none", "no. 1 of the classes removed"),
    ],
)
def test_the_words_for_a_change_do_not_mislead(key, value, words):
    assert changes_text([(key, value)]) == words


def test_every_key_that_is_no_plain_word_has_a_name():
    def keys_in(node):
        if isinstance(node, dict):
            yield from node.get("properties", ())
        for part in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
            yield from keys_in(part)

    keys = {key for key in keys_in(config_schema()) if "_" in key}
    assert "per_lost_customer" in keys
    assert [key for key in keys if not KEY.fullmatch(key)] == []
