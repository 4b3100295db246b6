"""The what-if formulas, as LibreOffice works them out, against the library."""

from pathlib import Path

import pytest

import planner
from tests.reporting.what_if_books import (
    NEEDED,
    PLAN,
    TARGET,
    YOURS,
    Page,
    recalculate,
    require_libreoffice,
    save_changed,
)

require_libreoffice()

CONFIGS = Path(__file__).parents[2] / "configs"
FIGURES = ("Service level", "Chance of", "Average wait", "Occupancy")
VOLUME, HANDLE, AGENTS = "Volume", "Handle time", "Agents on"
LEVEL, WITHIN = "Target: share answered", "In time means answered"

# Calls in half an hour, handle time, agents, and the service level's share and time.
CALLS = {
    "one agent": (3, 200, 1, 0.5, 20),
    "busier": (437.5, 312, 80, 0.9, 15),
    "load where POISSON changes method": (7119, 180, 940, 0.8, 0),
    "5,000 agents": (49_700, 180, 5000, 0.8, 20),
    "need of 5,000": (49_870, 180, 4988, 0.8, 20),
    "need far above the load": (40_000, 180, 4001, 0.999999, 0),
    "far too many agents": (0.001, 30, 5000, 0.8, 20),
}
CALL_CHANGES = {
    name: dict(zip((VOLUME, HANDLE, AGENTS, LEVEL, WITHIN), values, strict=True)) for name, values in CALLS.items()
} | {
    "shrinkage": {AGENTS: 21, "Shrinkage": 0.3, "Cost of": 25},
    "overload": {VOLUME: 140},
    "no agents": {AGENTS: 0},
    "no volume": {VOLUME: 0, AGENTS: 0},
    "past the limit": {VOLUME: 49_990},
    "no exception": {LEVEL: 1},
    "no target": {LEVEL: None, "Cost of": None},
    "ceilings": {"Target: occupancy": 0.5, "Target: average wait": 30},
    "pasted": {VOLUME: "many", HANDLE: None, AGENTS: 2.5, "Shrinkage": 1, LEVEL: 80, WITHIN: "=1/0", "Cost of": -3},
    "handle time as a clock": {HANDLE: 4.5 / 24},
    "target as a clock": {WITHIN: 20 / 86400},
    "extremes": {VOLUME: 1e12, HANDLE: 1e12, WITHIN: 1e12, "Cost of": 1e12, "Shrinkage": 0.95},
}
# Requests a second, ms, servers, slots, spares, and the ms within which 99% finish.
API = {
    "api grown": (3100, 45, 40, 4, 2, 215),
    "api one slot idle": (50, 60, 3, 2, 1, 400),
    "api a million slots": (16_600_000, 60, 4986, 200, 1, 280),
}
API_LABELS = (VOLUME, HANDLE, "Servers", "Slots", "Spare", "In time means finished")
VARIANTS = {
    "calls": CALL_CHANGES,
    "api": {name: dict(zip(API_LABELS, values, strict=True)) for name, values in API.items()}
    | {"api too slow": {HANDLE: 66}},
    "spread": {"spread grown": {VOLUME: 900, "Servers": 31, "Centers": 3, "Zones": 4}},
    "chats": {"chats grown": {VOLUME: 1000, "Chats": 1.7}},
    "fleet": {
        "fleet grown": {VOLUME: 1250, ("Servers", 1): 17},
        "fleet overloaded": {VOLUME: 1600},
        "fleet pasted": {(HANDLE, 2): "slow"},
    },
    "impatient": {},
}


def close(value):
    return pytest.approx(value, rel=1e-6, abs=1e-12)


def spread_config(rate=400, centers=2, zones=3):
    option = {"service_time": "2min", "cost": "5/h", "slots": 2}
    return {
        "time_unit": "hour",
        "demand": {"rate": rate},
        "centers": {"cost": "7/h", "options": [{"count": centers}]},
        "servers": {"options": [option], "routing": "random", "zones": zones},
        "sla": {"max_mean_response": "150s"},
    }


