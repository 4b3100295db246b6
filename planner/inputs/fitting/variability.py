"""How bursty arrivals are, measured within intervals so that the daily cycle does not count."""

import math
from dataclasses import dataclass, replace

import numpy as np

from planner.inputs.demand.intervals import resolution
from planner.inputs.demand.notes import Notes, moment_text
from planner.inputs.demand.options import LONGEST_INTERVAL
from planner.inputs.fitting.estimate import Estimate
from planner.inputs.tables.column import Floats
from planner.wording import counted

_RUN = 200  # gaps that share one local rate
_PER_WINDOW = 50  # arrivals; with fewer, counts of regular arrivals vary just by being whole numbers
_FEWEST = 30
_SILENCE = 60  # usual gaps
_SHORTEST_INTERVAL = 300  # a shorter one holds too few windows, and no daily cycle is that fast
# A queue near capacity remembers about this many service times.
_MEMORY = 10


@dataclass(frozen=True)
class Variability:
    cv: Estimate
    window: float | None = None  # the cv comes from counts in windows of this length, and not from gaps
    clustered: bool = False  # neighbouring gaps alone show a lower cv
    understated: bool = False  # the intervals hold too few arrivals to contain the longest gaps

    @property
    def is_poisson(self) -> bool:
        return not self.cv.differs_from(1, by=0.1)


def estimate_variability(starts: Floats, step: int, service_time: float | None) -> Variability | None:
    """None if the intervals hold too few arrivals, or the times are too coarse. `starts` are sorted."""
    if starts.size < _FEWEST:
        return None
    tick, step = resolution(starts), max(step, _SHORTEST_INTERVAL)
    firsts = np.flatnonzero(np.diff(starts // step, prepend=-np.inf))
    sizes = np.diff(firsts, append=starts.size)
    spans = starts[firsts + sizes - 1] - starts[firsts]
    # The gap as most arrivals meet it, which is that of the busy hours.
    gap = np.quantile((spans + tick) / sizes, 0.5, weights=sizes, method="inverted_cdf")

    def from_counts(length: float) -> Variability | None:
        length = min(length, step / 6)
        window = math.ceil(length / tick - 1e-9) * tick if tick else length
        squared = _dispersion(starts, firsts, sizes, window, tick) if window else None
        return squared and Variability(_root(squared), window)

    squared = _of_gaps(starts, firsts, sizes, tick)
    near = Variability(_root(squared)) if squared else from_counts(_PER_WINDOW * gap)
    far = from_counts(max(_PER_WINDOW * gap, _MEMORY * (service_time or 0)))
    if near and far and far.cv.value > near.cv.value and far.cv.differs_from(near.cv.value, by=0.15):
        near = replace(far, clustered=True) if far.cv.value > 1 else near
    if near and not near.is_poisson and near.cv.value > 1:
        return replace(near, understated=bool(step / gap < _PER_WINDOW * near.cv.value**2))
    return near


def _root(squared: Estimate) -> Estimate:
    value = max(squared.value, 0)
    return Estimate(math.sqrt(value), math.sqrt(value + squared.error) - math.sqrt(value))


def _of_gaps(starts: Floats, firsts: np.ndarray, sizes: np.ndarray, tick: float) -> Estimate | None:
    """cv² from runs of m gaps within an interval.

    For gamma gaps at any rate, G = Σg²/(Σg)² has the mean (1 + cv²)/(m + cv²), which is solved for cv².
    """
    place = np.arange(starts.size) - np.repeat(firsts, sizes)
    inside = place[1:] > 0
    gaps, run = np.diff(starts)[inside], np.cumsum((place[1:][inside] - 1) % _RUN == 0)
    m, total, squares = (np.bincount(run, weights) for weights in (None, gaps, gaps**2))
    # Rounding adds tick²/6 to a gap's variance, as long as gaps are several ticks long.
    coarse = total <= 3 * tick * m
    usable = (m > 1) & ~coarse
    if m[usable].sum() < _FEWEST or m[coarse].sum() > 0.2 * m.sum():
        return None
    m, total, squares = m[usable], total[usable], squares[usable]
    share = (squares - (m - 1) * tick**2 / 6) / total**2
    above, below = m * (m * share - 1), m * (1 - share)
    if below.sum() <= 0:
        return None
    value = max(above.sum() / below.sum(), 0)
    in_theory = value * math.sqrt(2 * (1 + value) / (m - 1).sum())
    return Estimate(value, max(in_theory, math.hypot(*(above - value * below)) / below.sum()))


def _dispersion(starts: Floats, firsts: np.ndarray, sizes: np.ndarray, window: float, tick: float) -> Estimate | None:
    """Variance over mean of the counts in windows, which is cv² where gaps are independent.

    Each count is compared with the mean of its two neighbours, so a rising or falling rate cancels.
    Windows are whole ticks long, so rounding moves no arrival from one to another.
    """
    index = ((starts - starts[0] + tick / 2) // window).astype(np.int64)
    filled, counts = np.unique(index, return_counts=True)
    middles = np.unique(np.concatenate([filled - 1, filled, filled + 1]))
    # Only windows wholly between an interval's first and last arrival are known to be open.
    interval = np.maximum(np.searchsorted(index[firsts], middles, side="right") - 1, 0)
    middles = middles[(middles - 1 > index[firsts][interval]) & (middles + 1 < index[firsts + sizes - 1][interval])]
    if middles.size < _FEWEST:
        return None

    def count(windows: np.ndarray) -> Floats:
        at = np.searchsorted(filled, windows)
        return np.where(filled[at] == windows, counts[at], 0.0)

    before, own, after = (count(middles + shift) for shift in (-1, 0, 1))
    above, below = (before - 2 * own + after) ** 2, before + 4 * own + after
    value = above.sum() / below.sum()
    # Neighbouring terms share windows, which about doubles the variance of their sum.
    return Estimate(value, math.sqrt(2 * ((above - value * below) ** 2).sum()) / below.sum())


def warn_of_holes(starts: Floats, cv: float, notes: Notes) -> None:
    """Missing rows leave Little's law intact, but a stretch of them shows as a silence amid traffic."""
    side = _FEWEST
    if starts.size < 3 * side:
        return
    gaps = np.diff(starts)[side:-side]
    spans = starts[side:] - starts[:-side]
    usual = (np.maximum(spans[: gaps.size], spans[side + 1 :]) + resolution(starts)) / side
    holes = (gaps > _SILENCE * max(cv, 1) ** 2 * usual) & (gaps > 2 * resolution(starts))
    holes &= gaps <= LONGEST_INTERVAL
    if holes.any():
        longest = int(np.argmax(gaps * holes))
        notes.warn(
            f"The log falls silent amid traffic {counted(holes.sum(), 'time')}, the longest for "
            f"{gaps[longest]:,.{0 if gaps[longest] >= 10 else 2}f} s from {moment_text(starts[side + longest])}. "
            "If rows are missing there, the rates are too low and the arrival cv too high."
        )
