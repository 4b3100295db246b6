"""Lengths of time in a log: from columns of durations, or from the moments that follow an arrival."""

import numpy as np

from planner.errors import InputError
from planner.inputs.demand.handle_time import USUAL_SECONDS, checked_durations, in_seconds, undo_hours, unit_text
from planner.inputs.demand.source import Source
from planner.inputs.demand.timeline import Timeline, days_of
from planner.inputs.fitting.columns import unit_of
from planner.inputs.tables.column import Column, Floats, Mask
from planner.inputs.tables.moments import HOUR, read_moments
from planner.inputs.units import DAY

# If seconds would keep more servers than this busy, milliseconds are as likely.
_MOST_BUSY = 200


class Lengths:
    """Reads columns of durations. The first that is read settles the unit of those that name none."""

    def __init__(self, source: Source, rows: Mask, starts: Floats) -> None:
        self._source, self._rows = source, rows
        self._rate = rows.sum() / max(np.ptp(starts[rows]), 1)
        self._unit = source.options.handle_time_unit
        self._overrides = bool(self._unit)  # the header of the first columns that are read

    def read(self, columns: list[Column]) -> tuple[Floats, str]:
        """Their sum in seconds, NaN where all are blank; and how they were read, for the account."""
        parts = [checked_durations(self._source, column, self._rows) for column in columns]
        own = [None if self._overrides else unit_of(column) for column in columns]
        self._unit, self._overrides = self._unit or next(filter(None, own), None), False
        seconds, names = [], []
        for column, part, own_unit in zip(columns, parts, own, strict=True):
            bare = part.bare[self._rows & (part.bare > 0)]
            if bare.size and not self._unit:
                self._assume_seconds(column, bare)
            unit = own_unit or self._unit
            values = in_seconds(part, unit)
            if unit != "hour":
                undo_hours(self._source, [column], [part], [values], self._rows, single_calls=True)
            seconds.append(values)
            names.append(column.label + unit_text(part, unit, self._rows))
        total = np.where(np.isnan(seconds).all(axis=0), np.nan, np.nansum(seconds, axis=0))
        return total, " + ".join(names)

    def _assume_seconds(self, column: Column, bare: Floats) -> None:
        typical, mend = float(np.median(bare)), self._source.terms.setting("handle_time_unit", "UNIT")
        if not USUAL_SECONDS[0] <= typical <= USUAL_SECONDS[1] or self._rate * typical > _MOST_BUSY:
            raise InputError(
                f"{self._source.place}: {column.label} has no unit, and its typical value of {typical:.4g} does "
                f"not show one. Add {mend} with ms, s, min or the unit that it is in."
            )
        self._source.notes.warn(f"{column.label} has no unit, and is read as seconds. If it is not, add {mend}.")
        self._unit = "second"


def since_arrival(source: Source, column: Column, timeline: Timeline, rows: Mask) -> Floats:
    """Seconds from each row's arrival to the moment in this column; NaN where it never came."""
    moments = read_moments(column, "clock")
    dated = rows & moments.has_date
    unread = rows & ~dated & ~moments.has("clock") & ~column.blank
    column.refuse(
        unread & ~column.matches(lambda text: not text.strip("0-:/. T"), among=unread),
        "is not a time. Write one such as 2026-03-12 08:30:15, or empty the cell.",
    )
    elapsed = np.nan_to_num(moments.clock) - timeline.clock
    # A time without a date may lie past midnight, and 0:00:00 is how some systems write "never".
    undated = (elapsed + DAY / 2) % DAY - DAY / 2
    undated[~moments.has("clock") | ((moments.clock == 0) & ~((undated > 0) & (undated < HOUR / 60)))] = np.nan
    if dated.any() and timeline.days.dated:
        elapsed += (days_of(source, moments, dated).days - timeline.days.days) * DAY
        undated = np.where(dated, elapsed, undated)
    return np.round(undated - np.nan_to_num(moments.part("offset") - timeline.offset), 6)
