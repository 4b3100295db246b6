"""One design: its queue, its costs, and the limits it breaks."""

import math
from dataclasses import replace
from functools import cached_property, lru_cache

from planner.costs.waiting import WaitingCost, WaitingParts
from planner.errors import InputError
from planner.optimizer.design.chance import Excess, chance_of_passing, settled_at_a_glance
from planner.optimizer.design.load_grid import interpolated_excess, suits_grid
from planner.optimizer.design.problem import DesignProblem, Option, Siting
from planner.optimizer.sla import Limit
from planner.queues.general.shape import DETERMINISTIC
from planner.queues.result import QueueResult


class Design:
    """`servers` is per center, spares included. Costs are for all centers, per unit of time, with none lost."""

    def __init__(self, problem: DesignProblem, option: Option, siting: Siting, servers: int) -> None:
        self.problem, self.option, self.siting, self.servers = problem, option, siting, servers
        self.survivors = problem.failures.survivors(servers)
        self.server_cost = option.price * servers * siting.centers
        self.center_cost = siting.center_price * siting.centers
        # The SLA is judged with the failed servers gone.
        self.degraded = self._solve(self.survivors)

    @cached_property
    def queue(self) -> QueueResult:
        """With all servers up."""
        if self.survivors == self.servers:
            return self.degraded
        return self._solve(self.servers)

    @property
    def queues_per_center(self) -> int:
        return self.servers if self.problem.queue_per_server else 1

    @property
    def method(self) -> str:
        return self.queue.method if self.degraded.method == "exact" else self.degraded.method

    @property
    def is_hasty(self) -> bool:
        """Whether customers give up faster than they are served, so that more servers keep them longer."""
        return self.problem.patience * self.option.service_rate < 1

    @cached_property
    def waiting_parts(self) -> WaitingParts:
        return self.problem.waiting.parts(self.queue, self.queues_per_center)

    @property
    def waiting_cost(self) -> float:
        if self.problem.waiting.is_free:
            return 0.0
        return self.siting.centers * self.waiting_parts.total if self.queue.stable else math.inf

    @property
    def travel_cost(self) -> float:
        siting = self.siting
        if not siting.travel_price:
            return 0.0
        customers = self.queue.offered_rate * self.queues_per_center * siting.centers
        return siting.travel_price * siting.travel_time * customers

    @property
    def provision_cost(self) -> float:
        return self.server_cost + self.center_cost + self.travel_cost

    @property
    def total_cost(self) -> float:
        return self.provision_cost + self.waiting_cost

    @cached_property
    def excesses(self) -> list[float]:
        """For each limit of the SLA, how far it is missed; 0 or less is met."""
        return [self._excess(limit) for limit in self.problem.sla]

    @property
    def broken(self) -> list[Limit]:
        return [limit for limit, excess in zip(self.problem.sla, self.excesses, strict=True) if excess > 0]

    @property
    def meets_sla(self) -> bool:
        return self.degraded.stable and max(self.excesses, default=0) <= 0

    @property
    def chance(self) -> float:
        """Of meeting the SLA, for a problem with uncertainty."""
        return _chance(self._bare_problem, self.option, self.siting, self.servers)

    @cached_property
    def risk_excess(self) -> float:
        """How far the confidence is missed, as a multiple of the risk that it allows: 0 or less is reached."""
        uncertainty, confidence = self.problem.uncertainty, self.problem.confidence
        if not (uncertainty and confidence):
            return -1.0
        on_a_day = _excess_on_a_day(self.problem, self.option, self.siting, self.servers)
        if (reached := settled_at_a_glance(on_a_day, uncertainty, confidence)) is not None:
            return -1.0 if reached else 1.0
        return (confidence - self.chance) / (1 - confidence)

    @property
    def is_confident(self) -> bool:
        return self.risk_excess <= 0

    @property
    def qualifies(self) -> bool:
        return self.meets_sla and self.is_confident

    @property
    def is_allowed(self) -> bool:
        return self.problem.fewest_servers <= self.servers <= self.problem.most_servers

    @property
    def is_undecided(self) -> bool:
        """Only simulation can be."""
        return False

    @property
    def judged_states(self) -> list[QueueResult]:
        return [self.degraded, self.queue] if self.is_hasty and self.survivors < self.servers else [self.degraded]

    def reached(self, limit: Limit) -> float:
        """The worse of the figures with and without the failed servers."""
        return max(map(limit.reached, self.judged_states), key=limit.excess)

    def time_reached(self, limit: Limit) -> float:
        """For a target on the response time: the time within which its share finishes, in the worse state."""
        parts = (each if limit.class_index is None else each.classes[limit.class_index] for each in self.judged_states)
        return max(part.response_quantile(limit.target) for part in parts)

    def with_servers(self, servers: int) -> "Design":
        return Design(self.problem, self.option, self.siting, servers)

    def can_have(self, servers: int) -> bool:
        return self.problem.failures.survivors(servers) >= 1 and servers <= self.problem.most_that_fit(self.option)

    def under(self, problem: DesignProblem) -> "Design":
        return Design(problem, self.option, self.siting, self.servers)

    @property
    def _bare_problem(self) -> DesignProblem:
        """Without what a chance does not depend on, so that searches share their chances."""
        return replace(self.problem, options=(), sitings=(), waiting=WaitingCost(), confidence=None)

    def _solve(self, servers: int) -> QueueResult:
        return self.problem.queue(self.option, servers, self.siting.centers)

    def _excess(self, limit: Limit) -> float:
        excess = limit.excess(self.reached(limit))
        return 1e-9 if excess <= 0 and self._only_by_rounding(limit) else excess

    def _only_by_rounding(self, limit: Limit) -> bool:
        """With enough servers the chance of waiting rounds to 0, but a limit that allows none is still broken."""
        problem, option = self.problem, self.option
        if not limit.is_absolute and (problem.patience < math.inf or not _leaves_no_time_to_wait(limit, option)):
            return False
        if problem.arrivals == option.shape == DETERMINISTIC and self.siting.centers == 1:
            return False
        population = problem.population / self.siting.centers
        waits = problem.arrival_rate > 0 and self.degraded.servers < min(problem.capacity, population)
        blocks = problem.arrival_rate > 0 and problem.capacity < population
        return {
            "response_time": limit.is_absolute or waits,
            "service_level": waits or blocks,
            "max_block_probability": blocks,
            "max_abandon_probability": waits and problem.patience < math.inf,
        }.get(limit.key, waits)


