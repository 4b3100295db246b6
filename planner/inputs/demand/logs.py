"""Logs with one row for each call: which rows count as offered, and their bins."""

import math

import numpy as np
import pandas as pd

from planner.errors import InputError
from planner.inputs.demand.clock_changes import repeated_in_log
from planner.inputs.demand.intervals import check_interval_count, resolution, weighted_handle_time, without_jitter
from planner.inputs.demand.not_demand import direction_columns, not_inbound
from planner.inputs.demand.notes import Notes, length_text, moment_text
from planner.inputs.demand.options import COUNT
from planner.inputs.demand.outcomes import Kind, Outcomes, read_outcomes
from planner.inputs.demand.series import LoggedCalls
from planner.inputs.demand.source import Source, is_numeric
from planner.inputs.demand.timeline import Timeline
from planner.inputs.demand.vocabulary import meaning_of
from planner.inputs.demand.when import When
from planner.inputs.tables.column import Column, Floats, Mask
from planner.inputs.tables.moments import HOUR
from planner.inputs.tables.numbers import read_durations, read_numbers
from planner.inputs.units import DAY
from planner.wording import counted

_FEWEST_TO_SHOW_ROUNDING = 10


def is_log(source: Source, when: When, timeline: Timeline, counts: list[Column]) -> bool:
    """Intervals come at regular times and have a count. Calls come when they like."""
    if not when.clock or when.labels:
        return False
    options = source.options.columns
    if options.outcome or options.volume:
        return bool(options.outcome)
    starts, repeats = np.unique(without_jitter(timeline.start[timeline.data]), return_counts=True)
    steps = np.diff(starts)
    if not steps.size:
        return not counts and bool(np.ptp(timeline.start[timeline.data]))
    on_minutes = not (steps % 60).any()
    is_regular = not (steps % 300).any() or (
        len(steps) > 3 and _commonest_share(repeats) > 0.8 and (np.abs(steps / np.median(steps) - 1) < 0.1).mean() > 0.8
    )
    if counts and (is_regular or on_minutes or meaning_of(counts[0]).rank < 3):
        ones_only = not (read_numbers(counts[0], source.number_style)[timeline.data] > 1).any()
        return ones_only and (not is_regular or (int(repeats.max()) > 1 and bool(source.having("id"))))
    if source.having("id", "outcome"):
        return not is_regular or int(repeats.max()) > 1
    if not any(map(is_numeric, source.having(None, "queue", "group"))):
        return not is_regular or not on_minutes
    # Some column of an unknown name may be the count.
    return not is_regular and not (on_minutes and repeats.max() == 1)


def _commonest_share(values: np.ndarray) -> float:
    return np.unique(values, return_counts=True)[1].max() / len(values)


def offered_calls(source: Source, rows: Mask) -> tuple[Mask, Outcomes]:
    """The rows that asked for an agent, and how each ended."""
    if source.options.volume_is not in (None, COUNT):
        raise InputError(
            f"{source.place} seems to list single {source.terms.calls}, which are no rate or running total. Remove "
            f"{source.terms.setting('volume_is')}, or name the column of figures with {source.terms.column('volume')}."
        )
    notes, numbers = source.notes, source.table.columns[0].rows
    for column in direction_columns(source):
        outbound = not_inbound(column, rows)
        notes.leave_out(f"that {column.label} marks as not inbound", source.place, numbers[outbound])
        rows = rows & ~outbound
    outcomes, rows = read_outcomes(source, rows)
    gave_up = rows & outcomes.are(Kind.GAVE_UP)
    for column in source.having("wait")[:1] if gave_up.any() else ():
        waits = read_durations(column, source.number_style)
        # A column that is zero for all who gave up is the time to answer, and says nothing about them.
        if (gave_up & ((waits.seconds > 0) | (waits.bare > 0))).any():
            in_menu = gave_up & ((waits.seconds == 0) | (waits.bare == 0))
            what = f"of callers who hung up before they queued ({column.label} is 0)"
            notes.leave_out(what, source.place, numbers[in_menu])
            rows = rows & ~in_menu
    if not rows.any():
        raise InputError(f"{source.place} has no inbound {source.terms.calls} that asked for an agent. Export those.")
    return rows, outcomes


