"""The distribution of the number in the system, Pₙ."""

import math
from dataclasses import dataclass

import numpy as np

from planner.queues.numerics import ArrayFunction, Floats, integrate, octaves
from planner.queues.times import TAIL_LENGTH

# Past this many terms a geometric tail is smooth enough to integrate.
_TERMS_SUMMED = 65_536


@dataclass(frozen=True)
class CountDistribution:
    """Listed probabilities from `first` on, then a tail that falls by exp(-decay_rate) a state."""

    first: int
    listed: Floats
    decay_rate: float = math.inf

    @property
    def last(self) -> int:
        return self.first + self.listed.size - 1

    @property
    def states(self) -> Floats:
        return np.arange(self.first, self.last + 1, dtype=float)

    @property
    def tail_mass(self) -> float:
        return float(self.listed[-1]) / math.expm1(min(self.decay_rate, 700)) if self._has_tail else 0.0

    @property
    def tail_mean(self) -> float:
        """The mean number in the system, given that it is past those listed."""
        return self.last - 1 / math.expm1(-self.decay_rate)

    @property
    def has_long_tail(self) -> bool:
        """Whether `expectation` needs to be told the breaks."""
        return self._has_tail and self.decay_rate * _TERMS_SUMMED < TAIL_LENGTH

    @property
    def _has_tail(self) -> bool:
        return self.decay_rate < math.inf and self.listed[-1] > 0

    def pmf(self, n: int) -> float:
        if n > self.last:
            return float(self.listed[-1]) * math.exp(-self.decay_rate * (n - self.last))
        return float(self.listed[n - self.first]) if n >= self.first else 0.0

    def quantile(self, p: float) -> int:
        """The smallest n with P(N ≤ n) ≥ p, for p < 1."""
        if self.tail_mass > 1 - p:
            return self.last + math.ceil(math.log(self.tail_mass / (1 - p)) / self.decay_rate)
        return min(self.first + int(np.searchsorted(np.cumsum(self.listed), p)), self.last)

    def expectation(self, function: ArrayFunction, breaks: Floats) -> float:
        """Σ function(n)·Pₙ, or infinity if it overflows. The function sees whole numbers only."""
        with np.errstate(all="ignore"):
            values = function(self.states)
            total = float(values @ self.listed)
            if not math.isfinite(total):
                # An overflow does no harm where the terms before it have died away.
                terms = np.abs(values * self.listed)
                usable = int(np.argmin(np.isfinite(terms)))
                before = float(terms[:usable].sum())
                died_away = usable > np.argmax(self.listed) and terms[usable - 1] < 1e-13 * before
                return float(values[:usable] @ self.listed[:usable]) if died_away else math.inf
            return total + self._tail_sum(function, breaks, total) if self._has_tail else total

    def _tail_sum(self, function: ArrayFunction, breaks: Floats, head: float) -> float:
        total, done = 0.0, 0
        stride = math.ceil(0.6 * TAIL_LENGTH / self.decay_rate)
        while done < _TERMS_SUMMED:
            steps = np.arange(done + 1.0, min(done + stride, _TERMS_SUMMED) + 1.0)
            terms = function(self.last + steps) * np.exp(-self.decay_rate * steps) * self.listed[-1]
            total, done = total + float(terms.sum()), int(steps[-1])
            if not math.isfinite(total):
                return math.inf
            if done >= stride and abs(terms[-1]) / self.decay_rate <= 1e-11 * abs(head + total):
                return total
        return total + self._far_tail(function, breaks, done)

    def _far_tail(self, function: ArrayFunction, breaks: Floats, done: int) -> float:
        """Joining the values by straight lines turns the sum into an integral, up to a known factor."""
        rate = self.decay_rate

        def weighted(x: Floats) -> Floats:
            whole = np.floor(x)
            left = np.where(whole > done, function(self.last + whole), 0)
            joined = left + (x - whole) * (function(self.last + whole + 1) - left)
            return joined * np.exp(-rate * x)

        total = 0.0
        edges = done + octaves(1, TAIL_LENGTH / rate)
        corners = (np.floor(breaks - self.last)[:, None] + np.arange(-1, 3)).ravel()
        while True:
            edges = np.union1d(edges, corners[(corners > edges[0]) & (corners < edges[-1])])
            total += integrate(weighted, edges, 1e-8)
            if not abs(weighted(edges[-1:])[0]) / rate > 1e-11 * abs(total):
                return total * float(self.listed[-1]) * (rate / 2 / math.sinh(rate / 2)) ** 2
            edges = edges[-1] + np.array([0, TAIL_LENGTH / rate])


def normalized(first: int, weights: Floats, decay_rate: float = math.inf) -> CountDistribution:
    total = weights.sum() + CountDistribution(first, weights, decay_rate).tail_mass
    return CountDistribution(first, weights / total, decay_rate)
