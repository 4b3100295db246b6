"""Which rows hold data, and when each of them starts."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.errors import InputError
from planner.inputs.demand.source import Source
from planner.inputs.demand.vocabulary import meaning
from planner.inputs.demand.when import When, dates_from_headings
from planner.inputs.tables.column import Column, Floats, Mask, filled_down
from planner.inputs.tables.dates import resolve_dates
from planner.inputs.tables.moments import HOUR, Moments, read_moments
from planner.inputs.tables.numbers import holds_numbers, read_numbers
from planner.inputs.tables.words import folded, names_a_total
from planner.inputs.units import DAY

PLACEHOLDER_MONDAY = 11_323  # 2001-01-01
MONTH = 31 * DAY


@dataclass(frozen=True)
class Days:
    days: Floats  # since 1970
    dated: bool
    weekdays_known: bool


@dataclass(frozen=True)
class Timeline:
    """The arrays have a value for every row of the table; only those in `data` mean anything."""

    data: Mask
    days: Days
    clock: Floats
    length: Floats  # seconds, where a range or a month gives it
    offset: Floats  # from UTC, where the text gives it
    inherited: Mask  # the date comes from a row above

    @property
    def start(self) -> Floats:
        return self.days.days * DAY + self.clock


def read_timeline(source: Source, when: When, counts: list[Column]) -> Timeline:
    """`counts` are the columns of figures. Without any, every row may be a call."""
    key = when.clock or when.date
    assert key
    times = read_moments(key, "date" if key is when.date else "clock")
    dates = times if key is when.date else read_moments(when.date, "date") if when.date else None
    timed = times.has("clock") if when.clock else times.found
    if when.clock and key is when.date and times.has_date[timed].all():
        # Some programs write midnight as a bare date.
        timed = timed | (times.has_date & _has_figure(source, counts, ~timed) & ~_sums(source, counts, timed))
    totals = _totals(source, when, dates, timed)
    data = timed & ~totals
    if dates is None and not (when.labels or when.day_numbers) and (headings := dates_from_headings(source, ~timed)):
        dates = read_moments(headings)
        totals |= ~timed & times.has_date
        source.notes.tell("Time", "the date comes from a heading")
    _account_for_other_rows(source, key, counts, data, totals, timed)
    if not data.any():
        raise InputError(f"{source.place} has no rows of data. Export it again.")

    origin = np.arange(len(data))
    days = Days(np.full(len(data), float(PLACEHOLDER_MONDAY)), False, False)
    if dates:
        origin = filled_down(dates.found | (~dates.column.blank & (dates is not times)))
        used = np.bincount(origin[data], minlength=len(data)) > 0
        found = days_of(source, dates, used)
        days = Days(found.days[origin], found.dated, found.weekdays_known)
    elif when.day_numbers:
        origin = filled_down(~when.day_numbers.blank)
        numbers = read_numbers(when.day_numbers, source.number_style)[origin]
        is_day = (numbers >= 0) & (numbers < 1000) & (numbers % 1 == 0)
        when.day_numbers.refuse(data & ~is_day, "is not the number of a day. Correct it.")
        days = Days(PLACEHOLDER_MONDAY + numbers - numbers[data].min(), False, False)
    clock = np.nan_to_num(times.clock) if when.clock else np.zeros(len(data))
    length = range_lengths(times)
    if when.end and when.clock and counts and np.isnan(length).all():
        length = _rounded_length(clock, read_moments(when.end, "clock").clock)
    if not when.has_clock:
        length[times.has("month") & ~times.has("day")] = MONTH
    return Timeline(data, days, clock, length, times.part("offset"), origin != np.arange(len(data)))


def days_of(source: Source, moments: Moments, rows: Mask) -> Days:
    dated = (moments.has_date & rows).any()
    usable = moments.has_date if dated else moments.has("weekday")
    moments.column.refuse(rows & ~usable, "is not a date. Write one such as 2026-03-12.")
    if not dated:
        return Days(PLACEHOLDER_MONDAY + moments.part("weekday"), False, True)

    dates = resolve_dates(moments, rows, source.date_style)
    if dates.order:
        source.notes.tell("Time", f"dates are {dates.order}")
    if dates.year and not source.options.year:
        doubt = ", so the weekdays may be wrong" if dates.year_guessed else ", from the title or the weekdays"
        source.notes.warn(
            f"The dates have no year. {dates.year} is assumed{doubt}. Set it with "
            f"{source.terms.setting('year', 'YEAR')}."
        )
    return Days(dates.days, True, not dates.year_guessed)


def range_lengths(moments: Moments) -> Floats:
    return _rounded_length(moments.clock, moments.part("until"))


def _rounded_length(start: Floats, end: Floats) -> Floats:
    """08:00-08:29 and 08:00-08:29:59 are both half an hour."""
    length = (end - start) % (DAY / 2)
    length = np.where(length % 60 >= 59, np.ceil(length / 60) * 60, length)
    length = np.where(length % 300 == 240, length + 60, length)
    return np.where(length > 0, length, np.nan)


def _has_figure(source: Source, counts: list[Column], among: Mask) -> Mask:
    found = np.zeros(len(among), dtype=bool)
    cells = [column.take(among) for column in counts or source.table.columns]
    if counts:
        found[among] = np.any([holds_numbers(column) for column in cells], axis=0)
    else:
        found[among] = np.sum([~column.blank for column in cells], axis=0) >= min(2, len(cells))
    return found


def _sums(source: Source, counts: list[Column], timed: Mask) -> Mask:
    """Rows without a time whose figure is the sum of the block above or below them, or of all rows."""
    if not counts or timed.all():
        return np.zeros(len(timed), dtype=bool)
    figures = np.nansum([read_numbers(c, source.number_style, percent=True) for c in counts], axis=0)
    block = np.cumsum(~timed)
    sums = np.bincount(block, figures * timed)
    sums = np.where(np.bincount(block, timed) > 1, sums, np.nan)
    candidates = (sums[block], sums[np.maximum(block - 1, 0)], figures[timed].sum())
    return ~timed & (figures > 0) & np.any([np.abs(figures - total) < 0.01 for total in candidates], axis=0)


def _totals(source: Source, when: When, dates: Moments | None, timed: Mask) -> Mask:
    totals = np.zeros(len(timed), dtype=bool)
    unlabelled = ~timed & (when.clock or when.columns[0]).blank
    for column in source.table.columns if unlabelled.any() else ():
        totals[unlabelled] |= column.take(unlabelled).matches(names_a_total)
    for column in when.columns:
        totals |= column.matches(names_a_total, among=~timed)
    if dates and dates.column is not when.clock:
        # A block of times under "Total" in the date column sums up the days above it.
        named = dates.column.matches(names_a_total, among=~dates.found)
        totals |= named[filled_down(~dates.column.blank)]
    return totals


def _account_for_other_rows(
    source: Source, key: Column, counts: list[Column], data: Mask, totals: Mask, timed: Mask
) -> None:
    """Headings and totals go quietly. A row that may hold demand is refused or reported."""
    other = ~data & ~totals
    totals = totals | (other & _sums(source, counts, timed))
    if totals.any():
        source.notes.tell("Not used", "rows of totals")
    other &= ~totals
    if not other.any():
        return
    before_end = np.arange(len(data)) < (np.flatnonzero(data)[-1] if data.any() else len(data))
    for column in counts:
        column.refuse(
            column.matches(lambda text, column=column: _heads_other_table(text, column), other & before_end),  # type: ignore[misc]
            "starts a second table with other columns. Put each table in a sheet or file of its own.",
        )
    repeats_header = key.matches(lambda text: text == key.header, among=other)
    figures = _has_figure(source, counts, other & ~repeats_header)
    looks_timed = key.matches(re.compile(r"\d").match, among=other) | (other & holds_numbers(key))
    key.refuse(
        figures & ~key.blank & (before_end | looks_timed),
        "is not a date or a time of day. Write one such as 2026-03-12 or 08:30, or delete the row.",
    )
    source.notes.leave_out("with figures but no time", source.place, key.rows[figures])


def _heads_other_table(text: str, column: Column) -> bool:
    known = meaning(text).role not in (None, "time", "date", "queue", "group")
    return known and folded(text) not in folded(f"{column.name} {column.header}") and ":" not in text


def unwound(source: Source, timeline: Timeline, queues: np.ndarray) -> Floats:
    """The starts, after reading what only the order of the rows says: afternoons, and days that run on."""
    rows = np.flatnonzero(timeline.data)
    frame = pd.DataFrame({"day": timeline.days.days[rows], "queue": queues[rows], "clock": timeline.clock[rows]})
    blocks = [frame["day"], frame["queue"]]
    clock, step = frame["clock"], frame["clock"].groupby(blocks).diff()
    past_noon = (clock < 2 * HOUR) & (clock - step >= 12 * HOUR)
    if past_noon.any() and clock.between(HOUR, 13 * HOUR, inclusive="left").all():
        half_day = clock % (DAY / 2)
        turns = (half_day.groupby(blocks).diff() < 0).groupby(blocks).cumsum()
        if turns.max() <= 1:
            starts_at_noon = (turns.groupby(blocks).transform("max") == 0) & (
                clock.groupby(blocks).transform("first") >= 12 * HOUR
            )
            clock = half_day + (turns + starts_at_noon) * DAY / 2
            source.notes.warn("The times run from 12:59 to 1:00 with no AM or PM. Their order tells which is meant.")
    elif timeline.inherited[rows].any() or not timeline.days.dated:
        midnights = (step < -12 * HOUR).groupby(blocks).cumsum()
        ends_earlier = clock.groupby(blocks).transform("last") < clock.groupby(blocks).transform("first")
        in_order = (step < 0).groupby(blocks).transform("sum") == 1
        same_heading = timeline.inherited[rows] | (not timeline.days.weekdays_known)
        if (overnight := midnights * (ends_earlier & in_order & same_heading)).any():
            clock = clock + overnight * DAY
            source.notes.warn("Times that follow midnight under one date are put on the next day.")
    start = timeline.start
    start[rows] = frame["day"] * DAY + clock
    return start
