"""A staffing's predicted figures beside simulated ones."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from planner.optimizer.sla import Limit, figure_name
from planner.optimizer.staffing.carry_over import carry_over_refusal
from planner.optimizer.staffing.verification import REPLAY, Simulated
from planner.reporting.formats import share_text, target_text, time_text
from planner.reporting.layout import Block, Column, Sheet, Table, Text
from planner.reporting.plain import advised, plainly
from planner.reporting.staffing.columns import Columns, numbers
from planner.reporting.verification import Check, verification_table
from planner.simulation.confidence import MET, MISSED, TOO_CLOSE, Interval, verdict
from planner.wording import counted, listed

# A heading, a sheet's name, and where the calls come from.
_WORDS = {
    "agents": ("Simulation of the agents on the phones", "Simulated", "at their stated volumes"),
    "shifts": ("Simulation of the shifts", "Simulated shifts", "at their stated volumes"),
    REPLAY: ("Replay of the log", "Replayed", "with the log's own arrivals and handle times"),
}
_WORST_FIRST = (MISSED, TOO_CLOSE, MET)
_BY_CHANCE = 1 / 40  # of the intervals that are right on target, a 95% interval calls so many missed


class CrewCheck:
    """Of the plan's own agents, of those that its shifts put on the phones, or of a replay of the log."""

    def __init__(self, columns: Columns, name: str, simulated: Simulated) -> None:
        self._columns, self._staffing, self._sla = columns, columns.staffing, columns.staffing.rules.sla
        self._name, self._simulated, self._crew = name, simulated, simulated.crew
        self._rows = np.flatnonzero(self._staffing.demand.volume > 0)
        self._verdicts = [self._verdict(row) for row in self._rows.tolist()]
        self._tally = Counter(self._verdicts)

    def record(self) -> dict[str, Any]:
        return {
            "replications": self._simulated.replications,
            "figures": {figure_name(key): check.record() for key, check in self._checks().items()},
            "intervals": {name.replace(" ", "_"): self._tally[name] for name in _WORST_FIRST},
        }

    def blocks(self) -> list[Block]:
        simulated, tally = self._simulated, self._tally
        heading, _, calls = _WORDS[self._name]
        sentence = f"These are {simulated.replications:,} simulated runs of the plan's days, {calls}."
        if self._sla:
            outcomes = {MET: "met", MISSED: "missed", TOO_CLOSE: "too close to call"}
            counts = [f"{words} in {tally[name]:,}" for name, words in outcomes.items() if tally[name]]
            sentence += f" Of {counted(self._rows.size, 'interval')} with calls, the targets are {listed(counts)}."
        longer = "More runs would settle some of those: add --simulation-time 2min."
        blocks: list[Block] = [
            Text(heading, "heading"),
            advised(sentence, longer if tally[TOO_CLOSE] and not simulated.precise else ""),
        ]
        if self._name == REPLAY:
            blocks.append(Text("Single intervals hold or miss with the luck of their calls. Go by the totals."))
        elif tally[MISSED] > _BY_CHANCE * self._rows.size and not self._staffing.rules.config.carry_over:
            blocks.append(plainly(self._advice(), "warning"))
        return [*blocks, verification_table(list(self._checks().values()), "second")]

    def alert(self) -> str | None:
        """If the simulation misses a target over all calls."""
        misses = []
        for check in self._checks().values():
            if check.target is not None and check.verdict == MISSED:
                found, target = check.simulated.estimate, check.target
                shown = (share_text(found), target_text(target))
                if check.kind == "time":
                    shown = (time_text(found, "second"), time_text(target, "second"))
                misses.append(f"{check.label.lower()} is {shown[0]} against a target of {shown[1]}")
        if not misses:
            return None
        who = {"agents": "In simulation, this plan misses its", "shifts": "In simulation, the shifts miss the"}
        opening = who.get(self._name, "In the replay of the log, this plan misses its")
        spills = self._name == "agents" and not self._staffing.rules.config.carry_over
        return f"{opening} targets overall: {listed(misses)}." + f" {self._advice()}" * spills

    def _advice(self) -> str:
        refused = carry_over_refusal(self._staffing.rules, self._staffing.demand)
        remedy = "To allow for it, plan for stricter targets and verify again."
        cause = "The formulas leave out work that spills into the next interval."
        return f"{cause} {remedy if refused else '--carry-over staffs for it.'}"

    def sheet(self) -> Sheet:
        rows, words = self._rows, self._columns.words.sla
        agents = self._staffing.rules.on_phones(self._crew.people)
        columns = [*self._columns.interval_labels(rows), numbers("Agents on the phones", agents[rows])]
        for limit in self._sla:
            figures = [self._crew.figures.values[limit.key], *np.array(self._simulated.intervals[limit.key]).T]
            for name, values in zip(("predicted", "simulated", "95% from", "95% to"), figures, strict=True):
                column = words.column(limit, values[rows].tolist())
                columns.append(replace(column, title=f"{column.title}: {name}"))
        table = Table([*columns, Column("Verdict", self._verdicts)], filtered=True)
        note = Text("Of the intervals that are right on target, about 1 in 40 shows as missed by chance.", "note")
        title = Text("Predicted against simulated, in every interval", "title")
        return Sheet(_WORDS[self._name][1], [title, *[note] * (self._name != REPLAY), table])

    def _verdict(self, row: int) -> str:
        verdicts = (
            verdict(self._simulated.intervals[limit.key][row], limit.target, at_least=limit.within is not None)
            for limit in self._sla
        )
        return min(verdicts, key=_WORST_FIRST.index, default=MET)

    def _checks(self) -> dict[str, Check]:
        predicted = self._crew.figures.overall()
        return {
            limit.key: self._check(limit, predicted[limit.key], self._simulated.overall[limit.key])
            for limit in self._columns.limits()
        }

    def _check(self, limit: Limit, predicted: float, simulated: Interval) -> Check:
        label = self._columns.words.sla.label(limit)
        return Check.of(limit, label, predicted, simulated, is_target=limit in self._sla)
