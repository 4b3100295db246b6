"""Reads the service times in one column of a log."""

from pathlib import Path

import numpy as np

from planner.errors import InputError
from planner.inputs.demand.handle_time import in_seconds, unit_text
from planner.inputs.demand.logs import offered_calls
from planner.inputs.demand.notes import Notes
from planner.inputs.demand.outcomes import Kind
from planner.inputs.files import path_from
from planner.inputs.fitting.columns import LogSource, unit_of
from planner.inputs.fitting.options import LogColumns, LogFile
from planner.inputs.fitting.served import holds_calls, usable_times
from planner.inputs.pool_fields import ServiceTime
from planner.inputs.tables.column import Column, Floats, Mask
from planner.inputs.tables.numbers import NumberStyle, read_durations
from planner.inputs.tables.source import read_sheets
from planner.inputs.tables.table import Table, find_table
from planner.inputs.tables.words import folded, names_a_total
from planner.wording import counted, first_few

FEWEST_SAMPLES = 30
_ENOUGH_SAMPLES = 1000


def read_samples(source: ServiceTime, folder: Path, notes: Notes) -> tuple[Floats, Path]:
    """The times in seconds, and the file's path."""
    assert source.file
    path = path_from(folder, source.file)
    table, column = _find(source, path)
    place = table.sheet.place
    last_rows = np.arange(len(column.cells)) >= len(column.cells) - 3
    totals = table.columns[0].matches(names_a_total, among=last_rows)
    notes.leave_out("with a total", place, column.rows[totals & ~column.blank])
    rows = ~column.blank & ~totals
    seconds, how = _seconds(table, column, rows, source.unit)
    if rows.any():
        named = LogColumns.model_construct(handle_time=(source.column,))
        rows = _served(LogSource(table, LogFile.model_construct(file=source.file, columns=named), notes), seconds, rows)
    times, subject = seconds[rows], f"{column.label} in {place}"
    if (positive := (times > 0).sum()) < FEWEST_SAMPLES:
        raise InputError(f"{subject} has {counted(positive, 'time')} above 0. Give at least {FEWEST_SAMPLES}.")
    if times.size < _ENOUGH_SAMPLES:
        notes.warn(f"{subject} has only {times.size} times. Their own error, which no interval includes, may be large.")
    if times.max() > times.sum() * max(0.05, 20 / times.size):
        notes.warn(
            f"Row {column.rows[rows][times.argmax()]} holds {times.max() / times.sum():.0%} of all the time under "
            f"{subject}. Delete it if it is not a real service."
        )
    notes.tell("Service", f"{times.size:,} times from {subject}{how}, with a mean of {times.mean():.4g} s")
    return times, path


def _served(log: LogSource, seconds: Floats, rows: Mask) -> Mask:
    rows, outcomes = offered_calls(log, rows)
    are_calls = holds_calls(log, seconds[rows], rows & outcomes.are(Kind.GAVE_UP))
    served = outcomes.served(rows, "Service", are_calls=are_calls)
    usable = usable_times(np.where(served, seconds, np.nan), are_calls, log.notes)
    log.notes.leave_out("with a service time of 0", log.place, log.table.columns[0].rows[served & ~usable])
    return usable


def _find(source: ServiceTime, path: Path) -> tuple[Table, Column]:
    wanted, place, found, refusals = source.column or "", source.file or "", [], []
    for sheet in read_sheets(path, place, [source.sheet] if source.sheet else []):
        if sheet.cells.size:
            table = find_table(sheet, lambda text: folded(text) == folded(wanted))
            try:
                found.append((table, table.column(wanted)))
            except InputError as refusal:
                refusals.append(refusal)
    if not found:
        raise refusals[0] if refusals else InputError(f"{place} has no rows. Add one for each service.")
    if len(found) > 1:
        names = first_few([repr(table.sheet.name) for table, _ in found])
        raise InputError(f"{place} has this column on {names}. Choose one by adding sheet beside file.")
    return found[0]


def _seconds(table: Table, column: Column, rows: Mask, stated: str | None) -> tuple[Floats, str]:
    """Also how they were read, for the account."""
    others = [other for other in table.columns if other is not column]
    read = read_durations(column, NumberStyle(None, others, table.sheet.separator))
    bare, unit = rows & ~np.isnan(read.bare), stated or unit_of(column)
    column.refuse(rows & ~bare & np.isnan(read.seconds), "is not a length of time. Write one like 0.25, 4:30 or 80ms.")
    if not unit:
        column.refuse(bare, "has no unit, nor has its header. Add one beside file, such as 'unit: ms'.")
    if unit != "hour" and read.whole_minutes[rows].all() and rows.any() and np.median(read.seconds[rows]) >= 3600:
        column.refuse(rows, "looks like minutes:seconds that a spreadsheet took for hours. If not, add 'unit: hour'.")
    seconds = in_seconds(read, unit)
    is_possible = (seconds >= 0) & (seconds < 1e10) & ~(read.bare > 1e15)
    column.refuse(rows & ~is_possible, "cannot be a service time. Mend it, or delete the row.")
    return seconds, unit_text(read, unit, rows)
