"""The distribution of one service time, with a mean of 1."""

import math
from abc import abstractmethod
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from planner.queues.erlang import log_poisson
from planner.queues.numerics import ArrayFunction, Floats, integrate, octaves
from planner.queues.times import TimeDistribution

if TYPE_CHECKING:
    from planner.queues.general.shape import Shape

# A gamma density can be infinite at 0, so times shorter than this are lumped into an atom there.
_INSTANT = 1e-13
# Normal scores, out to where probabilities underflow: a power of a lognormal time has its weight far out.
_SCORES = np.concatenate([np.arange(-8.0, 10.0), np.arange(10.0, 37.0, 2)])


@lru_cache(maxsize=1024)
def service_time(shape: "Shape") -> TimeDistribution:
    if shape.name == "deterministic":
        return Constant(1.0)
    if shape.name == "hyperexponential":
        return Hyperexponential(shape)
    return Lognormal(shape.cv) if shape.name == "lognormal" else Gamma(shape.cv)


class Constant(TimeDistribution):
    decay_rate = math.inf

    def __init__(self, time: float) -> None:
        self._time, self.atoms = time, ((time, 1.0),)

    def cdf(self, t: float) -> float:
        return float(t >= self._time)

    def sf(self, t: float) -> float:
        return float(t < self._time)

    def density(self, t: Floats) -> Floats:
        return np.zeros_like(t)

    def knots(self) -> Floats:
        return np.array([0.0, 1.0])

    def quantile(self, p: float) -> float:
        return self._time

    def expectation(self, function: ArrayFunction, breaks: Floats) -> float:
        return float(function(np.array([self._time]))[0])


class WideTime(TimeDistribution):
    """A time whose knots reach to where its density underflows, so that its tail may be heavy."""

    tolerance = 1e-9

    def expectation(self, function: ArrayFunction, breaks: Floats) -> float:
        edges = self.knots()
        edges = np.union1d(edges, breaks[(breaks > 0) & (breaks < edges[-1])])
        with np.errstate(all="ignore"):
            density = self.density(edges[1:])
            terms = np.abs(function(edges[1:]) * density * edges[1:])[: np.flatnonzero(density)[-1] + 1]
            # An overflow, or the end of the knots, does no harm where the terms before it have died away.
            usable = int(np.argmin(np.isfinite(np.append(terms, np.inf))))
            if not usable or terms[usable - 1] > 1e-9 * terms[:usable].sum() + 1e-100:
                return math.inf
            total = integrate(lambda t: function(t) * self.density(t), edges[: usable + 1], self.tolerance)
        return total + sum(float(function(np.array([t]))[0]) * mass for t, mass in self.atoms if mass)


class SpreadTime(WideTime):
    """A service time with a density, whose probabilities can be had for arrays of times."""

    @abstractmethod
    def below(self, t: Floats) -> Floats: ...

    @abstractmethod
    def above(self, t: Floats) -> Floats: ...

    @abstractmethod
    def _landmarks(self) -> Floats:
        """Rising positive times from the near tail to the far one."""

    def cdf(self, t: float) -> float:
        return float(self.below(np.array([t]))[0]) if t else 0.0

    def sf(self, t: float) -> float:
        return float(self.above(np.array([t]))[0]) if t else 1.0

    def knots(self) -> Floats:
        return self._knots

    @cached_property
    def _knots(self) -> Floats:
        logs = np.log(self._landmarks())
        # Across a factor of 4, a power of t is still close to a polynomial.
        pieces = np.append(0, np.cumsum(np.ceil(np.diff(logs) / math.log(4))))
        return np.append(0, np.exp(np.interp(np.arange(pieces[-1] + 1), pieces, logs)))


class Gamma(SpreadTime):
    """Shape and rate 1/cv². Exponential and Erlang times are the cases with a whole shape."""

    def __init__(self, cv: float) -> None:
        self.decay_rate = self._order = order = cv**-2
        # The density is taken relative to t = 1, so that a large shape costs no digits.
        plain = order * (math.log(order) - 1) - math.lgamma(order)
        self._log_at_one = plain if order < 30 else math.log(order) + float(log_poisson(order, order))
        self._shortest = _INSTANT if cv > 1 else 0.0
        self.atoms = ((0.0, self.cdf(self._shortest)),)

    def below(self, t: Floats) -> Floats:
        return special.gammainc(self._order, self._order * t)

    def above(self, t: Floats) -> Floats:
        return special.gammaincc(self._order, self._order * t)

    def density(self, t: Floats) -> Floats:
        logs = np.log(np.maximum(t, 1e-300))
        return np.exp(self._log_at_one + self._order * (logs - (t - 1)) - logs) * (t > self._shortest)

    def quantile(self, p: float) -> float:
        return float(special.gammaincinv(self._order, p)) / self._order

    def _landmarks(self) -> Floats:
        tails = special.ndtr(-np.abs(_SCORES))
        early, late = special.gammaincinv(self._order, tails), special.gammainccinv(self._order, tails)
        times = np.where(_SCORES < 0, early, late) / self._order
        return np.append(self._shortest, times[times > _INSTANT]) if self._shortest else times


class Lognormal(SpreadTime):
    decay_rate = 0.0

    def __init__(self, cv: float) -> None:
        self._sigma = math.sqrt(math.log1p(cv**2))

    def below(self, t: Floats) -> Floats:
        return special.ndtr(self._score(t))

    def above(self, t: Floats) -> Floats:
        return special.ndtr(-self._score(t))

    def density(self, t: Floats) -> Floats:
        return np.exp(-(self._score(t) ** 2) / 2) / (np.maximum(t, 1e-300) * self._sigma * math.sqrt(math.tau))

    def quantile(self, p: float) -> float:
        return math.exp(self._sigma * (float(special.ndtri(p)) - self._sigma / 2))

    def _score(self, t: Floats) -> Floats:
        return np.log(np.maximum(t, 1e-300)) / self._sigma + self._sigma / 2

    def _landmarks(self) -> Floats:
        return np.exp(self._sigma * (_SCORES - self._sigma / 2))


class Hyperexponential(SpreadTime):
    def __init__(self, shape: "Shape") -> None:
        self._shares, self._rates = np.array(shape.branches).T
        self.decay_rate = float(self._rates[0])

    def below(self, t: Floats) -> Floats:
        return -np.expm1(-t[..., None] * self._rates) @ self._shares

    def above(self, t: Floats) -> Floats:
        return np.exp(-t[..., None] * self._rates) @ self._shares

    def density(self, t: Floats) -> Floats:
        return np.exp(-t[..., None] * self._rates) @ (self._shares * self._rates)

    def _landmarks(self) -> Floats:
        return octaves(1 / self._rates[1], 650 / self.decay_rate)[1:]
