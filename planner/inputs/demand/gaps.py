"""Tells closed hours from missing figures, and fills the missing ones by the chosen rule."""

import numpy as np
import pandas as pd

from planner.errors import InputError
from planner.inputs.demand.clock_changes import may_be_skipped
from planner.inputs.demand.intervals import MOST_INTERVALS, check_interval_count, where
from planner.inputs.demand.notes import Notes, moment_text
from planner.inputs.demand.options import DemandFile
from planner.inputs.demand.timeline import PLACEHOLDER_MONDAY
from planner.inputs.tables.column import Floats, Mask
from planner.inputs.tables.dates import day_text
from planner.inputs.tables.moments import HOUR
from planner.inputs.units import DAY
from planner.inputs.weekdays import WEEKDAYS, weekday_of
from planner.wording import counted, first_few

_LONGEST_BREAK = 4 * HOUR  # with no other day to compare, a longer hole is a night
_RULES = {
    "estimate": "Each is estimated from the same time on other days (the same weekday if possible), scaled to "
    "how busy its own day was, or else from the intervals beside it",
    "zero": "Each is taken as no {calls}",
    "skip": "They are left out of the plan",
}


def fill_gaps(
    frame: pd.DataFrame, step: int, options: DemandFile, place: str, notes: Notes, *, weekdays_known: bool
) -> pd.DataFrame:
    """A row for every open interval, with `filled` set where the file had no volume."""
    known = frame[frame["volume"].notna()]
    queue_days = known.groupby(["queue", known["start"] // DAY]).ngroups
    if queue_days * (DAY // step) > 4 * MOST_INTERVALS:
        check_interval_count(queue_days * (DAY // step), place, notes.terms)
    found = [_queue_gaps(rows, step) for _, rows in frame.groupby("queue") if rows["volume"].notna().any()]
    holes = pd.concat(found, ignore_index=True)
    _warn_of_closures(holes, notes, weekdays_known=weekdays_known)
    gaps = holes[holes["kind"] == "gap"].drop(columns="kind")
    blanks = frame[frame["volume"].isna()].drop(columns="volume")
    gaps = gaps.merge(blanks, how="left", on=["queue", "start"]).sort_values("start", ignore_index=True)
    if unused := len(blanks) - gaps["row"].notna().sum():
        notes.warn(f"No plan for {counted(unused, 'blank volume')} at times or on days that seem to be closed.")
    if len(gaps):
        _report(gaps, len(known), options, place, notes)
    if options.gaps == "zero":
        gaps["volume"] = 0.0
    parts = [known.assign(filled=False)]
    if len(gaps) and options.gaps != "skip":
        parts.append(gaps.assign(filled=True))
    return pd.concat(
        [part[["start", "queue", "volume", "handle_time", "agents", "filled"]] for part in parts],
        ignore_index=True,
    )


def _report(gaps: pd.DataFrame, known: int, options: DemandFile, place: str, notes: Notes) -> None:
    blank = gaps["row"].notna()
    counts = [
        counted(n, what) for n, what in ((blank.sum(), "blank volume"), ((~blank).sum(), "missing interval")) if n
    ]
    first = gaps.iloc[0]
    located = f", at {where(gaps.iloc[:1].astype({'row': int}).iloc[0])}" if blank[0] else ""
    found = f"{' and '.join(counts)} (the first: {moment_text(first['start'])}{located})"
    if options.gaps == "refuse" or (len(gaps) > known and "gaps" not in options.model_fields_set):
        raise InputError(
            f"{place} has {found}, beside {known:,} with figures. Complete the file, or choose a rule: "
            f"{notes.terms.setting('gaps', 'zero')} if they had no {notes.terms.calls}, or estimate, or skip."
        )
    rule = _RULES[options.gaps].format(calls=notes.terms.calls)
    notes.warn(f"Found {found}. {rule}. Change the rule with {notes.terms.setting('gaps', 'RULE')}.")


def _warn_of_closures(holes: pd.DataFrame, notes: Notes, *, weekdays_known: bool) -> None:
    for hour in np.unique(holes["start"][holes["kind"] == "clock change"] // HOUR):
        notes.warn(f"Clocks went forward, so there is no hour from {moment_text(hour * HOUR)}.")
    if (breaks := holes["start"][holes["kind"] == "break"]).size:
        times = [moment_text(clock)[11:] for clock in np.unique(breaks % DAY)]
        notes.warn(f"Taken as closed, because comparable days have no figures then either: {first_few(times)}.")
    short = np.unique(holes["start"][holes["kind"] == "short day"] // DAY)
    on_weekend = (weekday_of(short) >= 5) & weekdays_known
    if weekend := [day_text(day) for day in short[on_weekend]]:
        notes.tell("Time", f"shorter opening hours at the weekend ({_days_text(weekend)})")
    if others := [day_text(day) for day in short[~on_weekend]]:
        notes.warn(
            f"The figures start later or end earlier on {_days_text(others)} than on most days, so the missing "
            "hours are taken as closed and get no plan. If they were open, add their rows."
        )


def _days_text(days: list[str]) -> str:
    placeholders = {day_text(PLACEHOLDER_MONDAY + number): name.title() for number, name in enumerate(WEEKDAYS)}
    return first_few([placeholders.get(day, day) for day in days])


def _queue_gaps(rows: pd.DataFrame, step: int) -> pd.DataFrame:
    """The intervals without a volume that deserve a word, each with its kind and an estimate."""
    start, volume = rows["start"].to_numpy(), rows["volume"].to_numpy()
    days = np.unique(start[~np.isnan(volume)] // DAY)
    starts = days[:, None] * DAY + np.arange(start[0] % step, DAY, step)
    volumes, is_listed = np.full(starts.shape, np.nan), np.zeros(starts.shape, dtype=bool)
    on_days = np.isin(start // DAY, days)
    cells = np.searchsorted(days, start[on_days] // DAY), start[on_days] % DAY // step
    volumes[cells], is_listed[cells] = volume[on_days], rows["listed"].to_numpy()[on_days]
    known = ~np.isnan(volumes)

    same_weekday = np.eye(7)[weekday_of(days)]
    peers = same_weekday @ same_weekday.sum(axis=0)[:, None] - 1
    peers_open = same_weekday @ (same_weekday.T @ known) - known
    others_open = known.sum(axis=0) - known
    before = np.maximum.accumulate(np.where(known, starts, -np.inf).ravel()).reshape(starts.shape)
    after = np.minimum.accumulate(np.where(known, starts, np.inf).ravel()[::-1])[::-1].reshape(starts.shape)
    midnight = days[:, None] * DAY
    is_short = after - before <= _LONGEST_BREAK + step
    inside = is_short | ((before >= midnight) & (after < midnight + DAY))
    never_open = ((peers >= 2) & (peers_open == 0)) | ((others_open == 0) & (len(days) > 1))
    if len(days) == 1:
        never_open = ~is_short
    in_span = (starts >= start.min()) & (starts <= start.max())

    gap = ~known & ((is_listed | inside) & ~never_open | (peers_open * 2 > peers) & in_span)
    if len(days) == 1:
        gap |= ~known & is_listed
    kinds = np.full(starts.shape, "", dtype=object)
    kinds[~known & in_span & ~never_open & (others_open * 2 >= len(days))] = "short day"
    kinds[~known & is_short & never_open] = "break"
    kinds[gap] = "gap"
    whole_hour = ~known & (before == starts // HOUR * HOUR - step) & (after - before == HOUR + step)
    whole_hour[whole_hour] = may_be_skipped(starts[whole_hour])
    kinds[whole_hour] = "clock change"
    noted = kinds != ""
    estimates = _estimates(volumes, starts, same_weekday, gap)[noted] if gap.any() else np.nan
    return pd.DataFrame(
        {"start": starts[noted], "queue": rows["queue"].iloc[0], "kind": kinds[noted], "volume": estimates}
    )


def _estimates(volumes: Floats, starts: np.ndarray, same_weekday: Floats, gap: Mask) -> Floats:
    known = ~np.isnan(volumes)
    calls = np.nan_to_num(volumes)

    def mean_of_others(sums: Floats, counts: Floats) -> Floats:
        return (sums - calls) / np.where(counts > known, counts - known, np.nan)

    usual = mean_of_others(same_weekday @ (same_weekday.T @ calls), same_weekday @ (same_weekday.T @ known))
    any_day = mean_of_others(calls.sum(axis=0), known.sum(axis=0))
    estimates = np.interp(starts, starts[known], volumes[known])
    for profile in (any_day, usual):
        compared = known & ~np.isnan(profile)
        # One ordinary interval added to both sides keeps a few quiet rows from scaling a whole day.
        cushion = calls[known].mean() + 1e-9
        busy = ((calls * compared).sum(axis=1) + cushion) / (np.where(compared, profile, 0).sum(axis=1) + cushion)
        estimates = np.where(gap & ~np.isnan(profile), profile * busy[:, None], estimates)
    return estimates


def warn_of_missing_days(frame: pd.DataFrame, notes: Notes, *, weekdays_known: bool) -> None:
    """Whole days are never invented. Those that are usually open are named."""
    missing: set[int] = set()
    for _, starts in frame.groupby("queue")["start"]:
        days = np.unique(starts // DAY)
        absent = np.setdiff1d(np.arange(days[0], days[-1]), days)
        usually_open = np.isin(weekday_of(absent), weekday_of(days)) | (weekday_of(absent) < 5) & weekdays_known
        missing.update(absent[usually_open])
    if missing:
        some = " for at least one queue" if frame["queue"].nunique() > 1 else ""
        notes.warn(
            f"No figures{some} on {counted(len(missing), 'day')}, taken as closed and left out of the plan: "
            f"{_days_text([day_text(day) for day in sorted(missing)])}."
        )
