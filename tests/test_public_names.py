"""What is public is a promise. Add a name here only with its docs, and remove none."""

import inspect
import re
from pathlib import Path

import pytest

import planner

DOCS = Path(__file__).parent.parent / "docs"
ERRORS = {"PlannerError", "InputError", "UnsupportedError", "InfeasibleError"}
DESCRIBING = "arrival_cv=None, service_cv=None, service_distribution=None, patience=None, balking=None, speedup=None"
FUNCTIONS = {
    "analyze": f"(model, *, arrival_rate, service_rate, {DESCRIBING})",
    "simulate": f"(model, *, arrival_rate, service_rate=None, {DESCRIBING}, service_samples=None, routing='shared', "
    "seed=0, precision=0.02, time_limit=None, workers=None, cluster=None)",
    "birth_death": "(arrival_rates, service_rates, *, servers=1)",
    "required_agents": "(volume, handle_time, interval, target, within, patience=None)",
    "design": "(config, *, verify=False, seed=0)",
    "staff": "(config, *, verify=False, seed=0)",
}
STATE = {"method", "mean_in_system", "mean_in_queue", "utilization", "wait_probability", "pmf(n)"}
QUEUE = STATE | {
    *("model", "servers", "method_note", "stable", "servers_for_stability", "classes", "to_dict()"),
    *("throughput", "mean_wait", "mean_response", "block_probability", "abandon_probability", "service_level(t)"),
    *("wait_cdf(t)", "wait_quantile(p)", "response_cdf(t)", "response_quantile(p)"),
    *("transient(t, start=0)", "time_to_clear(start)"),
}
SIMULATED = QUEUE | {"interval(figure)", "precise"}
TRANSIENT = STATE | {"time"}
PLAN = {"to_dict()", "to_frame(table=None)", "to_excel(path)", "to_csv(path)", "warnings"}


def signature(function):
    bare = (each.replace(annotation=each.empty) for each in inspect.signature(function).parameters.values())
    return str(inspect.Signature(list(bare)))


def members(result):
    values = {name: getattr(result, name) for name in dir(result) if not name.startswith("_")}
    return {name + signature(value) if callable(value) else name for name, value in values.items()}


def test_the_package():
    assert set(dir(planner)) == set(planner.__all__) == {*ERRORS, *FUNCTIONS, "Plan", "QueueResult", "__version__"}
    assert all(getattr(planner, name) for name in planner.__all__)
    assert {name: signature(getattr(planner, name)) for name in FUNCTIONS} == FUNCTIONS


def test_the_errors():
    assert all(issubclass(getattr(planner, name), planner.PlannerError) for name in ERRORS)
    assert issubclass(planner.UnsupportedError, planner.InputError)
    assert issubclass(planner.InputError, ValueError)


@pytest.mark.parametrize(
    ("model", "arguments"),
    [
        ("M/M/2", {}),
        ("M/M/2", {"arrival_rate": 5}),
        ("M/M/2/5", {"patience": 1}),
        ("M/M/2", {"service_rate": [1, 2]}),
        ("M/D/2", {}),
        ("M/M/2/SIRO", {}),
        ("M/M/2/PR", {"arrival_rate": [0.2, 5]}),
        ("M/M/1/PR-resume", {"arrival_rate": [0.2, 0.3]}),
        ("M/M/1/PR-restart", {"arrival_rate": [0.2, 0.3]}),
    ],
)
def test_a_queue_and_its_classes(model, arguments):
    queue = planner.analyze(model, **{"arrival_rate": 0.5, "service_rate": 1} | arguments)
    for part in (queue, *queue.classes):
        assert isinstance(part, planner.QueueResult)
        assert members(part) == QUEUE


def test_a_queue_from_rates_and_its_course():
    queue = planner.birth_death(lambda n: 3 / (n + 1), lambda n: 1)
    assert members(queue) == QUEUE
    assert members(queue.transient(1)) == TRANSIENT


def test_a_simulated_queue_and_its_classes():
    queue = planner.simulate("M/M/1/PR", arrival_rate=[0.1, 0.1], service_rate=1, precision=0.5, workers=1)
    for part in (queue, *queue.classes):
        assert members(part) == SIMULATED
    assert queue.interval("mean_wait")._fields == ("estimate", "low", "high")


def test_the_plans(tmp_path):
    (tmp_path / "calls.csv").write_text("time,calls\n09:00,100\n09:30,120\n")
    sla = {"service_level": {"target": "80%", "within": "20s"}}
    servers = {"options": [{"service_time": "3min", "cost": "20/h"}]}
    for plan in (
        planner.design({"demand": {"rate": "100/h"}, "servers": servers, "sla": sla}),
        planner.staff({"demand": {"file": str(tmp_path / "calls.csv"), "handle_time": "3min"}, "sla": sla}),
    ):
        assert isinstance(plan, planner.Plan)
        assert members(plan) == PLAN


def test_the_docs_name_them_all():
    pages = "".join((DOCS / f"{page}.md").read_text("utf-8") for page in ("interface", "simulation", "models"))
    in_code = set(re.findall(r"\w+", " ".join(re.findall(r"```.*?```|`[^`]+`", pages, re.DOTALL))))
    assert {name.split("(")[0] for name in (*ERRORS, *FUNCTIONS, *SIMULATED, *TRANSIENT, *PLAN)} <= in_code
