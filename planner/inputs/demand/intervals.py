"""Puts records on one regular grid: finds its step, settles repeats, and joins intervals into longer ones."""

from typing import Literal

import numpy as np
import pandas as pd

from planner.errors import InputError
from planner.inputs.demand.clock_changes import may_be_repeated, may_be_skipped, warn_of_repeat
from planner.inputs.demand.notes import Notes, length_text, moment_text
from planner.inputs.demand.options import LONGEST_INTERVAL, DemandFile
from planner.inputs.demand.terms import Terms
from planner.inputs.tables.column import Floats
from planner.inputs.tables.moments import HOUR
from planner.inputs.units import DAY
from planner.wording import counted

MOST_INTERVALS = 5_000_000
MOST_QUEUES = 1_000
MOST_YEARS = 15


def where(record: pd.Series) -> str:
    return f"{record['place']}, row {record['row']}"


def check_interval_count(count: float, place: str, terms: Terms) -> None:
    if count > MOST_INTERVALS:
        raise InputError(
            f"{place} spans {count:,.0f} intervals over all queues, past the limit of {MOST_INTERVALS:,}. "
            f"Use longer intervals, fewer days, or {terms.setting('queues', 'NAME')}."
        )


def check_extent(frame: pd.DataFrame, place: str, terms: Terms) -> None:
    starts = frame["start"]
    if starts.max() - starts.min() > MOST_YEARS * 366 * DAY:
        stray = frame.iloc[int((starts - starts.median()).abs().argmax())]
        raise InputError(
            f"{where(stray)}: with {moment_text(stray['start'])} the dates span more than the limit of "
            f"{MOST_YEARS} years. Correct the date, or split the file."
        )
    if (queues := frame["queue"].nunique()) > MOST_QUEUES:
        raise InputError(
            f"{place} has {queues:,} queues, past the limit of {MOST_QUEUES:,}. "
            f"Keep some with {terms.setting('queues', 'NAME')}."
        )


def without_jitter(starts: np.ndarray) -> np.ndarray:
    """Whole seconds; whole minutes if a poller stamped its rows a moment late, or an export at 08:29:59."""
    minutes = (starts / 60).round() * 60
    return (minutes if np.abs(starts - minutes).max() <= 5 else starts.round()).astype(np.int64)


def resolution(times: Floats) -> float:
    """The step to which the times are rounded; 0 if it is finer than a millisecond."""
    ticks = np.round(times * 1000)
    # Seconds since 1970 are held to a quarter of a microsecond.
    if np.abs(times * 1000 - ticks).max() > 2e-3:
        return 0.0
    return int(np.gcd.reduce(np.diff(ticks.astype(np.int64)))) / 1000


