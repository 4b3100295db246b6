"""Demand over time: the ways to pay for it, and what could make their figures mislead."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from planner.errors import UnsupportedError
from planner.inputs.traffic import Traffic
from planner.optimizer.design.candidate import Design
from planner.optimizer.design.problem import DesignProblem, Option
from planner.optimizer.design.search import Family, cheapest, families
from planner.optimizer.money import rounded_cost
from planner.optimizer.scaling.bursts import Bursts, find_bursts
from planner.optimizer.scaling.purchase import Purchase, Schedules, fixed_pool
from planner.optimizer.scaling.staircase import Staircase, at_rate
from planner.queues.kendall import MOST_SERVERS

_OUTLIER_FACTOR = 1.3
_INTERVALS_TO_COMPARE = 10


@dataclass(frozen=True)
class BurstEffect:
    bursts: Bursts
    at_peak: Design | None  # of the peak's option, for the highest burst; None if no count will do
    short_intervals: int | None  # in which the recommended servers would miss the SLA during a burst


@dataclass(frozen=True)
class Outlier:
    next_rate: float
    without: Design  # the cheapest for the next busiest interval


@dataclass(frozen=True)
class Scaling:
    traffic: Traffic
    peak: Design
    purchases: list[Purchase]  # the fixed pool first
    best: Purchase
    schedule: Purchase  # the cheapest of those that follow demand
    burst_effect: BurstEffect | None
    outlier: Outlier | None


def check_scalable(problem: DesignProblem) -> None:
    """Refuses the one case in which more demand, or fewer servers, can improve a figure."""
    if problem.more_can_harm():
        raise UnsupportedError(
            "demand.file cannot be combined with a patience below the service time and a target on response time "
            "or on a bounded queue. Leave one out.",
            key=("demand", "patience"),
        )


def scale(peak: Design, traffic: Traffic, reserved_prices: Mapping[str, float]) -> Scaling:
    """`peak` is the cheapest design for the busiest interval. `reserved_prices` are by the option's name."""
    problem = peak.problem
    schedules = Schedules(problem, traffic)
    fixed, following = [fixed_pool(peak, traffic, reserved=False)], [schedules.cheapest({})]
    if reserved_prices:
        options = [o for o in problem.options if isinstance(o, Option) and o.name in reserved_prices]
        all_reserved = replace(problem, options=tuple(replace(o, price=reserved_prices[o.name]) for o in options))
        if design := cheapest(families(all_reserved)):
            fixed.append(fixed_pool(design, traffic, reserved=True))
        if (split := schedules.cheapest(reserved_prices)).reserved:
            following.append(split)
    # Of equal costs the first wins, which is the simplest to run.
    best = min(fixed + following, key=lambda purchase: rounded_cost(purchase.cost))
    effect = _burst_effect(peak, best, traffic)
    return Scaling(traffic, peak, fixed + following, best, following[-1], effect, _outlier(peak, traffic))


def _burst_effect(peak: Design, best: Purchase, traffic: Traffic) -> BurstEffect | None:
    problem = replace(peak.problem, most_servers=MOST_SERVERS)
    if not (bursts := find_bursts(traffic, traffic.time_unit_seconds / best.option.service_rate, problem.arrivals.cv)):
        return None
    rates, position = np.unique(bursts.rates, return_inverse=True)
    stairs = Staircase(problem, best.option, rates)
    stairs.settle()
    short = int((stairs.counts()[position] > best.on_demand + best.reserved).sum()) if stairs.possible else None
    return BurstEffect(bursts, cheapest([Family(at_rate(problem, rates[-1]), peak.option, peak.siting)]), short)


def _outlier(peak: Design, traffic: Traffic) -> Outlier | None:
    if len(traffic.volume) < _INTERVALS_TO_COMPARE:
        return None
    second, first = np.sort(traffic.volume)[-2:].tolist()
    if first <= _OUTLIER_FACTOR * second:
        return None
    without = cheapest(families(at_rate(peak.problem, second / traffic.length)))
    return Outlier(second / traffic.length, without) if without and without.total_cost < peak.total_cost else None
