"""G/M/s at any number of servers."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from planner.queues.counts import CountDistribution, normalized
from planner.queues.general.phases import Phases, gamma_phases, wait_decay
from planner.queues.general.solution import Solution, fewest_present, from_logs
from planner.queues.numerics import Floats
from planner.queues.times import Exponential, TimeDistribution


class ExponentialService(Solution):
    """Renewal arrivals with transform φ, and s exponential servers (Takács).

    Those who wait do so for an exponential time of rate x = s·(1 − σ), where σ = φ(x). The odds against
    waiting are (1 − σ)·Σⱼ C(s, j)·Πᵢ≤ⱼ((1 − φ(i))/φ(i))·(s·(1 − φ(j)) − j) / ((1 − φ(j))·(x − j)),
    over j = 1…s. Every term is positive.
    """

    def __init__(self, arrivals: Phases, load: float, servers: int) -> None:
        self._arrivals, self._load, self._servers = arrivals, load, servers
        self._rate = servers * wait_decay(arrivals, gamma_phases(1.0), load / servers)
        odds = self._log_odds_against_waiting()
        self.wait_probability, self._at_once = float(special.expit(-odds)), float(special.expit(odds))
        self.mean_wait = self.wait_probability / self._rate

    def wait(self) -> TimeDistribution:
        return Exponential(self._rate, zero=self._at_once, positive=self.wait_probability)

    def counts(self) -> CountDistribution:
        """From s downward, as each Pₙ follows from those above it without a subtraction."""
        load, servers = self._load, self._servers
        first = fewest_present(load, self._arrivals.scv)
        decay = -float(self._arrivals.log_transform(self._rate / load))
        steps = self._steps_by_phases(first) if self._arrivals.parts else self._steps_by_clock(first)
        # What arrivals find, from `first` to s − 1.
        log_found = np.append(0, np.cumsum(np.fromiter(steps, float)[::-1]))
        found = normalized(first, from_logs(log_found), decay).listed
        # Arrivals that find n − 1 balance the departures that leave n − 1.
        shares = load * found / np.arange(first + 1, servers + 1)
        above = CountDistribution(first + 1, shares, decay)
        rest = 0.0 if first else max(1 - shares.sum() - above.tail_mass, 0.0)
        return CountDistribution(first, np.append(rest, shares), decay)

    def _log_odds_against_waiting(self) -> float:
        load, servers = self._load, self._servers
        # The terms peak before j = 2·(s − load), within a few √s.
        reach = 2 * (servers - load) + 20 * math.sqrt(servers * (1 + self._arrivals.scv)) + 50
        j = np.arange(1.0, min(servers, int(reach)) + 1)
        log_stay = self._arrivals.log_transform(j / load)
        log_leave = np.log(-np.expm1(log_stay))
        products = np.cumsum(np.log((servers - j + 1) / j) + log_leave - log_stay)
        last = np.log(j / load * servers / load * self._slope(j / load, self._rate / load))
        return float(special.logsumexp(products - log_leave + last)) + math.log(self._rate / servers)

    def _slope(self, u: Floats, root: float) -> Floats:
        """How fast (1 − φ(u))/u falls between u and the root; by a wider difference where the two are close."""
        step = 1e-5 * (root + 1 / (1 + self._arrivals.scv))
        middle, half = (u + root) / 2, np.maximum(np.abs(u - root) / 2, step)
        wide = half > step
        ends = np.where(wide, np.minimum(u, root), middle - half), middle + half
        low, high = (-np.expm1(self._arrivals.log_transform(end)) / end for end in ends)
        return (low - high) / (2 * half)

    def _steps_by_phases(self, first: int) -> Iterator[float]:
        """log(found n / found n − 1) for n = s − 1 down to first + 1, from the balance of each arrival phase."""
        from scipy.linalg.lapack import dtbtrs

        start, onward, ending = self._arrivals.chain

        def time_in_phases(entering: Floats, leaving: float) -> Floats:
            return dtbtrs(np.array([onward + ending + leaving / self._load, -onward]), entering, uplo="L")[0]

        above = time_in_phases(start, self._rate)
        for n in range(self._servers - 1, first, -1):
            # Time in state n for each entry from n + 1, and for each entry from n − 1.
            from_above, from_below = time_in_phases(np.array([above / above.sum(), start]).T, n).T
            rises, falls = float(from_below @ ending), float(from_above.sum()) * n / self._load
            above = rises * from_above + falls * from_below
            yield math.log(max(rises, 1e-300) / falls)

    def _steps_by_clock(self, first: int) -> Iterator[float]:
        """The same for constant gaps, in which the number who leave is binomial."""
        gap, servers = 1 / self._load, self._servers
        gone = np.arange(min(servers, 300) + 1.0)

        def departures(present: int, time: float | Floats) -> Floats:
            ways = np.append(0, np.cumsum(np.log(np.maximum(present - gone[:-1], 1e-300) / gone[1:])))
            stay = np.maximum(present - gone, 0)
            return np.exp(ways + gone * np.log(-np.expm1(-time)) - stay * time)

        # Per arrival that finds s − 1, the system drops to s − 1 at time t of a gap at the rate s·exp(−x·t).
        nodes, weights = special.roots_legendre(96)
        span = min(gap, 40 / self._rate)
        times = span * (nodes + 1) / 2
        drops = weights * span / 2 * servers * np.exp(-self._rate * times)
        landing = drops @ departures(servers - 1, gap - times[:, None])
        for n in range(servers - 1, first, -1):
            # Entry i of `landing` is the flow from n and above to n − i, per arrival that finds n.
            falls = float(landing[1:].sum())
            yield -n * gap - math.log(falls)
            landing = np.append(departures(n, gap)[1:] + landing[1:] * math.exp(-n * gap) / falls, 0)
