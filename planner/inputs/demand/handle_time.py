"""Seconds per call, from columns of averages or totals in any usual unit."""

import numpy as np
import pandas as pd

from planner.errors import InputError
from planner.inputs.demand.intervals import weighted_handle_time
from planner.inputs.demand.notes import Notes, moment_text
from planner.inputs.demand.source import Source
from planner.inputs.demand.vocabulary import meaning_of
from planner.inputs.tables.column import Column, Floats, Mask
from planner.inputs.tables.moments import HOUR
from planner.inputs.tables.numbers import Durations, read_durations
from planner.inputs.units import DAY, SECONDS
from planner.wording import counted

# A typical bare number outside this range is as likely to be in minutes, days or milliseconds.
USUAL_SECONDS = (30, 2 * HOUR)


def read_handle_time(
    source: Source, columns: list[Column], rows: Mask, calls: Floats | None, divisor: str = ""
) -> Floats:
    """The sum of the columns per call; NaN where unknown. `calls` is None in a log of single calls."""
    parts = [checked_durations(source, column, rows) for column in columns]
    stated = source.options.handle_time_unit
    units = [stated or meaning_of(column).unit for column in columns]
    # A unit in one header holds for parts that name none.
    units = [unit or next(filter(None, units), None) for unit in units]
    seconds = [in_seconds(part, unit) for part, unit in zip(parts, units, strict=True)]
    for column, values in zip(columns, seconds, strict=True):
        if calls is not None:
            column.refuse(rows & (values < 0), "is negative. Correct it, or empty the cell if it is unknown.")
    totals = [calls is not None and _is_total(source, columns[0], seconds[0], calls, rows)]
    totals += [calls is not None and _marked(column, totals[0]) for column in columns[1:]]
    if calls is not None and any(totals):
        per_call = np.where(calls > 0, calls, np.nan)
        seconds = [values / per_call if total else values for values, total in zip(seconds, totals, strict=True)]
    if units[0] != "hour":
        undo_hours(source, columns, parts, seconds, rows, single_calls=calls is None)
    whole = np.where(np.isnan(seconds[0]), np.nan, np.nansum(seconds, axis=0))
    is_bare = bool((parts[0].bare[rows] > 0).any())
    if not stated:
        _refuse_doubtful_unit(source, columns[0], whole[rows], is_bare and units[0] is None)
    if calls is not None:
        columns[0].refuse(rows & (whole > DAY), "makes a handle time of over a day. Correct it, or empty the cell.")
    names = "the columns beside the volumes" if columns[0].group else " + ".join(c.label for c in columns)
    unit = unit_text(parts[0], units[0], rows)
    source.notes.tell("Handle time", names + unit + (f", divided by {divisor}" if any(totals) else ""))
    return whole


def checked_durations(source: Source, column: Column, rows: Mask) -> Durations:
    durations = read_durations(column, source.number_style)
    column.refuse(
        rows & np.isnan(durations.seconds) & ~(np.abs(durations.bare) < 1e15) & ~column.blank,
        "is not a duration. Write seconds, or minutes and seconds such as 4:30, or empty the cell.",
    )
    return durations


def in_seconds(durations: Durations, unit: str | None) -> Floats:
    clocks = np.where(durations.two_parts & (unit == "hour"), 60, 1) * durations.seconds
    bare = np.clip(durations.bare, -1e15, 1e15) * float(SECONDS[unit or "second"])
    return np.where(np.isnan(clocks), bare, clocks)


def unit_text(durations: Durations, unit: str | None, rows: Mask) -> str:
    """How `in_seconds` reads these rows, for the account; "" if the cells say it themselves."""
    if durations.two_parts[rows].any():
        return " in hours:minutes" if unit == "hour" else " in minutes:seconds"
    return f" in {unit or 'second'}s" if (durations.bare[rows] > 0).any() else ""


def _marked(column: Column, otherwise: bool) -> bool:
    meant = meaning_of(column)
    return meant.total or (otherwise and not meant.average)


