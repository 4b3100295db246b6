"""Figures that can be read but look like slips of the hand. They are reported, and never changed."""

import pandas as pd

from planner.inputs.demand.intervals import where
from planner.inputs.demand.notes import Notes
from planner.wording import counted

_FACTOR = 10
_ENOUGH_CALLS = 10  # with fewer, one odd call explains an odd average


def warn_of_outliers(frame: pd.DataFrame, notes: Notes) -> None:
    busy = frame["volume"] >= _ENOUGH_CALLS
    volume, seconds = (
        frame["volume"].where(busy),
        frame["handle_time"].where(busy & (frame["handle_time"] > 0)),
    )
    high = volume.groupby(frame["queue"]).quantile(0.95, interpolation="lower")
    ratio = seconds / seconds.groupby(frame["queue"]).transform("median")
    for odd, what in (
        (
            volume > _FACTOR * frame["queue"].map(high),
            f"over {_FACTOR} times the {notes.terms.calls} of a busy interval",
        ),
        (
            (ratio > _FACTOR) | (ratio < 1 / _FACTOR),
            f"a handle time {_FACTOR} times above or below the usual",
        ),
    ):
        if odd.any():
            notes.warn(
                f"Check {counted(odd.sum(), 'row')} with {what} (the first: {where(frame[odd].iloc[0])}). "
                "The figures are used as they are."
            )
