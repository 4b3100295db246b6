"""The fewest servers that meet the SLA at each of many rates, from few queue solutions.

A design that meets the SLA at one rate meets it at any lower one, so the count is a staircase in the rate.
Where two rates need the same count, so do all between them; elsewhere the span is cut in two.
"""

from bisect import bisect_left
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from planner.optimizer.design.candidate import Design
from planner.optimizer.design.problem import DesignProblem, Option, Siting
from planner.optimizer.design.search import Family, cheapest
from planner.queues.erlang import ROUNDING

Counts = NDArray[np.int64]


def at_rate(problem: DesignProblem, rate: float) -> DesignProblem:
    return replace(problem, arrival_rates=(float(rate),))


class Staircase:
    """`rates` are distinct and ascending. Until `settled`, `counts()` is a lower bound that `refine()` raises."""

    def __init__(self, problem: DesignProblem, option: Option, rates: NDArray[np.float64]) -> None:
        self._problem, self._option, self._rates = problem, option, rates
        self._known = {-1: Family(problem, option, Siting()).fewest_allowed}  # by position in `rates`
        self._excesses: dict[tuple[int, int], list[float]] = {}  # by position and count, where stable
        self._rounds = 0
        self.possible = True  # until the highest rate proves too much
        self.settled = False
        self.exact = True

    def counts(self) -> Counts:
        positions = sorted(self._known)
        lengths = np.diff(positions, append=len(self._rates))
        counts = np.repeat([self._known[position] for position in positions], lengths)[1:]
        if self.settled or not self._problem.is_open:
            return counts
        loads = self._rates / self._option.service_rate / self._option.slots
        return np.maximum(counts, np.ceil(loads * (1 - ROUNDING)).astype(np.int64) + self._problem.failures.spare)

    def refine(self) -> None:
        known, top = self._known, len(self._rates) - 1
        if top not in known:
            peak = cheapest([Family(at_rate(self._problem, self._rates[top]), self._option, Siting())])
            if peak is None:
                self.possible = False
                return
            known[top], self.exact = peak.servers, peak.method == "exact"
        else:
            self._rounds += 1
            for low, high in self._open_spans():
                cut = self._cut(low, high)
                known[cut] = self._fewest(cut, known[low], known[high])
        self.settled = not self._open_spans()

    def settle(self) -> None:
        while self.possible and not self.settled:
            self.refine()

    def _open_spans(self) -> list[tuple[int, int]]:
        known = self._known
        return [(low, high) for low, high in pairwise(sorted(known)) if high - low > 1 and known[low] < known[high]]

    def _cut(self, low: int, high: int) -> int:
        """Where a single step is likely to be. Every fourth round halves, in case the guesses are poor."""
        holds, fails = (self._excesses.get((position, self._known[low])) for position in (low, high))
        if not (holds and fails and self._rounds % 4):
            return (low + high) // 2
        crossings = (met / (met - missed) for met, missed in zip(holds, fails, strict=True) if missed > 0)
        rate = self._rates[low] + min(crossings, default=0.5) * (self._rates[high] - self._rates[low])
        return min(max(int(np.searchsorted(self._rates, rate)), low + 1), high - 1)

    def _fewest(self, position: int, least: int, enough: int) -> int:
        if not (rate := self._rates[position]):
            return least
        problem = replace(at_rate(self._problem, rate), fewest_servers=least, most_servers=enough - 1)

        def meets_sla(servers: int) -> bool:
            design = Design(problem, self._option, Siting(), servers)
            self.exact &= design.degraded.method == "exact"
            if design.degraded.stable:
                self._excesses[position, servers] = design.excesses
            return design.meets_sla

        for low, high in Family(problem, self._option, Siting()).stretches():
            if (servers := low + bisect_left(range(low, high + 1), True, key=meets_sla)) <= high:
                return servers
        return enough
