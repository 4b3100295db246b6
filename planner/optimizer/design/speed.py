"""The best speed in a range, for one server count or as a bound over several."""

import math
from bisect import bisect_left
from collections.abc import Callable
from functools import cache
from itertools import pairwise

import numpy as np

from planner.optimizer.design.bounds import Span
from planner.optimizer.design.candidate import Design
from planner.optimizer.design.problem import DesignProblem, Siting, SpeedChoice

# Service changes fastest within a few √s of the speed at which the servers just keep up.
_AROUND_THE_KNEE = np.array([-4, -1.5, -0.5, 0.02, 0.15, 0.5, 1, 2, 4])
_GRID_POINTS = 14


def best_speed(
    problem: DesignProblem, choice: SpeedChoice, siting: Siting, fewest: int, most: int, ceiling: float
) -> Span | None:
    """The span whose least cost is lowest among the speeds that may meet the SLA.

    Tries a grid that holds every step and dip of the price, finds the exact edges of the SLA between grid
    points, then refines each local minimum.
    """
    from scipy.optimize import brentq, minimize_scalar

    @cache
    def span(speed: float) -> Span:
        return Span(fewest, Design(problem, choice.at(speed), siting, most))

    @cache
    def excess(speed: float) -> float:
        return min(span(speed).least_excess, 1e6)

    @cache
    def cost(speed: float) -> float:
        return span(speed).least_cost if excess(speed) <= 0 else math.inf

    grid = _grid(problem, choice, siting, most)
    with np.errstate(all="ignore"):
        affordable = choice.curve(np.array(grid)) * fewest * siting.centers <= ceiling * 1.01
    if not affordable.any():
        return None
    # The grid holds every dip of the price, so past the next point no speed is affordable either.
    grid = grid[: int(np.flatnonzero(affordable)[-1]) + 2]
    if not problem.more_can_harm():
        # A slower server only does worse, so one speed that misses the SLA rules out all below it.
        grid = grid[max(bisect_left(grid, True, key=lambda speed: excess(speed) <= 0) - 1, 0) :]
    # A chance is costly, and known to fewer digits than the other figures.
    precision = 1e-5 if problem.confidence else 1e-11
    for slow, fast in pairwise(list(grid)):
        if (excess(slow) <= 0) != (excess(fast) <= 0):
            edge = brentq(excess, slow, fast, xtol=1e-300, rtol=precision, maxiter=200)
            grid.append(_nudged(edge, slow if excess(slow) <= 0 else fast, excess, precision))
    grid = sorted(set(grid))
    costs = [cost(speed) for speed in grid]
    candidates = list(grid)
    for index, here in enumerate(costs):
        beside = [i for i in (index - 1, index + 1) if 0 <= i < len(grid)]
        if here == math.inf or any(costs[i] < here for i in beside):
            continue
        for other in (grid[i] for i in beside if excess(grid[i]) <= 0):
            # Look further only on a side where the cost starts by falling.
            if cost(grid[index] + (other - grid[index]) * 1e-5) < here:
                limits = sorted([grid[index], other])
                options = {"xatol": 1e-9 * limits[1]}
                found = minimize_scalar(lambda x: min(cost(x), 1e150), bounds=limits, options=options)
                candidates.append(float(found.x))
    best = min(candidates, key=lambda speed: (cost(speed), excess(speed) > 0, -speed))
    return span(best) if excess(best) <= 0 else None


def _nudged(edge: float, allowed: float, excess: Callable[[float], float], precision: float) -> float:
    """The root finder may stop a hair on the wrong side."""
    for step in (0, 3 * precision, 100 * precision, 1e4 * precision):
        speed = edge * (1 + math.copysign(step, allowed - edge))
        if abs(speed - edge) <= abs(allowed - edge) and excess(speed) <= 0:
            return speed
    return allowed


def _grid(problem: DesignProblem, choice: SpeedChoice, siting: Siting, servers: int) -> list[float]:
    demand = problem.arrival_rate / siting.centers
    if problem.population < math.inf:
        demand *= max(problem.population - servers * siting.centers, 1)
    slots = problem.failures.survivors(servers) * choice.slots
    knee = demand / slots * (1 + _AROUND_THE_KNEE / math.sqrt(slots))
    speeds, prices = choice.curve.samples
    dips = speeds[1:-1][(prices[1:-1] < prices[:-2]) & (prices[1:-1] <= prices[2:])]
    breaks = choice.curve.breaks
    beside_breaks = np.concatenate([breaks * (1 - 1e-12), breaks * (1 + 1e-12)])
    points = np.concatenate([np.geomspace(choice.slowest, choice.fastest, _GRID_POINTS), knee, dips, beside_breaks])
    return np.unique(np.clip(points, choice.slowest, choice.fastest)).tolist()
