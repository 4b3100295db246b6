"""Solves a staffing problem: agents, then shifts, and the service that each gives."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from planner.errors import quoted
from planner.inputs.adjustment import Adjustment
from planner.inputs.demand.series import Demand
from planner.inputs.staff_config import Scheduling, StaffConfig
from planner.optimizer.forecast.outlook import Outlook, look_ahead
from planner.optimizer.risk.assessment import Risk, factors_of
from planner.optimizer.shifts.audit import people_by_day
from planner.optimizer.shifts.result import Schedule
from planner.optimizer.shifts.schedule import plan_shifts
from planner.optimizer.staffing.calls import Calls
from planner.optimizer.staffing.carry_over import carried_figures, carry_over_refusal, corrected
from planner.optimizer.staffing.demand_changes import pooled, within_opening_hours
from planner.optimizer.staffing.fewest import fewest_lines
from planner.optimizer.staffing.figures import Figures, figures_of
from planner.optimizer.staffing.need import Need, Rules
from planner.queues.numerics import Floats
from planner.simulation.settings import Progress
from planner.wording import counted


@dataclass(frozen=True)
class Crew:
    """People at work in each interval before shrinkage, NaN where unknown, and the service they give."""

    people: Floats
    figures: Figures
    chance: Floats | None  # that each of the risk's days meets the SLA


@dataclass(frozen=True)
class Staffing:
    rules: Rules
    demand: Demand
    need: Need
    planned: Crew  # the agents needed, grossed up for shrinkage
    given: Crew | None  # the file's own column of agents
    covered: Crew | None  # what the shifts put at work
    schedules: dict[str, Schedule]  # by queue
    lines: Floats | None
    waiting_cost: Floats | None
    # The paid hours of several queues staffed apart and as one.
    pooling: tuple[float, float] | None
    correction: Floats  # the agents that carry-over added or took away
    risk: Risk | None
    outlook: Outlook | None
    method: str
    warnings: list[str]

    @property
    def fractional_scheduled(self) -> Floats:
        return self.need.fractional / (1 - self.rules.config.shrinkage)

    @property
    def is_short(self) -> bool:
        return any(schedule.status == "partial" for schedule in self.schedules.values())

    @property
    def most_people_a_day(self) -> int:
        """On shifts, over all queues."""
        return _most_people(self.schedules, None)

    def crew_of(self, other: "Staffing") -> Crew | None:
        """The people that another plan puts at work, on this one's calls. None if their intervals differ."""
        ours, theirs = self.demand, other.demand
        same = np.array_equal(ours.start, theirs.start) and np.array_equal(ours.queue, theirs.queue)
        if not same or ours.interval != theirs.interval:
            return None
        people = (other.covered or other.planned).people
        return _crew(people, self.rules, ours, self.need.calls, self.risk, self.correction)


def solve(rules: Rules, demand: Demand, progress: Progress, adjustment: Adjustment) -> Staffing:
    config, outlook = rules.config, None
    if config.opening_hours:
        demand = within_opening_hours(demand, config.opening_hours)
    merging = config.pool and np.unique(demand.queue).size > 1
    if config.from_history:
        # A pooled queue has errors of its own, so it is the pooled history that is forecast.
        outlook = look_ahead(rules, pooled(demand) if merging else demand, lambda task: progress(task, 0, 0))
        demand = outlook.demand
    # After the forecast, whose errors must be measured on the history as it was.
    demand = adjustment.of_demand(demand)
    progress("Staffing the intervals", 0, 0)
    need, pooling = rules.need(demand), None
    if np.unique(demand.queue).size > 1:
        merged = pooled(demand)
        together = rules.need(merged)
        hours = demand.interval / 3600 / (1 - config.shrinkage)
        pooling = float(need.fractional.sum() * hours), float(together.fractional.sum() * hours)
        if merging:
            demand, need = merged, together
    risk = _risk(rules, demand, need, outlook, progress)
    steady = sized = risk.padded_need() if risk else need
    if config.carry_over:
        sized = corrected(rules, demand, steady, partial(progress, "Carrying work over"))
    need = replace(sized, calls=need.calls)
    correction = need.agents - steady.agents

    def crew(people: Floats) -> Crew:
        return _crew(people, rules, demand, need.calls, risk, correction)

    planned = crew(rules.scheduled(need.agents))
    schedules, cover = _schedules(config, demand, planned.people, progress)
    approximate = config.demand.redials or config.concurrency > 1 or merging or config.carry_over
    return Staffing(
        rules,
        demand,
        need,
        planned,
        given=None if demand.agents is None else crew(demand.agents),
        covered=crew(cover) if schedules else None,
        schedules=schedules,
        lines=_lines(need, planned.figures, rules.line_limit.target) if rules.line_limit else None,
        waiting_cost=_waiting_cost(rules, need, demand.interval),
        pooling=pooling,
        correction=correction,
        risk=risk,
        outlook=outlook,
        method="approximate" if approximate else "exact",
        warnings=[*demand.warnings, *_warnings(rules, demand, planned.figures), *_over_limits(config, schedules)],
    )


