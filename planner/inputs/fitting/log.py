"""A log as one row for each arrival, with whatever it says of wait, service and departure."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from planner.errors import InputError
from planner.inputs.demand.clock_changes import repeated_in_log
from planner.inputs.demand.handle_time_columns import handle_time_columns
from planner.inputs.demand.intervals import check_extent
from planner.inputs.demand.logs import calls_per_row, is_log, offered_calls, tell_rows
from planner.inputs.demand.notes import Notes
from planner.inputs.demand.outcomes import Kind
from planner.inputs.demand.queues import keep_queues, log_queues
from planner.inputs.demand.records import Records, record_frame, told_timeline
from planner.inputs.demand.sheets import read_sources
from planner.inputs.demand.source import Source, is_numeric
from planner.inputs.demand.streams import count_columns
from planner.inputs.demand.timeline import Timeline
from planner.inputs.demand.when import When
from planner.inputs.fitting.columns import LogSource
from planner.inputs.fitting.options import LogFile
from planner.inputs.fitting.served import holds_calls
from planner.inputs.fitting.spans import Lengths, since_arrival
from planner.inputs.tables.column import Column, Floats, Mask
from planner.inputs.tables.moments import read_moments
from planner.inputs.tables.source import read_sheets
from planner.wording import counted, first_few

FEWEST_ARRIVALS = 10


@dataclass(frozen=True)
class Log:
    """`frame` is in order of arrival, with start, queue, is_call, gave_up, served, service, includes_wait, wait,
    stay (to the departure), recorded (the stay by the columns of durations), twice (in an hour that the clocks
    repeat), place and row. Unknown values are NaN."""

    frame: pd.DataFrame
    dated: bool


class CountsError(Exception):
    """The file has a row for each interval, not for each arrival."""

    def __init__(self, source: Source) -> None:
        usual = Source(source.table, source.options, Notes(source.terms))
        self.has_handle_time = bool(handle_time_columns(usual, usual.meanings))


def read_log(options: LogFile, notes: Notes) -> Log:
    sheets = read_sheets(options.path(Path()), options.file, options.sheet)
    sources = [LogSource.of(sheet, options, notes, is_profile=False) for sheet in sheets]
    records = read_sources(sources, options, notes, lambda source, when: _arrivals(source, when, options))
    frame = records.frame
    if options.queues:
        frame = keep_queues(frame, options.queues, options.file)
    check_extent(frame, options.file, notes.terms)
    if len(frame) < FEWEST_ARRIVALS or not np.ptp(frame["start"]):
        raise InputError(
            f"{options.file} has {counted(len(frame), 'arrival')} at {counted(frame['start'].nunique(), 'time')}. "
            f"Estimates need at least {FEWEST_ARRIVALS}, at different times: export a longer log."
        )
    frame = frame.assign(twice=repeated_in_log(frame, notes))
    if not frame["start"].is_monotonic_increasing:
        frame = frame.sort_values("start", kind="stable")
    return Log(frame, records.dated)


def _arrivals(source: Source, when: When, options: LogFile) -> Records:
    assert isinstance(source, LogSource)
    counts = count_columns(source, when)
    timeline = told_timeline(source, when, counts)
    if not is_log(source, when, timeline, counts):
        if not counts and (samples := source.having("response_time")) and not any(map(is_numeric, source.having(None))):
            raise InputError(
                f"{source.place} has {samples[0].label} at regular times and no count, so its rows look like samples. "
                "Export one row for each request, or add the number of requests in each interval."
            )
        raise CountsError(source)
    rows, outcomes = offered_calls(source, timeline.data)
    if counts:
        per_row = calls_per_row(source, counts, rows)
        source.notes.leave_out(f"with 0 in {counts[0].label}", source.place, counts[0].rows[rows & (per_row == 0)])
        rows = rows & (per_row > 0)
        counts[0].refuse(
            rows & (per_row > 1),
            "counts several arrivals in one row. Export one row for each, or name it with "
            f"{source.terms.column('volume', counts[0].name)} if the rows are intervals.",
        )
        if not rows.any():
            raise InputError(f"{source.place} counts no arrivals at all. Export a time with traffic.")
    start, gave_up = timeline.start, rows & outcomes.are(Kind.GAVE_UP)
    _refuse_days_without_dates(source, when, timeline, rows)
    _warn_of_repeats(source, start, rows)
    times = _times(source, when, timeline, rows, gave_up, with_service=options.handle_time is None)
    are_calls = holds_calls(source, times["service"][rows], gave_up)
    tell_rows(source.notes, gave_up, "call" if are_calls else "arrival")
    served = outcomes.served(rows, "Volume", are_calls=are_calls)
    times |= {
        "service": np.where(served, times["service"], np.nan),
        "served": served,
        "is_call": np.full(len(rows), are_calls),
    }
    if when.clock in source.having("end"):
        start = start - np.nan_to_num(times["recorded"])
        source.notes.warn(
            f"{when.columns[-1].label} marks ends, so each arrival is put earlier by the times in its row, if any."
        )
    queue = log_queues(source)
    frame = record_frame(source, rows, start=start, queue=queue, offset=timeline.offset, gave_up=gave_up, **times)
    return Records(frame, timeline.days.dated, timeline.days.weekdays_known, is_log=True)


def _times(
    source: LogSource, when: When, timeline: Timeline, rows: Mask, gave_up: Mask, *, with_service: bool
) -> dict[str, np.ndarray]:
    """Columns of durations come first; what they leave open is taken from the moments."""
    lengths, tell = Lengths(source, rows, timeline.start), source.notes.tell
    unknown = np.full(len(rows), np.nan)

    def read(columns: list[Column]) -> tuple[Floats, str]:
        return lengths.read(columns) if columns else (unknown, "")

    work = handle_time_columns(source, source.meanings) if with_service else []
    service, service_name = read(work)
    whole, whole_name = read(source.only("response_time") if with_service and not work else [])
    wait, wait_name = read(source.only("wait"))
    if gave_up.any() and not (wait[gave_up] > 0).any():
        wait = np.where(gave_up, np.nan, wait)  # a time to answer, which those who gave up do not have
    if whole_name and wait_name and not source.named("response_time") and _is_shorter(whole, wait, rows & ~gave_up):
        service, service_name = whole, f"{whole_name}, which is often shorter than the wait and so excludes it"
        whole, whole_name = unknown, ""
    menu = np.nan_to_num(read(source.having("menu")[:1])[0])
    recorded = np.where(gave_up, 0, service) + np.nan_to_num(wait) + menu if service_name else whole

    stay, stay_name = _stay(source, when, timeline, rows)
    began = [] if wait_name and (service_name or whole_name) else source.only("service_start")
    until_service = since_arrival(source, began[0], timeline, rows) if began else unknown
    if began and (early := rows & (until_service < 0)).sum() * 2 > (rows & ~np.isnan(until_service)).sum():
        began[0].refuse(
            early,
            f"is before {when.columns[-1].label}. Name the column of arrivals with {source.terms.column('start')}.",
        )
    if began and not wait_name:
        wait, wait_name = until_service - menu, f"from arrival to {began[0].label}"
        recorded = recorded + np.nan_to_num(wait) if service_name else recorded
    if not whole_name and stay_name:
        whole, whole_name = stay - menu, "from arrival to departure"
    wait = np.where(gave_up & np.isnan(wait), whole, wait)

    includes_wait = False
    if with_service and not service_name and began and stay_name:
        service, service_name = stay - until_service, f"from {began[0].label} to departure"
    elif with_service and not service_name and whole_name:
        includes_wait = not wait_name
        service = np.round(whole - np.nan_to_num(wait), 9) if wait_name else whole
        service_name = f"{whole_name}, {'with any wait in it' if includes_wait else 'less the wait'}"
    for topic, name in (("Service", service_name), ("Wait", wait_name), ("Departure", stay_name)):
        if name:
            tell(topic, name)
    return {
        "service": np.where(gave_up, np.nan, service),
        "includes_wait": np.full(len(rows), includes_wait),
        "wait": wait,
        "stay": stay,
        "recorded": recorded,
    }


def _is_shorter(whole: Floats, wait: Floats, served: Mask) -> bool:
    """`duration` includes the wait in some logs and not in others. If it does, it is never the shorter."""
    both = served & (wait > 0) & (whole > 0)
    return bool((whole[both] < wait[both]).sum() > 0.01 * both.sum())


def _stay(source: LogSource, when: When, timeline: Timeline, rows: Mask) -> tuple[Floats, str]:
    """A call may have an exit from each stage. The last is its departure."""
    ends = source.named("departure") or [c for c in source.having("end") if _is_departure(c, when)]
    if not ends:
        return np.full(len(rows), np.nan), ""
    stay = np.fmax.reduce([since_arrival(source, column, timeline, rows) for column in ends])
    return stay, "the last of " * (len(ends) > 1) + first_few([column.label for column in ends])


def _is_departure(column: Column, when: When) -> bool:
    moments = read_moments(column.sample, "clock")
    return column not in when.columns and int(moments.has("clock").sum()) * 2 > len(column.sample.cells)


def _refuse_days_without_dates(source: Source, when: When, timeline: Timeline, rows: Mask) -> None:
    """Several days laid over one another would multiply the rate."""
    if timeline.days.dated:
        return
    starts = timeline.start[rows]
    steps = np.diff(starts, prepend=starts[0])
    steps *= 1 if (steps >= 0).mean() >= (steps <= 0).mean() else -1
    if (steps >= 0).mean() > 0.8:
        restarts = np.zeros(len(rows), dtype=bool)
        restarts[rows] = steps < -np.ptp(starts) / 2
        when.columns[-1].refuse(
            restarts, "starts the times again, and the log has no dates. Add dates, or sort it if it is one day."
        )
    source.notes.warn("The log has no dates. If it holds several days that it does not tell apart, rates are too high.")


def _warn_of_repeats(source: Source, start: Floats, rows: Mask) -> None:
    by_chance = 0.01 * rows.sum()
    if (np.diff(np.sort(start[rows])) == 0).sum() <= by_chance:
        return
    tied = np.flatnonzero(rows & pd.Series(start).duplicated(keep=False).to_numpy())
    # With whole seconds and few columns, different arrivals look alike. An id tells them apart.
    if not source.having("id") and not (start[tied] % 1).any():
        return
    for column in source.having("id"):
        tied = tied[pd.Series(column.cells[tied], dtype=object).duplicated(keep=False).to_numpy()]
    copies = tied[pd.DataFrame({c.index: c.cells[tied] for c in source.table.columns}).duplicated().to_numpy()]
    if copies.size > by_chance and len(source.table.columns) > 1:
        source.notes.warn(
            f"{source.place} repeats {counted(copies.size, 'row')} exactly (the first: row "
            f"{source.table.columns[0].rows[copies[0]]}). Each counts as an arrival: delete them if they are copies."
        )
