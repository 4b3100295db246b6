"""The cheapest shifts that cover a need for agents."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from planner.errors import PlannerError, quoted
from planner.inputs.shift_config import ShiftType
from planner.inputs.units import DAY
from planner.optimizer.money import rounded_cost
from planner.optimizer.shifts import audit, checks
from planner.optimizer.shifts.formulation import formulate, unreached_spans
from planner.optimizer.shifts.notes import Notes
from planner.optimizer.shifts.patterns import Patterns, list_patterns
from planner.optimizer.shifts.program import Program
from planner.optimizer.shifts.result import Schedule, Shift
from planner.optimizer.shifts.tidying import with_less_closed_time


@dataclass
class _Outcome:
    """The search's result, summed over the independent blocks."""

    people: dict[int, int] = field(default_factory=dict)  # by pattern
    lower_bound: float = 0.0
    shortfall: int = 0
    least_shortfall: int = 0
    proved: bool = True


def plan_shifts(
    start: np.ndarray,
    need: np.ndarray,
    interval: float,
    shift_types: Sequence[ShiftType],
    *,
    weekdays_known: bool = True,
    max_people_per_day: int | None = None,
    time_limit: float | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Schedule:
    """Puts `need[i]` people at work at every moment of the `interval` seconds from `start[i]`, at least cost.

    Where that cannot be done, the sum of the shortfalls is minimised first. Shifts may start on the day
    before the first interval and run through closed hours, and are always paid in full.
    """
    start, need = np.asarray(start, dtype="datetime64[s]"), np.asarray(need)
    checks.check_intervals(start, need, interval)
    checks.check_shift_types(shift_types, weekdays_known)
    checks.check_limits(max_people_per_day, time_limit)
    start, need, interval = start.astype(np.int64), need.astype(np.int64), round(interval)
    if not need.any():
        return Schedule(0.0, 0.0, 0.0, "optimal", need.copy(), need.copy(), [], [])

    patterns = list_patterns(start, interval, shift_types)
    unreached = unreached_spans(start, interval, patterns)
    unreached = unreached[need[unreached[:, 0]] > 0]
    wanted = need > 0
    wanted[unreached[:, 0]] = False
    outcome = _Outcome()
    if wanted.any():
        program = formulate(start[wanted], need[wanted], interval, patterns, shift_types, max_people_per_day)
        seconds = time_limit or _default_time_limit(len(np.unique(start // DAY)))
        outcome = _solve(program, patterns, start, interval, seconds, progress or (lambda done, total: None))

    shifts = [_shift(patterns, index, count, shift_types) for index, count in sorted(outcome.people.items())]
    cover, most_at_work = audit.cover_range(shifts, start, interval)
    shortfall, cost = np.maximum(need - cover, 0), math.fsum(shift.cost for shift in shifts)
    limits_reached = _limits_reached(shifts, shift_types, max_people_per_day)
    _confirm(
        outcome.least_shortfall <= shortfall[wanted].sum() <= outcome.shortfall
        and outcome.lower_bound <= cost * (1 + 1e-6)
    )
    lower_bound = cost if outcome.proved else min(outcome.lower_bound, cost)
    gap = (cost - lower_bound) / cost if cost else 0.0

    notes = Notes(start, interval, weekdays_known)
    sentences = [
        notes.unreached(unreached),
        notes.limited(shortfall * wanted, outcome.least_shortfall, limits_reached),
        notes.uneven(cover, most_at_work),
        notes.day_before(shifts),
        notes.outside(shifts),
        notes.unproved(gap),
    ]
    return Schedule(
        cost=cost,
        lower_bound=lower_bound,
        gap=gap,
        status="partial" if shortfall.any() else "optimal" if outcome.proved else "feasible",
        cover=cover,
        shortfall=shortfall,
        shifts=shifts,
        notes=[sentence for sentence in sentences if sentence],
    )


def _default_time_limit(days: int) -> float:
    """4 s for up to a week, 10 s for a month, about a minute for a year."""
    return 4 * max(days / 7, 1) ** (2 / 3)


def _solve(
    program: Program,
    patterns: Patterns,
    start: np.ndarray,
    interval: int,
    time_limit: float,
    progress: Callable[[int, int], None],
) -> _Outcome:
    # Imported here because it loads PuLP and HiGHS, which a plan without shifts never needs.
    from planner.optimizer.shifts.search import search

    outcome = _Outcome()
    for block in search(program, time_limit, progress):
        counts = with_less_closed_time(block.program, block.counts, patterns, start, interval)
        used = counts > 0
        outcome.people.update(zip(block.program.pattern[used].tolist(), counts[used].tolist(), strict=True))
        outcome.lower_bound += block.lower_bound
        outcome.shortfall += block.shortfall
        outcome.least_shortfall += block.least_shortfall
        outcome.proved &= block.proved
    return outcome


def _shift(patterns: Patterns, index: int, count: int, shift_types: Sequence[ShiftType]) -> Shift:
    shift_type = shift_types[patterns.kind[index]]
    stretches = len(shift_type.breaks) + 1
    begins = patterns.begin[index, :stretches].astype("datetime64[s]").tolist()
    ends = patterns.end[index, :stretches].astype("datetime64[s]").tolist()
    paid = sum((end - begin).total_seconds() for begin, end in zip(begins, ends, strict=True))
    return Shift(
        name=shift_type.name,
        start=begins[0],
        end=ends[-1],
        breaks=tuple(zip(ends[:-1], begins[1:], strict=True)),
        count=count,
        paid_hours=paid / 3600,
        cost=rounded_cost(shift_type.cost * paid * count),
    )


def _limits_reached(shifts: list[Shift], shift_types: Sequence[ShiftType], max_people_per_day: int | None) -> list[str]:
    reached = []
    for name, most in [*((kind.name, kind.max_per_day) for kind in shift_types), (None, max_people_per_day)]:
        if most is not None:
            busiest = max(audit.people_by_day(shifts, name).values(), default=0)
            _confirm(busiest <= most)
            if busiest == most:
                reached.append(f"{most:,} a day {f'on {quoted(name)}' if name else 'over all shifts'}")
    return reached


def _confirm(holds: bool) -> None:
    if not holds:
        raise PlannerError("the shifts failed their final check, so no plan is given. Please report this bug.")
