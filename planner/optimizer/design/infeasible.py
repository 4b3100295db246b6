"""When nothing meets the SLA: the closest design, and what would mend it."""

import math
from dataclasses import dataclass, replace

from planner.costs.waiting import WaitingCost
from planner.optimizer.design.candidate import Design
from planner.optimizer.design.problem import DesignProblem
from planner.optimizer.design.search import Family, cheapest, families
from planner.optimizer.sla import Limit
from planner.queues.erlang import fewest_stable
from planner.queues.kendall import MOST_SERVERS


@dataclass(frozen=True)
class Diagnosis:
    closest: Design
    without_count_limits: Design | None  # the fewest servers that would do, if servers.count is the obstacle
    with_more_room: Design | None  # a design that would do with a larger capacity, which its problem holds
    out_of_reach: list[Limit]  # limits that no number of servers meets, even taken alone
    longest_service_time: float | None  # at which the response limits out of reach would just be met

    @property
    def fewest_to_keep_up(self) -> int:
        closest = self.closest
        load = closest.problem.load(closest.option, closest.siting.centers)
        return closest.problem.failures.servers_for(fewest_stable(load)) if closest.problem.is_open else 0


def diagnose(problem: DesignProblem) -> Diagnosis:
    problem = replace(problem, waiting=WaitingCost(), confidence=None)
    allowed = (family for family in families(problem) if family.most >= family.fewest_allowed)
    closest = min(map(_closest, allowed), key=_distance)
    free = replace(problem, fewest_servers=1, most_servers=MOST_SERVERS)
    unlimited = filter(None, (cheapest([family]) for family in families(free)))
    enough = min(unlimited, key=lambda design: (design.servers, design.total_cost), default=None)
    if enough:
        return Diagnosis(closest, enough, None, [], None)
    roomy = replace(free, capacity=math.inf)
    out_of_reach = [limit for limit in problem.sla if not cheapest(families(replace(roomy, sla=(limit,))))]
    if problem.capacity < math.inf:
        out_of_reach += [x for x in closest.broken if x.is_absolute and x not in out_of_reach]
    times = [
        time for limit in out_of_reach if 0 < (time := limit.longest_service_time(closest.option.shape)) < math.inf
    ]
    more_room = None if out_of_reach else _with_more_room(free)
    return Diagnosis(closest, None, more_room, out_of_reach, min(times, default=None))


def _distance(design: Design) -> tuple[bool, float, float]:
    """Overloaded designs come last, and compare by how overloaded they are."""
    overload = design.problem.load(design.option, design.siting.centers) / design.survivors
    worst = max(design.excesses, default=0) if design.degraded.stable else overload
    return not design.degraded.stable, worst, design.total_cost


def _closest(family: Family) -> Design:
    """Past the count at which hardly anyone waits, more servers bring it no closer."""
    problem = family.problem
    ample = family.load * 100 if problem.queue_per_server else family.load + 4 * math.sqrt(family.load)
    for limit in problem.sla:
        if limit.key == "max_utilization":
            ample = max(ample, family.load / limit.target)
    most = max(min(family.most, problem.failures.servers_for(int(ample) + 4)), family.fewest_allowed)
    counts = {most}
    if problem.patience < math.inf:
        # Here more servers can also do harm.
        counts |= {round(family.fewest + (most - family.fewest) * step / 8) for step in range(8)}
    return min((Design(problem, family.top_speed, family.siting, count) for count in counts), key=_distance)


def _with_more_room(problem: DesignProblem) -> Design | None:
    """At the smallest capacity that lets some design meet the SLA."""

    def design_at(capacity: int) -> Design | None:
        return cheapest(families(replace(problem, capacity=capacity)))

    if problem.capacity == math.inf:
        return None
    low = high = int(problem.capacity)
    while not (found := design_at(high)):
        low, high = high, 2 * high
        if high > 2 * MOST_SERVERS:
            return None
    while high - low > 1:
        middle = (low + high) // 2
        if design := design_at(middle):
            high, found = middle, design
        else:
            low = middle
    return found
