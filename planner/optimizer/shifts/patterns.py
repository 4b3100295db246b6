"""Every shift that could be worked: each type, on each day, at each start, with each break plan."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.errors import InputError
from planner.inputs.shift_config import BreakPlan, ShiftType
from planner.inputs.units import DAY
from planner.inputs.weekdays import weekday_of

MOST_PATTERNS = 1_000_000
MOST_PATTERNS_A_DAY = 20_000


@dataclass(frozen=True)
class Patterns:
    """One row per pattern, in order of start. Times are seconds since 1970.

    A pattern is at work from `begin[i, k]` to `end[i, k]` for each of its stretches k. Patterns with
    fewer breaks than others are padded with empty stretches at their end.
    """

    kind: np.ndarray  # index of the shift type
    begin: np.ndarray
    end: np.ndarray


def list_patterns(start: np.ndarray, interval: int, shift_types: Sequence[ShiftType]) -> Patterns:
    """The patterns that overlap an interval, those that start on the day before it included."""
    starts = [_starts(shift_type, start, interval) for shift_type in shift_types]
    plans = [shift_type.break_plans() for shift_type in shift_types]
    _refuse_too_many(starts, plans)
    edge_count = 2 + 2 * max(len(shift_type.breaks) for shift_type in shift_types)
    edges_by_type = []
    for shift_type, times, break_plans in zip(shift_types, starts, plans, strict=True):
        offsets = np.full((len(break_plans), edge_count), int(shift_type.length))
        offsets[:, 0] = 0
        offsets[:, 1 : 1 + 2 * len(shift_type.breaks)] = np.reshape(break_plans, (len(break_plans), -1))
        edges_by_type.append((times[:, None, None] + offsets).reshape(-1, edge_count))
    edges = np.concatenate(edges_by_type)
    kind = np.repeat(np.arange(len(shift_types)), [len(part) for part in edges_by_type])
    order = np.argsort(edges[:, 0], kind="stable")
    return Patterns(kind[order], edges[order, 0::2], edges[order, 1::2])


def _starts(shift_type: ShiftType, start: np.ndarray, interval: int) -> np.ndarray:
    times = start
    if shift_type.starts:
        days = np.unique(np.concatenate([start // DAY - 1, start // DAY, (start + interval - 1) // DAY]))
        times = (days[:, None] * DAY + np.array(shift_type.start_times(interval))).ravel()
    on_its_days = np.isin(weekday_of(times // DAY), list(shift_type.days))
    overlaps = np.searchsorted(start, times + int(shift_type.length)) > np.searchsorted(
        start, times - interval, side="right"
    )
    return times[on_its_days & overlaps]


def _refuse_too_many(starts: list[np.ndarray], plans: list[list[BreakPlan]]) -> None:
    most_a_day = [int(np.unique(times // DAY, return_counts=True)[1].max(initial=0)) for times in starts]
    for start_counts, limit, scope, other_mend in (
        (most_a_day, MOST_PATTERNS_A_DAY, "a day", ""),
        (list(map(len, starts)), MOST_PATTERNS, "in all", ", or plan fewer days at once"),
    ):
        counts = [count * len(plan) for count, plan in zip(start_counts, plans, strict=True)]
        if sum(counts) > limit:
            raise InputError(
                f"the start times and break choices make {sum(counts):,} shift patterns {scope}, "
                f"{max(counts):,} of them from this shift, and the limit is {limit:,}. "
                f"Give it a longer 'every' in 'starts' or fewer 'after' times{other_mend}.",
                key=("shifts", counts.index(max(counts))),
            )
