"""Why the best design wins, and how far that holds."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from planner.costs.waiting import WaitingCost
from planner.errors import InputError
from planner.optimizer.design.candidate import Design
from planner.optimizer.design.problem import DesignProblem, SpeedChoice
from planner.optimizer.design.risk import Shortfall, Step, confidence_steps, shortfall
from planner.optimizer.design.search import Family, cheapest, families
from planner.optimizer.sla import Limit

DEMAND_CHANGES = (-0.3, -0.2, -0.1, 0.0, 0.1, 0.2, 0.3, 0.4, 0.5)
MOST_GROWTH = 1000
_POINTS_EACH_SIDE = 6


@dataclass(frozen=True)
class DemandCase:
    change: float
    best: Design | None
    recommended: Design  # the winner at today's demand, left as it is


class Explanation:
    """Each part is worked out when it is first asked for."""

    def __init__(self, best: Design) -> None:
        self.best, self.problem = best, best.problem

    @cached_property
    def one_fewer(self) -> Design | None:
        return self._with_servers(self.best.servers - 1)

    @cached_property
    def one_more(self) -> Design | None:
        return self._with_servers(self.best.servers + 1)

    @cached_property
    def binding(self) -> list[str]:
        """What rules out a cheaper neighbour: SLA keys, `stability`, `confidence` or `servers.count`, if not cost."""
        best, keys = self.best, []
        if isinstance(self.problem.options[0], SpeedChoice):
            tight = zip(self.problem.sla, best.excesses, strict=True)
            keys = [limit.name for limit, excess in tight if excess > -1e-5]
            keys += ["confidence"] * bool(self.problem.confidence and best.chance < self.problem.confidence + 1e-3)
        for other in filter(None, (self.one_fewer, self.one_more)):
            cheaper = other.total_cost < best.total_cost
            if cheaper and not other.degraded.stable:
                keys.append("stability")
            elif cheaper and other.broken:
                keys += [limit.name for limit in other.broken]
            elif cheaper and not other.is_confident:
                keys.append("confidence")
            elif cheaper and not other.is_allowed:
                keys.append("servers.count")
        return list(dict.fromkeys(keys))

    @cached_property
    def best_by_option(self) -> list[tuple[Family, Design | None]]:
        found = [(f, self.best if self._holds_best(f) else cheapest([f])) for f in families(self.problem)]
        return sorted(found, key=lambda pair: pair[1].total_cost if pair[1] else math.inf)

    @cached_property
    def runner_up(self) -> Design | None:
        """The best design of any other option or number of centers."""
        return cheapest([family for family in families(self.problem) if not self._holds_best(family)])

    @cached_property
    def headroom(self) -> tuple[float, list[Limit]]:
        """The growth in demand that the best design can take, and the limits that then break first, if any."""
        if not self.problem.sla and not self.problem.is_open:
            return math.inf, []
        good, bad = 1.0, 2.0
        while self._holds_at(bad):
            good, bad = bad, 2 * bad
            if good > MOST_GROWTH:
                return math.inf, []
        while bad - good > (1e-4 if self.problem.confidence else 1e-8) * good:
            middle = (good + bad) / 2
            good, bad = (middle, bad) if self._holds_at(middle) else (good, middle)
        overloaded = self.best.under(self.problem.scaled(bad))
        return good - 1, overloaded.broken if overloaded.degraded.stable else []

    @cached_property
    def sensitivity(self) -> list[DemandCase]:
        scaled = {change: self.problem.scaled(1 + change) for change in DEMAND_CHANGES}
        return [
            DemandCase(change, cheapest(families(problem)) if change else self.best, self.best.under(problem))
            for change, problem in scaled.items()
        ]

    @cached_property
    def confidence_steps(self) -> list[Step]:
        return confidence_steps(self.best) if self.problem.uncertainty else []

    @cached_property
    def shortfall(self) -> Shortfall | None:
        """What stands in the way of the first step of confidence that no design reaches."""
        missed = next((step for step in self.confidence_steps if not step.best), None)
        return shortfall(replace(self.problem, confidence=missed.confidence)) if missed else None

    @cached_property
    def cost_curve(self) -> list[Design]:
        """The best design with fewer and more servers, whether or not they meet the SLA."""
        best = self.best
        stride = max(round(math.sqrt(best.servers) / 6), 1)
        reach = min(_POINTS_EACH_SIDE, best.servers + 2)
        counts = (best.servers + stride * step for step in range(-reach, reach + 1))
        designs = filter(None, map(self._with_servers, counts))
        return [design for design in designs if design.degraded.stable and math.isfinite(design.total_cost)]

    @cached_property
    def service_measure(self) -> Limit:
        """The figure that stands for service on the frontier."""
        limits = [limit for limit in self.problem.sla if limit.key != "max_utilization"]
        binding = [limit for limit in limits if limit.name in self.binding]
        losing = self.best.queue.block_probability > self.best.queue.wait_probability
        return (binding or limits or [Limit("max_block_probability" if losing else "max_mean_wait", 0)])[0]

    @cached_property
    def frontier(self) -> list[Design]:
        """For rising levels of service, the design of any option that gives it for the least provision cost."""
        measure = self.service_measure
        runners_up = [design for _, design in self.best_by_option[1:4] if design]
        levels = {design.reached(measure) for design in (*self.cost_curve, *runners_up)}
        found: list[Design] = []
        for level in sorted(levels, reverse=measure.within is None):
            limit = replace(measure, target=level)
            if limit.is_absolute or (found and limit.excess(found[-1].reached(limit)) <= 0):
                continue
            if design := cheapest(families(self._service_only(limit))):
                # Of two at the same cost, the later one serves better.
                found = [other for other in found if other.provision_cost < design.provision_cost * (1 - 1e-12)]
                found.append(design.under(self.problem))
        return found

    def _holds_best(self, family: Family) -> bool:
        return (family.option.name, family.siting) == (self.best.option.name, self.best.siting)

    def _with_servers(self, servers: int) -> Design | None:
        return self.best.with_servers(servers) if self.best.can_have(servers) else None

    def _service_only(self, limit: Limit) -> DesignProblem:
        return replace(self.problem, sla=(limit,), waiting=WaitingCost(), confidence=None)

    def _holds_at(self, factor: float) -> bool:
        try:
            return self.best.under(self.problem.scaled(factor)).qualifies
        except InputError:
            # The queue has grown past what can be computed, which no SLA on waiting allows.
            return False
