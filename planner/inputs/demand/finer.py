"""What a file shows within the planning intervals, over all its queues. Bursts are sought in these counts."""

import numpy as np
import pandas as pd

from planner.inputs.demand.logs import bin_calls, stamp_step
from planner.inputs.demand.notes import Notes
from planner.inputs.traffic import Counts

_STEPS = (1, 5, 10, 30, 60, 300, 900)
_MOST_BINS = 1_000_000


def finer_of_log(calls: pd.DataFrame, interval: int, place: str) -> Counts | None:
    starts = calls["start"].to_numpy()
    # A log stamped by the minute shows nothing shorter.
    stamped, shortest = stamp_step(starts), np.ptp(starts) / _MOST_BINS
    steps = [step for step in _STEPS if shortest <= step < interval and not interval % step and not step % stamped]
    if not steps:
        return None
    step = steps[0]
    bins = bin_calls(calls.assign(queue=""), step, place, Notes())
    start, volume = bins["start"].to_numpy(np.int64), bins["volume"].to_numpy(float)
    # The log may start or stop within the bins at its edges.
    whole = (np.diff(start, prepend=0) == step) & (np.diff(start, append=0) == step)
    return Counts(step, start[whole], volume[whole])


def finer_of_rows(rows: pd.DataFrame, step: int) -> Counts:
    """From intervals that are about to be joined. An estimate shows no burst, so it is left out."""
    sums = rows.groupby("start")[["volume", "filled"]].sum()
    known = sums["volume"][sums["filled"] == 0]
    return Counts(step, known.index.to_numpy(np.int64), known.to_numpy(float))