def staff(folder, volume=100, **settings):
    (folder / "calls.csv").write_text(f"start,calls,aht\n09:00,40,170\n09:30,{volume},180\n")
    return planner.staff({"demand": {"file": str(folder / "calls.csv")}, "sla": {"service_level": "80/20"}} | settings)


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plans")
    plans = {
        "calls": staff(folder, shrinkage=0.25, agent_cost="20/h"),
        "chats": staff(folder, concurrency=2.5, min_agents=2),
        "api": planner.design(CONFIGS / "api-pool.yaml"),
        "spread": planner.design(spread_config()),
        "fleet": planner.design(CONFIGS / "three-tiers.yaml"),
        "impatient": planner.design(CONFIGS / "call-center.yaml"),
    }
    for name, plan in plans.items():
        plan.to_excel(folder / f"{name}.xlsx")
    return folder


@pytest.fixture(scope="module")
def pages(originals, tmp_path_factory):
    folder = tmp_path_factory.mktemp("changed")
    for name, variants in VARIANTS.items():
        save_changed(originals / f"{name}.xlsx", {name: {}, **variants}, folder)
    return recalculate(folder)


def assert_figures(page, column, queue, within):
    expected = (queue.service_level(within), queue.wait_probability, queue.mean_wait, queue.utilization)
    assert [page.result(label)[column] for label in FIGURES] == close(expected)


def mms(rate, handle_time, servers):
    return planner.analyze(f"M/M/{servers}", arrival_rate=rate, service_rate=1 / handle_time)


def test_no_cell_ever_holds_an_error_and_the_chart_only_numbers(pages):
    assert len(pages) == sum(len(variants) + 1 for variants in VARIANTS.values())
    # The one error is that which the test pasted in.
    assert {name: page.errors for name, page in pages.items() if page.errors} == {"pasted": ["#DIV/0!"]}
    for page in pages.values():
        assert {type(value) for bar in page.bars() for value in bar} <= {int, float}


@pytest.mark.parametrize("name", VARIANTS)
def test_stored_results_are_those_of_a_recalculation(originals, pages, name):
    expected = {
        place: value if isinstance(value, str) else close(float(value)) for place, value in pages[name].cells.items()
    }
    stored = Page(originals / f"{name}.xlsx").cells
    assert {place: value if isinstance(value, str) else float(value) for place, value in stored.items()} == expected


@pytest.mark.parametrize("name", ["calls", "chats", "api", "spread"])
def test_untouched_an_erlang_c_sheet_equals_the_plan(pages, name):
    rows = pages[name].rows
    results = rows[[row[0] for row in rows].index("Result") + 1 :]
    results = [row[1:4] for row in results if isinstance(row[2], int | float)]
    assert len(results) >= 6
    for yours, planned, needed in results:
        assert [yours, needed] == close([planned, planned])


@pytest.mark.parametrize("name", CALLS)
def test_changed_calls(pages, name):
    page, (volume, handle_time, agents, level, within) = pages[name], CALLS[name]
    need = int(planner.required_agents(volume, handle_time, 1800, level, within))
    assert page.result(AGENTS)[NEEDED] == need and (need == 5000 or name != "need of 5,000")
    assert_figures(page, YOURS, mms(volume / 1800, handle_time, agents), within)
    assert_figures(page, NEEDED, mms(volume / 1800, handle_time, need), within)
    assert page.result("Service level")[TARGET] == ("met" if agents >= need else "missed")
    assert need in [count for count, _, _ in page.bars()]
    for count, missing, meeting in page.bars():
        height = mms(volume / 1800, handle_time, count).service_level(within)
        assert [missing, meeting] == close([0, height] if count >= need else [height, 0])


@pytest.mark.parametrize("name", API)
def test_changed_requests(pages, name):
    page, (rate, handle_time, servers, slots, spare, limit) = pages[name], API[name]

    def queue(count):
        return mms(rate / 1000, handle_time, (count - spare) * slots)

    def meets(count):
        return queue(count).response_cdf(limit) >= 0.99 and queue(count).wait_probability <= 0.2

    assert_figures(page, YOURS, queue(servers), page.input("In time means started")[0])
    assert page.result("Finished in time")[YOURS] == close(queue(servers).response_cdf(limit))
    assert page.result("Cost (USD per month")[YOURS] == close(servers * 0.09 * 730)
    need = page.result("Servers")[NEEDED]
    assert meets(need) and not meets(need - 1)