def _crew(people: Floats, rules: Rules, demand: Demand, calls: Calls, risk: Risk | None, correction: Floats) -> Crew:
    known = ~np.isnan(people)
    calls, agents = replace(calls, rate=calls.rate * known), rules.on_phones(np.where(known, people, 0))
    if rules.config.carry_over:
        figures = carried_figures(demand, calls, agents, rules.sla)
    else:
        figures = figures_of(calls, agents, rules.sla)
    # The chance is one of steady states, which already assume what the correction is there to bring about.
    chance = risk.chance_with(np.maximum(agents - correction, 0)) if risk and known.all() else None
    return Crew(people, figures, chance)


def _risk(rules: Rules, demand: Demand, need: Need, outlook: Outlook | None, progress: Progress) -> Risk | None:
    if outlook:
        factors = outlook.factors
    else:
        stated = factors_of(rules.config)
        factors = dict.fromkeys(np.unique(demand.queue).tolist(), stated) if stated else None
    if not (factors and rules.sla and demand.volume.any()):
        return None
    return Risk(rules, demand, need, factors, partial(progress, "Weighing the risk"))


def _schedules(
    config: StaffConfig, demand: Demand, scheduled: Floats, progress: Progress
) -> tuple[dict[str, Schedule], Floats]:
    """Each queue has a team of its own."""
    schedules, cover = {}, np.zeros_like(scheduled)
    limits = config.scheduling or Scheduling.model_construct()
    queues = np.unique(demand.queue).tolist() if config.shifts else []
    for queue in queues:
        rows = demand.queue == queue
        task = "Choosing shifts" + (f" for {queue}" if len(queues) > 1 else "")
        schedules[queue] = plan_shifts(
            demand.start[rows],
            scheduled[rows],
            demand.interval,
            config.shifts or [],
            weekdays_known=demand.weekdays_known,
            max_people_per_day=limits.max_people_per_day,
            time_limit=limits.time_limit and limits.time_limit / len(queues),
            progress=partial(progress, task),
        )
        cover[rows] = schedules[queue].cover
    return schedules, cover


def _most_people(schedules: dict[str, Schedule], name: str | None) -> int:
    shifts = [shift for schedule in schedules.values() for shift in schedule.shifts]
    return max(people_by_day(shifts, name).values(), default=0)


def _over_limits(config: StaffConfig, schedules: dict[str, Schedule]) -> list[str]:
    """Headcount limits hold for each queue's team, which a user may not have meant."""
    return [
        f"The limit of {most:,} people a day{f' on {name}' if name else ''} holds for each queue, but together the "
        f"queues take up to {total:,}. If one team serves them all, add --pool."
        for name, most in config.headcount_limits.items()
        if (total := _most_people(schedules, name)) > most
    ]


def _lines(need: Need, figures: Figures, blocking: float) -> Floats:
    """A call holds its line while it waits and while it is handled."""
    answered = 1 - figures.values["max_abandon_probability"]
    traffic = figures.attempts * (figures.values["max_mean_wait"] + answered * need.calls.handle_time)
    lines = np.zeros_like(traffic)
    lines[traffic > 0] = fewest_lines(traffic[traffic > 0], blocking)
    return lines


def _waiting_cost(rules: Rules, need: Need, interval: float) -> Floats | None:
    if not rules.pricing:
        return None
    busy, cost = need.calls.rate > 0, np.zeros_like(need.agents)
    calls = need.calls.only(busy)
    cost[busy] = rules.pricing.waiting_cost(calls, calls.served_by(need.agents[busy])) * interval
    return cost


def _warnings(rules: Rules, demand: Demand, figures: Figures) -> list[str]:
    assert demand.handle_time is not None
    if not demand.volume.any():
        return ["The file holds no calls."]
    warnings = []
    handle_time = float(np.average(demand.handle_time, weights=demand.volume))
    if handle_time > demand.interval / 2 and not rules.config.carry_over:
        remedy = "Use" if carry_over_refusal(rules, demand) else "Add --carry-over, or"
        warnings.append(
            f"Calls last {handle_time:,.0f} s on average, over half an interval, so work spills into the next one "
            f"and these figures leave that out. {remedy} a longer --interval."
        )
    abandoning = figures.overall()["max_abandon_probability"]
    if abandoning > 0.15 and not any(limit.key == "max_abandon_probability" for limit in rules.sla):
        warnings.append(f"The targets allow {abandoning:.0%} of callers to hang up. To limit that, add --max-abandon.")
    for shift in rules.config.shifts or []:
        if any(window.may_lack_pm for window in shift.starts):
            warnings.append(
                f"The shift {quoted(shift.name)} may start until after midnight. If its last start is in the "
                "afternoon, write it like 16:00."
            )
    if demand.agents is not None and (blank := int(np.isnan(demand.agents).sum())):
        warnings.append(
            f"The agents column has no figure for {counted(blank, 'interval')}, which its totals leave out."
        )
    return warnings
