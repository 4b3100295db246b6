"""Among plans of one cost, prefers shifts that stay inside the opening hours."""

from dataclasses import replace

import numpy as np

from planner.inputs.units import DAY
from planner.optimizer.shifts.patterns import Patterns
from planner.optimizer.shifts.program import Program


def closed_seconds(begin: np.ndarray, end: np.ndarray, start: np.ndarray, interval: int) -> np.ndarray:
    """How much of each span from `begin` to `end` lies outside every interval."""

    def open_before(moment: np.ndarray) -> np.ndarray:
        index = np.maximum(np.searchsorted(start, moment, side="right") - 1, 0)
        return index * interval + np.clip(moment - start[index], 0, interval)

    return end - begin - (open_before(end) - open_before(begin))


def with_less_closed_time(
    program: Program, counts: np.ndarray, patterns: Patterns, start: np.ndarray, interval: int
) -> np.ndarray:
    """Moves people to a pattern of the same type with less closed time, where no need is lost by it."""
    counts, kind = counts.copy(), patterns.kind[program.pattern]
    begin, end = patterns.begin[program.pattern], patterns.end[program.pattern]
    closed = closed_seconds(begin, end, start, interval).sum(axis=1)
    met = replace(program, need=program.need - program.per_row(program.shortfall(counts)))
    for column in np.flatnonzero((counts > 0) & (closed > 0)):
        people, counts[column] = counts[column], 0
        nearby = np.arange(*np.searchsorted(program.start, program.start[column] + [-DAY, DAY]))
        left = met.remainder(counts, nearby)
        # The pattern itself is always among those that fit.
        fits = nearby[
            (kind[nearby] == kind[column])
            & (left.sum_over_rows(np.ones_like(left.need)) == len(left.need))
            & (left.places[left.limits].min(axis=1) >= people)
        ]
        counts[fits[np.argmin(closed[fits])]] += people
    return counts
