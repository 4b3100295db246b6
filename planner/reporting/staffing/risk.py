"""How likely a staffing is to hold, and what each step of confidence costs."""

from typing import Any

import numpy as np

from planner.optimizer.risk.assessment import Risk
from planner.optimizer.risk.chance import Factor
from planner.optimizer.risk.confidence import Padded
from planner.optimizer.staffing.solution import Crew
from planner.reporting.formats import FINE_CHANGE, TEXT, number_text, percent, target_text
from planner.reporting.layout import Block, Chart, Column, Sheet, Table, Text
from planner.reporting.plain import advised
from planner.reporting.staffing.columns import Columns, numbers
from planner.wording import counted, first_few

UNKNOWN = advised(
    "This is unknown: the plan takes its volumes and handle times as certain, and real days differ.",
    "To find out, give 5 weeks or more of history with --forecast, or say how far a day's calls typically differ, as "
    "in --uncertainty 6%. Then --confidence 90% staffs for 9 days in 10.",
)
_NOTABLE = 0.02  # a difference in chance that deserves a sentence


def chance_text(chance: float) -> str:
    """Whole percents, since the model of a day is no finer than that."""
    if 0.005 < chance < 0.995:
        return f"about {chance:.0%}"
    return "over 99%" if chance > 0.5 else "under 1%"


