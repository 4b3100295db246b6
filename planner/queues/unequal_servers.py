"""Exponential servers of unequal speed."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from planner.errors import UnsupportedError
from planner.queues.birth_death import BirthDeathQueue
from planner.queues.chain import Chain, from_log_weights, single_peaked_distribution
from planner.queues.counts import CountDistribution
from planner.queues.erlang import ROUNDING, fewest_stable
from planner.queues.fcfs_times import QueueResponse, QueueWait
from planner.queues.kendall import Kendall
from planner.queues.mixtures import Mixture
from planner.queues.naming import queue_name
from planner.queues.numerics import Floats, one_thread
from planner.queues.result import QueueResult
from planner.queues.times import Endless, Exponential, ExponentialSum, TimeDistribution

MOST_SERVERS = 5_000
# The sum of the cubes of the levels' sizes: about a second.
_MOST_WORK = 3e9
# The elimination loses as many digits as λ over the slowest speed has.
_WIDEST_RATIO = 1e9


def unequal_servers_queue(
    arrival_rate: float,
    service_rates: Sequence[float],
    *,
    capacity: float = math.inf,
    patience: float = math.inf,
) -> QueueResult:
    """Poisson arrivals and one queue, first come first served, for servers with these rates."""
    groups = sorted(Counter(map(float, service_rates)).items(), reverse=True)
    speeds, sizes = (np.array(column) for column in zip(*groups, strict=True))
    _refuse_large(sizes)
    if arrival_rate > _WIDEST_RATIO * speeds[-1]:
        raise UnsupportedError(
            "with unequal servers, the arrival rate may be at most a billion times the slowest service rate."
        )
    return UnequalServers(arrival_rate, speeds, sizes, capacity, patience)


class UnequalServers(BirthDeathQueue):
    """An arrival takes the fastest idle server and stays on it; nobody waits while a server is idle.

    Below s customers, the state is the number busy at each speed. From s on, the servers act as one of rate
    Σμ. So Pₙ is that of a birth-and-death chain whose μₙ is the mean total speed with n busy.
    """

    def __init__(
        self, arrival_rate: float, speeds: Floats, sizes: np.ndarray, capacity: float, patience: float
    ) -> None:
        servers, total = int(sizes.sum()), math.fsum(speeds * sizes)
        self._speeds, self._output_shares, self._total = speeds, speeds * sizes / total, total
        self._slack, self._unlimited = total - arrival_rate, capacity == patience == math.inf
        # Without arrivals, only the first customer's server matters.
        mean_speeds, self._taken = _busy_levels(arrival_rate or float(speeds[-1]) * 1e-30, speeds, sizes)

        def offered(n: Floats) -> Floats:
            return np.full(n.shape, float(arrival_rate))

        def joining(n: Floats) -> Floats:
            return offered(n) * (n < capacity)

        def service(n: Floats) -> Floats:
            return mean_speeds[np.minimum(n, servers).astype(np.intp)]

        chain = Chain(offered, joining, service, servers, capacity, 1 / patience)
        model = queue_name(Kendall("M", "M", servers, capacity), unequal_servers=True, patience=patience)
        overloaded = self._unlimited and self._slack <= ROUNDING * arrival_rate
        super().__init__(model, chain, None if overloaded else self._solve_counts(chain, arrival_rate))
        if overloaded:
            self.servers_for_stability = servers + fewest_stable(max(-self._slack, 0) / speeds[0])
            self.method_note = "The servers needed for stability assume that those added match the fastest."

    def _solve_counts(self, chain: Chain, arrival_rate: float) -> CountDistribution:
        if not arrival_rate:
            return CountDistribution(0, np.ones(1))
        servers = int(chain.servers)
        logs = np.append(0, np.cumsum(chain.log_ratio(np.arange(float(servers)))))
        if self._unlimited:
            return from_log_weights(0, logs, math.log1p(self._slack / arrival_rate))
        # The mean speeds need not rise with n, so only the queue is known to have a single peak.
        queue = single_peaked_distribution(
            Chain(
                chain.offered,
                lambda waiting: chain.joining(waiting + servers),
                lambda waiting: chain.service(waiting + servers),
                0,
                chain.largest - servers,
                chain.abandon_rate,
            )
        )
        if queue.first:
            return CountDistribution(servers + queue.first, queue.listed)
        return from_log_weights(0, np.append(logs[:-1], logs[-1] + np.log(queue.listed / queue.listed[0])))

    @cached_property
    def wait_distribution(self) -> TimeDistribution:
        if not self.stable:
            return Endless()
        at_once = Exponential(self._total, zero=1.0, positive=0.0)
        if not self.wait_probability:
            return at_once
        return Mixture([(self._at_once.sum(), at_once), (self.wait_probability, self._delay)])

    @cached_property
    def response_distribution(self) -> TimeDistribution:
        """Whoever waits gets the first server to finish, and which that is does not depend on the wait."""
        if not self.stable:
            return Endless()
        speeds = self._speeds.tolist()
        parts: list[tuple[float, TimeDistribution]]
        parts = [(share, Exponential(mu)) for share, mu in zip(self._at_once, speeds, strict=True)]
        if self.wait_probability:
            delay = self._delay
            for share, mu in zip(self.wait_probability * self._output_shares, speeds, strict=True):
                stay = QueueResponse(delay, mu) if isinstance(delay, QueueWait) else ExponentialSum(delay, mu)
                parts.append((share, stay))
        return Mixture(parts)

    def _served_within(self, t: float) -> float:
        if not self.abandon_probability:
            return self.wait_distribution.cdf(t)
        assert isinstance(self._delay, QueueWait)
        return float(self._at_once.sum()) + self.wait_probability * self._delay.served_within(t)

    def _chain_from(self, start: int) -> Chain:
        # The mean speeds hold in the long run only.
        return QueueResult._chain_from(self, start)

    @cached_property
    def _at_once(self) -> Floats:
        """The shares of admitted customers who start at once, at each speed."""
        taken = self._taken[self._counts.first : self._counts.last + 1]
        return self._found[: len(taken)] @ taken

    @cached_property
    def _delay(self) -> Exponential | QueueWait:
        """The wait of those who have one."""
        if self._unlimited:
            return Exponential(self._slack)
        queued = self._counts.first - int(self.servers)
        ahead = np.trim_zeros(self._found[max(-queued, 0) :], "b") / self.wait_probability
        return QueueWait(0.0, ahead, max(queued, 0), self._total, self._chain.abandon_rate)


def _refuse_large(sizes: np.ndarray) -> None:
    widths = np.ones(1)
    for size in sizes:
        if sizes.sum() > MOST_SERVERS or ((widths := np.convolve(widths, np.ones(size + 1))) ** 3).sum() > _MOST_WORK:
            raise UnsupportedError(
                f"{sizes.sum():,} unequal servers of {sizes.size:,} speeds are too many to solve. The limit is 12 "
                "servers that all differ, 9 at each of 4 speeds, 25 at each of 3, 270 at each of 2, and "
                f"{MOST_SERVERS:,} in all. Round the speeds, so that more of them are equal."
            )


@one_thread()
def _busy_levels(arrival_rate: float, speeds: Floats, sizes: np.ndarray) -> tuple[Floats, Floats]:
    """With n busy: the mean total speed, for n ≤ s, and the chance that an arrival takes each speed, for n < s.

    Levels are eliminated from the top. Each diagonal is set as a sum of rates, which keeps its digits.
    """
    busy = np.indices(sizes + 1).reshape(sizes.size, -1).T
    strides = np.append(np.cumprod(sizes[:0:-1] + 1)[::-1], 1)
    totals = busy.sum(axis=1)
    levels = np.split(np.argsort(totals, kind="stable"), np.cumsum(np.bincount(totals))[:-1])
    place = np.empty(totals.size, np.intp)
    for states in levels:
        place[states] = np.arange(states.size)
    taken, speed = (busy < sizes).argmax(axis=1), busy @ speeds
    returns, ascents = np.zeros((1, 1)), []
    for lower, upper in zip(levels[-2::-1], levels[:0:-1], strict=True):
        np.fill_diagonal(returns, 0)
        time_spent = np.linalg.inv(np.diag(speed[upper] + returns.sum(axis=1)) - returns)
        ascents.append(np.maximum(time_spent[place[lower + strides[taken[lower]]]], 0))
        down = np.zeros((upper.size, lower.size))
        rows, group = np.nonzero(busy[upper])
        down[rows, place[upper[rows] - strides[group]]] = busy[upper[rows], group] * speeds[group]
        returns = arrival_rate * ascents[-1] @ down
    shares, mean_speeds, chances = np.ones(1), [0.0], []
    for lower, upper, ascent in zip(levels, levels[1:], reversed(ascents), strict=False):
        chances.append(np.bincount(taken[lower], shares, sizes.size))
        shares = shares @ ascent
        shares /= shares.sum()
        mean_speeds.append(shares @ speed[upper])
    return np.array(mean_speeds), np.array(chances)
