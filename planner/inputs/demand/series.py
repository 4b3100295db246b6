"""Demand as the rest of the planner sees it: tidy arrays, and what it took to make them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from planner.inputs.traffic import Counts


@dataclass(frozen=True)
class LoggedCalls:
    """The single calls behind the counts."""

    arrival: NDArray[np.float64]  # seconds since 1970
    queue: NDArray[np.object_]
    handle_time: NDArray[np.float64]  # NaN where it is not known, as for those who hung up


@dataclass(frozen=True)
class Demand:
    """One row for each open interval of each queue, sorted by start and then queue.

    All queues share one grid of intervals, and each (start, queue) occurs once. When clocks go back and
    the file holds an hour twice, the two are averaged, so that the rate in that hour does not double.
    """

    interval: float  # seconds
    start: NDArray[np.datetime64]  # datetime64[s], local wall-clock time
    queue: NDArray[np.str_]
    volume: NDArray[np.float64]  # never NaN
    handle_time: NDArray[np.float64] | None  # seconds; never NaN, and positive wherever volume is
    agents: NDArray[np.float64] | None  # NaN where the file has a blank
    filled: NDArray[np.bool_]  # the volume is an estimate, not a figure from the file
    dated: bool  # if not, dates are placeholders counted from Monday 2001-01-01
    weekdays_known: bool
    account: list[str]  # what was understood
    warnings: list[str]  # what the user must know before trusting the figures
    files: list[Path]
    log: LoggedCalls | None = None
    finer: Counts | None = None  # what the file shows within the intervals, over all queues; only if asked for
