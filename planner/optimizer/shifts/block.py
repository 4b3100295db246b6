"""The search in one independent block: its best plan so far, and how far that can be from the best."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from planner.inputs.units import DAY
from planner.optimizer.integer_program import Effort
from planner.optimizer.shifts import rolling, solver
from planner.optimizer.shifts.program import Program
from planner.optimizer.shifts.rounding import TOLERANCE, without_spare_people

_FIRST_SPAN = 8 * 3600
_FIRST_PATTERN_COUNT = 200
_GROWTH = 2.5
_NODES_IN_A_NEIGHBOURHOOD = 30
_ROUNDING_GAP = 0.002


@dataclass(frozen=True)
class Neighbourhood:
    """Up to `pattern_count` promising patterns from a run of them. With no count: only their rounding."""

    columns: np.ndarray
    pattern_count: int | None


class Block:
    """Costs inside are in units of the cheapest shift, so that tolerances suit any currency."""

    def __init__(self, program: Program, on_patterns_done: Callable[[int], None]) -> None:
        self._cost_unit = float(program.cost.min())
        self.program = replace(program, cost=program.cost / self._cost_unit)
        self._cost_step = _common_step(np.unique(self.program.cost))
        self._first = rolling.first_plan(self.program, on_patterns_done)
        self.counts = self._first.counts.copy()
        self.least_shortfall, self._least_cost = 0, 0.0
        # Until a short plan is final, it is not known which cover its cost should be held against.
        self.bound_pending = bool(self.shortfall)
        if self.bound_pending:
            self._raise_least_shortfall(rolling.lower_bound(replace(program, cost=0 * program.cost), 1.0))
        else:
            self._raise_least_cost(self._first.cost_bound or self._bound_for_cover())

    @property
    def shortfall(self) -> int:
        return self.program.rank(self.counts)[0]

    @property
    def proved(self) -> bool:
        shortfall, cost = self.program.rank(self.counts)
        return shortfall <= self.least_shortfall and cost <= self._least_cost + TOLERANCE

    @property
    def lower_bound(self) -> float:
        return self._least_cost * self._cost_unit

    def neighbourhoods(self, sweep: int) -> list[Neighbourhood]:
        """The first sweep rounds the relaxation. Later ones free ever more, until one frees everything."""
        start = self.program.start
        growth = _GROWTH ** min(sweep - 1, 20)
        span, pattern_count = (_FIRST_SPAN * growth, int(_FIRST_PATTERN_COUNT * growth))
        if sweep and len(start) <= pattern_count:
            return [Neighbourhood(np.arange(len(start)), len(start))]
        window = (start - start[0]) // (span if sweep else DAY)
        runs = np.split(np.arange(len(start)), np.flatnonzero(np.diff(window)) + 1)
        return [Neighbourhood(columns, pattern_count if sweep else None) for columns in runs]

    def is_whole(self, neighbourhood: Neighbourhood) -> bool:
        return len(neighbourhood.columns) == neighbourhood.pattern_count == len(self.counts)

    def improve(self, neighbourhood: Neighbourhood, deadline: float) -> None:
        """Solves for the neighbourhood's patterns with everyone else left where they are."""
        columns, least, most = self._ranges(neighbourhood)
        if not len(columns):
            return
        fixed = self.counts.copy()
        fixed[columns] = least
        part, counts = self.program.remainder(fixed, columns), self.counts[columns] - least
        if not len(part.need):
            self.counts = fixed
            return
        whole = self.is_whole(neighbourhood)
        effort = Effort(deadline, nodes=math.inf if whole else _NODES_IN_A_NEIGHBOURHOOD)
        if part.rank(counts)[0] and self.shortfall > self.least_shortfall:
            counts, bound = solver.improve(part, counts, most - least, effort.half(), shortfall=True)
            self._raise_least_shortfall(bound if whole else 0)
        if neighbourhood.pattern_count is None:
            run = neighbourhood.columns
            effort = replace(effort, gap=_ROUNDING_GAP * (self.program.cost[run] * self.counts[run]).sum())
        counts, bound = solver.improve(part, counts, most - least, effort, shortfall=False)
        self._raise_least_cost(bound if whole else 0)
        fixed[columns] += without_spare_people(part, counts)
        self.counts = fixed

    def finish(self) -> None:
        self.counts = without_spare_people(self.program, self.counts)
        if self.bound_pending and not self.proved:
            self._raise_least_cost(self._bound_for_cover())

    def _ranges(self, neighbourhood: Neighbourhood) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The columns that may change, with the fewest and most people for each."""
        columns, counts = neighbourhood.columns, self.counts[neighbourhood.columns]
        if neighbourhood.pattern_count is None:
            fractional = self._first.fractional[columns]
            least = np.minimum(np.floor(fractional + TOLERANCE), counts).astype(np.int64)
            most = np.maximum(np.ceil(fractional - TOLERANCE), counts)
        else:
            promising = np.argsort(self._first.reduced_cost[columns], kind="stable")
            free = counts > 0
            free[promising[: neighbourhood.pattern_count]] = True
            least, most = np.zeros_like(counts), np.maximum(free * self.program.need.max(), counts)
        free = most > least
        return columns[free], least[free], most[free]

    def _bound_for_cover(self) -> float:
        met = self.program.need - self.program.per_row(self.program.shortfall(self.counts))
        return rolling.lower_bound(replace(self.program, need=met), rolling.shortfall_price(self.program))

    def _raise_least_shortfall(self, bound: float) -> None:
        self.least_shortfall = max(self.least_shortfall, _round_up(bound))

    def _raise_least_cost(self, bound: float) -> None:
        # Every plan costs a whole number of steps.
        in_steps = self._cost_step * _round_up(bound / self._cost_step) if self._cost_step else 0.0
        self._least_cost = max(self._least_cost, bound, in_steps)


def _round_up(bound: float) -> int:
    """A bound that is above a whole number only by the solver's tolerance stays at that number."""
    return math.ceil(bound - 1e-3 - 1e-9 * bound)


def _common_step(costs: np.ndarray) -> float:
    """The largest amount of which every cost is a multiple, or 0. One of the costs is 1."""
    ratios = [Fraction(cost).limit_denominator(10_000) for cost in costs.tolist()]
    denominator = math.lcm(*(ratio.denominator for ratio in ratios))
    exact = np.allclose(np.array(ratios, dtype=float), costs, rtol=1e-14, atol=0)
    return 1 / denominator if exact and denominator <= 10_000 else 0.0
