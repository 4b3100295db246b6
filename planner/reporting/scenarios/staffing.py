"""The outcome of a scenario of `planner.staff()`."""

import math

import numpy as np

from planner.optimizer.sla import figure_name
from planner.optimizer.staffing.solution import Crew
from planner.reporting.formats import WHOLE, fixed, share_text
from planner.reporting.layout import Styled
from planner.reporting.scenarios.outcome import Figures, Kept, Outcome
from planner.reporting.staffing.plan import StaffingPlan
from planner.reporting.staffing.records import total_records
from planner.wording import counted

_TYPICAL_WAIT = 20  # seconds


def staffing_outcome(plan: StaffingPlan, base: StaffingPlan) -> Outcome:
    staffing, schedule = plan._staffing, plan._schedule
    totals = total_records(staffing, plan._words.overall, None)[0]
    currency = f" ({plan._config.currency})" if plan._config.currency else ""
    label = "Paid hours, at least"
    figures: Figures = {
        "Calls": Styled(totals["volume"], WHOLE),
        "Handle time": Styled(totals["handle_time"], fixed(0, "s")),
        "Agents to schedule at the peak": Styled(totals["peak_scheduled"], WHOLE),
        "Full-time people": Styled(totals["fte"], fixed(1)),
        label: Styled(totals["paid_hours"], fixed(1 if totals["paid_hours"] < 100 else 0)),
    }
    if "agent_cost" in totals:
        figures[label := f"Pay for those hours{currency}"] = Styled(totals["agent_cost"], WHOLE)
    if schedule:
        figures["Paid hours of the shifts"] = Styled(sum(shift["paid_hours"] for shift in schedule["shifts"]), WHOLE)
        figures[label := f"Cost of the shifts{currency}"] = Styled(schedule["cost"], WHOLE)
    figures |= _service(plan, staffing.covered or staffing.planned) | {"Figures are": staffing.method}
    summary = schedule and {key: value for key, value in schedule.items() if key != "shifts"}
    record = {"method": staffing.method, "totals": totals, "schedule": summary}
    crew = staffing.crew_of(base._staffing)
    return Outcome(plan._words.headline(schedule), label, figures, record, _kept(plan, crew) if crew else None)


def _kept(plan: StaffingPlan, crew: Crew) -> Kept:
    staffing, words, overall = plan._staffing, plan._words, crew.figures.overall()
    sla = staffing.rules.sla
    missed = int(np.count_nonzero(~crew.figures.meets(sla)))
    confidence, holds = plan._config.confidence, False
    if missed:
        text = f"would miss the targets in {missed:,} of {counted(crew.people.size, 'interval')}"
        if limit := next((limit for limit in sla if limit.excess(overall[limit.key]) > 0), None):
            text += f". Overall, {words.sla.against_target(limit, overall[limit.key])}"
    elif thin := int(np.count_nonzero(staffing.rules.on_phones(crew.people) < plan._config.min_agents)):
        text = f"would have less than the smallest crew in {counted(thin, 'interval')}"
    elif confidence and crew.chance is not None and crew.chance.min() < confidence:
        text = f"would meet the targets too seldom: on some days the chance is {share_text(crew.chance.min())}"
    else:
        holds, text = True, f"still {'meets the targets' if sla else 'keeps up'} in every interval"
    figures = {"Intervals that miss": Styled(missed, WHOLE), **_service(plan, crew)}
    reached = {figure_name(key): value if math.isfinite(value) else None for key, value in overall.items()}
    return Kept(holds, f"The base plan {text}.", figures, {"missed_intervals": missed, **reached})


def _service(plan: StaffingPlan, crew: Crew) -> Figures:
    words, overall = plan._words.sla, crew.figures.overall()
    return {
        words.label(limit): words.styled(limit, overall[limit.key], _TYPICAL_WAIT) for limit in plan._columns.limits()
    }
