"""Simulates intervals whose demand, handle time and staffing change, with work carried from one to the next.

    timeline = Timeline(starts, lengths, volume, handle_time, agents, patience=120, within=20)
    counts = simulate_timeline(timeline, Settings(seed=1), replications=24)
    days = counts.grouped(day_of_interval, number_of_days)
    ratio_interval(days.answered_in_time[:, 0], days.offered[:, 0])

Calls are answered in order of arrival. When staffing falls, idle agents leave first and the others finish
the call in hand. A gap between intervals, or an interval with neither calls nor agents, is closed: the last
agents stay until the queue is empty, and the center opens again empty. With one seed, timelines that differ
only in `agents` meet the same first attempts.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import partial
from heapq import heappop, heappush
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from planner.errors import UnsupportedError
from planner.queues.numerics import Floats
from planner.simulation.confidence import Interval, interval_of
from planner.simulation.draws import one_by_one, streams
from planner.simulation.fcfs import Customer, FcfsServers
from planner.simulation.settings import Settings
from planner.simulation.workers import replicate

_CALLS_AT_ONCE = 32_768
_MOST_IN_AN_INTERVAL = 5_000_000


@dataclass(frozen=True, eq=False)
class Timeline:
    """One queue. Arrays have an entry for each interval, in time order. All times are in one unit."""

    starts: Floats
    lengths: Floats | float
    volume: Floats  # the expected number of first attempts, which are Poisson
    handle_time: Floats | float  # the mean of an exponential time, for calls that arrive in the interval
    agents: Floats
    patience: float | None = None  # the mean of an exponential time
    redials: float = 0.0  # the share of those who hang up who call again, unless it has closed by then
    redial_delay: float | None = None  # the mean of an exponential time; by default the patience
    concurrency: float = 1.0  # there are agents × concurrency slots, rounded down
    within: float = 0.0  # for `answered_in_time`
    response_within: float = 0.0  # for `done_in_time`
    short_abandons: float = 0.0  # for `abandoned_early`
    exact_volume: bool = False  # just `volume` calls come (fractions by chance), at random times
    arrivals: Floats | None = None  # logged times to replay instead of `volume`; those in no interval are left out
    durations: Floats | None = None  # the logged handle times of `arrivals`; NaN ones are drawn

    @property
    def ends(self) -> Floats:
        return np.asarray(self.starts + self.lengths, dtype=float)

    @property
    def slots(self) -> NDArray[np.int64]:
        return np.floor(np.asarray(self.agents) * self.concurrency + 1e-9).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Counts:
    """Arrays of replications × intervals. A call counts in the interval of its arrival, a redial as a new call."""

    offered: Floats
    answered: Floats
    answered_in_time: Floats
    abandoned: Floats
    abandoned_early: Floats
    waited: Floats
    wait_sum: Floats  # of all offered calls; infinite if one is never answered and never hangs up
    work: Floats  # handle time of the answered calls; the sum of response times is wait_sum + work
    done_in_time: Floats  # left, answered or not, within `response_within`
    busy_time: Floats  # slot time in use by the clock of the interval, at most `staffed_time`
    staffed_time: Floats  # slots × length

    def grouped(self, group: NDArray[np.intp], count: int) -> "Counts":
        """Totals for `count` groups such as days, where `group` gives each interval's."""
        arrays = (getattr(self, field.name) for field in fields(self))
        return Counts(*(np.array([np.bincount(group, row, count) for row in rows], dtype=float) for rows in arrays))

    def joined(self, other: "Counts") -> "Counts":
        """With the replications of both."""
        return Counts(*(np.vstack([getattr(self, field.name), getattr(other, field.name)]) for field in fields(self)))


