"""A staffing summed over groups of intervals: by day, by queue, by time, or all together."""

from typing import Any

import numpy as np

from planner.inputs.weekdays import weekday_of
from planner.optimizer.staffing.figures import Figures
from planner.optimizer.staffing.solution import Crew, Staffing
from planner.queues.numerics import Floats

_WORKING_DAYS = 5


class Totals:
    """One entry for each distinct label, in order. Service figures are weighted by volume."""

    def __init__(self, staffing: Staffing, labels: np.ndarray) -> None:
        self._staffing = staffing
        self.labels, self._group = np.unique(labels, return_inverse=True)
        demand = staffing.demand
        self.volume = self.sum(demand.volume)
        work = self.sum(demand.volume * staffing.need.calls.handle_time)
        self.handle_time = np.divide(work, self.volume, out=np.zeros_like(work), where=self.volume > 0)
        self.agent_hours = self.hours(staffing.need.agents)
        self.paid_hours = self.hours(staffing.fractional_scheduled)
        self.scheduled_hours = self.hours(staffing.planned.people)

    @classmethod
    def overall(cls, staffing: Staffing) -> "Totals":
        return cls(staffing, np.zeros(staffing.demand.start.size, dtype=np.int8))

    @classmethod
    def by_day(cls, staffing: Staffing) -> "Totals":
        return cls(staffing, staffing.demand.start.astype("datetime64[D]"))

    def sum(self, values: Any) -> Floats:
        return np.bincount(self._group, np.nan_to_num(values), self.labels.size).astype(float)

    def hours(self, people: Floats) -> Floats:
        return self.sum(people) * self._staffing.demand.interval / 3600

    def peak(self, values: Floats) -> Floats:
        """The highest sum over the queues at one time."""
        moments, moment = np.unique(self._staffing.demand.start, return_inverse=True)
        cells, cell = np.unique(self._group * moments.size + moment, return_inverse=True)
        peaks = np.zeros(self.labels.size)
        np.maximum.at(peaks, cells // moments.size, np.bincount(cell, values))
        return peaks

    def busiest(self) -> int:
        """The entry with the most people to schedule, and of those the one with the most calls."""
        return int(np.lexsort((-self.volume, -self.sum(self._staffing.planned.people)))[0])

    def figures(self, crew: Crew) -> Figures:
        return crew.figures.grouped(self._group, self.labels.size)

    def chance(self, crew: Crew) -> Floats:
        """That a day meets the SLA, as a mean over the days of each queue that have calls. NaN if unknown."""
        chance = np.full(self.labels.size, np.nan)
        if not (risk := self._staffing.risk) or crew.chance is None:
            return chance
        day = risk.days.day
        weight = ((risk.days.volume > 0) / np.bincount(day))[day]
        return np.divide(self.sum(crew.chance[day] * weight), days := self.sum(weight), out=chance, where=days > 0)

    def full_time_equivalents(self, *, of_one_day: bool = False, hours: float | None = None) -> Floats:
        """The paid hours of an average week over a full-time week. A day alone counts as a fifth of a week."""
        days = np.unique(self._staffing.demand.start.astype("datetime64[D]"))
        days_a_week = max(np.unique(weekday_of(days.astype(np.int64))).size, _WORKING_DAYS)
        weeks = 1 / _WORKING_DAYS if of_one_day else days.size / days_a_week
        paid = self.paid_hours if hours is None else np.array([hours])
        return paid / weeks / (self._staffing.rules.config.full_time_week / 3600)