def test_centers_zones_and_a_queue_at_each_server(pages):
    page, best = pages["spread grown"], planner.design(spread_config(900, 3, 4)).to_dict()["designs"][0]
    # Of 31 servers in 4 zones, 8 are lost.
    assert_figures(page, YOURS, mms(900 / 3600 / 3 / 23, 120, 2), page.input("In time means started")[0])
    assert page.result("Cost (per hour")[YOURS] == 3 * (31 * 5 + 7)
    assert page.result("Servers")[NEEDED] == best["servers"]


def test_a_fraction_of_a_chat_counts(pages, tmp_path):
    planned = staff(tmp_path, 1000, concurrency=1.7).to_dict()["intervals"][1]
    assert pages["chats grown"].result(AGENTS)[NEEDED] == planned["agents"]
    assert pages["chats grown"].result("Service level")[NEEDED] == close(planned["service_level"])


@pytest.mark.parametrize("name", ["handle time as a clock", "target as a clock"])
def test_a_time_typed_with_colons_is_not_taken_as_a_fraction_of_a_second(pages, name):
    assert pages[name].result(AGENTS)[NEEDED] == "check inputs"


def test_people_and_cost(pages):
    assert [pages["shrinkage"].result(label)[YOURS] for label in ("People", "Cost")] == close([30, 750])
    assert pages["no target"].result("Cost")[YOURS] == "enter a cost"


def test_other_targets_set_the_need(pages):
    # The load is 10 erlangs, so 20 agents are exactly half busy.
    assert [pages[name].result(AGENTS)[NEEDED] for name in ("ceilings", "no target")] == [20, 11]


@pytest.mark.parametrize(
    ("name", "column", "word", "headline"),
    [
        ("overload", YOURS, "overloaded", "With 14 agents, the queue grows without end. It takes 18 "),
        ("no agents", YOURS, "overloaded", "With 0 agents, the queue grows without end. It takes 14 "),
        ("no volume", YOURS, "no demand", "no demand"),
        ("past the limit", NEEDED, "over 5,000", "over 5,000"),
        ("extremes", NEEDED, "over 5,000", "over 5,000"),
        ("no exception", NEEDED, "cannot be met", "no number is enough"),
        ("api too slow", NEEDED, "cannot be met", "no number is enough"),
        ("pasted", YOURS, "check inputs", "cannot be used"),
        ("pasted", NEEDED, "check inputs", "cannot be used"),
    ],
)
def test_words_where_there_is_no_figure(pages, name, column, word, headline):
    assert {pages[name].result(label)[column] for label in FIGURES} == {word}
    assert headline in pages[name].headline


def test_no_calls_need_nobody(pages):
    assert pages["no volume"].result(AGENTS)[NEEDED] == 0


def test_each_input_says_what_is_wrong_with_it(pages):
    missing, outside = "needs a number", "out of range"
    notes = [pages["pasted"].input(label)[2] for label in CALL_CHANGES["pasted"]]
    assert notes == [missing, missing, "must be whole", outside, outside, missing, outside]
    assert [pages["overload"].input(label)[2] or "" for label in (VOLUME, HANDLE)] == ["changed", ""]


def test_the_request_rate_flows_through_all_pools(pages):
    page, time, cost = pages["fleet grown"], 0, 0
    for index in range(4):
        labels = (HANDLE, "Servers", "Slots", "Cost of a server")
        handle_time, servers, slots, price = (page.input(label, index)[0] for label in labels)
        cost += servers * price * 730
        if visits := (1, 1, 3, 0)[index]:
            time += visits * mms(1.25 * visits, handle_time, (servers - 1) * slots).mean_response
    assert [page.result(label)[YOURS] for label in ("Average time from", "Cost (USD per month")] == close([time, cost])
    for label in ("Average time from", "Cost (USD per month", "Servers"):
        assert pages["fleet"].result(label)[YOURS] == close(pages["fleet"].result(label)[PLAN])
    assert pages["fleet overloaded"].result("Average time from")[:3:2] == ("overloaded", "missed")
    assert pages["fleet pasted"].result("Average time from")[YOURS] == "check inputs"
