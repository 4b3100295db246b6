"""How likely a design is to hold, and what more confidence costs."""

from planner.inputs.uncertainty import Uncertainty
from planner.optimizer.design.explanation import Explanation
from planner.optimizer.design.risk import Step
from planner.reporting.design.columns import Columns
from planner.reporting.design.infeasible import shortfall_cause
from planner.reporting.design.words import DesignWords
from planner.reporting.formats import CHANGE, target_text
from planner.reporting.layout import Block, Chart, Column, Sheet, Table, Text
from planner.reporting.plain import advised, plainly
from planner.wording import listed

UNKNOWN = (
    "This is unknown. The figures hold if demand and service times are just as forecast, and nothing was said about "
    "how far real days differ from that."
)
HOW_TO_KNOW = (
    "To find out, add a line such as 'uncertainty: {volume: 10%, handle_time: 5%}' to the config, with the usual "
    "size of your forecast's errors."
)


def spread_text(uncertainty: Uncertainty) -> str:
    spreads = {"demand": uncertainty.volume, "service times": uncertainty.handle_time}
    return listed(f"{target_text(spread)} in {name}" for name, spread in spreads.items() if spread)


class RiskReport:
    """For a problem with uncertainty."""

    def __init__(self, words: DesignWords, explanation: Explanation, columns: Columns) -> None:
        self._words, self._explanation, self._columns = words, explanation, columns
        self._best, self._problem = explanation.best, explanation.problem

    def sentences(self) -> list[Block]:
        best, words = self._best, self._words
        assert self._problem.uncertainty
        chance = (
            f"The chance that this design {words.holds} is {words.chance(best.chance)} ({best.method}): "
            f"{_misses_text(best.chance)}. That allows for days that differ from the forecast, typically by "
            f"{spread_text(self._problem.uncertainty)}."
        )
        return [plainly(" ".join(filter(None, (chance, self._next_step()))))]

    def table(self) -> Table:
        steps, columns = self._explanation.confidence_steps, self._columns
        designs = [step.best for step in steps]
        base = designs[0].total_cost if designs[0] else 0.0
        extra = [design.total_cost / base - 1 if design and base > 0 else None for design in designs]
        table = [
            Column("Confidence", [target_text(s.confidence) if s.confidence else "forecast only" for s in steps]),
            columns.names("Cheapest design", designs),
            columns.chances(designs),
            columns.cost("Total cost", designs),
            columns.cost("Extra cost", designs, lambda design: design.total_cost - base, detail=True),
            Column("Against forecast only", extra, CHANGE),
        ]
        return Table(table, highlight=[step.confidence for step in steps].index(self._problem.confidence))

    def sheet(self) -> Sheet:
        steps, columns, table = self._explanation.confidence_steps, self._columns, self.table()
        reached = range(sum(step.best is not None for step in steps))
        blocks: list[Block] = [
            Text("What each step of confidence costs", "title"),
            advised(
                f"Each row is the cheapest design, of any option, that {self._words.holds} at the forecast and on at "
                "least this share of days.",
                "Choose one with confidence in the config, or with --confidence.",
            ),
            columns.note([step.best for step in steps]),
            table,
            *(plainly(self._out_of_reach(step), "note") for step in steps[len(reached) :][:1]),
            Chart("Cost of confidence", table.columns[0], [table.columns[3]], columns.cost_title, "bars", rows=reached),
        ]
        return Sheet("Confidence", blocks)

    def _next_step(self) -> str:
        best, words = self._best, self._words
        higher = [s for s in self._explanation.confidence_steps if (s.confidence or 0) > max(best.chance, 0.85)]
        if not higher:
            return ""
        if not (safer := higher[0].best):
            return self._out_of_reach(higher[0])
        extra = words.cost(safer.total_cost - best.total_cost)
        return f"A chance of {target_text(higher[0].confidence or 0)} takes {words.design(safer)}, for {extra} more."

    def _out_of_reach(self, step: Step) -> str:
        found = self._explanation.shortfall
        cause = shortfall_cause(self._words, found) if found else ""
        return f"No allowed design reaches {target_text(step.confidence or 0)}. {cause}".strip()


def _misses_text(chance: float) -> str:
    if chance > 0.999:
        return "expect a miss on fewer than 1 day in 1,000"
    if chance > 0.95:
        return f"expect a miss on about 1 day in {float(f'{1 / (1 - chance):.2g}'):,.0f}"
    return f"expect a miss on about {(1 - chance) * 100:.0f} days in 100"
