"""Intervals, goals, limits, seeds and workers."""

import itertools
import math
import sys
import tracemalloc
from operator import attrgetter, methodcaller

import numpy as np
import pytest
from pytest import approx

import planner
from planner.queues.models import QueueModel
from planner.simulation import steady
from planner.simulation.confidence import Interval, verdict
from planner.simulation.replication import run_replication
from planner.simulation.settings import Settings
from planner.simulation.steady import Goal, simulate_steady
from planner.simulation.system import system_of

QUEUE = {"arrival_rate": 1.4, "service_rate": 1, "precision": 0.1}


def test_intervals_cover_exact_values_as_often_as_they_claim():
    figures = [attrgetter("mean_wait"), methodcaller("service_level", 0.5), methodcaller("response_quantile", 0.9)]
    covered = []
    for seed in range(70):
        arguments = [{"arrival_rate": 1.4}, {"arrival_rate": 2.2, "patience": 2}][seed % 2] | {"service_rate": 1}
        exact = planner.analyze("M/M/2", **arguments)
        queue = planner.simulate("M/M/2", **arguments, seed=seed, precision=0.5)
        covered.append([(found := queue.interval(each)).low <= each(exact) <= found.high for each in figures])
    assert 0.91 <= np.mean(covered) <= 0.985
    assert np.mean(covered, axis=0).min() >= 0.87


@pytest.mark.parametrize(
    ("model", "arguments"),
    [("M/M/inf", {"arrival_rate": 2000}), ("M/M/10", {"arrival_rate": 20, "patience": 100})],
)
def test_a_system_that_fills_slowly_forgets_its_empty_start(model, arguments):
    exact = planner.analyze(model, service_rate=1, **arguments).count_distribution
    counts = planner.simulate(model, service_rate=1, precision=0.5, workers=1, **arguments).count_distribution
    assert counts.quantile(0.05) == approx(exact.quantile(0.05), rel=0.02)


def test_a_run_goes_on_until_it_is_precise():
    queue = planner.simulate("M/M/2", **QUEUE | {"precision": 0.03})
    assert queue.precise and queue.interval("mean_wait").half_width <= 0.03 * queue.mean_wait


@pytest.mark.parametrize(("target", "word"), [(0.6, "met"), (0.4, "missed"), (0.5, "too close to call")])
def test_a_target_is_judged_once_it_can_be(target, word):
    goal = Goal(attrgetter("wait_probability"), target)
    queue = simulate_steady(QueueModel(), [0.5], [1], 1, goals=[goal], settings=Settings(precision=1e-4), budget=3e5)
    assert (goal.verdict(queue), queue.precise) == (word, target != 0.5)


def test_verdicts_on_a_share_to_reach():
    found = [verdict(Interval(0.8, 0.79, 0.81), target, at_least=True) for target in (0.79, 0.8, 0.82)]
    assert found == ["met", "too close to call", "missed"]


def test_an_event_never_seen_is_not_called_impossible():
    queue = planner.simulate("M/M/2/40", arrival_rate=1, service_rate=1, precision=0.5)
    assert verdict(queue.interval("block_probability"), 1e-9) == "too close to call"
    assert queue.interval(methodcaller("response_cdf", 99)).low < 1
    assert queue.interval(methodcaller("wait_quantile", 1 - 1e-7)).high == math.inf
    assert queue.interval("abandon_probability") == (0, 0, 0)


def test_a_time_limit_ends_the_run_and_says_so(monkeypatch):
    class Clock:
        monotonic = itertools.count().__next__

    monkeypatch.setattr(steady, "time", Clock)
    queue = planner.simulate("M/M/2", **QUEUE | {"precision": 1e-4}, time_limit=6)
    assert not queue.precise and "time limit" in queue.method_note


@pytest.mark.parametrize("model", [QueueModel(), QueueModel(discipline="LCFS", patience=3)])
def test_memory_does_not_grow_with_the_run(model, monkeypatch):
    monkeypatch.setattr("planner.simulation.replication._AT_ONCE", 500)
    peaks = []
    for length in (5000, 5000, 30_000):
        tracemalloc.start()
        run_replication(system_of(model, [0.8 if model == QueueModel() else 3], [1], 1), 0, 500, length, 0)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    # Histograms widen a little. Keeping even one number for each further customer would take twice this.
    assert peaks[2] - peaks[1] < 4 * 25_000


def test_the_seed_alone_decides_the_figures():
    alone, shared, other = (
        planner.simulate("M/M/2", **QUEUE, seed=seed, workers=workers).to_dict()
        for seed, workers in ((5, 1), (5, 2), (6, 1))
    )
    assert alone == shared and alone["mean_wait"] != other["mean_wait"]


def test_a_cluster_gives_the_same_figures(scheduler):
    remote = planner.simulate("M/M/2", **QUEUE, cluster=scheduler)
    assert remote.to_dict() == planner.simulate("M/M/2", **QUEUE).to_dict()


def test_a_cluster_without_dask_names_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(planner.InputError, match="pip install distributed"):
        planner.simulate("M/M/2", **QUEUE, cluster="unused")


def test_progress_counts_replications():
    calls = []
    simulate_steady(QueueModel(), [1], [1], 2, goals=[], settings=Settings(progress=lambda *call: calls.append(call)))
    assert [call[1:] for call in calls] == [(done, 24) for done in range(1, 25)]


@pytest.mark.parametrize(
    ("model", "arguments", "words"),
    [
        ("M/M/2", {"seed": -1}, "seed is -1"),
        ("M/M/2", {"seed": 1.5}, "whole number"),
        ("M/M/2", {"precision": 2}, "below 1"),
        ("M/M/2", {"time_limit": 0}, "time_limit is 0"),
        ("M/M/2", {"workers": 0}, "workers is 0"),
        ("M/M/2", {"workers": 2, "cluster": "unused"}, "not both"),
        ("M/M/2", {"routing": "fair"}, "least-busy"),
        ("M/M/2", {"routing": "random", "service_rate": [1, 2]}, "equal servers"),
        ("M/M/2", {"service_rate": None}, "service_rate"),
        ("M/M/2", {"service_samples": [1, 2]}, "Write G"),
        ("M/G/2", {"service_samples": [1, -2]}, "none below 0"),
        ("M/G/2", {"service_samples": "log.csv"}, "list of finite times"),
        ("M/M/2", {"arrival_rate": 0}, "no customer"),
        ("M/M/2", {"arrival_rate": 1e-12}, "Check the units"),
        ("M/M/2", {"arrival_rate": 1.99999}, "settles too slowly"),
        ("M/M/1/PR-restart", {"arrival_rate": [0.6, 0.05]}, "start again so often"),
    ],
)
def test_bad_input_gets_one_clear_error(model, arguments, words):
    with pytest.raises(planner.InputError, match=words):
        planner.simulate(model, **QUEUE | arguments)
