"""A birth-and-death chain: its rates, and its long-run distribution Pₙ ∝ Π λₖ₋₁/μₖ."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planner.errors import InputError
from planner.queues.counts import CountDistribution, normalized
from planner.queues.numerics import ArrayFunction, Floats, running_sum

MOST_STATES = 5_000_000
# Smaller weights would be subnormal numbers, which are slow and imprecise.
LOG_UNDERFLOW = -690.0
_LARGEST_STATE = 1e15


class Snapshot(NamedTuple):
    """What follows from a distribution of the number in the system, in the long run or at one time."""

    mean_in_system: float
    mean_in_queue: float
    utilization: float
    wait_probability: float
    admitted_rate: float
    found: Floats  # the share of admitted customers who find each state


@dataclass(frozen=True)
class Chain:
    """Rates as functions of arrays of n, the number in the system."""

    offered: ArrayFunction  # customers who come
    joining: ArrayFunction  # those of them who are let in and choose to stay; 0 at `largest`
    service: ArrayFunction  # completions, all servers together
    servers: float
    largest: float = math.inf
    abandon_rate: float = 0.0  # of each waiting customer
    # Set if every busy server works at this one rate. Then later arrivals cannot change a customer's wait.
    server_rate: float | None = None

    def waiting(self, n: Floats) -> Floats:
        return np.maximum(n - self.servers, 0)

    def leaving(self, n: Floats) -> Floats:
        return self.service(n) + self.abandon_rate * self.waiting(n)

    def log_ratio(self, n: Floats) -> Floats:
        """log(Pₙ₊₁ / Pₙ)."""
        with np.errstate(divide="ignore", over="ignore"):
            return np.log(self.joining(n) / self.leaving(n + 1))

    def snapshot(self, n: Floats, shares: Floats) -> Snapshot:
        """Admitted customers find n with probability ∝ λₙ·Pₙ."""
        joining = self.joining(n)
        admitted = float(joining @ shares)
        found = joining * shares / admitted if admitted else shares
        return Snapshot(
            mean_in_system=float(n @ shares),
            mean_in_queue=float(self.waiting(n) @ shares),
            utilization=min(float(np.minimum(n, self.servers) @ shares) / self.servers, 1.0),
            wait_probability=min(float(found[n >= self.servers].sum()), 1.0),
            admitted_rate=admitted,
            found=found,
        )


def single_peaked_distribution(chain: Chain) -> CountDistribution:
    """Pₙ of a chain whose λₙ/μₙ₊₁ never rises. Works outward from the peak until Pₙ underflows."""
    peak = _peak(chain)
    above = walk(chain, peak, +1, chain.largest - peak, MOST_STATES)
    below = walk(chain, peak, -1, peak, MOST_STATES - above.size)
    return from_log_weights(peak - below.size, np.concatenate([below[::-1], [0.0], above]))


def from_log_weights(first: int, logs: Floats, decay_rate: float = math.inf) -> CountDistribution:
    logs = logs - logs.max()
    kept = np.flatnonzero(logs > LOG_UNDERFLOW)
    listed = np.exp(logs[kept[0] : kept[-1] + 1])
    return normalized(first + int(kept[0]), listed, decay_rate if kept[-1] == logs.size - 1 else math.inf)


def too_many_states() -> InputError:
    return InputError(
        f"the number in this system ranges over more than {MOST_STATES:,} values, which is the limit. "
        "Add servers, or give a smaller capacity or a shorter patience."
    )


def _peak(chain: Chain) -> int:
    """The first state from which Pₙ no longer rises."""
    top = min(chain.largest, _LARGEST_STATE)
    probes = np.minimum(_POWERS, top)
    while True:
        falling = chain.log_ratio(probes) <= 0
        if not falling[-1]:
            raise too_many_states()
        index = int(falling.argmax())
        low, high = probes[max(index - 1, 0)], probes[index]
        if high - low <= 1:
            return int(high)
        probes = np.floor(low + (high - low) * _FRACTIONS)


def walk(chain: Chain, peak: int, direction: int, room: float, allowed: int) -> Floats:
    """log(Pₙ / P_peak) for the states on one side of the peak, nearest first."""
    blocks: list[Floats] = [np.zeros(0)]
    done, level = 0, 0.0
    size = min(int(42 * math.sqrt(peak)) + 250, 50_000)
    while done < room and level > LOG_UNDERFLOW:
        if done > allowed:
            raise too_many_states()
        steps = np.arange(done, min(done + size, room, allowed + 1), dtype=float)
        ratios = chain.log_ratio(peak + steps) if direction > 0 else -chain.log_ratio(peak - 1 - steps)
        blocks.append(level + running_sum(ratios))
        done, level, size = done + steps.size, float(blocks[-1][-1]), 2 * size
    return np.concatenate(blocks)


_POWERS = np.append(0, np.exp2(np.arange(51.0)))
_FRACTIONS = np.arange(257) / 256
