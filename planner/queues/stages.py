"""How many stages of a wait have passed by time t."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from planner.queues.numerics import Floats, octaves
from planner.queues.times import TAIL_LENGTH

_CELLS_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class Stages:
    """Exponential stages of rates `rate`, `rate + step`, `rate + 2·step`, ...

    The count passed by time t is Poisson if step = 0, else negative binomial with shape rate/step
    and success probability exp(-step·t).
    """

    rate: float
    step: float = 0.0

    def at_least(self, count: float | Floats, t: Floats) -> Floats:
        if not self.step:
            return np.where(count > 0, special.gammainc(np.maximum(count, 1), self.rate * t), 1.0)
        return self._beta(count, t, upper=True)

    def fewer_than(self, count: float | Floats, t: Floats) -> Floats:
        if not self.step:
            return np.where(count > 0, special.gammaincc(np.maximum(count, 1), self.rate * t), 0.0)
        return self._beta(count, t, upper=False)

    def mean_of(self, values: Floats, first: int, t: Floats, below: float = 0, above: float = 0) -> Floats:
        """E[values[count − first]] at each time, with `below` and `above` for counts outside the list."""
        outside = np.zeros_like(t)
        if below and first:
            outside += below * self.fewer_than(first, t)
        if above:
            outside += above * self.at_least(first + values.size, t)
        with np.errstate(over="ignore", divide="ignore"):
            growth = np.exp(self.step * t)
            mean = self.rate * (np.expm1(self.step * t) / self.step if self.step else t)
            # A single value keeps its digits however small it is. Many at once are only summed.
            deviations = 40 if t.size == 1 else 11
            reach = float(np.max(deviations * np.sqrt(mean * growth) + deviations**2 / 2 * growth))
            width = int(min(values.size, 2 * reach))
            starts = np.clip(np.floor(mean - width / 2), first, first + values.size - width)
            rows = max(_CELLS_AT_ONCE // width, 1)
            parts = [slice(i, i + rows) for i in range(0, t.size, rows)]
            inside = [self._band_mean(values, first, t[i], starts[i], mean[i], width) for i in parts]
        return outside + np.concatenate(inside)

    def knots(self, weights: Floats, first: int, slowest_rate: float) -> Floats:
        """Knots for the time to pass k + 1 stages, where k − first is drawn by `weights`."""
        remaining = np.cumsum(weights[::-1])[::-1] / weights.sum()
        levels = np.array([1 - 1e-12, 0.999, 0.5, 1e-3, math.exp(-TAIL_LENGTH)])
        counts = first + np.searchsorted(-remaining, -levels).astype(float)
        means = counts / self.rate
        if self.step:
            means = np.log1p(self.step * means) / self.step
        spreads = np.sqrt(counts / (self.rate * (self.rate + counts * self.step)))
        end = means[-1] + 12 * spreads[-1] + TAIL_LENGTH / slowest_rate
        # A sum of many stages has a sharp peak, which doubling alone could step over.
        sharp = spreads < means / 8
        around = (means[sharp, None] + spreads[sharp, None] * np.array([-7, 0, 7])).ravel()
        return np.union1d(octaves(2 / (self.rate + self.step), end), around)

    def _band_mean(self, values: Floats, first: int, t: Floats, starts: Floats, mean: Floats, width: int) -> Floats:
        """The part of `mean_of` from `width` counts a row: their shape from ratios, their mass in closed form."""
        lowest = int(starts.min())
        rows, counts = (starts - lowest).astype(np.intp), np.arange(lowest, starts.max() + width)
        clock = -np.expm1(-self.step * t) / self.step if self.step else t
        log_ratios = np.log((self.rate + self.step * counts[:-1]) / counts[1:])
        # Searches spend most of their time here, so the one large array is reworked in place: logs, then weights.
        shape = _windows(np.append(0, log_ratios), rows, width)
        shape += np.log(clock)[:, None]
        shape[:, 0] = 0
        np.cumsum(shape, axis=1, out=shape)
        shape -= shape.max(axis=1, keepdims=True)
        # Subnormal numbers are slow, and too small to count.
        np.exp(np.maximum(shape, -700, out=shape), out=shape)
        shape -= math.exp(-700)
        ends = np.stack([starts, starts + width])
        early = mean < starts
        mass = np.empty_like(t)
        mass[early] = -np.diff(self.at_least(ends[:, early], t[early]), axis=0)[0]
        mass[~early] = np.diff(self.fewer_than(ends[:, ~early], t[~early]), axis=0)[0]
        total = shape.sum(axis=1)
        shape *= _windows(values[lowest - first :], rows, width)
        return np.maximum(mass * shape.sum(axis=1) / total, 0)

    def _beta(self, count: float | Floats, t: Floats, *, upper: bool) -> Floats:
        shape, counts = self.rate / self.step, np.maximum(count, 1)
        survive = np.exp(-self.step * t)
        # Each form is given the smaller of x and 1 − x, which keeps its digits.
        same, other = (special.betainc, special.betaincc) if upper else (special.betaincc, special.betainc)
        late = survive < 0.5
        result = np.zeros(np.broadcast(counts, t).shape)
        result[..., ~late] = same(_at(counts, ~late), shape, -np.expm1(-self.step * t[~late]))
        result[..., late] = other(shape, _at(counts, late), survive[late])
        return np.where(count > 0, result, float(upper))


def _windows(values: Floats, starts: np.ndarray, width: int) -> Floats:
    """A new array with a row of `width` values from each start."""
    if starts.size == 1:  # the view costs more to make than one row does
        return values[None, starts[0] : starts[0] + width].copy()
    return sliding_window_view(values, width)[starts]


def _at(counts: Floats, chosen: np.ndarray) -> Floats:
    return counts[..., chosen] if np.ndim(counts) else counts