@lru_cache(maxsize=4096)
def _leaves_no_time_to_wait(limit: Limit, option: Option) -> bool:
    # A constant service time meets a percentile at its own length whenever few enough wait.
    if limit.key == "response_time" and option.shape == DETERMINISTIC:
        return False
    return limit.longest_service_time(option.shape) * option.service_rate < 1 + 1e-10


@lru_cache(maxsize=4096)
def _chance(problem: DesignProblem, option: Option, siting: Siting, servers: int) -> float:
    assert problem.uncertainty
    return chance_of_passing(_excess_on_a_day(problem, option, siting, servers), problem.uncertainty)


def _excess_on_a_day(problem: DesignProblem, option: Option, siting: Siting, servers: int) -> Excess:
    def excess(volume: float, handle_time: float) -> float:
        slowed = replace(option, service_rate=option.service_rate / handle_time)
        try:
            if suits_grid(problem, option):
                survivors = problem.failures.survivors(servers)
                return interpolated_excess(problem.scaled(volume), slowed, survivors, siting.centers)
            day = Design(problem.scaled(volume), slowed, siting, servers)
            if not day.degraded.stable:
                return math.inf
            return max(day.excesses, default=day.degraded.utilization - 1 if problem.is_open else -1.0)
        except InputError:
            # The queue has grown past what can be computed, which no SLA on waiting allows.
            return math.inf

    return excess
