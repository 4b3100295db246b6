"""G/PH/s: Erlang or hyperexponential service, by the matrix-geometric method."""

import math

import numpy as np

from planner.queues.counts import CountDistribution, normalized
from planner.queues.general import arrival_chain
from planner.queues.general.phases import Phases, wait_decay
from planner.queues.general.server_states import level
from planner.queues.general.solution import Solution
from planner.queues.general.tabulated_wait import SmoothWait
from planner.queues.numerics import Floats, one_thread
from planner.queues.times import TAIL_LENGTH

# Closer to capacity, I − R is lost in rounding; but there the wait only stretches, like 1/(1 − ρ).
_LEAST_IDLE = 1e-8
_STEPS_AN_OCTAVE = 128
_MOST_LISTED = 4_000_000


class PhaseService(Solution):
    """Renewal arrivals and s phase-type servers, with the number of servers in each phase as the state.

    Arrivals find s + j customers with probabilities x·Rʲ. While all are busy, the phases change by D₀ and
    services end and restart by D₁. With T = D₀ + R·D₁, P(wait > t) = x·exp(T·t)·(I − R)⁻¹·1.
    """

    @one_thread()
    def __init__(self, arrivals: Phases, service: Phases, load: float, servers: int) -> None:
        self._load = min(load, servers * (1 - _LEAST_IDLE * max(arrivals.scv + service.scv, 1)))
        self._stretch = (servers - self._load) / (servers - load)
        self._decay = servers * wait_decay(arrivals, service, self._load / servers)
        self._count_decay = -float(arrivals.log_transform(self._decay / self._load))
        self._levels = levels = [level(service, busy) for busy in range(1, servers + 1)]
        phased, gapped = arrival_chain.reach(arrivals, service)
        if phased >= gapped:
            steps, self._ratio = arrival_chain.by_phases(arrivals, self._load, levels)
        else:
            steps, self._ratio = arrival_chain.by_gaps(arrivals, self._load, levels, self._decay)
        found = [np.ones(1)]
        for step in (*steps, levels[-1].entry @ self._ratio):
            found.append(found[-1] @ step)
        restart = levels[-1].down @ levels[-1].entry
        self._generator = levels[-1].within + self._ratio @ restart
        self._completions = restart.sum(axis=1)
        self._beyond = np.linalg.solve(np.eye(len(restart)) - self._ratio, np.ones(len(restart)))
        at_once, waiting = sum(float(x.sum()) for x in found[:-1]), float(found[-1] @ self._beyond)
        self._found = [x / (at_once + waiting) for x in found]
        self.at_once = at_once / (at_once + waiting * self._stretch)
        self.wait_probability = waiting * self._stretch / (at_once + waiting * self._stretch)
        self.mean_wait = self._stretch * float(self._found[-1] @ np.linalg.solve(-self._generator, self._beyond))

    @one_thread()
    def wait(self) -> SmoothWait:
        """Tabulated on steps that double each octave, by squaring the matrix exponential."""
        from scipy.linalg import expm

        # With the known decay taken out, the rows settle instead of underflowing.
        generator = self._generator + self._decay * np.eye(len(self._generator))
        step = 0.5 / _STEPS_AN_OCTAVE / np.abs(self._generator.diagonal()).max(initial=self._decay)
        rows, jump = self._found[-1][None] / (self._found[-1] @ self._beyond), expm(generator * step)
        while len(rows) < _STEPS_AN_OCTAVE:
            rows, jump = np.vstack([rows, rows @ jump]), jump @ jump
        columns = np.column_stack([self._beyond, self._completions, self._generator @ self._completions])
        times, values = [step * np.arange(_STEPS_AN_OCTAVE)], [rows @ columns]
        while True:
            later = rows @ jump
            times.append(step * np.arange(_STEPS_AN_OCTAVE, 2 * _STEPS_AN_OCTAVE))
            values.append(later @ columns)
            settled = np.abs(later[-1] - later[0]).max() < 1e-10 * later[0].max()
            if settled or math.log(values[-1][-1, 0]) - self._decay * times[-1][-1] < -2 * TAIL_LENGTH:
                break
            rows, jump, step = np.vstack([rows, later])[::2], jump @ jump, 2 * step
        t, (tail, density, slope) = np.concatenate(times), np.concatenate(values).T
        density, stretch = np.maximum(density, 1e-300), self._stretch
        decay = self._decay / stretch
        return SmoothWait(
            (self.at_once, self.wait_probability),
            t,
            (np.log(tail) - decay * t, -density / tail / stretch),
            (np.log(density / stretch) - decay * t, slope / density + self._decay - decay),
            decay,
        )

    @one_thread()
    def counts(self) -> CountDistribution:
        """Time averages follow from what arrivals find, by the balance of each level from s downward."""
        levels, found, load = self._levels, self._found, self._load
        filling = load * found[-2] @ levels[-1].entry
        full = np.linalg.solve(-self._generator.T, filling - filling @ self._ratio)
        shares, state = [], full
        for n in range(len(levels) - 1, 0, -1):
            inflow = load * (found[n - 1] @ levels[n - 1].entry - found[n]) + state @ levels[n].down
            state = np.linalg.solve(-levels[n - 1].within.T, inflow)
            shares.append(state.sum())
        listed = np.maximum(np.append(shares[::-1], self._all_busy(full)), 0)
        # The mean number of idle servers is s − load.
        idle = np.arange(len(levels) - 1, 0, -1) @ listed[: len(levels) - 1]
        empty = (len(levels) - load - idle) / len(levels)
        return normalized(0, np.append(max(float(empty), 0.0), listed), self._count_decay / self._stretch)

    def _all_busy(self, state: np.ndarray) -> Floats:
        """Pₛ, Pₛ₊₁, ... until they are geometric or negligible."""
        columns, jump = np.ones((len(state), 1)), self._ratio
        while columns.shape[1] < 256:
            columns, jump = np.hstack([columns, jump @ columns]), jump @ jump
        blocks, fall = [], math.exp(-256 * self._count_decay)
        for _ in range(_MOST_LISTED // 256):
            blocks.append(state @ columns)
            previous, state = state, state @ jump
            if state.sum() <= 1e-60 or np.abs(state - fall * previous).max() <= 1e-11 * state.max():
                break
        return np.concatenate(blocks)
