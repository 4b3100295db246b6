"""From a file to demand per interval. The one reader that every command uses."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from planner.errors import InputError
from planner.inputs.demand.finer import finer_of_log, finer_of_rows
from planner.inputs.demand.gaps import fill_gaps, warn_of_missing_days
from planner.inputs.demand.handle_time import fill_handle_time
from planner.inputs.demand.intervals import (
    check_extent,
    find_step,
    merge_repeats,
    period_of,
    rebin,
    refuse_other_periods,
    without_jitter,
)
from planner.inputs.demand.logs import bin_calls, bin_length, logged_calls
from planner.inputs.demand.measure import as_counts, differences, refuse_running_total
from planner.inputs.demand.not_demand import without_outbound, without_roll_ups
from planner.inputs.demand.notes import Notes, length_text, moment_text
from planner.inputs.demand.options import COUNT, RUNNING_TOTAL, DemandFile
from planner.inputs.demand.outliers import warn_of_outliers
from planner.inputs.demand.profile import needless_profile, spread_totals, too_coarse
from planner.inputs.demand.queues import keep_queues
from planner.inputs.demand.records import Records
from planner.inputs.demand.series import Demand
from planner.inputs.demand.sheets import read_file
from planner.inputs.demand.terms import STAFF, Terms
from planner.inputs.units import DAY
from planner.wording import counted, first_few


def read_demand(
    options: DemandFile,
    *,
    folder: Path,
    handle_time: float | None = None,
    need_handle_time: bool = True,
    with_finer: bool = False,
    terms: Terms = STAFF,
) -> Demand:
    """`handle_time` in seconds replaces the file's. Paths in `options` are relative to `folder`."""
    profile = None
    if options.profile:
        shared = options.model_dump(include={"date_order", "decimal", "year"})
        profile_options = DemandFile.model_construct(file=options.profile, volume_is=COUNT, **shared)
        profile = _read(profile_options, folder, Notes(terms), is_profile=True)
    notes = Notes(terms)
    if handle_time is not None:
        notes.tell("Handle time", f"{handle_time:g}s, as given")
    from_file = need_handle_time and handle_time is None
    demand = _read(options, folder, notes, profile, with_handle_time=from_file, with_finer=with_finer)
    if handle_time is not None:
        return replace(demand, handle_time=np.full(len(demand.volume), float(handle_time)))
    return demand


def _read(
    options: DemandFile,
    folder: Path,
    notes: Notes,
    profile: Demand | None = None,
    *,
    is_profile: bool = False,
    with_handle_time: bool = False,
    with_finer: bool = False,
) -> Demand:
    place, path = options.file, options.path(folder)
    records = read_file(path, options, notes, with_handle_time=with_handle_time, is_profile=is_profile)
    frame = keep_queues(records.frame, options.queues, place)
    check_extent(frame, place, notes.terms)
    log = finer = None
    if not records.is_log:
        if not is_profile:
            frame = without_outbound(without_roll_ups(frame, options, notes), options, notes)
        frame, step = _on_grid(frame, records, profile, options, notes)
    elif profile:
        raise needless_profile(place, notes.terms)
    else:
        step = bin_length(frame["start"].to_numpy(), options.interval, place, notes)
        log = logged_calls(frame)
        finer = finer_of_log(frame, step, place) if with_finer else None
        frame = bin_calls(frame, step, place, notes)
    warn_of_missing_days(frame, notes, weekdays_known=records.weekdays_known)
    if with_handle_time:
        frame["handle_time"] = fill_handle_time(frame, place, notes)
    if options.interval and options.interval != step:
        finer = finer_of_rows(frame, step) if with_finer and not profile else None
        frame, step = rebin(frame, step, int(options.interval), place, notes), int(options.interval)
    frame = frame.sort_values(["start", "queue"])
    profile_warnings = [f"In the profile: {warning}" for warning in profile.warnings] if profile else []
    return Demand(
        interval=float(step),
        start=frame["start"].to_numpy(np.int64).astype("datetime64[s]"),
        queue=frame["queue"].to_numpy(str),
        volume=frame["volume"].to_numpy(float, copy=True),
        handle_time=frame["handle_time"].to_numpy(float, copy=True) if with_handle_time else None,
        agents=frame["agents"].to_numpy(float, copy=True) if options.columns.agents else None,
        filled=frame["filled"].to_numpy(bool, copy=True),
        dated=records.dated,
        weekdays_known=records.weekdays_known,
        account=[*notes.account(), _summary(frame, step, records.dated, with_handle_time, notes.terms)],
        warnings=notes.all_warnings() + profile_warnings,
        files=[path, *(profile.files if profile else [])],
        log=log,
        finer=finer,
    )


def _on_grid(
    frame: pd.DataFrame, records: Records, profile: Demand | None, options: DemandFile, notes: Notes
) -> tuple[pd.DataFrame, int]:
    place = options.file
    marks_ends = records.marks_ends
    if frame["volume"].isna().all():
        raise InputError(f"{place} has no figures for {first_few(list(options.queues))}. Choose another queue.")
    frame = merge_repeats(frame.assign(start=without_jitter(frame["start"].to_numpy())), records.collision_mend, notes)
    step = find_step(frame, options, notes.terms)
    if options.volume_is == RUNNING_TOTAL:
        frame, are_readings = differences(frame, step, options, notes)
        marks_ends |= are_readings
    elif not options.volume_is and frame["per"].isna().all():
        refuse_running_total(frame, step, place, records.volume_label, notes)
    frame = as_counts(frame, step, options, records.volume_label, notes)
    warn_of_outliers(frame, notes)
    if step >= DAY:
        period = period_of(frame, step)
        if not profile:
            raise too_coarse(place, period, notes.terms)
        refuse_other_periods(frame, period, place)
        spread = spread_totals(frame, period, profile, options, notes, weekdays_known=records.weekdays_known)
        return spread, int(profile.interval)
    if profile:
        raise needless_profile(place, notes.terms)
    if marks_ends:
        frame["start"] -= step
        notes.tell("Time", "each is the end of its interval")
    return fill_gaps(frame, step, options, place, notes, weekdays_known=records.weekdays_known), step


def _summary(frame: pd.DataFrame, step: int, dated: bool, with_handle_time: bool, terms: Terms) -> str:
    queues, calls = sorted(frame["queue"].unique()), frame["volume"].sum()
    first, last = frame["start"].min(), frame["start"].max()
    span = f"from {moment_text(first)} to {moment_text(last + step)}"
    if not dated:
        span = f"on {counted((frame['start'] // DAY).nunique(), 'day')} with no date"
    line = f"Demand: {counted(frame['start'].nunique(), 'interval')} of {length_text(step)} {span}"
    if len(queues) > 1:
        line += f", {len(queues):,} queues ({first_few(queues)})"
    line += f", {counted(round(calls), terms.call)}"
    if with_handle_time and calls:
        mean = (frame["volume"] * frame["handle_time"]).sum() / calls
        line += f" of {mean:{',.0f' if mean >= 10 else '.2g'}} seconds on average"
    return line
