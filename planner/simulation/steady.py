"""Simulates a queue's long run.

    goals = [Goal(limit.reached, limit.target, at_least=limit.within is not None) for limit in sla]
    queue = simulate_steady(model, [arrival_rate], [service_rate], servers, goals=goals, settings=Settings(seed=1))
    queue.interval(goals[0].figure), goals[0].verdict(queue)

A fixed number of independent replications is run, and each gets further and longer runs
until the goals are reached.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from planner.errors import UnsupportedError
from planner.queues.models import QueueModel
from planner.queues.result import QueueResult
from planner.simulation import settling
from planner.simulation.confidence import Verdict, is_decided, verdict
from planner.simulation.draws import Samples
from planner.simulation.replication import Replication, run_replication
from planner.simulation.result import Figure, SimulatedQueue, simulated_queue
from planner.simulation.settings import Settings
from planner.simulation.system import System, system_of
from planner.simulation.tally import Tally, added
from planner.simulation.workers import replicate

REPLICATIONS = 24
# Work is counted in customers of the fast path.
BUDGET = 60e6
_WORK_A_SECOND = 2e6
_LEAST_SECONDS = 2  # a first round of about this length is run under any time limit
_SHORTEST = 2000


@dataclass(frozen=True)
class Goal:
    """A figure to pin down. With a target, it is enough to know on which side of it the figure lies."""

    figure: Figure
    target: float | None = None
    at_least: bool = False  # the target is a share to reach, not a ceiling
    floor: float = 0.0  # precision is relative to the figure, or to this if it is larger

    def verdict(self, queue: SimulatedQueue) -> Verdict:
        assert self.target is not None
        return verdict(queue.interval(self.figure), self.target, at_least=self.at_least)

    def shortfall(self, queue: SimulatedQueue, precision: float) -> float:
        """How many times too wide the interval is; 1 or less is enough."""
        interval = queue.interval(self.figure)
        if not interval.half_width or (self.target is not None and is_decided(interval, self.target)):
            return 0.0
        if self.target is None:
            wanted = precision * max(abs(interval.estimate), self.floor)
        else:
            # Precise beside what the target allows, or narrow enough to decide if the estimate stays.
            allowed = 1 - self.target if self.at_least else self.target
            if not allowed:
                return 0.0
            wanted = max(precision * allowed / 2, abs(interval.estimate - self.target) / 2.5)
        return interval.half_width / wanted if wanted and interval.half_width < math.inf else math.inf


def simulate_steady(
    model: QueueModel,
    arrival_rates: Sequence[float],
    service_rates: Sequence[float],
    servers: float,
    *,
    slots: int = 1,
    routing: str = "shared",
    samples: Samples | None = None,
    goals: Sequence[Goal] | None = None,
    settings: Settings | None = None,
    budget: float = BUDGET,
) -> SimulatedQueue:
    """The simulated twin of `model.solve`. Under overload it is not `stable`, and its means are infinite.

    slots: the customers that each server holds at once, each at the full service rate.
    routing: "shared", or with a queue at each server "random", "round-robin" or "least-busy". The arrival
        rates and the population are then those of all servers together, while the capacity and the result are
        those of one server's queue: its `servers` is `slots`, and its `offered_rate` is one server's part.
    samples: service times to draw from instead of `model.service`, scaled to the service rate.
    goals: what must be decided or precise; by default the mean times and the shares lost, for each class.
    budget: the most work, unless `settings` has a time limit. `precise` tells if it was enough.

    Raises UnsupportedError for a queue that does not settle within the limit.
    """
    system = system_of(model, arrival_rates, service_rates, servers, slots, routing, samples)
    system = replace(system, overloaded=settling.first_overloaded(system))
    settings = settings or Settings()
    deadline = None if settings.time_limit is None else time.monotonic() + settings.time_limit
    while system.overloaded != 0:
        if system.overloaded and routing == "least-busy":
            raise UnsupportedError(
                f"class {system.overloaded + 1} is overloaded, so there is no least busy server. Add servers."
            )
        goals_now = _usual_goals(system) if goals is None else goals
        if queue := _Rounds(system, settings, budget, deadline).run(goals_now):
            return queue
        system = replace(system, overloaded=(system.overloaded or len(arrival_rates)) - 1)
    return _labelled(simulated_queue(system, []), "Nothing was run: the load alone shows the overload.", settings)


def _usual_goals(system: System) -> list[Goal]:
    """Figures too small to matter are not chased: waits under 5% of a service time, and shares under 5%."""

    def figure(rank: int, name: str, queue: QueueResult) -> float:
        return getattr(queue.classes[rank] if queue.classes else queue, name)

    floors = {"mean_wait": system.mean_service / 20, "mean_response": 0.0}
    floors |= dict.fromkeys(("block_probability", "abandon_probability"), 0.05)
    ranks = range(len(system.arrival_rates))
    return [Goal(partial(figure, rank, name), floor=floor) for rank in ranks for name, floor in floors.items()]


class _Rounds:
    """The length of each round follows from the figures of the last, so only a time limit depends on the machine."""

    def __init__(self, system: System, settings: Settings, budget: float, deadline: float | None) -> None:
        self.system, self.settings, self.budget, self.deadline = system, settings, budget, deadline
        self.rounds, self.spent, self.seconds_per_work = 0, 0.0, 0.0
        self.least_warm_up = settling.warm_up(system)
        self.cost = REPLICATIONS * system.work_per_customer
        self.for_rare_services = settling.customers_for_rare_services(system) / REPLICATIONS

    def run(self, goals: Sequence[Goal]) -> SimulatedQueue | None:
        """None if the lowest class turns out to grow without bound."""
        system, shortest = self.system, self._first_length()
        may_grow = system.restarts and settling.can_overflow(system) and system.overloaded != 1
        kept: list[list[Tally]] = []
        length, measured, grew = shortest, 0, False
        while True:
            runs = self._round(length)
            growth = np.log([run.growth for run in runs])
            if abs(growth.mean()) > max(4.5 * growth.std(ddof=1) / math.sqrt(REPLICATIONS), 1e-3):
                # A queue that grows in step with time is over twice as long in the second half.
                grows = may_grow and growth.mean() > math.log(1.8)
                if grows and grew:
                    return None
                kept, measured, grew = [], 0, bool(grows)
                length = shortest = self._after_drift(length)
                continue
            kept = [added(kept[index], run.tallies) if kept else run.tallies for index, run in enumerate(runs)]
            queue, measured, grew = simulated_queue(system, kept), measured + length, False
            shortfall = max((goal.shortfall(queue, self.settings.precision) for goal in goals), default=0)
            wanted = measured * min(max(1.2 * min(shortfall, 10) ** 2 - 1, 0.5), 32)
            length = int(min(max(wanted, shortest), self._longest()))
            if shortfall <= 1 or length < max(shortest, measured / 5):
                return self._described(queue, measured, precise=shortfall <= 1)

    def _after_drift(self, length: int) -> int:
        """The length of a fresh start, after runs whose second halves differed from their first."""
        longer = int(min(8 * length, self._longest()))
        if longer < 1.5 * length:
            raise UnsupportedError(
                f"{self.system.name} had not settled after {REPLICATIONS} runs of {length:,} customers, so it is "
                "overloaded or close to it. Add capacity, or allow a longer time limit."
            )
        return longer

    def _first_length(self) -> int:
        rates = self.system.arrival_rates
        length = max(_SHORTEST, 2 * self.least_warm_up, 100 * sum(rates) / min(rates[: self.system.overloaded]))
        limit = self.settings.time_limit
        allowed = self.budget if limit is None else max(limit, _LEAST_SECONDS) * _WORK_A_SECOND
        if not (work := self._work(length)) <= allowed:
            seconds = work / _WORK_A_SECOND
            mend = f" A time limit of {math.ceil(seconds / 60)}min would allow it." if seconds < 86_400 else ""
            raise UnsupportedError(
                f"{self.system.name} settles too slowly to simulate within the limit: it is very large, "
                f"very close to overload, or has a very rare class.{mend}"
            )
        return int(max(length, min(self.for_rare_services, allowed / self.cost / 2)))

    def _warm_up(self, length: float) -> float:
        """It grows with the run, so that any bias left falls faster than the interval narrows."""
        return max(self.least_warm_up, length / 8)

    def _work(self, length: float) -> float:
        return (self._warm_up(length) + length) * self.cost

    def _longest(self) -> float:
        """The length that what is left of the limit allows."""
        work = self.budget - self.spent
        if self.deadline is not None:
            work = 0.9 * (self.deadline - time.monotonic()) / self.seconds_per_work
        return min(work / self.cost - self.least_warm_up, work / self.cost * 8 / 9)

    def _round(self, length: int) -> list[Replication]:
        run = partial(run_replication, self.system, self.settings.seed, int(self._warm_up(length)), length)
        numbers = range(self.rounds * REPLICATIONS, (self.rounds + 1) * REPLICATIONS)
        task = f"Simulating {REPLICATIONS * length:,} {'more ' if self.rounds else ''}customers"
        started, work = time.monotonic(), self._work(length)
        runs = replicate(run, numbers, work, self.settings, task)
        self.rounds, self.spent = self.rounds + 1, self.spent + work
        self.seconds_per_work = max(time.monotonic() - started, 1e-3) / work
        return runs

    def _described(self, queue: SimulatedQueue, length: int, *, precise: bool) -> SimulatedQueue:
        note = (
            f"Simulated with seed {self.settings.seed}: {REPLICATIONS} independent replications of {length:,} "
            "customers, not counting the warm-up."
        )
        if self.system.routing != "shared":
            note += " The figures are those of one server's queue."
        if not precise:
            limit = "limit on customers" if self.deadline is None else "time limit"
            note += f" The {limit} came before the precision of {self.settings.precision * 100:g}%."
        if length < int(self.for_rare_services):
            precise = False
            note += " Very long services were seen too seldom, so waits may be longer than the intervals say."
        return _labelled(queue, note, self.settings, REPLICATIONS * length, precise)


def _labelled(
    queue: SimulatedQueue, note: str, settings: Settings, customers: int = 0, precise: bool = True
) -> SimulatedQueue:
    queue.method_note = note
    for part in (queue, *queue.classes):
        vars(part).update(seed=int(settings.seed), customers=customers, precise=precise)
    return queue