def merge_repeats(frame: pd.DataFrame, mend: str, notes: Notes) -> pd.DataFrame:
    """One record for each start and queue, sorted by queue and start."""
    key = ["queue", "start"]
    frame = frame.sort_values(key, kind="stable", ignore_index=True)
    repeated = frame.duplicated(key, keep=False)
    if not repeated.any():
        return frame
    twice = frame[repeated]
    groups = twice.groupby(key)
    changed = may_be_repeated(twice["start"].to_numpy()) & (groups["start"].transform("size") == 2)
    copies = twice.duplicated([*key, "volume", "handle_time", "agents"])
    clash = twice.duplicated(key) & ~changed & ~copies
    if clash.any():
        second = twice[clash].iloc[0]
        first = twice[(twice["start"] == second["start"]) & (twice["queue"] == second["queue"])].iloc[0]
        other = f"row {first['row']}" if first["place"] == second["place"] else where(first)
        raise InputError(
            f"{where(second)}: {moment_text(second['start'])} is also in {other}, with other figures. {mend}"
        )
    if (dropped := twice[copies & ~changed]).size:
        notes.leave_out(
            "with the same time and figures as another", dropped["place"].iloc[0], dropped["row"].to_numpy()
        )
    if changed.any():
        for hour in np.unique(twice["start"][changed] // HOUR):
            warn_of_repeat(hour * HOUR, notes)
        both = twice[changed]
        pairs = [both["queue"], both["start"]]
        frame.loc[both.index, "handle_time"] = weighted_handle_time(both, pairs, "transform")
        frame.loc[both.index, ["volume", "agents"]] = both[["volume", "agents"]].groupby(pairs).transform("mean")
    return frame.drop_duplicates(key, ignore_index=True)


def weighted_handle_time(frame: pd.DataFrame, keys: list[pd.Series], how: Literal["agg", "transform"]) -> pd.Series:
    """The mean over the calls of each group that have one: for each group, or for each row."""
    calls = frame["volume"].where(frame["handle_time"] > 0)
    sums = getattr(pd.DataFrame({"calls": calls, "work": calls * frame["handle_time"]}).groupby(keys), how)("sum")
    return sums["work"] / sums["calls"]


def find_step(frame: pd.DataFrame, options: DemandFile, terms: Terms) -> int:
    """The length of the file's intervals in seconds. A day or more means totals that need a profile."""
    steps = frame.groupby("queue")["start"].diff()
    lengths = frame["length"].dropna()
    step = int(lengths.mode()[0]) if lengths.size else 0
    if step >= DAY or (0 < step <= LONGEST_INTERVAL and (steps < step).mean() <= 0.5):
        starts = frame["start"][lengths.index[lengths != step]]
        # An interval across a clock change seems an hour longer or shorter than it is.
        odd = starts.index[~may_be_repeated(starts.to_numpy()) & ~may_be_skipped(starts.to_numpy() + step)]
        if odd.size and step < DAY:
            raise InputError(
                f"{where(frame.loc[odd[0]])}: this interval lasts {length_text(lengths[odd[0]])} and most last "
                f"{length_text(step)}. Give all the same length, or delete the row if it is a total."
            )
    elif steps.notna().any():
        within_day = steps[steps < DAY - HOUR]
        step = int((within_day if within_day.size else steps).mode()[0])
    elif not (frame["start"] % DAY).any() and (options.profile or not options.interval):
        step = DAY
    elif options.interval:
        step = int(options.interval)
    else:
        raise InputError(
            f"{options.file} has only one time for each queue, which does not show how long an interval is. "
            f"Add {terms.setting('interval', '30min')}."
        )
    if step >= DAY - HOUR:
        return max(step, DAY)
    return _checked_step(frame, steps, step, options, terms)


def period_of(frame: pd.DataFrame, step: int) -> str:
    """What each row covers, where rows are a day or more apart."""
    distances = frame.groupby("queue")["start"].diff().dropna() / DAY
    if step >= 28 * DAY and not (distances < 28).any():
        return "monthly"
    return "weekly" if step == 7 * DAY and not (distances.round() % 7).any() else "daily"


def refuse_other_periods(frame: pd.DataFrame, period: str, place: str) -> None:
    """Totals by fortnight or quarter would pass for those of a day or a month, with the rest closed."""
    distances = frame.groupby("queue")["start"].diff().dropna() / DAY
    too_far = 56 if period == "monthly" else 10
    if len(distances) > 1 and distances.min() >= too_far and distances.max() - distances.min() <= 4:
        raise InputError(
            f"{place} has rows about {distances.median():.0f} days apart, and it is not clear how much of that time "
            "each covers. Export totals by day, week or month."
        )


def days_covered(days: np.ndarray, period: str) -> tuple[np.ndarray, np.ndarray]:
    """The first day and the number of days of each total. Any day of a month stands for all of it."""
    if period != "monthly":
        return days, np.full(len(days), 7 if period == "weekly" else 1)
    months = days.astype("datetime64[D]").astype("datetime64[M]")
    first, following = (
        month.astype("datetime64[D]").astype(np.int64) for month in (months, months + np.timedelta64(1, "M"))
    )
    return first, following - first


def _checked_step(frame: pd.DataFrame, steps: pd.Series, step: int, options: DemandFile, terms: Terms) -> int:
    phase = frame["start"] % step
    if (off_grid := phase != phase.mode()[0]).any():
        # Where quiet intervals are left out, the commonest distance between rows may be too long.
        finer = int(options.interval or steps.min())
        fits = finer < step and not (frame["start"] % finer).any()
        if not (fits and (options.interval or (off_grid.mean() > 0.2 and (steps == finer).sum() > 1))):
            stray = frame[off_grid].iloc[0]
            raise InputError(
                f"{where(stray)}: {moment_text(stray['start'])} does not fit the intervals of {length_text(step)} "
                "that the other rows have. Correct the time, and give all rows the same interval length."
            )
        step = finer
    if step > LONGEST_INTERVAL or DAY % step:
        raise InputError(
            f"{options.file} has rows {length_text(step)} apart. An interval must divide a day and last at most "
            "4 hours. Export the data by 15, 30 or 60 minutes."
        )
    if frame["length"].isna().all() and options.gaps != "zero":
        _refuse_mixed_lengths(frame, steps, step, terms)
    return step


def _refuse_mixed_lengths(frame: pd.DataFrame, steps: pd.Series, step: int, terms: Terms) -> None:
    """Hourly rows among half-hourly ones look like gaps, and filling those would double the demand."""
    longer = (steps > step) & (steps <= LONGEST_INTERVAL)
    if not longer.any():
        return
    runs = frame["volume"].groupby((steps != steps.shift()).cumsum())
    days = longer.groupby([frame["queue"], frame["start"] // DAY])
    # In a quiet night, rows without calls may be left out at regular distances by chance.
    busy_run = (runs.transform("size") >= 4) & (runs.transform("median") >= 8)
    whole_day = (runs.transform("size") >= 2) & (runs.transform("size") >= days.transform("size") - 1)
    if (mixed := longer & (busy_run | whole_day)).any():
        first = frame[mixed].iloc[0]
        raise InputError(
            f"{where(first)}: around {moment_text(first['start'])} the rows are {length_text(steps[mixed].iloc[0])} "
            f"apart, and elsewhere {length_text(step)}. Give all rows the same interval length. If intervals "
            f"without {terms.calls} are left out, add {terms.setting('gaps', 'zero')}."
        )


def rebin(frame: pd.DataFrame, step: int, interval: int, place: str, notes: Notes) -> pd.DataFrame:
    if interval % step:
        raise InputError(
            f"{place} has intervals of {length_text(step)}, which cannot be joined into {length_text(interval)}. "
            f"Give {notes.terms.setting('interval')} a multiple of {length_text(step)}, or leave it out."
        )
    phase = frame["start"] % step
    keys = [(frame["start"] - phase) // interval * interval + phase, frame["queue"]]
    joined = frame.groupby(keys).agg(
        volume=("volume", "sum"),
        agents=("agents", "mean"),
        filled=("filled", "any"),
        parts=("volume", "size"),
    )
    joined["handle_time"] = weighted_handle_time(frame, keys, "agg").fillna(0.0)
    joined = joined.reset_index()
    notes.tell("Volume", f"joined from intervals of {length_text(step)}")
    if (partial := joined["parts"] < interval // step).any():
        notes.warn(
            f"The file covers only part of {counted(partial.sum(), 'interval')} of {length_text(interval)} (the "
            f"first: {moment_text(joined['start'][partial].min())}). Their {notes.terms.calls} are spread over "
            "the whole interval, which understates the rate."
        )
    return joined
