"""The figures of any birth-and-death queue."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from planner.errors import UnsupportedError
from planner.queues.chain import Chain
from planner.queues.counts import CountDistribution
from planner.queues.fcfs_times import QueueResponse, QueueWait
from planner.queues.result import QueueResult
from planner.queues.times import Endless, Exponential, TimeDistribution

if TYPE_CHECKING:
    from planner.queues.tagged_customer import TaggedCustomer


class BirthDeathQueue(QueueResult):
    """First come first served, with rates that depend only on the number in the system.

    Means follow from Pₙ and Little's law. `counts` is None under overload.
    Past the listed states the rates must be constant.
    """

    def __init__(self, model: str, chain: Chain, counts: CountDistribution | None) -> None:
        self.model, self.servers, self._chain = model, chain.servers, chain
        if counts is None:
            far = np.array([1e15])
            self.offered_rate = float(chain.offered(far)[0])
            self._mark_unstable(float(chain.service(far)[0]))
            return
        self._counts = counts
        n, shares = counts.states, counts.listed
        if counts.tail_mass:
            # The tail counts as one state at its mean.
            n, shares = np.append(n, counts.tail_mean), np.append(shares, counts.tail_mass)
        offered, state = chain.offered(n), chain.snapshot(n, shares)
        self.mean_in_system, self.mean_in_queue, self.utilization, self.wait_probability, admitted, self._found = state
        self.offered_rate = float(offered @ shares)
        self.throughput = float(chain.service(n) @ shares)
        if not admitted:
            self.mean_wait, self.mean_response = 0.0, 1 / float(chain.service(np.ones(1))[0])
            return
        self.mean_wait, self.mean_response = self.mean_in_queue / admitted, self.mean_in_system / admitted
        self.block_probability = float((offered - chain.joining(n)) @ shares) / self.offered_rate
        self.abandon_probability = chain.abandon_rate * self.mean_in_queue / self.offered_rate

    @property
    def count_distribution(self) -> CountDistribution:
        return self._counts

    @cached_property
    def wait_distribution(self) -> TimeDistribution:
        if not self.stable:
            return Endless()
        if not self.wait_probability:
            return Exponential(1.0, zero=1.0, positive=0.0)
        return self._tagged.wait if self._chain.server_rate is None else self._steady_wait

    @cached_property
    def response_distribution(self) -> TimeDistribution:
        rate = self._chain.server_rate
        if not self.stable:
            return Endless()
        if rate is None:
            return self._tagged.response
        return QueueResponse(self._steady_wait, rate) if self.wait_probability else Exponential(rate)

    def _served_within(self, t: float) -> float:
        if not self.abandon_probability:
            return self.wait_distribution.cdf(t)
        if self._chain.server_rate is None:
            return self._tagged.start_of_service.cdf(t)
        return self._steady_wait.served_within(t)

    def _chain_from(self, start: int) -> Chain:
        return self._chain

    @cached_property
    def _steady_wait(self) -> QueueWait:
        chain, first, found = self._chain, self._counts.first, self._listed_found()
        assert chain.server_rate is not None
        free = max(int(chain.servers) - first, 0)
        # Queues longer than this are too rare to show in any figure.
        ahead = found[free : int(np.flatnonzero(found >= 1e-60 * self.wait_probability)[-1]) + 1]
        fewest_ahead = first + free - int(chain.servers)
        capacity = chain.servers * chain.server_rate
        return QueueWait(float(found[:free].sum()), ahead, fewest_ahead, capacity, chain.abandon_rate)

    @cached_property
    def _tagged(self) -> "TaggedCustomer":
        from planner.queues.tagged_customer import TaggedCustomer

        return TaggedCustomer(self._chain, self._listed_found(), self._counts.first)

    def _listed_found(self) -> np.ndarray:
        if self._counts.tail_mass > 1e-18:
            raise UnsupportedError(
                "these rates are so close to overload that the distributions of wait and response time "
                "are too large to compute. The means and Pₙ are exact."
            )
        return self._found[: self._counts.listed.size]