def calls_per_row(source: Source, counts: list[Column], rows: Mask) -> Floats:
    """1, unless a header clearly names a count."""
    if counts and (meant := meaning_of(counts[0])).role == "volume" and meant.rank < 3:
        return np.nan_to_num(source.counts(counts[0], rows), nan=1)
    return np.ones(len(rows))


def tell_rows(notes: Notes, gave_up: Mask, noun: str) -> None:
    row, who = "offered call" if noun == "call" else noun, "arrival" if noun == "arrival" else "caller"
    including = f", with {counted(gave_up.sum(), who)} who gave up waiting" if gave_up.any() else ""
    notes.tell("Volume", f"each row is one {row}{including}")


def stamp_step(starts: Floats) -> int:
    """The whole seconds to which a log's times are rounded: 60 if it is stamped by the minute, and at least 1."""
    tick = resolution(starts)
    return math.gcd(int(tick), HOUR) if tick and not tick % 1 else 1


def bin_length(starts: Floats, interval: float | None, place: str, notes: Notes) -> int:
    span, setting = np.ptp(starts), notes.terms.name("interval")
    step = int(interval or (1800 if span >= 6 * HOUR else 300 if span >= HOUR / 2 else 60))
    # Calls stamped by the hour would all fall into its first half, at twice their rate.
    stamped = stamp_step(starts)
    if step % stamped and starts.size >= _FEWEST_TO_SHOW_ROUNDING and pd.Series(starts).duplicated().any():
        if interval:
            raise InputError(
                f"{place} has its times rounded to {length_text(stamped)}, so it cannot be counted per "
                f"{length_text(step)}. Give {setting} a multiple of {length_text(stamped)}, or leave it out."
            )
        step = math.lcm(step, stamped)
    if not interval:
        notes.tell("Volume", f"counted per {length_text(step)} (change with {setting})")
    return step


def logged_calls(frame: pd.DataFrame) -> LoggedCalls | None:
    """None if a row may stand for several calls, whose own times are not known."""
    if not frame["volume"].isin((0, 1)).all():
        return None
    calls = frame[frame["volume"] == 1]
    times = calls["handle_time"].where(calls["handle_time"] > 0).to_numpy(float)
    return LoggedCalls(calls["start"].to_numpy(float), calls["queue"].to_numpy(object), times)


def bin_calls(calls: pd.DataFrame, step: int, place: str, notes: Notes) -> pd.DataFrame:
    """Each day runs from its first call to its last. Between them, no calls means a volume of zero."""
    keys = [(calls["start"] // step).astype(np.int64).rename("bin") * step, calls["queue"]]
    bins = (calls["volume"] * np.where(repeated_in_log(calls, notes), 0.5, 1)).groupby(keys).sum().to_frame("volume")
    bins["handle_time"] = weighted_handle_time(calls, keys, "agg")
    starts = bins.index.get_level_values("bin").to_series()
    days = starts.groupby(starts // DAY).agg(["min", "max"])
    queues = bins.index.get_level_values("queue").unique()
    check_interval_count(((days["max"] - days["min"]) // step + 1).sum() * len(queues), place, notes.terms)
    open_starts = np.concatenate([np.arange(first, last + 1, step) for first, last in days.to_numpy()])
    frame = bins.reindex(pd.MultiIndex.from_product([open_starts, queues], names=["start", "queue"]))
    _warn_of_cut_ends(np.sort(calls["start"].to_numpy()), step, notes)
    return frame.reset_index().fillna({"volume": 0.0}).assign(agents=np.nan, filled=False)


def _warn_of_cut_ends(starts: np.ndarray, step: int, notes: Notes) -> None:
    for name, edge, uncovered in (
        ("starts", starts[0], starts[0] % step),
        ("ends", starts[-1], -starts[-1] % step),
    ):
        inside = (starts // step == edge // step).sum()
        # At the rate of the rest of the interval, so many calls in a row would not fail to come by chance.
        if uncovered > 0.05 * step and inside > 10 and inside * uncovered > 10 * (step - uncovered):
            notes.warn(
                f"The log {name} at {moment_text(edge)}, inside an interval. That interval is "
                f"{1 - uncovered / step:.0%} covered, so its volume is too low."
            )
