"""What the figures of a volume column measure: counts, rates or a running total, and on what scale."""

import re

import numpy as np
import pandas as pd

from planner.errors import InputError, quoted
from planner.inputs.demand.intervals import days_covered, period_of, where
from planner.inputs.demand.notes import Notes, length_text
from planner.inputs.demand.options import COUNT, RUNNING_TOTAL, DemandFile
from planner.inputs.demand.scales import doubtful_scale, scale_of
from planner.inputs.demand.source import Source
from planner.inputs.demand.terms import Terms
from planner.inputs.demand.vocabulary import any_word, meaning_of
from planner.inputs.tables.column import Column, Floats, Mask
from planner.inputs.tables.words import folded
from planner.inputs.units import DAY
from planner.wording import counted

_RATE = re.compile(
    any_word(
        "i?rates? (?:anfrage|anruf|ankunfts|zugriffs)n?rate throughput thruput tput frequency deriv* tasa taxa "
        "taux debit *durchsatz rendimiento caudal vazao frecuencia frequencia frequence frequenz"
    )
)
_RUNNING = re.compile(
    any_word("cum cumul* ac?cumul* kumul* aufgelaufen* running_(?:total|sum|count) [ymw]td to_date so_far")
)
_SURE_RISES, _SUSPECT_RISES = 8, 5  # a morning's counts also rise for a while
_SMALLEST_TOTAL = 20
_PERIODS = {1.0: "second", 60.0: "minute", 3600.0: "hour", 86400.0: "day"}


def scaled_counts(source: Source, column: Column, rows: Mask) -> Floats:
    """The figures of a column of calls, times the scale that its header or a title gives."""
    figures = source.counts(column, rows)
    if source.is_profile:
        return figures
    if scale := scale_of(column.name):
        source.notes.tell("Volume", f"multiplied by {scale:,.0f}, as the header says")
    elif mark := doubtful_scale(column.name):
        doubt = f"{source.place}: {quoted(mark)} in {column.label} may be a scale."
        mend = "If it is, write it out, such as (thousands) or (millions)."
        if not source.options.volume_is:
            raise InputError(f"{doubt} {mend} If not, add {source.terms.setting('volume_is', COUNT)}.")
        source.notes.warn(f"{doubt} The figures are used unscaled. {mend}")
    elif title := next((title for title in source.titles if scale_of(title, in_title=True)), None):
        scale = scale_of(title, in_title=True)
        source.notes.warn(
            f"{source.place}: the volumes are multiplied by {scale:,.0f}, because a title says {quoted(title)}. "
            "Delete the title if it does not speak of them."
        )
    return figures * scale if scale else figures


def rate_period(source: Source, column: Column, figures: Floats) -> float | None:
    """The seconds that the column's figures refer to, if they are rates. Stops where the header leaves it open."""
    stated, meant, words = source.options.volume_is, meaning_of(column), folded(column.name)
    per = meant.per
    if stated:
        per = None if isinstance(stated, str) else stated
    elif _RUNNING.search(words):
        raise _running_or_not(f"{source.place}: {column.label} is named like a running total", source.terms)
    elif not per and _RATE.search(words):
        raise InputError(
            f"{source.place}: {column.label} is named like a rate, but does not say per what time. Add "
            f"{source.terms.setting('volume_is', 'per_second')}, or per_minute or per_hour, or count if each "
            "figure is the number in its interval."
        )
    elif not per and (meant.role is None or meant.rank == 3) and _is_nameless_rate(column, figures):
        source.notes.warn(
            f"{source.place}: {column.label} has fractions, and is read as the number in each interval. If it is "
            f"a rate, add {source.terms.setting('volume_is', 'per_second')}, or per_minute or per_hour."
        )
    if per:
        period = _PERIODS.get(per) or length_text(per)
        source.notes.tell("Volume", f"a rate per {period}, converted to {source.terms.calls} per interval")
    return per


def _is_nameless_rate(column: Column, figures: Floats) -> bool:
    return not re.search(r"\d", column.name) and bool((figures % 1 > 0).sum() * 2 > (figures > 0).sum())


def _running_or_not(finding: str, terms: Terms) -> InputError:
    return InputError(
        f"{finding}. Add {terms.setting('volume_is', RUNNING_TOTAL)} to take its differences, or count if each figure "
        "is the number in its interval."
    )


