"""A queue's figures from tallies, with a confidence interval for each."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate
from operator import attrgetter
from typing import Any

import numpy as np

from planner.errors import InputError, UnsupportedError, quoted
from planner.queues.counts import CountDistribution
from planner.queues.erlang import fewest_stable
from planner.queues.result import FIGURES, QueueResult
from planner.queues.times import Endless, TimeDistribution
from planner.simulation.confidence import CONFIDENCE, Interval, interval_of
from planner.simulation.histogram import ObservedTime
from planner.simulation.settling import loads
from planner.simulation.system import System
from planner.simulation.tally import Tally, added

Figure = Callable[[QueueResult], float]
# A run that saw no customer fare badly cannot rule out a few bursts of them.
_UNSEEN_BURSTS = 3


class Observed(QueueResult):
    """The figures of one tally. There is none where the highest class is overloaded."""

    method = "simulated"

    def __init__(self, system: System, tally: Tally | None, rank: int | None = None) -> None:
        self.model = system.name if rank is None else f"{system.name}, class {rank + 1}"
        overloaded = system.overloaded is not None and (rank is None or rank >= system.overloaded)
        self.servers, self._tally = system.servers, None if overloaded else tally
        self.offered_rate = sum(system.line_rates) if rank is None else system.line_rates[rank]
        if overloaded or not tally:
            self._set_overloaded(system, tally, rank)
            return
        admitted, offered = max(tally.admitted, 1), max(tally.admitted + tally.blocked, 1)
        if system.model.population < math.inf:
            self.offered_rate = (tally.admitted + tally.blocked) / tally.time
        # Little's law with the arrival rate as given, which is known better than it was observed.
        rate = self.offered_rate / offered
        self.block_probability, self.abandon_probability = tally.blocked / offered, tally.abandoned / offered
        self.throughput = self.offered_rate * (1 - self.block_probability - self.abandon_probability)
        self.utilization = min(rate * tally.service_sum / self.servers, 1.0)
        self.mean_in_queue = rate * tally.wait_sum
        self.mean_in_system = rate * (tally.wait_sum + tally.service_sum)
        self.mean_wait = tally.wait_sum / admitted
        self.mean_response = (tally.wait_sum + tally.service_sum) / admitted
        self.wait_probability = tally.waited / admitted

    @cached_property
    def count_distribution(self) -> CountDistribution:
        if not self._tally:
            raise UnsupportedError("there is no Pₙ for a queue that grows without bound.")
        return CountDistribution(self._tally.in_system.first, self._tally.in_system.weights / self._tally.time)

    @cached_property
    def wait_distribution(self) -> TimeDistribution:
        return self._distribution("waits")

    @cached_property
    def response_distribution(self) -> TimeDistribution:
        return self._distribution("responses")

    def _served_within(self, t: float) -> float:
        return self._distribution("starts").cdf(t)

    def _distribution(self, name: str) -> TimeDistribution:
        if self._tally:
            return ObservedTime(getattr(self._tally, name), self._tally.admitted)
        # Overloaded classes wait for ever, and those above them as observed.
        stable = [part for part in self.classes if isinstance(part, Observed) and part._tally]
        if not stable:
            return Endless()
        tally = sum((part._tally for part in stable if part._tally), Tally())
        share = sum(part.offered_rate for part in stable) / self.offered_rate
        return ObservedTime(getattr(tally, name), tally.admitted / share)

    def _set_overloaded(self, system: System, tally: Tally | None, rank: int | None) -> None:
        """The highest overloaded class takes all that is left of the servers."""
        if tally:
            self._mark_unstable(tally.admitted / tally.time)
            busy = min(tally.service_sum / tally.time / self.servers, 1.0)
        else:
            self._mark_unstable(0.0 if rank else system.total_speed / system.class_times[0])
            busy = 0.0
        self.utilization = busy if rank else 1.0
        if system.routing == "shared" and not (system.speeds or system.restarts):
            load = float(loads(system)[: None if rank is None else rank + 1].sum()) * system.servers
            self.servers_for_stability = max(fewest_stable(load), int(system.servers) + 1)


def observed(system: System, tallies: Sequence[Tally]) -> Observed:
    """From the tally of all customers, and those of the classes if there are several."""
    whole = Observed(system, tallies[0] if tallies else None)
    if system.model.has_priorities:
        count = len(system.arrival_rates)
        whole.classes = tuple(Observed(system, tallies[k - count] if tallies else None, k) for k in range(count))
        if not whole.stable:
            waiting = sum(part.offered_rate * part.wait_probability for part in whole.classes)
            whole.wait_probability = min(waiting / whole.offered_rate, 1.0)
    return whole


class SimulatedQueue(Observed):
    """The figures over all replications together."""

    classes: tuple["SimulatedQueue", ...]
    precise = True  # whether the run reached its goals before its limit
    _INTERNAL = (*QueueResult._INTERNAL, "seed", "customers")
    seed = 0
    customers = 0  # measured, in all replications

    def __init__(
        self,
        pooled: QueueResult,
        replications: Sequence[QueueResult],
        all_but_one: Sequence[QueueResult],
        unlucky: QueueResult,
    ) -> None:
        vars(self).update(vars(pooled))
        self._replications, self._all_but_one, self._unlucky = replications, all_but_one, unlucky
        self.classes = tuple(
            SimulatedQueue(
                part,
                [each.classes[rank] for each in replications],
                [each.classes[rank] for each in all_but_one],
                unlucky.classes[rank],
            )
            for rank, part in enumerate(pooled.classes)
        )

    def interval(self, figure: str | Figure) -> Interval:
        """The estimate and the 95% confidence interval of a figure: its name, or a function of a result.

        For example `interval("mean_wait")` or `interval(lambda queue: queue.service_level(20))`.
        """
        if not callable(figure):
            if figure not in FIGURES:
                raise InputError(f"{quoted(figure)} is not a figure. Give a function, or one of {', '.join(FIGURES)}.")
            figure = attrgetter(figure)
        estimate = float(figure(self))
        if not self._replications:
            return Interval(estimate, estimate, estimate)
        # A percentile of all runs together varies more than those of short runs suggest. The jackknife sees that.
        rest = np.array([figure(each) for each in self._all_but_one])
        spread = float(rest.std(ddof=1)) * (rest.size - 1) if np.isfinite(rest).all() else 0.0
        _, low, high = interval_of([figure(each) for each in self._replications], estimate, spread)
        unlucky = float(figure(self._unlucky))
        return Interval(estimate, min(low, unlucky), max(high, unlucky))

    def to_dict(self) -> dict[str, Any]:
        run = {"seed": self.seed, "replications": len(self._replications), "customers": self.customers}
        return super().to_dict() | {
            "intervals": {name: bounds(self.interval(name)) for name in FIGURES},
            "simulation": run | {"confidence": CONFIDENCE, "precise": self.precise},
        }


def bounds(interval: Interval) -> list[float | None]:
    """The two ends as JSON has them."""
    return [end if math.isfinite(end) else None for end in interval[1:]]


def simulated_queue(system: System, replications: Sequence[list[Tally]]) -> SimulatedQueue:
    nothing = [Tally() for _ in replications[0]] if replications else []
    *before, pooled = accumulate(replications, added, initial=nothing)
    *after, _ = accumulate(reversed(replications), added, initial=nothing)
    return SimulatedQueue(
        observed(system, pooled),
        [observed(system, tallies) for tallies in replications],
        [observed(system, added(*sides)) for sides in zip(before, reversed(after), strict=True)],
        observed(system, [_unlucky(system, tally) for tally in pooled]),
    )


def _unlucky(system: System, tally: Tally) -> Tally:
    """With a few more customers who fare as badly as the model allows, which gives rare events an upper bound."""
    model = system.model
    if system.is_clockwork and system.is_plain and model.patience == math.inf and system.routing != "random":
        return tally
    # While all servers are busy, about 1 / (1 − load) customers come in a row, or √servers near full load.
    load = float(loads(system).sum())
    run = min(1 / max(1 - load, 1e-9), 2 + math.sqrt(system.servers))
    extra = _UNSEEN_BURSTS * run * max(1, model.arrivals.cv**2)
    waiting = extra * (system.servers < min(model.capacity, model.population))
    return replace(
        tally,
        blocked=tally.blocked + extra * (model.capacity < model.population or model.balking > 0),
        admitted=tally.admitted + extra,
        abandoned=tally.abandoned + waiting * (model.patience < math.inf),
        waited=tally.waited + waiting,
        wait_sum=tally.wait_sum + (waiting and waiting * run * system.mean_service / system.servers),
        service_sum=tally.service_sum * (1 + extra / max(tally.admitted, 1)),
    )
