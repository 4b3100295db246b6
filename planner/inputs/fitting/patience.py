"""How long callers will wait. One who was answered would have waited longer: that wait is censored."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.inputs.demand.intervals import resolution
from planner.inputs.demand.notes import Notes
from planner.inputs.fitting.estimate import SURE, Estimate
from planner.inputs.tables.column import Floats
from planner.wording import counted

_FEWEST = 10
_MOST_UNKNOWN = 0.05
_FEWEST_WAITING = 20
_POINTS = 40


@dataclass(frozen=True)
class Patience:
    mean: Estimate  # of the exponential that fits best
    abandoned: int
    abandoned_share: float
    abandoned_wait: float  # the mean wait of those who gave up
    times: Floats
    willing: Floats  # the share who would wait beyond each time, by Kaplan and Meier
    errors: Floats

    @property
    def fitted(self) -> Floats:
        return np.exp(-self.times / self.mean.value)

    @property
    def worst(self) -> int | None:
        """The time at which the log is furthest from exponential patience, if it clearly is not that."""
        gaps = np.abs(self.willing - self.fitted)
        gaps *= gaps > np.maximum(SURE * self.errors, 0.05)
        return int(gaps.argmax()) if gaps.any() else None


def estimate_patience(frame: pd.DataFrame, notes: Notes) -> Patience | None:
    waits, gave_up = frame["wait"].to_numpy(), frame["gave_up"].to_numpy()
    if not gave_up.any():
        return None
    known = waits >= 0
    for who, group in (("gave up", gave_up), ("were served", ~gave_up)):
        if (unknown := (group & ~known).sum()) > _MOST_UNKNOWN * group.sum():
            notes.warn(
                f"Patience needs the wait of every caller, and it is missing for {unknown:,} who {who}. Write 0 "
                f"for no wait, or name the column with {notes.terms.column('wait')}; repeat the flag for parts to "
                "add up."
            )
            return None
    share, waits, gave_up = float(gave_up.mean()), waits[known], gave_up[known]
    abandoned = int(gave_up.sum())
    if abandoned < _FEWEST or not waits.any():
        notes.warn(f"{counted(abandoned, 'caller')} gave up after a wait: too few to estimate patience from.")
        return None
    # The maximum likelihood estimate: all time spent waiting, over the number who gave up.
    mean = float(waits.sum()) / abandoned
    return Patience(
        Estimate(mean, mean / math.sqrt(abandoned)),
        abandoned,
        share,
        float(waits[gave_up].mean()),
        *_kaplan_meier(waits, gave_up),
    )


def _kaplan_meier(waits: Floats, gave_up: np.ndarray) -> tuple[Floats, Floats, Floats]:
    """With Greenwood's errors, for as long as enough callers still wait."""
    times, codes = np.unique(waits, return_inverse=True)
    waiting = np.cumsum(np.bincount(codes)[::-1])[::-1]
    left = np.bincount(codes, gave_up)
    willing = np.cumprod(1 - left / waiting, dtype=float)
    errors = willing * np.sqrt(np.cumsum(left / (waiting * np.maximum(waiting - left, 1))))
    last = times[max(int((waiting >= _FEWEST_WAITING).sum()) - 1, 0)]
    at = np.unique(np.searchsorted(times, np.linspace(times[0], last, _POINTS), side="right") - 1)
    # A rounded wait stands for those up to half a tick longer.
    return times[at] + resolution(times) / 2, willing[at], errors[at]
