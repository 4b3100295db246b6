"""Plain sentences on what a schedule's figures do not show, each with its mend."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from planner.optimizer.shifts.result import Shift
from planner.optimizer.shifts.tidying import closed_seconds
from planner.wording import counted

_MOST_SPANS_NAMED = 4


@dataclass(frozen=True)
class Notes:
    """Each method gives one note, or an empty text if there is nothing to say."""

    start: np.ndarray
    interval: int
    dates_known: bool

    def unreached(self, spans: np.ndarray) -> str:
        if not len(spans):
            return ""
        return (
            f"No shift can be at work {self._spans(spans[:, 1], spans[:, 2])}, which leaves "
            f"{counted(len(np.unique(spans[:, 0])), 'interval')} uncovered. Widen 'starts' or 'days', "
            "give a break more 'after' times, or add a shift for those hours."
        )

    def limited(self, shortfall: np.ndarray, least: int, limits_reached: Sequence[str]) -> str:
        if not (total := int(shortfall.sum())):
            return ""
        begin = self.start[shortfall > 0]
        if total <= least:
            proof = "No plan within the limits is short by less. Raise a limit or add a shift."
        else:
            best = f"the best plan is short by at least {least:,}" if least else "a full cover may exist"
            proof = f"The search ran out of time, and {best}. Allow more time or raise a limit."
        reached = f" ({'; '.join(limits_reached)})" if limits_reached else ""
        return (
            f"The headcount limits{reached} leave {counted(len(begin), 'interval')} short, by "
            f"{counted(total, 'agent')} in all: {self._spans(begin, begin + self.interval)}. {proof}"
        )

    def uneven(self, fewest: np.ndarray, most: np.ndarray) -> str:
        if not (count := int((most > fewest).sum())):
            return ""
        return (
            f"Shifts or breaks begin or end partway through {counted(count, 'interval')}. "
            "The cover shown is the fewest people at work at any moment of the interval."
        )

    def outside(self, shifts: Sequence[Shift]) -> str:
        hours = cost = 0.0
        for shift in shifts:
            edges = _seconds([shift.start, *(edge for pause in shift.breaks for edge in pause), shift.end])
            closed = closed_seconds(edges[0::2], edges[1::2], self.start, self.interval).sum() / 3600
            hours += closed * shift.count
            cost += closed / shift.paid_hours * shift.cost
        if not hours:
            return ""
        return (
            f"{round(hours, 2):,.10g} of the paid hours, costing {cost:,.2f}, fall outside the "
            "intervals: before the first, after the last or while closed. Every shift is paid in full."
        )

    def day_before(self, shifts: Sequence[Shift]) -> str:
        first_day = self.start[0].astype("datetime64[s]").item().date()
        if not (people := sum(shift.count for shift in shifts if shift.start.date() < first_day)):
            return ""
        return (
            f"The first morning is covered by {counted(people, 'shift')} from the day before, counted in "
            "this plan. Do not count them again in the plan for the period before."
        )

    def unproved(self, gap: float) -> str:
        if not gap:
            return ""
        return (
            "The search stopped at its time limit, so another run may give other shifts. No plan that meets "
            f"the same need is more than {math.ceil(gap * 10_000) / 100:g}% cheaper."
        )

    def _spans(self, begin: np.ndarray, end: np.ndarray) -> str:
        """Words spans of time, joining those that touch."""
        apart = begin[1:] > end[:-1]
        begin, end = begin[np.append(True, apart)], end[np.append(apart, True)]
        named = []
        for pair in np.column_stack([begin, end])[:_MOST_SPANS_NAMED]:
            first, last = pair.astype("datetime64[s]").tolist()
            named.append(f"from {self._moment(first, True)} to {self._moment(last, (last - first).days > 0)}")
        unnamed = len(begin) - len(named)
        return ", ".join(named) + (f" and in {counted(unnamed, 'more period')}" if unnamed else "")

    def _moment(self, moment: datetime, with_date: bool) -> str:
        clock = f"{moment:%H:%M:%S}".removesuffix(":00")
        return f"{moment:%a %Y-%m-%d} {clock}" if with_date and self.dates_known else clock


def _seconds(moments: list[datetime]) -> np.ndarray:
    return np.array(moments, dtype="datetime64[s]").astype(np.int64)
