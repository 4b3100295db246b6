"""A staffing in plain sentences."""

from functools import cached_property
from typing import Any

import numpy as np

from planner.optimizer.sla import Limit
from planner.optimizer.staffing.solution import Crew, Staffing
from planner.optimizer.staffing.totals import Totals
from planner.reporting.formats import (
    MomentFormat,
    money_text,
    number_text,
    serial_days,
    share_text,
    target_text,
    time_text,
)
from planner.reporting.sla_words import LABELS, SlaWords
from planner.wording import counted, listed

_CALL_LABELS = LABELS | {
    "service_level": "Answered within {}",
    "max_utilization": "Occupancy",
    "max_abandon_probability": "Hang up",
}


def _calls(volume: float) -> str:
    """A forecast of a few calls keeps its fraction."""
    return (
        counted(volume, "call") if volume >= 10 or not volume % 1 else f"{volume:.{1 if volume >= 0.1 else 2}f} calls"
    )


class StaffingWords:
    def __init__(self, staffing: Staffing) -> None:
        self._staffing, self._config, demand = staffing, staffing.rules.config, staffing.demand
        self.sla = SlaWords("second", _CALL_LABELS)
        self.overall, self.days = Totals.overall(staffing), Totals.by_day(staffing)
        seconds = bool((demand.start.astype(np.int64) % 60).any())
        self.time_format = MomentFormat("hh:mm" + ":ss" * seconds, f"{{:%H:%M{':%S' * seconds}}}")
        # Dates that the file did not give are placeholders, and are never shown.
        if demand.dated:
            self.day_format = MomentFormat("ddd yyyy-mm-dd", "{:%a %Y-%m-%d}")
        elif demand.weekdays_known:
            self.day_format = MomentFormat("dddd", "{:%A}")
        else:
            self.day_format = MomentFormat('"day "d', "day {0.day}")
        day, time = self.day_format, self.time_format
        both = MomentFormat(f"{day.excel} {time.excel}", f"{day.python} {time.python}".replace("{:", "{0:"))
        self.moment_format = both if demand.weekdays_known or self.days.labels.size > 1 else time

    @cached_property
    def moments(self) -> Totals:
        return Totals(self._staffing, self._staffing.demand.start)

    @cached_property
    def queues(self) -> Totals:
        return Totals(self._staffing, self._staffing.demand.queue)

    @cached_property
    def shift_hours(self) -> float:
        return sum(
            shift.paid_hours * shift.count for each in self._staffing.schedules.values() for shift in each.shifts
        )

    @cached_property
    def hourly_pay(self) -> float | None:
        """The config's, or else the average over the shifts."""
        if (stated := self._config.agent_cost) or not self.shift_hours:
            return stated and stated * 3600
        return sum(each.cost for each in self._staffing.schedules.values()) / self.shift_hours

    def money(self, amount: float) -> str:
        return money_text(amount, self._config.currency)

    def moment(self, moment: Any) -> str:
        return self.moment_format.text(serial_days([moment])[0])

    def day(self, day: Any) -> str:
        return self.day_format.text(serial_days([day])[0])

    def headline(self, schedule: dict[str, Any] | None) -> str:
        agents = counted(int(self.moments.sum(self._staffing.planned.people).max()), "agent")
        peak = f"The peak needs {agents}." if self._staffing.is_short else f"Schedule {agents} at the peak."
        if not schedule:
            return f"{peak} {self._work()}"
        count = counted(sum(shift["count"] for shift in schedule["shifts"]), "shift")
        hours = number_text(self.shift_hours, 2)
        plan = "partial plan" if self._staffing.is_short else "plan"
        cost = f"{self.money(schedule['cost'])} for {counted(self.days.labels.size, 'day')}"
        return f"{peak} The {plan} has {count} with {hours} paid hours, and costs {cost}."

    def reasons(self, schedule: dict[str, Any] | None) -> list[str]:
        staffing = self._staffing
        sentences = [
            self._hours(),
            self._demand(),
            self._peak(),
            self._hanging_up(),
            self._cost(),
            self._carry_over(),
            self._pooling(),
            self._lines(),
        ]
        if staffing.given:
            sentences.append(f"The agents in your file {self._crew(staffing.given)}")
        if schedule and staffing.covered:
            sentences += [self._proof(schedule), f"The shifts {self._crew(staffing.covered)}"]
        return [sentence for sentence in sentences if sentence]

    def caveat(self) -> str:
        alone = "" if self._config.carry_over else " and each interval stands alone"
        return (
            f"These figures assume that calls come at random at the stated volumes{alone}. On that assumption they "
            f"are {self._staffing.method}. On days with more or longer calls, service will be worse."
        )

    def shortage(self) -> str:
        short = sum(int(np.count_nonzero(each.shortfall)) for each in self._staffing.schedules.values())
        return f"The shifts leave {counted(short, 'interval')} short of agents. This is the best partial plan found."

    def _demand(self) -> str:
        days, demand, overall = self.days.labels, self._staffing.demand, self.overall
        period = counted(days.size, "day")
        if demand.dated:
            period = self.day(days[0]) if days.size == 1 else f"{period}, {self.day(days[0])} to {self.day(days[-1])}"
        return (
            f"The plan covers {period}: {overall.volume[0]:,.0f} calls that take {overall.handle_time[0]:,.0f} s on "
            f"average, in intervals of {time_text(demand.interval, 'second')}."
        )

    def _peak(self) -> str:
        staffing, moments = self._staffing, self.moments
        index = moments.busiest()
        when = self.moment(moments.labels[index])
        agents = counted(int(moments.sum(staffing.need.agents)[index]), "agent")
        shrinkage = target_text(self._config.shrinkage)
        rest = f"; the rest cover {shrinkage} shrinkage (paid time off the phones)."
        no_shrinkage = ". Nothing is added for breaks, training or absence (shrinkage)."
        peak = f"The peak is {when}, with {_calls(moments.volume[index])} and {agents} on the phones"
        return peak + (rest if self._config.shrinkage else no_shrinkage)

    def _work(self) -> str:
        hours, people = self.overall.paid_hours[0], self.overall.full_time_equivalents()[0]
        return f"The work takes at least {number_text(hours, 2)} paid hours, or {people:,.1f} full-time people."

    def _hours(self) -> str:
        overall, covered = self.overall, self._staffing.covered
        if not covered:
            hours = number_text(overall.scheduled_hours[0], 2)
            return f"With whole people in every interval, the work takes {hours} paid hours; real shifts will add more."
        full_time = overall.full_time_equivalents(hours=self.shift_hours)[0]
        return (
            f"That equals {full_time:,.1f} full-time people. Up to {self._staffing.most_people_a_day:,} work on one "
            f"day, and up to {self.moments.sum(covered.people).max():,.0f} at once. If hours could be placed freely, "
            f"{number_text(overall.paid_hours[0], 2)} would do."
        )

    def _hanging_up(self) -> str:
        if not (patience := self._config.demand.patience):
            return ""
        share = (self._staffing.covered or self._staffing.planned).figures.overall()["max_abandon_probability"]
        wait = time_text(patience, "second")
        return f"Callers are taken to wait {wait} on average before they hang up, and {share_text(share)} do hang up."

    def _cost(self) -> str:
        if not (wage := self._config.agent_cost):
            return ""
        pay, waiting = self.money(self.overall.paid_hours[0] * 3600 * wage), self._staffing.waiting_cost
        costs = f"{pay} in pay" + ("" if waiting is None else f" and {self.money(waiting.sum())} in waiting")
        if self._staffing.schedules:
            return f"The shifts have their own pay. At the pay stated for an agent, the bare work would cost {costs}."
        return f"The work costs {costs}."

    def _carry_over(self) -> str:
        if not self._config.carry_over or not (agents := self._staffing.need.agents.sum()):
            return ""
        correction = self._staffing.correction
        raised = counted(int(np.sum(correction > 0)), "interval")
        return (
            f"Work that carries over adds agents in {raised} and saves some in "
            f"{np.sum(correction < 0):,}, which changes the hours by {agents / (agents - correction.sum()) - 1:+.1%}."
        )

    def _pooling(self) -> str:
        if not (pooling := self._staffing.pooling) or not pooling[0]:
            return ""
        apart, together = pooling
        change = f"about {number_text(abs(apart - together), 2)} paid hours ({share_text(abs(1 - together / apart))})"
        change += " before any shifts or margin" * bool(self._staffing.schedules or self._config.confidence)
        effect = "save" if together <= apart else "add"
        if self._config.pool:
            return f"The queues are staffed as one, which {effect}s {change} against a team for each."
        return f"Each queue has its own agents. If any agent could take any call, that would {effect} {change}."

    def _lines(self) -> str:
        lines, limit = self._staffing.lines, self._staffing.rules.line_limit
        if lines is None or limit is None:
            return ""
        peak = counted(int(self.overall.peak(lines)[0]), "phone line")
        return f"About {peak} keep busy tones to {target_text(limit.target)} of calls at the peak."

    def _proof(self, schedule: dict[str, Any]) -> str:
        if schedule["status"] == "optimal":
            return "It is proved that no cheaper shifts cover the need."
        if schedule["gap"] < 5e-5:
            return ""
        bound = self.money(schedule["lower_bound"])
        return (
            "The search stopped before it proved these shifts the cheapest. No shifts with this cover cost less than "
            f"{bound}, which is {schedule['gap']:.2%} below this plan."
        )

    def _crew(self, crew: Crew) -> str:
        sla, overall = self._staffing.rules.sla, crew.figures.overall()
        missed = int(np.count_nonzero(~crew.figures.meets(sla)))
        verdict = (
            f"miss the targets in {counted(missed, 'interval')}" if missed else "meet the targets in every interval"
        )
        shown = [limit for limit in sla if limit.key != "max_utilization"][:2] or [Limit("max_mean_wait", 0)]
        reached = (f"{self.sla.name(limit)} is {self.sla.value(limit, overall[limit.key])}" for limit in shown)
        return f"{verdict}. Overall, {listed(reached)}."
