"""A birth-and-death queue on its way from a given start: its state at time t, and the time to clear."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from scipy.linalg import lapack

from planner.errors import InputError
from planner.queues.arguments import checked, checked_count, checked_start
from planner.queues.chain import MOST_STATES, Chain, too_many_states, walk
from planner.queues.counts import CountDistribution
from planner.queues.forward_equations import Evolution, too_much_work

if TYPE_CHECKING:
    from planner.queues.result import QueueResult

_MOST_DRIFT = 5e5
_MOST_SPREAD = 2e5
# The distance to the long-run distribution never grows, so once it is this small the course is over.
_SETTLED = 1e-9


@dataclass(frozen=True)
class TransientResult:
    """The system at one time. Probabilities are good to about 1e-9, not to a number of digits."""

    time: float
    mean_in_system: float
    mean_in_queue: float
    utilization: float
    wait_probability: float  # of a customer admitted at this time
    count_distribution: CountDistribution = field(repr=False, compare=False)
    method: str = "exact"

    def pmf(self, n: int) -> float:
        """Pₙ(t): the probability of n customers in the system."""
        return self.count_distribution.pmf(checked_count(n))

    def __dir__(self) -> list[str]:
        """The distribution is for the reports, and no promise to users."""
        return [name for name in super().__dir__() if name != "count_distribution"]


@dataclass(frozen=True)
class Course:
    start: int
    time_to_clear: float
    path: list[TransientResult]


def follow(queue: "QueueResult", start: int, until: float | None) -> Course:
    """Even steps up to `until`, or else up to twice the time that the backlog takes to clear."""
    clearing = queue.time_to_clear(start)
    if until is None and not 0 < clearing < math.inf:
        raise InputError("there is no backlog that clears, so the time to follow is open. Add --transient TIME.")
    return Course(
        int(start), clearing, transient_path(queue, np.linspace(0, until or 2 * clearing, 51).tolist(), start)
    )


def transient_path(queue: "QueueResult", times: Iterable[float], start: int = 0) -> list[TransientResult]:
    """The system at each of `times`, in the order given, from one sweep."""
    asked = [checked("t", t, zero=True) for t in times]
    chain, start = _chain_and_start(queue, start)
    _refuse_long_course(queue, chain, start, max(asked, default=0.0))
    evolution, settled = Evolution(chain, start), False
    results = {}
    for time in sorted(set(asked)):
        while evolution.time < time and not settled:
            evolution.step_toward(time)
            settled = queue.stable and _distance(evolution, queue.count_distribution) < _SETTLED
        if settled and evolution.time < time:
            figures = queue.mean_in_system, queue.mean_in_queue, queue.utilization, queue.wait_probability
            results[time] = TransientResult(time, *figures, queue.count_distribution)
        else:
            results[time] = _result(time, chain, evolution.counts)
    return [results[time] for time in asked]


def time_to_clear(queue: "QueueResult", start: int) -> float:
    """The mean time from `start` down to s: Σ Tₙ, where Tₙ = (1 + λₙ·Tₙ₊₁)/μₙ leads from n to n − 1."""
    chain, start = _chain_and_start(queue, start)
    if start <= chain.servers:
        return 0.0
    if not queue.stable:
        return math.inf
    counts = queue.count_distribution
    top = max(start, counts.last)
    if not counts.tail_mass:
        top += walk(chain, top, +1, chain.largest - top, MOST_STATES).size
    if top - chain.servers > MOST_STATES:
        raise too_many_states()
    n = np.arange(chain.servers + 1, top + 1, dtype=float)
    up, down = chain.joining(n), chain.leaving(n)
    if counts.tail_mass:
        # The rates are constant from here on, so Tₙ₊₁ = Tₙ.
        down[-1] -= up[-1]
    steps = lapack.dtbtrs(np.stack([-np.roll(up, 1), down]), np.ones(n.size))[0]
    with np.errstate(over="ignore"):
        return float(steps[: start - int(chain.servers)].sum())


def _chain_and_start(queue: "QueueResult", start: int) -> tuple[Chain, int]:
    start = checked_start(start)
    chain = queue._chain_from(start)
    if start > chain.largest:
        raise InputError(f"start is {start}, but this system holds at most {chain.largest:.0f}.", key=("start",))
    return chain, start


def _refuse_long_course(queue: "QueueResult", chain: Chain, start: int, time: float) -> None:
    """The work grows with the distance that the distribution travels, and with its width."""
    here = np.array([float(start)])
    up, down = float(chain.joining(here)[0]), float(chain.leaving(here)[0])
    if queue.stable:
        counts = queue.count_distribution
        drift = min(abs(up - down) * time, abs(start - counts.quantile(0.5)))
        spread = min(10 * math.sqrt((up + down) * time), counts.quantile(1 - _SETTLED) - counts.quantile(_SETTLED))
    else:
        filling = min(up * time, max(chain.servers - start, 0))
        drift = filling + (queue.offered_rate - queue.throughput) * time
        spread = 10 * math.sqrt((queue.offered_rate + queue.throughput) * time)
    if drift > _MOST_DRIFT or spread > _MOST_SPREAD:
        raise too_much_work()


def _distance(evolution: Evolution, limit: CountDistribution) -> float:
    """The probability that is still out of place."""
    index = evolution.first - limit.first + np.arange(evolution.shares.size)
    beyond = np.maximum(index - (limit.listed.size - 1), 0)
    final = limit.listed[np.clip(index, 0, limit.listed.size - 1)] * (index >= 0)
    final *= np.exp(-np.minimum(min(limit.decay_rate, 600) * beyond, 600))
    return float(np.maximum(evolution.shares - final, 0).sum())


def _result(time: float, chain: Chain, counts: CountDistribution) -> TransientResult:
    state = chain.snapshot(counts.states, counts.listed)
    figures = state.mean_in_system, state.mean_in_queue, state.utilization, state.wait_probability
    return TransientResult(time, *figures, counts)
