"""`planner.analyze` reaches each solver, and refuses by name what has no meaning."""

import math

import pytest
from pytest import approx

import planner


@pytest.mark.parametrize(
    ("model", "arguments", "mean_wait", "method"),
    [
        # Pollaczek-Khinchine: ρ·(1 + cv²) / (2·(1 − ρ)).
        ("M/D/1", {}, 0.5, "exact"),
        ("M/E4/1", {}, 0.625, "exact"),
        ("M/E1/1", {"service_cv": 1}, 1, "exact"),
        ("M/H2/1", {"service_cv": 2}, 2.5, "exact"),
        ("M/G/1", {"service_cv": 2}, 2.5, "approximate"),
        ("M/G/1", {"service_cv": 2, "service_distribution": "lognormal"}, 2.5, "approximate"),
        ("M/M/1/LCFS", {}, 1, "exact"),
        ("M/M/1/PR", {"arrival_rate": [0.2, 0.3]}, 1, "exact"),
        ("M/M/2", {"arrival_rate": 1, "service_rate": [1, 1]}, 1 / 3, "exact"),
    ],
)
def test_each_kind_of_model(model, arguments, mean_wait, method):
    queue = planner.analyze(model, **{"arrival_rate": 0.5, "service_rate": 1} | arguments)
    assert (queue.mean_wait, queue.method) == (approx(mean_wait), method)


def test_a_loss_system_does_not_depend_on_the_service_distribution():
    queue = planner.analyze("M/D/2/2", arrival_rate=2, service_rate=1)
    assert [queue.pmf(n) for n in range(3)] == approx([0.2, 0.4, 0.4])
    assert planner.analyze("M/E3/inf", arrival_rate=2, service_rate=1).pmf(0) == approx(math.exp(-2))


@pytest.mark.parametrize(
    ("model", "arguments", "words"),
    [
        ("M/M/2/PR", {"arrival_rate": [0.1, 0.2], "service_rate": [1, 2]}, "could be those of either"),
        ("M/M/4/PR", {"arrival_rate": [0.1, 0.2], "service_rate": [1, 2, 3]}, "2 priority classes but 3"),
        ("M/M/2", {"arrival_rate": [0.1, 0.2]}, "Name PR"),
        ("M/M/2/PR", {"arrival_rate": [0.01] * 51}, "from 1 to 50"),
        ("M/D/2/PR", {"arrival_rate": [0.01] * 51}, "from 1 to 50"),
        ("M/M/3", {"service_rate": [1, 2]}, "2 service rates for 3 servers"),
        ("M/G/2", {}, "needs service_cv"),
        ("M/M/2", {"service_cv": 2}, "Write G"),
    ],
)
def test_what_has_no_model_is_refused_by_name(model, arguments, words):
    with pytest.raises(planner.InputError, match=words):
        planner.analyze(model, **{"arrival_rate": 0.5, "service_rate": 1} | arguments)
