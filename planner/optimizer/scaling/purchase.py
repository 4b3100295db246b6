"""Ways to pay for the servers that a period needs, and the cheapest option for each."""

import heapq
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from planner.inputs.traffic import Traffic
from planner.optimizer.design.candidate import Design
from planner.optimizer.design.problem import DesignProblem, Option
from planner.optimizer.money import rounded_cost
from planner.optimizer.scaling.staircase import Counts, Staircase


@dataclass(frozen=True)
class Purchase:
    """Reserved servers are paid for the whole period, and the others while they run."""

    kind: str  # fixed, fixed_reserved, scaling or reserved_and_scaling
    option: Option
    servers: Counts  # in each interval of the traffic
    idle_servers: int  # in closed intervals
    reserved: int
    reserved_price: float
    exact: bool
    traffic: Traffic

    @property
    def on_demand(self) -> Counts:
        return np.maximum(self.servers - self.reserved, 0)

    @property
    def interval_costs(self) -> NDArray[np.float64]:
        return (self.reserved * self.reserved_price + self.on_demand * self.option.price) * self.traffic.length

    @property
    def mean_servers(self) -> float:
        """Those paid for, over the whole period."""
        closed = self.traffic.closed
        on_demand = int(self.on_demand.sum()) + max(self.idle_servers - self.reserved, 0) * closed
        return self.reserved + on_demand / (len(self.servers) + closed)

    @property
    def cost_rate(self) -> float:
        return self.reserved * self.reserved_price + (self.mean_servers - self.reserved) * self.option.price

    @property
    def cost(self) -> float:
        return self.cost_rate * self.traffic.period


def fixed_pool(design: Design, traffic: Traffic, *, reserved: bool) -> Purchase:
    """With `reserved`, the price of the design's option is its reserved one."""
    count, option = design.servers, design.option
    kind, servers = "fixed_reserved" if reserved else "fixed", np.full(len(traffic.start), count)
    return Purchase(kind, option, servers, count, count * reserved, option.price, design.method == "exact", traffic)


def cheapest_split(
    counts: Counts, shares: NDArray[np.float64], price: float, reserved_price: float | None
) -> tuple[int, float]:
    """How many to reserve, and the mean cost per time. `counts` ascend, each needed for its share of the time.

    Reserving the k-th server pays if it is needed for more than reserved_price / price of the time. That share
    falls with k, so the best number is a quantile of the counts. A tie goes to the smaller commitment.
    """
    reserved = 0
    if reserved_price is not None:
        needed_for = np.cumsum(shares[::-1])[::-1]
        reserved = int(counts[needed_for * price > reserved_price * (1 + 1e-10)].max(initial=0))
    return reserved, reserved * (reserved_price or 0) + price * float(np.maximum(counts - reserved, 0) @ shares)


class Schedules:
    """Finds the cheapest option by raising the lowest lower bound until it is a true cost."""

    def __init__(self, problem: DesignProblem, traffic: Traffic) -> None:
        self._problem, self._traffic = problem, traffic
        # The first rate is 0, which closed intervals share.
        self._rates, position = np.unique(np.append(traffic.rates, 0.0), return_inverse=True)
        self._position = position[:-1]
        intervals = np.bincount(position, np.append(np.ones(len(traffic.start)), traffic.closed))
        self._shares = intervals / intervals.sum()
        self._staircases: dict[Option, Staircase] = {}

    def cheapest(self, reserved_prices: Mapping[str, float]) -> Purchase:
        """Some option must be able to serve the peak."""
        options = [option for option in self._problem.options if isinstance(option, Option)]

        def bound(order: int) -> tuple[float, bool, int, int]:
            option = options[order]
            stairs = self._staircase(option)
            reserved, cost = cheapest_split(
                stairs.counts(), self._shares, option.price, reserved_prices.get(option.name)
            )
            return rounded_cost(cost), stairs.settled, order, reserved

        bounds = sorted(map(bound, range(len(options))))
        while True:
            _, settled, order, reserved = entry = heapq.heappop(bounds)
            option = options[order]
            stairs = self._staircase(option)
            if settled:
                break
            # Another option with the same staircase may have refined it already.
            if stairs.possible and bound(order) == entry:
                stairs.refine()
            if stairs.possible:
                heapq.heappush(bounds, bound(order))
        counts, price = stairs.counts(), reserved_prices.get(option.name, 0.0)
        kind = "reserved_and_scaling" if reserved else "scaling"
        return Purchase(
            kind, option, counts[self._position], int(counts[0]), reserved, price, stairs.exact, self._traffic
        )

    def _staircase(self, option: Option) -> Staircase:
        """Options that differ only in name and price need the same counts."""
        machine = replace(option, name="", price=1.0)
        if machine not in self._staircases:
            self._staircases[machine] = Staircase(self._problem, machine, self._rates)
        return self._staircases[machine]
