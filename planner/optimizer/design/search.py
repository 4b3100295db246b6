"""The cheapest designs that meet the SLA, by branch and bound over server counts.

A span of counts is dropped only when its lower bound shows that it holds no design cheaper than those
already kept, or none that meets the SLA. So the result is the true top N, local minima or not.
"""

import heapq
import math
from bisect import insort
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from planner.errors import InputError, quoted
from planner.optimizer.design.bounds import Span
from planner.optimizer.design.candidate import Design
from planner.optimizer.design.problem import DesignProblem, Option, Siting, SpeedChoice
from planner.optimizer.design.speed import best_speed
from planner.optimizer.money import rounded_cost
from planner.queues.erlang import ROUNDING
from planner.queues.kendall import MOST_SERVERS

MOST_COUNTS_SCANNED = 50_000


@dataclass(frozen=True)
class Family:
    """One option at one number of centers, with every server count."""

    problem: DesignProblem
    option: Option | SpeedChoice
    siting: Siting

    @cached_property
    def top_speed(self) -> Option:
        return self.option if isinstance(self.option, Option) else self.option.at(self.option.fastest)

    @cached_property
    def load(self) -> float:
        return self.problem.load(self.top_speed, self.siting.centers)

    @property
    def fewest_allowed(self) -> int:
        """Whatever the demand."""
        return max(self.problem.fewest_servers, self.problem.failures.servers_for(1))

    @cached_property
    def fewest(self) -> int:
        """Of those that could keep up."""
        working = math.ceil(self.load * (1 - ROUNDING)) if self.problem.is_open else 1
        return max(self.fewest_allowed, self.problem.failures.servers_for(working))

    @cached_property
    def most(self) -> int:
        problem = self.problem
        return int(min(problem.most_servers, problem.most_that_fit(self.option), MOST_SERVERS // self.option.slots))

    def stretches(self) -> list[tuple[int, int]]:
        """All counts, cut where the method changes: figures may take a small step the wrong way there."""
        edges = {self.fewest - 1, self.most}
        solved = self.problem.model(self.option.shape, self.siting.centers).method_changes_after
        if solved < math.inf and not self.problem.queue_per_server:
            last = int(solved // self.option.slots)
            cuts = (last, self.problem.failures.servers_for(last + 1) - 1)
            edges |= {cut for cut in cuts if self.fewest <= cut < self.most}
        return [(low + 1, high) for low, high in pairwise(sorted(edges))] if self.fewest <= self.most else []

    @property
    def price(self) -> float:
        """The least that one more server at each center costs."""
        return self.option.price * self.siting.centers

    def span(self, fewest: int, most: int, ceiling: float = math.inf) -> Span | None:
        """With a free speed: at the best one, or None if none meets the SLA with servers that cost under `ceiling`."""
        if isinstance(self.option, SpeedChoice):
            return best_speed(self.problem, self.option, self.siting, fewest, most, ceiling)
        return Span(fewest, Design(self.problem, self.option, self.siting, most))


def families(problem: DesignProblem) -> list[Family]:
    return [Family(problem, option, siting) for option in problem.options for siting in problem.sitings]


class Ranking:
    """Keeps the `top` cheapest designs. Of equal costs, the one with fewer servers comes first."""

    def __init__(self, top: int, searched: list[Family]) -> None:
        self._top = top
        self._kept: list[tuple[tuple[float, int, int], Design]] = []
        self._ceiling: tuple[float, float] = (math.inf, math.inf)
        self.met_infinite_cost = False
        # Likely winners go first: their costs rule out most of the others at a glance.
        for order, family in sorted(enumerate(searched), key=lambda item: item[1].price * (item[1].load + 1)):
            self._search(family, order)
        self.designs = [design for _, design in self._kept]

    def _search(self, family: Family, order: int) -> None:
        price, centers = family.price, family.siting.centers
        floor = family.siting.center_price * centers if family.problem.waiting.never_negative else -math.inf
        # Each span carries a lower bound on its costs other than servers.
        spans = [(floor + price * low, low, high, floor) for low, high in family.stretches()]
        while spans:
            bound, fewest, most, other_costs = heapq.heappop(spans)
            if (rounded_cost(bound), fewest * centers) > self._ceiling:
                continue
            if price and (affordable := (self._ceiling[0] - other_costs) / price * (1 + 1e-9) + 1e-9) < most:
                most = math.floor(affordable)
            if most < fewest or not (span := family.span(fewest, most, self._ceiling[0] - floor)):
                continue
            least = span.least_cost
            if (least < math.inf and (rounded_cost(least), fewest * centers) > self._ceiling) or span.least_excess > 0:
                continue
            if least == math.inf:
                self.met_infinite_cost = True
                continue
            # With a free speed the span's own design only serves the bound.
            if fewest == most or isinstance(family.option, Option):
                self._offer(span.high, order)
                most -= 1
            other_costs = max(other_costs, least - price * fewest)
            for low, high in _halves(fewest, most, max(family.load, family.fewest - 1)):
                heapq.heappush(spans, (other_costs + price * low, low, high, other_costs))

    def _offer(self, design: Design, order: int) -> None:
        if not design.qualifies:
            return
        if not math.isfinite(design.total_cost):
            self.met_infinite_cost = True
            return
        rank = rounded_cost(design.total_cost), design.servers * design.siting.centers, order
        insort(self._kept, (rank, design), key=lambda item: item[0])
        del self._kept[self._top :]
        if len(self._kept) == self._top:
            self._ceiling = self._kept[-1][0][:2]


def cheapest(searched: list[Family]) -> Design | None:
    return next(iter(Ranking(1, searched).designs), None)


def check_search_size(problem: DesignProblem) -> None:
    """A cost that falls somewhere gives no useful bound, so every count is tried until nobody waits."""
    for key, cost in problem.waiting.functions():
        if not cost.rising:
            counts = sum(
                max(min(family.most, family.load + 12 * math.sqrt(family.load) + 30) - family.fewest, 0)
                for family in families(problem)
            )
            if counts > MOST_COUNTS_SCANNED:
                raise InputError(
                    f"{quoted(cost.function.text)} falls somewhere, so about {counts:,.0f} designs would have to "
                    f"be tried; the limit is {MOST_COUNTS_SCANNED:,}. Narrow servers.count or list fewer options.",
                    key=key,
                )


def _halves(fewest: int, most: int, load: float) -> list[tuple[int, int]]:
    if most <= fewest:
        return [(fewest, most)] if most == fewest else []
    # Good designs lie a few √load above the load, so a long span is cut near there.
    near = max(fewest, load) + max(3 * math.sqrt(load), fewest - load) + 2
    middle = min((fewest + most) // 2, int(near))
    return [(fewest, middle), (middle + 1, most)]
