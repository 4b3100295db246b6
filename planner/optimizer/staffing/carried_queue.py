"""A queue followed through time, so that each interval starts with the calls that the one before left."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from planner.errors import InputError
from planner.queues.numerics import Floats
from planner.queues.queue_arrays import QueueArray

MOST_STATES = 50_000
EMPTY = np.ones(1)
_STAGE = 1 - 0.5**0.5  # makes the two-stage implicit Runge-Kutta method second order, and stable at any step
_NEGLIGIBLE = 1e-10


@dataclass(frozen=True)
class Stretch:
    """One interval of an M/M/s+M queue. States are the number of calls in the system."""

    rate: float
    handle_time: float
    servers: int
    patience: float | None
    length: float

    def steady(self) -> Floats:
        """Needs a rate above 0 that the servers keep up with."""
        departures = self._departures(round(self.rate * self.handle_time))
        logs = np.concatenate([[0], np.cumsum(np.log(self.rate / departures[1:]))])
        return _trimmed(np.exp(logs - logs.max()))

    def run(self, start: Floats) -> tuple[Floats, Floats]:
        """The distribution averaged over the interval, which is what arrivals find, and that at its end.

        Solves the forward equations in implicit steps, whose number grows only with the root of the calls.
        """
        from scipy.linalg.lapack import dgttrf, dgttrs

        departures = self._departures(start.size)
        arrivals = np.append(np.full(departures.size - 1, self.rate), 0)
        steps = 20 + int(2 * np.sqrt(self.rate * self.length + start.size))
        stride = _STAGE * self.length / steps
        *matrix, _ = dgttrf(-stride * arrivals[:-1], 1 + stride * (arrivals + departures), -stride * departures[1:])
        now, total = np.zeros((2, departures.size))
        now[: start.size] = start
        for _ in range(steps):
            stage = dgttrs(*matrix, now)[0]
            now = dgttrs(*matrix, now + (1 / _STAGE - 1) * (stage - now))[0]
            total += (1 - _STAGE) * stage + _STAGE * now
        return _trimmed(total), _trimmed(now)

    def _departures(self, present: int) -> Floats:
        """The rate out of each state that the interval could reach."""
        calls, load = self.rate * self.length, self.rate * self.handle_time
        overload = max(calls - self.servers * self.length / self.handle_time, 0)
        reach = min(present + calls, max(present, load) + overload) + chance_surge(calls)
        if reach > MOST_STATES:
            raise too_many_calls()
        present_calls = np.arange(int(reach))
        waiting = np.maximum(present_calls - self.servers, 0)
        return (present_calls - waiting) / self.handle_time + waiting / (self.patience or np.inf)


def chance_surge(calls: Any) -> Any:
    """How far chance can raise the number in the system during an interval with so many calls."""
    return 8 * np.sqrt(2 * calls) + 20


def too_many_calls() -> InputError:
    return InputError(
        f"it follows at most {MOST_STATES:,} calls in hand or waiting, and these agents could face more. "
        "Plan without it.",
        key=("carry_over",),
    )


def _trimmed(weights: Floats) -> Floats:
    weights = np.maximum(weights[: np.flatnonzero(weights > _NEGLIGIBLE * weights.max())[-1] + 1], 0)
    return weights / weights.sum()


class CarriedQueues(QueueArray):
    """The service of intervals, from the number of calls that their arrivals find. A wait is worked out as if the
    interval's agents stayed until it ends.
    """

    def __init__(
        self, rate: Floats, handle_time: Floats, servers: Floats, patience: float | None, found: Sequence[Floats]
    ) -> None:
        super().__init__(rate, handle_time, servers)
        self._patience = patience
        tails = [states[int(count) :] for states, count in zip(found, servers, strict=True)]
        self._interval = np.repeat(np.arange(rate.size), [tail.size for tail in tails])
        self._share = np.concatenate([np.empty(0), *tails])
        self._place = np.concatenate([np.empty(0), *(np.arange(tail.size) + 1 for tail in tails)])  # in the line
        self._pace = (servers / handle_time)[self._interval]
        self._busy = np.array([p @ np.minimum(np.arange(p.size), s) for p, s in zip(found, servers, strict=True)])
        clearing = self._pace + self._place / (patience or np.inf)
        self._served = self._pace / clearing
        self.wait_probability = self._over_waiting(np.ones_like(clearing))
        self.abandon_probability = self._over_waiting(1 - self._served)
        self.mean_wait = self._over_waiting(self._place / clearing)

    @property
    def utilization(self) -> Floats:
        return self._busy / self.servers

    def service_level(self, t: float) -> Floats:
        return 1 - self._over_waiting(1 - self._served * self._turn_within(t, 1))

    def abandoned_within(self, t: float) -> Floats:
        still_waiting = np.exp(-t / (self._patience or np.inf)) * (1 - self._turn_within(t, 0))
        return self._over_waiting(np.maximum(1 - self._served * self._turn_within(t, 1) - still_waiting, 0))

    def response_cdf(self, t: float) -> Floats:
        raise NotImplementedError("the config refuses carry-over with a target on the response time")

    def _turn_within(self, t: float, impatient: int) -> Floats:
        """For a caller who never hangs up (0), or for one who might and yet is served (1)."""
        if self._patience is None:
            return special.gammainc(self._place, self._pace * t)
        return special.betainc(self._place, self._pace * self._patience + impatient, -np.expm1(-t / self._patience))

    def _over_waiting(self, values: Floats) -> Floats:
        return np.bincount(self._interval, self._share * values, self.load.size).astype(float)