def simulate_timeline(timeline: Timeline, settings: Settings, replications: int = 24, first: int = 0) -> Counts:
    """Runs the replications numbered from `first` on. To add more, start at the next number and use `joined`.

    The caller decides how many are enough, so the precision and time limit of `settings` are not read here.
    """
    replayed = timeline.arrivals is not None
    if not replayed and np.max(timeline.volume, initial=0) > _MOST_IN_AN_INTERVAL:
        raise UnsupportedError(f"an interval with over {_MOST_IN_AN_INTERVAL:,} calls is too large to simulate.")
    calls = np.size(timeline.arrivals) if replayed else np.sum(timeline.volume)  # type: ignore[arg-type]
    run = partial(_replication, timeline, settings.seed)
    tables = replicate(run, range(first, first + replications), float(calls) * replications, settings, "Simulating")
    return Counts(*np.stack(tables, axis=1))


def ratio_interval(part: Floats, whole: Floats, empty: float = 0.0) -> Interval:
    """Σ part / Σ whole from one pair for each replication, such as calls in time over calls. `empty` is 0 / 0."""
    if not whole.any():
        return Interval(empty, empty, empty)
    ratio = float(part.sum() / whole.sum())
    if ratio == math.inf:
        return Interval(ratio, ratio, ratio)
    if not part.any() or (part == whole).all():
        # No exception among n cases leaves room for about 3 in n.
        unseen = min(3 / float(whole.sum()), 1.0)
        return Interval(ratio, max(ratio - unseen, 0.0), ratio or unseen)
    # The delta method: replications with more calls weigh more.
    _, low, high = interval_of(ratio + (part - ratio * whole) / whole.mean(), ratio)
    return Interval(ratio, max(low, 0.0), min(high, 1.0) if (part <= whole).all() else high)


def _replication(timeline: Timeline, seed: int, number: int) -> Floats:
    return _Run(timeline, seed, number).table()


