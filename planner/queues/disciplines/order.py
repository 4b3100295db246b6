"""M/M/s served last come first served, or in random order."""

import math
from functools import cached_property

import numpy as np

from planner.queues.erlang_c import ErlangC
from planner.queues.kendall import Kendall
from planner.queues.mixtures import ExponentialMixture, Mixture
from planner.queues.numerics import Floats, octaves
from planner.queues.times import TAIL_LENGTH, Endless, TimeDistribution

_SPACING = 1 / 16


class ReorderedQueue(ErlangC):
    """Nobody is interrupted, so Pₙ and the means are those of FCFS. A wait is a mixture of exponentials, over
    0 < θ < π, of rate sμ·x, where x = 1 + ρ − 2√ρ·cos θ.

    LCFS: the wait is a busy period of M/M/1 with service rate sμ, and the weight is ∝ sin²θ / x.
    SIRO: the weight is ∝ sin θ / x² · exp((2φ − θ)·cot θ) / (exp(π·cot θ) + 1), where φ is the angle of
    the point (cos θ − √ρ, sin θ) (Flatto's integral).
    """

    def __init__(self, arrival_rate: float, service_rate: float, servers: int, discipline: str) -> None:
        super().__init__(arrival_rate, service_rate, servers)
        self.model = str(Kendall("M", "M", servers, discipline=discipline))
        self._random = discipline == "SIRO"

    @cached_property
    def wait_distribution(self) -> TimeDistribution:
        return self._outcome(self._delay) if self._is_reordered else super().wait_distribution

    @cached_property
    def response_distribution(self) -> TimeDistribution:
        if not self._is_reordered:
            return super().response_distribution
        return self._outcome(_ThenServed(self._delay, self._service_rate))

    @property
    def _is_reordered(self) -> bool:
        return self.wait_probability > 0 if self.stable else not self._random

    def _outcome(self, time: TimeDistribution) -> TimeDistribution:
        """Under overload, LCFS still serves a share 1/ρ soon, and the rest never."""
        if self.stable:
            return time
        served = min(self.throughput / self.offered_rate, 1.0)
        return Mixture([(served, time), (1 - served, Endless())])

    @cached_property
    def _delay(self) -> ExponentialMixture:
        """The integral by the trapezoid rule in log tan(θ/2), which resolves every scale."""
        capacity = self.servers * self._service_rate
        root = math.sqrt(self.offered_rate / capacity)
        gap = self._slack / capacity / (1 + root)  # 1 − √ρ
        tangent = np.exp(np.arange(math.log(min(max(abs(gap), 1e-16), 1)) - 14, 12, _SPACING))
        sine, versine = 2 * tangent / (1 + tangent**2), 2 * tangent**2 / (1 + tangent**2)
        x = gap**2 + 2 * root * versine
        if self._random:
            cotangent = (1 - versine) / sine
            # 2φ − θ − π, in a form that keeps its digits as ρ nears 1.
            angle = -2 * np.arctan(gap / (1 + root) / tangent)
            weights = np.exp(angle * cotangent - np.logaddexp(0, -math.pi * cotangent)) * (sine / x) ** 2
        else:
            weights = sine**3 / x
        return ExponentialMixture(
            capacity * x,
            weights / weights.sum() * self.wait_probability,
            zero=self._at_once if self.stable else 0.0,
            decay_rate=capacity * float(x[0]),
            fastest=capacity * float(x[-1]),
        )


class _ThenServed(TimeDistribution):
    """A wait with real rates, then an exponential service. All terms are positive, so the tail keeps its digits."""

    def __init__(self, wait: ExponentialMixture, service_rate: float) -> None:
        self._wait, self._service_rate = wait, service_rate
        self.decay_rate = min(wait.decay_rate, service_rate)

    def cdf(self, t: float) -> float:
        if (tail := self.sf(t)) < 0.5:
            return 1 - tail
        return max(self._wait.cdf(t) - float(self._in_service(np.array([t]))[0]), 0.0)

    def sf(self, t: float) -> float:
        return self._wait.sf(t) + float(self._in_service(np.array([t]))[0])

    def density(self, t: Floats) -> Floats:
        return self._service_rate * self._in_service(t)

    def knots(self) -> Floats:
        return octaves(1 / max(self._wait.rates[-1], self._service_rate), TAIL_LENGTH / self.decay_rate)

    def _in_service(self, t: Floats) -> Floats:
        wait, mu = self._wait, self._service_rate
        slower, gap = np.minimum(wait.rates, mu), np.abs(wait.rates - mu) + 1e-20 * mu
        overlap = np.exp(np.outer(-t, slower)) * -np.expm1(np.outer(-t, gap))
        after_waiting = overlap @ (wait.weights * wait.rates / gap)
        return wait.zero * np.exp(-mu * t) + after_waiting
