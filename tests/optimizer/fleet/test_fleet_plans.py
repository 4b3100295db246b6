"""What a config of several pools reports, refuses and advises. Expected figures are those of M/M/1 and M/M/2."""

import json
from pathlib import Path

import openpyxl
import pytest

from planner.errors import InfeasibleError, InputError, PlannerError
from planner.fleet_job import design_fleet
from planner.inputs.config_files import load_document
from planner.optimizer.fleet import candidates, search, solution

STARTER = Path(__file__).parents[3] / "configs" / "three-tiers.yaml"


def pool(name, cost=1, servers=None, **keys):
    options = [{"name": "box", "service_rate": 2, "cost": cost}]
    return {"name": name, "visits": 1, "servers": {"options": options, **(servers or {})}, **keys}


def plan(*pools, **keys):
    """At one request an hour, a visit takes 1 hour on one server and 8/15 on two."""
    pools = list(pools) or [pool("web"), pool("db", 3)]
    return design_fleet(load_document({"time_unit": "hour", "demand": {"rate": 1}, "pools": pools, **keys}))


def within(hours):
    return {"max_mean_response": hours}


def test_the_cheaper_pool_takes_up_the_time_limit():
    result = plan(sla=within(1.6), budget=10).to_dict()
    assert [(each["servers"], each["alone"]["servers"]) for each in result["pools"]] == [(2, 1), (1, 1)]
    assert [each["time_share"] for each in result["pools"]] == pytest.approx([8 / 23, 15 / 23])
    assert result["end_to_end"]["mean_response"] == pytest.approx(23 / 15)
    assert (result["totals"]["total_cost"], result["totals"]["cost_alone"], result["lower_bound"]) == (5, 4, 5)
    limits = [(each["key"], each["binding"], each["cost"]) for each in result["limits"]]
    assert limits == [("budget", False, 0), ("sla.max_mean_response", True, 1)]
    assert (result["end_to_end"]["method"], result["warnings"]) == ("exact", [])


def test_the_time_is_judged_with_every_pools_spares_lost():
    result = plan(pool("web", 1, {"spare": 1}), pool("db", 3, {"spare": 1}), sla=within(2)).to_dict()
    assert result["totals"]["servers"] == 4
    assert result["end_to_end"]["degraded_mean_response"] == pytest.approx(2)
    assert result["end_to_end"]["mean_response"] == pytest.approx(16 / 15)


def test_the_budget_leaves_out_waiting_and_two_limits_can_bind_together():
    pools = [pool(name, waiting_cost={"g": "10 * n"}) for name in ("web", "db")]
    result = plan(*pools, budget=2, quota={"servers": 2}).to_dict()
    assert (result["totals"]["server_cost"], result["totals"]["waiting_cost"]) == pytest.approx((2, 20))
    assert [(each["binding"], each["cost"]) for each in result["limits"]] == [(True, 0), (True, 0)]


def test_service_that_is_not_exponential_makes_the_whole_path_approximate(tmp_path):
    aside = pool("mail", visits=None, demand={"rate": 1})
    found = plan(pool("web", 1, {"cv": 0}), pool("db"), aside)
    found.to_excel(tmp_path / "plan.xlsx")
    lines = [row[0] or "" for row in openpyxl.load_workbook(tmp_path / "plan.xlsx")["Assumptions"].values]
    assert [line[:4] for line in lines if "are exact" in line] == ["mail"]
    result = found.to_dict()
    assert [each["method"] for each in result["pools"]] == ["approximate", "approximate", "exact"]
    assert result["end_to_end"]["method"] == "approximate"
    assert result["end_to_end"]["mean_response"] == pytest.approx(0.75 + 1)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"budget": 3.5}, "raise budget to 4/hour, the least"),
        ({"quota": {"slots": 1}}, "raise quota.slots to 2, the least"),
        ({"sla": within(1)}, "Service alone takes 60 min.*\nMend: set sla.max_mean_response above 60 min"),
        ({"sla": within(1.6), "budget": 4}, "budget to 5/hour, the least.*or raise sla.max_mean_response to 2h"),
        ({"budget": 1, "quota": {"servers": 1}}, "raise budget to 4/hour and quota.servers to 2"),
        ({"sla": within(0.5), "budget": 1}, "raise budget to 4/hour and sla.max_mean_response to 2h"),
    ],
)
def test_limits_that_cannot_be_met_come_with_a_mend(keys, words):
    with pytest.raises(InfeasibleError, match=words):
        plan(**keys)


def test_a_pool_that_fails_by_itself_is_named():
    with pytest.raises(InfeasibleError, match=r"(?s)db \(pools\[1\]\).*servers.count.max to 2"):
        plan(pool("web"), pool("db", 1, {"count": 1}, sla=within(0.6)))


