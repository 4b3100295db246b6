"""The outcome of a scenario of `planner.staff()`."""

import math
from typing import Any

from planner.optimizer.sla import figure_name
from planner.optimizer.staffing.kept import KeptCrew
from planner.optimizer.staffing.solution import Crew
from planner.reporting.formats import WHOLE, fixed, money_format, share_text
from planner.reporting.layout import Styled
from planner.reporting.scenarios.outcome import Figures, Kept, Outcome
from planner.reporting.staffing.columns import Columns
from planner.reporting.staffing.records import total_records
from planner.wording import counted

_TYPICAL_WAIT = 20  # seconds


def staffing_outcome(columns: Columns, schedule: dict[str, Any] | None, kept: KeptCrew | None) -> Outcome:
    staffing, words, config = columns.staffing, columns.words, columns.staffing.rules.config
    totals = total_records(staffing, words.overall, None)[0]
    currency = f" ({config.currency})" if config.currency else ""
    label = "Paid hours, at least"
    figures: Figures = {
        "Calls": Styled(totals["volume"], WHOLE),
        "Handle time": Styled(totals["handle_time"], fixed(0, "s")),
        "Agents to schedule at the peak": Styled(totals["peak_scheduled"], WHOLE),
        "Full-time people": Styled(totals["fte"], fixed(1)),
        label: Styled(totals["paid_hours"], fixed(1 if totals["paid_hours"] < 100 else 0)),
    }
    if "agent_cost" in totals:
        figures[label := f"Pay for those hours{currency}"] = Styled(
            totals["agent_cost"], money_format(totals["agent_cost"], 100)
        )
    if schedule:
        figures["Paid hours of the shifts"] = Styled(words.shift_hours, WHOLE)
        figures[label := f"Cost of the shifts{currency}"] = Styled(
            schedule["cost"], money_format(schedule["cost"], 100)
        )
    figures |= _service(columns, staffing.covered or staffing.planned) | {"Figures are": staffing.method}
    summary = schedule and {key: value for key, value in schedule.items() if key != "shifts"}
    record = {"method": staffing.method, "totals": totals, "schedule": summary}
    return Outcome(words.headline(schedule), label, figures, record, _kept(columns, kept) if kept else None)


def _kept(columns: Columns, kept: KeptCrew) -> Kept:
    sla, overall = columns.staffing.rules.sla, kept.crew.figures.overall()
    if kept.missed:
        text = f"would miss the targets in {kept.missed:,} of {counted(kept.crew.people.size, 'interval')}"
        if limit := next((limit for limit in sla if limit.excess(overall[limit.key]) > 0), None):
            text += f". Overall, {columns.words.sla.against_target(limit, overall[limit.key])}"
    elif kept.thin:
        text = f"would have less than the smallest crew in {counted(kept.thin, 'interval')}"
    elif kept.low_chance is not None:
        text = f"would meet the targets too seldom: on some days the chance is {share_text(kept.low_chance)}"
    elif kept.over_headcount:
        text = "would take more people a day than are allowed"
    else:
        text = f"still {'meets the targets' if sla else 'keeps up'} in every interval"
    figures = {"Intervals that miss": Styled(kept.missed, WHOLE), **_service(columns, kept.crew)}
    reached = {figure_name(key): value if math.isfinite(value) else None for key, value in overall.items()}
    return Kept(kept.holds, f"The base plan {text}.", figures, {"missed_intervals": kept.missed, **reached})


def _service(columns: Columns, crew: Crew) -> Figures:
    words, overall = columns.words.sla, crew.figures.overall()
    return {words.label(limit): words.styled(limit, overall[limit.key], _TYPICAL_WAIT) for limit in columns.limits()}