class RiskReport:
    def __init__(self, columns: Columns, risk: Risk) -> None:
        self._columns, self._staffing, self._risk = columns, columns.staffing, risk
        self._config, self._wage = self._staffing.rules.config, columns.words.hourly_pay

    def record(self) -> dict[str, Any]:
        plans = [(None, self._risk.unpadded), *self._risk.steps.items()]
        return {
            "method": "approximate",
            "confidence": self._config.confidence,
            "uncertainty": [
                {
                    "queue": queue,
                    "volume": factors.volume.deviation,
                    "handle_time": factors.handle_time.deviation,
                    "bias": factors.volume.mean * factors.handle_time.mean - 1,
                }
                for queue, factors in self._risk.factors.items()
            ],
            "confidence_steps": [
                {
                    "confidence": confidence,
                    "chance": self._risk.days.mean(plan.chance),
                    "agent_hours": self._risk.days.hours(self._agents(plan)),
                    "scheduled_hours": self._hours(plan),
                }
                for confidence, plan in plans
            ],
        }

    def sentences(self) -> list[Block]:
        staffing, risk = self._staffing, self._risk
        whose = "each queue's days" if self._columns.several_queues else "days"
        own, covered, given = chance_text(risk.chance), self._chance(staffing.covered), self._chance(staffing.given)
        first = f"Expect the agents in this plan to meet the targets on {own} of {whose}."
        if covered is not None:
            first = (
                f"Expect the shifts to meet the targets on {chance_text(covered)} of {whose}. With just the agents "
                f"that each interval needs, it would be {own}."
            )
        if given is not None:
            first += f" With the agents in your file, it is {chance_text(given)}."
        meaning = (
            "A day counts as met if the whole day's calls, taken together, meet the targets, even if some intervals "
            f"miss. {self._basis()} The chance is approximate."
        )
        untested = ""
        if staffing.outlook and not staffing.outlook.backtest:
            meaning += " Sudden rushes can make it too hopeful."
            untested = "--backtest checks it on your own past weeks."
        price, advice = self._price()
        texts = (
            advised(f"{first} {price}".strip(), advice),
            self._drift(),
            advised(meaning, untested),
            Text(self._luck()),
        )
        return [text for text in texts if text.text]

    def table(self) -> Table:
        steps, confidence = self.record()["confidence_steps"], self._config.confidence
        plans, hours = (
            [self._risk.unpadded, *self._risk.steps.values()],
            np.array([s["scheduled_hours"] for s in steps]),
        )
        overall, rules = self._columns.words.overall, self._staffing.rules
        columns = [
            Column("Confidence", ["forecast only", *map(target_text, self._risk.steps)]),
            Column("Days that hold", [step["chance"] for step in steps], percent(1)),
            numbers("Hours to schedule", hours),
            numbers("Extra hours", hours - hours[0], detail=True),
            numbers("Against forecast only", hours / hours[0] - 1, FINE_CHANGE),
            numbers("Peak to schedule", np.array([overall.peak(rules.scheduled(self._agents(p)))[0] for p in plans])),
        ]
        if self._wage:
            columns.append(self._columns.money("Extra pay", (hours - hours[0]) * self._wage))
        return Table(columns, highlight=[step["confidence"] for step in steps].index(confidence))

    def sheet(self) -> Sheet:
        table, config = self.table(), self._config
        notes = {
            "The chances are approximate. Hours are whole people in every interval, shrinkage included.": True,
            "Shifts take more hours than these, and their slack adds confidence of its own.": config.shifts,
            "Pay is at the average hourly cost of this plan's shifts.": self._wage and not config.agent_cost,
            "Every row has this plan's correction for carry-over, so other rows may move a little.": config.carry_over,
        }
        blocks: list[Block] = [
            Text("What each step of confidence costs", "title"),
            advised(
                "Each row staffs all the intervals of a day for the same share of extra calls: the least share with "
                "which that day holds this often.",
                "Choose a row with --confidence.",
            ),
            Text(" ".join(note for note, applies in notes.items() if applies), "note"),
            table,
            Text("How far days differ from the forecast", "heading"),
            self._uncertainties(),
            Chart("Extra hours for each confidence", table.columns[0], [table.columns[3]], "Extra hours", "bars"),
        ]
        return Sheet("Confidence", blocks)

    def _uncertainties(self) -> Table:
        rows = self.record()["uncertainty"]
        titles = {
            "queue": "Queue",
            "volume": "Calls",
            "handle_time": "Handle time",
            "bias": "Average work above forecast",
        }
        shown = {"queue": TEXT, "bias": FINE_CHANGE}
        return Table(
            [Column(title, [row[key] for row in rows], shown.get(key, percent(1))) for key, title in titles.items()]
        )

    def _chance(self, crew: Crew | None) -> float | None:
        return None if crew is None or crew.chance is None else self._risk.days.mean(crew.chance)

    def _agents(self, plan: Padded) -> np.ndarray:
        return np.maximum(plan.agents + self._staffing.correction, 0)

    def _hours(self, plan: Padded) -> float:
        return self._risk.days.hours(self._staffing.rules.scheduled(self._agents(plan)))

    def _basis(self) -> str:
        def typical(factors: tuple[Factor, ...]) -> str:
            return " to ".join(dict.fromkeys(f"{end(f.deviation for f in factors):.1%}" for end in (min, max)))

        volume, handle_time = map(typical, zip(*self._risk.factors.values(), strict=True))
        outlook, stated = self._staffing.outlook, self._config.uncertainty
        source = "as stated"
        if outlook and outlook.error_days and len(stated.model_fields_set if stated else ()) < 2:
            source = "in part as stated and in part " * bool(stated and stated.model_fields_set)
            source += f"as this forecast's errors on {counted(outlook.error_days, 'past day')} show"
        times = "" if handle_time == "0.0%" else f" and in handle time by {handle_time}"
        return f"Days are taken to differ from the forecast in calls by {volume}{times}, {source}."

    def _price(self) -> tuple[str, str]:
        """Of the confidence asked for, or else of the next one worth having; and how to ask for that."""
        risk, asked = self._risk, self._config.confidence
        step = asked or next((step for step in risk.steps if step > max(risk.chance, 0.85)), None)
        # More hours are no cure for shifts that cannot cover those needed now.
        if not step or (not asked and (self._staffing.is_short or (self._chance(self._staffing.covered) or 0) >= step)):
            return "", ""
        plain = self._hours(risk.unpadded)
        if not (extra := self._hours(risk.steps[step]) - plain):
            return f"A confidence of {target_text(step)} takes no extra hours.", ""
        pay = f", or about {self._columns.words.money(extra * self._wage)}" if self._wage else ""
        more = f"{number_text(extra, 2)} more hours ({extra / plain:.1%}{pay})"
        shifts = " That is before shifts, whose slack changes both the price and the chance." * bool(
            self._config.shifts
        )
        if not asked:
            return (
                f"To hold on {target_text(step)} of days takes {more}.{shifts}",
                f"For that, add --confidence {target_text(step)}.",
            )
        without = chance_text(risk.days.mean(risk.unpadded.chance))
        alone = f"staffing for the forecast alone, which would hold on {without}"
        return f"This confidence takes {more} than {alone}.{shifts}", ""

    def _drift(self) -> Text:
        outlook, stated = self._staffing.outlook, self._config.uncertainty
        if not outlook or not outlook.drifts:
            return Text("")
        drifts = sorted(outlook.drifts.items(), key=lambda pair: -abs(pair[1]))
        runs = [
            f"{abs(drift):.0%} {'above' if drift > 0 else 'below'} the forecast"
            + f" for {queue}" * self._columns.several_queues
            for queue, drift in drifts
        ]
        effect = "The chance expects that to go on, though the calls shown do not include it."
        if stated and "volume" in stated.model_fields_set:
            effect = "The stated uncertainty leaves that out, so the chance is too "
            effect += "hopeful." if drifts[0][1] > 0 else "cautious."
        example = "2%/month" if drifts[0][1] > 0 else "-2%/month"
        advice = "adjust --growth" if self._config.demand.growth else f"state its rate, as in --growth {example}"
        return advised(
            f"In recent weeks, calls typically ran {first_few(runs)}. {effect}", f"If it is a trend, {advice}."
        )

    def _luck(self) -> str:
        if self._risk.chance - self._risk.chance_with_luck < _NOTABLE:
            return ""
        whose = "the agents that each interval needs, before shifts," if self._staffing.covered else "the same agents"
        return (
            "That chance allows for busy and quiet days, but not for luck in when single calls come and how long they "
            f"last. A daily report includes that luck, so it will show {whose} meeting the targets on fewer days: "
            f"very roughly {min(self._risk.chance_with_luck, 0.99):.0%}."
        )
