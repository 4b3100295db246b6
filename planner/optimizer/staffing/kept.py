"""The people of one staffing, left as they are while the calls or the rules change."""

from dataclasses import dataclass

import numpy as np

from planner.optimizer.shifts.audit import people_by_day
from planner.optimizer.staffing.solution import Crew, Staffing


@dataclass(frozen=True)
class KeptCrew:
    crew: Crew
    missed: int  # intervals that miss a target
    thin: int  # intervals with less than the smallest crew
    low_chance: float | None  # of the worst day, if that is below the confidence
    over_headcount: bool  # the shifts take more people a day than are allowed

    @property
    def holds(self) -> bool:
        return not (self.missed or self.thin or self.over_headcount) and self.low_chance is None


def kept_crew(before: Staffing, after: Staffing) -> KeptCrew | None:
    """None if their intervals differ, or the kinds of shift that it uses."""
    if not _shifts_remain(before, after) or not (crew := after.crew_of(before)):
        return None
    rules, config = after.rules, after.rules.config
    lowest = 1.0 if crew.chance is None else float(crew.chance.min())
    return KeptCrew(
        crew,
        missed=int(np.count_nonzero(~crew.figures.meets(rules.sla))),
        thin=int(np.count_nonzero(rules.on_phones(crew.people) < config.min_agents)),
        low_chance=lowest if lowest < (config.confidence or 0) else None,
        over_headcount=_over_headcount(before, after),
    )


def _shifts_remain(before: Staffing, after: Staffing) -> bool:
    used = {shift.name for schedule in before.schedules.values() for shift in schedule.shifts}
    old, new = (
        {kind.name: dict(kind) | {"cost": None, "max_per_day": None} for kind in each.rules.config.shifts or []}
        for each in (before, after)
    )
    return not new or all(old[name] == new.get(name) for name in used)


def _over_headcount(before: Staffing, after: Staffing) -> bool:
    return any(
        max(people_by_day(schedule.shifts, name).values(), default=0) > most
        for schedule in before.schedules.values()
        for name, most in after.rules.config.headcount_limits.items()
    )