class _Run:
    def __init__(self, timeline: Timeline, seed: int, number: int) -> None:
        self.timeline, self.slots = timeline, timeline.slots
        self.starts, self.ends = np.asarray(timeline.starts, dtype=float), timeline.ends
        self.handle_time = np.broadcast_to(timeline.handle_time, self.starts.shape)
        counts, self.moments, self.services, self.patiences, again = streams(seed, number, 5)
        self.chance, self.exponential = one_by_one(again.random), one_by_one(again.standard_exponential)
        self.redial_service = one_by_one(again.standard_exponential)
        self.expected: np.ndarray
        if timeline.arrivals is not None:
            self.order = np.argsort(timeline.arrivals, kind="stable")
            logged = timeline.arrivals[self.order]
            self.first_logged = np.searchsorted(logged, self.starts)
            self.expected = self.calls = np.searchsorted(logged, self.ends) - self.first_logged
        else:
            self.expected = volume = np.asarray(timeline.volume)
            exact = timeline.exact_volume
            self.calls = (volume + counts.random(volume.size)).astype(np.intp) if exact else counts.poisson(volume)
        self.sums = np.zeros((len(fields(Counts)) - 2, self.starts.size))
        # For each interval: the change in busy slots, and the slot time which that change adds within it.
        self.steps = np.zeros((2, self.starts.size))

    def table(self) -> Floats:
        """A row for each field of `Counts`."""
        lengths, busy = self.ends - self.starts, np.zeros(self.starts.size)
        for first, last in self._open_stretches():
            self._serve(first, last)
            step, added = self.steps[:, first:last]
            busy[first:last] = (np.cumsum(step) - step) * lengths[first:last] + added
        staffed = self.slots * lengths
        return np.vstack([self.sums, np.clip(busy, 0, staffed), staffed])

    def _open_stretches(self) -> Iterator[tuple[int, int]]:
        is_open = (self.expected > 0) | (self.slots > 0)
        gap = self.starts[1:] - self.ends[:-1] > 1e-6 * (self.ends - self.starts)[:-1]
        cuts = np.flatnonzero(gap | (is_open[1:] != is_open[:-1])) + 1
        bounds = pairwise([0, *cuts.tolist(), is_open.size])
        return ((first, last) for first, last in bounds if is_open[first:last].any())

    def _serve(self, first: int, last: int) -> None:
        changes = zip(self.starts[first + 1 : last].tolist(), self.slots[first + 1 : last].tolist(), strict=True)
        servers, redials = FcfsServers(int(self.slots[first]), changes), list[Customer]()
        cuts = np.flatnonzero(np.diff(np.cumsum(self.calls[first:last]) // _CALLS_AT_ONCE)) + first + 1
        for low, high in pairwise([first, *cuts.tolist(), last]):
            arrivals, services, deadlines = self._first_attempts(low, high)
            if self.timeline.redials and self.timeline.patience:
                attempts = zip(arrivals.tolist(), services.tolist(), deadlines.tolist(), strict=True)
                calls: list[Customer] = []
                noted: list[float] = []
                servers.serve_each(self._with_redials(attempts, redials, self.ends[high - 1], calls, noted), noted)
                (arrivals, services, deadlines), turns = np.reshape(calls, (-1, 3)).T, np.array(noted)
            else:
                turns = servers.serve(arrivals, services, deadlines)
            self._count(low, high, last, arrivals, services, deadlines, turns)

    def _first_attempts(self, low: int, high: int) -> tuple[Floats, Floats, Floats]:
        timeline, calls = self.timeline, self.calls[low:high]
        interval = np.repeat(np.arange(low, high), calls)
        services = self.services.standard_exponential(interval.size) * self.handle_time[interval]
        if timeline.arrivals is None:
            starts = self.starts[interval]
            arrivals = np.sort(starts + self.moments.random(interval.size) * (self.ends[interval] - starts))
        else:
            skipped = np.repeat(self.first_logged[low:high] - (np.cumsum(calls) - calls), calls)
            rows = self.order[np.arange(interval.size) + skipped]
            arrivals = timeline.arrivals[rows].astype(float)
            if timeline.durations is not None:
                services = np.where(np.isnan(timeline.durations[rows]), services, timeline.durations[rows])
        if not timeline.patience:
            return arrivals, services, np.full(interval.size, math.inf)
        return arrivals, services, arrivals + timeline.patience * self.patiences.standard_exponential(interval.size)

    def _with_redials(
        self,
        attempts: Iterator[Customer],
        redials: list[Customer],
        end: float,
        calls: list[Customer],
        turns: list[float],
    ) -> Iterator[Customer]:
        """All calls up to `end` in order of arrival, also noted in `calls`. Later redials stay in their heap."""
        patience = self.timeline.patience or 0.0
        delay = patience if self.timeline.redial_delay is None else self.timeline.redial_delay
        upcoming = next(attempts, None)
        while True:
            if redials and redials[0][0] < (upcoming[0] if upcoming else end):
                call = heappop(redials)
            elif upcoming:
                call, upcoming = upcoming, next(attempts, None)
            else:
                return
            calls.append(call)
            yield call
            if turns[-1] > call[2] and self.chance() < self.timeline.redials:
                time = call[2] + delay * self.exponential()
                mean = float(self.handle_time[self.starts.searchsorted(time, "right") - 1])
                heappush(redials, (time, mean * self.redial_service(), time + patience * self.exponential()))

    def _count(
        self, low: int, high: int, last: int, arrivals: Floats, services: Floats, deadlines: Floats, turns: Floats
    ) -> None:
        timeline = self.timeline
        abandoned = turns > deadlines
        answered = ~abandoned & (turns < math.inf)
        waits, work = np.minimum(turns, deadlines) - arrivals, services * answered
        columns = (
            None,
            answered,
            answered & (waits <= timeline.within),
            abandoned,
            abandoned & (waits <= timeline.short_abandons),
            waits > 0,
            waits,
            work,
            waits + work <= timeline.response_within,
        )
        interval = np.searchsorted(self.starts[low + 1 : high], arrivals, "right")
        self.sums[:, low:high] += [np.bincount(interval, column, high - low) for column in columns]
        begun = turns[answered]
        for sign, times in ((1, begun), (-1, begun + services[answered])):
            times = times[times < self.ends[last - 1]]
            interval = np.searchsorted(self.starts[low + 1 : last], times, "right")
            for row, weights in zip(self.steps, (None, self.ends[low:][interval] - times), strict=True):
                total = np.bincount(interval, weights)
                row[low : low + total.size] += sign * total