@pytest.mark.parametrize(
    ("second", "keys", "words"),
    [
        (pool("web"), {}, r"pools\[1\].name: 'web' is used twice"),
        (pool("db", visits=None), {}, r"pools\[1\]: this pool has no demand"),
        (pool("db", visits=None, vists=1), {}, r"pools\[1\].vists: .*'visits'"),
        (pool("db", visits=0), {}, r"pools\[1\].visits: 0 is too small"),
        (pool("db", demand={"rate": 1}), {}, r"pools\[1\].visits: .*either"),
        (pool("db", queue={"capacity": 5}), {}, r"pools\[1\].queue.capacity: .*turn requests away"),
        (pool("db", visits=None, demand={"file": "a.csv"}), {}, r"pools\[1\].demand.file: .*one pool"),
        (pool("db", visits=None, demand=[{"rate": 1, "growth": "2%/month"}]), {}, r"pools\[1\].demand\[0\].growth"),
        (pool("db", centers={"options": [{"count": 2}]}), {}, r"pools\[1\].centers"),
        (pool("db", waiting_cost={"g": "2 * x"}), {}, r"pools\[1\].waiting_cost.g"),
        (pool("db", 0), {"sla": within(2)}, r"pools\[1\].servers: box costs nothing"),
        (pool("db", 1, {"options": None, "service_rate": {"min": 2, "max": 3, "cost": "mu"}}), {}, "continuous speed"),
        (pool("db"), {"demand": None}, r"pools\[0\].visits: .*no requests"),
        (pool("db"), {"demand": {"rate": 1, "patience": 3}}, "demand.patience: "),
        (pool("db"), {"demand": {"file": "a.csv", "sheet": "b"}}, "demand.file: "),
        (pool("db"), {"sla": {"response_time": "99%/3s"}}, "sla.response_time: only max_mean_response"),
        (pool("db"), {"pools": [pool(f"p{n}") for n in range(51)]}, "the limit is 50"),
        (pool("db", "2 EUR/h"), {"budget": "9 USD/h"}, "mixes currencies"),
    ],
)
def test_bad_configs_are_refused_by_name(second, keys, words):
    with pytest.raises(InputError, match=words):
        plan(pool("web"), second, **keys)


def test_an_error_gives_file_line_and_full_key(tmp_path):
    text = STARTER.read_text("utf-8").replace("cost: 0.17/h", "cost: 0.17")
    (path := tmp_path / "shop.yaml").write_text(text, "utf-8")
    line = text[: text.index("name: standard")].count("\n") + 1
    with pytest.raises(InputError, match=rf"shop.yaml, line {line}: pools\[1\].servers.options\[0\].cost: "):
        design_fleet(load_document(path))


def test_pools_read_price_lists_in_one_currency(tmp_path):
    def listed(name, currency):
        (path := tmp_path / f"{name}.csv").write_text(f"name,slots,cost\none,1,3 {currency}/h\ntwo,2,4 {currency}/h\n")
        return pool(name, 1, {"options": str(path), "service_time": "30min"})

    result = plan(listed("web", "EUR"), listed("db", "EUR"), sla=within(1.6))
    assert (result.to_dict()["totals"]["total_cost"], result.to_dict()["currency"]) == (7, "EUR")
    with pytest.raises(InputError):
        result.to_csv(tmp_path / "db.csv")
    with pytest.raises(InputError, match=r"pools\[1\].*USD"):
        plan(listed("web", "EUR"), listed("db", "USD"))


def test_a_search_cut_short_is_not_called_optimal(monkeypatch):
    monkeypatch.setattr(search, "best_choice", lambda *_: ([], False))
    result = plan(sla=within(1.6)).to_dict()
    assert result["status"] == "feasible" and "before it proved" in result["warnings"][0]
    assert result["lower_bound"] <= 5 <= result["totals"]["total_cost"]
    assert result["limits"][0]["cost"] is None and result["limits"][0]["used"] <= 1.6


def test_a_search_that_finds_nothing_in_its_limits_does_not_claim_that_nothing_exists(monkeypatch):
    monkeypatch.setattr(candidates, "MOST_CANDIDATES", -1)
    with pytest.raises(InputError, match="neither a plan nor proof"):
        plan(sla=within(1.6))


def test_a_wrong_answer_from_the_search_is_caught(monkeypatch):
    least = search.FleetSearch.least
    monkeypatch.setattr(solution.FleetSearch, "least", lambda self, goal, _, seconds: least(self, goal, {}, seconds))
    with pytest.raises(PlannerError, match="breaks a shared limit"):
        plan(sla=within(1.6))


def test_the_starter_gives_every_output(tmp_path):
    result = design_fleet(load_document(STARTER))
    figures = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert list(result.to_frame()["name"]) == ["web", "app", "database", "mail"]
    result.to_excel(tmp_path / "shop.xlsx")
    book = openpyxl.load_workbook(tmp_path / "shop.xlsx")
    assert book.sheetnames[:4] == ["Recommendation", "What if", "Cost of the limits", "End-to-end time"]
    assert book.sheetnames[4:] == ["Service", "Assumptions", "Workings"]
    assert book.worksheets[0]["A2"].value in str(result)
    total = next(row for row in book.worksheets[0].values if row[0] == "Total")
    assert total[2:5] == pytest.approx([figures["totals"][key] for key in ("servers", "slots", "server_cost")])


def test_pools_with_only_their_own_demand_have_no_end_to_end_time(tmp_path):
    lossy = pool("calls", visits=None, demand={"rate": 1}, queue={"capacity": 1})
    result = plan(lossy, demand=None)
    assert (result.to_dict()["end_to_end"], result.to_dict()["limits"]) == (None, [])
    assert result.to_dict()["pools"][0]["block_probability"] == pytest.approx(1 / 3)
    result.to_excel(tmp_path / "calls.xlsx")
