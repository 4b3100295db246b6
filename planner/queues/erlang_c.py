"""M/M/s in closed form."""

import math
from functools import cached_property

import numpy as np

from planner.queues.arguments import checked_start
from planner.queues.chain import Chain
from planner.queues.counts import CountDistribution
from planner.queues.erlang import ROUNDING, erlang_c, fewest_stable
from planner.queues.numerics import Floats
from planner.queues.result import QueueResult
from planner.queues.times import Endless, Exponential, ExponentialSum, TimeDistribution


class ErlangC(QueueResult):
    """Poisson arrivals, s exponential servers, endless room and patience, first come first served.

    A share C(s, λ/μ) of customers wait, each for an exponential time of rate sμ − λ.
    """

    def __init__(self, arrival_rate: float, service_rate: float, servers: int) -> None:
        self.model = f"M/M/{servers}"
        self.servers, self.offered_rate, self._service_rate = servers, arrival_rate, service_rate
        self._load = load = arrival_rate / service_rate
        self._slack = slack = spare_capacity(arrival_rate, service_rate, servers)
        if slack <= ROUNDING * arrival_rate:
            self._mark_unstable(servers * service_rate)
            self.servers_for_stability = max(fewest_stable(load), servers + 1)
            return
        waits, at_once = erlang_c(float(servers), load, slack / service_rate) if load else (0.0, 1.0)
        self.wait_probability, self._at_once = float(waits), float(at_once)
        self.utilization = load / servers
        self.throughput = arrival_rate
        self.mean_wait = self.wait_probability / slack
        self.mean_response = self.mean_wait + 1 / service_rate
        self.mean_in_queue = arrival_rate * self.mean_wait
        self.mean_in_system = self.mean_in_queue + load

    @cached_property
    def count_distribution(self) -> CountDistribution:
        """Poisson in shape up to s, geometric from there."""
        load = self._load
        if not load:
            return CountDistribution(0, np.ones(1))
        # 40 standard deviations out, Pₙ underflows.
        reach = int(40 * math.sqrt(load)) + 200
        mode = int(load)
        first, last = max(mode - reach, 0), min(mode + reach, int(self.servers))
        below = np.cumprod(np.arange(mode, first, -1) / load)[::-1]
        above = np.cumprod(load / np.arange(mode + 1, last + 1))
        weights = np.concatenate([below, [1.0], above])
        if last < self.servers:
            return CountDistribution(first, weights / weights.sum())
        tail = self.offered_rate / self._slack
        return CountDistribution(first, weights / (weights.sum() + weights[-1] * tail), math.log1p(1 / tail))

    @cached_property
    def wait_distribution(self) -> TimeDistribution:
        return self._wait() if self.stable else Endless()

    @cached_property
    def response_distribution(self) -> TimeDistribution:
        return ExponentialSum(self._wait(), self._service_rate) if self.stable else Endless()

    def time_to_clear(self, start: int) -> float:
        """The mean time until nobody is waiting. A backlog falls at the rate sμ − λ, and under overload never."""
        if (backlog := checked_start(start) - self.servers) <= 0:
            return 0.0
        return backlog / self._slack if self.stable else math.inf

    def _chain_from(self, start: int) -> Chain:
        def arrivals(n: Floats) -> Floats:
            return np.full(n.shape, float(self.offered_rate))

        def service(n: Floats) -> Floats:
            return self._service_rate * np.minimum(n, self.servers)

        return Chain(arrivals, arrivals, service, self.servers, server_rate=self._service_rate)

    def _wait(self) -> Exponential:
        return Exponential(self._slack, zero=self._at_once, positive=self.wait_probability)


def spare_capacity(arrival_rate: float, service_rate: float, servers: int) -> float:
    """sμ − λ. Near saturation the rounding of s·μ alone would cost seven digits, so it is done in integers."""
    slack = servers * service_rate - arrival_rate
    if abs(slack) > 1e-4 * arrival_rate:
        return slack
    (a, b), (c, d) = service_rate.as_integer_ratio(), arrival_rate.as_integer_ratio()
    return (servers * a * d - c * b) / (b * d)