def as_counts(frame: pd.DataFrame, step: int, options: DemandFile, label: str, notes: Notes) -> pd.DataFrame:
    """Rates as the number in each row's interval, day, week or month."""
    per, seconds = frame["per"], np.full(len(frame), float(step))
    if step < DAY and not options.volume_is and (per == DAY).any():
        raise InputError(
            f"{options.file}: {label} says per day, but the rows are {length_text(step)} apart. Add "
            f"{notes.terms.setting('volume_is', COUNT)} if each figure is the number in its interval, or else per_day."
        )
    if step >= DAY:
        seconds = days_covered(frame["start"].to_numpy() // DAY, period_of(frame, step))[1] * float(DAY)
    if step >= DAY and (per < DAY).any():
        notes.warn(f"{label} is taken as the mean rate over all 24 hours. If it covers open hours only, give totals.")
    return frame.assign(volume=frame["volume"] * (seconds / per).fillna(1))


def refuse_running_total(frame: pd.DataFrame, step: int, place: str, label: str, notes: Notes) -> None:
    """Counts go up and down. A counter falls only when it is reset. `frame` is sorted by queue and start."""
    known = frame[frame["volume"].notna()]
    queue, names = pd.factorize(known["queue"])
    volume, day = known["volume"].to_numpy(), known["start"].to_numpy() // DAY
    same_queue, change = np.diff(queue) == 0, np.diff(volume)
    falls = same_queue & (change < 0)
    overnight = falls & (np.diff(day) > 0) & (step < DAY)
    resets = falls & ~overnight & (volume[1:] < volume[:-1] / 2)
    rises, slips, restarts, mornings = (
        np.bincount(queue[1:], marked, len(names))
        for marked in (same_queue & (change > 0), falls & ~overnight & ~resets, resets, overnight)
    )
    in_a_row = rises / (1 + restarts + mornings)
    climbs = (slips <= 0.03 * rises) & (restarts <= 0.1 * rises)
    # Prometheus ends the names of its counters so.
    is_named = re.search(r"_total\b", label) is not None
    sure = climbs & (in_a_row >= 2 if is_named else (in_a_row > _SUSPECT_RISES) & (rises >= _SURE_RISES))
    sure &= pd.Series(volume).groupby(queue).max().to_numpy() >= _SMALLEST_TOTAL
    suspect = climbs & (in_a_row >= 3) & (rises >= _SUSPECT_RISES)
    if not (sure | suspect).any():
        return
    first = int((sure if sure.any() else suspect).argmax())
    values = volume[queue == first]
    which = f" of queue {quoted(names[first])}" if len(names) > 1 else ""
    finding = (
        f"{place}: {label}{which} keeps rising{' within each day' if mornings[first] else ''} "
        f"({values[0]:,.10g}, {values[1]:,.10g} and on to {values.max():,.10g}), like a running total"
    )
    if sure.any():
        raise _running_or_not(finding, notes.terms)
    notes.warn(f"{finding}. It is read as counts. If it is one, add {notes.terms.setting('volume_is', RUNNING_TOTAL)}.")


def differences(frame: pd.DataFrame, step: int, options: DemandFile, notes: Notes) -> tuple[pd.DataFrame, bool]:
    """The growth of a running total up to each row, and whether the rows are readings that end their intervals.

    A total that starts afresh each day is a report's, whose rows include their own intervals.
    """
    frame = frame[frame["volume"].notna()]
    total, queue = frame["volume"], frame["queue"]
    growth, distance = total.groupby(queue).diff(), frame["start"].groupby(queue).diff()
    first = distance.isna()
    new_day = ~first & ((frame["start"] // DAY).diff() > 0) & (step < DAY)
    within = ~first & ~new_day
    if (growth[within] < 0).sum() > max(1, 0.25 * (growth[within] != 0).sum()):
        fall = frame[within & (growth < 0)].iloc[0]
        raise InputError(
            f"{where(fall)}: the volume falls to {fall['volume']:,.10g}, and it falls too often for a running "
            f"total. Remove {notes.terms.setting('volume_is')}, or name another column."
        )
    from_zero = total <= 2 * growth.where(within).groupby(queue).transform("max")
    is_daily = (
        step < DAY and (((growth < 0) | (total == 0))[new_day] if new_day.any() else from_zero[first]).mean() > 0.5
    )
    # Growth over missing rows belongs to no one interval, unless those rows had no calls.
    volume = growth.where((growth >= 0) & ((distance == step) | (step >= DAY) | (options.gaps == "zero")))
    if is_daily:
        volume = volume.where(within, total.where(from_zero))
    if volume.isna().all():
        raise InputError(f"{options.file} has too few rows for the differences of a running total. Export more.")
    if (unknown := volume.isna() & (~first | is_daily | (step >= DAY))).any():
        notes.warn(
            f"The running total gives no count for {counted(unknown.sum(), 'row')} after a reset or a missing "
            f"figure (the first: {where(frame[unknown].iloc[0])}). They are treated as missing."
        )
    are_readings = step < DAY and not is_daily
    how = "that starts afresh each day" if is_daily else "from each row to the next"
    notes.tell("Volume", f"the differences of a running total {how}")
    return frame.assign(volume=volume)[volume.notna()], are_readings
