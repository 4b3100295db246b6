"""Demand cut to the opening hours, or merged into one queue."""

from dataclasses import replace
from typing import Any

import numpy as np

from planner.errors import InputError
from planner.inputs.demand.series import Demand
from planner.inputs.opening_hours import OpenSpans
from planner.inputs.units import DAY
from planner.inputs.weekdays import weekday_of

WEEK = 7 * DAY


def within_opening_hours(demand: Demand, spans: OpenSpans) -> Demand:
    """Keeps each interval that is open for any part of its length."""
    hours = {(opens, closes) for _, opens, closes in spans}
    if not demand.weekdays_known and len(set(spans)) < 7 * len(hours):
        message = "the demand has no dates, so the day of the week is unknown. Give the same hours for every day."
        raise InputError(message, key=("opening_hours",))

    def is_open(start: np.ndarray) -> np.ndarray:
        days, since_midnight = np.divmod(start.astype(np.int64), DAY)
        second = weekday_of(days) * DAY + since_midnight
        inside = np.zeros(start.size, dtype=bool)
        for day, opens, closes in spans:
            inside |= (second + demand.interval - 1 - day * DAY - opens) % WEEK < closes - opens + demand.interval - 1
        return inside

    kept = is_open(demand.start)
    if not kept.any():
        raise InputError("no interval of the file lies within these hours. Check them.", key=("opening_hours",))
    warnings = list(demand.warnings)
    if closed := demand.volume[~kept].sum():
        share = closed / demand.volume.sum()
        warnings.append(f"{closed:,.0f} calls ({share:.1%}) come outside the opening hours and are left out.")
    grid = np.arange(demand.start[0], demand.start[-1], np.timedelta64(int(demand.interval), "s"))
    if unknown := np.setdiff1d(grid[is_open(grid)], demand.start).size:
        warnings.append(f"{unknown:,} intervals within the opening hours are not in the file and get no agents.")
    return replace(_rows(demand, kept), warnings=warnings)


def pooled(demand: Demand) -> Demand:
    """One queue with all the calls, at their mean handle time."""
    assert demand.handle_time is not None
    start, group = np.unique(demand.start, return_inverse=True)
    volume = np.bincount(group, demand.volume).astype(float)
    work = np.bincount(group, demand.volume * demand.handle_time)
    return replace(
        demand,
        start=start,
        queue=np.full(start.size, "pooled"),
        volume=volume,
        handle_time=np.divide(work, volume, out=np.zeros_like(work), where=volume > 0),
        agents=None if demand.agents is None else np.bincount(group, demand.agents).astype(float),
        filled=np.bincount(group, demand.filled) > 0,
    )


def _rows(demand: Demand, kept: np.ndarray) -> Demand:
    arrays: dict[str, Any] = {
        name: value[kept] for name, value in vars(demand).items() if isinstance(value, np.ndarray)
    }
    return replace(demand, **arrays)
