"""One table as records: a row for each interval and queue, or for each call."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.errors import InputError
from planner.inputs.demand.handle_time import read_handle_time
from planner.inputs.demand.handle_time_columns import handle_time_columns
from planner.inputs.demand.logs import calls_per_row, is_log, offered_calls, tell_rows
from planner.inputs.demand.measure import rate_period, scaled_counts
from planner.inputs.demand.options import RUNNING_TOTAL
from planner.inputs.demand.outcomes import Kind
from planner.inputs.demand.queues import (
    collision_mend,
    interval_queues,
    log_queues,
    outbound_intervals,
    sums_other_queues,
)
from planner.inputs.demand.source import Source
from planner.inputs.demand.streams import Stream, count_columns, find_streams
from planner.inputs.demand.timeline import Timeline, days_of, range_lengths, read_timeline, unwound
from planner.inputs.demand.vocabulary import meaning_of
from planner.inputs.demand.when import When, is_end
from planner.inputs.tables.column import Column, Floats, Mask
from planner.inputs.tables.numbers import read_numbers
from planner.inputs.tables.words import folded
from planner.inputs.units import DAY
from planner.wording import counted, first_few


@dataclass(frozen=True)
class Records:
    """`frame` has start (seconds since 1970), queue ("" if unnamed), volume, handle_time, agents, length,
    offset, per (the seconds that a rate refers to), listed (a blank volume has a row of its own), outbound
    (of intervals), and place and row for messages. Unknown values are NaN."""

    frame: pd.DataFrame
    dated: bool
    weekdays_known: bool
    is_log: bool = False
    marks_ends: bool = False  # the times are the ends of the intervals
    collision_mend: str = ""
    volume_label: str = "the volume"


def read_records(source: Source, when: When, *, with_handle_time: bool) -> Records:
    counts = count_columns(source, when)
    timeline = told_timeline(source, when, counts)
    if is_log(source, when, timeline, counts):
        return _calls(source, timeline, counts, with_handle_time)
    streams = find_streams(source, when, counts, with_handle_time=with_handle_time)
    if not counts:
        timeline = read_timeline(source, when, [stream.volume[0] for stream in streams])
    return _intervals(source, when, timeline, streams, with_handle_time)


def told_timeline(source: Source, when: When, counts: list[Column]) -> Timeline:
    """The timeline, with its columns entered in the account."""
    for column in when.columns:
        source.notes.tell("Time", column.label)
    timeline = read_timeline(source, when, counts)
    named_utc = any({"utc", "gmt"} & set(folded(column.name).split()) for column in when.columns)
    if named_utc or (timeline.offset[timeline.data] == 0).all():
        source.notes.warn("The times are marked as UTC. They are used as written, not moved to a local zone.")
    return timeline


def record_frame(source: Source, rows: Mask, **columns: object) -> pd.DataFrame:
    unknown = dict.fromkeys(("handle_time", "agents", "length", "per"), np.nan)
    values = {**unknown, "listed": True, "row": source.table.columns[0].rows, **columns}
    frame = pd.DataFrame({name: v[rows] if isinstance(v, np.ndarray) else v for name, v in values.items()})
    return frame.assign(place=pd.Categorical.from_codes(np.zeros(len(frame), dtype=int), [source.place]))


def _no_handle_time(source: Source) -> InputError:
    waits = [column.label for column in source.having("wait")]
    not_it = f" ({waits[0]} is the caller's wait, not the agent's work)" if waits else ""
    return InputError(
        f"{source.place} has no column of handle times{not_it}. Give the average with "
        f"{source.terms.setting('handle_time', '4min')}, or name the column with {source.terms.column('handle_time')}."
    )


def _calls(source: Source, timeline: Timeline, counts: list[Column], with_handle_time: bool) -> Records:
    if source.named("agents"):
        raise InputError(f"{source.place} lists single {source.terms.calls}, so it has no agents per interval to read.")
    rows, seconds = timeline.data, np.full(len(timeline.data), np.nan)
    if with_handle_time:
        columns = handle_time_columns(source, source.meanings)
        if not columns:
            raise _no_handle_time(source)
        seconds = read_handle_time(source, columns, rows, None)
    rows, outcomes = offered_calls(source, rows)
    tell_rows(source.notes, rows & outcomes.are(Kind.GAVE_UP), source.terms.call)
    served = outcomes.served(rows, "Handle time", are_calls=True) if with_handle_time else rows
    if (impossible := rows & ((seconds < 0) | (seconds > DAY))).any():
        source.notes.warn(
            f"The handle time is negative or over a day for {counted(impossible.sum(), 'call')} (the first: row "
            f"{source.table.columns[0].rows[impossible][0]}). They count as calls, but not in the averages."
        )
    frame = record_frame(
        source,
        rows,
        start=timeline.start,
        queue=log_queues(source),
        volume=calls_per_row(source, counts, rows),
        handle_time=np.where(~served | impossible, np.nan, seconds),
        offset=timeline.offset,
    )
    return Records(frame, timeline.days.dated, timeline.days.weekdays_known, is_log=True)


def _intervals(
    source: Source, when: When, timeline: Timeline, streams: list[Stream], with_handle_time: bool
) -> Records:
    if with_handle_time and not all(stream.handle_time for stream in streams):
        raise _no_handle_time(source)
    if source.named("agents") and len(streams) > 1:
        raise InputError(
            f"{source.place} has several columns of volumes, and one column of agents cannot serve them all. "
            f"Choose one with {source.terms.column('volume')}."
        )
    _tell_volumes(source, streams)
    queues = interval_queues(source, timeline, [column for stream in streams for column in stream.volume])
    rows = timeline.data & ~sums_other_queues(queues, timeline.data)
    if (rows != timeline.data).any():
        source.notes.tell("Not used", "rows that total the queues")
    start, days = unwound(source, timeline, queues), timeline.days
    marks_ends = when.clock is not None and is_end(when.clock)
    if marks_ends:
        # The day's last interval ends at a 00:00 that still carries that day's date.
        start[rows] += DAY * ((timeline.clock[rows] == 0) & (np.diff(start[rows], prepend=0) < -0.8 * DAY))
    shifts, lengths = np.zeros(1), np.full(len(when.labelled) or 1, np.nan)
    if (labels := when.labels) and labels.has("clock").any():
        labels.column.refuse(~labels.has("clock"), "is not a time of day like the other headers. Correct it.")
        shifts, lengths = labels.clock, range_lengths(labels)
    elif labels:
        days = days_of(source, labels, labels.found)
        start, shifts = start - timeline.days.days * DAY, days.days * DAY
    outbound = outbound_intervals(source, rows)
    frames = [
        record_frame(
            source,
            rows,
            start=start + shifts[stream.label or 0],
            queue=_queue_names(queues, stream),
            length=np.fmax(timeline.length, lengths[stream.label or 0]),
            offset=timeline.offset,
            listed=labels is None,
            outbound=outbound,
            **_figures(source, stream, rows),
        )
        for stream in streams
    ]
    frame = pd.concat(frames, ignore_index=True)
    if frame["volume"].isna().all():
        raise InputError(
            f"{source.place}: {streams[0].volume[0].label} has no figures. If it holds formulas, open the file "
            f"in a spreadsheet program and save it. Otherwise add {source.terms.column('volume')}."
        )
    marks_ends |= bool(timeline.clock[rows].max() == DAY and timeline.clock[rows].min() > 0)
    label = streams[0].volume[0].label if len(streams) == 1 else "the volume"
    return Records(frame, days.dated, days.weekdays_known, False, marks_ends, collision_mend(source, when), label)


def _queue_names(queues: np.ndarray, stream: Stream) -> np.ndarray:
    return np.where(queues == "", stream.queue, queues + f" / {stream.queue}") if stream.queue else queues


def _tell_volumes(source: Source, streams: list[Stream]) -> None:
    names = first_few([" + ".join(column.label for column in stream.volume) for stream in streams])
    if streams[0].label is not None:
        names = f"a grid of times and days, with {counted(len(streams), 'column')}"
    source.notes.tell("Volume", names + (", one queue each" if streams[0].queue else ""))


def _refuse_fewer_than_handled(source: Source, stream: Stream, volume: Floats, rows: Mask) -> None:
    """The one check of a guessed column that the file itself offers."""
    assert stream.handled
    handled = read_numbers(stream.handled, source.number_style)
    both = rows & (volume >= 0) & (handled >= 0)
    if volume[both].sum() < 0.5 * handled[both].sum():
        raise InputError(
            f"{source.place}: {stream.volume[0].label} is far below {stream.handled.label}, so it may not be the "
            f"{source.terms.calls} offered. Name the right column with {source.terms.column('volume')}."
        )


def _check_running_handle_time(source: Source, stream: Stream, *, are_averages: bool) -> None:
    label = stream.handle_time[0].label
    if not are_averages:
        raise InputError(
            f"{source.place}: beside a running total, {label} could be an average, a total or a running total. "
            f"Put 'average' in its header if it is one, or give {source.terms.setting('handle_time', '4min')}."
        )
    source.notes.tell("Handle time", "taken as the average of each interval, not of the day so far")


def _figures(source: Source, stream: Stream, rows: Mask) -> dict[str, object]:
    parts = [scaled_counts(source, column, rows) for column in stream.volume]
    volume = parts[0] + np.nansum(parts[1:], axis=0)
    figures: dict[str, object] = {"volume": volume}
    if per := rate_period(source, stream.volume[0], volume[rows]):
        figures["per"] = per
    elif stream.handled and not source.named("volume"):
        _refuse_fewer_than_handled(source, stream, volume, rows)
    if stream.handle_time:
        divisor = stream.handled or stream.volume[0]
        # A flaw in the handled calls matters only if a total has to be divided by them.
        is_needed = not all(meaning_of(column).average for column in stream.handle_time)
        if source.options.volume_is == RUNNING_TOTAL:
            _check_running_handle_time(source, stream, are_averages=not is_needed)
        if per and not stream.handled and any(meaning_of(column).total for column in stream.handle_time):
            raise InputError(
                f"{source.place}: {stream.handle_time[0].label} is a total, and {divisor.label} is a rate and no count "
                f"to divide it by. Name the count with {source.terms.column('handled')}, or give "
                f"{source.terms.setting('handle_time', '4min')}."
            )
        calls = scaled_counts(source, divisor, rows & is_needed)
        figures["handle_time"] = read_handle_time(source, stream.handle_time, rows, calls, divisor.label)
    for column in source.named("agents"):
        figures["agents"] = source.counts(column, rows)
    return figures
