"""Chooses the sheets that hold demand, and joins their records: as queues, or as parts of one timeline."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from planner.errors import InputError
from planner.inputs.demand.notes import Notes, labels
from planner.inputs.demand.options import DemandFile
from planner.inputs.demand.queues import ALL_QUEUES, one_spelling
from planner.inputs.demand.records import Records, read_records
from planner.inputs.demand.source import NotDemandError, Source
from planner.inputs.demand.streams import VERSION, are_periods, count_columns
from planner.inputs.demand.terms import Terms
from planner.inputs.demand.vocabulary import meaning
from planner.inputs.demand.when import When, find_when
from planner.inputs.tables.source import read_sheets
from planner.inputs.tables.words import folded

_OTHER_MEASURES = ("handle_time", "talk", "hold", "wrap", "wait", "abandoned", "other")


def read_file(path: Path, options: DemandFile, notes: Notes, *, with_handle_time: bool, is_profile: bool) -> Records:
    sheets = read_sheets(path, options.file, options.sheet)
    sources = [Source.of(sheet, options, notes, is_profile=is_profile) for sheet in sheets]
    return read_sources(sources, options, notes, partial(read_records, with_handle_time=with_handle_time))


def read_sources(
    sources: list[Source], options: DemandFile, notes: Notes, read: Callable[[Source, When], Records]
) -> Records:
    chosen = _choose(sources, options, notes.terms)
    names = [source.table.sheet.name for source in chosen]
    header_row = next(iter(chosen)).table.header_row
    where = f", sheet{'s' * (len(names) > 1)} {labels(names)}" if names[0] else ""
    notes.tell("Read", f"{options.file}{where}, " + (f"header in row {header_row}" if header_row else "no header"))
    for source in chosen:
        if doubt := source.table.sheet.doubt:
            notes.warn(doubt)
    parts = [read(source, when) for source, when in chosen.items()]
    if unused := [source.table.sheet.name for source in sources if source not in chosen]:
        notes.tell("Not used", f"sheet{'s' * (len(unused) > 1)} {labels(unused)}")
    return parts[0] if len(parts) == 1 else _join(parts, names, options, notes)


def _choose(sources: list[Source], options: DemandFile, terms: Terms) -> dict[Source, When]:
    found, refusals = {}, []
    for source in sources:
        try:
            found[source] = find_when(source)
        except NotDemandError as refusal:
            if options.sheet:
                raise
            refusals.append((source.table.sheet.cells.size, str(refusal)))
    if not found:
        raise InputError(max(refusals)[1] if refusals else f"{options.file} has no visible sheet. Name one.")
    if options.sheet or len(found) == 1:
        return found

    def promise(source: Source) -> tuple[bool, ...]:
        when, name = found[source], source.table.sheet.name
        # Only its name tells a grid of handle times from a grid of calls.
        other_measure = when.labels is not None and meaning(name).role in _OTHER_MEASURES
        return (
            not other_measure,
            when.has_clock != bool(options.profile),
            bool(count_columns(source, when)),
            not ALL_QUEUES.fullmatch(folded(name)),
        )

    promises = {source: promise(source) for source in found}
    best = {source: found[source] for source in found if promises[source] == max(promises.values())}
    layouts = {
        frozenset(folded(column.name) for column in count_columns(source, when) if not when.labels)
        for source, when in best.items()
    }
    if len(layouts) > 1:
        raise _which_sheet([source.table.sheet.name for source in best], options, terms)
    return best


def _which_sheet(names: list[str], options: DemandFile, terms: Terms) -> InputError:
    return InputError(
        f"{options.file} has {len(names)} sheets that could be the demand: {labels(names)}. Choose one with "
        f"{terms.setting('sheet', repr(names[0]))}, or {terms.give_several} if each is a queue."
    )


def _join(parts: list[Records], names: list[str], options: DemandFile, notes: Notes) -> Records:
    if len({(part.is_log, part.dated, part.marks_ends) for part in parts}) > 1:
        raise InputError(
            f"{options.file}: the sheets {labels(names)} do not give their times in the same way. "
            f"Choose one with {notes.terms.setting('sheet', 'NAME')}."
        )
    frames = [part.frame for part in parts]
    spans = pd.concat(frame.groupby("queue")["start"].agg(["min", "max"]) for frame in frames)
    spans = spans.reset_index().sort_values(["queue", "min"])
    overlap = np.minimum(spans.groupby("queue")["max"].shift(), spans["max"]) - spans["min"]
    if not (overlap * 2 >= spans["max"] - spans["min"]).any():
        notes.tell("Volume", "the sheets are joined into one table")
    else:
        is_version = any(VERSION.search(folded(n)) or meaning(n).role in ("date", "day") for n in _own_names(names))
        if not options.sheet and (
            is_version or are_periods(names) or any(re.search(r"\(\d+\)$", name) for name in names)
        ):
            raise _which_sheet(names, options, notes.terms)
        notes.tell("Volume", "each sheet is a queue")
        frames = [
            frame.assign(queue=(name + " / " + frame["queue"]).str.removesuffix(" / "))
            for frame, name in zip(frames, _own_names(names), strict=True)
        ]
    joined = pd.concat(frames, ignore_index=True)
    joined["queue"] = one_spelling(joined["queue"].to_numpy(object))
    weekdays_known = all(part.weekdays_known for part in parts)
    return replace(parts[0], frame=joined, weekdays_known=weekdays_known)


def _own_names(names: list[str]) -> list[str]:
    """`A` and `B` from `A - Interval` and `B - Interval`."""
    words = [re.split(r"[\s_]+", name.strip()) for name in names]
    shared = set.intersection(*map(set, words))
    own = [" ".join(word for word in name if word not in shared) for name in words]
    return own if all(name and not name.isdecimal() for name in own) and len(set(own)) == len(own) else names
