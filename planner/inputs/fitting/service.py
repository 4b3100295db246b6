"""Service times: their moments and percentiles, and the distribution that fits them best."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from planner.inputs.demand.intervals import resolution, where
from planner.inputs.demand.notes import Notes
from planner.inputs.fitting.estimate import SURE, Estimate, mean_of
from planner.inputs.fitting.served import usable_times
from planner.inputs.tables.column import Floats
from planner.queues.general.service_time import SpreadTime, service_time
from planner.queues.general.shape import DETERMINISTIC, EXPONENTIAL, MOST_CV, Shape, erlang
from planner.wording import counted

QUANTILES = (0.5, 0.9, 0.95, 0.99)
_FEWEST = 10
_CONSTANT_CV = 0.02
_MOST_PHASES = 10
_POINTS = 1000


@dataclass(frozen=True)
class Service:
    """Only `mean` is known where the file has averages, or the user gave it."""

    mean: Estimate
    includes_wait: bool = False
    times: Floats = field(default_factory=lambda: np.empty(0))  # sorted
    cv: Estimate | None = None
    quantiles: dict[float, Estimate] = field(default_factory=dict)
    shape: Shape = EXPONENTIAL
    # For each shape, the largest gap between its distribution function and the log's.
    distances: dict[Shape, float] = field(default_factory=dict)
    tick: float = 0.0  # the step to which the times are rounded

    def understated_by(self, shape: Shape) -> list[float]:
        """The high percentiles at which the shape falls short of the log, by more than chance and rounding.

        Chance is no excuse for a shape that is known to fit poorly.
        """
        return [
            p
            for p, seen in self.quantiles.items()
            if p > 0.5
            and (short := seen.value - shape.quantile(p) * self.mean.value) > max(0.05 * seen.value, self.tick)
            and (short > SURE * seen.error or not self.fits(shape))
        ]

    def fits(self, shape: Shape) -> bool:
        return not self.times.size or self.distances.get(shape, 0) <= max(0.05, _chance_distance(self.times.size))


def estimate_service(frame: pd.DataFrame, notes: Notes) -> Service | None:
    values = frame["service"].to_numpy()
    if np.isnan(values).all():
        return None
    if (positive := (values > 0).sum()) < _FEWEST:
        notes.warn(f"The log has {counted(positive, 'service time')} above zero: too few to estimate from.")
        return None
    usable = usable_times(values, frame["is_call"].to_numpy(), notes)
    times = np.sort(values[usable])
    tick = resolution(np.append(0, times))
    if (unusable := ~usable & frame["served"].to_numpy()).any():
        _warn_of_unusable(frame[unusable], times, notes)
    mean, cv = mean_of(times), _cv(times)
    if tick > mean.value / 3 and cv.value > _CONSTANT_CV:
        notes.warn(
            f"Service times are rounded to {tick:g} s, which is coarse beside their mean. Their cv and "
            "percentiles are rough, and the mean is too low if the log rounds down."
        )
    if times.size >= 100 and cv.value > _CONSTANT_CV and times[:-1].std() < 0.8 * times.std():
        notes.warn(
            f"One service time of {times[-1]:,.6g} s ({where(frame.iloc[int(np.nanargmax(values))])}) lifts the cv "
            f"from {_cv(times[:-1]).value:.2f} to {cv.value:.2f}. It is kept: delete the row if it is a fault."
        )
    distances = _distances(times, cv.value, tick)
    quantiles = {p: _quantile(times, p) for p in QUANTILES}
    shape = _best(distances, cv, times.size)
    service = Service(mean, bool(frame["includes_wait"].any()), times, cv, quantiles, shape, distances, tick)
    return covering_the_tail(service)


def covering_the_tail(service: Service) -> Service:
    """Of shapes that fit about as well, one that does not understate the slow times is the safer."""
    if not service.understated_by(service.shape):
        return service
    distances = service.distances
    as_good = distances[service.shape] + max(0.01, 0.2 * distances[service.shape])
    safe = [shape for shape in distances if distances[shape] <= as_good and not service.understated_by(shape)]
    return replace(service, shape=min(safe, key=distances.__getitem__, default=service.shape))


def _warn_of_unusable(rows: pd.DataFrame, times: Floats, notes: Notes) -> None:
    what = "blank, negative or zero" if rows["is_call"].any() else "blank or negative"
    share = len(rows) / (len(rows) + times.size)
    effect = (
        f" If they need no server, the load is {1 / (1 - share):.2f} times too high: delete them."
        if share > 0.05
        else ""
    )
    notes.warn(
        f"The service time is {what} in {counted(len(rows), 'row')} (the first: {where(rows.iloc[0])}). They count "
        f"as arrivals that take as long as the others.{effect}"
    )


def share_above(shape: Shape, scaled_times: Floats) -> Floats:
    """Of times with a mean of 1."""
    time = service_time(shape)
    return time.above(scaled_times) if isinstance(time, SpreadTime) else (scaled_times < 1).astype(float)


def _cv(times: Floats) -> Estimate:
    """The error is by the delta method."""
    deviations = times / times.mean() - 1
    cv = float(deviations.std(ddof=1))
    if cv < 1e-9:
        return Estimate(0.0, 0.0)
    return Estimate(cv, mean_of(deviations**2 / (2 * cv) - cv * deviations).error)


def _quantile(times: Floats, p: float) -> Estimate:
    """The error comes from the ranks one binomial standard deviation to either side."""
    spread = math.sqrt(p * (1 - p) / times.size)
    low, value, high = np.quantile(times, np.clip([p - spread, p, p + spread], 0, 1))
    return Estimate(float(value), float(high - low) / 2 if p + spread < 1 else math.nan)


def _distances(times: Floats, cv: float, tick: float) -> dict[Shape, float]:
    """Every shape has the log's mean, and its cv where it can: that is how a config describes it."""
    if cv < _CONSTANT_CV:
        return {DETERMINISTIC: 0.0}
    cv = min(cv, MOST_CV)
    shapes = [EXPONENTIAL, Shape("gamma", cv), Shape("lognormal", cv)]
    if cv > 1:
        shapes.append(Shape("hyperexponential", cv))
    elif 1 < round(cv**-2) <= _MOST_PHASES:
        shapes.insert(1, erlang(round(cv**-2)))
    # Halfway between ticks, rounded times have the distribution function of the true ones.
    points = np.unique(times[np.linspace(0, times.size - 1, _POINTS).astype(int)]) + tick / 2
    observed = 1 - np.searchsorted(times, points, side="right") / times.size
    return {shape: float(np.abs(share_above(shape, points / times.mean()) - observed).max()) for shape in shapes}


def _chance_distance(count: int) -> float:
    """Kolmogorov's 5% point."""
    return 1.36 / math.sqrt(count)


def _best(distances: dict[Shape, float], cv: Estimate, count: int) -> Shape:
    """A shape with no free cv wins where the log cannot tell it from the closest: it is solved exactly."""
    closest = min(distances, key=distances.__getitem__)
    near_enough = max(distances[closest] + 0.01, _chance_distance(count))
    simple = [
        shape
        for shape, distance in distances.items()
        if shape.name in ("exponential", "erlang") and distance <= near_enough and not cv.differs_from(shape.cv, 0.05)
    ]
    free = [shape for shape in distances if shape.name not in ("exponential", "erlang")]
    return min(simple or free, key=distances.__getitem__)