def _is_total(source: Source, column: Column, seconds: Floats, calls: Floats, rows: Mask) -> bool:
    """`Handle Time` is a total in some systems and an average in others. A total grows with the calls."""
    meant = meaning_of(column)
    known = rows & (seconds > 0) & (calls > 0)
    if meant.average or not known.any():
        return False
    if source.options.columns.handled:
        return True
    log_calls, log_seconds = np.log(calls[known]), np.log(seconds[known])
    if known.sum() >= 4 and log_calls.std() > 0.1:
        slope = np.cov(log_calls, log_seconds)[0, 1] / log_calls.var(ddof=1)
        margin = 3 * (log_seconds - slope * log_calls).std(ddof=2) / log_calls.std() / known.sum() ** 0.5
        if (slope - margin > 0.3) != (slope + margin < 0.7) and abs(slope - 0.5) > 0.2:
            return bool(slope > 0.5)
    if meant.total:
        return True
    if np.median(seconds[known] / calls[known]) < USUAL_SECONDS[0]:
        return False
    if np.median(seconds[known]) > HOUR / 2:
        source.notes.warn(f"{column.label} is too long for an average, so it is read as a total over the calls.")
        return True
    source.notes.warn(
        f"{column.label} is read as an average per call. If it is a total, name the count to divide it by "
        f"with {source.terms.column('handled')}."
    )
    return False


def undo_hours(
    source: Source,
    columns: list[Column],
    parts: list[Durations],
    seconds: list[Floats],
    rows: Mask,
    *,
    single_calls: bool,
) -> None:
    """Excel stores a typed 4:30 as four and a half hours. Puts such cells back, in place."""
    filled = rows & (seconds[0] > 0)
    too_long = parts[0].whole_minutes & (seconds[0] >= HOUR) & filled
    throughout = too_long.sum() * 2 > filled.sum()
    if not throughout and single_calls:
        return
    for column, part, values in zip(columns, parts, seconds, strict=True):
        mistaken = rows & part.whole_minutes & (values > 0) & (throughout | (values >= HOUR))
        if mistaken.any():
            values[mistaken] /= 60
            source.notes.warn(
                f"{column.label} holds hours where minutes must be meant, as when Excel stores 4:30 as 4:30:00. "
                f"Such cells are read as minutes and seconds (the first is in row {column.rows[mistaken][0]}). "
                f"If they are hours, add {source.terms.setting('handle_time_unit', 'hour')}."
            )


def _refuse_doubtful_unit(source: Source, column: Column, seconds: Floats, unit_guessed: bool) -> None:
    if not (seconds > 0).any():
        return
    typical = float(np.median(seconds[seconds > 0]))
    shortest, longest = USUAL_SECONDS
    if typical > 2 * longest and not unit_guessed:
        raise InputError(
            f"{source.place}: {column.label} gives a typical handle time of {typical / HOUR:,.1f} hours. "
            f"Add {source.terms.setting('handle_time_unit', 'UNIT')} with the unit that it is in."
        )
    if unit_guessed and not shortest <= typical <= longest:
        likely = "day" if typical < 0.03 else "minute" if typical < shortest else "millisecond"
        raise InputError(
            f"{source.place}: {column.label} has no unit, and its typical value of {typical:.4g} is unusual for "
            f"seconds per call. Add {source.terms.setting('handle_time_unit', likely)}, or the unit that it is in."
        )
    if typical > longest / 4 or (unit_guessed and typical < 2 * shortest):
        source.notes.warn(
            f"The typical handle time is {typical:,.0f} seconds, which is unusual. If the unit is wrong, add "
            f"{source.terms.setting('handle_time_unit', 'UNIT')}."
        )


def fill_handle_time(frame: pd.DataFrame, place: str, notes: Notes) -> Floats:
    """Where calls have no handle time, the queue's mean at that time of day, or else over all times."""
    missing = ~(frame["handle_time"] > 0) & (frame["volume"] > 0)
    result = frame["handle_time"].fillna(0.0)
    if not missing.any():
        return result.to_numpy()
    at_that_time = weighted_handle_time(frame, [frame["queue"], frame["start"] % DAY], "transform")
    result = result.mask(missing, at_that_time.fillna(weighted_handle_time(frame, [frame["queue"]], "transform")))
    if result.isna().any():
        queue = frame["queue"][result.isna()].iloc[0]
        which = f" for queue {queue!r}" if frame["queue"].nunique() > 1 else ""
        raise InputError(
            f"{place} has no handle time above zero{which}. Add {notes.terms.setting('handle_time', '4min')}."
        )
    if (reported := missing & ~frame["filled"]).any():
        notes.warn(
            f"No handle time in {counted(reported.sum(), 'interval')} with calls (the first: "
            f"{moment_text(frame['start'][reported].min())}). The queue's mean at that time of day is used, "
            "or else its overall mean."
        )
    return result.to_numpy()
