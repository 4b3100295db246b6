"""Rows and queues that are no demand of their own: outbound work, and totals of other queues."""

import re

import numpy as np
import pandas as pd

from planner.errors import quoted
from planner.inputs.demand.notes import Notes
from planner.inputs.demand.options import DemandFile
from planner.inputs.demand.source import Source
from planner.inputs.tables.column import Column, Floats, Mask
from planner.inputs.tables.words import folded
from planner.wording import first_few

_OUTBOUND = r"outbound.*|outgoing.*|salientes?|saintes?|saida|ausgehend\w*|sortants?"
_NOT_INBOUND = re.compile(f"{_OUTBOUND}|out|internal|manual|preview|internas?|intern|internes?")
_DIRECTION = re.compile(rf"{_NOT_INBOUND.pattern}|in|inbound.*|incoming.*|entrante?s?|entrada|eingehend\w*")
_SAMPLED_INTERVALS = 300
_MOST_PARTS_SEARCHED = 40


def direction_columns(source: Source) -> list[Column]:
    def tells_direction(column: Column) -> bool:
        fits = column.sample.matches(lambda text: _DIRECTION.fullmatch(folded(text)))
        return bool(fits.size and fits.mean() > 0.6)

    return list(filter(tells_direction, source.having("group", "queue", "other", None)))


def not_inbound(column: Column, rows: Mask) -> Mask:
    return column.matches(lambda text: _NOT_INBOUND.fullmatch(folded(text)), among=rows)


def without_outbound(frame: pd.DataFrame, options: DemandFile, notes: Notes) -> pd.DataFrame:
    """Leaves out intervals that a column or their queue's name marks as not inbound, unless they were asked for."""
    names = [name for name in frame["queue"].unique() if _has_part(name, _OUTBOUND)]
    marked = frame["outbound"] | frame["queue"].isin(names)
    if any(_has_part(name, _NOT_INBOUND.pattern) for name in options.queues) or not marked.any():
        return frame
    if marked.all():
        notes.warn(f"{options.file} marks all its rows as not inbound. They are planned as if they queued.")
        return frame
    first = frame[marked].iloc[0]
    named = f", such as {quoted(first['queue'])}" if first["queue"] != "all" else ""
    notes.leave_out(f"marked as not inbound{named}", first["place"], frame["row"][marked].to_numpy())
    return frame[~marked]


def _has_part(queue: str, pattern: str) -> bool:
    return any(re.fullmatch(pattern, folded(part)) for part in queue.split(" / "))


def without_roll_ups(frame: pd.DataFrame, options: DemandFile, notes: Notes) -> pd.DataFrame:
    """A queue whose figures are the sum of two or more others would count their calls twice."""
    queue, names = pd.factorize(frame["queue"])
    if len(names) < 3:
        return frame
    start, volume = frame["start"].to_numpy(), frame["volume"].to_numpy()
    starts = np.unique(start[volume > 0])
    starts = starts[:: len(starts) // _SAMPLED_INTERVALS + 1]
    sampled = np.isin(start, starts)
    table = np.full((len(names), len(starts)), np.nan)
    table[queue[sampled], np.searchsorted(starts, start[sampled])] = volume[sampled]
    totals = np.nansum(table, axis=1)
    plain: list[int] = []
    roll_ups = []
    for index in np.argsort(totals, kind="stable")[(totals == 0).sum() :]:
        if not (parts := [plain[part] for part in _parts(table[index], table[plain])]):
            plain.append(index)
            continue
        found = (
            f"{options.file}: the figures of {quoted(names[index])} are the sum of "
            f"{first_few([quoted(names[part]) for part in sorted(parts)])}"
        )
        if options.queues:
            notes.warn(
                f"{found}. If it is their total, their {notes.terms.calls} are counted twice: do not choose "
                "it with them."
            )
        else:
            roll_ups.append(index)
            notes.warn(
                f"{found}, so it is left out as their total. If it is a queue of its own, name every queue with "
                f"{notes.terms.setting('queues', 'NAME')}."
            )
    return frame[~np.isin(queue, roll_ups)] if roll_ups else frame


def _parts(whole: Floats, others: Floats) -> list[int]:
    """The rows of `others` that add up to `whole`, if there are such."""
    others, whole = others[:, ~np.isnan(whole)], whole[~np.isnan(whole)]
    if len(others) < 2 or (whole > 0).sum() < 2 or whole.sum() < 30:
        return []
    fitting = np.flatnonzero((others > whole + 1).mean(axis=1) <= 0.1)
    if _adds_up(whole, others[fitting]):
        return fitting.tolist()
    if 2 < len(fitting) <= min(_MOST_PARTS_SEARCHED, len(whole) - 2):
        weights = np.linalg.lstsq(np.nan_to_num(others[fitting]).T, whole, rcond=None)[0]
        if _adds_up(whole, others[some := fitting[weights > 0.5]]):
            return some.tolist()
    return []


def _adds_up(whole: Floats, parts: Floats) -> bool:
    # Large figures may have been rounded one by one.
    equal = np.abs(np.nansum(parts, axis=0) - whole) <= np.where(whole >= 100, 1.0, 0.011 * len(parts))
    compared = (whole > 0) & (equal | ~np.isnan(parts).any(axis=0))
    shared = equal & ((parts > 0).sum(axis=0) >= 2)
    is_telling = shared.sum() >= 2 and compared.sum() * 2 > (whole > 0).sum()
    return bool(is_telling and equal[compared].mean() >= 0.9)
