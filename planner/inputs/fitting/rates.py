"""Arrival rates by time of day, and the peak to plan for."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from planner.inputs.demand.intervals import check_interval_count, resolution
from planner.inputs.demand.notes import Notes, length_text, moment_text
from planner.inputs.demand.series import Demand
from planner.inputs.demand.terms import FIT
from planner.inputs.fitting.estimate import SURE, Estimate
from planner.inputs.tables.column import Floats, Mask
from planner.inputs.units import DAY
from planner.wording import counted

# A day is quiet, as a weekend is, below this share of the day at the upper quartile.
_QUIET = 0.75
# With fewer arrivals a day, a day without any is chance and not a closed day.
_SPARSE = 5


@dataclass(frozen=True)
class Grid:
    """Days by intervals of the day: the arrivals in each, and the seconds of it that the file covers."""

    counts: Floats
    covered: Floats
    origin: float  # the start of the first interval, in seconds since 1970
    step: int


@dataclass(frozen=True)
class Rates:
    """The arrays have a value for each time of day that the file covers."""

    step: int
    count: float
    mean: Estimate
    clock: Floats
    rate: Floats  # on busy days
    error: Floats
    all_days: Floats
    peak_index: int
    highest: float  # of any one interval
    highest_start: float
    days: int
    busy_days: int

    @property
    def peak(self) -> Estimate:
        return Estimate(float(self.rate[self.peak_index]), float(self.error[self.peak_index]))


def grid_of_log(starts: Floats, twice: Mask, step: int, place: str) -> Grid:
    origin = starts[0] // DAY * DAY
    size = int((starts[-1] - origin) // DAY + 1) * (DAY // step)
    check_interval_count(size, place, FIT)
    cells = ((starts - origin) // step).astype(np.int64)
    edges = origin + step * np.arange(size + 1.0)
    # The log began about one gap before its first row, and ended about one after its last.
    few = min(10, starts.size - 1)
    first, last = starts[0] - (starts[few] - starts[0]) / few, starts[-1] + (starts[-1] - starts[-1 - few]) / few
    # A time that is rounded down to the minute stands for all of that minute.
    last = max(last, starts[-1] + resolution(starts))
    covered = np.diff(np.clip(edges, max(first, edges[cells[0]]), min(last, edges[cells[-1] + 1])))
    covered[np.unique(cells[twice])] *= 2
    counts = np.bincount(cells, minlength=size).astype(float).reshape(-1, DAY // step)
    covered = covered.reshape(counts.shape)
    if np.median(counts.sum(axis=1)[counts.any(axis=1)]) >= _SPARSE:
        covered[~counts.any(axis=1)] = 0
    return Grid(counts, covered, origin, step)


def grid_of_counts(demand: Demand, place: str) -> Grid:
    starts, step = demand.start.astype(np.int64), int(demand.interval)
    origin = starts[0] // DAY * DAY + starts[0] % step
    cells = (starts - origin) // step
    size = ((starts[-1] - origin) // DAY + 1) * (DAY // step)
    check_interval_count(size, place, FIT)
    counts, rows = (np.bincount(cells, weights, size).reshape(-1, DAY // step) for weights in (demand.volume, None))
    return Grid(counts.astype(float), np.where(rows > 0, float(step), 0.0), float(origin), step)


def estimate_rates(grid: Grid, cv: float, notes: Notes) -> Rates:
    """`cv` is that of the arrivals, which widens the errors."""
    used = np.flatnonzero(grid.covered.any(axis=0))
    counts, covered = grid.counts[:, used], grid.covered[:, used]
    all_days = counts.sum(axis=0) / covered.sum(axis=0)
    busy = _busy_days(counts.sum(axis=1), covered @ all_days, cv)
    # A time of day that no busy day covers keeps the days that it has.
    chosen = busy[:, None] | ~covered[busy].any(axis=0)
    seconds = (covered * chosen).sum(axis=0)
    rate, error = _pooled(counts * chosen, covered * chosen, cv)
    # A sliver of an interval at the end of a log can show any rate.
    peak = int(np.argmax(rate * (seconds >= min(grid.step, seconds.max()) / 2)))
    whole = grid.covered >= min(grid.step, grid.covered.max()) / 2
    single = np.divide(grid.counts, grid.covered, out=np.zeros_like(grid.counts), where=whole).ravel()
    top = int(single.argmax())
    mean = _pooled(counts.sum(axis=1), covered.sum(axis=1), cv)
    rates = Rates(
        step=grid.step,
        count=float(counts.sum()),
        mean=Estimate(*map(float, mean)),
        clock=grid.origin % DAY + used * float(grid.step),
        rate=rate,
        error=error,
        all_days=all_days,
        peak_index=peak,
        highest=float(single[top]),
        highest_start=grid.origin + top * grid.step,
        days=int(covered.any(axis=1).sum()),
        busy_days=int(busy.sum()),
    )
    _warn_of_higher(rates, single[whole.ravel()], cv, notes)
    return rates


def _busy_days(totals: Floats, expected: Floats, cv: float) -> Mask:
    """Days are compared over the hours that they cover, so a part of a day is not taken for a quiet one."""
    known = expected > 0
    level = np.quantile(totals[known] / expected[known], 0.75, weights=expected[known], method="inverted_cdf")
    usual = level * expected
    return known & ((totals >= _QUIET * usual) | (totals >= usual - SURE * cv * np.sqrt(usual)))


def _pooled(counts: Floats, covered: Floats, cv: float) -> tuple[Floats, Floats]:
    """The error is that of chance arrivals, or the spread between days where that is larger."""
    seconds, days = covered.sum(axis=0), (covered > 0).sum(axis=0)
    rate = counts.sum(axis=0) / seconds
    between = ((counts - rate * covered) ** 2).sum(axis=0) * days / np.maximum(days - 1, 1)
    return rate, np.sqrt(np.maximum(between, cv**2 * counts.sum(axis=0))) / seconds


def _warn_of_higher(rates: Rates, single: Floats, cv: float, notes: Notes) -> None:
    peak = rates.peak.value
    spread = max(cv, 1) ** 2
    # The chance that any of so many intervals would be this full at the peak rate.
    chance = single.size * special.gammainc(single * rates.step / spread + 1e-9, peak * rates.step / spread)
    if higher := ((chance < 0.01) & (single > 1.1 * peak)).sum():
        notes.warn(
            f"The peak rate is an average over days, and {counted(higher, 'interval')} of {length_text(rates.step)} "
            f"had more than chance explains: up to {rates.highest / peak:.1f} times as much, at "
            f"{moment_text(rates.highest_start)}. To meet the SLA then too, plan for the highest rate."
        )
