"""M/M/s with priority classes."""

import math
from collections.abc import Sequence
from functools import cached_property
from numbers import Real

from planner.errors import UnsupportedError
from planner.queues.counts import CountDistribution
from planner.queues.disciplines.many_servers import ManyServerClass
from planner.queues.disciplines.one_server import OneServerClass
from planner.queues.disciplines.restart import RestartClass
from planner.queues.erlang import fewest_stable
from planner.queues.erlang_c import ErlangC
from planner.queues.kendall import Kendall
from planner.queues.mixtures import Mixture
from planner.queues.result import QueueResult
from planner.queues.times import TimeDistribution

_NOTES = {
    "PR": "",
    "PR-resume": "The latest arrival of the lowest class in service is pre-empted, and resumes ahead of its "
    "class on the next free server.",
    "PR-restart": "A pre-empted job repeats the same work from its start, ahead of its class, and its lost "
    "tries count as time in service.",
}


def priority_queue(
    arrival_rates: Sequence[float], service_rates: float | Sequence[float], servers: int, discipline: str
) -> QueueResult:
    """Poisson classes, highest first, with exponential service and endless room. Each class keeps its order.

    "PR" lets a service finish. "PR-resume" and "PR-restart" interrupt it for a higher class.
    """
    rates = [float(rate) for rate in arrival_rates]
    mus = [float(service_rates)] * len(rates) if isinstance(service_rates, Real) else list(service_rates)  # type: ignore[arg-type]
    if servers > 1 and len(set(mus)) > 1:
        raise UnsupportedError("priority classes with different service times are solved on one server only.")
    if servers > 1 and discipline == "PR-restart" and any(rates[:-1]):
        raise UnsupportedError("PR-restart is solved on one server only.")
    return PriorityQueue(rates, mus, int(servers), discipline)


class PriorityQueue(QueueResult):
    """The figures over all customers: sums over the classes, or means weighted by their arrival rates."""

    def __init__(self, rates: list[float], mus: list[float], servers: int, discipline: str) -> None:
        self.model = str(Kendall("M", "M", servers, discipline=discipline))
        self.servers, self.offered_rate, self.method_note = servers, math.fsum(rates), _NOTES[discipline]
        self.classes = tuple(_solve_class(rates, mus, servers, discipline, k) for k in range(len(rates)))
        load = 0.0
        for k, part in enumerate(self.classes):
            part.model = f"{self.model}, class {k + 1}"
            load += rates[k] / mus[k]
            # Work that restarts waste on more servers is not known.
            if not part.stable and not isinstance(part, RestartClass):
                part.servers_for_stability = max(fewest_stable(load), servers + 1)
        # A class without arrivals has the figures that a customer of it would meet, and no weight.
        self._shares = [
            (part.offered_rate / self.offered_rate, part) for part in self.classes if part.offered_rate
        ] or [(1.0, self.classes[0])]
        for name in ("utilization", "throughput", "mean_in_system", "mean_in_queue"):
            setattr(self, name, sum(getattr(part, name) for part in self.classes))
        for name in ("mean_wait", "mean_response", "wait_probability"):
            setattr(self, name, sum(share * getattr(part, name) for share, part in self._shares))
        self.utilization, self.wait_probability = min(self.utilization, 1.0), min(self.wait_probability, 1.0)
        lowest = self._shares[-1][1]
        self.stable, self.servers_for_stability = lowest.stable, lowest.servers_for_stability
        alike = {mu for rate, mu in zip(rates, mus, strict=True) if rate} or {mus[0]}
        wasteful = discipline == "PR-restart" and len(self._shares) > 1
        self._common_rate = alike.pop() if len(alike) == 1 and not wasteful else None

    @cached_property
    def count_distribution(self) -> CountDistribution:
        """Where all jobs are alike and no work is lost, the order of service does not change their number."""
        if self._common_rate is None:
            raise UnsupportedError(
                "Pₙ over all priority classes is not computed where their service times differ, or under "
                "PR-restart. The means are exact."
            )
        return ErlangC(self.offered_rate, self._common_rate, int(self.servers)).count_distribution

    @cached_property
    def wait_distribution(self) -> TimeDistribution:
        return Mixture((share, part.wait_distribution) for share, part in self._shares)

    @cached_property
    def response_distribution(self) -> TimeDistribution:
        return Mixture((share, part.response_distribution) for share, part in self._shares)

    def _served_within(self, t: float) -> float:
        return sum(share * part._served_within(t) for share, part in self._shares)


def _solve_class(rates: list[float], mus: list[float], servers: int, discipline: str, k: int) -> QueueResult:
    preemptive = discipline != "PR"
    if not any(rates[:k]) and (preemptive or not any(rates[k + 1 :])):
        return ErlangC(rates[k], mus[k], servers)
    if servers > 1:
        return ManyServerClass(rates, mus[k], servers, k, preemptive=preemptive)
    streams = list(zip(rates, mus, strict=True))
    if discipline == "PR-restart":
        return RestartClass(streams, k)
    return OneServerClass(streams, k, preemptive=preemptive)
