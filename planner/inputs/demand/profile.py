"""Spreads daily, weekly or monthly totals over intervals, in the shape of a profile."""

import numpy as np
import pandas as pd

from planner.errors import InputError
from planner.inputs.demand.intervals import check_interval_count, days_covered, where
from planner.inputs.demand.notes import Notes
from planner.inputs.demand.options import DemandFile
from planner.inputs.demand.series import Demand
from planner.inputs.demand.terms import Terms
from planner.inputs.tables.dates import day_text
from planner.inputs.units import DAY
from planner.inputs.weekdays import weekday_of
from planner.wording import counted


def needless_profile(place: str, terms: Terms) -> InputError:
    return InputError(f"{place} already has times of day, so it needs no profile. Remove {terms.setting('profile')}.")


def too_coarse(place: str, period: str, terms: Terms) -> InputError:
    return InputError(
        f"{place} has {period} totals, which are too coarse: an average hides the busy hours. Export the data by "
        f"15, 30 or 60 minutes, or add {terms.setting('profile', 'FILE')} with the share of {terms.calls} at each "
        "time of day."
    )


def spread_totals(
    totals: pd.DataFrame,
    period: str,
    profile: Demand,
    options: DemandFile,
    notes: Notes,
    *,
    weekdays_known: bool,
) -> pd.DataFrame:
    by_weekday = profile.weekdays_known and _weekdays(profile).size > 1
    if by_weekday and not weekdays_known:
        raise InputError(
            f"{options.profile} differs by weekday, but the weekdays of {options.file} are not known. "
            f"Add {notes.terms.setting('year', 'YEAR')}."
        )
    totals = _without_blanks(totals, options, notes)
    frames = []
    for queue, rows in totals.groupby("queue"):
        clocks, shape = _shape(profile, queue, by_weekday, options)
        owner, days = _days(rows["start"].to_numpy() // DAY, period)
        check_interval_count(len(days) * len(clocks) * totals["queue"].nunique(), options.file, notes.terms)
        weights = shape[weekday_of(days)]
        sums = np.bincount(owner, np.nansum(weights, axis=1))
        volume = rows["volume"].to_numpy()
        if (lost := (sums == 0) & (volume > 0)).any():
            row = rows[lost].iloc[0]
            raise InputError(
                f"{where(row)}: {day_text(row['start'] // DAY)} has {notes.terms.calls}, but {options.profile} has "
                "none for that weekday. Add the weekday to the profile."
            )
        day, slot = np.nonzero(~np.isnan(weights))
        spread = rows.iloc[owner[day]].assign(start=days[day] * DAY + clocks[slot], filled=False)
        spread["volume"] *= weights[day, slot] / np.where(sums > 0, sums, 1)[owner[day]]
        frames.append(spread)
    evenly = "" if by_weekday or period == "daily" else ", and evenly over all seven days of the week"
    weeks = " Each date is taken as the first day of its week." if period == "weekly" else ""
    notes.warn(
        f"The {period} totals are spread over the day as in {options.profile}{evenly}. Real days vary around "
        f"that shape.{weeks}"
    )
    return pd.concat(frames, ignore_index=True)


def _without_blanks(totals: pd.DataFrame, options: DemandFile, notes: Notes) -> pd.DataFrame:
    blank = totals[totals["volume"].isna()]
    if len(blank) and options.gaps == "refuse":
        raise InputError(f"{where(blank.iloc[0])}: the volume is blank. Fill it in or delete the row.")
    if len(blank):
        notes.warn(f"No plan for {counted(len(blank), 'blank total')} (the first: {where(blank.iloc[0])}).")
    return totals.dropna(subset="volume")


def _weekdays(profile: Demand) -> np.ndarray:
    return np.unique(weekday_of(profile.start.astype(np.int64) // DAY))


def _shape(profile: Demand, queue: str, by_weekday: bool, options: DemandFile) -> tuple[np.ndarray, np.ndarray]:
    """The times of day, and the mean volume at each on the seven weekdays: NaN when closed."""
    start = profile.start.astype(np.int64)
    frame = pd.DataFrame({"day": start // DAY, "clock": start % DAY, "volume": profile.volume})
    if len(set(profile.queue)) > 1:
        if queue not in profile.queue:
            raise InputError(f"{options.profile} has several queues, but not {queue!r}. Add it, or keep only one.")
        frame = frame[profile.queue == queue]
    days = frame.pivot_table(index="day", columns="clock", values="volume")
    groups = days.groupby(weekday_of(days.index) if by_weekday else np.zeros(len(days), dtype=int))
    means = groups.sum(min_count=1).div(groups.size(), axis=0)
    return days.columns.to_numpy(), means.reindex(range(7) if by_weekday else [0] * 7).to_numpy()


def _days(first: np.ndarray, period: str) -> tuple[np.ndarray, np.ndarray]:
    """Every day that the totals cover, and the index of the total that it belongs to."""
    first, lengths = days_covered(first, period)
    owner = np.repeat(np.arange(len(first)), lengths)
    return owner, first[owner] + np.arange(len(owner)) - (np.cumsum(lengths) - lengths)[owner]
